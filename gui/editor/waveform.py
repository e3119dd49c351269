"""The recording's outline, with its pauses, sentence ends and the playhead."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QWidget

from audio.samples import FRAMES_PER_S, Samples
from core.session.background import Background
from core.session.editor.cutting import Cutting
from core.session.loop import Loop
from core.session.playback import Source
from core.subtitles.rules import Cue
from core.transcript.model import Transcript
from gui import theme
from gui.editor.edit_bands import GRAB_PIXELS, EditBands
from models.text import ends_sentence

_MIN_SPAN_S = 2.0  # fully zoomed in
_FIRST_SPAN_S = 30.0
_MAX_DETAIL_S = 600.0  # a wider view shows no single marks
_BAR_PIXELS = 3  # from one bar to the next


class Waveform(QWidget):
    seek_wanted = Signal(float)
    edge_dragged = Signal(int, bool, int)  # the cue, whether it is its start, and milliseconds
    edge_dropped = Signal()
    measured = Signal()

    def __init__(self, loop: Loop, cutting: Cutting) -> None:
        super().__init__()
        self._bands = EditBands(cutting, self._x)
        cutting.changed.connect(self.update)
        self._listened: Sequence[tuple[float, float]] = ()
        self.setAccessibleName("Waveform")
        self.setToolTip("Click to jump there. Drag to select. Scroll to zoom.")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setFixedHeight(60)
        self.background = Background(loop.call_soon)
        self.peaks: Samples = np.zeros(0, np.float32)
        self.start, self.span = 0.0, _FIRST_SPAN_S
        self._position = 0.0
        self._cues: Sequence[Cue] = ()
        self._chosen = -1
        self._dragged: tuple[int, bool] | None = None
        self.setMouseTracking(True)
        self._transcript = Transcript(())
        self._source = Source()

    @property
    def duration(self) -> float:
        words = self._transcript.words
        known = len(self.peaks) / FRAMES_PER_S or self._transcript.duration or 0.0
        return max(known, (words[-1].end or 0.0) if words else 0.0)

    def show_cues(self, cues: Sequence[Cue], chosen: int = -1) -> None:
        """They are drawn in place of the gaps, and their edges can be dragged."""
        self._cues, self._chosen = cues, chosen
        self.update()

    def show_listened(self, listened: Sequence[tuple[float, float]]) -> None:
        self._listened = listened
        self.update()

    def set_transcript(self, transcript: Transcript, at_once: bool = True) -> None:
        self._transcript = transcript
        if at_once:
            self.update()

    def close_source(self) -> None:
        self._source = Source()
        self.background.close()

    def set_source(self, source: Source) -> None:
        if source == self._source:
            return
        path, track, more, _ = self._source = source
        self.peaks, self.start, self.span = self.peaks[:0], 0.0, _FIRST_SPAN_S

        def measure(recording: Path) -> Samples:
            from audio.io.waveform_peaks import read_waveform_peaks

            blocks = takewhile(
                lambda _: self._source is source, read_waveform_peaks(recording, track, more)
            )
            whole = np.concatenate([np.zeros(1, np.float32), *blocks])
            return np.asarray(np.minimum(whole / max(np.percentile(whole, 99.5), 1e-4), 1))

        def show(measured: Samples) -> None:
            if self._source is source:
                self.peaks = measured
                self.zoom(1)
                self.measured.emit()

        if path:  # without an outline, the pauses and the playhead are still drawn
            self.background.run(lambda: measure(path), show, lambda _: None)

    def set_position(self, seconds: float) -> None:
        self._position = seconds
        is_held = self._dragged or self._bands.is_held
        if not (is_held or self.start <= seconds <= self.start + 0.95 * self.span):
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
        if event.button() != Qt.MouseButton.LeftButton:
            return
        self._dragged = self._edge_at(event.position().x())
        if not self._dragged:
            self._bands.press(seconds := self._time_at(event.position().x()))
            self.seek_wanted.emit(seconds)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if self._dragged:
            self.edge_dragged.emit(*self._dragged, round(1000 * self._time_at(x)))
        elif self._bands.is_held:
            if not 0 <= x <= self.width():  # a break is longer than what is in view
                self._move_to(self.start + self.span * (0.03 if x > 0 else -0.03))
            self._bands.drag(min(self._time_at(x), self.duration))
            self.update()
        is_on_edge = self._dragged or self._edge_at(x) or self._bands.edge_at(x)
        self.setCursor(Qt.CursorShape.SizeHorCursor if is_on_edge else Qt.CursorShape.ArrowCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._dragged:
            self._dragged = None
            self.edge_dropped.emit()
        self._bands.release()
        self.update()

    def _visible_cues(self) -> range:
        first, last = (
            bisect_left(self._cues, 1000 * time, key=lambda cue: cue.start_ms)
            for time in (self.start, self.start + self.span)
        )
        return range(max(first - 1, 0), last if self.span <= _MAX_DETAIL_S else 0)

    def _edge_at(self, x: float) -> tuple[int, bool] | None:
        """Two cues' edges are often a pixel apart, so each is grabbed from inside its own cue."""
        edges = [
            (abs(self._x(time / 1000) + inwards - x), number, inwards > 0)
            for number in self._visible_cues()
            for time, inwards in ((self._cues[number].start_ms, 2), (self._cues[number].end_ms, -2))
        ]
        return min(edges)[1:] if edges and min(edges)[0] <= GRAB_PIXELS else None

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
            if self._cues:
                self._draw_cues(painter, colours)
            elif self.span <= _MAX_DETAIL_S:
                self._draw_gaps(painter, colours)
            for start, end in self._listened:
                left, right = max(self._x(start), 3), min(self._x(end), self.width() - 3)
                if left < right:
                    band = QRectF(left, self.height() - 5, right - left, 3)
                    painter.fillRect(band, QColor(colours.accent))
            painter.setPen(QPen(QColor(colours.quiet), 1.6))
            painter.drawLines(self._bars())
            self._bands.draw(painter, QRectF(self.rect()).adjusted(1, 2, -1, -2))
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

    def _draw_cues(self, painter: QPainter, colours: theme.Colours) -> None:
        for number in self._visible_cues():
            cue, is_chosen = self._cues[number], number == self._chosen
            left, right = self._x(cue.start_ms / 1000), self._x(cue.end_ms / 1000)
            painter.setPen(QPen(QColor(colours.accent), 2 if is_chosen else 1))
            painter.setBrush(QColor(colours.selection if is_chosen else colours.panel))
            painter.drawRoundedRect(QRectF(left, 3, right - left, self.height() - 6), 3, 3)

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
