"""Seeking in a video, also where its container has no index of key frames."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import av

_WITHOUT_INDEX = ("mpegts", "mpeg")  # FFmpeg's names of the formats
_FIRST_LEAD_S = 2.0
_LEAD_GROWTH = 4
_ROUNDING_S = 1e-3


def seconds_of(stream: Any, timestamp: int) -> float:
    """Return a time stamp of the stream on the recording's clock."""
    origin = (stream.container.start_time or 0) / av.time_base
    return float(timestamp * stream.time_base - origin)


def packet_seconds(packet: Any) -> float:
    """Return when a packet's frame is shown, on the recording's clock."""
    timestamp = packet.dts if packet.pts is None else packet.pts
    return seconds_of(packet.stream, timestamp or 0)


def packets_from(stream: Any, seconds: float) -> Iterator[Any]:
    """Yield a video stream's packets from the last key frame that is shown by that time.

    A seek may land after that frame: MPEG-TS has no index, and MP4 goes by decoding times. So
    ever earlier places are tried. Before the first key frame, all packets are yielded.
    """
    lead = 0.0
    while True:
        packets = _packets_after_seek(stream, seconds - lead)
        since_key_frame, later = _read_until(packets, seconds)
        if since_key_frame or lead > max(seconds, 0.0):
            yield from chain(since_key_frame, later, packets)
            return
        lead = max(_LEAD_GROWTH * lead, _FIRST_LEAD_S)


def _packets_after_seek(stream: Any, seconds: float) -> Iterator[Any]:
    container = stream.container
    if seconds < 0 and container.format.name in _WITHOUT_INDEX:
        container.seek(0, unsupported_byte_offset=True)
    else:
        timestamp = round((seconds - seconds_of(stream, 0)) / stream.time_base)
        try:
            container.seek(max(timestamp, min(stream.start_time or 0, 0)), stream=stream)
        except av.FFmpegError:
            if container.format.name not in _WITHOUT_INDEX:
                raise
            return iter(())  # it found too few key frames to search among
    packets: Iterator[Any] = container.demux(stream)
    return packets


def _read_until(packets: Iterator[Any], seconds: float) -> tuple[list[Any], list[Any]]:
    """Return the packets since the last key frame, and apart from them the first later one."""
    since_key_frame: list[Any] = []
    for packet in packets:
        if not packet.size or packet_seconds(packet) > seconds + _ROUNDING_S:
            return since_key_frame, [packet]
        if packet.is_keyframe:
            since_key_frame = [packet]
        elif since_key_frame:
            since_key_frame.append(packet)
    return since_key_frame, []
