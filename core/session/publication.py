"""Publishing a course from the window: the lecturer's choices, their plan, and carrying it out.

The site is built by a task in the background, and gets the words as the plan showed them. Of what
the lecturer does meanwhile, only new cuts and mutes reach it, since those cannot wait.
"""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from core.course.choosing import with_tick
from core.course.comparing import Comparison
from core.course.record import Course
from core.course.site.build import Report
from core.course.site.plan import Progress, Request, SitePlan
from core.course.site.planning import REPLACED, NotReady, Planner
from core.course.site.publishing import publish
from core.redaction.offers import Suggestion
from core.redaction.redactions import exposed, redactions_of, removes_more, with_redactions
from core.session.courses.site_request import remember_site, request_by_settings, site_folder
from core.session.events import Event, Subscriptions
from core.session.saving.kept_work import check_kept_work
from core.session.session import Session
from core.session.talk import State, Talk
from core.session.tasks import TaskSpec
from core.transcript.model import Transcript

_CUT_TOO_LATE = "your last cut came too late for the site, so publish again"
Tick = tuple[str, str | None]  # a talk's id, and the name of its slides if those are meant


@dataclass(frozen=True)
class PublishChoices:
    """The lecturer's answers in the Publish dialog."""

    title: str
    site: Path
    quality: str
    zip_file: Path | None = None
    takes_over: bool = False  # a folder that holds another course's site
    ticks: Mapping[Tick, bool] = field(default_factory=dict)  # whether each is to be published
    shows_slides: bool = False
    agreed: frozenset[str] = frozenset()  # ids of talks that may put back what the site removed

    def applied_to(self, course: Course) -> Course:
        """Return the record with those choices that it stores."""
        for (lecture_id, slides), is_published in self.ticks.items():
            course = with_tick(course, lecture_id, slides, is_published)
        title = course.title if self.title == course.name else self.title
        course = replace(course, title=title, quality=self.quality, shows_slides=self.shows_slides)
        return course.with_site(self.site)


def is_being_published(session: Session, course_folder: Path) -> bool:
    """Tell whether a task is building this course's site."""
    return session.tasks.is_using(_resource_of(course_folder))


def _resource_of(course_folder: Path) -> tuple[str, Path]:
    return "site", course_folder


def _describe_unsaved(talks: list[Talk]) -> str:
    problem = next((talk.document.problem for talk in talks if talk.document.problem), "")
    return f"{problem}; so the course is not published"


class _WordsToPublish:
    """Keeps a course's words as they were shown, with each new cut, while its site is built."""

    def __init__(self, folder: Path, unsaved: dict[str, Transcript | NotReady]) -> None:
        # The planner reads this in place of the documents, which the lecturer's edits change.
        self.by_lecture = unsaved
        self._folder = folder
        self._shown: dict[str, Transcript] = {}
        self._last_seen: dict[str, Transcript] = {}
        self._has_new_cuts = threading.Event()

    def follow(self, talk: Talk) -> None:
        """Take note of a talk. The first call for it gives the words that were shown."""
        if not (talk.course and talk.course.record.folder == self._folder and talk.is_editable):
            return
        lecture_id = talk.lecture_id
        present = talk.transcript
        last_seen = self._last_seen.get(lecture_id)
        self._last_seen[lecture_id] = present
        if last_seen is None:
            self._shown[lecture_id] = talk.document.snapshot()
        elif removes_more(last_seen, present):
            self.by_lecture[lecture_id] = self._with_new_cuts(talk)
            self._has_new_cuts.set()
        elif present is not last_seen or talk.is_unsaved:  # listening, too, changes its document
            self.by_lecture.setdefault(lecture_id, self._shown[lecture_id])

    def _with_new_cuts(self, talk: Talk) -> Transcript | NotReady:
        present = talk.document.snapshot()
        entry = self.by_lecture.get(talk.lecture_id)
        if isinstance(entry, NotReady):
            return NotReady(entry.cause, present)
        redactions = redactions_of(present)
        words = with_redactions(self._shown[talk.lecture_id], redactions)
        has_all_cuts = present.timed and not exposed(redactions, redactions_of(words))
        return words if has_all_cuts else present

    def take_new_cuts(self) -> bool:
        """Tell whether anything was cut or muted since this was last asked. Any thread may ask."""
        if not self._has_new_cuts.is_set():
            return False
        self._has_new_cuts.clear()
        return True


class Publication:
    """One use of Publish, from a fresh comparison of the course's folder with its record.

    The dialog changes `choices`, and plans after each change. Then comes `start`.
    """

    def __init__(self, session: Session, comparison: Comparison) -> None:
        # After `start`, one of these three tells how it ended.
        self.published = Event[Report]()
        self.failed = Event[BaseException]()
        self.stopped = Event[()]()
        self._session = session
        self._comparison = comparison
        self._course = session.courses.follow_comparison(comparison)
        self.planner = Planner()
        record = self._course.record
        # Closing a talk withdraws nothing, but nor does it put one online for the first time.
        ticks: dict[Tick, bool] = {
            (talk.lecture_id, None): False
            for talk in session.talks.of_course(self._course)
            if talk.state == State.CLOSED and talk.lecture and not talk.lecture.slug
        }
        self.choices = PublishChoices(
            title=record.name,
            site=site_folder(record),
            quality=record.quality,
            ticks=ticks,
            shows_slides=record.shows_slides,
        )

    @property
    def folder(self) -> Path:
        return self._course.record.folder

    def _build_request(self) -> Request:
        return replace(
            request_by_settings(self.choices.site),
            zip_file=self.choices.zip_file,
            takes_over=self.choices.takes_over,
            allows_restored=self.choices.agreed,
        )

    def _collect_unsaved(self) -> dict[str, Transcript | NotReady]:
        """Return, by talk, the words that only the window has, or why it is not ready."""
        by_lecture: dict[str, Transcript | NotReady] = {}
        for talk in self._session.talks.of_course(self._course):
            words = talk.document.snapshot() if talk.is_unsaved else None
            if talk.state == State.CLOSED:
                if talk.lecture and (held := check_kept_work(self._course.record, talk.lecture)):
                    by_lecture[talk.lecture_id] = held
            elif cause := talk.why_not_ready or (REPLACED if talk.is_outdated else ""):
                by_lecture[talk.lecture_id] = NotReady(cause, words)
            elif words:
                by_lecture[talk.lecture_id] = words
        return by_lecture

    def prepare_planning(self) -> Callable[[], SitePlan]:
        """Return a function that plans for the present choices. It may run on any thread."""
        comparison = replace(self._comparison, course=self.choices.applied_to(self._course.record))
        return partial(
            self.planner.plan, comparison, self._build_request(), self._collect_unsaved()
        )

    def find_audible_deletions(self, plan: SitePlan) -> dict[Talk, tuple[Suggestion, ...]]:
        """Return, by talk, the speech that would go online although its words were deleted."""
        by_lecture = {talk.lecture.id: talk.audible for talk in plan.talks}
        talks = self._session.talks.of_course(self._course)
        return {talk: by_lecture.get(talk.lecture_id, ()) for talk in talks}

    def start(self, plan: SitePlan) -> bool:
        """Save the talks and the choices, and start to build the plan. Return False if unsaved."""
        ready_ids = {
            talk.lecture.id
            for talk in plan.talks
            if talk.lecture.is_published and not talk.is_problem
        }
        talks = self._session.talks.of_course(self._course)
        are_saved = [
            self._session.saving.save(talk) for talk in talks if talk.lecture_id in ready_ids
        ]
        if not all(are_saved):
            self._session.messages.problem.emit(_describe_unsaved(talks))
            return False
        if not self._course.update(self.choices.applied_to):
            return False
        self._start_task(plan)
        return True

    def _start_task(self, plan: SitePlan) -> None:
        words = _WordsToPublish(self.folder, self._collect_unsaved())
        for talk in self._session.talks.all:
            words.follow(talk)
        subscriptions = Subscriptions()
        subscriptions.add(self._session.talks.talk_changed, words.follow)

        def build_site(progress: Progress) -> Report:
            self.planner.progress = progress
            return publish(plan, self.planner, words.by_lecture, words.take_new_cuts)

        def end(tell_outcome: Callable[[], None]) -> None:
            """Take in what publishing wrote into the record, also if it failed half way."""
            subscriptions.end()
            self._course.reload()
            remember_site(self._course.record, self.choices.site)
            self._session.site_statuses.forget(self._course)
            tell_outcome()

        def succeed(report: Report) -> None:
            if words.take_new_cuts():
                report.left_out.insert(0, _CUT_TOO_LATE)
            end(partial(self.published.emit, report))

        self._session.tasks.start(
            TaskSpec(
                title=f"Publishing “{plan.title}”",
                prepare=lambda: build_site,
                done=succeed,
                failed=lambda error: end(partial(self.failed.emit, error)),
                cancelled=partial(end, self.stopped.emit),
                resources=[_resource_of(self.folder)],
            )
        )
