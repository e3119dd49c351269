"""Courses in the window: a talk for each lecture of the record, kept in step with the folder."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from core.base.errors import InputError, explain
from core.base.files import fingerprint, is_same_file
from core.course import words
from core.course.comparing import Comparison, News
from core.course.record import Course, File, Lecture
from core.course.store import course_holding, hashed, open_course, unhashed
from core.pipeline.spoken_language import identify_language
from core.session import versions
from core.session.background import Background
from core.session.events import Messages
from core.session.loop import Loop
from core.session.open_course import OpenCourse
from core.session.preferences import remember_recent
from core.session.queue import Queue
from core.session.saving import Saving
from core.session.talk import State, Talk
from core.session.talks import OpenTalks
from core.transcript.document import to_document
from core.transcript.model import Transcript


def _words_to_inherit_from(talk: Talk) -> Transcript | None:
    """Return the words whose redactions its successor gets. Another recording's would not fit."""
    if talk.is_outdated:
        return None
    return talk.transcript if talk.is_editable else talk.predecessor


class Courses:
    def __init__(
        self, loop: Loop, talks: OpenTalks, queue: Queue, saving: Saving, messages: Messages
    ) -> None:
        self._talks = talks
        self._queue = queue
        self._saving = saving
        self._messages = messages
        self.listing = Background(loop.call_soon)
        self.reading = Background(loop.call_soon)  # of recordings, which may take long
        self._told: set[str] = set()
        self._hashing: set[File] = set()
        self._loop = loop
        talks.talk_changed.connect(self._note_change)

    @property
    def open_ones(self) -> list[OpenCourse]:
        return list(dict.fromkeys(talk.course for talk in self._talks.all if talk.course))

    def _known(self, folder: Path) -> OpenCourse | None:
        return next(
            (own for own in self.open_ones if is_same_file(own.record.folder, folder)), None
        )

    def talk_of(self, course: OpenCourse, lecture_id: str) -> Talk | None:
        return next((t for t in self._talks.of_course(course) if t.lecture_id == lecture_id), None)

    def open(self, folder: Path, wanted: Path | None = None) -> None:
        """It shows the talk that has the file `wanted`, or else the first."""

        def show(course: OpenCourse) -> None:
            remember_recent(course.record.folder)
            own, record = self._talks.of_course(course), course.record
            named = (
                talk
                for talk in own
                if wanted and talk.lecture
                for file in talk.lecture.own_files
                if is_same_file(record.path_of(file), wanted)
            )
            shown = [talk for talk in own if talk is self._talks.current and not wanted]
            self.show(next(named, None) or (shown or own)[0])

        self._compare(folder, show)

    def rejoin(self, talks: list[Talk]) -> None:
        """Open the courses of talks that were recovered."""
        paths = (
            p
            for talk in talks
            for p in (talk.saved_as, talk.transcript.recording, talk.source)
            if p
        )
        for folder in dict.fromkeys(filter(None, map(course_holding, paths))):
            self._compare(folder, lambda course: remember_recent(course.record.folder))

    def refresh(self) -> None:
        """After files may have changed outside the window."""
        for course in self.open_ones if not self.listing.pending else ():
            self._compare(course.record.folder, None)

    def _compare(self, folder: Path, then: Callable[[OpenCourse], object] | None) -> None:
        """With nothing to do then, it only refreshes a course that is still open."""
        known = self._known(folder)
        record = known and known.record

        def done(comparison: Comparison) -> None:
            now = self._known(folder)
            if not (now or then):
                return
            if now is not known or (now and now.record is not record):  # it changed meanwhile
                self._compare(folder, then)
            elif not (comparison.listed or now):
                self._tell(f"{folder}: there are no recordings or transcripts in this folder", True)
            else:
                course = self.take(comparison)
                if then and self._talks.of_course(course):
                    then(course)

        def failed(error: BaseException) -> None:
            self._tell(explain(error, folder), is_asked_for=bool(then))

        self.listing.run(partial(open_course, folder), done, failed)

    def _tell(self, message: str, is_asked_for: bool = False) -> None:
        if is_asked_for or message not in self._told:
            self._told.add(message)
            self._messages.problem.emit(message)

    def take(self, comparison: Comparison) -> OpenCourse:
        """Make the list of talks that of the record."""
        if not (course := self._known(comparison.course.folder)):
            course = OpenCourse(comparison.course)
            course.changed.connect(partial(self._follow_record, course))
            course.problem.connect(self._messages.problem.emit)
        places = {one.id: course.record.recording_path(one) for one in course.record.lectures}
        course.record, listed, titles = (
            comparison.course,
            comparison.listed,
            comparison.course.file_titles(),
        )
        own = {talk.lecture_id: talk for talk in self._talks.of_course(course)}
        for lecture in listed:
            talk = self._with_lone_talk(course, lecture, own.pop(lecture.id, None))
            if not talk:
                self.start(self._talks.add(self._made(course, lecture, titles[lecture.id])))
            elif lecture.id not in comparison.unreachable:
                named = talk.transcript.recording
                is_lost = not (named and named.exists())
                self._follow_files(talk, lecture, named if is_lost else places.get(lecture.id))
        for talk in own.values():
            self._let_go(talk)
        self._follow_record(course)
        for doubt in comparison.doubts:
            self._tell(doubt)
        for lecture in (one for one in listed if comparison.news.get(one.id) == News.RENAMED):
            self._messages.done.emit(f"{lecture.name} was renamed, and keeps its corrections")
        for file in (file for file in unhashed(course.record) if file not in self._hashing):
            self._hashing.add(file)
            self.reading.run(partial(hashed, course.record, file), course.update, lambda _: None)
        return course

    def _made(self, course: OpenCourse, lecture: Lecture, title: str) -> Talk:
        talk = self._talks.make(course.record.folder / lecture.name)
        talk.course, talk.lecture_id = course, lecture.id
        talk.title, talk.is_named = lecture.title or title, bool(lecture.title)
        return talk

    def _with_lone_talk(
        self, course: OpenCourse, lecture: Lecture, own: Talk | None
    ) -> Talk | None:
        """A lecture that is open by itself joins its course. Recovered work beats a fresh start."""
        if not self._talks.of_course(None):
            return own
        paths = (course.record.path_of(file) for file in lecture.own_files)
        lone = next((talk for talk in self._talks.with_file(*paths) if not talk.course), None)
        if not lone or (
            own and (own.history.can_undo or own.is_recovered or not lone.is_recovered)
        ):
            return own
        lone.course, lone.lecture_id = course, lecture.id
        lone.heard_from = None if lone.saved_as or lone.recording else lecture.recording
        if own:
            self._talks.select(lone if self._talks.current is own else self._talks.current)
            self._talks.remove(own)
        return lone

    def _let_go(self, talk: Talk) -> None:
        """Its files are gone. If it has words, they are all that is left."""
        if talk.is_editable and talk.is_unsaved:
            talk.course, talk.lecture_id = None, ""
            self._tell(
                f"The files of “{talk.title}” are gone from its course, so it is listed by itself"
            )
        else:
            self._talks.remove(talk)

    def _follow_files(self, talk: Talk, lecture: Lecture, was_at: Path | None) -> None:
        assert talk.course
        record = talk.course.record
        document = record.present(lecture.document)
        has_new_document = document and fingerprint(document) != talk.saved_print
        if talk.state == State.CLOSED:
            return
        if not talk.is_editable:
            has_moved = not talk.source.exists() and talk.state != State.CANCELLED
            has_news = talk.state == State.FAILED and has_new_document
            if has_moved or has_news or (talk.heard_from and talk.is_outdated):
                self._start_afresh(talk)
        elif has_new_document and not (talk.is_unsaved or talk.is_working):
            self._start_afresh(talk)  # it was saved elsewhere, and nothing here would be lost
        else:
            talk.saved_as = talk.saved_as and (document or talk.saved_as)
            if talk.saved_as and not document and not talk.is_unsaved:
                talk.mark_unsaved()
                self._tell(f"{talk.saved_as} is gone. Save “{talk.title}” to keep its corrections")
            talk.relocate(was_at, record.recording_path(lecture))

    def _follow_record(self, course: OpenCourse) -> None:
        titles, by_id = (
            course.record.file_titles(),
            {t.lecture_id: t for t in self._talks.of_course(course)},
        )
        ordered = []
        for lecture in (one for one in course.record.lectures if one.id in by_id):
            ordered.append(talk := by_id[lecture.id])
            if lecture.title or not talk.is_named:
                talk.title, talk.is_named = lecture.title or titles[lecture.id], bool(lecture.title)
            if talk.heard_from and not talk.is_outdated:
                talk.heard_from = lecture.recording
            talk.progressed.emit()
        self._talks.set_order([*ordered, *(t for t in by_id.values() if t not in ordered)])

    def show(self, talk: Talk) -> None:
        """A closed one is opened again."""
        if talk.state == State.CLOSED:
            self.start(talk)
        self._talks.select(talk)

    def start(self, talk: Talk, hears_again: bool = False) -> None:
        """From its document, or else its captions, or else its recording."""
        if not (talk.course and (lecture := talk.lecture)) or talk.is_editable:
            self._queue.start(talk)
            return
        course, record = talk.course, talk.course.record
        recording = record.present(lecture.recording)
        talk.set_state(State.WAITING)
        if (
            recording
            and not hears_again
            and words.needs_listening(record, lecture, None)
            and talk.language is None
        ):
            self._listen_first(talk, course, recording)
            return
        source = words.source_of(record, lecture)
        if recording and (
            hears_again
            or talk.heard_from
            or not source
            or (lecture.heard_from and not lecture.document)
        ):
            talk.source, talk.recording, talk.heard_from = recording, None, lecture.recording
            talk.language = talk.language or None
        else:
            talk.source, talk.recording = source or record.folder / lecture.name, recording
            talk.language = None
        is_saved = talk.source == record.present(lecture.document)
        self._queue.start_with_slides(
            talk, [] if is_saved else [*filter(None, map(record.present, lecture.slides))]
        )

    def _listen_first(self, talk: Talk, course: OpenCourse, recording: Path) -> None:
        def go_on(language: str) -> None:
            if language:
                course.update(
                    lambda record: record.with_lecture(talk.lecture_id, spoken_language=language)
                )
            if talk in self._talks.all and talk.is_working:
                talk.language = ""  # it was listened for
                self.start(talk)

        self._queue.reading.run(partial(identify_language, recording), go_on, lambda _: go_on(""))

    def _replaced(self, talk: Talk) -> Talk:
        """A closed talk for the same lecture, in its place."""
        assert talk.course
        assert talk.lecture
        fresh = self._made(talk.course, talk.lecture, talk.title)
        fresh.title, fresh.is_named, fresh.state = talk.title, talk.is_named, State.CLOSED
        return fresh

    def _start_afresh(self, talk: Talk) -> None:
        fresh = self._replaced(talk)
        fresh.state, fresh.caret = State.WAITING, talk.caret
        fresh.predecessor = _words_to_inherit_from(talk)
        self._talks.remove(talk, fresh)
        self.start(fresh)

    def close(self, talk: Talk) -> None:
        """It stays in its course's list. The course closes with its last open talk."""
        if not (talk.course and talk.lecture):
            self._talks.remove(talk)
            return
        self._talks.remove(talk, self._replaced(talk))
        if all(own.state == State.CLOSED for own in self._talks.of_course(talk.course)):
            self.close_course(talk.course)

    def close_course(self, course: OpenCourse) -> None:
        for talk in sorted(self._talks.of_course(course), key=lambda t: t is self._talks.current):
            self._talks.remove(talk)

    def hear_again(self, talk: Talk, language: str | None = None, track: int | None = None) -> None:
        """In its place in the course. Its present words become an earlier version."""
        # Until the new words come, only the document would keep its cuts if the window closed.
        must_save = talk.is_unsaved and talk.transcript.edits and not talk.is_outdated
        if must_save and not self._saving.save(talk):
            return
        if talk.transcript.words:
            try:
                versions.keep(talk.lecture_id, to_document(talk.document))
            except InputError as error:
                self._messages.problem.emit(f"{error}; so the talk is not transcribed again")
                return
        fresh = self._replaced(talk)
        fresh.saved_as, fresh.saved_print = talk.saved_as, talk.saved_print
        fresh.state, fresh.language, fresh.track = State.WAITING, language, track
        fresh.predecessor = _words_to_inherit_from(talk)
        self._talks.remove(talk, fresh)
        self.start(fresh, hears_again=True)

    def keep_words(self, talk: Talk) -> None:
        """They still fit the recording that replaced theirs."""
        if talk.course and (lecture := talk.lecture):
            talk.heard_from = talk.heard_from and lecture.recording
            talk.course.update(lambda record: record.with_lecture(lecture.id, heard_from=None))

    def _note_change(self, talk: Talk) -> None:
        if talk.is_outdated and not talk.history.can_undo:  # once all have heard of this change
            self._loop.call_soon(partial(self._check_outdated, talk))

    def _check_outdated(self, talk: Talk) -> None:
        """With nothing to lose, a replaced recording is heard without asking."""
        lecture = talk.lecture
        if not (
            lecture
            and talk.course
            and talk in self._talks.all
            and talk.is_outdated
            and talk.is_editable
        ):
            return
        as_heard = "" if talk.heard_from else lecture.as_heard
        has_work = talk.history.can_undo or words.has_corrections(talk.transcript, as_heard)
        if not has_work and talk.course.record.present(lecture.recording):
            self.hear_again(talk)
            self._messages.done.emit(f"{lecture.name} was replaced, so it is transcribed again")

    def set_order(self, talks: list[Talk]) -> None:
        """All of one course, or all that are in none."""
        self._talks.set_order(talks)
        if course := talks[0].course:
            ids = [talk.lecture_id for talk in talks]
            course.update(partial(Course.with_order, ids=ids))

    def shut_down(self) -> None:
        self.listing.close()
        self.reading.close()
