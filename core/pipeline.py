"""The steps that the window and the commands share."""

from dataclasses import replace
from pathlib import Path

from audio.speech_models import default_model
from core.glossary import Glossary
from core.languages import language_code, variant_of
from core.library import choose_model
from core.punctuation import punctuate
from core.recognition.messages import Finished, Job
from core.recognition.results import transcript_of
from core.slides.applying import with_terms
from core.speakers.naming import with_speakers, with_speakers_by_time
from core.timing import with_measured_pauses, with_recognised_times
from core.transcript import Transcript, Tuning
from models.pack import Pack


def timing_job(number: int, imported: Transcript, recording: Path) -> Job:
    """Words with times need only the recording's silences; words without need it recognised."""
    if imported.timed:
        return Job(number, recording, None)
    return Job(number, recording, choose_model(None, imported.language), imported.language)


def recognition_job(
    number: int,
    path: Path,
    language: str | None,
    model_name: str | None = None,
    is_quick: bool = False,
    is_unhurried: bool = False,
) -> Job:
    """With no language, it is found out. A named model works alone, and takes no shortcuts."""
    variant, language = variant_of(language or ""), language and language_code(language)
    job = Job(number, path, None, variant=variant, is_unhurried=is_unhurried or bool(model_name))
    if model_name:
        model = choose_model(model_name, language)
        stand_in = "en" if model_name == "tiny.en" else None  # base may stand in for it
        return replace(job, model=model, language=language or model.own_language or stand_in)
    is_english = language in (None, "en")
    return replace(
        job,
        model=default_model() if is_quick and is_english else choose_model(None, language),
        language=language or "en",
        is_careful=not is_quick,
        finds_language=not language,
    )


def words_from(job: Job, finished: Finished, imported: Transcript | None = None) -> Transcript:
    """A finished job's own words, or the imported ones with what it measured."""
    if imported is None:
        return transcript_of(job, finished)
    if job.model:
        words = with_recognised_times(imported.words, transcript_of(job, finished).words)
    else:
        words = with_measured_pauses(imported.words, finished.silences)
    if finished.turns and not any(word.speaker for word in words):
        words = with_speakers_by_time(words, with_speakers(finished.words, finished.turns))
    notices = (*imported.notices, *finished.notices)
    return replace(
        imported,
        words=tuple(words),
        recording=job.path.absolute(),
        notices=notices,
        # Words that were heard keep the length of what was heard, by which a trimmed copy is told.
        duration=imported.duration or (finished.duration and round(finished.duration, 3)),
    )


def finish(
    words: Transcript,
    tuning: Tuning,
    glossary: Glossary,
    pack: Pack | None = None,
    is_draft: bool = False,
) -> Transcript:
    return punctuate(replace(with_terms(glossary.apply(words)), tuning=tuning), pack, is_draft)
