"""Logistic weights for the vote: which features and which data each kind of evidence has."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from core.base.files import write_atomically
from core.training.examples import Example, load
from core.training.language_offsets import fit_offsets, predicted, references_in
from models import fusion
from models.arrays import Flags, Floats, write_arrays
from models.network.offsets import LanguageOffsets
from models.packs.pack import Pack
from models.scorers.prosody import ProsodyForest, prosodic_features
from models.training.classifiers import fit_forest

_WORDING = {"neural": ["wording.odds"], "ngram": ["phrases.odds"], "none": []}
_SOURCE = {
    "bare": [],
    "marks": ["source.end"],
    "odds": ["source.end", "source.odds", "source.odds_at_seam"],
}
_SOUND = {"text": [], "timed": ["pause.length"]}
# Beside Whisper's odds and the network, which hears the pauses too, these add nothing.
_REDUNDANT = ("source.end", "pause.length")
FEATURES = {
    f"{wording}/{source}/{sound}": [
        name
        for name in (*_WORDING[wording], *_SOURCE[source], *_SOUND[sound])
        if (wording, source) != ("neural", "odds") or name not in _REDUNDANT
    ]
    for wording in _WORDING
    for source in _SOURCE
    for sound in _SOUND
}
FEATURES["neural/bare/timed"].append("wording.counts")
# There the network is the only voter, and each language's offset does the tuning.
BARE_TEXT = "neural/bare/text"
ALONE = {"prior": 0.0, "wording.odds": 2.0}  # the network as it stands
# Imported marks are a recogniser's or a person's, so their weight is fitted on both.
_DATA = {
    "odds/timed": ["talks", "courses"],
    "odds/text": ["talks untimed", "courses untimed"],
    "marks/timed": ["talks imported", "talks written"],
    "marks/text": ["talks imported untimed", "talks written untimed"],
    "bare/timed": ["talks bare", "recognised"],
    "bare/text": ["lectures-text", "ted-text"],
}


@dataclass(frozen=True)
class Observed:
    example: Example
    features: fusion.FusionFeatures
    comma_features: fusion.FusionFeatures
    ends: Flags
    candidates: Flags
    trusted: Flags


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
        """Only English comes with times and a recogniser's marks, so its weights serve all."""
        return [one for name in _DATA[kind.partition("/")[2]] for one in self.observed(name)]

    @cached_property
    def offsets(self) -> dict[str, LanguageOffsets]:
        references = references_in(self._folder).items()
        return fit_offsets({code: list(map(predicted, paths)) for code, paths in references})

    def _observe(self, example: Example) -> Observed:
        evidence, ends = example.labelled()
        gaps, marks = evidence.gaps, evidence.marks
        verdict = fusion.calibrate_prediction(
            self._pack.neural.predict(gaps.tokens, gaps.pauses), self.offsets["en"]
        )
        features = fusion.compute_end_features("ngram", self._pack, gaps, marks)
        features |= fusion.compute_network_features(verdict, self._pack, gaps, marks)
        candidates = np.append(gaps.candidates[:-1], False)
        commas = fusion.compute_comma_features(verdict.comma_odds, marks)
        return Observed(example, features, commas, ends, candidates, marks.trusted)


def _logistic(
    parts: Sequence[tuple[fusion.FusionFeatures, Flags, Flags]], names: Sequence[str]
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


def pitch_forest(examples: Sequence[Example]) -> ProsodyForest:
    labelled = [example.labelled() for example in examples]
    rows = np.concatenate([prosodic_features(evidence.gaps)[:-1] for evidence, _ in labelled])
    return fit_forest(rows, np.concatenate([ends[:-1] for _, ends in labelled]))


def write_vote(sets: Sets, weights_file: Path, pitch_file: Path) -> None:
    stored = {
        "version": 1,
        "commas": fit_commas(sets.for_kind("neural/odds/timed")),
        "weights": {
            kind: ALONE if kind == BARE_TEXT else fit(sets.for_kind(kind), names)
            for kind, names in FEATURES.items()
        },
        "languages": sets.offsets,
    }
    forest = pitch_forest(sets.examples("talks"))
    write_atomically(weights_file, (json.dumps(stored, indent=1) + "\n").encode())
    write_arrays(pitch_file, forest.arrays)
