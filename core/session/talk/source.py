"""Where a talk's words come from: a file, pasted text, or a lecture of a course."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from core.course.record import File, Lecture
from core.redaction.inheriting import carry_over
from core.redaction.redactions import with_redactions
from core.session.library import KeptTalk
from core.session.talk.open_course import OpenCourse
from core.settings.preset import Preset
from core.transcript.document import SUFFIX
from core.transcript.glossary import Glossary, read_user_glossary
from core.transcript.model import Transcript
from core.translation.storing import carry_translations


@dataclass(eq=False)
class TalkSource:
    """All that is needed to get a talk's words, by reading or by transcribing."""

    path: Path  # a recording, captions, a text or a document; only a name for pasted text
    pasted_text: str | None = None
    kept: KeptTalk | None = None  # in the library: its words, to be read in place of that file
    content_key: str | None = None  # by which the library knows that file, as it was when opened
    recording: Path | None = None  # that came together with a text or a document
    language: str | None = None  # None for that of the settings
    track: int | None = None
    preset: Preset | None = None  # of its recognition; None for that of the settings
    terms: tuple[str, ...] = ()  # from its slides
    # The words that it had before, whose cuts, mutes and hidden pictures the new ones inherit.
    predecessor: Transcript | None = None
    course: OpenCourse | None = None
    lecture_id: str = ""  # in that course
    # The course's recording as it was when transcribed. Once the words are saved, the course's
    # record knows this, and it is None.
    transcribed_from: File | None = None

    @property
    def is_document(self) -> bool:
        return self.path.suffix == SUFFIX

    @property
    def lecture(self) -> Lecture | None:
        return self.course.record.lecture(self.lecture_id) if self.course else None

    @property
    def course_document(self) -> Path | None:
        """The document that its course has for it, if that is on the disk."""
        lecture = self.lecture
        return self.course.record.present(lecture.document) if self.course and lecture else None

    @property
    def is_outdated(self) -> bool:
        """Whether its words were made for a recording that has since been replaced."""
        lecture = self.lecture
        if not (lecture and lecture.recording):
            return False
        if self.transcribed_from:
            return not lecture.recording.has_content_of(self.transcribed_from)
        return bool(lecture.heard_from)

    def load_glossary(self) -> Glossary:
        """Return the user's own terms together with the course's. Any thread may call this."""
        course_glossary = self.course.record.glossary() if self.course else Glossary()
        return read_user_glossary() + course_glossary

    def with_earlier_redactions(self, transcript: Transcript) -> Transcript:
        """Return new words with what the old ones removed, or else what was last published.

        They also get the old ones' translations, which hold wherever a sentence is the same.
        """
        if self.predecessor:
            return carry_translations(self.predecessor, carry_over(self.predecessor, transcript))
        if lecture := self.lecture:
            return with_redactions(transcript, lecture.redactions)
        return transcript

    def pop_predecessor(self) -> Transcript | None:
        """Return the earlier words and forget them, now that the new ones are whole."""
        predecessor = self.predecessor
        self.predecessor = None
        return predecessor

    def pop_kept(self) -> KeptTalk | None:
        """Return the talk in the library and forget it, now that its words are read."""
        kept = self.kept
        self.kept = None
        return kept

    def set_preset(self, preset: Preset) -> None:
        self.preset = preset

    def set_terms(self, terms: Sequence[str]) -> None:
        self.terms = tuple(dict.fromkeys(terms))

    def use_course_recording(self, path: Path, file: File | None) -> None:
        """Get the words by transcribing the lecture's recording, which the record calls `file`."""
        self.path = path
        self.kept = None
        self.recording = None
        self.transcribed_from = file

    def use_course_text(self, path: Path, recording: Path | None, kept: KeptTalk | None) -> None:
        """Get the words by reading the lecture's document or captions, or what is kept for it."""
        self.path = path
        self.kept = kept
        self.recording = recording
        self.language = None

    def join_course(self, course: OpenCourse, lecture: Lecture, is_saved: bool) -> None:
        """Become a lecture of the course, after having been open alone."""
        self.course = course
        self.lecture_id = lecture.id
        was_read = is_saved or self.recording
        self.transcribed_from = None if was_read else lecture.recording

    def leave_course(self) -> None:
        self.course = None
        self.lecture_id = ""

    def accept_course_recording(self) -> None:
        """Count unsaved words as made from the recording that the lecture has now."""
        lecture = self.lecture
        if self.transcribed_from and lecture:
            self.transcribed_from = lecture.recording

    def note_saved(self) -> None:
        """Leave it to the course's record to know which recording the words are for."""
        self.transcribed_from = None
