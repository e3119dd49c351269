"""The cues of a transcript. After an edit, only the stretches near it are worked out again."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from core.base.errors import InputError
from core.subtitles.break_costs import break_cost, leans_forward
from core.subtitles.line_breaking import Item, best_breaks
from core.subtitles.rules import Cue, CueRules, width
from core.subtitles.timing import Spoken, shown
from core.transcript.changes import common_edges
from core.transcript.model import NEW_CUE, SAME_CUE, SOUND, TURN, Transcript, Word
from core.transcript.phrases import phrase_ends
from core.transcript.prose import space_between, speaker_label, written
from models.text import ends_sentence, is_unspaced

LONG_SILENCE_MS = 2000  # ends a stretch
_HESITATION_MS = 5000  # the same, after a word such as "the"
# Two sentences of so many words, or Chinese and Japanese characters, gain nothing by sharing a cue.
_LONG_SENTENCE = 7  # words on both sides, at whose end the search may split
_LONG_IN_CHARACTERS = 16  # the same, in scripts without spaces


def _ms(seconds: float | None) -> int:
    return round(1000 * (seconds or 0))


def _starts_stretch(words: Sequence[Word], index: int) -> bool:
    before, word = words[index - 1], words[index]
    if bool(before.spoken_at) != bool(word.spoken_at):
        return True
    if before.cue_break:
        return before.cue_break == NEW_CUE
    if before.role == TURN:
        return False
    if ends_sentence(before.mark):
        reach = _LONG_IN_CHARACTERS if is_unspaced(before.text[-1]) else _LONG_SENTENCE
        around = (*words[max(index - reach, 0) : index - 1], *words[index : index + reach - 1])
        if not any(ends_sentence(other.mark) for other in around):
            return True
    start, end = (
        (word.spoken_at[0], before.spoken_at[1]) if word.spoken_at else (word.start, before.end)
    )
    return (
        _ms(start) - _ms(end) >= (_HESITATION_MS if leans_forward(before) else LONG_SILENCE_MS)
        or word.speaker != before.speaker
        or word.role == TURN
        or (before.cue_end and SOUND in (before.role, word.role))
    )


class CueSheet:
    def __init__(self, rules: CueRules, with_names: bool = True) -> None:
        self.rules, self._with_names = rules, with_names
        self._transcript = Transcript(())
        self._asides: list[float] = []
        self._stretches: list[tuple[int, list[Spoken]]] = []  # each with its number of words

    def cues(self, transcript: Transcript) -> list[Cue]:
        words, old = transcript.words, self._transcript
        if words and not transcript.timed:
            raise InputError("these words have no timings, so they cannot become subtitles")
        asides = sorted(
            word.spoken_at[0]
            for index, word in enumerate(words)
            if word.spoken_at and (not index or _starts_stretch(words, index))
        )
        head, tail = common_edges(old.words, words)
        if (asides, transcript.language) != (self._asides, old.language):
            head = tail = 0
        self._transcript, self._asides = transcript, asides
        edges = [0, *accumulate(size for size, _ in self._stretches)]
        first = max(bisect_left(edges, head - _LONG_IN_CHARACTERS) - 1, 0)
        last = min(
            bisect_left(edges, len(old.words) - tail + _LONG_IN_CHARACTERS + 1), len(edges) - 1
        )
        start, stop = edges[first], edges[last] + len(words) - len(old.words)
        cuts = [index for index in range(start + 1, stop) if _starts_stretch(words, index)]
        self._stretches[first:last] = [
            (b - a, list(self._spoken(range(a, b))))
            for a, b in pairwise([start, *cuts, stop])
            if a < b
        ]
        return shown([cue for _, cues in self._stretches for cue in cues], self.rules)

    def _items(self, span: range) -> Iterator[Item]:
        words, language = self._transcript.words, self._transcript.language
        texts = [*written(self._transcript, span.start, span.stop), ""]
        ends = phrase_ends(texts[:-1], language, bool(self._transcript.variant))
        for index, text, after, ends_phrase in zip(span, texts, texts[1:], ends, strict=False):
            word, following = words[index], words[min(index + 1, len(words) - 1)]
            start, end = word.spoken_at or (word.start or 0.0, word.end or 0.0)
            until = max(following.start or 0.0, end)
            space = space_between(word, text, after)
            yield Item(
                speaker_label(words, index) * self._with_names + text,
                " " if space else "",
                _ms(start),
                _ms(end),
                break_cost(word, following, language, ends_phrase or bool(space)),
                ends_sentence(word.mark),
                word.cue_break or (SAME_CUE if word.role == TURN else ""),
                bisect_left(self._asides, until) > bisect_left(self._asides, start),
            )

    def _spoken(self, span: range) -> Iterator[Spoken]:
        words, rules, items = self._transcript.words, self.rules, list(self._items(span))
        is_aside = bool(words[span.start].spoken_at)
        is_followed = span.stop < len(words) and not is_aside
        next_ms = _ms(words[span.stop].start) if is_followed else items[-1].end_ms + LONG_SILENCE_MS
        for edges in best_breaks(items, next_ms, replace(rules, lines=1) if is_aside else rules):
            lines = tuple(
                "".join(item.text + item.space for item in items[a:b]).rstrip()
                for a, b in pairwise(edges)
            )
            start, stop = span.start + edges[0], span.start + edges[-1]
            first, last = words[start], words[stop - 1]
            reading_s = sum(map(width, lines)) / rules.characters_per_second
            breaks = [word.cue_break for word in words[start : stop - 1]]
            is_alone = not breaks and last.cue_break and (not start or words[start - 1].cue_break)
            yield Spoken(
                items[edges[0]].start_ms,
                items[edges[-1] - 1].end_ms,
                lines,
                stop - start,
                first.speaker,
                max(math.ceil(1000 * reading_s), round(1000 * rules.min_seconds)),
                None if first.cue_start is None else _ms(first.cue_start),
                None if last.cue_stop is None else _ms(last.cue_stop),
                bool(any(breaks) or is_alone or (first.cue_start, last.cue_stop) != (None, None)),
                is_aside,
            )


def make_cues(transcript: Transcript, rules: CueRules, with_names: bool = True) -> list[Cue]:
    """Return the subtitles of all of these words, whether or not any are cut."""
    return CueSheet(rules, with_names).cues(transcript)
