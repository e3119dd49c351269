"""A transcript: an unchanging list of words, from which sentences, capitals and cues follow."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

MIN_BIAS = 0.01  # factors on the odds of a sentence end
MAX_BIAS = 100.0
MAX_PAUSE_MS = 10_000
# The roles of "[MUSIC]", and of the dash that opens a turn.
SOUND = "sound"
TURN = "turn"
# The kinds of disfluency: "uh", and the first "we" of "we we could".
FILLER = "filler"
STUTTER = "stutter"
# What the user set after a word.
NEW_CUE = "cue"
NEW_LINE = "line"
SAME_CUE = "join"
# The kinds of an edit of the recording.
CUT = "cut"
MUTE = "mute"
HIDE = "hide"  # the picture alone: the sound and the words stay
EDIT_KINDS = (CUT, MUTE, HIDE)


class Word(NamedTuple):
    """A word and the gap after it. docs/formats.md describes each field."""

    # What the recogniser or the imported file gave.
    text: str
    start: float | None = None
    end: float | None = None
    confidence: float | None = None
    pause: float | None = None
    source_mark: str = ""
    source_odds: float | None = None
    tail: str = ""
    speaker: str = ""
    prosody: tuple[float, ...] = ()
    seam: bool = False
    cue_end: bool = False
    suspect: bool = False
    # What the vote made of it.
    form: str = ""
    probability: float | None = None
    votes: tuple[tuple[str, float], ...] = ()
    inner_mark: str = ""
    closing_mark: str = "."
    mark: str = ""
    paragraph: bool = False
    # What the user settled, which no vote changes.
    decided: bool = False
    paragraph_decided: bool = False
    spelled: bool = False
    exact_case: bool = False
    exact_mark: bool = False
    space: str | None = None
    heading: str = ""
    cue_break: str = ""
    cue_start: float | None = None
    cue_stop: float | None = None
    # More of what was heard or imported. Fields keep their places, so new ones come last.
    alternatives: tuple[str, ...] = ()
    role: str = ""
    spoken_at: tuple[float, ...] = ()
    speaker_unsure: bool = False
    source_comma_odds: float | None = None
    language: str = ""  # if not the transcript's
    # What keeps it out of every output. A word that takes its place inherits both.
    cut: bool = False
    muted: bool = False
    # FILLER or STUTTER, as recognised. core.transcript.disfluencies tells whether it still holds.
    disfluency: str = ""

    @property
    def is_removed(self) -> bool:
        return self.cut or self.muted


class Edit(NamedTuple):
    """A span of the recording that is cut, muted or hidden. core/redaction explains its clock."""

    kind: str
    start: float
    end: float


class EditBasis(NamedTuple):
    """The recording that a transcript's edits were made on, and how its words then lay on it."""

    digest: str = ""
    seconds: float = 0.0  # 0 if there was no recording
    shift: float = 0.0  # its times were those that were heard, times `stretch`, plus `shift`
    stretch: float = 1.0


@dataclass(frozen=True)
class Tuning:
    scorer: str = "auto"
    candidates: str | None = None  # "pauses", "all", or the scorer's own default
    pause_ms: int = 300
    bias: float = 1.0


@dataclass(frozen=True)
class Transcript:
    words: tuple[Word, ...]
    language: str = "en"
    tuning: Tuning = Tuning()
    threshold: float = 0.5  # the probability above which a sentence ends, before the bias
    recording: Path | None = None
    track: int | None = None
    notices: tuple[str, ...] = ()
    vote_notices: tuple[str, ...] = ()  # those of the notices that the next vote replaces
    duration: float | None = None  # of the recording, as decoded
    terms: tuple[str, ...] = ()  # from the talk's slides
    opening: str = ""  # white space that the user typed before the first word
    shift: float = 0.0  # the times are those that were heard, times `stretch`, plus `shift`
    stretch: float = 1.0
    heard_until: float | None = None  # while its recognition is unfinished: how far the words reach
    title: str = ""  # if not the file's name
    listened: tuple[tuple[float, float], ...] = ()  # what the user has heard, before any shift
    # For each thoroughness, what counts as doubtful: its name, and the fields of doubts.Limits.
    doubt_limits: tuple[tuple[str, float, float, float], ...] = ()
    more_tracks: tuple[int, ...] = ()  # heard together with `track`
    variant: str = ""  # such as zh-TW
    edits: tuple[Edit, ...] = ()  # in order
    decks: tuple[Path, ...] = ()  # the files of its slides
    sounds: tuple[tuple[float, float], ...] = ()  # loud, without speech, and not yet named
    dropped_chapters: tuple[float, ...] = ()  # where one was suggested in vain
    edit_basis: EditBasis | None = None  # without one, the edits are on the present recording

    @property
    def timed(self) -> bool:
        return bool(self.words) and self.words[0].start is not None

    @property
    def heard_tracks(self) -> tuple[int, ...]:
        """Empty if there was no choice."""
        return (self.track, *self.more_tracks) if self.track else ()

    @property
    def cutoff(self) -> float:
        """The threshold with the bias, which multiplies the odds of every sentence end."""
        odds = self.threshold / (1 - self.threshold) / self.tuning.bias
        return odds / (1 + odds)


def inherit_removal(word: Word, replaced: Sequence[Word]) -> Word:
    """Return the word, cut or muted if any of those that it stands for was."""
    cut = word.cut or any(old.cut for old in replaced)
    muted = word.muted or any(old.muted for old in replaced)
    return word if (cut, muted) == (word.cut, word.muted) else word._replace(cut=cut, muted=muted)


def crosses_removal_edge(words: Sequence[Word]) -> bool:
    """Tell whether the words are not all removed alike, so that they must not be merged."""
    return len({(word.cut, word.muted) for word in words}) > 1


def shared_times(texts: list[str], start: float, end: float) -> list[tuple[float, float]]:
    """Share a stretch of time among words by their length."""
    total, done, edges = sum(len(text) + 1 for text in texts), 0, [start]
    for text in texts[:-1]:
        done += len(text) + 1
        edges.append(min(max(round(start + (end - start) * done / total, 3), start), end))
    return list(zip(edges, [*edges[1:], end], strict=True))[: len(texts)]


def put_in_time_order(words: list[Word], span: range) -> None:
    """Nudge times in place, in and beside a span of new words, so that none overlap."""
    for index in range(max(span.start, 1), min(span.stop + 1, len(words))):
        before = words[index - 1]
        word = words[index]
        if (word.start or 0.0) < (before.end or 0.0):
            start = max(word.start or 0.0, before.start or 0.0)
            words[index - 1] = before._replace(end=start)
            words[index] = word._replace(start=start, end=max(word.end or 0.0, start))


def in_time_order(words: list[Word]) -> list[Word]:
    """Nudge times so that no word starts before the one before it ends."""
    ordered: list[Word] = []
    for word in words:
        if word.start is None or word.end is None:
            return words
        before = ordered[-1] if ordered else Word("", 0.0, 0.0)
        start = max(round(word.start, 3), before.start or 0.0)
        if ordered and (before.end or 0.0) > start:
            ordered[-1] = before._replace(end=start)
        ordered.append(word._replace(start=start, end=max(round(word.end, 3), start)))
    return ordered
