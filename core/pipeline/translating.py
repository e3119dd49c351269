"""A transcript gets its translations here, for the window, the commands and programs alike."""

from collections.abc import Callable, Sequence

from audio.store.model_specs import CANARY, ModelSpec
from audio.store.translation_model import translation_model
from core.asr import journal
from core.asr.job import JobFailed, JobFinished, JobProgress, TranslationJob
from core.asr.worker.supervisor import Supervisor
from core.base.errors import ExplainedError, InputError
from core.base.keep_awake import staying_awake
from core.transcript.glossary import Glossary
from core.transcript.model import Transcript, Translation
from core.translation.assignments import Workload, find_workload
from core.translation.pairs import check_pair
from core.translation.storing import with_translations

_POLL_S = 0.2
_NO_GLOSSARY = Glossary()


def _check_workload(
    transcript: Transcript, languages: Sequence[str], glossary: Glossary
) -> Workload:
    """Return what there is to do, or raise InputError with the reason why it cannot be done."""
    if not (languages and transcript.words):
        return Workload([], [])
    for language in languages:
        check_pair(transcript.language, language)
    workload = find_workload(transcript, languages, glossary)
    if not transcript.timed or (workload.assignments and not transcript.recording):
        raise InputError(
            "it is the sound that is translated, so these words need their recording, "
            "and their times in it"
        )
    if workload.assignments and transcript.recording and not transcript.recording.is_file():
        raise InputError(f"{transcript.recording}: the recording is missing; translation needs it")
    return workload


def missing_models(transcript: Transcript, languages: Sequence[str]) -> list[ModelSpec]:
    """Return what must be fetched before `translate`. It raises if no download would help."""
    has_work = _check_workload(transcript, languages, _NO_GLOSSARY).assignments
    return [CANARY] if has_work and not CANARY.is_installed else []


def translate(
    transcript: Transcript,
    languages: Sequence[str],
    glossary: Glossary = _NO_GLOSSARY,
    on_translated: Callable[[Sequence[Translation]], object] = lambda made: None,
    progress: Callable[[float], object] = lambda share: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Transcript:
    """Translate the sentences whose translation is missing or stale, and wait for that.

    `on_translated` gets the results as they come, for a caller whose transcript is being edited
    meanwhile. Once `should_stop` says so, what is done is returned. After a crash, the next call
    goes on from the journal.
    """
    assignments, made = _check_workload(transcript, languages, glossary)
    if made:
        on_translated(tuple(made))
    if not (assignments and transcript.recording):
        return with_translations(transcript, made)
    if not CANARY.is_installed:
        raise InputError(
            f"the translation model is missing; run: pausemark models download {CANARY.name}"
        )
    job = TranslationJob(
        number=0,
        path=transcript.recording,
        model=translation_model(),
        assignments=tuple(assignments),
        track=transcript.track,
        more_tracks=transcript.more_tracks,
    )
    with staying_awake(), Supervisor() as supervisor:
        supervisor.submit(job)
        while supervisor.busy and not should_stop():
            event = supervisor.next_event(timeout=_POLL_S)
            if isinstance(event, JobProgress):
                made += event.translations
                if event.translations:
                    on_translated(event.translations)
                progress(event.seconds / event.duration)
            elif isinstance(event, JobFailed):
                raise ExplainedError(event.message)
            elif isinstance(event, JobFinished):
                journal.discard(event.journal)
    return with_translations(transcript, made)
