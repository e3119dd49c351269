"""The steps that the window and the commands share."""

from dataclasses import replace
from pathlib import Path

from core.asr.job import Finished, Job
from core.asr.model_registry import choose_model, first_model
from core.asr.plan import ALONE, QUICK, USUAL, preset_for
from core.asr.results import transcript_of
from core.importers.script_alignment import as_spoken
from core.importers.word_timing import with_measured_pauses, with_recognised_times
from core.punctuation.sentence_ends import punctuate
from core.redaction.inheriting import inherit_marks
from core.slides.applying import with_terms
from core.transcript.glossary import Glossary
from core.transcript.languages import language_code, variant_of
from core.transcript.model import Transcript, Tuning
from core.transcript.speakers import with_speakers, with_speakers_by_time
from models.packs.pack import Pack


def timing_job(number: int, imported: Transcript, recording: Path) -> Job:
    """Words with times need only the recording's silences; words without need it recognised."""
    if imported.timed:
        return Job(number, recording, None)
    return Job(
        number, recording, choose_model(None, imported.language), imported.language, is_careful=True
    )


def recognition_job(
    number: int,
    path: Path,
    language: str | None,
    model_name: str | None = None,
    is_quick: bool = False,
    preset: str = "",
) -> Job:
    """With no language, it is found out. A named model works alone, and takes no shortcuts."""
    variant, language = variant_of(language or ""), language and language_code(language)
    if model_name:
        model = choose_model(model_name, language)
        stand_in = "en" if model_name == "tiny.en" else None  # base may stand in for it
        language = language or model.own_language or stand_in
        return Job(number, path, model, language, variant=variant, preset=ALONE)
    chosen = preset or preset_for(is_quick)
    return Job(
        number,
        path,
        first_model(chosen, language or "en"),
        language or "en",
        is_careful=chosen not in (QUICK, ALONE),
        finds_language=not language,
        variant=variant,
        preset="" if chosen in (QUICK, USUAL) else chosen,  # `is_careful` tells those two apart
    )


def words_from(job: Job, finished: Finished, imported: Transcript | None = None) -> Transcript:
    """A finished job's own words, or the imported ones with what it measured."""
    if imported is None:
        return transcript_of(job, finished)
    differences: list[str] = []
    if job.model:
        heard = transcript_of(job, finished).words
        with_recognised_times(imported.words, heard)  # it refuses the script of another talk
        words, differences = as_spoken(imported.words, heard)
        words = with_recognised_times(words, heard)
    else:
        words = with_measured_pauses(imported.words, finished.silences)
    if finished.turns and not any(word.speaker for word in words):
        words = with_speakers_by_time(words, with_speakers(finished.words, finished.turns))
    notices = (*imported.notices, *finished.notices, *differences)
    timed = replace(
        imported,
        words=tuple(words),
        recording=job.path.absolute(),
        notices=notices,
        # Words that were heard keep the length of what was heard, by which a trimmed copy is told.
        duration=imported.duration or (finished.duration and round(finished.duration, 3)),
    )
    return inherit_marks(imported, timed) if job.model else timed


def finish(
    words: Transcript,
    tuning: Tuning,
    glossary: Glossary,
    pack: Pack | None = None,
    is_draft: bool = False,
) -> Transcript:
    return punctuate(replace(with_terms(glossary.apply(words)), tuning=tuning), pack, is_draft)
