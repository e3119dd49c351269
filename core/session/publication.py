"""Publishing a course from the window: the lecturer's choices, their plan, and carrying it out."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from core.course.choosing import with_tick
from core.course.comparing import Comparison
from core.course.record import Course
from core.formats.writers import ExportOptions
from core.redaction.offers import Suggestion
from core.session.session import Session
from core.session.talk import State, Talk
from core.settings import load_settings
from core.site.build import Report
from core.site.plan import Plan, Request
from core.site.planning import REPLACED, Planner, Progress
from core.site.publishing import publish
from core.transcript import Transcript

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
        site = Path(os.path.normpath(record.folder / (record.site or "site")))
        self.choices = Choices(
            record.name,
            site,
            record.quality,
            ticks=dict[Tick, bool](ticks.items()),
            shows_slides=record.shows_slides,
        )

    @property
    def folder(self) -> Path:
        return self._course.record.folder

    def _request(self) -> Request:
        settings, choices = load_settings(), self.choices
        options = ExportOptions(
            settings.cues, settings.timestamps, settings.remove_fillers, names=settings.names
        )
        return Request(
            choices.site,
            options,
            zip_file=choices.zip_file,
            takes_over=choices.takes_over,
            can_hear=False,
        )

    def _unsaved(self) -> dict[str, Transcript | str]:
        found: dict[str, Transcript | str] = {}
        for talk in self._session.talks.of_course(self._course):
            if talk.state == State.CLOSED:
                continue
            if cause := talk.why_not_ready or (REPLACED if talk.is_outdated else ""):
                found[talk.lecture_id] = cause
            elif talk.is_unsaved:
                found[talk.lecture_id] = talk.document
        return found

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
        """Save the talks and the choices. None if that fails; else what publishes them."""
        agreed = {
            own.lecture.id for own in shown.talks if own.lecture.is_published and not own.is_problem
        }
        talks = [t for t in self._session.talks.of_course(self._course) if t.lecture_id in agreed]
        if not (
            self._session.saving.save_all(talks) and self._course.update(self.choices.applied_to)
        ):
            return None
        # What became ready while the plan was being read was not agreed to.
        causes = {own.lecture.id: own.note for own in shown.talks if own.is_problem}
        record, request = self._course.record, self._request()
        not_ready = {
            one.id: causes.get(one.id, "it is new")
            for one in record.lectures
            if one.id not in agreed
        }
        comparison = replace(self._comparison, course=record)

        def run(progress: Progress) -> Report:
            self.planner.progress = progress
            return publish(
                replace(shown, comparison=comparison, request=request), self.planner, not_ready
            )

        return run

    def finish(self) -> None:
        """Take in the addresses that it gave."""
        self._course.update(lambda record: record)
        self._session.talks.listed.emit()  # other talks are online now
