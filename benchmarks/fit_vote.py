"""Fit the vote's weights and the pitch-and-energy trees on the development sets."""

import json

import numpy as np

import resources
from benchmarks import dev
from benchmarks.dev import Example
from benchmarks.vote_fitting import FEATURES, Sets, fit
from models import vote
from models.arrays import write_arrays
from models.prosody import Forest, prosodic_features
from models.training.classifiers import fit_forest

THRESHOLDS = {"marks": 0.48, "timed": 0.39, "text": 0.33}


def pitch_forest(examples: list[Example]) -> Forest:
    labelled = [example.labelled() for example in examples]
    rows = np.concatenate([prosodic_features(evidence.gaps)[:-1] for evidence, _ in labelled])
    return fit_forest(rows, np.concatenate([ends[:-1] for _, ends in labelled]))


def main() -> None:
    sets = Sets(dev.arguments(__doc__).parse_args().data)
    weights = {kind: fit(sets.for_kind(kind), names) for kind, names in FEATURES.items()}
    stored = {"version": 1, "thresholds": THRESHOLDS, "weights": weights}
    vote.WEIGHTS_FILE.write_text(json.dumps(stored, indent=1) + "\n", "utf-8")
    write_arrays(
        resources.FOLDER / "packs/en/pitch.npz", pitch_forest(sets.examples("talks")).arrays
    )


if __name__ == "__main__":
    main()
