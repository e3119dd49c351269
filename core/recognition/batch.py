"""Running jobs to their ends, for callers that wait: the commands and `import pausemark`."""

from collections.abc import Callable, Generator, Sequence

from core.recognition.messages import Failed, Finished, Job, Progress
from core.recognition.supervisor import Supervisor


def outcomes(
    jobs: Sequence[Job], progress: Callable[[Progress], object]
) -> Generator[Finished | Failed, None, None]:
    """The end of each job, in order. The worker is gone once this ends or is closed."""
    with Supervisor() as supervisor:
        for job in jobs:
            supervisor.submit(job)
        while supervisor.busy:
            event = supervisor.next_event(timeout=0.2)
            if isinstance(event, Progress):
                progress(event)
            elif event:
                if not supervisor.busy:
                    supervisor.stop()  # its memory is free before the vote takes its own
                yield event
