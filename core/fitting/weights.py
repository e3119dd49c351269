"""Logistic weights for the vote: which features and which data each kind of evidence has."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from core.files import write_atomically
from core.fitting.examples import Example, load
from core.fitting.language_offsets import fit_offsets, predicted_in
from models import vote
from models.arrays import Flags, Floats, write_arrays
from models.pack import Pack
from models.prosody import Forest, prosodic_features
from models.training.classifiers import fit_forest

# Where F1 peaks on the development sets. The peaks are too flat to be fitted anew each time.
_THRESHOLDS = {"marks": 0.42, "timed": 0.39, "text": 0.33}
_WORDING = {
    "neural": ["wording.odds"],
    vote.MULTILINGUAL: ["wording.odds"],
    "ngram": ["phrases.odds"],
    "none": [],
}
_SOURCE = {
    "bare": [],
    "marks": ["source.end"],
    "odds": ["source.end", "source.odds", "source.end_at_seam"],
}
_SOUND = {"text": [], "timed": ["pause.length"]}
FEATURES = {
    f"{wording}/{source}/{sound}": [*_WORDING[wording], *_SOURCE[source], *_SOUND[sound]]
    + ["wording.at_seam"] * (_WORDING[wording] == ["wording.odds"] and source == "odds")
    + ["wording.second"] * ((wording, source) == ("neural", "bare"))
    + ["wording.counts"] * ((wording, source, sound) == ("neural", "bare", "timed"))
    for wording in _WORDING
    for source in _SOURCE
    for sound in _SOUND
}
# There the network is the only voter, and each language's offset does the tuning.
_BARE_TEXT, _ALONE = f"{vote.MULTILINGUAL}/bare/text", {"prior": 0.0, "wording.odds": 2.0}
# Imported marks are a recogniser's or a person's, so their weight is fitted on both.
_DATA = {
    "odds/timed": ["talks", "courses"],
    "odds/text": ["talks untimed", "courses untimed"],
    "marks/timed": ["talks imported", "talks written"],
    "marks/text": ["talks imported untimed", "talks written untimed"],
    "bare/timed": ["talks bare", "recognised"],
    "bare/text": ["lectures-text", "ted-text"],
}
# The network has learnt from calls like those of `recognised`, and never judges such alone.
_LECTURES = {f"{vote.MULTILINGUAL}/bare/timed": ["talks bare", "courses bare"]}


@dataclass(frozen=True)
class Observed:
    example: Example
    features: vote.Features
    comma_features: vote.Features
    ends: Flags
    candidates: Flags
    trusted: Flags

    @cached_property
    def by_multilingual(self) -> "Observed":
        """Only English comes with times and a recogniser's marks, so its weights serve all."""
        evidence = self.example.labelled()[0]
        features = vote.observe(vote.MULTILINGUAL, None, evidence.gaps, evidence.marks)
        return replace(self, features=features)


class Sets:
    """A name is a folder, followed by the changes that `Example.varied` makes."""

    def __init__(self, folder: Path, kept: Path, pack: Pack) -> None:
        self._folder, self._kept, self._pack = folder, kept, pack
        self._observed: dict[str, list[Observed]] = {}

    def examples(self, name: str) -> list[Example]:
        base, *changes = name.split()
        return [example.varied(changes) for example in load(self._folder / base, self._kept)]

    def observed(self, name: str) -> list[Observed]:
        if name not in self._observed:
            self._observed[name] = [self._observe(example) for example in self.examples(name)]
        return self._observed[name]

    def for_kind(self, kind: str) -> list[Observed]:
        names = _LECTURES.get(kind) or _DATA[kind.partition("/")[2]]
        found = [one for name in names for one in self.observed(name)]
        return [one.by_multilingual for one in found] if vote.MULTILINGUAL in kind else found

    def offsets(self) -> dict[str, vote.Offsets]:
        languages = predicted_in(self._folder / "text")
        return fit_offsets(languages) if languages else {vote.ANY_LANGUAGE: vote.Offsets()}

    def _observe(self, example: Example) -> Observed:
        evidence, ends = example.labelled()
        gaps, marks = evidence.gaps, evidence.marks
        features = vote.observe("neural", self._pack, gaps, marks)
        features |= vote.observe("ngram", self._pack, gaps, marks)
        wording = self._pack.neural.predict(gaps.tokens, gaps.pauses).comma_odds
        candidates = np.append(gaps.candidates[:-1], False)
        commas = vote.observe_commas(wording, marks)
        return Observed(example, features, commas, ends, candidates, marks.trusted)


def _logistic(
    parts: Sequence[tuple[vote.Features, Flags, Flags]], names: Sequence[str]
) -> dict[str, float]:
    """Each part has features, labels, and which gaps to use."""
    rows: list[Floats] = [
        np.stack([0 * labels, *(features[name] for name in names)], axis=1)[use]
        for features, labels, use in parts
    ]
    labels = np.concatenate([labels[use] for _, labels, use in parts])
    model = LogisticRegression(max_iter=500).fit(np.concatenate(rows), labels)
    weights = dict(zip(names, model.coef_[0, 1:], strict=True))
    if (weakest := min(names, key=weights.__getitem__, default="")) and weights[weakest] < 0:
        # Others say the same already, and no voter may count against its own opinion.
        return _logistic(parts, [name for name in names if name != weakest])
    weights = {"prior": model.intercept_[0], **weights}
    return {name: round(float(weight), 3) for name, weight in weights.items()}


def fit(sets: Sequence[Observed], names: Sequence[str]) -> dict[str, float]:
    needs_source = any(name.startswith("source") for name in names)
    parts = [(o.features, o.ends, o.candidates & (o.trusted | (not needs_source))) for o in sets]
    return _logistic(parts, names)


def fit_commas(sets: Sequence[Observed]) -> dict[str, float]:
    parts = [
        (
            one.comma_features,
            one.example.commas(),
            one.candidates & ~one.ends & np.isfinite(one.comma_features["source.odds"]),
        )
        for one in sets
    ]
    return _logistic(parts, list(sets[0].comma_features))


def pitch_forest(examples: Sequence[Example]) -> Forest:
    labelled = [example.labelled() for example in examples]
    rows = np.concatenate([prosodic_features(evidence.gaps)[:-1] for evidence, _ in labelled])
    return fit_forest(rows, np.concatenate([ends[:-1] for _, ends in labelled]))


def write_vote(sets: Sets, weights_file: Path, pitch_file: Path) -> None:
    stored = {
        "version": 1,
        "thresholds": _THRESHOLDS,
        "commas": fit_commas(sets.for_kind("neural/odds/timed")),
        "weights": {
            kind: _ALONE if kind == _BARE_TEXT else fit(sets.for_kind(kind), names)
            for kind, names in FEATURES.items()
        },
        "languages": sets.offsets(),
    }
    forest = pitch_forest(sets.examples("talks"))
    write_atomically(weights_file, (json.dumps(stored, indent=1) + "\n").encode())
    write_arrays(pitch_file, forest.arrays)
