"""Running the recogniser for a program: to transcribe a recording, or to time words on it."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from core.asr import job as job_messages
from core.asr import model_manager
from core.asr.job import Job
from core.base.errors import InputError
from core.options.for_editing import apply_edits
from core.options.for_punctuation import read_punctuation_choices
from core.options.for_recognition import build_transcribing_options
from core.options.for_translation import check_translations
from core.options.values import OptionValues
from core.pipeline import transcribing
from core.transcript import model
from pausemark._progress import Progress, report_progress
from pausemark._transcript import Transcript
from pausemark._translation import translate_as_asked


class _CallbackHost:
    """Shows downloads and recognition through the caller's progress callback."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress = progress

    def fetch_for(self, job: Job) -> None:
        model_manager.fetch_for(job, self._report_download)

    def progress(self, job: Job, event: job_messages.JobProgress | None) -> None:
        if event:
            report_progress(self._progress, "transcribing", event.seconds, event.duration)
        else:
            report_progress(self._progress, "transcribing", done=1, total=1)

    def _report_download(self, model_name: str, done: int, total: int) -> None:
        report_progress(self._progress, f"fetching {model_name}", done, total)


def transcribe_recording(path: Path, values: OptionValues, progress: Progress | None) -> Transcript:
    """Recognise, punctuate and edit one recording as the options say."""
    check_translations(values)
    choices = read_punctuation_choices(values)
    options = build_transcribing_options(values, choices)

    def finish(done: transcribing.TranscriptionResult) -> Transcript:
        punctuated = transcribing.punctuate_result(done, options)
        edited = apply_edits(punctuated, values)
        return Transcript(translate_as_asked(edited, values, progress), path.stem)

    return _recognise(
        transcribing.RecordingSource(path, choices.slide_terms), options, progress, finish
    )


def time_words(
    words: model.Transcript,
    recording: Path,
    progress: Progress | None,
    finish: Callable[[model.Transcript], Transcript],
) -> Transcript:
    """Measure the words' times and pauses on their recording, and hand them to `finish`."""
    source = transcribing.RecordingSource(recording, words=words)
    return _recognise(
        source, transcribing.TranscriptionOptions(), progress, lambda done: finish(done.words)
    )


def _recognise(
    source: transcribing.RecordingSource,
    options: transcribing.TranscriptionOptions,
    progress: Progress | None,
    finish: Callable[[transcribing.TranscriptionResult], Transcript],
) -> Transcript:
    """Run one job. Its journal stays until `finish` has succeeded, so a retry costs little."""
    results: list[Transcript] = []

    def keep_result(done: transcribing.TranscriptionResult) -> bool:
        results.append(finish(done))
        return True

    failures = transcribing.transcribe([source], options, _CallbackHost(progress), keep_result)
    with closing(failures):
        failure = next(failures, None)
    if failure:
        raise InputError(failure.message)
    return results[0]
