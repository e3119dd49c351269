"""The units of translation: the sentences that others get, with very short ones joined."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from core.base.intervals import Intervals, merge_intervals
from core.base.text_files import clean_text
from core.redaction.applying import MUTED
from core.redaction.clocks import Clock, recording_clock, spoken, word_clock
from core.redaction.edit_list import Removals
from core.redaction.public import PublicTranscript, redact
from core.redaction.time_map import TimeMap
from core.transcript import prose
from core.transcript.model import Transcript, Translation, Word

SOUND_MARGIN_S = 0.2  # on each side of a unit, since a word's times may be a little off
_SHORT_SENTENCE_WORDS = 3  # so few give the translator too little to go by
_LONGEST_JOINED_PAUSE_S = 2.0


class Basis(NamedTuple):
    """What a translation of a unit is made from. The fields are those of `Translation`."""

    start: float
    end: float
    source: str
    removed: tuple[str, ...]
    sound: Intervals
    clock: tuple[float, float]

    @property
    def sound_on_recording(self) -> Intervals:
        """The spans of the recording that a translator may hear: nothing cut, muted or beyond."""
        clock = Clock(*self.clock)
        return tuple((clock.of_heard(start), clock.of_heard(end)) for start, end in self.sound)

    def translated(self, language: str, text: str, fault: str = "") -> Translation:
        """Return the translation that has this basis and this text, on one line."""
        return Translation(language, one_line(text), *self, fault=fault)


class Unit(NamedTuple):
    """A run of sentences that is translated as one."""

    span: range  # its words in the whole transcript
    public_span: range  # and in the public one
    basis: Basis
    language: str  # that is spoken in it; empty if it has no speech, as in "[MUSIC]"
    has_corrections: bool  # the user has settled the spelling of a word of it

    @property
    def text(self) -> str:
        """The unit as others get it, without what is cut or muted."""
        return self.basis.source


def one_line(text: str) -> str:
    """Return a text with plain spaces for its line ends. No-break spaces stay."""
    parts = " ".join(clean_text(text).replace("\t", " ").splitlines()).split(" ")
    return " ".join(filter(None, parts)).strip()


def find_units(transcript: Transcript) -> list[Unit]:
    """Divide all of the public words into units. Words with no times have none."""
    if not transcript.timed:
        return []
    public, origins = redact(transcript, keeps_times=True)
    words_clock = word_clock(transcript)
    clock = recording_clock(transcript)
    removals = Removals(transcript)
    audible = TimeMap([*public.media.cuts, *public.media.mutes])

    def find_sound(start: float, end: float) -> Intervals:
        first, last = (max(words_clock.convert(time, clock), 0.0) for time in (start, end))
        parts = audible.kept_within(first, last)
        return merge_intervals([(clock.to_heard(a), clock.to_heard(b)) for a, b in parts], 0.0)

    units = []
    for public_span in _unit_spans(public.words):
        span = range(origins[public_span.start].start, origins[public_span[-1]].stop)
        words = public.words[public_span.start : public_span.stop]
        all_words = transcript.words[span.start : span.stop]
        start, end = _spoken_time(words)
        basis = Basis(
            start=words_clock.to_heard(start),
            end=words_clock.to_heard(end),
            source=one_line(prose.text_of(public, public_span)),
            removed=tuple(word.text for word in all_words if removals.at(word)),
            sound=find_sound(*_with_margins(public, public_span, start, end)),
            clock=(clock.shift, clock.stretch),
        )
        units.append(
            Unit(
                span=span,
                public_span=public_span,
                basis=basis,
                language=_spoken_language(words, transcript.language),
                has_corrections=any(word.spelled for word in _speech(words)),
            )
        )
    return units


def _speech(words: Sequence[Word]) -> list[Word]:
    return [word for word in words if not word.role and any(map(str.isalnum, word.text))]


def _spoken_time(words: Sequence[Word]) -> tuple[float, float]:
    times = list(chain.from_iterable(map(spoken, words)))
    return min(times), max(times)


def _spoken_language(words: Sequence[Word], usual: str) -> str:
    languages = [word.language or usual for word in _speech(words)]
    return max(dict.fromkeys(languages), key=languages.count, default="")


def _with_margins(
    public: PublicTranscript, span: range, start: float, end: float
) -> tuple[float, float]:
    """Widen a unit's time into the pauses beside it, of which it may take half."""
    words = public.words
    before = after = SOUND_MARGIN_S
    if span.start > 0:
        before = min(before, (start - spoken(words[span.start - 1])[1]) / 2)
    if span.stop < len(words):
        after = min(after, (spoken(words[span.stop])[0] - end) / 2)
    return start - max(before, 0.0), end + max(after, 0.0)


def _unit_spans(words: Sequence[Word]) -> Iterator[range]:
    """Yield the units. A short sentence joins the nearer of its neighbours in its paragraph."""
    for paragraph in prose.paragraph_spans(words):
        sentences = list(prose.sentence_spans(words, paragraph))
        joints = {_find_joint(words, sentence, paragraph) for sentence in sentences}
        start = paragraph.start
        for sentence in sentences:
            if sentence.stop not in joints:
                yield range(start, sentence.stop)
                start = sentence.stop


def _find_joint(words: Sequence[Word], sentence: range, paragraph: range) -> int | None:
    """Return the edge at which a sentence joins a neighbour, as the index of the word after it."""
    sentence_words = words[sentence.start : sentence.stop]
    spoken_count = len(_speech(sentence_words))
    # A muted word still counts, or muting it could make the neighbour's translation stale too.
    muted_count = sum(MUTED in word.text for word in sentence_words)
    if not spoken_count or spoken_count + muted_count > _SHORT_SENTENCE_WORDS:
        return None
    pauses = {
        edge: round(spoken(words[edge])[0] - spoken(words[edge - 1])[1], 2)
        for edge in (sentence.stop, sentence.start)
        if paragraph.start < edge < paragraph.stop
    }
    near_edges = [edge for edge, pause in pauses.items() if pause <= _LONGEST_JOINED_PAUSE_S]
    return min(near_edges, key=pauses.__getitem__, default=None)
