"""`pausemark evaluate` scores sentence ends against punctuated references."""

import json
from argparse import Namespace
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from cli.options.arguments import option_values
from core.base.errors import InputError
from core.base.file_types import TRANSCRIPT_SUFFIXES
from core.importers.readers import read
from core.options.for_punctuation import PunctuationChoices, read_punctuation_choices
from core.punctuation.evaluation import compute_metrics, count_agreement
from core.punctuation.sentence_ends import punctuate_for_measuring
from core.transcript.disfluencies.removal import without_disfluencies
from core.transcript.model import Transcript, Tuning, Word

_REFERENCE_SUFFIX = ".ref.txt"
_FIGURE_TITLES = {
    "precision": "Precision",
    "recall": "Recall",
    "f1": "F1",
    "su_error": "NIST SU error",
    "wer": "Word error rate",
    "accuracy_at_pauses": "Accuracy at pauses",
    "always_no_at_pauses": '  always "no" would give',
}


class _Hypothesis(NamedTuple):
    """The words that are scored, and the mark after each."""

    words: tuple[Word, ...]
    marks: list[str]


def run(options: Namespace) -> bool:
    """Print the figures, pooled over all the references."""
    choices = read_punctuation_choices(option_values(options))
    pause_seconds = choices.retune(Tuning()).pause_ms / 1000
    counts: Counter[str] = Counter()
    for reference_path in _list_references(options.reference):
        reference = read(reference_path, choices.language).transcript
        if options.output is None:
            hypothesis = _punctuate_words_of(reference_path, reference, choices)
        else:
            hypothesis = _read_output(reference_path, options.output, choices.language)
        counts.update(
            count_agreement(reference.words, hypothesis.words, hypothesis.marks, pause_seconds)
        )
    results = compute_metrics(counts)
    if options.json:
        print(json.dumps(results))
    else:
        print("\n".join(f"{_FIGURE_TITLES[key]:<26}{value:5.1f}" for key, value in results.items()))
    return True


def _list_references(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    references = sorted(path.glob(f"*{_REFERENCE_SUFFIX}"))
    if not references:
        raise InputError(f"{path}: holds no NAME{_REFERENCE_SUFFIX}")
    return references


def _find_transcript(reference_path: Path, folder: Path) -> Path | None:
    """Return the folder's transcript that is named like the reference."""
    stem = reference_path.name.removesuffix(_REFERENCE_SUFFIX)
    paths = (folder / f"{stem}.{suffix}" for suffix in TRANSCRIPT_SUFFIXES)
    return next((path for path in paths if path.is_file()), None)


def _punctuate_words_of(
    reference_path: Path, reference: Transcript, choices: PunctuationChoices
) -> _Hypothesis:
    """Punctuate the transcript beside the reference, or else the reference's own bare words."""
    path = _find_transcript(reference_path, reference_path.parent)
    if path:
        transcript = read(path, choices.language).transcript
    else:
        bare_words = tuple(Word(word.text.lower()) for word in reference.words)
        transcript = replace(reference, words=bare_words)
    transcript = replace(transcript, tuning=choices.retune(Tuning()))
    return _as_published(punctuate_for_measuring(transcript, choices.pack))


def _read_output(reference_path: Path, output: Path, language: str | None) -> _Hypothesis:
    """Read the transcript to score, which `output` either is or holds."""
    path = _find_transcript(reference_path, output) if output.is_dir() else output
    if path is None:
        raise InputError(f"{output}: holds no transcript for {reference_path.name}")
    transcript, is_document = read(path, language)
    if is_document:
        return _as_published(transcript)
    return _Hypothesis(transcript.words, [word.source_mark for word in transcript.words])


def _as_published(transcript: Transcript) -> _Hypothesis:
    """Return punctuated words as an export has them, so that both score alike."""
    words = without_disfluencies(transcript).words
    return _Hypothesis(words, [word.mark for word in words])
