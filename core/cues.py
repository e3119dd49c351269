"""Cue and line breaks, chosen together by one optimisation for each stretch of speech."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from core.cue_breaks import break_cost
from core.cue_rules import Cue, CueRules, width
from core.errors import InputError
from core.prose import speaker_label, written
from core.transcript import Transcript
from models.text import ends_sentence, join_words, needs_space

LONG_SILENCE_MS = 2000
_LINGER_MS, _MAX_LINGER_MS, _MAX_DELAY_MS = 300, 1500, 300
_CUE_COST, _LINE_COST, _LINE_BREAK_SHARE, _IMBALANCE_COST = 5.0, 1.0, 0.6, 5.0
_TOO_BRIEF_COST, _TOO_FAST_COST, _BURIED_END_COST = 40.0, 5.0, 4.0


class _Item(NamedTuple):
    text: str
    start_ms: int
    end_ms: int
    break_cost: float
    ends_sentence: bool


def make_cues(transcript: Transcript, rules: CueRules) -> list[Cue]:
    words = transcript.words
    if words and not transcript.timed:
        raise InputError("these words have no timings, so they cannot become subtitles")
    items = [
        _Item(
            speaker_label(words, index) + text,
            round(1000 * (word.start or 0)),
            round(1000 * (word.end or 0)),
            break_cost(word, following, transcript.language),
            ends_sentence(word.mark),
        )
        for index, (text, word, following) in enumerate(
            zip(written(transcript), words, [*words[1:], *words[-1:]], strict=True)
        )
    ]
    cuts = [
        index
        for index in range(1, len(items))
        if items[index].start_ms - items[index - 1].end_ms >= LONG_SILENCE_MS
        or words[index].speaker != words[index - 1].speaker
    ]
    cues = []
    for start, stop in pairwise([0, *cuts, len(items)] if items else []):
        next_ms = items[stop].start_ms if stop < len(items) else items[-1].end_ms + LONG_SILENCE_MS
        for edges in _best_breaks(tuple(items[start:stop]), next_ms, rules):
            span = range(start + edges[0], start + edges[-1])
            lines = tuple(
                join_words(item.text for item in items[start + a : start + b])
                for a, b in pairwise(edges)
            )
            first, last = items[span[0]], items[span[-1]]
            cues.append(Cue(first.start_ms, last.end_ms, lines, span, words[span[0]].speaker))
    return list(_timed(cues, rules))


class _Lines:
    """The widths of a stretch's words, and the best way to set a run of them in lines."""

    def __init__(self, items: Sequence[_Item], rules: CueRules) -> None:
        self._items, self._limit = items, rules.line_length
        self._rest = lru_cache(maxsize=1024)(self.best)
        self._spaces = [int(needs_space(a.text, b.text)) for a, b in pairwise(items)] + [0]
        self._edges = [
            0,
            *accumulate(width(i.text) + s for i, s in zip(items, self._spaces, strict=True)),
        ]

    def width(self, start: int, stop: int) -> int:
        return self._edges[stop] - self._edges[start] - self._spaces[stop - 1]

    def best(self, start: int, stop: int, lines: int) -> tuple[float, tuple[int, ...]]:
        """The cost, and where each line ends."""
        whole = self.width(start, stop)
        if whole <= self._limit or stop - start == 1:
            return 0.0, (stop,)
        best: tuple[float, tuple[int, ...]] = (math.inf, ())
        for cut in range(start + 1, stop if lines > 1 else 0):
            first = self.width(start, cut)
            if first > self._limit and cut > start + 1:
                break
            if whole - first > (lines - 1) * (self._limit + 1):
                continue
            cost, ends = self._rest(cut, stop, lines - 1)
            if ends:
                imbalance = (first - (whole - first) / len(ends)) / self._limit
                cost += _LINE_COST + _IMBALANCE_COST * imbalance**2
                best = min(
                    best, (cost + _LINE_BREAK_SHARE * self._items[cut - 1].break_cost, (cut, *ends))
                )
        return best


@lru_cache(maxsize=2048)  # after an edit, only its own stretch is worked out again
def _best_breaks(items: tuple[_Item, ...], next_ms: int, rules: CueRules) -> list[tuple[int, ...]]:
    """For each cue, the edges of its lines."""
    lines = _Lines(items, rules)
    room, longest_ms = rules.lines * (rules.line_length + 1), 1000 * rules.max_seconds
    best: list[tuple[float, tuple[int, ...]]] = [(0.0, ())]
    for stop, last in enumerate(items, 1):
        free_until = (items[stop].start_ms if stop < len(items) else next_ms) - rules.gap_ms
        free_until = min(free_until, last.end_ms + _MAX_LINGER_MS)
        choice: tuple[float, tuple[int, ...]] = (math.inf, ())
        buried = 0.0
        for start in range(stop - 1, -1, -1):
            first, characters = items[start], lines.width(start, stop)
            if start < stop - 1:
                if characters > room or last.end_ms - first.start_ms > longest_ms:
                    break
                # Two whole sentences may share a cue; one and a bit should not.
                buried += (
                    first.ends_sentence * _BURIED_END_COST * (1 if last.ends_sentence else 2.5)
                )
            seconds = max(min(free_until - first.start_ms, longest_ms), 1) / 1000
            haste = characters / seconds / rules.characters_per_second - 1
            cost = best[start][0] + _CUE_COST + last.break_cost + buried
            cost += _TOO_BRIEF_COST * (seconds < rules.min_seconds)
            cost += _TOO_FAST_COST * (1 + 4 * min(haste, 2)) * (haste > 0)
            if cost < choice[0]:
                extra, ends = lines.best(start, stop, rules.lines)
                choice = min(choice, (cost + extra, (start, *ends)))
        best.append(choice)
    cues, stop = [], len(items)
    while stop:
        cues.append(best[stop][1])
        stop = cues[-1][0]
    return cues[::-1]


def _timed(cues: list[Cue], rules: CueRules) -> Iterator[Cue]:
    """Let cues linger into silence, or hold up the next a moment, until they can be read."""
    shortest, longest = round(1000 * rules.min_seconds), round(1000 * rules.max_seconds)
    needs = [
        max(math.ceil(1000 * sum(map(width, cue.lines)) / rules.characters_per_second), shortest)
        for cue in cues
    ]
    # The latest that each cue can start and still be read, given those after it.
    latest = [math.inf] * (len(cues) + 1)
    for index in reversed(range(len(cues))):
        cue = cues[index]
        until = min(latest[index + 1] - rules.gap_ms, cue.end_ms + _MAX_LINGER_MS)
        latest[index] = min(max(until - needs[index], cue.start_ms), cue.start_ms + _MAX_DELAY_MS)
    free_from = 0
    for index, cue in enumerate(cues):
        start = max(cue.start_ms, free_from)
        spoken_next = cues[index + 1].start_ms if index + 1 < len(cues) else math.inf
        natural = min(cue.end_ms + _LINGER_MS, spoken_next - rules.gap_ms)
        needed = min(
            start + needs[index], latest[index + 1] - rules.gap_ms, cue.end_ms + _MAX_LINGER_MS
        )
        end = int(min(max(natural, needed, start + 1), start + longest))
        free_from = end + rules.gap_ms
        yield Cue(start, end, cue.lines, cue.words, cue.speaker)
