"""Making a lecture's talk and choosing its source, and replacing any talk with a new one."""

from functools import partial
from pathlib import Path

from core.base.errors import InputError
from core.base.files import compute_checksum
from core.course import words as course_words
from core.course.record import Lecture
from core.pipeline.spoken_language import identify_language
from core.session import library
from core.session.background import log_failure
from core.session.events import Messages
from core.session.loop import Loop
from core.session.queue.queue import Queue
from core.session.saving.restoring import keep_milestone
from core.session.saving.saving import Saving
from core.session.talk import State, Talk, TalkSource
from core.session.talk.open_course import OpenCourse
from core.session.talks import OpenTalks
from core.session.versions import Milestone
from core.transcript.model import Transcript


class LectureTalks:
    """Gets each lecture's talk its words. A talk never starts over: a successor replaces it."""

    def __init__(
        self, loop: Loop, talks: OpenTalks, queue: Queue, saving: Saving, messages: Messages
    ) -> None:
        self._loop = loop
        self._talks = talks
        self._queue = queue
        self._saving = saving
        self._messages = messages
        talks.talk_changed.connect(self._watch_for_replaced_recording)
        saving.changed_elsewhere.connect(self._start_afresh)

    def add(self, course: OpenCourse, lecture: Lecture, file_title: str) -> None:
        """List and start a talk for a lecture. `file_title` serves if the user gave it none."""
        source = TalkSource(
            course.record.folder / lecture.name, course=course, lecture_id=lecture.id
        )
        talk = self._talks.make(source)
        talk.document.set_title(lecture.title or file_title, is_named=bool(lecture.title))
        self.start(self._talks.add(talk))

    def start(self, talk: Talk, must_transcribe: bool = False) -> None:
        """Start a talk from its document, or else its captions, or else its recording."""
        course = talk.course
        lecture = talk.lecture
        if not (course and lecture) or talk.is_editable:
            self._queue.start(talk)
            return
        recording = course.record.present(lecture.recording)
        if (
            recording
            and not must_transcribe
            and talk.source.language is None
            and course_words.needs_language_identification(course.record, lecture, None)
        ):
            self._identify_language_and_start(talk, course, recording)
        else:
            self._start_from_files(talk, must_transcribe)

    def _identify_language_and_start(self, talk: Talk, course: OpenCourse, recording: Path) -> None:
        """Find the language that is spoken, by which the right captions are chosen."""

        def go_on(language: str) -> None:
            if language:
                course.update(
                    lambda record: record.with_lecture(talk.lecture_id, spoken_language=language)
                )
            if talk in self._talks.all and talk.is_working:
                self._start_from_files(talk, must_transcribe=False)

        def go_on_without_language(error: BaseException) -> None:
            log_failure(error)
            go_on("")

        talk.recognition.set_state(State.WAITING)
        self._queue.preparation.run(
            partial(identify_language, recording), go_on, go_on_without_language
        )

    def _start_from_files(self, talk: Talk, must_transcribe: bool) -> None:
        lecture = talk.lecture
        if not (talk.course and lecture) or talk.is_editable:  # it changed while it waited
            self._queue.start(talk)
            return
        record = talk.course.record
        recording = record.present(lecture.recording)
        text = course_words.source_of(record, lecture)
        has_outdated_captions = lecture.heard_from and not lecture.document
        talk.recognition.set_state(State.WAITING)
        must_transcribe = must_transcribe or bool(talk.source.transcribed_from)
        has_seen_library = must_transcribe or talk.document.kept_file
        kept = None if has_seen_library else library.of_lecture(record, lecture)
        if recording and not kept and (must_transcribe or not text or has_outdated_captions):
            talk.source.use_course_recording(recording, lecture.recording)
        else:
            talk.source.use_course_text(text or record.folder / lecture.name, recording, kept)
        slides: list[Path] = []
        if not (kept or talk.source.path == record.present(lecture.document)):  # it has their terms
            slides = [path for path in map(record.present, lecture.slides) if path]
        self._queue.start_with_slides(talk, slides)

    def follow_files(self, talk: Talk, lecture: Lecture, old_recording: Path | None) -> None:
        """Bring a talk in step with its lecture's files, which may have changed outside."""
        assert talk.course
        if talk.state == State.CLOSED:
            return
        document = talk.course.record.present(lecture.document)
        if talk.is_editable:
            self._follow_document(talk, document)
            new_recording = talk.course.record.recording_path(lecture)
            talk.document.relocate_recording(old_recording, new_recording)
            self._saving.follow_file(talk)
            return
        has_new_document = document and compute_checksum(document) != talk.document.checksum
        has_moved = not talk.source.path.exists() and talk.state != State.CANCELLED
        may_be_mended = talk.state == State.FAILED and has_new_document
        has_new_recording = talk.source.transcribed_from and talk.is_outdated
        if has_moved or may_be_mended or has_new_recording:
            self._start_afresh(talk)

    def _follow_document(self, talk: Talk, present_path: Path | None) -> None:
        """Note that a saved talk's document was renamed. One that is gone is written again."""
        path = talk.document.path
        if path and present_path:
            talk.document.set_file(present_path, talk.document.checksum)
        elif path and not path.exists():
            talk.document.mark_unsaved()

    def close(self, talk: Talk) -> None:
        """Replace the talk with a closed one, which holds no words."""
        self._talks.remove(talk, self._make_successor(talk, State.CLOSED))

    def transcribe_again(
        self, talk: Talk, language: str | None = None, track: int | None = None
    ) -> None:
        """Transcribe a talk anew, in its place. Its words become an earlier version."""
        # Until the new words come, only the document keeps its cuts if the window closes.
        self._saving.save_changed([talk])
        try:
            keep_milestone(talk, Milestone.TRANSCRIBED_AGAIN)
        except InputError as error:
            self._messages.problem.emit(f"{error}; so the talk is not transcribed again")
            return
        successor = self._make_successor(talk, State.WAITING)
        source = successor.source
        source.language = language
        source.track = track
        if not talk.course:
            source.path = talk.transcript.recording or talk.source.path
            source.set_terms(talk.transcript.terms)
            successor.document.set_decks(talk.decks)
        successor.document.set_file(talk.document.path, talk.document.checksum)
        self._talks.remove(talk, successor)
        self.start(successor, must_transcribe=True)

    def keep_words(self, talk: Talk) -> None:
        """Note that the talk's words still fit the recording that has replaced theirs."""
        if talk.course and talk.lecture:
            talk.source.accept_course_recording()
            talk.course.update(lambda record: record.with_lecture(talk.lecture_id, heard_from=None))

    def _start_afresh(self, talk: Talk) -> None:
        """Replace the talk with one that reads its files anew."""
        successor = self._make_successor(talk, State.WAITING)
        self._talks.remove(talk, successor)
        self.start(successor)

    def _make_successor(self, talk: Talk, state: State) -> Talk:
        """Return a talk with no words, for the same lecture or document, with the same title."""
        path = talk.document.path or talk.source.path
        if talk.course and talk.lecture:
            path = talk.course.record.folder / talk.lecture.name
        successor = self._talks.make(
            TalkSource(path, course=talk.course, lecture_id=talk.lecture_id), state
        )
        successor.document.set_title(talk.title, talk.document.is_named)
        if state != State.CLOSED:
            successor.source.predecessor = _words_to_inherit_from(talk)
            successor.document.kept_file = talk.document.kept_file
        return successor

    def _watch_for_replaced_recording(self, talk: Talk) -> None:
        if talk.is_outdated and not talk.history.can_undo:
            # Not at once: the other listeners of this change still expect the talk to be listed.
            self._loop.call_soon(partial(self._transcribe_replaced_recording, talk))

    def _transcribe_replaced_recording(self, talk: Talk) -> None:
        """Transcribe a replaced recording without asking, if no correction is lost by that."""
        lecture = talk.lecture
        if not (talk.course and lecture and talk in self._talks.all):
            return
        if not (talk.is_outdated and talk.is_editable) or talk.history.can_undo:
            return
        original_digest = "" if talk.source.transcribed_from else lecture.as_heard
        if course_words.has_corrections(talk.transcript, original_digest):
            return
        if talk.course.record.present(lecture.recording):
            self.transcribe_again(talk)
            self._messages.done.emit(f"{lecture.name} was replaced, so it is transcribed again")


def _words_to_inherit_from(talk: Talk) -> Transcript | None:
    """Return the words whose redactions its successor gets. Another recording's would not fit."""
    if talk.is_outdated:
        return None
    return talk.transcript if talk.is_editable else talk.source.predecessor
