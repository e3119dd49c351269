"""The three levels in turn: keywords, patterns over phrases, then verb types."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from models.arrays import Array, Flags, Ints, to_strings
from models.rules.book import read_book
from models.rules.chart import MAX_PHRASE, Chart, Grammar, Phrase, best_cover
from models.rules.contexts import Contexts
from models.rules.verbs import unit_ends
from models.tagger import Tagger

_MAX_PAIR_SPAN = 15  # words between a pair's keywords
_MAX_UNIT = 30  # words searched back for a pattern
_MAX_PART = 200  # words parsed at once
_ADJECTIVE_SIZES = (1, 2)  # characters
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
        self._closers = Contexts(self._book.closers)
        self._joiners = Contexts(self._book.joiners)
        # A pattern such as 太 AP 了 tells that what it encloses is an adjective.
        self._frames = {(p[0], p[2]) for p in self._book.patterns if p[1:2] == ["AP"] and p[2:]}

    def split(self, tokens: Sequence[str], turns: Flags) -> Flags:
        """Whether a unit ends after each token."""
        words, tags, last_tokens = self._words(tokens, turns)
        turn_cuts = {0, len(words), *(np.flatnonzero(turns[last_tokens]) + 1).tolist()}
        cuts = turn_cuts | set(self._by_keywords(words))
        for start, end in pairwise(sorted(cuts)):
            for first in range(start, end, _MAX_PART):  # bounds the chart's memory
                span = slice(first, min(first + _MAX_PART, end))
                cuts.update(first + cut for cut in self._by_phrases(words[span], tags[span]))
        names = [
            (word, tag, self._book.verbs.get(word, "V1") if tag == "VERB" else tag)
            for word, tag in zip(words, tags, strict=True)
        ]
        cuts.update(self._closers.gaps_in(names))
        cuts.update(self._after_replies(words, tags, cuts))
        cuts -= set(self._joiners.gaps_in(names)) - turn_cuts
        ends = np.zeros(len(tokens), bool)
        ends[last_tokens[[cut - 1 for cut in cuts if cut]]] = True
        return ends

    def _words(self, tokens: Sequence[str], turns: Flags) -> tuple[Sequence[str], list[str], Ints]:
        """The words, their parts of speech, and the last token of each."""
        ends, adjective_ends = self._word_ends(tokens), set[int]()
        for at, size in product(range(len(tokens)), _ADJECTIVE_SIZES):
            last = at + size
            if (tokens[at], "".join(tokens[last + 1 : last + 2])) in self._frames:
                ends[at:last] = False
                ends[[at - 1, at, last, last + 1]] = True
                adjective_ends.add(last)
        tagged, names = self._tagger.tag(tokens, ends | turns), self._tagger.tag_names
        tags = [
            "ADJ" if last in adjective_ends else self._tag(word, names[tag])
            for word, tag, last in zip(tagged.words, tagged.tags, tagged.last_tokens, strict=True)
        ]
        return tagged.words, tags, tagged.last_tokens

    def _tag(self, word: str, guess: str) -> str:
        by_letters = "NUM" if not word.strip(_NUMERALS) else "X" if word.isascii() else guess
        return self._book.tags.get(word, by_letters)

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
