"""The cues of a transcript, kept up to date as it is edited.

The words are first split into *stretches*, at gaps where a cue must end anyway, such as a long
silence or a change of speaker. Each stretch is broken into cues alone. So after an edit, only the
stretches near it are searched again. An *aside* is a stretch said during another speaker's turn.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from core.base.errors import InputError
from core.subtitles.break_costs import binds_to_next_word, break_cost
from core.subtitles.line_breaking import LayoutWord, find_best_breaks
from core.subtitles.rules import Cue, CueRules, measure_text_width
from core.subtitles.timing import UntimedCue, time_cues
from core.transcript.changes import count_common_ends
from core.transcript.model import NEW_CUE, SAME_CUE, SOUND, TURN, Transcript, Word
from core.transcript.phrases import find_phrase_ends
from core.transcript.prose import render_words, space_between, speaker_label
from models.text import ends_sentence, is_unspaced

LONG_SILENCE_MS = 2000  # ends a stretch
_LONG_HESITATION_MS = 5000  # the same, after a word such as "the"
# Two sentences that are both this long gain nothing by sharing a cue.
_LONG_SENTENCE_WORDS = 7
_LONG_SENTENCE_CHARACTERS = 16  # in Chinese and Japanese, where each character is a word
_EDIT_REACH_WORDS = _LONG_SENTENCE_CHARACTERS  # an edit may move the edge of a stretch so far off


class _Stretch(NamedTuple):
    """The untimed cues of a stretch. They hold no word indexes, so they outlast edits elsewhere."""

    word_count: int
    cues: list[UntimedCue]


def make_cues(transcript: Transcript, rules: CueRules, with_names: bool = True) -> list[Cue]:
    """Return the subtitles of all of these words, whether or not any are cut."""
    return CueSheet(rules, with_names).cues(transcript)


class CueSheet:
    """This makes cues, and reuses the work that it did for the transcript that it last saw."""

    def __init__(self, rules: CueRules, with_names: bool = True) -> None:
        self.rules = rules
        self._with_names = with_names
        self._transcript = Transcript(())
        self._aside_starts: list[float] = []  # in seconds, in order
        self._stretches: list[_Stretch] = []

    @property
    def limits(self) -> CueRules:
        """The rules as they hold in the language of the last transcript."""
        return self.rules.for_language(self._transcript.language)

    def cues(self, transcript: Transcript) -> list[Cue]:
        """Return the cues of a transcript, or raise InputError if its words have no times."""
        words = transcript.words
        if words and not transcript.timed:
            raise InputError("these words have no timings, so they cannot become subtitles")
        aside_starts = sorted(
            word.spoken_at[0]
            for index, word in enumerate(words)
            if word.spoken_at and (index == 0 or _starts_stretch(words, index))
        )
        old = self._transcript
        changed = range(len(old.words))
        if aside_starts == self._aside_starts and transcript.language == old.language:
            same_at_start, same_at_end = count_common_ends(old.words, words)
            changed = range(same_at_start, len(old.words) - same_at_end)
        self._transcript = transcript
        self._aside_starts = aside_starts
        self._redo_stretches(changed, growth=len(words) - len(old.words))
        return time_cues([cue for stretch in self._stretches for cue in stretch.cues], self.limits)

    def _redo_stretches(self, changed: range, growth: int) -> None:
        """Replace the stretches around a span of old words, which now has `growth` words more."""
        words = self._transcript.words
        old_edges = [0, *accumulate(stretch.word_count for stretch in self._stretches)]
        first_stale = max(bisect_left(old_edges, changed.start - _EDIT_REACH_WORDS) - 1, 0)
        stale_stop = bisect_left(old_edges, changed.stop + _EDIT_REACH_WORDS + 1)
        stale_stop = min(stale_stop, len(self._stretches))
        start = old_edges[first_stale]
        stop = old_edges[stale_stop] + growth
        inner_edges = [index for index in range(start + 1, stop) if _starts_stretch(words, index)]
        spans = [range(*edges) for edges in pairwise([start, *inner_edges, stop])]
        self._stretches[first_stale:stale_stop] = [
            _Stretch(len(span), self._break_stretch(span)) for span in spans if span
        ]

    def _break_stretch(self, span: range) -> list[UntimedCue]:
        words = self._transcript.words
        items = list(self._make_items(span))
        is_aside = bool(words[span.start].spoken_at)
        if span.stop < len(words) and not is_aside:
            next_start_ms = _to_ms(words[span.stop].start)
        else:
            next_start_ms = items[-1].end_ms + LONG_SILENCE_MS
        rules = replace(self.limits, lines=1) if is_aside else self.limits
        return [
            self._make_untimed_cue(span, items, line_edges, is_aside)
            for line_edges in find_best_breaks(items, next_start_ms, rules)
        ]

    def _make_items(self, span: range) -> Iterator[LayoutWord]:
        """Yield each word of a stretch as the search for breaks sees it."""
        transcript = self._transcript
        words = transcript.words
        texts = render_words(transcript, span.start, span.stop)
        ends_phrase = find_phrase_ends(texts, transcript.language, bool(transcript.variant))
        for index, text, next_text, is_phrase_end in zip(
            span, texts, [*texts[1:], ""], ends_phrase, strict=True
        ):
            word = words[index]
            following = words[min(index + 1, len(words) - 1)]
            start, end = word.spoken_at or (word.start or 0.0, word.end or 0.0)
            asides_before_word = bisect_left(self._aside_starts, start)
            asides_before_next = bisect_left(self._aside_starts, max(following.start or 0.0, end))
            has_space = bool(space_between(word, text, next_text))
            yield LayoutWord(
                text=speaker_label(words, index) + text if self._with_names else text,
                space=" " if has_space else "",
                start_ms=_to_ms(start),
                end_ms=_to_ms(end),
                break_cost=break_cost(
                    word, following, transcript.language, is_phrase_end or has_space
                ),
                ends_sentence=ends_sentence(word.mark),
                held=word.cue_break or (SAME_CUE if word.role == TURN else ""),
                leaves_a_line=asides_before_next > asides_before_word,
            )

    def _make_untimed_cue(
        self,
        stretch: range,
        items: Sequence[LayoutWord],
        line_edges: tuple[int, ...],
        is_aside: bool,
    ) -> UntimedCue:
        """Return the cue whose lines lie between these edges, which count from the stretch."""
        words = self._transcript.words
        lines = tuple(
            "".join(item.text + item.space for item in items[start:stop]).rstrip()
            for start, stop in pairwise(line_edges)
        )
        span = stretch[line_edges[0] : line_edges[-1]]
        first = words[span[0]]
        last = words[span[-1]]
        if first.short_cue:
            label = speaker_label(words, span.start) if self._with_names else ""
            lines = (label + first.short_cue.lines[0], *first.short_cue.lines[1:])
        reading_s = sum(map(measure_text_width, lines)) / self.limits.characters_per_second
        return UntimedCue(
            start_ms=items[line_edges[0]].start_ms,
            end_ms=items[line_edges[-1] - 1].end_ms,
            lines=lines,
            size=len(span),
            speaker=first.speaker,
            reading_ms=max(math.ceil(1000 * reading_s), round(1000 * self.rules.min_seconds)),
            set_start_ms=None if first.cue_start is None else _to_ms(first.cue_start),
            set_end_ms=None if last.cue_stop is None else _to_ms(last.cue_stop),
            is_set=_is_set_by_user(words, span),
            is_aside=is_aside,
            is_shortened=bool(first.short_cue),
        )


def _is_set_by_user(words: Sequence[Word], span: range) -> bool:
    """Tell whether the user set this cue's times or breaks. One edge may be a neighbour's."""
    if words[span[0]].cue_start is not None or words[span[-1]].cue_stop is not None:
        return True
    if len(span) > 1:
        return any(word.cue_break for word in words[span.start : span.stop - 1])
    has_set_start = span.start == 0 or bool(words[span.start - 1].cue_break)
    return has_set_start and bool(words[span.start].cue_break)


def _starts_stretch(words: Sequence[Word], index: int) -> bool:
    """Tell whether a cue must end before this word, which is not the first."""
    previous = words[index - 1]
    word = words[index]
    if bool(previous.spoken_at) != bool(word.spoken_at):  # an aside begins or ends
        return True
    if previous.cue_break:
        return previous.cue_break == NEW_CUE
    if previous.role == TURN:  # the dash stays with the words that it opens
        return False
    if ends_sentence(previous.mark) and _is_between_long_sentences(words, index):
        return True
    if word.spoken_at:
        silence_ms = _to_ms(word.spoken_at[0]) - _to_ms(previous.spoken_at[1])
    else:
        silence_ms = _to_ms(word.start) - _to_ms(previous.end)
    return (
        silence_ms >= (_LONG_HESITATION_MS if binds_to_next_word(previous) else LONG_SILENCE_MS)
        or word.speaker != previous.speaker
        or word.role == TURN
        or (previous.cue_end and SOUND in (previous.role, word.role))
    )


def _is_between_long_sentences(words: Sequence[Word], index: int) -> bool:
    """Tell whether no other sentence ends near the one that ends before this word."""
    has_no_spaces = is_unspaced(words[index - 1].text[-1])
    reach = _LONG_SENTENCE_CHARACTERS if has_no_spaces else _LONG_SENTENCE_WORDS
    nearby = (*words[max(index - reach, 0) : index - 1], *words[index : index + reach - 1])
    return not any(ends_sentence(word.mark) for word in nearby)


def _to_ms(seconds: float | None) -> int:
    return round(1000 * (seconds or 0))
