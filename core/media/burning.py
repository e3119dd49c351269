"""Drawing subtitles into the picture.

Shaping any script with the system's fonts is Qt's work, so a helper process paints each subtitle,
and Qt stays out of this one. It is sent a line of JSON, and answers with one and then the pixels.
"""

import json
import subprocess
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from core.cue_rules import Cue
from core.errors import InputError
from core.helper_process import helper_command

_BLACK = 16  # of video's limited range
_WHITE = 235  # likewise
_GREY = 128  # no colour


class Burner:
    def __init__(
        self, cues: Sequence[Cue], language: str, painter: subprocess.Popen[bytes]
    ) -> None:
        self._cues, self._language, self._painter = cues, language, painter
        self._shown: tuple[Cue, int, int, Any, Any] | None = None  # its corner, light and opacity

    def changes(self, start: float, end: float) -> list[float]:
        """The times strictly between, at which a subtitle comes or goes."""
        first = bisect_right(self._cues, 1000 * start, key=lambda cue: cue.end_ms)
        last = bisect_right(self._cues, 1000 * end, key=lambda cue: cue.start_ms)
        edges = {ms / 1000 for cue in self._cues[first:last] for ms in (cue.start_ms, cue.end_ms)}
        return sorted(time for time in edges if start < time < end)

    def _paint(self, cue: Cue, width: int, height: int) -> tuple[Cue, int, int, Any, Any]:
        assert self._painter.stdin
        assert self._painter.stdout
        request = {"lines": cue.lines, "language": self._language, "width": width, "height": height}
        try:
            self._painter.stdin.write(json.dumps(request).encode() + b"\n")
            self._painter.stdin.flush()
        except OSError:
            pass  # its last words say why
        try:
            answer = json.loads(self._painter.stdout.readline())
        except ValueError:
            answer = {"problem": "Qt could not start"}
        if "problem" in answer:
            raise InputError(f"the subtitles cannot be drawn into the picture: {answer['problem']}")
        left, top, wide, high = answer["box"]
        pixels = np.frombuffer(self._painter.stdout.read(4 * wide * high), np.uint8)
        rgba = pixels.reshape(high, wide, 4).astype(np.float32) / 255  # premultiplied
        return cue, left, top, rgba[..., 1], rgba[..., 3]

    def draw(self, frame: Any, seconds: float) -> Any:
        """On a copy of a yuv420p frame, which the decoder may still need."""
        milliseconds = round(1000 * seconds)
        count = bisect_right(self._cues, milliseconds, key=lambda cue: cue.start_ms)
        if not count or (cue := self._cues[count - 1]).end_ms <= milliseconds:
            return frame
        if not self._shown or self._shown[0] is not cue:
            self._shown = self._paint(cue, frame.width, frame.height)
        _, left, top, light, opacity = self._shown
        own = type(frame).from_ndarray(frame.to_ndarray().copy(), "yuv420p")
        for number, plane in enumerate(own.planes):
            step = 2 if number else 1
            covered = opacity[::step, ::step]
            colour = _GREY * covered if number else _BLACK * covered + (_WHITE - _BLACK) * light
            rows = np.frombuffer(plane, np.uint8).reshape(-1, plane.line_size)
            part = rows[top // step :, left // step :][: covered.shape[0], : covered.shape[1]]
            part[:] = part * (1 - covered) + colour + 0.5
        own.pts, own.time_base = frame.pts, frame.time_base
        return own


@contextmanager
def burner_for(cues: Sequence[Cue], language: str) -> Iterator[Burner]:
    painter = subprocess.Popen(
        helper_command("gui.subtitle_painter"),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    try:
        yield Burner(cues, language, painter)
    finally:
        painter.kill()
        with suppress(OSError):
            painter.communicate()
