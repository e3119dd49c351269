"""This measures score fusion: its F1, and its calibration.

Weights are cross-validated by speaker. The table is for Parakeet's words. With --whisper, a second
one is for Whisper's words and for text, and tells what each kind of evidence adds.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np

from benchmarks import dev
from core.asr.planner import plan_for
from core.punctuation import marks
from core.punctuation.fluent_words import fluent_words
from core.punctuation.sentence_ends import decide_marks
from core.review.doubts import find_uncertain_gaps
from core.settings.preset import Preset
from core.training.fusion_weights import (
    BARE_TEXT,
    FEATURES,
    NETWORK_ALONE,
    DevelopmentSets,
    LabelledExample,
    fit_commas,
    fit_ends,
    fit_pitch_forest,
)
from core.training.hypotheses import load_hypotheses
from core.training.sentence_end_weights import fit_end_maps, fuse_with_maps, label_raw_draft
from core.transcript.languages import find_pack
from core.transcript.model import Transcript, Tuning
from models import fusion
from models.arrays import Floats, shifted, sigmoid
from models.network.offsets import load_fusion_weights
from models.scorers.prosody import prosodic_evidence, prosodic_features

CONDITIONS = {
    "talks": "neural/odds/timed",
    "courses": "neural/odds/timed",
    "talks bare": "neural/bare/timed",
    "recognised": "neural/bare/timed",
    "lectures-text": BARE_TEXT,
    "ted-text": BARE_TEXT,
}
ABLATED_FEATURES = {
    "the network": ("wording.odds",),
    "`hmm-maxent`": ("wording.counts",),
    "the pause": ("pause.length",),
    "Whisper's marks": ("source.end", "source.odds", "source.odds_at_seam"),
}
TRIAL_FEATURES = {
    "`mebn`": "phrases.odds",
    "the speaker's usual pause": "usual_pause",
    "the prosody trees": "prosody",
    "a prior on sentence length": "length",
}


class Scored(NamedTuple):
    """This is an example with the fused scores for the gap after each of its tokens."""

    labelled: LabelledExample
    end_probabilities: Floats
    comma_odds: Floats  # NaN where no recogniser gave its odds


def score(labelled: LabelledExample, end_odds: Floats, comma_weights: dict[str, float]) -> Scored:
    return Scored(
        labelled=labelled,
        end_probabilities=np.where(labelled.candidates, sigmoid(end_odds), 0.0),
        comma_odds=fusion.apply_weights(labelled.comma_features, comma_weights),
    )


def add_trial_features(labelled: LabelledExample, forests) -> None:
    """Add the features that were tried, and are not in the fusion."""
    evidence, _ = labelled.example.labelled()
    indices = np.arange(len(labelled.ends))
    last_ends = np.maximum.accumulate(np.where(labelled.features["wording.odds"] > 0, indices, 0))
    sentence_lengths = indices - shifted(last_ends, -1)
    relative_pauses = prosodic_features(evidence.gaps)[:, 1]
    labelled.features["length"] = np.log(sentence_lengths.clip(1, 40) / 12)
    labelled.features["usual_pause"] = np.log(relative_pauses.clip(0, 6) + 0.2)
    labelled.features["prosody"] = np.nan_to_num(prosodic_evidence(evidence.gaps, *forests))


def without_speaker(examples: Sequence[LabelledExample], speaker: str) -> list[LabelledExample]:
    return [labelled for labelled in examples if labelled.example.speaker != speaker]


def cross_validate(sets: DevelopmentSets, name: str, features: Sequence[str]) -> list[Scored]:
    """Score each example of a set with weights that were fitted without its speaker."""
    condition = CONDITIONS[name]
    tested = sets.observed(name)
    is_unfitted = condition == BARE_TEXT and features == FEATURES[BARE_TEXT]
    comma_weights = load_fusion_weights()["commas"]
    results = []
    for speaker in sorted({labelled.example.speaker for labelled in tested}):
        others = without_speaker(sets.for_kind(condition), speaker)
        end_weights = NETWORK_ALONE if is_unfitted else fit_ends(others, features)
        if "/odds/" in condition:
            comma_weights = fit_commas(others)
        results += [
            score(labelled, fusion.apply_weights(labelled.features, end_weights), comma_weights)
            for labelled in tested
            if labelled.example.speaker == speaker
        ]
    return results


def cross_validate_parakeet(data: Path) -> dict[str, list[Scored]]:
    """Score Parakeet's words by the shipped fusion, its odds mapped without their speaker."""
    passes = plan_for(Preset.STANDARD, "en").passes
    sets = {}
    for name in ("talks", "courses"):
        recordings = load_hypotheses(data / "dev" / name, "en", passes, dev.RECOGNISED, print)
        sets[name] = [label_raw_draft(recording) for recording in recordings]
    examples = sets["talks"] + sets["courses"]
    speakers = {labelled.example.speaker for labelled in examples}
    maps = {speaker: fit_end_maps(without_speaker(examples, speaker)) for speaker in speakers}
    comma_weights = load_fusion_weights()["commas"]
    return {
        name: [
            score(labelled, fuse_with_maps(labelled, maps[labelled.example.speaker]), comma_weights)
            for labelled in members
        ]
        for name, members in sets.items()
    }


def to_transcript(result: Scored) -> Transcript:
    """Return the example's fluent words, with the sentence ends that the scores give."""
    example = result.labelled.example
    evidence, _ = example.labelled()
    words = fluent_words(example.words.words)
    for index, last_token in zip(evidence.owners, evidence.last_tokens, strict=True):
        probability = float(result.end_probabilities[last_token])
        words[index] = words[index]._replace(probability=probability)
    threshold = fusion.end_threshold(evidence.gaps, evidence.marks)
    return decide_marks(
        replace(example.words, words=tuple(words), threshold=threshold, tuning=Tuning())
    )


def measure_sentence_f1(results: Sequence[Scored]) -> float:
    pairs = ((result.labelled.example.reference, to_transcript(result)) for result in results)
    return dev.scored(pairs)["f1"]


def measure_comma_f1(results: Sequence[Scored]) -> float:
    hits = 0
    total = 0
    for labelled, end_probabilities, comma_odds in results:
        evidence, _ = labelled.example.labelled()
        by_network = 2 * labelled.comma_features["wording.odds"] > marks.COMMA_ODDS
        has_comma = np.where(np.isnan(comma_odds), by_network, comma_odds > marks.FUSED_COMMA_ODDS)
        goes_on = end_probabilities <= fusion.end_threshold(evidence.gaps, evidence.marks)
        given = (has_comma & goes_on)[:-1]
        wanted = labelled.example.commas()[:-1]
        hits += (given & wanted).sum()
        total += given.sum() + wanted.sum()
    return float(200 * hits / total)


def measure_review(results: Sequence[Scored]) -> tuple[float, float]:
    """Return the percentage of gaps that are doubtful, and that of errors which lie among them."""
    is_doubtful = []
    is_wrong = []
    for result in results:
        transcript = to_transcript(result)
        evidence, ends = result.labelled.example.labelled()
        doubtful = set(find_uncertain_gaps(transcript))
        is_doubtful += [index in doubtful for index in evidence.owners[:-1]]
        wrong_tokens = (result.end_probabilities > transcript.cutoff) != ends
        is_wrong += wrong_tokens[evidence.last_tokens][:-1].tolist()
    return 100 * np.mean(is_doubtful), 100 * np.mean(is_doubtful, where=is_wrong)


def print_figures(results: dict[str, list[Scored]]) -> None:
    dev.print_head(["", *results])
    dev.print_row("Sentence F1", *map(measure_sentence_f1, results.values()))
    dev.print_row("Comma F1", *map(measure_comma_f1, results.values()))
    doubtful, caught = zip(*map(measure_review, results.values()), strict=True)
    dev.print_row("Doubtful gaps, % of all gaps", *doubtful)
    dev.print_row("Errors among them, % of all errors", *caught)


def print_ablations(sets: DevelopmentSets) -> None:
    for title, dropped in ABLATED_FEATURES.items():
        cells = []
        for name, condition in CONDITIONS.items():
            kept = [feature for feature in FEATURES[condition] if feature not in dropped]
            applies = kept and kept != FEATURES[condition]
            cells.append(measure_sentence_f1(cross_validate(sets, name, kept)) if applies else "–")
        dev.print_row(f"F1 without {title}", *cells)
    for title, added in TRIAL_FEATURES.items():
        cells = [
            measure_sentence_f1(cross_validate(sets, name, [*FEATURES[condition], added]))
            for name, condition in CONDITIONS.items()
        ]
        dev.print_row(f"F1 with {title}", *cells)


def plot_reliability(results: dict[str, list[Scored]]) -> None:
    figure, axes = plt.subplots(figsize=(5, 4.6), layout="constrained")
    axes.plot([0, 1], [0, 1], color="grey", linewidth=1, linestyle="--")
    for name, members in results.items():
        probabilities = np.concatenate([result.end_probabilities[:-1] for result in members])
        ends = np.concatenate([result.labelled.ends[:-1] for result in members])
        bins = np.digitize(probabilities, [0.05, 0.2, 0.4, 0.6, 0.8, 0.95])
        counts = np.bincount(bins)
        stated = np.bincount(bins, probabilities) / counts
        axes.plot(stated, np.bincount(bins, ends) / counts, "o-", label=name)
    axes.set(xlabel="Probability given", ylabel="Share of those gaps that end a sentence")
    axes.legend()
    figure.savefig(dev.ROOT / "docs/images/reliability.png", dpi=110)


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("--whisper", action="store_true", help="also the second table")
    options = parser.parse_args()
    parakeet_results = cross_validate_parakeet(options.data)
    print_figures(parakeet_results)
    plot_reliability(parakeet_results)
    if not options.whisper:
        return
    sets = dev.sets(options.data)
    timing_forest = find_pack("en").forests[0]
    talks = sets.examples("talks")
    pitch_forests = {
        speaker: fit_pitch_forest([talk for talk in talks if talk.speaker != speaker])
        for speaker in {talk.speaker for talk in talks}
    }
    results = {}
    for name, condition in CONDITIONS.items():
        for labelled in sets.observed(name):
            pitch_forest = pitch_forests.get(labelled.example.speaker)
            add_trial_features(labelled, (timing_forest, pitch_forest))
        results[name] = cross_validate(sets, name, FEATURES[condition])
    print_figures(results)
    print_ablations(sets)


if __name__ == "__main__":
    main()
