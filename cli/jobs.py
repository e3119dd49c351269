"""Waiting for recognition jobs, with a progress bar."""

from collections.abc import Iterator, Sequence

from cli.console import progress_bar
from core.recognition.messages import Failed, Finished, Job, Progress
from core.recognition.supervisor import Supervisor

_BAR = "{desc} {percentage:3.0f}%|{bar}| {remaining} left"


def outcomes(supervisor: Supervisor, jobs: Sequence[Job]) -> Iterator[Finished | Failed]:
    """The end of each of the jobs, which were submitted already."""
    names = {job.number: job.path.name for job in jobs}
    bar = None
    try:
        while supervisor.busy:
            event = supervisor.next_event(timeout=0.2)
            if isinstance(event, Progress):
                if bar is None:
                    total = event.duration or None
                    bar = progress_bar(
                        names[event.number], total=total, unit="s", bar_format=total and _BAR
                    )
                bar.update(max(min(event.seconds, event.duration or event.seconds) - bar.n, 0))
            elif event:
                if bar is not None:
                    bar.close()
                bar = None
                yield event
    finally:
        if bar is not None:
            bar.close()
