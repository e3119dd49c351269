"""Splitting a Chinese utterance into split units: simple sentences and fixed expressions.

Zong and Ren (2003), "Chinese Utterance Segmentation in Spoken Language Translation".

The paper's three methods run in turn, each on the stretches that the one before left whole:
keyword detection, pattern matching over phrases, and syntactic analysis by verb type. Rules on a
gap's context and on short replies then add and remove boundaries.

A *boundary* is given as the number of words before it. The parts of speech are those of Universal
Dependencies, with DE for 的, ASPECT for aspect particles such as 了, and CLF for classifiers. A
verb's type tells what it takes: V0 no object, V1 at most one, V2 two, and Vj a noun that is also
the agent of the next verb.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from models.arrays import Array, Flags, Ints, decode_strings
from models.scorers.chinese_rules.chart_parser import (
    MAX_PHRASE_WORDS,
    Chart,
    Grammar,
    Phrase,
    best_cover,
)
from models.scorers.chinese_rules.context_rules import ContextRules
from models.scorers.chinese_rules.rule_book import read_rule_book
from models.scorers.chinese_rules.verb_types import find_unit_ends
from models.scorers.tagger import Tagger

_MAX_PAIR_DISTANCE = 15  # in words, between the two keywords of a pair
_MAX_UNIT_WORDS = 30  # so far back from a gap, a complete verb is looked for
_MAX_PARSED_WORDS = 200  # parsed at once, which bounds the chart's memory
_ADJECTIVE_LENGTHS = (1, 2)  # in characters
_DEFAULT_VERB_TYPE = "V1"
_TAGS_NEEDING_MORE = ("DE", "ADP", "ADV", "AUX", "SCONJ", "CCONJ", "DET")  # these end no unit
_STANDALONE_TAGS = ("PART", "PRON", "DE", "CLF", "ADP")  # never joined to a neighbouring character
_PARTICLE_TAGS = ("PART", "ASPECT")
_CLASSIFIERS_NEEDING_NOUN = ("个", "家", "间", "张", "位")
_NUMERALS = "0123456789零一二两三四五六七八九十百千万几"


class UtteranceSplitter:
    """Splits utterances by the grammar in `arrays` and the rule files in `folder`."""

    def __init__(self, arrays: Mapping[str, Array], folder: Path, tagger: Tagger) -> None:
        self._grammar = Grammar(decode_strings(arrays["rules"]))
        self._book = read_rule_book(folder)
        self._tagger = tagger
        self._max_word_length = max(len(word) for word in self._book.tags)
        self._boundary_rules = ContextRules(self._book.boundary_contexts)
        self._no_boundary_rules = ContextRules(self._book.no_boundary_contexts)
        # A pattern such as 太 AP 了 tells that what it encloses is an adjective.
        self._adjective_frames = {
            (pattern[0], pattern[2])
            for pattern in self._book.patterns
            if len(pattern) > 2 and pattern[1] == "AP"
        }

    def split(self, tokens: Sequence[str], turns: Flags) -> Flags:
        """Tell whether a unit ends after each token. One always does where `turns` is set."""
        words, tags, last_tokens = self._segment_and_tag(tokens, turns)
        turn_boundaries = {0, len(words), *(np.flatnonzero(turns[last_tokens]) + 1).tolist()}
        boundaries = turn_boundaries | set(self._split_by_keywords(words))
        for start, end in pairwise(sorted(boundaries)):
            for first in range(start, end, _MAX_PARSED_WORDS):
                span = slice(first, min(first + _MAX_PARSED_WORDS, end))
                found = self._split_by_patterns(words[span], tags[span])
                boundaries.update(first + boundary for boundary in found)
        word_symbols = [
            (word, tag, self._verb_type(word) if tag == "VERB" else tag)
            for word, tag in zip(words, tags, strict=True)
        ]
        boundaries.update(self._boundary_rules.find_gaps(word_symbols))
        boundaries.update(self._split_after_replies(words, tags, boundaries))
        boundaries -= set(self._no_boundary_rules.find_gaps(word_symbols)) - turn_boundaries
        last_words = [boundary - 1 for boundary in boundaries if boundary > 0]
        ends = np.zeros(len(tokens), bool)
        ends[last_tokens[last_words]] = True
        return ends

    def _verb_type(self, verb: str) -> str:
        return self._book.verbs.get(verb, _DEFAULT_VERB_TYPE)

    def _segment_and_tag(
        self, tokens: Sequence[str], turns: Flags
    ) -> tuple[Sequence[str], list[str], Ints]:
        """Return the words, their parts of speech, and the index of each word's last token."""
        word_ends = self._find_word_ends(tokens)
        adjective_ends = set[int]()
        for opening, length in product(range(len(tokens)), _ADJECTIVE_LENGTHS):
            last = opening + length
            closing_token = tokens[last + 1] if last + 1 < len(tokens) else ""
            if (tokens[opening], closing_token) in self._adjective_frames:
                # The frame's two characters, and the adjective between them, become three words.
                word_ends[opening:last] = False
                word_ends[[opening - 1, opening, last, last + 1]] = True
                adjective_ends.add(last)
        tagged = self._tagger.tag(tokens, word_ends | turns)
        tag_names = self._tagger.tag_names
        tags = [
            "ADJ" if last in adjective_ends else self._correct_tag(word, tag_names[tag])
            for word, tag, last in zip(tagged.words, tagged.tags, tagged.last_tokens, strict=True)
        ]
        return tagged.words, tags, tagged.last_tokens

    def _correct_tag(self, word: str, predicted_tag: str) -> str:
        """Overrule the tagger for dictionary words, numbers and words in Latin letters."""
        if word in self._book.tags:
            return self._book.tags[word]
        if not word.strip(_NUMERALS):
            return "NUM"
        return "X" if word.isascii() else predicted_tag

    def _find_word_ends(self, tokens: Sequence[str]) -> Flags:
        """Return the segmenter's word ends, overruled by the longest dictionary word at each."""
        dictionary = self._book.tags
        word_ends = self._tagger.word_ends(tokens)
        start = 0
        while start < len(tokens):
            length = self._longest_word_at(tokens, start)
            nearby_tags = [dictionary.get(token) for token in tokens[max(start - 1, 0) : start + 2]]
            is_graded_adjective = ("ADV", "ADJ") in pairwise(nearby_tags)  # 太远 is two words
            stands_alone = dictionary.get(tokens[start]) in _STANDALONE_TAGS
            if length > 1 or is_graded_adjective or stands_alone:
                word_ends[start : start + length] = False
                word_ends[[start - 1, start + length - 1]] = True
            start += length
        return word_ends

    def _longest_word_at(self, tokens: Sequence[str], start: int) -> int:
        """Return the number of tokens in the longest dictionary word from `start`, or else 1."""
        for length in range(min(self._max_word_length, len(tokens) - start), 1, -1):
            if "".join(tokens[start : start + length]) in self._book.tags:
                return length
        return 1

    def _split_by_keywords(self, words: Sequence[str]) -> Iterator[int]:
        """Yield the boundaries after single keywords, and at the second keyword of a pair."""
        opened_at: dict[int, int] = {}  # for each open pair, the index of its first keyword
        for index, word in enumerate(words):
            for pair, (opening_words, closing_words) in enumerate(self._book.pairs):
                opening_index = opened_at.pop(pair, None) if word in closing_words else None
                if opening_index is not None and index - opening_index < _MAX_PAIR_DISTANCE:
                    # A conjunction such as 所以 opens the second unit instead.
                    yield index if self._book.tags.get(word) == "CCONJ" else index + 1
                elif word in opening_words:
                    opened_at[pair] = index
            if word in self._book.keywords:
                opened_at.clear()
                yield index + 1

    def _split_after_replies(
        self, words: Sequence[str], tags: Sequence[str], boundaries: Collection[int]
    ) -> list[int]:
        """Return a boundary after each reply, such as 好的, that opens a unit and is complete."""
        found: list[int] = []
        for index, word in enumerate(words[:-1]):
            opens_unit = index in boundaries or found[-1:] == [index]
            goes_on = tags[index + 1] in (*_PARTICLE_TAGS, "DE") or words[index + 1] == word
            if opens_unit and word in self._book.replies and not goes_on:
                found.append(index + 1)
        return found

    def _split_by_patterns(self, words: Sequence[str], tags: Sequence[str]) -> Iterator[int]:
        """Yield the boundaries around matches of patterns, and those by verb type between them."""
        chart = self._grammar.chart(tags)
        unmatched_start = 0
        start = 0
        while start < len(words):
            ends = (_match_pattern(pattern, words, chart, start) for pattern in self._book.patterns)
            end = max(ends, default=0)
            if not end:
                start += 1
                continue
            yield from self._split_by_verbs(words, tags, chart, range(unmatched_start, start))
            while end < len(tags) and tags[end] in _PARTICLE_TAGS:
                end += 1
            # A match that opens with an adverb stays with its subject.
            if tags[start] != "ADV" and self._may_end_before(words, start):
                yield start
            if end < len(tags) and tags[end] != "DE":
                yield end
            unmatched_start = end
            start = end
        yield from self._split_by_verbs(words, tags, chart, range(unmatched_start, len(words)))

    def _split_by_verbs(
        self, words: Sequence[str], tags: Sequence[str], chart: Chart, span: range
    ) -> Iterator[int]:
        """Yield the boundaries within a span that follow a verb with all its objects.

        The verb also keeps all else, up to a word that can open the next unit.
        """
        openers = self._book.openers
        unit_start = span.start
        for index in span[1:-1]:
            can_open_unit = not openers or words[index] in openers
            if can_open_unit and self._may_end_before(words, index):
                phrases = best_cover(chart, max(unit_start, index - _MAX_UNIT_WORDS), index)
                if any(find_unit_ends([self._label(phrase, words, tags) for phrase in phrases])):
                    unit_start = index
                    yield index

    def _may_end_before(self, words: Sequence[str], index: int) -> bool:
        """Tell whether a unit may end before a word: not if the previous word needs more."""
        previous_word = words[index - 1] if index else ""
        previous_tag = self._book.tags.get(previous_word)
        if index > 1 and previous_tag in ("ASPECT", "PRON"):
            verb_type = self._book.verbs.get(words[index - 2], "")
            # "Tell me" and "ask you" wait for more, as does "look up for a moment".
            waits_for_more = verb_type in ("V2", "Vj")
            waits_for_object = verb_type == "V1" and previous_word == "一下"
            return not (waits_for_more or waits_for_object)
        needs_object = self._book.verbs.get(previous_word, "V0") != "V0"
        needs_noun = previous_word in _CLASSIFIERS_NEEDING_NOUN
        return not (needs_object or needs_noun or previous_tag in _TAGS_NEEDING_MORE)

    def _label(self, phrase: Phrase, words: Sequence[str], tags: Sequence[str]) -> str:
        """Return a phrase's label, or for a verb phrase the type of its last verb."""
        if phrase.label != "VP":
            return phrase.label
        verbs = [words[index] for index in range(phrase.start, phrase.end) if tags[index] == "VERB"]
        return self._verb_type(verbs[-1]) if verbs else _DEFAULT_VERB_TYPE


def _match_pattern(pattern: Sequence[str], words: Sequence[str], chart: Chart, start: int) -> int:
    """Return where the longest match from `start` ends, or 0 if there is none.

    Each symbol of the pattern matches a span that has it as its label, or as its text.
    """
    reached = {start}
    for symbol in pattern:
        reached = {
            end
            for position in reached
            for end in range(position + 1, min(position + MAX_PHRASE_WORDS, len(words)) + 1)
            if symbol in chart[position, end] or symbol == "".join(words[position:end])
        }
    return max(reached, default=0)
