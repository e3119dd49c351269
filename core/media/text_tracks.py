"""Subtitle tracks in each container's own form."""

import html
import re
import struct
from fractions import Fraction
from typing import Any

from core.media.packets import packet_of
from core.subtitles.markup import srt_text

OWN_CODECS = {"mp4": "mov_text", "mkv": "subrip", "webm": "webvtt"}
TEXT_CODECS = {"mov_text", "subrip", "srt", "text", "webvtt", "ass", "ssa"}
_MILLISECOND = Fraction(1, 1000)
_TAG = re.compile(r"</?(?:[biu]|font|c|v|lang|ruby|rt)\b[^<>]*>|<\d[\d:.]*>|\{\\[^{}]*\}", re.I)
# MP4's text track takes its style from this: white, centred at the bottom, with no serifs.
_STYLE = (
    b"[Script Info]\nScriptType: v4.00+\n\n[V4+ Styles]\n"
    b"Format: Name, Fontname, Fontsize, PrimaryColour, Alignment\n"
    b"Style: Default,Arial,16,&Hffffff,2\n"
)


def add_text_track(output: Any, kind: str) -> Any:
    if kind == "mp4":
        stream = output.add_stream("mov_text")
        stream.codec_context.subtitle_header = _STYLE
        stream.codec_context.time_base = _MILLISECOND
    else:
        stream = output.add_mux_stream(OWN_CODECS[kind])
    stream.time_base = _MILLISECOND
    return stream


def text_packet(text: str, start_ms: int, end_ms: int, kind: str, stream: Any) -> Any:
    data = {"mkv": srt_text(text), "webm": html.escape(text, quote=False)}.get(kind, text).encode()
    packet = packet_of(struct.pack(">H", len(data)) + data if kind == "mp4" else data)
    packet.stream, packet.time_base, packet.is_keyframe = stream, _MILLISECOND, True
    packet.pts = packet.dts = start_ms
    packet.duration = end_ms - start_ms
    return packet


def text_in(data: bytes, codec: str) -> str:
    """A cue's words, without its styling."""
    if codec == "mov_text":
        return data[2 : 2 + int.from_bytes(data[:2])].decode(errors="replace")
    text = _TAG.sub("", data[:10_000].decode(errors="replace"))
    if codec in ("ass", "ssa"):
        return re.sub(r"\\[Nn]", "\n", text.split(",", 8)[-1]).replace("\\h", "\xa0")
    return html.unescape(text) if codec == "webvtt" else text
