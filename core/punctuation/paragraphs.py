"""Choosing paragraph breaks among the sentence ends, from pauses and change of topic."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean, pstdev

from core.transcript.model import Word
from models.text import ends_sentence

_CONTEXT_SENTENCES = 3  # compared on each side of a break
_MAX_SENTENCES = 12  # in a paragraph
_COMFORTABLE_WORDS = 130  # a longer paragraph costs
_LENGTH_COSTS = {1: 5.0, 2: 3.0, 9: 2.0, 10: 3.5, 11: 5.0, 12: 6.5}
_BREAK_COST = 0.9  # in standard deviations of the evidence
_STEM = 6  # letters by which words are compared


def _standardised(values: list[float]) -> list[float]:
    mean, spread = fmean(values), pstdev(values) or 1.0
    return [min((value - mean) / spread, 3.0) for value in values]


def _topic_changes(sentences: list[set[str]]) -> list[float]:
    """After each sentence, how little the words on the two sides share, rare ones counting most."""
    counts = Counter(stem for sentence in sentences for stem in sentence)
    rarity = {stem: math.log(len(sentences) / count) ** 2 for stem, count in counts.items()}
    changes = []
    for after in range(1, len(sentences) + 1):
        left = set[str]().union(*sentences[max(after - _CONTEXT_SENTENCES, 0) : after])
        right = set[str]().union(*sentences[after : after + _CONTEXT_SENTENCES])
        shared = math.fsum(map(rarity.__getitem__, left & right))
        changes.append(-shared / math.sqrt(len(left) * len(right) + 1))
    return changes


def with_paragraphs(words: Sequence[Word]) -> tuple[Word, ...]:
    """Set `paragraph` on the words after which one ends. The user's own breaks and joins stay."""
    lasts = [i for i, word in enumerate(words[:-1]) if word.mark and ends_sentence(word.mark)]
    stops = [0, *(last + 1 for last in lasts), len(words)]
    sentences = [
        {word.text[:_STEM].lower() for word in words[start:stop]} for start, stop in pairwise(stops)
    ]
    pauses = _standardised([math.log(0.2 + (words[last].pause or 0.0)) for last in lasts] or [0.0])
    changes = _standardised(_topic_changes(sentences)[:-1] or [0.0])
    gains = [0.0, *(p + 0.7 * c - _BREAK_COST for p, c in zip(pauses, changes, strict=True)), 0.0]

    best, earliest = [(0.0, 0)], 0
    for count in range(1, len(stops)):
        last = words[stops[count] - 1] if words else Word("")
        is_final = count == len(stops) - 1
        score, start = max(
            (
                best[first][0]
                - _LENGTH_COSTS.get(count - first, 0.0)
                - max(stops[count] - stops[first] - _COMFORTABLE_WORDS, 0) / 30,
                first,
            )
            for first in range(max(earliest, count - _MAX_SENTENCES), count)
        )
        refused = last.paragraph_decided and not last.paragraph
        best.append((score + (0.0 if is_final else gains[count] - 1e3 * refused), start))
        demanded = last.paragraph_decided and last.paragraph
        if not is_final and (demanded or last.speaker != words[stops[count]].speaker):
            earliest = count
    breaks, count = set(), best[-1][1]
    while count:
        breaks.add(stops[count] - 1)
        count = best[count][1]
    return tuple(
        word
        if word.paragraph == (index in breaks) or word.paragraph_decided
        else word._replace(paragraph=not word.paragraph)
        for index, word in enumerate(words)
    )
