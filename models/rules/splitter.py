"""The three levels in turn: keywords, patterns over phrases, then verb types."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from models.arrays import Array, Flags, to_strings
from models.rules.book import read_book
from models.rules.chart import MAX_PHRASE, Chart, Grammar, Phrase, best_cover
from models.rules.verbs import unit_ends
from models.tagger import Tagger

_MAX_PAIR_SPAN, _MAX_UNIT, _MAX_PART = 15, 30, 200  # words
_LEANING = ("DE", "ADP", "ADV", "AUX", "SCONJ", "CCONJ", "DET")
_NEVER_JOINED = ("PART", "PRON", "DE", "CLF", "ADP")
_COUNTED = ("个", "家", "间", "张", "位")
_NUMERALS = "0123456789零一二两三四五六七八九十百千万几"


class Splitter:
    def __init__(self, arrays: Mapping[str, Array], folder: Path, tagger: Tagger) -> None:
        self._grammar = Grammar(to_strings(arrays["rules"]))
        self._book = read_book(folder)
        self._tagger = tagger
        self._longest = max(map(len, self._book.tags))

    def split(self, tokens: Sequence[str], turns: Flags) -> Flags:
        """Whether a unit ends after each token."""
        tagged = self._tagger.tag(tokens, self._word_ends(tokens) | turns)
        words, names = tagged.words, self._tagger.tag_names
        tags = [self._tag(word, names[tag]) for word, tag in zip(words, tagged.tags, strict=True)]
        cuts = {0, len(words), *(np.flatnonzero(turns[tagged.last_tokens]) + 1).tolist()}
        cuts.update(self._by_keywords(words))
        for start, end in pairwise(sorted(cuts)):
            for first in range(start, end, _MAX_PART):  # bounds the chart's memory
                span = slice(first, min(first + _MAX_PART, end))
                cuts.update(first + cut for cut in self._by_phrases(words[span], tags[span]))
        pairs = enumerate(zip(words, tags[1:], strict=False), 1)
        cuts.update(at for at, pair in pairs if pair in self._book.closers)
        cuts.update(self._after_replies(words, tags, cuts))
        ends = np.zeros(len(tokens), bool)
        ends[tagged.last_tokens[[cut - 1 for cut in cuts if cut]]] = True
        return ends

    def _tag(self, word: str, guess: str) -> str:
        return self._book.tags.get(word, "NUM" if not word.strip(_NUMERALS) else guess)

    def _word_ends(self, tokens: Sequence[str]) -> Flags:
        """The segmenter's words, overruled by the longest dictionary word at each place."""
        ends, start = self._tagger.word_ends(tokens), 0
        while start < len(tokens):
            sizes = range(min(self._longest, len(tokens) - start), 1, -1)
            size = next(
                (n for n in sizes if "".join(tokens[start : start + n]) in self._book.tags), 1
            )
            kinds = [self._book.tags.get(token) for token in tokens[max(start - 1, 0) : start + 2]]
            is_graded = ("ADV", "ADJ") in pairwise(kinds)  # 太远 is two words
            if size > 1 or is_graded or self._book.tags.get(tokens[start]) in _NEVER_JOINED:
                ends[start : start + size] = False
                ends[[start - 1, start + size - 1]] = True
            start += size
        return ends

    def _by_keywords(self, words: Sequence[str]) -> Iterator[int]:
        opened: dict[int, int] = {}
        for index, word in enumerate(words):
            for number, (firsts, seconds) in enumerate(self._book.pairs):
                if word in seconds and index - opened.pop(number, -_MAX_PAIR_SPAN) < _MAX_PAIR_SPAN:
                    # A conjunction such as 所以 opens the second unit instead.
                    yield index if self._book.tags.get(word) == "CCONJ" else index + 1
                elif word in firsts:
                    opened[number] = index
            if word in self._book.keywords:
                opened.clear()
                yield index + 1

    def _after_replies(
        self, words: Sequence[str], tags: Sequence[str], cuts: Collection[int]
    ) -> list[int]:
        found: list[int] = []
        for at, word in enumerate(words[:-1]):
            opens = at in cuts or found[-1:] == [at]
            goes_on = tags[at + 1] in ("PART", "ASPECT", "DE") or words[at + 1] == word
            if opens and word in self._book.replies and not goes_on:
                found.append(at + 1)
        return found

    def _by_phrases(self, words: Sequence[str], tags: Sequence[str]) -> Iterator[int]:
        chart = self._grammar.chart(tags)
        rest = at = 0
        while at <= len(words):
            matches = (_match(pattern, words, chart, at) for pattern in self._book.patterns)
            end = max(matches, default=0)
            if end or at == len(words):
                yield from self._by_verbs(words, tags, chart, range(rest, at))
                while 0 < end < len(tags) and tags[end] in ("PART", "ASPECT"):
                    end += 1
                if end and tags[at] != "ADV" and self._may_end(words, at):  # not after its subject
                    yield at
                if 0 < end < len(tags) and tags[end] != "DE":
                    yield end
                rest = end
            at = end or at + 1

    def _by_verbs(
        self, words: Sequence[str], tags: Sequence[str], chart: Chart, span: range
    ) -> Iterator[int]:
        """A verb keeps its object, and all else up to a word that can open the next unit."""
        start, openers = span.start, self._book.openers
        for at in span[1:-1]:
            if (not openers or words[at] in openers) and self._may_end(words, at):
                phrases = best_cover(chart, max(start, at - _MAX_UNIT), at)
                if any(unit_ends([self._label(phrase, words, tags) for phrase in phrases])):
                    yield (start := at)

    def _may_end(self, words: Sequence[str], at: int) -> bool:
        """Not after a word that leans on what follows."""
        before, book = words[at - 1] if at else "", self._book
        if at > 1 and book.tags.get(before) in ("ASPECT", "PRON"):
            kind = book.verbs.get(words[at - 2], "")
            # "Tell me" and "ask you" wait for more, as does "look up for a moment".
            return kind not in ("V2", "Vj") and (kind != "V1" or before != "一下")
        needs_object = book.verbs.get(before, "V0") != "V0"
        return not (needs_object or book.tags.get(before) in _LEANING or before in _COUNTED)

    def _label(self, phrase: Phrase, words: Sequence[str], tags: Sequence[str]) -> str:
        if phrase.label != "VP":
            return phrase.label
        verbs = [words[i] for i in range(phrase.start, phrase.end) if tags[i] == "VERB"]
        return self._book.verbs.get(verbs[-1], "V1") if verbs else "V1"


def _match(pattern: Sequence[str], words: Sequence[str], chart: Chart, start: int) -> int:
    """Where the longest match from `start` ends; 0 if there is none."""
    reached = {start}
    for symbol in pattern:
        reached = {
            end
            for at in reached
            for end in range(at + 1, min(at + MAX_PHRASE, len(words)) + 1)
            if symbol in chart[at, end] or symbol == "".join(words[at:end])
        }
    return max(reached, default=0)
