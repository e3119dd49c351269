"""Development sets: folders in which NAME.ref.txt is the reference for NAME.*."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from core.asr import journal
from core.asr.job import Failed
from core.asr.worker import batch
from core.base.errors import InputError
from core.base.file_types import RECORDING_SUFFIXES, extension
from core.base.files import write_atomically
from core.importers.readers import read
from core.importers.word_timing import with_recognised_times
from core.pipeline import steps
from core.punctuation.evaluation import carried_over
from core.punctuation.features import Evidence, gather
from core.transcript.document import SUFFIX, to_document
from core.transcript.model import Transcript
from models.arrays import Flags
from models.text import COMMA, PERIOD, QUESTION
from models.training.corpus import document_from_text

REFERENCE_SUFFIX = ".ref.txt"


def speaker_of(name: str) -> str:
    """Files of one speaker share the first two parts of their names, or all but a number."""
    return "_".join(part for part in name.split("_")[:2] if not part.isdigit())


@dataclass(frozen=True)
class Example:
    name: str
    words: Transcript
    reference: Path

    @property
    def speaker(self) -> str:
        return speaker_of(self.name)

    def labelled(self, marks: Sequence[str] = (PERIOD, QUESTION)) -> tuple[Evidence, Flags]:
        """And whether the reference has one of those marks after each token."""
        if (evidence := gather(self.words.words)) is None:
            raise InputError(f"{self.reference}: the file beside it has no words")
        truth = document_from_text(self.name, self.reference.read_text("utf-8"))
        is_marked = [mark in marks for mark in truth.marks]
        return evidence, np.array(carried_over(truth.tokens, is_marked, evidence.gaps.tokens))

    def commas(self) -> Flags:
        return self.labelled((COMMA,))[1]

    def varied(self, changes: Sequence[str]) -> "Example":
        """As the same talk would come from another source."""
        words = list(self.words.words)
        if "written" in changes:
            words = with_recognised_times(read(self.reference).transcript.words, words)
        if "imported" in changes or "bare" in changes:
            words = [w._replace(source_odds=None, source_comma_odds=None) for w in words]
        if "imported" in changes:
            words = [word._replace(seam=False) for word in words]
        if "bare" in changes:
            words = [word._replace(text=word.text.lower(), source_mark="") for word in words]
        if "untimed" in changes:
            words = [word._replace(pause=None) for word in words]
        return replace(self, words=replace(self.words, words=tuple(words)))


def _recognised(paths: Sequence[Path], language: str) -> Iterator[tuple[Path, Transcript]]:
    jobs = [steps.recognition_job(number, path, language) for number, path in enumerate(paths)]
    with closing(batch.outcomes(jobs, lambda _: None)) as outcomes:
        for outcome in outcomes:
            if isinstance(outcome, Failed):
                raise InputError(outcome.message)
            yield paths[outcome.number], steps.words_from(jobs[outcome.number], outcome)
            journal.discard(outcome.journal)


def load(folder: Path, kept: Path, language: str = "en") -> list[Example]:
    """Recordings are recognised into `kept`, unless they are there already."""
    inputs = sorted(p for p in folder.glob("*") if p.with_suffix(".ref.txt").exists())
    if not inputs:
        raise InputError(f"{folder}: holds no NAME.ref.txt with a NAME.* beside it")
    documents = {
        path: kept / folder.name / (path.stem + SUFFIX)
        for path in inputs
        if extension(path) in RECORDING_SUFFIXES
    }
    missing = [path for path, own in documents.items() if not own.exists()]
    for path, words in _recognised(missing, language):
        documents[path].parent.mkdir(parents=True, exist_ok=True)
        write_atomically(documents[path], to_document(words))
    return [
        Example(path.stem, read(documents.get(path, path)).transcript, path.with_suffix(".ref.txt"))
        for path in inputs
    ]
