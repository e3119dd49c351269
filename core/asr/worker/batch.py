"""Running jobs to their ends, for callers that wait: the commands and `import pausemark`."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing

from core.asr.job import Event, Failed, Finished, Job, Progress
from core.asr.worker.supervisor import Supervisor


def events(jobs: Sequence[Job]) -> Generator[Event, None, None]:
    """The worker is gone once this ends or is closed."""
    with Supervisor() as supervisor:
        for job in jobs:
            supervisor.submit(job)
        while supervisor.busy:
            if event := supervisor.next_event(timeout=0.2):
                if not supervisor.busy:
                    supervisor.stop()  # its memory is free before the vote takes its own
                yield event


def outcomes(
    jobs: Sequence[Job], progress: Callable[[Progress], object]
) -> Generator[Finished | Failed, None, None]:
    """The end of each job, in order."""
    with closing(events(jobs)) as all_events:
        for event in all_events:
            if isinstance(event, Progress):
                progress(event)
            else:
                yield event
