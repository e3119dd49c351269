"""Confidence calibration is fitted here, and written with the weights of system combination."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from sklearn.linear_model import LogisticRegression

from audio.recogniser import RecognisedWord
from audio.store.model_specs import PARAKEET, PARAKEET_LANGUAGES, WHISPER_TURBO
from audio.store.speech_models import model_from_spec
from core.asr.decoding import sentence_end_odds
from core.asr.decoding.combination import choose_words
from core.asr.decoding.confidence import WordEvidence, add_neighbour_features, gather_evidence
from core.asr.decoding.hypotheses import normalise_words
from core.asr.decoding.weights import Features, load_word_weights
from core.asr.plan import Pass
from core.asr.planner import whisper_plan
from core.base.errors import InputError
from core.base.files import write_atomically
from core.settings.preset import Preset
from core.training.combination_weights import TOO_EASY, LabelledSlot, fit_combination, label_slots
from core.training.examples import load_examples
from core.training.hypotheses import RecordingHypotheses, Report, load_hypotheses
from core.training.sentence_end_weights import fit_end_maps, label_raw_draft
from core.training.word_errors import find_corrections, normalise_text

HypothesesBySet = dict[str, list[RecordingHypotheses]]  # by the set's name, or by its language
_PARAKEET_ENGLISH_SETS = ("talks", "courses", "classroom")
_MAX_ITERATIONS = 500


class RecordingEvidence(NamedTuple):
    """These are a recording's final words with the evidence for each, and its reference."""

    reference: str
    language: str
    chunks: list[list[WordEvidence]]


def gather_combined_evidence(
    recording: RecordingHypotheses, combination_weights: Features
) -> RecordingEvidence:
    """Return the evidence for the words that win when a recording's two passes are combined."""
    chunks = [list(choose_words(network, combination_weights)) for network in recording.networks]
    return RecordingEvidence(recording.reference, recording.language, chunks)


def gather_pass_evidence(
    recording: RecordingHypotheses, pass_index: int, uses_english_features: bool = True
) -> RecordingEvidence:
    """Return the evidence for the words of one pass alone."""
    language = recording.language
    is_english = uses_english_features and language == "en"
    chunks = [
        gather_evidence(normalise_words(hypotheses[pass_index], language), is_english)
        for hypotheses in recording.chunks
    ]
    return RecordingEvidence(recording.reference, language, chunks)


def load_kaldi_evidence(folder: Path, cache_folder: Path) -> list[RecordingEvidence]:
    """Return the evidence for a set of Kaldi's timed words. Kaldi is Vosk's engine."""
    recordings = []
    for example in load_examples(folder, cache_folder):
        words = [
            RecognisedWord(word.text, word.start or 0.0, word.end or 0.0, word.confidence or 0.0)
            for word in example.words.words
        ]
        reference = example.reference.read_text("utf-8")
        recordings.append(RecordingEvidence(reference, "en", [gather_evidence(words, True)]))
    return recordings


def fit_confidence(recordings: Sequence[RecordingEvidence]) -> Features:
    """Fit the logistic regression that tells from a word's evidence whether it is right."""
    rows: list[Features] = []
    is_right: list[bool] = []
    for reference, language, chunks in recordings:
        texts = [evidence.word.text for chunk in chunks for evidence in chunk]
        corrections = find_corrections(normalise_text(reference, language), texts, language)
        rows += [row for chunk in chunks for row in add_neighbour_features(chunk)]
        is_right += [index not in corrections for index in range(len(texts))]
    if all(is_right) or not any(is_right):
        raise InputError(TOO_EASY)
    names = list(rows[0])
    model = LogisticRegression(max_iter=_MAX_ITERATIONS)
    model.fit([[row[name] for name in names] for row in rows], is_right)
    weights = np.r_[model.intercept_, model.coef_[0]].round(3).tolist()
    return dict(zip(["prior", *names], weights, strict=True))


def fit_whisper_group(
    recordings: Sequence[RecordingHypotheses], slots: Sequence[LabelledSlot], lone_pass: int = 0
) -> dict[str, Any]:
    """Fit a group of weights for two Whispers. `lone_pass` is the one that may also run alone."""
    combination_weights = fit_combination(slots)
    combined = [gather_combined_evidence(talk, combination_weights) for talk in recordings]
    alone = [gather_pass_evidence(talk, lone_pass) for talk in recordings]
    return {
        "readings": combination_weights,
        "confidence": {"twice": fit_confidence(combined), "whisper": fit_confidence(alone)},
    }


def load_development_sets(
    english_folders: Sequence[Path],
    language_folders: Sequence[Path],
    plan: Sequence[Pass],
    cache_folder: Path,
    report: Report,
) -> HypothesesBySet:
    """Return the plan's hypotheses for each folder. A language's folder is named by its code."""
    languages = dict.fromkeys(english_folders, "en")
    languages |= {folder: folder.name for folder in language_folders}
    return {
        folder.name: load_hypotheses(folder, language, plan, cache_folder, report)
        for folder, language in languages.items()
    }


def _fit_whisper_groups(sets: HypothesesBySet, lone_pass: int) -> dict[str, Any]:
    """Fit the group for English, and that for other languages if there are recordings in any."""

    def fit(recordings: list[RecordingHypotheses]) -> dict[str, Any]:
        slots = [slot for recording in recordings for slot in label_slots(recording)]
        return fit_whisper_group(recordings, slots, lone_pass)

    recordings = [recording for members in sets.values() for recording in members]
    english = [recording for recording in recordings if recording.language == "en"]
    others = [recording for recording in recordings if recording.language != "en"]
    other_group = fit(others) if others else load_word_weights()["other languages"]
    return fit(english) | {"other languages": other_group}


def load_parakeet_sets(folder: Path, cache_folder: Path, report: Report) -> HypothesesBySet:
    """Return Parakeet's hypotheses for the sets on which its confidence is fitted."""
    english = [folder / name for name in _PARAKEET_ENGLISH_SETS if (folder / name).is_dir()]
    languages = [
        path for path in sorted(folder.glob("speech/*")) if path.name in PARAKEET_LANGUAGES
    ]
    plan = [Pass(model_from_spec(PARAKEET))]
    return load_development_sets(english, languages, plan, cache_folder, report)


def fit_parakeet_confidence(
    recordings: Sequence[RecordingHypotheses], for_english: bool
) -> Features:
    """Fit Parakeet's calibration for English, or for all its other languages.

    Those have too few errors in the sets, and only in read speech. So their weights are fitted on
    the English recordings too, without the features that only English has.
    """
    return fit_confidence(
        [
            gather_pass_evidence(recording, pass_index=0, uses_english_features=for_english)
            for recording in recordings
            if recording.language == "en" or not for_english
        ]
    )


def _add_parakeet_weights(
    stored: dict[str, Any], folder: Path, cache_folder: Path, report: Report
) -> None:
    """Add Parakeet's weights: newly fitted if it is installed, or else as they were."""
    if PARAKEET.is_installed:
        sets = load_parakeet_sets(folder, cache_folder, report)
        recordings = [recording for members in sets.values() for recording in members]
        english = fit_parakeet_confidence(recordings, for_english=True)
        others = fit_parakeet_confidence(recordings, for_english=False)
        # The live classes' references leave out too much to judge sentence ends by.
        end_maps = fit_end_maps(list(map(label_raw_draft, sets["talks"] + sets["courses"])))
    else:
        current = load_word_weights()
        english = current["confidence"]["parakeet"]
        others = current["other languages"]["confidence"]["parakeet"]
        end_maps = current[sentence_end_odds.WEIGHTS_KEY]
    stored["confidence"]["parakeet"] = english
    stored["other languages"]["confidence"]["parakeet"] = others
    stored[sentence_end_odds.WEIGHTS_KEY] = end_maps


def write_word_weights(
    folder: Path, hall: Path | None, cache_folder: Path, target: Path, report: Report
) -> None:
    """Fit all the weights on the development sets in a folder, and write them to `target`.

    `hall` is one more English set, of reverberant recordings. The weights of a model that is not
    installed stay as they are.
    """
    halls = [hall] if hall else []
    languages = sorted(folder.glob("speech/*"))
    plan = whisper_plan(Preset.CAREFUL).passes
    english = [folder / "talks", folder / "courses", *halls]
    sets = load_development_sets(english, languages, plan, cache_folder, report)
    report("fitting the weights for words")
    stored: dict[str, Any] = {"version": 1} | _fit_whisper_groups(sets, lone_pass=0)
    kaldi_evidence = load_kaldi_evidence(folder / "recognised", cache_folder)
    stored["confidence"]["vosk"] = fit_confidence(kaldi_evidence)
    stored["models"] = dict(load_word_weights().get("models", {}))
    _add_parakeet_weights(stored, folder, cache_folder, report)
    if WHISPER_TURBO.is_installed:
        plan = whisper_plan(Preset.BEST).passes
        english = [folder / "classroom", *halls]  # turbo is slow, and is wanted for hard sound
        sets = load_development_sets(english, languages, plan, cache_folder, report)
        stored["models"][WHISPER_TURBO.name] = _fit_whisper_groups(sets, lone_pass=1)
    write_atomically(target, (json.dumps(stored, indent=1) + "\n").encode())
    load_word_weights.cache_clear()
