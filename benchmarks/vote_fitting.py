"""Logistic weights for the vote: which features and which data each kind of evidence has."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from benchmarks import dev
from benchmarks.dev import Example
from core.formats.readers import read
from core.languages import find_pack
from core.timing import with_recognised_times
from models import vote
from models.arrays import Flags

_WORDING = {"neural": ["wording.odds"], "ngram": ["phrases.odds"], "none": []}
_SOURCE = {
    "bare": [],
    "marks": ["source.end"],
    "odds": ["source.end", "source.odds", "source.end_at_seam"],
}
_SOUND = {"text": [], "timed": ["pause.length"]}
FEATURES = {
    f"{wording}/{source}/{sound}": [*_WORDING[wording], *_SOURCE[source], *_SOUND[sound]]
    for wording in _WORDING
    for source in _SOURCE
    for sound in _SOUND
}
# Imported marks are a recogniser's or a person's, so their weight is fitted on both.
_DATA = {
    "odds/timed": ["talks"],
    "odds/text": ["talks untimed"],
    "marks/timed": ["talks imported", "talks written"],
    "marks/text": ["talks imported untimed", "talks written untimed"],
    "bare/timed": ["talks-bare", "recognised"],
    "bare/text": ["lectures-text", "ted-text"],
}


@dataclass(frozen=True)
class Observed:
    example: Example
    features: vote.Features
    ends: Flags
    candidates: Flags
    trusted: Flags


def observed(example: Example) -> Observed:
    evidence, ends = example.labelled()
    features = vote.observe("neural", find_pack("en"), evidence.gaps, evidence.marks)
    features |= vote.observe("ngram", find_pack("en"), evidence.gaps, evidence.marks)
    candidates = evidence.gaps.candidates.copy()
    candidates[-1] = False
    return Observed(example, features, ends, candidates, evidence.marks.trusted)


def _varied(example: Example, changes: list[str]) -> Example:
    words = list(example.words.words)
    if "written" in changes:
        words = with_recognised_times(read(example.reference).transcript.words, words)
    if "imported" in changes:
        words = [word._replace(source_odds=None, seam=False) for word in words]
    if "untimed" in changes:
        words = [word._replace(pause=None) for word in words]
    return replace(example, words=replace(example.words, words=tuple(words)))


class Sets:
    def __init__(self, data: Path) -> None:
        self._data = data
        self._observed: dict[str, list[Observed]] = {}

    def examples(self, name: str) -> list[Example]:
        base, *changes = name.split()
        return [_varied(example, changes) for example in dev.load(self._data, base)]

    def observed(self, name: str) -> list[Observed]:
        if name not in self._observed:
            self._observed[name] = [observed(example) for example in self.examples(name)]
        return self._observed[name]

    def for_kind(self, kind: str) -> list[Observed]:
        return [one for name in _DATA[kind.partition("/")[2]] for one in self.observed(name)]


def fit(sets: Sequence[Observed], names: Sequence[str]) -> dict[str, float]:
    with_source = any(name.startswith("source") for name in names)
    usable = [one.candidates & (one.trusted | (not with_source)) for one in sets]
    pairs = list(zip(sets, usable, strict=True))
    rows = [
        np.stack([0 * one.ends, *(one.features[n] for n in names)], axis=1)[use]
        for one, use in pairs
    ]
    ends = np.concatenate([one.ends[use] for one, use in pairs])
    model = LogisticRegression(max_iter=500).fit(np.concatenate(rows), ends)
    weights = zip(["prior", *names], [*model.intercept_, *model.coef_[0, 1:]], strict=True)
    return {name: round(float(weight), 3) for name, weight in weights}
