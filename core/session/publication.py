"""Publishing a course from the window: the lecturer's choices, their plan, and carrying it out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from core.course.choosing import with_tick
from core.course.comparing import Comparison
from core.course.record import Course
from core.course.site.build import Report
from core.course.site.plan import Plan, Progress, Request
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
class Choices:
    title: str
    site: Path
    quality: str
    zip_file: Path | None = None
    takes_over: bool = False
    ticks: Mapping[Tick, bool] = field(default_factory=dict)
    shows_slides: bool = False
    agreed: frozenset[str] = frozenset()  # ids of talks that may put back what the site removed

    def applied_to(self, course: Course) -> Course:
        for (lecture_id, slides), is_published in self.ticks.items():
            course = with_tick(course, lecture_id, slides, is_published)
        title = course.title if self.title == course.name else self.title
        return replace(
            course, title=title, quality=self.quality, shows_slides=self.shows_slides
        ).with_site(self.site)


class Publication:
    def __init__(self, session: Session, comparison: Comparison) -> None:
        """`comparison` is of the folder as it is now."""
        self._session, self._comparison = session, comparison
        self._course = session.courses.take(comparison)
        self.planner = Planner()
        record = self._course.record
        # Closing a talk withdraws nothing, but nor does it put one online for the first time.
        closed = (t for t in session.talks.of_course(self._course) if t.state == State.CLOSED)
        ticks = {(t.lecture_id, None): False for t in closed if t.lecture and not t.lecture.slug}
        self.choices = Choices(
            record.name,
            site_folder(record),
            record.quality,
            ticks=dict[Tick, bool](ticks.items()),
            shows_slides=record.shows_slides,
        )

    @property
    def folder(self) -> Path:
        return self._course.record.folder

    def _request(self) -> Request:
        return replace(
            request_by_settings(self.choices.site),
            zip_file=self.choices.zip_file,
            takes_over=self.choices.takes_over,
            allows_restored=self.choices.agreed,
        )

    def _unsaved(self) -> Unsaved:
        """Return, by talk, the words that only the window has, or why it is not ready."""
        found: dict[str, Transcript | NotReady] = {}
        for talk in self._session.talks.of_course(self._course):
            words = talk.document.snapshot() if talk.is_unsaved else None
            if cause := self._why_not_ready(talk):
                found[talk.lecture_id] = NotReady(cause, words)
            elif words:
                found[talk.lecture_id] = words
        return found

    def _why_not_ready(self, talk: Talk) -> str:
        if self._session.autosaving.has_leftover_of(talk):  # it may hold a cut
            return _HAS_LEFTOVER
        if talk.state == State.CLOSED:
            return ""
        return talk.why_not_ready or (REPLACED if talk.is_outdated else "")

    def planning(self) -> Callable[[], Plan]:
        """The result may run on any thread."""
        comparison = replace(self._comparison, course=self.choices.applied_to(self._course.record))
        return partial(self.planner.plan, comparison, self._request(), self._unsaved())

    def audible(self, shown: Plan) -> dict[Talk, tuple[Suggestion, ...]]:
        """The speech that would go online although its words were deleted."""
        found = {own.lecture.id: own.audible for own in shown.talks}
        talks = self._session.talks.of_course(self._course)
        return {talk: found.get(talk.lecture_id, ()) for talk in talks}

    def prepare(self, shown: Plan) -> Callable[[Progress], Report] | None:
        """Save the talks and the choices, and return what builds that plan, or None on failure."""
        ready = {
            talk.lecture.id
            for talk in shown.talks
            if talk.lecture.is_published and not talk.is_problem
        }
        talks = self._session.talks.of_course(self._course)
        if not self._session.saving.save_all([talk for talk in talks if talk.lecture_id in ready]):
            return None
        if not self._course.update(self.choices.applied_to):
            return None
        unsaved = self._unsaved()

        def run(progress: Progress) -> Report:
            self.planner.progress = progress
            return publish(shown, self.planner, unsaved)

        return run

    def finish(self) -> None:
        """Take in what publishing wrote into the record, also if it failed half way."""
        self._course.update(lambda record: record)
        remember_site(self._course.record, self.choices.site)
        self._session.site_statuses.forget(self._course)
