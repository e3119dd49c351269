"""Choosing among readings, and how likely each word is to be right. Both are logistic."""

import json
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

import resources
from audio.recogniser import HeardWord
from audio.terms import squashed
from core.hearing.contests import Contest, Heard, Reading
from core.languages import open_pack
from models.arrays import Floats
from models.text import ends_sentence, split_mark, tokens_of
from models.vocabulary import BOUNDARY, UNKNOWN

WEIGHTS_FILE = resources.FOLDER / "words.json"
Features = dict[str, float]
Weights = Mapping[str, float]
_MAX_ALTERNATIVES, _OFFERED_BELOW, _TERM_BONUS = 3, 0.97, 2.5
_WORD_COST, _BEYOND_DOUBT = 5.0, 0.9


class Judged(NamedTuple):
    word: HeardWord
    features: Features
    run: int  # the number of its contest, or -1
    alternatives: tuple[str, ...] = ()


@cache
def stored_weights() -> Any:
    return json.loads(WEIGHTS_FILE.read_text("utf-8"))


def _english() -> Any:
    return open_pack(resources.FOLDER / "packs/en")


def _logit(chance: float) -> float:
    chance = min(max(chance, 1e-3), 1 - 1e-3)
    return math.log(chance / (1 - chance))


def _word_chances(words: Sequence[HeardWord]) -> Iterator[tuple[float, int]]:
    """For each word, the trigram's log probability, and how many of its parts it does not know."""
    pack, state = _english(), (UNKNOWN, UNKNOWN)
    for word in words:
        ids, total = pack.vocabulary.ids(tokens_of(word.text)).tolist(), 0.0
        for token in ids + [BOUNDARY] * ends_sentence(split_mark(word.text).mark):
            chance, state = pack.ngram.score(state, token)
            total += chance
        yield total, ids.count(UNKNOWN)


def reading_features(heard: Heard, contest: Contest) -> list[Features]:
    before = heard.words[max(contest.start - 2, 0) : contest.start]
    after, rows = heard.words[contest.stop : contest.stop + 2], []
    sizes = [sum(len(tokens_of(word.text)) for word in r.words) for r in contest.readings]
    for reading, size in zip(contest.readings, sizes, strict=True):
        phrase, unknown = map(
            sum, zip((0.0, 0), *_word_chances([*before, *reading.words, *after]), strict=True)
        )
        sureness = fmean(word.confidence for word in reading.words) if reading.words else 0.45
        # Every word costs probability, so a reading that skips some would win on that alone.
        row = {"phrase": phrase + _WORD_COST * size, "unknown": unknown}
        for number, support in enumerate(reading.support):
            row[f"heard {number}"] = float(number in reading.heard_by)
            row |= {f"support {number}": support, f"log support {number}": math.log(support + 0.02)}
        rows.append(row | {"sureness": sureness * bool(reading.heard_by)})
    return rows


def _sum(features: Features, weights: Weights) -> float:
    return weights.get("prior", 0.0) + sum(
        weights[name] * value for name, value in features.items()
    )


def _shares(heard: Heard, contest: Contest, weights: Weights, terms: Collection[str]) -> Floats:
    totals = np.array([_sum(row, weights) for row in reading_features(heard, contest)])
    totals += [_TERM_BONUS * _has_term(reading, terms) for reading in contest.readings]
    return np.asarray(np.exp(totals - np.logaddexp.reduce(totals)))


def _has_term(reading: Reading, terms: Collection[str]) -> bool:
    """Only a term that a model really heard counts, so that one that does not fit does no harm."""
    keys = (reading.key, *(squashed(word.text) for word in reading.words))
    return bool(reading.heard_by) and any(key in terms for key in keys)


def word_features(word: HeardWord, is_english: bool) -> Features:
    """What any recogniser tells."""
    tokens, seconds = tokens_of(word.text), max(word.end - word.start, 0.02)
    features = {
        "own": _logit(word.confidence),
        "pace": abs(math.log(seconds / (0.06 * (len("".join(tokens)) + 1)))),
    }
    rank = (
        max(_english().vocabulary.ids(tokens), default=0, key=lambda i: i == UNKNOWN or i / 1e6)
        if is_english
        else 300
    )
    return features | {"rarity": math.log(60_000 if rank == UNKNOWN else rank + 10) - 6}


def judged(heard: Heard, weights: Weights, terms: Collection[str] = ()) -> Iterator[Judged]:
    """The winning words, each with the evidence that it is right."""
    contests = {(contest.start, contest.stop): contest for contest in heard.contests}
    starts = {start: stop for start, stop in contests if stop > start}
    index = 0
    for number in range(2 * len(heard.words) + 1):
        stop = index if number % 2 == 0 else starts.get(index, index + 1)  # gaps and words in turn
        if stop > len(heard.words):
            return
        if contest := contests.get((index, stop)):
            yield from _winners(heard, contest, _shares(heard, contest, weights, terms), number)
        elif stop > index:
            yield _judged(heard, heard.words[index], index, 1.0, -1)
        index = stop


def _winners(heard: Heard, contest: Contest, shares: Floats, run: int) -> Iterator[Judged]:
    best, *others = np.argsort(-shares, kind="stable").tolist()
    reading, size = contest.readings[best], contest.stop - contest.start
    offers = tuple(contest.readings[other].text for other in others[:_MAX_ALTERNATIVES])
    for place, word in enumerate(reading.words):
        is_own = place < size and squashed(word.text) == squashed(
            heard.words[contest.start + place].text
        )
        one = _judged(heard, word, contest.start + place if is_own else None, shares[best], run)
        yield one._replace(alternatives=offers)


def _judged(heard: Heard, word: HeardWord, index: int | None, share: float, run: int) -> Judged:
    twin = None if index is None else heard.twins.get(index)
    features = word_features(word, is_english=True)
    features |= {"share": _logit(share), "changed": float(index is None)}
    beside = () if index is None else range(max(index - 1, 0), min(index + 2, len(heard.words)))
    features["agreed"] = float(twin is not None)
    features["twin"] = _logit(twin.confidence) if twin else 0.0
    features["least"] = min(features["own"], features["twin"])
    features["beside dispute"] = float(any(i != index and i not in heard.twins for i in beside))
    if twin:
        ends, commas = _mean(word.end_odds, twin.end_odds), _mean(word.comma_odds, twin.comma_odds)
        word = replace(word, end_odds=ends, comma_odds=commas)
    return Judged(word, features, run)


def _mean(own: float | None, other: float | None) -> float | None:
    return own if own is None or other is None else (own + other) / 2


def with_neighbours(words: Sequence[Judged]) -> list[Features]:
    """Mishearing comes in runs."""
    rows = [word.features for word in words]
    own = [
        6.9,
        *(min(row["own"], row.get("share", 6.9), row.get("least", 6.9)) for row in rows),
        6.9,
    ]
    return [
        row | {"before": own[n], "after": own[n + 2], "around": fmean(own[max(n - 5, 0) : n + 8])}
        for n, row in enumerate(rows)
    ]


def calibrated(words: Sequence[Judged], weights: Weights) -> list[HeardWord]:
    """Each word with its probability of being right. Alternatives stay where a run is in doubt."""
    rows = with_neighbours(words)
    chances = [1 / (1 + math.exp(-_sum(row, weights))) for row in rows]
    doubted = {w.run for w, chance in zip(words, chances, strict=True) if chance < _OFFERED_BELOW}
    return [
        replace(w.word, confidence=chance, runners_up=w.alternatives if w.run in doubted else ())
        for w, chance in zip(words, chances, strict=True)
    ]


def alone(words: Sequence[HeardWord], is_english: bool) -> list[Judged]:
    """For a hearing that nothing else was compared with."""
    return [
        Judged(w, word_features(w, is_english), n, w.runners_up[:_MAX_ALTERNATIVES])
        for n, w in enumerate(words)
    ]


def is_beyond_doubt(words: Sequence[HeardWord]) -> bool:
    """A second hearing mends nothing in such a chunk."""
    return min((word.confidence for word in words), default=0.0) > _BEYOND_DOUBT
