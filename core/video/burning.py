"""Burns subtitles into video frames.

Shaping any script with the system's fonts is Qt's work, so a helper process, the painter, renders
each subtitle, and Qt stays out of this process. The painter is sent a line of JSON. It answers with
a line of JSON, and then with premultiplied RGBA pixels.
"""

import json
import subprocess
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.base.errors import InputError
from core.base.helper_process import build_helper_command
from core.video.text_tracks import TimedText

# Levels of video's limited range.
_BLACK_LUMA = 16
_WHITE_LUMA = 235
_NEUTRAL_CHROMA = 128


class _Overlay(NamedTuple):
    """A rendered subtitle. Its arrays are (height, width), from 0 to 1."""

    cue: TimedText
    left: int
    top: int
    brightness: NDArray[np.float32]  # already multiplied by the alpha
    alpha: NDArray[np.float32]


class SubtitleBurner:
    """Draws on each frame the subtitle that shows then. Times are on the copy's clock."""

    def __init__(
        self, cues: Sequence[TimedText], language: str, painter: subprocess.Popen[bytes]
    ) -> None:
        self._cues = cues
        self._language = language
        self._painter = painter
        self._overlay: _Overlay | None = None  # the last one, which the next frame may need too

    def change_times(self, start: float, end: float) -> list[float]:
        """Return the seconds, strictly between the two, at which a subtitle comes or goes."""
        first = bisect_right(self._cues, 1000 * start, key=lambda cue: cue.end_ms)
        last = bisect_right(self._cues, 1000 * end, key=lambda cue: cue.start_ms)
        edges = {ms / 1000 for cue in self._cues[first:last] for ms in (cue.start_ms, cue.end_ms)}
        return sorted(seconds for seconds in edges if start < seconds < end)

    def draw(self, frame: Any, seconds: float) -> Any:
        """Return a yuv420p frame with its subtitle, as a copy: the decoder may still need it."""
        cue = self._cue_at(round(1000 * seconds))
        if cue is None:
            return frame
        if self._overlay is None or self._overlay.cue is not cue:
            self._overlay = self._render(cue, frame.width, frame.height)
        _, left, top, brightness, alpha = self._overlay
        subtitled = type(frame).from_ndarray(frame.to_ndarray().copy(), "yuv420p")
        luma_plane, *chroma_planes = subtitled.planes
        luma = _BLACK_LUMA * alpha + (_WHITE_LUMA - _BLACK_LUMA) * brightness
        _blend(luma_plane, left, top, luma, alpha)
        chroma_alpha = alpha[::2, ::2]
        for plane in chroma_planes:
            _blend(plane, left // 2, top // 2, _NEUTRAL_CHROMA * chroma_alpha, chroma_alpha)
        subtitled.pts = frame.pts
        subtitled.time_base = frame.time_base
        return subtitled

    def _cue_at(self, milliseconds: int) -> TimedText | None:
        started_count = bisect_right(self._cues, milliseconds, key=lambda cue: cue.start_ms)
        if started_count and milliseconds < self._cues[started_count - 1].end_ms:
            return self._cues[started_count - 1]
        return None

    def _render(self, cue: TimedText, frame_width: int, frame_height: int) -> _Overlay:
        assert self._painter.stdin
        assert self._painter.stdout
        request = {
            "lines": cue.lines,
            "language": self._language,
            "width": frame_width,
            "height": frame_height,
        }
        with suppress(OSError):  # if the painter has ended, its last answer says why
            self._painter.stdin.write(json.dumps(request).encode() + b"\n")
            self._painter.stdin.flush()
        try:
            answer = json.loads(self._painter.stdout.readline())
        except ValueError:
            answer = {"problem": "Qt could not start"}
        if "problem" in answer:
            raise InputError(f"the subtitles cannot be drawn into the picture: {answer['problem']}")
        left, top, width, height = answer["box"]
        pixels = np.frombuffer(self._painter.stdout.read(4 * width * height), np.uint8)
        rgba = pixels.reshape(height, width, 4).astype(np.float32) / np.float32(255)
        return _Overlay(cue=cue, left=left, top=top, brightness=rgba[..., 1], alpha=rgba[..., 3])


def _blend(plane: Any, left: int, top: int, levels: NDArray[Any], alpha: NDArray[Any]) -> None:
    """Lay premultiplied levels over a part of a frame's plane, in place."""
    height, width = alpha.shape
    rows = np.frombuffer(plane, np.uint8).reshape(-1, plane.line_size)
    covered = rows[top : top + height, left : left + width]
    covered[:] = covered * (1 - alpha) + levels + 0.5


@contextmanager
def open_burner(cues: Sequence[TimedText], language: str) -> Iterator[SubtitleBurner]:
    """Start the painter, yield a burner that uses it, and stop it afterwards."""
    painter = subprocess.Popen(
        build_helper_command("gui.subtitle_painter"),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    try:
        yield SubtitleBurner(cues, language, painter)
    finally:
        painter.kill()
        with suppress(OSError):
            painter.communicate()
