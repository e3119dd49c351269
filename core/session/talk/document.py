"""A talk's document: its words and their history, its title, and how far these are saved."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from core.asr.partial_results import Revision
from core.base.file_types import select_decks
from core.base.intervals import Intervals
from core.redaction.inheriting import carry_over
from core.redaction.redactions import exposed, redactions_of
from core.session.events import Event
from core.session.library import KeptTalk
from core.session.loop import Loop
from core.session.talk.checking import CheckingNotes
from core.session.talk.incoming_words import IncomingWords
from core.session.talk.source import TalkSource
from core.transcript.history import History
from core.transcript.model import Transcript

StepFollower = Callable[[bool], object]  # gets False when its step is undone, True when redone


class DocumentState(NamedTuple):
    """Stands for all that a document stores, at one moment."""

    transcript: Transcript
    listened: Intervals
    other_changes: int  # a count of those that are in neither, such as to the title

    def is_same_as(self, other: "DocumentState | None") -> bool:
        # Transcripts are compared by identity, since comparing their words is slow.
        return other is not None and self.transcript is other.transcript and self[1:] == other[1:]


class TalkDocument:
    """All of a talk that saving writes, together with the file that it is saved in."""

    def __init__(self, source: TalkSource, loop: Loop) -> None:
        self.changed = Event[()]()  # the transcript, the title, or whether it is saved
        self.history = History(Transcript(()))
        self.original = self.transcript  # the words as they were opened or transcribed
        self.is_editable = False
        self.title = source.path.stem
        self.is_named = False  # by the user, and not after its file
        self.path: Path | None = None
        self.checksum: str | None = None  # of its file, when that was last read or written
        self.kept_file: Path | None = None  # in the library, with words that wait for that file
        self.problem = ""  # why the last write did not reach its file
        self.is_waiting = False  # that write went into the kept file instead
        self.checking = CheckingNotes()
        self._source = source
        self._loop = loop
        self._incoming = IncomingWords()
        self._added_decks: tuple[Path, ...] = ()
        self._other_changes = 0
        self._loaded_state: DocumentState | None = None
        self._saved_state: DocumentState | None = None
        self._step_followers: defaultdict[int, list[StepFollower]] = defaultdict(list)

    @property
    def transcript(self) -> Transcript:
        return self.history.current

    @property
    def revision_count(self) -> int:
        """The number of times that words have come from the recogniser."""
        return self._incoming.revision_count

    @property
    def is_partial(self) -> bool:
        """Whether the recording is not transcribed to its end."""
        return self.transcript.heard_until is not None

    @property
    def is_complete(self) -> bool:
        """Whether it has words for all of the recording."""
        return self.is_editable and not self.is_partial

    @property
    def decks(self) -> tuple[Path, ...]:
        """The files of its slides. In a course, those named after it come before any others."""
        course = self._source.course
        lecture = self._source.lecture
        course_decks: tuple[Path, ...] = ()
        if course and lecture:
            course_decks = select_decks([course.record.path_of(file) for file in lecture.slides])
        return course_decks or self._added_decks or self.transcript.decks

    @property
    def state(self) -> DocumentState:
        listened = self.checking.stored_listened
        return DocumentState(self.history.lasting, listened, self._other_changes)

    @property
    def is_unsaved(self) -> bool:
        """Whether it has work that its file lacks. An unedited draft is left to the journal."""
        is_work = (
            (self.transcript.words and not self.is_partial)
            or self.history.can_undo
            or self._loaded_state
            or self._saved_state
            or self.problem
        )
        return self.is_editable and bool(is_work) and not self.state.is_same_as(self._saved_state)

    @property
    def needs_saving(self) -> bool:
        """Whether it is unsaved, and more than a course's captions that were only opened."""
        has_own_file = self.path or self.kept_file or self.problem
        is_as_imported = not has_own_file and self.state.is_same_as(self._loaded_state)
        return self.is_unsaved and not (self._source.course and is_as_imported)

    def snapshot(self) -> Transcript:
        """Return the transcript as it is saved: with the title, the slides and the checking."""
        transcript = self.checking.stored_in(self.history.lasting, self.revision_count)
        return replace(transcript, title=self.title if self.is_named else "", decks=self.decks)

    # Words from a file or from the recogniser

    def load(self, transcript: Transcript, is_saved: bool) -> None:
        """Start a new history with these words. The caller emits `changed`."""
        self.history = History(transcript)
        self.original = transcript
        self.is_editable = True
        self._loaded_state = DocumentState(transcript, transcript.listened, other_changes=0)
        self._saved_state = self._loaded_state if is_saved else None
        self.checking.load(transcript, self.revision_count)
        self._incoming.drop_withheld()
        lecture = self._source.lecture
        if transcript.title and not (lecture and lecture.title):
            self.set_title(transcript.title, is_named=True)

    def revise(self, revision: Revision) -> None:
        """Take in words from the recogniser. It is no step of the history."""
        if not self.is_editable:
            blank = replace(revision.heard, words=(), heard_until=0.0)
            self.history = History(self._source.with_earlier_redactions(blank))
        if revision.heard.heard_until is None:
            self.original = revision.heard
        self._incoming.add(revision, self.history)
        if not self.is_partial:
            self._inherit_removed_words()
        if self.transcript.words or not self.is_partial:
            self.is_editable = True
        self.changed.emit()

    def _inherit_removed_words(self) -> None:
        """Match the finished words with the old ones, unless the user has restored any since."""
        predecessor = self._source.pop_predecessor()
        if predecessor and not exposed(redactions_of(predecessor), redactions_of(self.transcript)):
            self.history.amend(carry_over(predecessor, self.transcript))

    def amend(self, change: Callable[[Transcript, Collection[int]], Transcript]) -> None:
        """Make a change of the machine's, with no step. It gets the indexes of words to spare."""
        before = self.transcript
        self.history.amend_lasting(lambda transcript: change(transcript, self._incoming.held_words))
        if self.transcript is not before:
            self.changed.emit()

    def amend_all(self, change: Callable[[Transcript], Transcript]) -> None:
        """Make a change of the machine's that no undo takes back."""
        self.history.amend_all(change)
        self.changed.emit()

    def hold(self, word_indexes: Collection[int]) -> None:
        """Keep arriving words from replacing these, until the user has moved on."""
        self._incoming.hold(word_indexes)
        if self._incoming.has_withheld:
            self._loop.call_soon(self._release_withheld)  # not in the midst of the editor's step

    def _release_withheld(self) -> None:
        if self._incoming.release(self.history):
            self.changed.emit()

    # The user's edits

    def apply(self, transcript: Transcript, gesture: str | None, name: str = "") -> None:
        """Add a step, or extend the last if it has this gesture. The caller emits `changed`."""
        if not self.history.continues(gesture):
            self._incoming.note_leaving(self.history)
        self.history.apply(transcript, gesture, name)

    def add_empty_step(self, name: str) -> None:
        """Add a step by which a change in other talks can be undone from this one."""
        self._incoming.note_leaving(self.history)
        self.history.add_step(name)
        self.changed.emit()

    def follow_step(self, follower: StepFollower) -> None:
        """Have the follower called whenever the last step is undone or redone."""
        self._step_followers[self.history.step].append(follower)

    def step(self, back: bool) -> int:
        """Undo or redo, and return which step of the history that was."""
        step_before = self.history.step
        self._incoming.note_leaving(self.history)
        if back:
            self.history.undo()
            self.checking.drop_corrections_of(step_before)
        else:
            self.history.redo()
        self._incoming.catch_up(self.history)
        step = step_before if back else self.history.step
        self.changed.emit()
        if self.history.step != step_before:
            for follower in self._step_followers.get(step, ()):
                follower(not back)
        return step

    def forget_undone(self) -> None:
        self.history.forget_undone()
        self.changed.emit()

    def rename(self, title: str) -> None:
        """Take a title that the user chose. A course's record gets it at once."""
        if title == self.title:
            return
        self.set_title(title, is_named=True)
        self._other_changes += 1
        if course := self._source.course:
            course.update(lambda record: record.with_lecture(self._source.lecture_id, title=title))
        self.changed.emit()

    def set_title(self, title: str, is_named: bool) -> None:
        """Take a title that is stored elsewhere already, and so needs no saving."""
        self.title = title
        self.is_named = is_named

    def set_decks(self, paths: Sequence[Path]) -> None:
        """Take the slide decks among these files as the talk's."""
        decks = select_decks(paths)
        if decks and decks not in (self.decks, self._added_decks):
            self._added_decks = decks
            self.mark_unsaved()

    # Its file

    def set_file(self, path: Path | None, checksum: str | None) -> None:
        """Note the file that it belongs in, and what that held when it was last looked at."""
        self.path = path
        self.checksum = checksum

    def take_kept(self, kept: KeptTalk, checksum: str | None = None) -> None:
        """Note that its words come from this file of the library, which has this checksum."""
        if kept.document or self._source.course:
            self.set_file(kept.document, kept.checksum)
            self.kept_file = kept.file
        else:
            self.set_file(kept.file, checksum)

    def leave_file(self, kept_file: Path | None) -> None:
        """Have it saved in a new place, as it joins or leaves a course."""
        self.set_file(None, None)
        self.kept_file = kept_file or self.kept_file
        self.mark_unsaved()

    def mark_unsaved(self) -> None:
        """Note that its file lacks some of its work, or is gone."""
        self._other_changes += 1
        self.changed.emit()

    def mark_writing(self) -> None:
        """Note that its file is being replaced, so that no state can count on being in it."""
        self._saved_state = None

    def mark_saved(self, path: Path, checksum: str | None, state: DocumentState) -> None:
        """Note that its file has this state, which may be past already."""
        self.set_file(path, checksum)
        self._saved_state = state
        self.kept_file = None
        self.problem = ""
        self.is_waiting = False
        self._source.note_saved()
        self.changed.emit()

    def mark_failed(self, problem: str, kept_file: Path | None) -> None:
        """Note why a write did not reach its file, and where the words are instead, if anywhere."""
        self.kept_file = kept_file or self.kept_file
        self.problem = problem
        self.is_waiting = kept_file is not None
        self.changed.emit()

    def relocate_recording(self, old_path: Path | None, new_path: Path | None) -> None:
        """Note that the same recording is elsewhere now. That is no edit, and needs no saving."""
        if old_path == new_path:
            return

        def relocate(transcript: Transcript) -> Transcript:
            if transcript.recording != old_path:
                return transcript
            return replace(transcript, recording=new_path)

        old_state = self.state
        self.history.amend_all(relocate)
        if old_state.is_same_as(self._saved_state):
            self._saved_state = self.state
        if old_state.is_same_as(self._loaded_state):
            self._loaded_state = self.state
        self.changed.emit()
