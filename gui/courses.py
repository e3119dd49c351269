"""Courses in the window: opening a folder as its talks, and keeping its file in step."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from core.course.course import Course
from core.course.listing import Lecture
from core.errors import InputError, explain
from core.files import is_same_file
from gui.talk import Talk
from gui.talk_queue import TalkQueue

Starter = Callable[[Talk, Sequence[Path]], None]  # starts a talk, once its slides are read


class Courses(QObject):
    opened = Signal(Talk)
    problem = Signal(str)

    def __init__(self, queue: TalkQueue, start: Starter) -> None:
        super().__init__(queue)
        self._queue, self._start = queue, start

    def open(self, folder: Path) -> None:
        def read() -> tuple[Course, list[Lecture]]:
            course = Course.of(folder)
            return course, course.lectures()

        self._queue.background.run(
            read, lambda found: self._add(*found), lambda e: self.problem.emit(explain(e, folder))
        )

    def _add(self, course: Course, lectures: list[Lecture]) -> None:
        others = (talk.course for talk in self._queue.talks if talk.course)
        course = next((own for own in others if is_same_file(own.folder, course.folder)), course)
        names, talks = course.titles_for(lectures), []
        for lecture in lectures:
            known = self._talk_of(lecture)
            talks.append(talk := known or self._queue.new_talk(lecture.source))
            talk.course, talk.lecture = course, lecture
            talk.title = talk.title if talk.is_named else names[lecture.key]
            talk.take_title_from_course()
            talk.renamed.connect(partial(self._keep_title, talk))
            if not known:
                talk.recording = None if lecture.source == lecture.recording else lecture.recording
                self._start(talk, () if lecture.document else lecture.slides)
        self._queue.set_order(talks)
        self.opened.emit(talks[0])

    def _talk_of(self, lecture: Lecture) -> Talk | None:
        def is_it(talk: Talk) -> bool:
            own = talk.saved_as, talk.source, talk.transcript.recording
            wanted = lecture.source, lecture.recording
            return any(a and b and is_same_file(a, b) for a in own for b in wanted)

        return next(filter(is_it, self._queue.talks), None)

    def _keep_title(self, talk: Talk) -> None:
        if talk.course and talk.lecture:
            talk.course.titles[talk.lecture.key] = talk.title
            self.save(talk.course)

    def keep_order(self, talk: Talk) -> None:
        """After that talk was moved in the list."""
        if course := talk.course:
            keys = [own.lecture.key for own in self._queue.talks_of(course) if own.lecture]
            try:
                course.set_order(keys)
            except (InputError, OSError) as error:
                self.problem.emit(explain(error, course.folder))
            else:
                self.save(course)

    def save(self, course: Course) -> None:
        try:
            course.save()
        except InputError as error:
            self.problem.emit(str(error))
