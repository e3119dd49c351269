"""Packets that we make ourselves."""

from typing import Any

import av


def packet_of(data: bytes) -> Any:
    """In FFmpeg's own memory.

    To free Python's, a muxer's thread needs the interpreter, which PyAV holds as it waits for
    that thread to end.
    """
    packet = av.Packet(len(data))
    if data:
        packet.update(data)
    return packet
