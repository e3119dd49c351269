"""Work is scheduled on the thread pool here: in batches, or once other work is done."""

import math
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from typing import Any, Generic, TypeVar

from audio.dsp.chunking import Chunk

Result = TypeVar("Result")


class Batcher(Generic[Result]):
    """This gathers the chunks that wait for a thread into batches.

    A batch's size follows the load, and must change no chunk's result.
    """

    def __init__(
        self,
        process_batch: Callable[[Sequence[Chunk]], Sequence[Result]],
        pool: Executor,
        count_sharers: Callable[[], int],
        max_batch_size: int,
    ) -> None:
        """`count_sharers` tells among how many threads the waiting chunks must be shared."""
        self._process_batch = process_batch
        self._pool = pool
        self._count_sharers = count_sharers
        self._max_batch_size = max_batch_size
        self._waiting = deque[tuple[Chunk, Future[Result]]]()
        self._lock = threading.Lock()

    def submit(self, chunk: Chunk) -> Future[Result]:
        """Put a chunk in line, and return the future of its result."""
        future: Future[Result] = Future()
        with self._lock:
            self._waiting.append((chunk, future))
        self._pool.submit(self._run_next_batch)
        return future

    def _run_next_batch(self) -> None:
        with self._lock:
            fair_share = math.ceil(len(self._waiting) / self._count_sharers())
            batch = [self._waiting.popleft() for _ in range(min(fair_share, self._max_batch_size))]
        if not batch:  # an earlier batch has taken this call's chunk
            return
        try:
            results = self._process_batch([chunk for chunk, _ in batch])
        except Exception as error:
            for _, future in batch:
                future.set_exception(error)
        else:
            for (_, future), result in zip(batch, results, strict=True):
                future.set_result(result)


def submit_after(
    prerequisites: Sequence[Future[Any]], pool: Executor, task: Callable[[], Result]
) -> Future[Result]:
    """Submit a task once other futures are done, so that it holds no thread while it waits."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(task())
        except Exception as error:
            future.set_exception(error)

    def wait_for(remaining: Sequence[Future[Any]]) -> None:
        if remaining:
            remaining[0].add_done_callback(lambda _: wait_for(remaining[1:]))
        else:
            pool.submit(run)

    wait_for(prerequisites)
    return future
