"""Publishing a course from the window: the lecturer's choices, their plan, and carrying it out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from core.course.choosing import with_tick
from core.course.comparing import Comparison
from core.course.record import Course
from core.course.site.build import Report
from core.course.site.plan import Progress, Request, SitePlan
from core.course.site.planning import REPLACED, NotReady, Planner, Unsaved
from core.course.site.publishing import publish
from core.redaction.offers import Suggestion
from core.session.courses.site_request import remember_site, request_by_settings, site_folder
from core.session.session import Session
from core.session.talk import State, Talk
from core.transcript.model import Transcript

_HAS_LEFTOVER = "its unsaved work from last time is waiting; recover or delete that first"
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


class Publication:
    """One use of Publish, from a fresh comparison of the course's folder with its record.

    The dialog changes `choices`, and plans after each change. Then come `prepare` and `finish`.
    """

    def __init__(self, session: Session, comparison: Comparison) -> None:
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

    def _collect_unsaved(self) -> Unsaved:
        """Return, by talk, the words that only the window has, or why it is not ready."""
        by_lecture: dict[str, Transcript | NotReady] = {}
        for talk in self._session.talks.of_course(self._course):
            words = talk.document.snapshot() if talk.is_unsaved else None
            if cause := self._why_not_ready(talk):
                by_lecture[talk.lecture_id] = NotReady(cause, words)
            elif words:
                by_lecture[talk.lecture_id] = words
        return by_lecture

    def _why_not_ready(self, talk: Talk) -> str:
        if self._session.autosaving.has_leftover_of(talk):  # it may hold a cut
            return _HAS_LEFTOVER
        if talk.state == State.CLOSED:
            return ""
        return talk.why_not_ready or (REPLACED if talk.is_outdated else "")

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

    def prepare(self, plan: SitePlan) -> Callable[[Progress], Report] | None:
        """Save the talks and the choices, and return what builds that plan, or None on failure."""
        ready_ids = {
            talk.lecture.id
            for talk in plan.talks
            if talk.lecture.is_published and not talk.is_problem
        }
        talks = self._session.talks.of_course(self._course)
        if not self._session.saving.save_all(
            [talk for talk in talks if talk.lecture_id in ready_ids]
        ):
            return None
        if not self._course.update(self.choices.applied_to):
            return None
        unsaved = self._collect_unsaved()

        def build_site(progress: Progress) -> Report:
            self.planner.progress = progress
            return publish(plan, self.planner, unsaved)

        return build_site

    def finish(self) -> None:
        """Take in what publishing wrote into the record, also if it failed half way."""
        self._course.reload()
        remember_site(self._course.record, self.choices.site)
        self._session.site_statuses.forget(self._course)
