"""Choosing paragraph breaks among the sentence ends, from pauses and changes of topic.

Each sentence end has a gain for breaking there, and each paragraph a cost for its length. Dynamic
programming finds the breaks with the best total. Gains and costs are in standard deviations of the
evidence within this talk, so a slow speaker gets no more paragraphs than a quick one.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean, pstdev

from core.transcript.model import Word
from models.text import ends_sentence

_CONTEXT_SENTENCES = 3  # compared on each side of a break
_STEM_LETTERS = 6  # by which words are compared
_PAUSE_OFFSET_S = 0.2  # added to a pause before its logarithm is taken
_MAX_Z_SCORE = 3.0
_TOPIC_WEIGHT = 0.7  # beside the pause's 1
_BREAK_COST = 0.9
_REFUSED_BREAK_COST = 1e3  # where the user joined two paragraphs
_MAX_SENTENCES = 12  # in a paragraph
_COST_BY_SENTENCE_COUNT = {1: 5.0, 2: 3.0, 9: 2.0, 10: 3.5, 11: 5.0, 12: 6.5}
_COMFORTABLE_WORDS = 130  # a longer paragraph costs
_EXCESS_WORDS_PER_COST = 30


def choose_paragraphs(words: Sequence[Word]) -> tuple[Word, ...]:
    """Set `paragraph` on the words after which one ends. The user's own breaks and joins stay."""
    inner_edges = [
        index + 1 for index, word in enumerate(words[:-1]) if word.mark and ends_sentence(word.mark)
    ]
    edges = [0, *inner_edges, len(words)]  # sentence n is words[edges[n] : edges[n + 1]]
    paragraph_ends = _find_paragraph_ends(words, edges)
    return tuple(
        word
        if word.paragraph_decided or word.paragraph == (index in paragraph_ends)
        else word._replace(paragraph=not word.paragraph)
        for index, word in enumerate(words)
    )


def _find_paragraph_ends(words: Sequence[Word], edges: list[int]) -> set[int]:
    """Return the index of the last word of each paragraph but the final one."""
    gains = _score_breaks(words, edges)
    # For the first n sentences: the best score, and the sentence that opens the last paragraph.
    best_scores = [0.0]
    best_starts = [0]
    earliest_start = 0  # no paragraph reaches back over a forced break
    for stop in range(1, len(edges)):
        score, start = max(
            (
                best_scores[start]
                - _COST_BY_SENTENCE_COUNT.get(stop - start, 0.0)
                - max(edges[stop] - edges[start] - _COMFORTABLE_WORDS, 0) / _EXCESS_WORDS_PER_COST,
                start,
            )
            for start in range(max(earliest_start, stop - _MAX_SENTENCES), stop)
        )
        if stop < len(edges) - 1:
            score += gains[stop - 1]
            if _is_break_forced(words[edges[stop] - 1], words[edges[stop]]):
                earliest_start = stop
        best_scores.append(score)
        best_starts.append(start)

    paragraph_ends = set()
    start = best_starts[-1]
    while start:
        paragraph_ends.add(edges[start] - 1)
        start = best_starts[start]
    return paragraph_ends


def _is_break_forced(word: Word, following: Word) -> bool:
    return (word.paragraph_decided and word.paragraph) or word.speaker != following.speaker


def _score_breaks(words: Sequence[Word], edges: list[int]) -> list[float]:
    """Return the gain of a break after each sentence but the last."""
    last_words = [words[edge - 1] for edge in edges[1:-1]]
    if not last_words:
        return []
    sentence_stems = [
        {word.text[:_STEM_LETTERS].lower() for word in words[start:stop]}
        for start, stop in pairwise(edges)
    ]
    pauses = _standardise([math.log(_PAUSE_OFFSET_S + (word.pause or 0.0)) for word in last_words])
    topic_changes = _standardise(_measure_topic_changes(sentence_stems))
    gains = []
    for word, pause, topic_change in zip(last_words, pauses, topic_changes, strict=True):
        gain = pause + _TOPIC_WEIGHT * topic_change - _BREAK_COST
        is_refused = word.paragraph_decided and not word.paragraph
        gains.append(gain - _REFUSED_BREAK_COST if is_refused else gain)
    return gains


def _standardise(values: list[float]) -> list[float]:
    """Return z-scores, capped so that one outlier cannot outweigh every cost."""
    mean = fmean(values)
    deviation = pstdev(values) or 1.0
    return [min((value - mean) / deviation, _MAX_Z_SCORE) for value in values]


def _measure_topic_changes(sentence_stems: list[set[str]]) -> list[float]:
    """Return, between each two sentences, how little the words on the two sides have in common.

    That is the negative of their lexical cohesion. A stem counts by its squared inverse sentence
    frequency, so rare ones count most.
    """
    sentence_count = len(sentence_stems)
    frequencies = Counter(stem for stems in sentence_stems for stem in stems)
    weights = {stem: math.log(sentence_count / count) ** 2 for stem, count in frequencies.items()}
    changes = []
    for edge in range(1, sentence_count):
        before = set[str]().union(*sentence_stems[max(edge - _CONTEXT_SENTENCES, 0) : edge])
        after = set[str]().union(*sentence_stems[edge : edge + _CONTEXT_SENTENCES])
        shared_weight = math.fsum([weights[stem] for stem in before & after])
        changes.append(-shared_weight / math.sqrt(len(before) * len(after) + 1))
    return changes
