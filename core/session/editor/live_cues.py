"""The open talk's subtitle cues, kept up to date for the table, the waveform and the video."""

from bisect import bisect_right
from functools import partial

from core.redaction.cues import cues_in_place
from core.session.background import Background
from core.session.events import Event
from core.session.loop import Loop, Timer
from core.subtitles.rules import Cue, CueRules
from core.subtitles.sheet import CueSheet
from core.transcript.changes import count_common_ends
from core.transcript.direction import with_direction_mark
from core.transcript.model import Transcript

_AFTER_TYPING_S = 0.4  # the cues are made again after so long without a key
_MAX_WORDS_AT_ONCE = 1200  # a larger change is worked out on another thread


class LiveCues:
    """Follows a transcript with its cues, but only while something shows them.

    The cues may lag behind the transcript; `is_current` says whether they do.
    """

    def __init__(self, loop: Loop, rules: CueRules, verbatim: bool) -> None:
        self.changed = Event[()]()
        self.failed = Event[BaseException]()
        self.all: list[Cue] = []
        self.transcript = Transcript(())  # the version that the cues were made from
        self._latest_transcript = self.transcript
        self.verbatim = verbatim  # whether the cues have the fillers and stutters
        self._sheet = CueSheet(rules)
        self._viewers: set[object] = set()
        self._background = Background(loop.call_soon)
        self._typing_timer = Timer(loop, _AFTER_TYPING_S, self._update)

    @property
    def rules(self) -> CueRules:
        """The rules as they hold in the cues' language."""
        return self._sheet.limits

    @property
    def is_current(self) -> bool:
        """Whether the cues are those of the latest transcript."""
        return self.transcript is self._latest_transcript

    def number_at(self, seconds: float) -> int:
        """Return the number of the last cue that has started by then, or -1 if none has."""
        return bisect_right(self.all, round(1000 * seconds), key=lambda cue: cue.start_ms) - 1

    def number_of_word(self, index: int) -> int:
        """Return the number of the cue that holds a word, or else of the nearest before it."""
        return max(bisect_right(self.all, index, key=lambda cue: cue.words.start) - 1, 0)

    def lines_at(self, seconds: float) -> tuple[str, ...]:
        """Return the lines that a player would show at this time."""
        number = self.number_at(seconds)
        if number >= 0 and 1000 * seconds < self.all[number].end_ms:
            language = self.transcript.language
            return tuple(with_direction_mark(line, language) for line in self.all[number].lines)
        return ()

    def set_viewed(self, viewer: object, is_viewed: bool) -> None:
        """Note that something has begun or ceased to show the cues."""
        if is_viewed:
            self._viewers.add(viewer)
        else:
            self._viewers.discard(viewer)
        self._update()

    def follow(self, transcript: Transcript, is_typed: bool = False) -> None:
        """Take a new version of the transcript. After typing, the cues wait for a lull."""
        self._latest_transcript = transcript
        if not is_typed:
            self._update()
        elif self._viewers:
            self._typing_timer.start()

    def set_options(self, rules: CueRules, verbatim: bool) -> None:
        """Make all the cues again, by other rules or with other words."""
        self.verbatim = verbatim
        self._sheet = CueSheet(rules)
        self.transcript = Transcript(())
        self._update()

    def close(self) -> None:
        self._viewers.clear()
        self._typing_timer.stop()
        self._background.close()

    def _changed_word_count(self, transcript: Transcript) -> int:
        if transcript.edits != self.transcript.edits:  # a cut moves all the cues after it
            return len(transcript.words)
        return len(transcript.words) - sum(
            count_common_ends(self.transcript.words, transcript.words)
        )

    def _update(self) -> None:
        if self.is_current or not self._viewers or self._background.pending:
            return
        transcript = self._latest_transcript
        take_cues = partial(self._take_cues, transcript, self.verbatim)
        if not transcript.timed:
            take_cues(CueSheet(self._sheet.rules), [])
        elif self._changed_word_count(transcript) <= _MAX_WORDS_AT_ONCE:
            take_cues(self._sheet, cues_in_place(self._sheet, transcript, self.verbatim))
        else:
            # A sheet holds state, so the other thread gets its own.
            sheet = CueSheet(self._sheet.rules)
            self._background.run(
                partial(cues_in_place, sheet, transcript, self.verbatim),
                partial(take_cues, sheet),
                self.failed.emit,
            )

    def _take_cues(
        self, transcript: Transcript, verbatim: bool, sheet: CueSheet, cues: list[Cue]
    ) -> None:
        if sheet.rules == self._sheet.rules and verbatim == self.verbatim:
            self.transcript = transcript
            self._sheet = sheet
            self.all = cues
            self.changed.emit()
        self._update()  # the transcript or the options may have changed meanwhile
