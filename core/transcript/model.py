"""A transcript is an immutable tuple of words, from which sentences, capitals and cues follow.

**Words and gaps.** Punctuation is a choice made at each *gap*, the place between one word and the
next. A gap has no object of its own: a `Word` holds the word and also the gap after it, with its
pause, the probability that a sentence ends there, and its mark. So gap `i` lies between `words[i]`
and `words[i + 1]`, and an edit that replaces words must hand the last gap on to whichever word now
stands before it. In Chinese and Japanese, a "word" is a character or two.

**Three layers.** Each word keeps apart

1. what its *source*, a recogniser or an imported file, gave: `text`, the times, `source_mark`;
2. what *punctuation* made of that: `probability`, `mark`, `form`;
3. what the *user* settled: `decided`, `spelled`, `cue_break`.

Punctuating reads the first layer, writes the second and respects the third. So it can run again
with other settings at any time, and loses nothing. Each gap even holds both of its possible marks,
`closing_mark` and `inner_mark`, so that moving the threshold needs no model.

**Nothing else is stored.** A sentence is the run of words up to a mark that ends one. Its opening
capital is added when it is shown (`prose`). Paragraphs and subtitle cues are likewise worked out
from the words. A *span* is a `range` of word indexes.

    text    pause  probability  inner_mark  closing_mark  mark    shown as
    so      0.05   0.01         ","         "."           ","     So,
    why     0.90   0.97         ""          "?"           "?"     why?
    well    0.00   0.02         ""          "."           ""      Well

**Edits copy.** An edit returns a new `Transcript`, which shares every unchanged `Word` object with
the old one. That makes undo cheap (`history`), and lets a view find what changed by identity alone
(`changes`). So code that leaves a word as it is must return that same object.

Field names are also the keys of the stored document, and so never change.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from core.base.intervals import merge_intervals

# The limits of `Tuning`.
MIN_BIAS = 0.01
MAX_BIAS = 100.0
MAX_PAUSE_MS = 10_000

# The values of `Word.role`, for entries that are not speech.
SOUND = "sound"  # such as "[MUSIC]"
TURN = "turn"  # the dash that opens a speaker's turn

# The values of `Word.disfluency`.
FILLER = "filler"  # such as "uh"
STUTTER = "stutter"  # the first "we" of "we we could"

# The values of `Word.cue_break`: what the user wants at this gap in the subtitles.
NEW_CUE = "cue"
NEW_LINE = "line"
SAME_CUE = "join"

# The kinds of an edit of the recording.
CUT = "cut"  # picture and sound are taken out
MUTE = "mute"  # the sound is silenced
HIDE = "hide"  # the picture is blanked; the sound and the words stay
EDIT_KINDS = (CUT, MUTE, HIDE)

# The values of `Translation.fault`.
TRANSLATION_FAULTS = ("loop", "empty", "untranslated", "missing_term")


class Word(NamedTuple):
    """One word and the gap after it. Times are in seconds, and odds are log-odds.

    Programs may give the fields by position, so new ones come last.
    """

    # What the source gave.
    text: str  # without its mark
    start: float | None = None  # either all words have times, in order, or none has
    end: float | None = None
    confidence: float | None = None  # the probability that the word is right
    pause: float | None = None  # the measured silence in the gap; None if unknown
    source_mark: str = ""  # the mark that came with the word
    source_odds: float | None = None  # the recogniser's odds of a sentence end in the gap
    tail: str = ""  # a closing quote or bracket, which follows the mark
    speaker: str = ""
    prosody: tuple[float, ...] = ()  # first and last pitch (semitones), first and last level (dB)
    seam: bool = False  # a chunk boundary: the recogniser did not know what follows
    cue_end: bool = False  # an imported cue ended here
    suspect: bool = False  # recognition failed near here
    # What punctuation made of it.
    form: str = ""  # how it is written inside a sentence, if not as `text`
    probability: float | None = None  # of a sentence end; None if the gap is no candidate
    votes: tuple[tuple[str, float], ...] = ()  # each scorer's name and odds, before score fusion
    inner_mark: str = ""  # the mark if the sentence goes on
    closing_mark: str = "."  # the mark if it ends here
    mark: str = ""  # the mark as it stands: one of those two, or the user's
    paragraph: bool = False  # a paragraph ends with this sentence
    # What the user settled, which punctuating again does not change.
    decided: bool = False  # `mark` is settled
    paragraph_decided: bool = False  # `paragraph` is settled
    spelled: bool = False  # `text` is settled
    exact_case: bool = False  # it gets no capital for opening a sentence
    exact_mark: bool = False  # `mark` is shown as typed, not in the language's own form
    space: str | None = None  # the white space in the gap, if not the usual
    heading: str = ""  # stands before the paragraph that this word opens
    cue_break: str = ""  # NEW_CUE, NEW_LINE or SAME_CUE
    cue_start: float | None = None  # when the cue that this word opens appears
    cue_stop: float | None = None  # when the cue that this word closes disappears
    # More that the source gave.
    alternatives: tuple[str, ...] = ()  # n-best texts, for the run of words that has this same list
    role: str = ""  # SOUND or TURN; empty for speech
    spoken_at: tuple[float, ...] = ()  # its true start and end, if it overlapped another speaker
    speaker_unsure: bool = False  # diarisation is unsure of the turn that this word opens
    source_comma_odds: float | None = None  # the recogniser's odds of a comma in the gap
    language: str = ""  # if not the transcript's
    # What keeps it out of every output. A word that takes its place inherits both.
    cut: bool = False
    muted: bool = False
    # FILLER or STUTTER, as recognised. core.transcript.disfluencies tells whether it still holds.
    disfluency: str = ""
    change: "UnseenChange | None" = None  # of the run of words that this one opens
    kept_scores: "tuple[KeptScore, ...]" = ()  # `probability`, as it was with other settings
    short_cue: "ShortCue | None" = None  # what the subtitle with this word reads instead

    @property
    def is_removed(self) -> bool:
        return self.cut or self.muted


class KeptScore(NamedTuple):
    """A gap's score with settings that the user may come back to. See punctuation.kept_scores."""

    settings: str
    threshold: float
    probability: float | None


class UnseenChange(NamedTuple):
    """A change that the user neither typed nor has looked at. See core.review.unseen."""

    old: tuple[Word, ...]  # the words as the user last saw them
    new: tuple[Word, ...]  # those that took their place


class ShortCue(NamedTuple):
    """The shorter text that the user gave a subtitle. See core.redaction.short_cues."""

    lines: tuple[str, ...]
    basis: str  # a digest of the words that it was written for


class RecordingEdit(NamedTuple):
    """A span of the recording that is cut, muted or hidden. core/redaction explains its clock."""

    kind: str  # one of EDIT_KINDS
    start: float
    end: float


class EditBasis(NamedTuple):
    """The recording that a transcript's edits were made on, and how its words then lay on it."""

    digest: str = ""  # of the recording's first sound packets
    seconds: float = 0.0  # its length; 0 if there was no recording
    shift: float = 0.0  # its times were the source's, times `stretch`, plus `shift`
    stretch: float = 1.0


class Translation(NamedTuple):
    """One sentence in another language. core/translation tells whether it still holds.

    Its times are on the heard clock, so that Shift Times leaves them as they are.
    """

    language: str
    text: str
    # What it was made from.
    start: float
    end: float
    source: str  # the sentence, as others got it then
    removed: tuple[str, ...] = ()  # the sentence's words that were cut or muted already
    sound: tuple[tuple[float, float], ...] = ()  # what could be heard of it
    clock: tuple[float, float] = (0.0, 1.0)  # the shift and stretch of the recording's clock
    # What became of it.
    fault: str = ""  # one of TRANSLATION_FAULTS, if the translator failed here
    checked: bool = False  # the user typed it, or read it and let it stand


class PageReference(NamedTuple):
    """What a page of a deck is known by. See core.slides.page_references."""

    deck: str = ""  # its file's name, without the ending
    number: int = 0  # from 1
    label: str = ""
    title: str = ""
    text: str = ""  # its beginning

    @property
    def slide_key(self) -> tuple[str, str, str]:
        """What the overlays of one slide have in common."""
        return self.deck, self.label, self.title


NO_PAGE = PageReference()


class SlideChoice(NamedTuple):
    """What the user decided about a slide. See core.slides.choosing. Times are before any shift."""

    # Which slide it is.
    start: float
    end: float
    video: EditBasis | None = None  # that showed it then; without one, that is its first sentence
    found_page: PageReference | None = None
    # What was decided. None leaves it as it is found.
    page: PageReference | None = None  # NO_PAGE for the video's own picture
    title: str | None = None
    moved_to: float | None = None
    is_dropped: bool = False

    @property
    def shown_page(self) -> PageReference | None:
        """The page that the user knows it by, if any."""
        page = self.page or self.found_page
        return None if page == NO_PAGE else page


@dataclass(frozen=True)
class Tuning:
    """The user's choices of how sentence ends are found."""

    scorer: str = "auto"  # a name in models.scorers.catalogue; "auto" is score fusion
    candidates: str | None = None  # where one may end: "pauses", "all", or the scorer's default
    pause_ms: int = 300  # the silence that counts as a pause
    bias: float = 1.0  # a factor on the odds of every sentence end


@dataclass(frozen=True)
class Transcript:
    """The words of one talk, with all else that its document holds."""

    words: tuple[Word, ...]
    language: str = "en"
    tuning: Tuning = Tuning()
    threshold: float = 0.5  # the probability above which a sentence ends, before the bias
    recording: Path | None = None
    track: int | None = None  # the sound track that was transcribed, from 1, if there was a choice
    notices: tuple[str, ...] = ()  # warnings for the user
    vote_notices: tuple[str, ...] = ()  # those of the notices that punctuating again replaces
    duration: float | None = None  # of the recording, as decoded
    terms: tuple[str, ...] = ()  # hotwords from the talk's slides
    opening: str = ""  # white space that the user typed before the first word
    shift: float = 0.0  # the words' times are the source's, times `stretch`, plus `shift`
    stretch: float = 1.0
    heard_until: float | None = None  # while recognition is unfinished: how far it has come
    title: str = ""  # if not the file's name
    listened: tuple[tuple[float, float], ...] = ()  # what the user has played, before any shift
    # For each thoroughness of the review: its name, and the three limits of low confidence.
    doubt_limits: tuple[tuple[str, float, float, float], ...] = ()
    more_tracks: tuple[int, ...] = ()  # transcribed together with `track`
    variant: str = ""  # of the language's script, such as zh-TW
    edits: tuple[RecordingEdit, ...] = ()  # in order
    decks: tuple[Path, ...] = ()  # the files of its slides
    sounds: tuple[tuple[float, float], ...] = ()  # loud, without speech, and not yet named
    dropped_chapters: tuple[float, ...] = ()  # the times of suggested chapters that were refused
    edit_basis: EditBasis | None = None  # without one, the edits are on the present recording
    answer_count: int = 0  # how many of the review's questions the user has answered
    translations: tuple[Translation, ...] = ()  # by language, and then in order
    slide_choices: tuple[SlideChoice, ...] = ()  # in order

    @property
    def timed(self) -> bool:
        """Whether the words have times, as those of a plain text do not."""
        return bool(self.words) and self.words[0].start is not None

    @property
    def transcribed_tracks(self) -> tuple[int, ...]:
        """The sound tracks that were transcribed, or none if there was no choice."""
        return (self.track, *self.more_tracks) if self.track else ()

    @property
    def cutoff(self) -> float:
        """The probability above which a sentence ends, once the bias is counted in."""
        odds = self.threshold / (1 - self.threshold) / self.tuning.bias
        return odds / (1 + odds)


def merge_edits(edits: Iterable[RecordingEdit]) -> tuple[RecordingEdit, ...]:
    """Return the edits as a transcript holds them: sorted, and joined where one kind's touch."""
    given = list(edits)
    merged = []
    for kind in EDIT_KINDS:
        spans = [(edit.start, edit.end) for edit in given if edit.kind == kind]
        merged += [
            RecordingEdit(kind, start, end)
            for start, end in merge_intervals(spans, 0.0)
            if start < end
        ]
    return tuple(sorted(merged, key=lambda edit: edit.start))


def without_change_notes(transcript: Transcript) -> Transcript:
    """Return the transcript without its notes of unseen changes, which hold earlier words."""
    if not any(word.change for word in transcript.words):
        return transcript
    words = (word._replace(change=None) if word.change else word for word in transcript.words)
    return replace(transcript, words=tuple(words))


def inherit_removal(word: Word, replaced: Sequence[Word]) -> Word:
    """Return the word, cut or muted if any of those that it stands for was."""
    cut = word.cut or any(old.cut for old in replaced)
    muted = word.muted or any(old.muted for old in replaced)
    return word if (cut, muted) == (word.cut, word.muted) else word._replace(cut=cut, muted=muted)


def crosses_removal_edge(words: Sequence[Word]) -> bool:
    """Tell whether the words are not all removed alike, so that they must not be merged."""
    return len({(word.cut, word.muted) for word in words}) > 1


def share_time(texts: list[str], start: float, end: float) -> list[tuple[float, float]]:
    """Share a stretch of time among words by their length, and return each one's start and end."""
    total_characters = sum(len(text) + 1 for text in texts)
    characters_so_far = 0
    starts = [start]
    for text in texts[:-1]:
        characters_so_far += len(text) + 1
        next_start = round(start + (end - start) * characters_so_far / total_characters, 3)
        starts.append(min(max(next_start, start), end))
    return list(zip(starts, [*starts[1:], end], strict=True))[: len(texts)]


def put_in_time_order(words: list[Word], span: range) -> None:
    """Nudge times in place, in and beside a span of new words, so that none overlap."""
    for index in range(max(span.start, 1), min(span.stop + 1, len(words))):
        previous = words[index - 1]
        word = words[index]
        if (word.start or 0.0) < (previous.end or 0.0):
            start = max(word.start or 0.0, previous.start or 0.0)
            words[index - 1] = previous._replace(end=start)
            words[index] = word._replace(start=start, end=max(word.end or 0.0, start))


def remove_time_overlaps(words: list[Word]) -> list[Word]:
    """Return the words with their times rounded to milliseconds, and nudged so none overlap."""
    ordered: list[Word] = []
    for word in words:
        if word.start is None or word.end is None:
            return words
        previous = ordered[-1] if ordered else Word("", start=0.0, end=0.0)
        start = max(round(word.start, 3), previous.start or 0.0)
        if ordered and (previous.end or 0.0) > start:
            ordered[-1] = previous._replace(end=start)
        ordered.append(word._replace(start=start, end=max(round(word.end, 3), start)))
    return ordered
