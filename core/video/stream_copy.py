"""Copies a stream's packets into another container without decoding them."""

from fractions import Fraction
from typing import Any

from core.video.edit_lists import EditListEntry, EditListRecorder
from core.video.timeline import Timeline, is_mov, is_trimmed

_MP4_CODEC_TAGS = {"hvc1", "hev1", "avc1", "avc3", "dvh1"}
_MAX_RATIO_DENOMINATOR = 9999


class StreamCopier:
    """Writes a stream as it is. With `keeps_trims`, it records an edit list for an MP4 copy."""

    def __init__(self, input_stream: Any, output: Any, keeps_trims: bool) -> None:
        self._output = output
        self._timeline = Timeline(input_stream)
        self._recorder = EditListRecorder(input_stream) if keeps_trims else None
        self._drops_discarded = not keeps_trims and is_trimmed(input_stream)
        self.output_stream = output.add_stream_from_template(input_stream, opaque=True)
        self.output_index: int = self.output_stream.index  # known even once the output is closed

    def write(self, packet: Any) -> None:
        if self._recorder:
            for stored in self._recorder.packets_to_store(packet):
                self._mux(stored)
        elif not (self._drops_discarded and packet.is_discard):
            self._timeline.retime(packet)
            self._mux(packet)

    def finish(self, recording_end: float) -> None:
        """Do nothing, since no packet is held back."""

    def edit_list(self) -> list[EditListEntry]:
        """Return the edit list that the finished copy needs, which is empty if it needs none."""
        return self._recorder.entries() if self._recorder else []

    def _mux(self, packet: Any) -> None:
        packet.stream = self.output_stream
        self._output.mux(packet)


def mp4_codec_tag(video: Any) -> str | None:
    """Return the tag that copied video needs in an MP4, or None to leave it to the muxer."""
    decoder = video.codec_context
    if is_mov(video.container) and decoder.codec_tag in _MP4_CODEC_TAGS:
        return str(decoder.codec_tag)
    if decoder.codec.canonical_name == "hevc":
        return "hvc1"  # Apple's players take no other
    return None


def needs_sample_aspect_ratio(video: Any) -> bool:
    """Tell whether the container, or the codec that it overrules, states non-square pixels."""
    if not video.sample_aspect_ratio:
        return False
    is_square_in_codec = video.codec_context.sample_aspect_ratio in (None, 0, 1)
    return bool(video.sample_aspect_ratio != 1 or not is_square_in_codec)


def display_size(video: Any) -> tuple[int, int]:
    """Return the width and height to show, or their ratio if the width is no whole number."""
    height = video.codec_context.height
    width = video.codec_context.width * Fraction(video.sample_aspect_ratio)
    if width.denominator == 1:
        return width.numerator, height
    ratio = Fraction(width, height).limit_denominator(_MAX_RATIO_DENOMINATOR)
    return ratio.numerator, ratio.denominator
