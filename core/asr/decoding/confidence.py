"""System combination and word confidence, each by a logistic model."""

import json
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

import resources
from audio.recogniser import RecognisedWord
from audio.recognisers.hotwords import spelling_key
from core.asr.decoding.alignment import is_numeric, spoken_key
from core.asr.decoding.confusion_network import Contest, Heard, Reading, written
from core.transcript.languages import open_pack
from models.arrays import Floats
from models.text import ends_sentence, split_mark, tokens_of
from models.vocabulary import BOUNDARY, UNKNOWN

WEIGHTS_FILE = resources.FOLDER / "words.json"
Features = dict[str, float]
Weights = Mapping[str, float]
_MAX_ALTERNATIVES = 3  # as the document stores
_OFFERED_BELOW = 0.97  # a surer word gets no alternatives
_TERM_BONUS = 2.5  # in log-odds, for a reading with a glossary's term
_WORD_COST = 5.0  # offsets the trigram's liking for fewer words
_BEYOND_DOUBT = 0.9  # confidence
_SKIPPED_WORDS = 3  # in a run that one hypothesis lacks
_SURELY_SAID = 0.7  # confidence at which such a run is kept
_TWINS_SAY = 0.25  # the smaller model's share in the odds of a mark


class Judged(NamedTuple):
    word: RecognisedWord
    features: Features
    run: int  # the number of its contest, or -1
    alternatives: tuple[str, ...] = ()


@cache
def stored_weights() -> Any:
    return json.loads(WEIGHTS_FILE.read_text("utf-8"))


def weights_for(language: str, model: str = "") -> Any:
    """For that model, alone or after base. Those that were fitted on base and small serve the rest.

    base is far weaker outside English, so those languages have their own.
    """
    own = stored_weights().get("models", {}).get(model) or stored_weights()
    return own if language == "en" else own["other languages"]


def _english() -> Any:
    return open_pack(resources.FOLDER / "packs/en")


def _logit(chance: float) -> float:
    chance = min(max(chance, 1e-3), 1 - 1e-3)
    return math.log(chance / (1 - chance))


def _word_chances(words: Sequence[RecognisedWord]) -> Iterator[tuple[float, int]]:
    """For each word, the trigram's log probability, and how many of its parts it does not know."""
    pack, state = _english(), (UNKNOWN, UNKNOWN)
    for word in words:
        ids, total = pack.vocabulary.ids(tokens_of(word.text)).tolist(), 0.0
        for token in ids + ([BOUNDARY] if ends_sentence(split_mark(word.text).mark) else []):
            chance, state = pack.ngram.score(state, token)
            total += chance
        yield total, ids.count(UNKNOWN)


def _wording(heard: Heard, contest: Contest, reading: Reading) -> Features:
    before = heard.words[max(contest.start - 2, 0) : contest.start]
    after = heard.words[contest.stop : contest.stop + 2]
    chances = list(_word_chances([*before, *reading.words, *after]))
    size = sum(len(tokens_of(word.text)) for word in reading.words)
    # Every word costs probability, so a reading that skips some would win on that alone.
    phrase = sum(chance for chance, _ in chances) + _WORD_COST * size
    return {"phrase": phrase, "unknown": sum(unknown for _, unknown in chances)}


def reading_features(heard: Heard, contest: Contest, is_english: bool = True) -> list[Features]:
    rows = []
    for reading in contest.readings:
        row = _wording(heard, contest, reading) if is_english else {}
        for number, support in enumerate(reading.support):
            row[f"heard {number}"] = float(number in reading.heard_by)
            row |= {f"support {number}": support, f"log support {number}": math.log(support + 0.02)}
        sureness = fmean(word.confidence for word in reading.words) if reading.words else 0.45
        row["sureness"] = sureness * bool(reading.heard_by)
        # Whisper skips far more often than it invents.
        row["length"] = math.log(len(reading.key) + 8) * bool(reading.heard_by)
        rows.append(row)
    return rows


def _sum(features: Features, weights: Weights) -> float:
    return weights.get("prior", 0.0) + sum(
        weights.get(name, 0.0) * value for name, value in features.items()
    )


def _shares(heard: Heard, contest: Contest, weights: Weights, terms: Collection[str]) -> Floats:
    rows = reading_features(heard, contest, is_english="phrase" in weights)
    totals = np.array([_sum(row, weights) for row in rows])
    totals += [_TERM_BONUS * _has_term(reading, terms) for reading in contest.readings]
    return np.asarray(np.exp(totals - np.logaddexp.reduce(totals)))


def _has_term(reading: Reading, terms: Collection[str]) -> bool:
    """Only a term that a model really heard counts, so that one that does not fit does no harm."""
    keys = (reading.key, *(spelling_key(word.text) for word in reading.words))
    return bool(reading.heard_by) and any(key in terms for key in keys)


def word_features(word: RecognisedWord, is_english: bool) -> Features:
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
    is_english, index = "phrase" in weights, 0
    runs: list[list[Judged]] = []
    for number in range(2 * len(heard.words) + 1):
        stop = index if number % 2 == 0 else starts.get(index, index + 1)  # gaps and words in turn
        if stop > len(heard.words):
            break
        if contest := contests.get((index, stop)):
            shares = _shares(heard, contest, weights, terms)
            if winners := _winners(heard, contest, shares, number, is_english):
                runs.append(winners)
            elif runs:
                runs[-1] = _offering_more(runs[-1], contest, shares, number)
        elif stop > index:
            runs.append([_judged(heard, heard.words[index], index, 1.0, -1, is_english)])
        index = stop
    return (word for run in runs for word in run)


def _best(contest: Contest, shares: Floats) -> int:
    """Only what a model heard whole may win: a runner-up is one token's guess.

    Digits against words are mostly one number written in two ways, so the lead's way stands.
    """
    heard = [n for n, reading in enumerate(contest.readings) if reading.heard_by]
    keys = [contest.readings[n].key for n in heard]
    if all(keys) and len({is_numeric(key) for key in keys}) > 1:
        return 0
    # Few such skips are in the sets that the weights were fitted on, and each costs a phrase.
    for n in heard if not contest.readings[0].words else ():
        words = contest.readings[n].words
        if len(words) >= _SKIPPED_WORDS and min(word.confidence for word in words) > _SURELY_SAID:
            return n
    return max(heard, key=lambda n: shares[n])


def _winners(
    heard: Heard, contest: Contest, shares: Floats, run: int, is_english: bool
) -> list[Judged]:
    best, size = _best(contest, shares), contest.stop - contest.start
    ranked = sorted(
        range(len(shares)), key=lambda n: (not contest.readings[n].heard_by, -shares[n])
    )
    offers = tuple(contest.readings[n].text for n in ranked if n != best)[:_MAX_ALTERNATIVES]
    winners = []
    for index, word in enumerate(contest.readings[best].words, contest.start):
        is_own = index < contest.start + size and (
            spoken_key(word.text) == spoken_key(heard.words[index].text)
        )
        one = _judged(heard, word, index if is_own else None, shares[best], run, is_english)
        winners.append(one._replace(alternatives=offers))
    return winners


def _offering_more(
    before: list[Judged], contest: Contest, shares: Floats, run: int
) -> list[Judged]:
    """Words that lost to no words have no place of their own, and are offered at the run before."""
    lost = next(
        n for n, reading in enumerate(contest.readings) if reading.heard_by and reading.words
    )
    longer = written([*(one.word for one in before), *contest.readings[lost].words])
    offers = (longer, *before[0].alternatives)[:_MAX_ALTERNATIVES]
    share = _logit(1 - shares[lost])
    return [
        Judged(word, features | {"share": min(features["share"], share)}, run, offers)
        for word, features, *_ in before
    ]


def _judged(
    heard: Heard, word: RecognisedWord, index: int | None, share: float, run: int, is_english: bool
) -> Judged:
    twin = None if index is None else heard.twins.get(index)
    features = word_features(word, is_english)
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
    return own if own is None or other is None else own + _TWINS_SAY * (other - own)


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


def calibrated(words: Sequence[Judged], weights: Weights) -> list[RecognisedWord]:
    """Each word with its probability of being right. Alternatives stay where a run is in doubt."""
    rows = with_neighbours(words)
    chances = [1 / (1 + math.exp(-_sum(row, weights))) for row in rows]
    doubted = {w.run for w, chance in zip(words, chances, strict=True) if chance < _OFFERED_BELOW}
    return [
        replace(w.word, confidence=chance, runners_up=w.alternatives if w.run in doubted else ())
        for w, chance in zip(words, chances, strict=True)
    ]


def voted(
    heard: Heard, language: str, terms: Collection[str] = (), model: str = ""
) -> list[RecognisedWord]:
    stored = weights_for(language, model)
    return calibrated(list(judged(heard, stored["readings"], terms)), stored["confidence"]["twice"])


def alone(words: Sequence[RecognisedWord], is_english: bool) -> list[Judged]:
    """For a hearing that nothing else was compared with."""
    return [
        Judged(w, word_features(w, is_english), n, w.runners_up[:_MAX_ALTERNATIVES])
        for n, w in enumerate(words)
    ]


def is_beyond_doubt(words: Sequence[RecognisedWord]) -> bool:
    """A second hearing mends nothing in such a chunk."""
    return min((word.confidence for word in words), default=0.0) > _BEYOND_DOUBT
