"""What a talk and the settings ask of the recogniser, and of the punctuation after it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from audio.store.model_specs import SPEAKER_MODEL
from core.asr import model_manager, model_registry
from core.asr.job import Job
from core.base.errors import InputError
from core.pipeline import steps
from core.pipeline.jobs import build_job
from core.punctuation import learnt_bias
from core.session.talk import Talk
from core.settings.preset import Preset
from core.settings.store import get_settings
from core.transcript.languages import find_pack, language_name
from core.transcript.model import Transcript, Tuning, Word
from models.scoring import available_scorers
from models.text import ends_sentence

_FIND_NUMBER_OF_SPEAKERS = 0


def build_job_by_settings(
    number: int, recording: Path, language: str | None = None, preset: Preset | None = None
) -> Job:
    """Return a job for a recording. The settings give the language and the preset by default."""
    settings = get_settings()
    if not (language or settings.finds_language):
        language = settings.language
    if language and not model_registry.model_for(language):
        raise InputError(
            f"there is no speech model for {language_name(language)} yet. "
            "Add or download one under Tools ▸ Language and Speech Models, then try again"
        )
    return build_job(number, recording, language=language, preset=preset or settings.preset)


def build_talk_job(talk: Talk) -> Job:
    """Return the job that transcribes a talk, goes on with it, or transcribes it again."""
    source = talk.source
    transcript = talk.transcript
    language = (transcript.variant or transcript.language) if talk.is_editable else source.language
    job = replace(
        build_job_by_settings(
            talk.number, transcript.recording or source.path, language, source.preset
        ),
        terms=(*talk.load_glossary().terms, *(source.terms or transcript.terms)),
        track=talk.chosen_track,
    )
    if talk.document.is_complete:  # it keeps its speakers, and shows no draft
        return job
    speakers = _FIND_NUMBER_OF_SPEAKERS if SPEAKER_MODEL.is_installed else None
    return replace(job, wants_draft=True, can_wait_for_models=True, speakers=speakers)


def has_models_to_start(talk: Talk, job: Job) -> bool:
    """Return whether the job is worth starting with the models that are installed.

    A new talk can start with a lesser model. A finished one would gain nothing from that.
    """
    if talk.document.is_complete:
        return not model_manager.find_missing_models(job)
    return model_manager.can_start(job)


def build_punctuator(talk: Talk, is_draft: bool = False) -> Callable[[Transcript], Transcript]:
    """Return a function that spells the talk's terms in new words, and punctuates them.

    The function may run on any thread.
    """
    talk_tuning = talk.transcript.tuning if talk.is_editable else None
    terms = (*talk.source.terms, *talk.transcript.terms)

    def punctuate(transcript: Transcript) -> Transcript:
        tuning = _choose_tuning(talk_tuning, transcript)
        return steps.spell_and_punctuate(
            replace(transcript, terms=terms), tuning, talk.load_glossary(), is_draft=is_draft
        )

    return punctuate


def has_tuning_of(talk: Talk, punctuated: Transcript) -> bool:
    """Tell whether new words were punctuated as the talk is, which may have been tuned since."""
    if not talk.is_editable:
        return True
    return punctuated.tuning == _choose_tuning(talk.transcript.tuning, punctuated)


def _choose_tuning(talk_tuning: Tuning | None, transcript: Transcript) -> Tuning:
    """Return the talk's own tuning, or else the settings' with the bias learnt from the user.

    Imported words that have sentence ends keep them, whatever was chosen for other talks.
    """
    if talk_tuning is None and any(map(_is_writers_end, transcript.words[:-1])):
        return Tuning()
    tuning = talk_tuning or get_settings().tuning
    if tuning.scorer not in available_scorers(find_pack(transcript.language)):
        tuning = replace(tuning, scorer="auto")
    if talk_tuning is None and tuning.scorer == "auto":
        tuning = replace(tuning, bias=learnt_bias.fit_bias(learnt_bias.load_decisions()))
    return tuning


def _is_writers_end(word: Word) -> bool:
    return ends_sentence(word.source_mark) and word.source_odds is None
