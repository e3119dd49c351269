"""This measures word errors, and how well calibrated confidence finds the wrong words.

Weights that were fitted on a set are cross-validated: in English by speaker, elsewhere by language.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import dev
from core.asr.decoding.confidence import calibrate
from core.asr.decoding.confusion_network import join_words
from core.asr.decoding.weights import Weights, load_word_weights
from core.asr.planner import plan_for, whisper_plan
from core.settings.preset import Preset
from core.training import confidence_weights
from core.training.combination_weights import label_slots
from core.training.confidence_weights import (
    RecordingEvidence,
    gather_combined_evidence,
    gather_pass_evidence,
)
from core.training.examples import load_examples
from core.training.hypotheses import RecordingHypotheses, load_hypotheses
from core.training.word_errors import count_errors, find_corrections, format_percent, normalise_text
from core.transcript.disfluencies.removal import without_disfluencies
from core.transcript.prose import as_prose

FOLD_COUNT = 5
REVIEWED_SHARE = 0.05  # of the words, the least sure
REVIEW_TITLES = ("Wrong words in the least sure 5%, %", "Right text on offer, %")


class ScoredWord(NamedTuple):
    confidence: float
    is_wrong: bool
    offers_correction: bool


def count_text_errors(reference: str, text: str, language: str) -> Counter[str]:
    return count_errors(normalise_text(reference, language), normalise_text(text, language))


def count_evidence_errors(recordings: Iterable[RecordingEvidence]) -> Counter[str]:
    counts = Counter()
    for reference, language, chunks in recordings:
        text = " ".join(join_words([evidence.word for evidence in chunk]) for chunk in chunks)
        counts += count_text_errors(reference, text, language)
    return counts


def format_errors(counts: Counter[str]) -> tuple[str, str]:
    """Return the word error rate and the missed words."""
    return format_percent(counts, "wer"), format_percent(counts, "missed")


def score_words(recording: RecordingEvidence, weights: Weights) -> list[ScoredWord]:
    """Calibrate a recording's words, and compare each with the reference."""
    language = recording.language
    words = [word for chunk in recording.chunks for word in calibrate(chunk, weights)]
    reference = normalise_text(recording.reference, language)
    corrections = find_corrections(reference, [word.text for word in words], language)
    scored = []
    for index, word in enumerate(words):
        offers = ["".join(normalise_text(offer, language)) for offer in word.runners_up]
        scored.append(
            ScoredWord(word.confidence, index in corrections, corrections.get(index) in offers)
        )
    return scored


def measure_review(pairs: Iterable[tuple[RecordingEvidence, Weights]]) -> tuple[float, float]:
    """Return the two figures that `REVIEW_TITLES` names."""
    words = sorted(word for recording, weights in pairs for word in score_words(recording, weights))
    reviewed = words[: int(REVIEWED_SHARE * len(words))]
    found = sum(word.is_wrong for word in reviewed)
    offered = sum(word.offers_correction for word in reviewed)
    return 100 * found / sum(word.is_wrong for word in words), 100 * offered / max(found, 1)


def cross_validate(
    recordings: Sequence[RecordingHypotheses],
    is_english: bool,
    fit: Callable[[list[RecordingHypotheses]], Any],
) -> dict[str, Any]:
    """Return, for each English speaker or each other language, what `fit` gives without it."""
    keys = sorted({talk.fold_key for talk in recordings if (talk.language == "en") == is_english})
    fitted = {}
    for number in range(FOLD_COUNT):
        fold = keys[number::FOLD_COUNT]
        others = [talk for talk in recordings if talk.fold_key not in fold]
        fitted |= dict.fromkeys(fold, fit(others))
    return fitted


def report_default(folder: Path, rooms: Path) -> None:
    """Print Parakeet's errors as exported, without its fillers and stutters, and its review."""
    plan = plan_for(Preset.STANDARD, "en")
    sets = confidence_weights.load_parakeet_sets(folder, dev.RECOGNISED, print)
    recordings = [recording for members in sets.values() for recording in members]
    fit = confidence_weights.fit_parakeet_confidence
    weights = cross_validate(recordings, True, lambda others: fit(others, for_english=True))
    weights |= cross_validate(recordings, False, lambda others: fit(others, for_english=False))
    sets["rooms"] = load_hypotheses(rooms, "en", plan.passes, dev.RECOGNISED, print)
    dev.print_head(["Set", "WER, %", "Missed, %", *REVIEW_TITLES])
    for name, members in sets.items():
        language = members[0].language
        counts = Counter()
        set_folder = members[0].reference_path.parent
        for example in load_examples(set_folder, dev.RECOGNISED, language, plan):
            text = as_prose(without_disfluencies(example.words))
            counts += count_text_errors(example.reference.read_text("utf-8"), text, language)
        pairs = ((gather_pass_evidence(talk, 0), weights[talk.fold_key]) for talk in members)
        dev.print_row(name, *format_errors(counts), *measure_review(pairs))


def report_best(folder: Path) -> None:
    """Print the errors of each pass of Best, and of both. No weight here saw the live classes."""
    plan = plan_for(Preset.BEST, "en")
    classes = load_hypotheses(folder / "classroom", "en", plan.passes, dev.RECOGNISED, print)
    dev.print_head(["classroom", "WER, %", "Missed, %"])
    for index, model in enumerate(plan.models):
        alone = (gather_pass_evidence(talk, index) for talk in classes)
        dev.print_row(model.name, *format_errors(count_evidence_errors(alone)))
    combined = (gather_combined_evidence(talk, load_word_weights()["readings"]) for talk in classes)
    dev.print_row("Combined", *format_errors(count_evidence_errors(combined)))


def report_whisper(folder: Path) -> None:
    """Print the errors and the review of Whisper base and small, combined."""
    sets = confidence_weights.load_development_sets(
        english_folders=[folder / "talks", folder / "courses"],
        language_folders=sorted(folder.glob("speech/*")),
        plan=whisper_plan(Preset.CAREFUL).passes,
        cache_folder=dev.RECOGNISED,
        report=print,
    )
    recordings = [recording for members in sets.values() for recording in members]
    slots = {talk.reference_path: list(label_slots(talk)) for talk in recordings}

    def fit(others: list[RecordingHypotheses]) -> dict[str, Any]:
        their_slots = [slot for talk in others for slot in slots[talk.reference_path]]
        return confidence_weights.fit_whisper_group(others, their_slots)

    groups = cross_validate([talk for talk in recordings if talk.language == "en"], True, fit)
    groups |= cross_validate([talk for talk in recordings if talk.language != "en"], False, fit)
    dev.print_head(["Set", "WER, %", "Missed, %", *REVIEW_TITLES])
    for name, members in sets.items():
        pairs = []
        for talk in members:
            group = groups[talk.fold_key]
            evidence = gather_combined_evidence(talk, group["readings"])
            pairs.append((evidence, group["confidence"]["twice"]))
        counts = count_evidence_errors(evidence for evidence, _ in pairs)
        dev.print_row(name, *format_errors(counts), *measure_review(pairs))


def main() -> None:
    parser = dev.arguments(__doc__)
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("--rooms", type=Path, help="the default; a folder of dev/courses in rooms")
    choice.add_argument("--best", action="store_true", help="Parakeet with large-v3-turbo")
    choice.add_argument("--whisper", action="store_true", help="Whisper base with small")
    options = parser.parse_args()
    if options.best:
        report_best(options.data / "dev")
    elif options.whisper:
        report_whisper(options.data / "dev")
    else:
        report_default(options.data / "dev", options.rooms)


if __name__ == "__main__":
    main()
