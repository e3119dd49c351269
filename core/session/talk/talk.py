"""A talk as the editor and the widgets see it."""

from collections.abc import Collection
from itertools import count
from pathlib import Path

import resources
from core.asr.partial_results import Revision
from core.base.intervals import Intervals
from core.course.record import Lecture
from core.review.doubts import ReviewThresholds
from core.review.unseen import describe_unseen, note_changes
from core.session import library
from core.session.background import Lanes
from core.session.events import Event
from core.session.loop import Loop
from core.session.talk.checking import Viewpoint
from core.session.talk.document import StepFollower, TalkDocument
from core.session.talk.open_course import OpenCourse
from core.session.talk.recognition import Recognition, State
from core.session.talk.repunctuation import Repunctuation
from core.session.talk.source import TalkSource
from core.transcript.glossary import Glossary
from core.transcript.history import History
from core.transcript.model import Transcript, Tuning

STALE_EDIT_MESSAGE = "The text had changed meanwhile, so that change was not made"
_talk_numbers = count(1)


class Talk:
    """A source, a document and a recognition, with short ways to what views need of them.

    It has no state of its own. The queue, saving and courses work on the parts directly.
    """

    def __init__(
        self, source: TalkSource, loop: Loop, lanes: Lanes, state: State = State.WAITING
    ) -> None:
        self.number = next(_talk_numbers)  # names its job in the worker
        self.source = source
        self.document = TalkDocument(source, loop)
        self.recognition = Recognition(state)
        self._repunctuation = Repunctuation(self.document, lanes, lane=self)

        self.changed = self.document.changed
        self.progressed = self.recognition.changed
        self.listened_more = Event[()]()
        self.problem = Event[str]()
        self.change_announced = Event[str]()  # a sentence about what `change` did
        self._repunctuation.failed.connect(self.problem.emit)

    # Its source

    @property
    def course(self) -> OpenCourse | None:
        return self.source.course

    @property
    def lecture_id(self) -> str:
        return self.source.lecture_id

    @property
    def lecture(self) -> Lecture | None:
        return self.source.lecture

    @property
    def is_outdated(self) -> bool:
        """Whether its words were made for a recording that has since been replaced."""
        return self.source.is_outdated

    @property
    def chosen_track(self) -> int | None:
        """The sound track to transcribe. It is None if several were mixed, and will be again."""
        previous_track = None if self.transcript.more_tracks else self.transcript.track
        return self.source.track or previous_track

    @property
    def folder(self) -> Path:
        """The folder in which the lecturer keeps its recording or its text, if any."""
        path = (self.transcript.recording or self.source.path).absolute()
        is_ours = path.parent == resources.FOLDER or library.holds(path)
        return Path.home() if is_ours else path.parent

    def load_glossary(self) -> Glossary:
        """Return the user's own terms together with the course's. Any thread may call this."""
        return self.source.load_glossary()

    # Its recognition

    @property
    def state(self) -> State:
        return self.recognition.state

    @property
    def message(self) -> str:
        """The reason why it failed, if it did."""
        return self.recognition.message

    @property
    def is_working(self) -> bool:
        return self.recognition.is_working

    @property
    def why_not_ready(self) -> str:
        """The reason why it cannot be exported yet. It is empty if it can."""
        if self.is_working:
            has_begun = self.recognition.share_done
            return "it is still being transcribed" if has_begun else "it is waiting its turn"
        if self.state in (State.FAILED, State.CLOSED):
            return self.message or "it is closed"
        if not self.document.is_complete:
            return "it was not transcribed to its end"
        return "" if self.transcript.words else "there are no words in it"

    # Its document

    @property
    def transcript(self) -> Transcript:
        """The present words. A transcript never changes, so it also stands for a version."""
        return self.document.transcript

    @property
    def history(self) -> History:
        return self.document.history

    @property
    def title(self) -> str:
        return self.document.title

    @property
    def decks(self) -> tuple[Path, ...]:
        """The files of its slides."""
        return self.document.decks

    @property
    def revision_count(self) -> int:
        """The number of times that words have come from the recogniser."""
        return self.document.revision_count

    @property
    def is_editable(self) -> bool:
        return self.document.is_editable

    @property
    def is_partial(self) -> bool:
        """Whether the recording is not transcribed to its end."""
        return self.document.is_partial

    @property
    def is_unsaved(self) -> bool:
        return self.document.is_unsaved

    def begin_editing(self, transcript: Transcript, is_saved: bool = False) -> None:
        """Start with words that were read, and end the wait for them."""
        self.document.load(transcript, is_saved)
        self.recognition.set_state(State.CANCELLED if self.is_partial else State.READY)
        self.changed.emit()

    def begin_imported(self, transcript: Transcript) -> None:
        """Start with imported words, which get the cuts and mutes of the words they replace."""
        self.begin_editing(self.source.with_earlier_redactions(transcript))
        self.source.pop_predecessor()

    def revise(self, revision: Revision) -> None:
        """Take in words from the recogniser. It is no step of the history."""
        self.document.revise(revision)

    def hold(self, words: Collection[int]) -> None:
        """Keep arriving words from replacing those at these indexes, which the user is on."""
        self.document.hold(words)

    def edit(
        self, basis: Transcript, edited: Transcript, gesture: str | None = None, name: str = ""
    ) -> bool:
        """Make an edit of the version `basis`. Return False if that is no longer the present one.

        Edits in a row with the same `gesture`, such as a slider's, are undone as one. Undo calls
        the step by its `name`, or else after what it changed.
        """
        if basis is not self.transcript or not self.is_editable:
            self.problem.emit(STALE_EDIT_MESSAGE)
            return False
        self.document.apply(edited, gesture, name)
        self.changed.emit()
        return True

    def change(self, basis: Transcript, edited: Transcript, name: str) -> bool:
        """Make an edit that the user did not type. Each changed place is noted until it is seen."""
        return self.edit(basis, note_changes(basis, edited), name=name)

    def announce_changes(self, cause: str) -> None:
        """Tell the user what has happened, and how many changes they now have to see."""
        self.change_announced.emit(f"{cause}: {describe_unseen(self.transcript)}")

    def step(self, back: bool) -> int:
        """Undo or redo, and return which step of the history that was."""
        self._repunctuation.abandon()
        return self.document.step(back)

    def retract(self) -> None:
        """Undo the last step, as if it had never been."""
        self.step(back=True)
        self.document.forget_undone()

    def follow_step(self, follower: StepFollower) -> None:
        """Have the follower called with False when the last step is undone, True when redone."""
        self.document.follow_step(follower)

    def rename(self, title: str) -> None:
        self.document.rename(title)

    # Its punctuation

    @property
    def tuning(self) -> Tuning:
        """The tuning that the user last chose, even if the text does not show it yet."""
        return self._repunctuation.tuning

    @property
    def is_repunctuating(self) -> bool:
        """Whether it is being punctuated again."""
        return self._repunctuation.is_running

    def tune(self, tuning: Tuning) -> None:
        self._repunctuation.tune(tuning)

    def change_language(self, language: str) -> None:
        self._repunctuation.change_language(language)

    # Its checking

    @property
    def viewpoint(self) -> Viewpoint:
        """Where the user left it."""
        return self.document.checking.viewpoint or Viewpoint()

    @property
    def listened(self) -> Intervals:
        """The stretches that the user has listened to, on the clock of its words."""
        return self.document.checking.listened(self.transcript)

    def note_listened(self, start: float, end: float) -> None:
        self.document.checking.add_listened(start, end, self.transcript)
        self.listened_more.emit()

    def doubt_limits(self, level: str) -> ReviewThresholds:
        """Return the thresholds by which places are marked, at a level of thoroughness."""
        return self.document.checking.limits(level, self.transcript, self.revision_count)
