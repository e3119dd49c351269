"""One recording or transcript in the window: its state, its history and its re-votes."""

import time
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from enum import Enum
from itertools import count
from pathlib import Path
from typing import NamedTuple

from core.asr.partial_results import Revision, Withheld, released, revised
from core.base.errors import explain
from core.base.file_types import decks_among
from core.base.intervals import Intervals, joined
from core.course.record import File, Lecture
from core.punctuation.sentence_ends import decide, punctuate
from core.redaction.inheriting import carry_over
from core.redaction.redactions import exposed, redactions_of, with_redactions
from core.review.doubts import THOROUGHNESS, Limits, limits_for, stored_limits
from core.session.background import Lanes
from core.session.events import Event
from core.session.loop import Loop
from core.session.open_course import OpenCourse
from core.subtitles.retiming import retimed
from core.transcript.glossary import Glossary, own_glossary
from core.transcript.history import History
from core.transcript.model import Transcript, Tuning
from models.scorers.catalogue import SCORERS

STALE = "The text had changed meanwhile, so that change was not made"
_numbers = count(1)


class State(Enum):
    WAITING = "Waiting"
    LACKS_MODEL = "Waiting for a speech model"
    LISTENING = "Transcribing"
    CHECKING = "Improving the draft"
    PUNCTUATING = "Finding sentences"
    READY = "Ready"
    CANCELLED = "Cancelled"
    FAILED = "Failed"
    CLOSED = "Closed"  # a course lists all of its talks


class Correction(NamedTuple):
    old: str
    new: str
    step: int  # of the history


class Talk:
    def __init__(self, source: Path, loop: Loop, lanes: Lanes) -> None:
        self.progressed = Event[()]()
        self.changed = Event[()]()  # the transcript, the title, or whether it is saved
        self.listened_more = Event[()]()
        self.problem = Event[str]()
        self.number = next(_numbers)
        self.source, self.title = source, source.stem
        self.is_named = False  # by the user, and not after its file
        self.course: OpenCourse | None = None
        self.lecture_id = ""  # in that course
        self.heard_from: File | None = (
            None  # the course's recording, if its words are not saved yet
        )
        self.corrections: list[Correction] = []  # that are still to be offered for other places
        self.caret = 0  # the word at which the user left it
        self.pasted: str | None = None  # the text itself, if it came from no file
        self.recording: Path | None = None  # dropped together with a transcript
        self.language: str | None = None  # if not as in the settings
        self.track: int | None = None
        self.preset = ""  # of its recognition, if not as in the settings
        self.terms: tuple[str, ...] = ()
        self._decks: tuple[Path, ...] = ()
        self.predecessor: Transcript | None = None  # the words that its own are to replace
        self.state, self.message = State.WAITING, ""
        self.share_done: float | None = None
        self.seconds_left: float | None = None
        self.history = History(Transcript(()))
        self.first_words = self.transcript  # as they were opened or heard
        self.is_editable = self.is_recovered = False
        self.revision = 0  # counts the times that words came from the recogniser
        self._held: Collection[int] = ()  # the words that the user is on
        self._withheld: list[Withheld] = []
        # What is known of the checking is saved with the talk, and is no step of its history.
        self._listened: Intervals = ()
        self._saved_listened: Intervals = ()
        self._limits: dict[str, Limits] = {}
        self._limits_basis: object = None
        self._followers: defaultdict[int, list[Callable[[bool], object]]] = defaultdict(list)
        self.saved_as: Path | None = None
        self.saved_print: str | None = None
        self._saved: Transcript | None = None
        self._loop, self._lanes = loop, lanes
        self._wanted: Tuning | None = None
        self._pace: list[tuple[float, float]] = []
        # A step that is undone or redone catches up with the words that arrived since.
        self._revisions: list[Revision] = []
        self._revisions_seen: dict[int, tuple[int, list[Withheld]]] = {}

    @property
    def transcript(self) -> Transcript:
        """It never changes, so it also stands for the version that an edit is made on."""
        return self.history.current

    @property
    def document(self) -> Transcript:
        """As it is saved."""
        is_current = self._limits_basis == self._evidence
        limits = tuple((name, *own[:3]) for name, own in self._limits.items() if is_current)
        title = self.title if self.is_named else ""
        return replace(
            self.transcript,
            listened=self._listened,
            doubt_limits=limits,
            title=title,
            decks=self.decks,
        )

    @property
    def decks(self) -> tuple[Path, ...]:
        """The files of its slides. In a course, those named after it come before any others."""
        lecture, record = self.lecture, self.course and self.course.record
        own = decks_among([record.path_of(f) for f in lecture.slides]) if lecture and record else ()
        return own or self._decks or self.transcript.decks

    def set_decks(self, paths: Sequence[Path]) -> None:
        if (decks := decks_among(paths)) and decks != self.decks and decks != self._decks:
            self._decks, self._saved = decks, None
            self.changed.emit()

    @property
    def lecture(self) -> Lecture | None:
        return self.course.record.lecture(self.lecture_id) if self.course else None

    @property
    def is_outdated(self) -> bool:
        """Whether its words were made for a recording that has since been replaced."""
        if not ((lecture := self.lecture) and lecture.recording):
            return False
        if self.heard_from:
            return not lecture.recording.has_content_of(self.heard_from)
        return bool(lecture.heard_from)

    @property
    def chosen_track(self) -> int | None:
        """None where several are heard together, as they will be again."""
        return self.track or (None if self.transcript.more_tracks else self.transcript.track)

    @property
    def _evidence(self) -> object:
        transcript = self.transcript
        return transcript.cutoff, transcript.tuning, transcript.terms, self.revision

    def limits(self, level: str) -> Limits:
        """They follow new evidence, not the user's answers: settling a place brings up none."""
        if self._limits_basis != self._evidence:
            self._limits, self._limits_basis = {}, self._evidence
        if level not in self._limits:
            self._limits[level] = limits_for(self.transcript, THOROUGHNESS[level])
        return self._limits[level]

    @property
    def listened(self) -> Intervals:
        shift, stretch = self.transcript.shift, self.transcript.stretch
        return tuple((a * stretch + shift, b * stretch + shift) for a, b in self._listened)

    def note_listened(self, start: float, end: float) -> None:
        shift, stretch = self.transcript.shift, self.transcript.stretch
        first, last = (round((seconds - shift) / stretch, 2) for seconds in (start, end))
        self._listened = joined([*self._listened, (first, last)])
        self.listened_more.emit()

    def hold(self, words: Collection[int]) -> None:
        """Arriving words spare these, until the user has moved on."""
        self._held = words
        if self._withheld:
            self._loop.call_soon(self._release)  # not in the midst of the editor's own step

    def _release(self) -> None:
        transcript, self._withheld = released(self.transcript, self._withheld, self._held)
        if transcript is not self.transcript:
            self.history.amend(transcript)
            self.changed.emit()

    def amend(self, change: Callable[[Transcript, Collection[int]], Transcript]) -> None:
        """By the recogniser, and so no step of the history. `change` gets the words to spare."""
        if (amended := change(self.transcript, self._held)) is not self.transcript:
            self.history.amend(amended)
            self.changed.emit()

    def follow_step(self, change: Callable[[bool], object]) -> None:
        """`change` is told False when the last edit is undone, and True when it is redone."""
        self._followers[self.history.step].append(change)

    def rename(self, title: str) -> None:
        if title != self.title:
            self.title, self.is_named, self._saved = title, True, None
            if self.course:
                self.course.update(lambda record: record.with_lecture(self.lecture_id, title=title))
            self.changed.emit()

    def relocate(self, old: Path | None, new: Path | None) -> None:
        """The same recording is elsewhere now. That is no edit, and needs no saving."""

        def moved(own: Transcript) -> Transcript:
            return replace(own, recording=new) if own.recording == old else own

        was_saved = self.transcript is self._saved
        if old != new:
            self.history.amend_all(moved)
            self._saved = self.transcript if was_saved else self._saved
            self.changed.emit()

    def glossary(self) -> Glossary:
        """The user's own terms, and its course's. It may be called on any thread."""
        of_course = self.course.record.glossary().entries if self.course else ()
        return Glossary((*own_glossary().entries, *of_course))

    @property
    def tuning(self) -> Tuning:
        return self._wanted or self.transcript.tuning

    @property
    def is_working(self) -> bool:
        return self.state not in (State.READY, State.CANCELLED, State.FAILED, State.CLOSED)

    @property
    def is_partial(self) -> bool:
        return self.transcript.heard_until is not None

    @property
    def is_voting(self) -> bool:
        return self._wanted is not None

    @property
    def is_unsaved(self) -> bool:
        """A draft that nobody has edited is kept by its journal."""
        is_whole = self.transcript.words and not self.is_partial
        is_saved_draft = self.saved_as and self._saved is not None
        has_work = is_whole or self.history.can_undo or is_saved_draft or self.is_recovered
        has_work = has_work or bool(self.transcript.edits)  # no journal has those
        is_same = self.transcript is self._saved and self._listened == self._saved_listened
        return bool(has_work) and self.is_editable and not is_same

    @property
    def why_not_ready(self) -> str:
        """Empty if it can be exported."""
        if self.is_working:
            return "it is still being transcribed" if self.share_done else "it is waiting its turn"
        if self.state in (State.FAILED, State.CLOSED):
            return self.message or "it is closed"
        if self.is_partial or not self.is_editable:
            return "it was not transcribed to its end"
        return "" if self.transcript.words else "there are no words in it"

    def set_state(self, state: State, message: str = "") -> None:
        self.state, self.message = state, message
        self._pace, self.share_done, self.seconds_left = [], None, None
        self.progressed.emit()

    def advance(self, seconds: float, duration: float) -> None:
        now = time.monotonic()
        # Only the recent pace counts: loading the model and resuming say nothing of it.
        self._pace = [*(point for point in self._pace if now - point[0] < 20), (now, seconds)]
        then, before = self._pace[0]
        if duration:
            self.share_done = min(seconds / duration, 1.0)
            if now - then > 1 and seconds > before:
                self.seconds_left = max(duration - seconds, 0) * (now - then) / (seconds - before)
        self.progressed.emit()

    def begin_editing(self, transcript: Transcript, is_saved: bool = False) -> None:
        self.history, self.first_words, self.is_editable = History(transcript), transcript, True
        self._saved = transcript if is_saved else None
        self._listened = self._saved_listened = transcript.listened
        self._limits = stored_limits(transcript)
        self._limits_basis, self._withheld = self._evidence, []
        if transcript.title and not (self.lecture and self.lecture.title):
            self.title, self.is_named = transcript.title, True
        self.set_state(State.CANCELLED if self.is_partial else State.READY)
        self.changed.emit()

    def revise(self, revision: Revision) -> None:
        """Take in words from the recogniser. It is no step of the history."""
        if not self.is_editable:
            blank = replace(revision.heard, words=(), heard_until=0.0)
            self.history = History(self.with_earlier_redactions(blank))
        if revision.heard.heard_until is None:  # the last, which has all the words
            revision = revision._replace(sets_paragraphs=not self.history.can_undo)
            self._revisions, self._revisions_seen = [], {}
            self.first_words = revision.heard
        self._revisions.append(revision)
        self.revision += 1
        self._take(revision, self._held)
        if not self.is_partial:
            self._inherit_removed_words()
        self.is_editable |= bool(self.transcript.words) or not self.is_partial
        self.changed.emit()

    def with_earlier_redactions(self, words: Transcript) -> Transcript:
        """Return new words with what the old ones removed, or else what was last published."""
        if self.predecessor:
            return carry_over(self.predecessor, words)
        if lecture := self.lecture:
            return with_redactions(words, lecture.redactions)
        return words

    def _inherit_removed_words(self) -> None:
        """Match the finished words with the old ones, unless the user has restored any since."""
        predecessor = self.predecessor
        self.predecessor = None
        if predecessor and not exposed(redactions_of(predecessor), redactions_of(self.transcript)):
            self.history.amend(carry_over(predecessor, self.transcript))

    def _take(self, revision: Revision, held: Collection[int]) -> None:
        own = self.transcript
        start, end = (time * own.stretch + own.shift for time in (revision.start, revision.end))
        heard = retimed(revision.heard, own.shift, own.stretch)
        heard = replace(heard, recording=own.recording or heard.recording)
        moved = Revision(heard, start, end, revision.sets_paragraphs)
        self.history.amend(revised(own, moved, held, self._withheld))

    def _leave_state(self) -> None:
        if self.is_partial or self._withheld:
            self._revisions_seen[self.history.step] = len(self._revisions), list(self._withheld)

    def _catch_up(self) -> None:
        seen, self._withheld = self._revisions_seen.pop(self.history.step, (0, []))
        for revision in self._revisions[seen:] if self.is_partial else ():
            self._take(revision, range(0))

    def mark_unsaved(self) -> None:
        """Note that its document is gone, so that only the window has its work."""
        self._saved = None
        self.changed.emit()

    def mark_saved(self, path: Path, saved_print: str | None) -> None:
        self.saved_as, self._saved, self._saved_listened = path, self.transcript, self._listened
        self.title = self.title if self.is_named or self.course else path.stem
        self.saved_print, self.heard_from = saved_print, None
        self.changed.emit()

    def edit(self, basis: Transcript, edited: Transcript, gesture: str | None = None) -> bool:
        """`basis` is the version that the edit was made on. A stale one is refused."""
        if basis is not self.transcript or not self.is_editable:
            self.problem.emit(STALE)
            return False
        self._apply(edited, gesture)
        self.changed.emit()
        return True

    def _apply(self, transcript: Transcript, gesture: str | None) -> None:
        if not self.history.continues(gesture):
            self._leave_state()
        self.history.apply(transcript, gesture)

    def add_empty_step(self) -> None:
        """For undoing from here what was changed elsewhere."""
        self._leave_state()
        self.history.add_step()
        self.changed.emit()

    def step(self, back: bool) -> int:
        """Undo or redo. It returns which step of the history that was."""
        self._wanted, before = None, self.history.step
        self._leave_state()
        (self.history.undo if back else self.history.redo)()
        self._catch_up()
        step = before if back else self.history.step
        self.corrections = [one for one in self.corrections if not back or one.step != step]
        self.changed.emit()
        for change in self._followers.get(step, ()) if before != self.history.step else ():
            change(not back)
        return step

    def retract(self) -> None:
        """Undo the last step, as if it had never been."""
        self.step(back=True)
        self.history.forget_undone()
        self.changed.emit()

    def tune(self, tuning: Tuning) -> None:
        """A new bias shows at once; anything that needs a new vote follows when that is done."""
        before = self.tuning
        only_bias = replace(before, bias=tuning.bias) == tuning
        if only_bias:
            biased = replace(self.transcript.tuning, bias=tuning.bias)
            self._apply(decide(replace(self.transcript, tuning=biased)), "bias")
        if self.is_voting:
            self._wanted = tuning
        elif not only_bias or SCORERS[tuning.scorer].searches:
            self._wanted = tuning
            self._vote(tuning, "bias" if only_bias else None)
        self.changed.emit()

    def change_language(self, language: str) -> None:
        """It calls for a new vote. Both are undone as one."""
        tuning = replace(self.transcript.tuning, scorer="auto")
        gesture = f"vote {next(_numbers)}"
        self._apply(replace(self.transcript, language=language, variant="", tuning=tuning), gesture)
        self._wanted = tuning
        self._vote(tuning, gesture)
        self.changed.emit()

    def _vote(self, tuning: Tuning, gesture: str | None) -> None:
        basis = self.transcript

        def done(voted: Transcript) -> None:
            if self._wanted and (self.transcript is not basis or self._wanted != tuning):
                self._vote(self._wanted, gesture)  # the user went on meanwhile
            elif self._wanted:
                self._wanted = None
                self.edit(basis, voted, gesture)

        def failed(error: BaseException) -> None:
            self._wanted = None
            self.problem.emit(explain(error))
            self.changed.emit()

        self._lanes.run(self, lambda: punctuate(replace(basis, tuning=tuning)), done, failed)
