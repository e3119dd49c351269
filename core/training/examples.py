"""A development set is loaded here: a folder in which NAME.ref.txt is the reference for NAME.*."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from core.asr import journal, model_manager
from core.asr.job import Job, JobFailed
from core.asr.plan import Pass, RecognitionPlan
from core.asr.planner import whisper_plan
from core.asr.results import build_transcript
from core.asr.worker import batch
from core.base.errors import InputError
from core.base.file_types import RECORDING_SUFFIXES, extension
from core.base.files import write_atomically
from core.importers.readers import read
from core.importers.word_timing import with_recognised_times
from core.punctuation.evaluation import project_sentence_ends
from core.punctuation.features import Evidence, extract_features
from core.punctuation.fluent_words import fluent_words
from core.settings.preset import Preset
from core.transcript.document import SUFFIX, to_document
from core.transcript.model import Transcript
from models.arrays import Flags
from models.text import COMMA, PERIOD, QUESTION
from models.training.corpus import document_from_text

REFERENCE_SUFFIX = ".ref.txt"


def speaker_of(name: str) -> str:
    """Return the speaker of a file, by its name's first two parts, less any number."""
    return "_".join(part for part in name.split("_")[:2] if not part.isdigit())


def name_plan(passes: Sequence[Pass]) -> str:
    """Return the name under which the results of these passes are cached."""
    return "+".join(each_pass.model.name for each_pass in passes)


@dataclass(frozen=True)
class Example:
    """An example is one file of a development set, with its reference."""

    name: str
    words: Transcript  # as recognised or imported, before any sentence end is scored
    reference: Path

    @property
    def speaker(self) -> str:
        return speaker_of(self.name)

    def labelled(self, marks: Sequence[str] = (PERIOD, QUESTION)) -> tuple[Evidence, Flags]:
        """Return the evidence, and whether the reference has one of the marks after each token."""
        evidence = extract_features(fluent_words(self.words.words))
        if evidence is None:
            raise InputError(f"{self.reference}: the file beside it has no words")
        truth = document_from_text(self.name, self.reference.read_text("utf-8"))
        is_marked = [mark in marks for mark in truth.marks]
        return evidence, np.array(
            project_sentence_ends(truth.tokens, is_marked, evidence.gaps.tokens)
        )

    def commas(self) -> Flags:
        """Return whether the reference has a comma after each token."""
        _, has_comma = self.labelled((COMMA,))
        return has_comma

    def varied(self, changes: Sequence[str]) -> "Example":
        """Return the example as the same talk would come from another source.

        "written" has the reference's own words and marks, and "imported" the recogniser's marks
        without its odds. "bare" has no marks or capitals, and "untimed" no pauses.
        """
        words = list(self.words.words)
        if "written" in changes:
            words = with_recognised_times(read(self.reference).transcript.words, words)
        if "imported" in changes or "bare" in changes:
            words = [word._replace(source_odds=None, source_comma_odds=None) for word in words]
        if "imported" in changes:
            words = [word._replace(seam=False) for word in words]
        if "bare" in changes:
            words = [word._replace(text=word.text.lower(), source_mark="") for word in words]
        if "untimed" in changes:
            words = [word._replace(pause=None) for word in words]
        return replace(self, words=replace(self.words, words=tuple(words)))


def _transcribe(
    paths: Sequence[Path], language: str, plan: RecognitionPlan
) -> Iterator[tuple[Path, Transcript]]:
    """Transcribe the recordings in the product's worker, and yield each with its transcript."""
    jobs = [Job(number, path, plan, language) for number, path in enumerate(paths)]
    if jobs:
        model_manager.fetch_for(jobs[0], progress=lambda *_: None)
    with closing(batch.outcomes(jobs, lambda _: None)) as outcomes:
        for outcome in outcomes:
            if isinstance(outcome, JobFailed):
                raise InputError(outcome.message)
            yield paths[outcome.number], build_transcript(jobs[outcome.number], outcome)
            journal.discard(outcome.journal)


def load_examples(
    folder: Path, kept: Path, language: str = "en", plan: RecognitionPlan | None = None
) -> list[Example]:
    """Load a set's examples. Recordings are transcribed once, into the cache folder `kept`.

    Unless a plan is given, Whisper base and small transcribe them. Score fusion is fitted on their
    odds of a mark, and other recognisers' odds are brought to that scale.
    """
    plan = plan or whisper_plan(Preset.CAREFUL)
    inputs = sorted(
        path for path in folder.glob("*") if path.with_suffix(REFERENCE_SUFFIX).exists()
    )
    if not inputs:
        raise InputError(f"{folder}: holds no NAME.ref.txt with a NAME.* beside it")
    documents = {
        path: kept / f"transcripts-{name_plan(plan.passes)}" / folder.name / (path.stem + SUFFIX)
        for path in inputs
        if extension(path) in RECORDING_SUFFIXES
    }
    missing = [path for path, document in documents.items() if not document.exists()]
    for path, transcript in _transcribe(missing, language, plan):
        write_atomically(documents[path], to_document(transcript), make_folder=True)
    return [
        Example(
            name=path.stem,
            words=read(documents.get(path, path)).transcript,
            reference=path.with_suffix(REFERENCE_SUFFIX),
        )
        for path in inputs
    ]
