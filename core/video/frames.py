"""Helps with PyAV's frames and packets: decoding, filtering and allocating them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import av


def decode_packet(stream: Any, packet: Any) -> Iterator[Any]:
    """Decode a packet into frames. With None for the packet, drain the decoder."""
    with suppress(av.InvalidDataError):  # a damaged packet costs a moment, not the recording
        yield from stream.codec_context.decode(packet)


def link_filters(graph: Any, source: Any, filters: Sequence[str]) -> None:
    """Chain filters, each written `name=arguments`, after `source`, and configure the graph."""
    previous = source
    for description in filters:
        name, _, arguments = description.partition("=")
        added = graph.add(name, arguments or None)
        previous.link_to(added)
        previous = added
    graph.configure()


def pull_frames(graph: Any) -> Iterator[Any]:
    """Yield the frames that a filter graph has ready."""
    with suppress(BlockingIOError, EOFError):
        while True:
            yield graph.pull()


def new_packet(data: bytes) -> Any:
    """Return a packet that holds a copy of `data` in FFmpeg's own memory.

    A packet in Python's memory can deadlock. To free it, a muxer's thread needs the interpreter
    lock, which PyAV holds while it waits for that thread to end.
    """
    packet = av.Packet(len(data))
    if data:
        packet.update(data)
    return packet
