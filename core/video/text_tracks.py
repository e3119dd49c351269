"""Writes subtitle tracks in each container's native codec.

`kind` is the container of the copy: "mp4", "mkv" or "webm".
"""

import html
import re
import struct
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Protocol

from core.subtitles.markup import defuse_srt_markup
from core.video.frames import new_packet
from core.video.timeline import start_seconds

NATIVE_SUBTITLE_CODECS = {"mp4": "mov_text", "mkv": "subrip", "webm": "webvtt"}
TEXT_CODECS = {"mov_text", "subrip", "srt", "text", "webvtt", "ass", "ssa"}
_TIME_BASE = Fraction(1, 1000)
_MAX_CUE_BYTES = 10_000
_ASS_FIELDS_BEFORE_TEXT = 8
_STYLING = re.compile(
    r"</?(?:[biu]|font|c|v|lang|ruby|rt)\b[^<>]*>|<\d[\d:.]*>|\{\\[^{}]*\}", re.IGNORECASE
)
# MP4's text track takes its style from this: white, centred at the bottom, with no serifs.
_ASS_HEADER = (
    b"[Script Info]\nScriptType: v4.00+\n\n[V4+ Styles]\n"
    b"Format: Name, Fontname, Fontsize, PrimaryColour, Alignment\n"
    b"Style: Default,Arial,16,&Hffffff,2\n"
)


class TimedText(Protocol):
    """A subtitle, timed on the copy's clock."""

    @property
    def start_ms(self) -> int: ...
    @property
    def end_ms(self) -> int: ...
    @property
    def lines(self) -> Sequence[str]: ...


class TextTrack:
    """A new subtitle stream in the output, which takes plain text."""

    def __init__(self, output: Any, kind: str) -> None:
        self._output = output
        self._kind = kind
        if kind == "mp4":
            self.stream = output.add_stream("mov_text")
            self.stream.codec_context.subtitle_header = _ASS_HEADER
            self.stream.codec_context.time_base = _TIME_BASE
        else:
            self.stream = output.add_mux_stream(NATIVE_SUBTITLE_CODECS[kind])
        self.stream.time_base = _TIME_BASE

    def write_cue(self, text: str, start_ms: int, end_ms: int) -> None:
        packet = new_packet(self._encode(text))
        packet.stream = self.stream
        packet.time_base = _TIME_BASE
        packet.is_keyframe = True
        packet.pts = packet.dts = start_ms
        packet.duration = end_ms - start_ms
        self._output.mux(packet)

    def _encode(self, text: str) -> bytes:
        """Return a packet's data, in which nothing of the text can be taken for styling."""
        if self._kind == "mkv":
            return defuse_srt_markup(text).encode()
        if self._kind == "webm":
            return html.escape(text, quote=False).encode()
        data = text.encode()
        return struct.pack(">H", len(data)) + data


class SubtitleConverter:
    """Writes one of the recording's subtitle streams, whose codec the copy cannot hold."""

    def __init__(self, input_stream: Any, output: Any, kind: str) -> None:
        self._input_codec = input_stream.codec_context.codec.canonical_name
        self._origin = start_seconds(input_stream.container)
        self._last_start_ms = -1
        self._track = TextTrack(output, kind)
        self.output_stream = self._track.stream

    def write(self, packet: Any) -> None:
        text = _plain_text(bytes(packet), self._input_codec)
        if not text or packet.is_discard:
            return
        start_ms = round(1000 * ((packet.pts or 0) * packet.time_base - self._origin))
        end_ms = start_ms + round(1000 * (packet.duration or 0) * packet.time_base)
        start_ms = max(start_ms, self._last_start_ms + 1)
        self._last_start_ms = start_ms
        self._track.write_cue(text, start_ms, max(end_ms, start_ms + 1))

    def finish(self, recording_end: float) -> None:
        """Do nothing, since no packet is held back."""


def _plain_text(data: bytes, codec: str) -> str:
    """Return the words of a subtitle packet, without their styling."""
    if codec == "mov_text":
        length = int.from_bytes(data[:2])
        return data[2 : 2 + length].decode(errors="replace")
    text = _STYLING.sub("", data[:_MAX_CUE_BYTES].decode(errors="replace"))
    if codec in ("ass", "ssa"):
        dialogue = text.split(",", _ASS_FIELDS_BEFORE_TEXT)[-1]
        return re.sub(r"\\[Nn]", "\n", dialogue).replace("\\h", "\xa0")
    return html.unescape(text) if codec == "webvtt" else text
