"""`pausemark evaluate`."""

import json
from argparse import Namespace
from collections import Counter
from dataclasses import replace
from pathlib import Path

from cli.options.to_core import pack_of, tuning_of
from core.base.errors import InputError
from core.base.file_types import TRANSCRIPT_SUFFIXES
from core.importers.readers import read
from core.punctuation.evaluation import compare, figures
from core.punctuation.sentence_ends import punctuate
from core.transcript.model import Transcript, Word

_REFERENCE = ".ref.txt"
_TITLES = {
    "precision": "Precision",
    "recall": "Recall",
    "f1": "F1",
    "su_error": "NIST SU error",
    "wer": "Word error rate",
    "accuracy_at_pauses": "Accuracy at pauses",
    "always_no_at_pauses": '  always "no" would give',
}


def _partner(reference: Path, folder: Path) -> Path | None:
    name = reference.name.removesuffix(_REFERENCE)
    paths = (folder / f"{name}.{suffix}" for suffix in TRANSCRIPT_SUFFIXES)
    return next((path for path in paths if path.is_file()), None)


def _own_words(reference: Path, truth: Transcript, language: str | None) -> Transcript:
    """The words beside the reference, or else its own without marks and capitals."""
    if partner := _partner(reference, reference.parent):
        return read(partner, language).transcript
    return replace(truth, words=tuple(Word(word.text.lower()) for word in truth.words))


def run(options: Namespace) -> bool:
    pack, tuning = pack_of(options), tuning_of(options)
    is_folder = options.reference.is_dir()
    references = (
        sorted(options.reference.glob(f"*{_REFERENCE}")) if is_folder else [options.reference]
    )
    if not references:
        raise InputError(f"{options.reference}: holds no NAME{_REFERENCE}")
    counts: Counter[str] = Counter()
    for reference in references:
        truth = read(reference, options.language).transcript
        if options.output is None:
            words = _own_words(reference, truth, options.language)
            output, has_verdict = punctuate(replace(words, tuning=tuning), pack), True
        elif path := (
            _partner(reference, options.output) if options.output.is_dir() else options.output
        ):
            output, has_verdict = read(path, options.language)
        else:
            raise InputError(f"{options.output}: holds no transcript for {reference.name}")
        marks = [word.mark if has_verdict else word.source_mark for word in output.words]
        counts.update(compare(truth.words, output.words, marks, tuning.pause_ms / 1000))
    results = figures(counts)
    table = "\n".join(f"{_TITLES[name]:<26}{value:5.1f}" for name, value in results.items())
    print(json.dumps(results) if options.json else table)
    return True
