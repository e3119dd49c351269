"""Decoding frames, and passing them through FFmpeg's filters."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import av


def chain(graph: Any, source: Any, steps: Sequence[str]) -> None:
    for step in steps:
        name, _, arguments = step.partition("=")
        source.link_to(source := graph.add(name, arguments or None))
    graph.configure()


def ready(graph: Any) -> Iterator[Any]:
    with suppress(BlockingIOError, EOFError):
        while True:
            yield graph.pull()


def decoded(stream: Any, packet: Any) -> Iterator[Any]:
    with suppress(av.InvalidDataError):  # a damaged packet costs a moment, not the recording
        yield from stream.codec_context.decode(packet)
