"""Decodes a moment here and there in a track, to learn what it is like without reading it all."""

from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any, TypeVar

import av
import numpy as np

from audio.io.ffmpeg_reader import FFmpegReader, open_container

Finding = TypeVar("Finding")
_MAX_REMEMBERED_TRACKS = 256


def spot_check(path: Path, stream_index: int, count: int) -> Iterator[Iterator[Any]]:
    """Yield a stream's frames from each of so many places, which are spread from start to end.

    A place is the key frame near its time. Take a place's frames before asking for the next.
    """
    with closing(FFmpegReader(path)) as reader:
        duration = reader.duration
    with open_container(path, fflags="+genpts") as container:
        stream: Any = container.streams[stream_index]
        origin = (container.start_time or 0) / av.time_base
        for seconds in np.linspace(0, duration, count).tolist():
            timestamp = round((origin + seconds) / stream.time_base) if seconds else None
            yield _frames_from(stream, timestamp)


def _frames_from(stream: Any, timestamp: int | None) -> Iterator[Any]:
    with suppress(av.FFmpegError):  # a place that cannot be read only tells nothing
        if timestamp is not None:
            stream.container.seek(timestamp, stream=stream)
        for packet in stream.container.demux(stream):
            with suppress(av.InvalidDataError):
                yield from packet.decode()


def once_per_track(examine: Callable[[Path, int], Finding]) -> Callable[[Any], Finding]:
    """Turn a function of a file and a stream's index into one of an open stream.

    Its finding is remembered until the file changes. The open stream is not read or moved.
    """

    @lru_cache(_MAX_REMEMBERED_TRACKS)
    def examine_version(path: Path, stream_index: int, _version: object) -> Finding:
        return examine(path, stream_index)

    @wraps(examine)
    def examine_stream(stream: Any) -> Finding:
        path = Path(stream.container.name.removeprefix("file:"))
        version = None
        with suppress(OSError):  # opening it tells the cause
            status = path.stat()
            version = (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        return examine_version(path, stream.index, version)

    return examine_stream
