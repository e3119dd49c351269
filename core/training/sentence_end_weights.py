"""The map of Parakeet's log-odds of a sentence end is fitted here, to suit score fusion.

Fusion's own weights are held at their shipped values, which are Whisper's.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from core.asr.decoding.hypotheses import to_transcript_words
from core.asr.decoding.sentence_end_odds import AT_CHUNK_END, WITHIN_CHUNK
from core.asr.decoding.weights import Features
from core.asr.results import join_chunks
from core.training.examples import Example
from core.training.fusion_weights import LabelledExample, label_example
from core.training.hypotheses import RecordingHypotheses
from core.transcript.languages import find_pack
from core.transcript.model import Transcript
from models import fusion
from models.arrays import Floats
from models.network.offsets import load_fusion_weights, offsets_for

EndMaps = dict[str, Features]  # by the place in the chunk: the "prior", and the slope of the "odds"
_CONDITION = "neural/odds/timed"
_FEATURE_AT = {WITHIN_CHUNK: "source.odds", AT_CHUNK_END: "source.odds_at_seam"}
_ODDS_PER_FEATURE = 2  # fusion's features are log-odds divided by this
_IDENTITY = np.array([0.0, 1.0] * len(_FEATURE_AT))  # each place's prior and slope
_L2_PENALTY = 0.5  # on the distance from that


def label_raw_draft(recording: RecordingHypotheses) -> LabelledExample:
    """Compute fusion's features for an English recording's draft, with its odds as decoded."""
    words = [word for chunk in recording.timed_draft for word in to_transcript_words(chunk, "en")]
    transcript = Transcript(tuple(join_chunks(words, "en")), "en")
    pack = find_pack("en")
    assert pack
    example = Example(recording.name, transcript, recording.reference_path)
    return label_example(example, pack, offsets_for("en"))


def fuse_with_maps(labelled: LabelledExample, maps: EndMaps) -> Floats:
    """Return fusion's log-odds of an end after each token, once the raw odds have been mapped."""
    features = dict(labelled.features)
    # Each of these two features is 0 at the other's place.
    applies_at = {
        WITHIN_CHUNK: features["source.end"] != 0,
        AT_CHUNK_END: features["source.end_at_seam"] != 0,
    }
    for place, name in _FEATURE_AT.items():
        mapped = maps[place]["prior"] / _ODDS_PER_FEATURE + maps[place]["odds"] * features[name]
        features[name] = np.where(applies_at[place], mapped, 0.0)
    return fusion.apply_weights(features, load_fusion_weights()["weights"][_CONDITION])


def _as_maps(parameters: Floats) -> EndMaps:
    pairs = parameters.reshape(-1, 2).tolist()
    return {
        place: {"prior": prior, "odds": slope}
        for place, (prior, slope) in zip(_FEATURE_AT, pairs, strict=True)
    }


def fit_end_maps(examples: Sequence[LabelledExample]) -> EndMaps:
    """Fit the maps under which the references' sentence ends are likeliest."""

    def compute_loss(parameters: Floats) -> float:
        loss = _L2_PENALTY * np.square(parameters - _IDENTITY).sum()
        for labelled in examples:
            log_odds = fuse_with_maps(labelled, _as_maps(parameters))
            surprises = np.logaddexp(0, np.where(labelled.ends, -log_odds, log_odds))
            loss += surprises[labelled.candidates & labelled.trusted].sum()
        return float(loss)

    return _as_maps(minimize(compute_loss, _IDENTITY).x.round(3))
