"""Waiting for recognition jobs, with a progress bar."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any, Self

from cli.console import progress_bar
from core.awake import staying_awake
from core.recognition import batch
from core.recognition.messages import Failed, Finished, Job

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


def outcomes(jobs: Sequence[Job]) -> Iterator[Finished | Failed]:
    names = {job.number: job.path.name for job in jobs}
    with (
        staying_awake(),
        Bars() as bars,
        closing(
            batch.outcomes(jobs, lambda e: bars(names[e.number], e.seconds, e.duration))
        ) as ends,
    ):
        for outcome in ends:
            bars.close()
            yield outcome
