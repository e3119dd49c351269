"""Opening and closing courses, and keeping their lists of talks in step with their folders."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from core.base.errors import explain_error
from core.base.files import is_same_file
from core.course.comparing import Comparison, TalkChange
from core.course.record import Course, File, Lecture
from core.course.store import hash_recording, open_course, unhashed_recordings
from core.course.unused import describe_unused, find_untold, with_told
from core.session import library
from core.session.background import Background
from core.session.courses.lectures import LectureTalks
from core.session.events import Messages
from core.session.loop import Loop
from core.session.queue.queue import Queue
from core.session.saving.saving import Saving
from core.session.talk import State, Talk
from core.session.talk.open_course import OpenCourse
from core.session.talks import OpenTalks
from core.settings.store import remember_recent


class Courses:
    """The open courses. A course is open for as long as any of its talks is listed."""

    def __init__(
        self, loop: Loop, talks: OpenTalks, queue: Queue, saving: Saving, messages: Messages
    ) -> None:
        self._talks = talks
        self._saving = saving
        self._messages = messages
        self._lectures = LectureTalks(loop, talks, queue, saving, messages)
        self.comparing = Background(loop.call_soon)  # compares folders with their records
        self.hashing = Background(loop.call_soon)  # hashes recordings, which may take long
        self._told_problems: set[str] = set()
        self._hashed_files: set[File] = set()

    # Whole courses

    def open(self, folder: Path, wanted_file: Path | None = None) -> None:
        """Open a course, and show the talk that has the wanted file, or else the first."""

        def show_course(course: OpenCourse) -> None:
            remember_recent(course.record.folder)
            self.show(self._choose_talk_to_show(course, wanted_file))

        self._compare(folder, show_course)

    def refresh(self) -> None:
        """Look again at the courses' folders and the lone talks' documents, for changes."""
        for talk in self._talks.of_course(None):
            self._saving.follow_file(talk)
        if not self.comparing.pending:
            for course in self._open_courses():
                self._compare(course.record.folder, on_opened=None)

    def close_course(self, course: OpenCourse) -> None:
        # The talk that is shown goes last, so that none of the others is shown on the way.
        talks = self._talks.of_course(course)
        for talk in sorted(talks, key=lambda talk: talk is self._talks.current):
            self._talks.remove(talk)

    def shut_down(self) -> None:
        self.comparing.close()
        self.hashing.close()

    # Single talks, which may also be in no course

    def talk_of(self, course: OpenCourse, lecture_id: str) -> Talk | None:
        return self._talks_by_lecture(course).get(lecture_id)

    def show(self, talk: Talk) -> None:
        """Show a talk. A closed one is opened again."""
        if talk.state == State.CLOSED:
            self.start(talk)
        self._talks.select(talk)

    def start(self, talk: Talk) -> None:
        """Start a talk, or try it again, from the best of its files."""
        self._lectures.start(talk)

    def transcribe_again(
        self, talk: Talk, language: str | None = None, track: int | None = None
    ) -> None:
        """Transcribe a talk anew, in its place. Its words become an earlier version."""
        self._lectures.transcribe_again(talk, language, track)

    def keep_words(self, talk: Talk) -> None:
        """Note that the talk's words still fit the recording that has replaced theirs."""
        self._lectures.keep_words(talk)

    def close(self, talk: Talk) -> None:
        """Close a talk. It stays in its course's list, which closes with its last open talk."""
        course = talk.course
        if not (course and talk.lecture):
            self._talks.remove(talk)
            return
        self._lectures.close(talk)
        if all(other.state == State.CLOSED for other in self._talks.of_course(course)):
            self.close_course(course)

    def set_order(self, talks: list[Talk]) -> None:
        """Reorder all the talks of one course, or all that are in none."""
        self._talks.set_order(talks)
        if course := talks[0].course:
            lecture_ids = [talk.lecture_id for talk in talks]
            course.update(partial(Course.with_order, ids=lecture_ids))

    # Following the folder

    def _compare(self, folder: Path, on_opened: Callable[[OpenCourse], object] | None) -> None:
        """Compare a folder with its record in the background, and take in the result.

        Without `on_opened`, this only refreshes a course that is still open by then.
        """
        course_before = self._find_open_course(folder)
        record_before = course_before.record if course_before else None

        def finish(comparison: Comparison) -> None:
            course = self._find_open_course(folder)
            for talk in list(self._talks.all):  # a document that is just written changes the record
                self._saving.finish_write(talk)
            if not (course or on_opened):
                return
            if course is not course_before or (course and course.record is not record_before):
                self._compare(folder, on_opened)  # it changed meanwhile
            elif not (course or comparison.listed):
                self._tell(f"{folder}: there are no recordings or transcripts in this folder")
            else:
                course = self.follow_comparison(comparison)
                if on_opened and self._talks.of_course(course):
                    on_opened(course)

        def fail(error: BaseException) -> None:
            if on_opened:
                self._tell(explain_error(error, folder))
            else:  # every refresh finds it again, and so does every save
                cause = explain_error(error, folder)
                self._saving.tell_once(folder, f"{cause}. Your work on its open talks is kept")

        self.comparing.run(partial(open_course, folder), finish, fail)

    def follow_comparison(self, comparison: Comparison) -> OpenCourse:
        """Make the list of talks that of a freshly compared record, and return the course."""
        course = self._find_open_course(comparison.course.folder)
        if not course:
            course = OpenCourse(comparison.course)
            course.changed.connect(partial(self._follow_record, course))
            course.problem.connect(self._messages.problem.emit)
        old_record = course.record
        course.replace_record(comparison.course)
        self._follow_lectures(course, comparison, old_record)
        self._follow_record(course)
        for doubt in comparison.doubts:
            self._tell_once(doubt)
        if unused := find_untold(course.record, comparison.loose_files):
            self._tell_once(describe_unused(unused))
            course.update(partial(with_told, names=unused))
        for lecture in comparison.listed:
            if comparison.changes.get(lecture.id) == TalkChange.RENAMED:
                self._messages.done.emit(f"{lecture.name} was renamed, and keeps its corrections")
        self._hash_new_recordings(course)
        return course

    def _follow_lectures(
        self, course: OpenCourse, comparison: Comparison, old_record: Course
    ) -> None:
        """Add, update and remove talks, until there is one for each listed lecture."""
        old_recordings = {
            lecture.id: old_record.recording_path(lecture) for lecture in old_record.lectures
        }
        file_titles = course.record.file_titles()
        unmatched_talks = self._talks_by_lecture(course)
        for lecture in comparison.listed:
            talk = unmatched_talks.pop(lecture.id, None) or self._adopt_lone_talk(course, lecture)
            if not talk:
                self._lectures.add(course, lecture, file_titles[lecture.id])
            elif lecture.id not in comparison.unreachable:
                recording = talk.transcript.recording
                is_lost = not (recording and recording.exists())
                old_recording = recording if is_lost else old_recordings.get(lecture.id)
                self._lectures.follow_files(talk, lecture, old_recording)
        for talk in unmatched_talks.values():
            self._release_talk_without_files(talk)

    def _adopt_lone_talk(self, course: OpenCourse, lecture: Lecture) -> Talk | None:
        """Let a talk that has the lecture open by itself join the course, and return it."""
        if not self._talks.of_course(None):
            return None
        record = course.record
        paths = [record.path_of(file) for file in lecture.source_files]
        if kept := library.of_lecture(record, lecture):
            paths.append(kept.file)
        talk = next((talk for talk in self._talks.with_file(*paths) if not talk.course), None)
        if not talk:
            return None
        self._saving.finish_write(talk)
        document = talk.document
        path = document.path
        was_read = bool(path or talk.source.kept or talk.source.is_document)
        talk.source.join_course(course, lecture, is_saved=was_read)
        if recording := record.recording_path(lecture):  # the talk may have had a copy of it
            document.relocate_recording(talk.transcript.recording, recording)
        if path and not is_same_file(path, record.document_path(lecture)):
            document.leave_file(path if library.holds(path) else None)
        return talk

    def _release_talk_without_files(self, talk: Talk) -> None:
        """Remove a talk whose files are gone. One that was worked on is kept in the library."""
        if talk.history.can_undo or talk.document.needs_saving:
            talk.source.leave_course()
            talk.document.leave_file(talk.document.kept_file)
            self._tell_once(
                f"The files of “{talk.title}” are gone from its course, so it is listed by itself"
            )
        else:
            self._talks.remove(talk)

    def _follow_record(self, course: OpenCourse) -> None:
        """Give the course's talks the titles and the order of its record."""
        file_titles = course.record.file_titles()
        unmatched_talks = self._talks_by_lecture(course)
        ordered_talks = []
        for lecture in course.record.lectures:
            talk = unmatched_talks.pop(lecture.id, None)
            if not talk:
                continue
            ordered_talks.append(talk)
            if lecture.title or not talk.document.is_named:
                title = lecture.title or file_titles[lecture.id]
                talk.document.set_title(title, is_named=bool(lecture.title))
            if not talk.is_outdated:  # the same recording may have a new name, or a digest
                talk.source.accept_course_recording()
            talk.progressed.emit()
        self._talks.set_order([*ordered_talks, *unmatched_talks.values()])

    def _hash_new_recordings(self, course: OpenCourse) -> None:
        """Get each recording's digest, by which it is known again after a rename."""
        for file in unhashed_recordings(course.record):
            if file not in self._hashed_files:
                self._hashed_files.add(file)
                self.hashing.run(partial(hash_recording, course.record, file), course.update)

    def _open_courses(self) -> list[OpenCourse]:
        return list(dict.fromkeys(talk.course for talk in self._talks.all if talk.course))

    def _find_open_course(self, folder: Path) -> OpenCourse | None:
        for course in self._open_courses():
            if is_same_file(course.record.folder, folder):
                return course
        return None

    def _talks_by_lecture(self, course: OpenCourse) -> dict[str, Talk]:
        return {talk.lecture_id: talk for talk in self._talks.of_course(course)}

    def _choose_talk_to_show(self, course: OpenCourse, wanted_file: Path | None) -> Talk:
        talks = self._talks.of_course(course)
        if not wanted_file:
            current = self._talks.current
            return current if current and current in talks else talks[0]
        for talk in talks:
            files = talk.lecture.source_files if talk.lecture else ()
            if any(is_same_file(course.record.path_of(file), wanted_file) for file in files):
                return talk
        return talks[0]

    def _tell(self, problem: str) -> None:
        self._told_problems.add(problem)
        self._messages.problem.emit(problem)

    def _tell_once(self, problem: str) -> None:
        """Tell a problem that every refresh would find again."""
        if problem not in self._told_problems:
            self._tell(problem)
