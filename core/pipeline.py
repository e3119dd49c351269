"""The steps that the window and the commands share."""

from dataclasses import replace
from pathlib import Path

from core.glossary import Glossary
from core.library import choose_model
from core.punctuation import punctuate
from core.recognition.messages import Finished, Job
from core.recognition.results import transcript_of
from core.timing import with_measured_pauses, with_recognised_times
from core.transcript import Transcript, Tuning
from models.pack import Pack


def timing_job(number: int, imported: Transcript, recording: Path) -> Job:
    """Words with times need only the recording's silences; words without need it recognised."""
    if imported.timed:
        return Job(number, recording, None)
    return Job(number, recording, choose_model(None, imported.language), imported.language)


def words_from(job: Job, finished: Finished, imported: Transcript | None = None) -> Transcript:
    """A finished job's own words, or the imported ones with what it measured."""
    if imported is None:
        return transcript_of(job, finished)
    if job.model:
        words = with_recognised_times(imported.words, transcript_of(job, finished).words)
    else:
        words = with_measured_pauses(imported.words, finished.silences)
    notices = (*imported.notices, *finished.notices)
    return replace(imported, words=tuple(words), recording=job.path.absolute(), notices=notices)


def finish(
    words: Transcript, tuning: Tuning, glossary: Glossary, pack: Pack | None = None
) -> Transcript:
    return punctuate(replace(glossary.apply(words), tuning=tuning), pack)
