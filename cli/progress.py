"""The progress bars of long work, such as a transcription or an export."""

from typing import Any, Self

from cli.console import open_progress_bar, say
from cli.downloads import download_for_job, try_download_speaker_model
from core.asr import planner
from core.asr.advice import describe_cost_of_best, explain_why_best
from core.asr.job import Job, JobProgress
from core.pipeline.transcribing import TranscriptionResult

_FORMAT_WITH_TOTAL = "{desc} {percentage:3.0f}%|{bar}| {remaining} left"
_FORMAT_WITHOUT_TOTAL = "{desc} {elapsed}"


class ProgressBars:
    """Shows one bar at a time, for whichever task reported last. Call it to report."""

    def __init__(self) -> None:
        self._title = ""  # empty while there is no bar
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __call__(self, title: str, done: float, total: float) -> None:
        """Show a task's progress. A total of 0 is one that is not known."""
        if title != self._title:
            self.close()
            bar_format = _FORMAT_WITH_TOTAL if total else _FORMAT_WITHOUT_TOTAL
            self._bar = open_progress_bar(title, total=total or None, bar_format=bar_format)
            self._title = title
        if total:
            done = min(done, total)
        self._bar.update(max(done - self._bar.n, 0))

    def close(self) -> None:
        """Take the present bar off the screen."""
        if self._title:
            self._bar.close()
        self._title = ""


class TerminalHost(ProgressBars):
    """Shows downloads and recognitions on the terminal, as a `transcribing.Host`."""

    def __init__(self) -> None:
        super().__init__()
        self._has_suggested_best = False

    def fetch_for(self, job: Job) -> None:
        download_for_job(job)
        if job.speakers is not None:
            try_download_speaker_model()

    def progress(self, job: Job, event: JobProgress | None) -> None:
        if event:
            self(job.path.name, event.seconds, event.duration)
        else:
            self.close()

    def suggest_best(self, done: TranscriptionResult) -> None:
        """Suggest `--best` once in a run if it would help, or before that Parakeet, once ever."""
        if self._has_suggested_best:
            return
        if planner.should_offer_parakeet(done.job):
            self._has_suggested_best = True
            planner.note_parakeet_offered()
            say(
                f"{planner.parakeet_offer()}. To use it from now on, run: pausemark models download"
            )
            return
        reason = explain_why_best(done.words, done.finished.model_names)
        if reason:
            self._has_suggested_best = True
            cost = describe_cost_of_best(done.words.duration)
            say(f"{reason}; --best makes fewer errors ({cost})")
