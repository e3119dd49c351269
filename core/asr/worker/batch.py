"""Jobs are run to their ends here, for callers that wait: the commands and `import pausemark`."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing

from core.asr.job import Job, JobEvent, JobFailed, JobFinished, JobProgress
from core.asr.worker.supervisor import Supervisor

_POLL_S = 0.2


def events(jobs: Sequence[Job]) -> Generator[JobEvent, None, None]:
    """Run the jobs, and yield all their events. The worker is gone once this ends or is closed."""
    with Supervisor() as supervisor:
        for job in jobs:
            supervisor.submit(job)
        while supervisor.busy:
            event = supervisor.next_event(timeout=_POLL_S)
            if event is None:
                continue
            if not supervisor.busy:
                supervisor.stop()  # its memory is free before punctuation takes its own
            yield event


def outcomes(
    jobs: Sequence[Job], progress: Callable[[JobProgress], object]
) -> Generator[JobFinished | JobFailed, None, None]:
    """Run jobs that cannot wait for models, and yield how each ends, in order."""
    with closing(events(jobs)) as all_events:
        for event in all_events:
            if isinstance(event, JobProgress):
                progress(event)
            elif isinstance(event, JobFinished | JobFailed):
                yield event
