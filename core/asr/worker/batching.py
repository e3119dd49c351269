"""Batching chunks for the first pass. A batch's size follows the load, and changes no result."""

import math
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from typing import Any, Generic, TypeVar

from audio.dsp.chunking import Chunk
from audio.recognisers.whisper.decoder import DECODER_BATCH_SIZE

Result = TypeVar("Result")


class Batcher(Generic[Result]):
    def __init__(
        self,
        work: Callable[[Sequence[Chunk]], Sequence[Result]],
        pool: Executor,
        sharers: Callable[[], int],
    ) -> None:
        """`sharers` tells how many workers have nothing else to do, and want a share."""
        self._work, self._pool, self._sharers = work, pool, sharers
        self._waiting = deque[tuple[Chunk, Future[Result]]]()
        self._lock = threading.Lock()

    def submit(self, chunk: Chunk) -> Future[Result]:
        result: Future[Result] = Future()
        with self._lock:
            self._waiting.append((chunk, result))
        self._pool.submit(self._take)
        return result

    def _take(self) -> None:
        with self._lock:
            size = min(math.ceil(len(self._waiting) / self._sharers()), DECODER_BATCH_SIZE)
            group = [self._waiting.popleft() for _ in range(size)]
        try:
            results = self._work([chunk for chunk, _ in group]) if group else ()
        except Exception as error:
            for _, future in group:
                future.set_exception(error)
        else:
            for (_, future), result in zip(group, results, strict=True):
                future.set_result(result)


def after(
    needed: Sequence[Future[Any]], pool: Executor, task: Callable[[], Result]
) -> Future[Result]:
    """The task takes a worker only once it need not wait."""
    result: Future[Result] = Future()

    def run() -> None:
        try:
            result.set_result(task())
        except Exception as error:
            result.set_exception(error)

    def wait(rest: Sequence[Future[Any]]) -> None:
        if rest:
            rest[0].add_done_callback(lambda _: wait(rest[1:]))
        else:
            pool.submit(run)

    wait(needed)
    return result
