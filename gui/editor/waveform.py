"""The recording's outline, with its pauses, sentence ends and the playhead."""

from bisect import bisect_left
from itertools import takewhile
from pathlib import Path

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QWidget

from audio.signal import FRAMES_PER_S, Samples
from core.transcript import Transcript
from gui import theme
from gui.background import Background
from models.text import ends_sentence

_MIN_SPAN_S, _FIRST_SPAN_S, _MAX_DETAIL_S, _BAR_PIXELS = 2.0, 30.0, 600.0, 3


class Waveform(QWidget):
    seek_wanted = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Waveform")
        self.setToolTip("Click to jump there. Scroll to zoom.")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setFixedHeight(60)
        self.background = Background(self)
        self.peaks: Samples = np.zeros(0, np.float32)
        self.start, self.span = 0.0, _FIRST_SPAN_S
        self._position = 0.0
        self._transcript = Transcript(())
        self._source: tuple[Path | None, int | None] = (None, None)

    @property
    def duration(self) -> float:
        words = self._transcript.words
        return max(len(self.peaks) / FRAMES_PER_S, (words[-1].end or 0.0) if words else 0.0)

    def set_transcript(self, transcript: Transcript) -> None:
        self._transcript = transcript
        self.update()

    def set_source(self, path: Path | None, track: int | None = None) -> None:
        if (path, track) == self._source:
            return
        source = self._source = path, track
        self.peaks, self.start, self.span = self.peaks[:0], 0.0, _FIRST_SPAN_S

        def measure(recording: Path) -> Samples:
            from audio.outline import peaks

            blocks = takewhile(lambda _: self._source is source, peaks(recording, track))
            whole = np.concatenate([np.zeros(1, np.float32), *blocks])
            return np.asarray(np.minimum(whole / max(np.percentile(whole, 99.5), 1e-4), 1))

        def show(measured: Samples) -> None:
            if self._source is source:
                self.peaks = measured
                self.zoom(1)

        if path:  # without an outline, the pauses and the playhead are still drawn
            self.background.run(lambda: measure(path), show, lambda _: None)

    def set_position(self, seconds: float) -> None:
        self._position = seconds
        if not self.start <= seconds <= self.start + 0.95 * self.span:
            self._move_to(seconds - 0.2 * self.span)
        self.update()

    def zoom(self, factor: float, around: float | None = None) -> None:
        fixed = self._position if around is None else around
        share = min(max((fixed - self.start) / self.span, 0), 1)
        self.span = max(min(self.span / factor, self.duration), _MIN_SPAN_S)
        self._move_to(fixed - share * self.span)

    def _move_to(self, start: float) -> None:
        self.start = max(min(start, self.duration - self.span), 0.0)
        self.update()

    def _time_at(self, x: float) -> float:
        return self.start + self.span * x / self.width()

    def _x(self, seconds: float) -> float:
        return (seconds - self.start) / self.span * self.width()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.seek_wanted.emit(self._time_at(event.position().x()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        turned = event.angleDelta()
        if abs(turned.x()) > abs(turned.y()):
            self._move_to(self.start - self.span * turned.x() / 1200)
        else:
            self.zoom(1.25 ** (turned.y() / 120), self._time_at(event.position().x()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self.seek_wanted.emit(
                self._position + (self.span if event.key() == Qt.Key.Key_Right else -self.span) / 10
            )
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.colours()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colours.accent if self.hasFocus() else colours.line))
            painter.setBrush(QColor(colours.page))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
            if self.span <= _MAX_DETAIL_S:
                self._draw_gaps(painter, colours)
            painter.setPen(QPen(QColor(colours.quiet), 1.6))
            painter.drawLines(self._bars())
            painter.setPen(QPen(QColor(colours.doubt), 2))
            painter.drawLine(
                QLineF(self._x(self._position), 1, self._x(self._position), self.height() - 1)
            )

    def _bars(self) -> list[QLineF]:
        xs = np.arange(4, self.width() - 2, _BAR_PIXELS)
        frames = ((self.start + self.span * xs / self.width()) * FRAMES_PER_S).astype(int)
        frames = frames[frames < len(self.peaks)]
        if not len(frames):
            return []
        middle = self.height() / 2 + 3
        heights = np.maximum.reduceat(self.peaks[: frames[-1] + 1], frames) * (middle - 14) + 0.3
        return [
            QLineF(x, middle - h, x, middle + h)
            for x, h in zip(xs.tolist(), heights.tolist(), strict=False)
        ]

    def _draw_gaps(self, painter: QPainter, colours: theme.Colours) -> None:
        words, threshold = self._transcript.words, self._transcript.tuning.pause_ms / 1000
        first, last = (
            bisect_left(words, t, key=lambda w: w.start or 0.0)
            for t in (self.start, self.start + self.span)
        )
        for index in range(max(first - 1, 0), min(last, len(words) - 1)):
            word = words[index]
            left, right = self._x(word.end or 0.0), self._x(words[index + 1].start or 0.0)
            if (word.pause or 0.0) > threshold:
                painter.fillRect(
                    QRectF(left, 1, right - left, self.height() - 2), QColor(colours.selection)
                )
            if ends_sentence(word.mark):
                painter.setPen(QPen(QColor(colours.accent), 1))
                painter.setBrush(QColor(colours.accent))
                x = (left + right) / 2
                painter.drawLine(QLineF(x, 8, x, self.height() - 2))
                painter.drawEllipse(QRectF(x - 2.5, 4, 5, 5))
