"""Fitting the vote on words: which reading wins, and how likely each word is to be right."""

import json
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein
from scipy.optimize import minimize
from sklearn.linear_model import LogisticRegression

from audio.recogniser import RecognisedWord
from audio.store.model_specs import WHISPER_TURBO
from core.asr.decoding import confidence as weighing
from core.asr.decoding.confidence import Features, Judged
from core.asr.decoding.confusion_network import written
from core.asr.decoding.hypotheses import tidied
from core.asr.plan import BEST, UNHURRIED
from core.base.errors import InputError
from core.base.files import write_atomically
from core.training import examples
from core.training.hypotheses import Hypotheses, hypotheses_in
from core.training.word_errors import errors, plain, right_texts
from models.arrays import Floats

_TOO_EASY = "the development sets need both right and misheard words; add more recordings"
_EXTRA_WORD = 0.25  # of a missed one: captioners leave out false starts
_LIKELIHOOD_SHARE = 0.3  # of the loss; the rest is the expected errors
_DECAY = 0.5  # the L2 penalty
_MAX_COST = 8  # errors; one derailed chunk must not decide the fit


class Costed(NamedTuple):
    """A contest: each reading's features, and what choosing it costs in errors."""

    features: list[Features]
    costs: Floats


class Marked(NamedTuple):
    """A recording's words by chunk, with the evidence for each, and its reference."""

    reference: str
    language: str
    chunks: list[list[Judged]]


def references_by_chunk(talk: Hypotheses) -> list[Sequence[str]]:
    reference = plain(talk.reference, talk.language)
    tokens = [plain(written(heard.words), talk.language) for heard in talk.chunks]
    places = np.full(sum(map(len, tokens)) + 1, len(reference))
    for step in Levenshtein.opcodes(reference, [token for chunk in tokens for token in chunk]):
        within = step.src_start + np.arange(step.dest_end - step.dest_start)
        places[step.dest_start : step.dest_end] = within.clip(max=step.src_end)
    edges = places[np.cumsum([0, *map(len, tokens)])]
    return [reference[start:stop] for start, stop in pairwise(edges)]


def costed_contests(talk: Hypotheses) -> Iterator[Costed]:
    for heard, wanted in zip(talk.chunks, references_by_chunk(talk), strict=True):
        for contest in heard.contests:
            before, after = heard.words[: contest.start], heard.words[contest.stop :]
            texts = (written([*before, *reading.words, *after]) for reading in contest.readings)
            counts = [errors(wanted, plain(text, talk.language)) for text in texts]
            costs = np.array([c["missed"] + _EXTRA_WORD * (c["wer"] - c["missed"]) for c in counts])
            if np.ptp(costs):
                features = weighing.reading_features(heard, contest, talk.language == "en")
                yield Costed(features, (costs - costs.min()).clip(max=_MAX_COST))


def fit_readings(contests: Sequence[Costed]) -> Features:
    """For the least expected cost of those that may win, with some likelihood for honest shares."""
    if not contests:
        raise InputError(_TOO_EASY)
    names, most = list(contests[0].features[0]), max(len(one.costs) for one in contests)
    rows = np.zeros((len(contests), most, len(names)))
    given = np.full((len(contests), most), np.nan)
    for number, (features, own) in enumerate(contests):
        rows[number, : len(own)] = [[row[name] for name in names] for row in features]
        given[number, : len(own)] = own
    is_real, is_best, costs = ~np.isnan(given), given == 0, np.nan_to_num(given)
    may_win = rows[..., names.index("heard 0")] + rows[..., names.index("heard 1")] > 0

    def shares(weights: Floats, among: Any) -> Any:
        totals = np.where(among, rows @ weights, -np.inf)
        return np.exp(totals - np.logaddexp.reduce(totals, axis=1, keepdims=True))

    def loss(weights: Floats) -> float:
        surprise = -np.log((shares(weights, is_real) * is_best).sum(axis=1) + 0.01).sum()
        cost = (shares(weights, may_win) * costs).sum()
        return float(cost + _LIKELIHOOD_SHARE * surprise + _DECAY * weights @ weights)

    return dict(zip(names, minimize(loss, np.zeros(len(names))).x.round(3).tolist(), strict=True))


def fit_confidence(talks: Sequence[Marked]) -> Features:
    rows, is_right = list[Features](), list[bool]()
    for reference, language, chunks in talks:
        texts = [one.word.text for chunk in chunks for one in chunk]
        wrong = right_texts(plain(reference, language), texts, language)
        rows += [row for chunk in chunks for row in weighing.with_neighbours(chunk)]
        is_right += [index not in wrong for index in range(len(texts))]
    if len(set(is_right)) < 2:
        raise InputError(_TOO_EASY)
    names = list(rows[0])
    model = LogisticRegression(max_iter=500).fit([[r[n] for n in names] for r in rows], is_right)
    weights = np.r_[model.intercept_, model.coef_[0]].round(3).tolist()
    return dict(zip(["prior", *names], weights, strict=True))


def voted_with(talk: Hypotheses, readings: Features) -> Marked:
    chunks = [list(weighing.judged(heard, readings)) for heard in talk.chunks]
    return Marked(talk.reference, talk.language, chunks)


def heard_once(talk: Hypotheses, which: int) -> Marked:
    """By the draft (0), or by the larger model (1)."""
    sifted = (tidied(pair[which], talk.language) for pair in talk.pairs)
    chunks = [weighing.alone(words, talk.language == "en") for words in sifted]
    return Marked(talk.reference, talk.language, chunks)


def fit_group(
    talks: Sequence[Hypotheses], contests: Sequence[Costed], alone: int = 0
) -> dict[str, Any]:
    """`alone` is the one of the two hearings that may also be used by itself."""
    readings = fit_readings(contests)
    confidence = {
        "twice": fit_confidence([voted_with(talk, readings) for talk in talks]),
        "whisper": fit_confidence([heard_once(talk, alone) for talk in talks]),
    }
    return {"readings": readings, "confidence": confidence}


def kaldi_calls(folder: Path, kept: Path) -> list[Marked]:
    def marked(example: examples.Example) -> Marked:
        words = [
            RecognisedWord(w.text, w.start or 0.0, w.end or 0.0, w.confidence or 0.0)
            for w in example.words.words
        ]
        return Marked(example.reference.read_text("utf-8"), "en", [weighing.alone(words, True)])

    return [marked(example) for example in examples.load(folder, kept)]


def development_sets(
    folder: Path,
    hall: Path | None,
    kept: Path,
    report: Callable[[str], object] = len,
    preset: str = UNHURRIED,
) -> dict[str, list[Hypotheses]]:
    """Those of other languages lie in speech/LANGUAGE, and are named by their language."""
    # turbo is slow, and is wanted where the sound is hard.
    names = ("classroom",) if preset == BEST else ("talks", "courses")
    english = {name: folder / name for name in names} | ({"hall": hall} if hall else {})
    sets = {name: hypotheses_in(own, "en", kept, report, preset) for name, own in english.items()}
    for own in sorted(folder.glob("speech/*")):
        sets[own.name] = hypotheses_in(own, own.name, kept, report, preset)
    return sets


def _fit_languages(sets: dict[str, list[Hypotheses]], alone: int) -> dict[str, Any]:
    talks = [talk for own in sets.values() for talk in own]
    groups = ([t for t in talks if (t.language == "en") == wanted] for wanted in (True, False))
    english, others = (
        fit_group(group, [contest for talk in group for contest in costed_contests(talk)], alone)
        if group
        else weighing.stored_weights()["other languages"]
        for group in groups
    )
    return english | {"other languages": others}


def fit_turbo(
    folder: Path, hall: Path | None, kept: Path, report: Callable[[str], object]
) -> dict[str, Any]:
    """For its vote with base, and for its words when it hears alone."""
    return _fit_languages(development_sets(folder, hall, kept, report, BEST), alone=1)


def write_word_vote(
    folder: Path, hall: Path | None, kept: Path, target: Path, report: Callable[[str], object]
) -> None:
    """turbo's weights stay as they are, unless it is installed."""
    sets = development_sets(folder, hall, kept, report)
    report("fitting the vote on words")
    stored: dict[str, Any] = {"version": 1} | _fit_languages(sets, alone=0)
    stored["confidence"]["vosk"] = fit_confidence(kaldi_calls(folder / "recognised", kept))
    stored["models"] = weighing.stored_weights().get("models", {})
    if WHISPER_TURBO.is_installed:
        stored["models"] = {WHISPER_TURBO.name: fit_turbo(folder, hall, kept, report)}
    write_atomically(target, (json.dumps(stored, indent=1) + "\n").encode())
    weighing.stored_weights.cache_clear()
