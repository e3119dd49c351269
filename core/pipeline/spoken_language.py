"""Finding a recording's language without transcribing it, to choose among its captions."""

from contextlib import closing
from pathlib import Path

from audio.store.speech_models import is_installed
from core.asr.job import JobFinished, JobProgress
from core.asr.worker import batch
from core.pipeline.jobs import build_job
from core.settings.preset import Preset


def identify_language(recording: Path) -> str:
    """Identify the language of its first speech, or return "". No model is downloaded."""
    job = build_job(0, recording, preset=Preset.QUICK)
    if not (job.model and is_installed(job.model)):
        return ""
    with closing(batch.events([job])) as events:
        for event in events:
            if isinstance(event, JobProgress | JobFinished) and event.words:
                return event.language or ""
    return ""
