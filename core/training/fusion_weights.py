"""The weights of score fusion are fitted here: one logistic regression for each condition.

`models.fusion` explains the conditions, such as "neural/odds/timed", and the features. This module
says which features each condition uses, and on which development sets it is fitted.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import LogisticRegression

from core.base.files import write_atomically
from core.training.examples import Example, load_examples
from core.training.language_offsets import find_references, fit_offsets, predict_reference
from models import fusion
from models.arrays import Flags, write_arrays
from models.network.offsets import LanguageOffsets
from models.packs.pack import Pack
from models.scorers.prosody import ProsodyForest, prosodic_features
from models.training.classifiers import fit_forest

_TEXT_MODEL_FEATURES = {"neural": ["wording.odds"], "ngram": ["phrases.odds"], "none": []}
_SOURCE_FEATURES = {
    "bare": [],
    "marks": ["source.end"],
    "odds": ["source.end", "source.odds", "source.odds_at_seam"],
}
_TIMING_FEATURES = {"text": [], "timed": ["pause.length"]}
# Beside a recogniser's odds and the network, which reads the pauses too, these add nothing.
_REDUNDANT_FEATURES = ("source.end", "pause.length")
# The names of each condition's features.
FEATURES = {
    f"{text_model}/{source}/{timing}": [
        name
        for name in (*text_features, *source_features, *timing_features)
        if (text_model, source) != ("neural", "odds") or name not in _REDUNDANT_FEATURES
    ]
    for text_model, text_features in _TEXT_MODEL_FEATURES.items()
    for source, source_features in _SOURCE_FEATURES.items()
    for timing, timing_features in _TIMING_FEATURES.items()
}
FEATURES["neural/bare/timed"].append("wording.counts")
# On bare text the network is the only evidence, and each language's offset does the tuning.
BARE_TEXT = "neural/bare/text"
NETWORK_ALONE = {"prior": 0.0, "wording.odds": 2.0}  # these weights give the network's own log-odds
# The sets for each source and timing. Imported marks are a recogniser's or a person's, so their
# weights are fitted on both.
_TRAINING_SETS = {
    "odds/timed": ["talks", "courses"],
    "odds/text": ["talks untimed", "courses untimed"],
    "marks/timed": ["talks imported", "talks written"],
    "marks/text": ["talks imported untimed", "talks written untimed"],
    "bare/timed": ["talks bare", "recognised"],
    "bare/text": ["lectures-text", "ted-text"],
}
_MAX_ITERATIONS = 500


@dataclass(frozen=True)
class LabelledExample:
    """This is an example with its features and labels. Each array has an entry for each token."""

    example: Example
    features: fusion.FusionFeatures  # for a sentence end
    comma_features: fusion.FusionFeatures
    ends: Flags  # where the reference ends a sentence
    candidates: Flags  # where a sentence may end, other than after the last token
    trusted: Flags  # where the source's marks count as evidence


class LabelledGaps(NamedTuple):
    """This is one example's share of the data for a regression."""

    features: fusion.FusionFeatures
    labels: Flags
    is_used: Flags


def label_example(example: Example, pack: Pack, offsets: LanguageOffsets) -> LabelledExample:
    """Compute an example's features, with the network calibrated by these offsets."""
    evidence, ends = example.labelled()
    gaps = evidence.gaps
    marks = evidence.marks
    prediction = fusion.calibrate_prediction(pack.neural.predict(gaps.tokens, gaps.pauses), offsets)
    features = fusion.compute_end_features("ngram", pack, gaps, marks)
    features |= fusion.compute_network_features(prediction, pack, gaps, marks)
    return LabelledExample(
        example=example,
        features=features,
        comma_features=fusion.compute_comma_features(prediction.comma_odds, marks),
        ends=ends,
        candidates=np.append(gaps.candidates[:-1], False),
        trusted=marks.trusted,
    )


class DevelopmentSets:
    """These are the development sets in a folder, with transcripts cached in the folder `kept`.

    A set's name is that of its folder, followed by any changes that `Example.varied` makes, as in
    "talks imported untimed".
    """

    def __init__(self, folder: Path, kept: Path, pack: Pack) -> None:
        self._folder = folder
        self._cache_folder = kept
        self._pack = pack
        self._labelled: dict[str, list[LabelledExample]] = {}

    def examples(self, name: str) -> list[Example]:
        """Return the named set's examples."""
        folder_name, *changes = name.split()
        examples = load_examples(self._folder / folder_name, self._cache_folder)
        return [example.varied(changes) for example in examples]

    def observed(self, name: str) -> list[LabelledExample]:
        """Return the named set's examples with their features and labels."""
        if name not in self._labelled:
            self._labelled[name] = [
                label_example(example, self._pack, self.offsets["en"])
                for example in self.examples(name)
            ]
        return self._labelled[name]

    def for_kind(self, kind: str) -> list[LabelledExample]:
        """Return the examples on which the condition `kind` is fitted.

        Only English comes with times and a recogniser's marks, so its weights serve all languages.
        """
        _, _, source_and_timing = kind.partition("/")
        set_names = _TRAINING_SETS[source_and_timing]
        return [labelled for name in set_names for labelled in self.observed(name)]

    @cached_property
    def offsets(self) -> dict[str, LanguageOffsets]:
        """These are each language's offsets, fitted on the folder's sets of text."""
        return fit_offsets(
            {
                language: [predict_reference(path) for path in paths]
                for language, paths in find_references(self._folder).items()
            }
        )


def fit_regression(examples: Sequence[LabelledGaps], names: Sequence[str]) -> dict[str, float]:
    """Fit a logistic regression on the named features, in which no weight is negative."""
    rows = []
    for features, labels, is_used in examples:
        zeros = np.zeros(len(labels))  # the library needs a column, even with no features
        rows.append(np.stack([zeros, *(features[name] for name in names)], axis=1)[is_used])
    used_labels = np.concatenate([example.labels[example.is_used] for example in examples])
    model = LogisticRegression(max_iter=_MAX_ITERATIONS).fit(np.concatenate(rows), used_labels)
    weights = dict(zip(names, model.coef_[0, 1:], strict=True))
    if any(weight < 0 for weight in weights.values()):
        # Other features say the same already, and no evidence may count against itself.
        weakest = min(names, key=lambda name: weights[name])
        return fit_regression(examples, [name for name in names if name != weakest])
    weights = {"prior": model.intercept_[0], **weights}
    return {name: round(float(weight), 3) for name, weight in weights.items()}


def fit_ends(sets: Sequence[LabelledExample], names: Sequence[str]) -> dict[str, float]:
    """Fit the weights of the named features for a sentence end."""
    needs_source = any(name.startswith("source") for name in names)
    examples = []
    for labelled in sets:
        is_used = labelled.candidates & labelled.trusted if needs_source else labelled.candidates
        examples.append(LabelledGaps(labelled.features, labelled.ends, is_used))
    return fit_regression(examples, names)


def fit_commas(sets: Sequence[LabelledExample]) -> dict[str, float]:
    """Fit the weights for a comma, where the sentence goes on and a recogniser gave its odds."""
    examples = []
    for labelled in sets:
        has_odds = np.isfinite(labelled.comma_features["source.odds"])
        is_used = labelled.candidates & ~labelled.ends & has_odds
        examples.append(LabelledGaps(labelled.comma_features, labelled.example.commas(), is_used))
    return fit_regression(examples, list(sets[0].comma_features))


def fit_pitch_forest(examples: Sequence[Example]) -> ProsodyForest:
    """Fit the prosody trees that also see pitch and energy, which only recordings give."""
    labelled = [example.labelled() for example in examples]
    rows = np.concatenate([prosodic_features(evidence.gaps)[:-1] for evidence, _ in labelled])
    return fit_forest(rows, np.concatenate([ends[:-1] for _, ends in labelled]))


def write_fusion_weights(sets: DevelopmentSets, weights_file: Path, pitch_file: Path) -> None:
    """Fit all of score fusion's weights and the pitch forest, and write each to its file."""
    stored = {
        "version": 1,
        "commas": fit_commas(sets.for_kind("neural/odds/timed")),
        "weights": {
            condition: (
                NETWORK_ALONE
                if condition == BARE_TEXT
                else fit_ends(sets.for_kind(condition), names)
            )
            for condition, names in FEATURES.items()
        },
        "languages": sets.offsets,
    }
    forest = fit_pitch_forest(sets.examples("talks"))
    write_atomically(weights_file, (json.dumps(stored, indent=1) + "\n").encode())
    write_arrays(pitch_file, forest.arrays)
