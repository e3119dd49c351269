"""Waiting for recognition jobs, with a progress bar."""

from typing import Any, Self

from cli.console import progress_bar, say
from cli.fetching import fetch_for, has_speaker_model
from core.asr.advice import cost_of_best, why_hear_best
from core.asr.job import Job, Progress
from core.pipeline.transcribing import Done

_BAR = "{desc} {percentage:3.0f}%|{bar}| {remaining} left"


class Bars:
    """One bar at a time, for whichever task last reported."""

    def __init__(self) -> None:
        self._title = ""
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __call__(self, title: str, done: float, total: float) -> None:
        if title != self._title:
            self.close()
            form = _BAR if total else "{desc} {elapsed}"
            self._title, self._bar = (
                title,
                progress_bar(title, total=total or None, bar_format=form),
            )
        self._bar.update(max(min(done, total or done) - self._bar.n, 0))

    def close(self) -> None:
        if self._title:
            self._bar.close()
        self._title = ""


class Terminal(Bars):
    """Shows the commands' recognitions."""

    _has_hinted = False

    def fetch_for(self, job: Job) -> None:
        fetch_for(job)
        if job.speakers is not None:
            has_speaker_model()

    def progress(self, job: Job, event: Progress | None) -> None:
        if event:
            self(job.path.name, event.seconds, event.duration)
        else:
            self.close()

    def hint(self, done: Done) -> None:
        """Once in a run."""
        if not self._has_hinted and (reason := why_hear_best(done.words, done.finished.heard_by)):
            self._has_hinted = True
            say(f"{reason}; --best mishears far less ({cost_of_best(done.words.duration)})")
