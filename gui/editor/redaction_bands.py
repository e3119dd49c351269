"""The redactions and the selection on the waveform: how they look, and what a drag does."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from core.session.editor.cutting import Cutting
from core.transcript.model import CUT, HIDE, RecordingEdit
from gui import icons, theme

GRAB_PIXELS = 6  # an edge can be grabbed from so far
_MIN_DRAG_PIXELS = 4
_MIN_EDGE_DRAG_PIXELS = 10  # so that an unsteady click brings back no muted word
_STRIP_PIXELS = 14  # the height of a hidden picture's band, which leaves the sound in view
_MIN_BAND_PIXELS = 2
_VEIL_ALPHA = 170  # of 255
_SELECTION_ALPHA = 70


class _BandEdge(NamedTuple):
    band: RecordingEdit
    is_start: bool


def _draw_removed_sound(painter: QPainter, box: QRectF, is_cut: bool) -> None:
    colours = theme.current_colours()
    veil = QColor(colours.page)
    veil.setAlpha(_VEIL_ALPHA)
    colour = QColor(colours.cut if is_cut else colours.quiet)
    pattern = Qt.BrushStyle.BDiagPattern if is_cut else Qt.BrushStyle.Dense7Pattern
    painter.fillRect(box, veil)
    painter.setPen(QPen(colour, 1.6))
    painter.setBrush(QBrush(colour, pattern))
    painter.drawRect(box)


def _draw_hidden_picture(painter: QPainter, box: QRectF) -> None:
    colours = theme.current_colours()
    painter.setPen(QPen(QColor(colours.text), 1, Qt.PenStyle.DashLine))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(box)
    painter.fillRect(QRectF(box.x(), box.y(), box.width(), _STRIP_PIXELS), QColor(colours.text))
    if box.width() >= _STRIP_PIXELS + 2:
        icon_box = QRectF(box.x() + 2, box.y() + 1, _STRIP_PIXELS - 2, _STRIP_PIXELS - 2)
        icons.paint(painter, "eye-off", icon_box, colours.page)


class RedactionBands:
    """Draws a band for each redaction. A drag moves a band's edge, or else selects a time."""

    def __init__(self, cutting: Cutting, x_at: Callable[[float], float]) -> None:
        """`x_at` gives the waveform's pixel for a time in seconds."""
        self._cutting = cutting
        self._x_at = x_at
        self._held_edge: _BandEdge | None = None
        self._press_time: float | None = None
        self._drag_time: float | None = None  # under the pointer, once it has moved far enough

    @property
    def is_held(self) -> bool:
        """Whether the mouse button is down."""
        return self._press_time is not None

    def edge_at(self, x: float) -> _BandEdge | None:
        """Return the edge that a press here would grab. Of two that meet, the side decides."""
        by_distance = []
        for band in self._cutting.bands:
            start_x = self._x_at(band.start) + 1
            end_x = self._x_at(band.end) - 1
            by_distance.append((abs(start_x - x), _BandEdge(band, is_start=True)))
            by_distance.append((abs(end_x - x), _BandEdge(band, is_start=False)))
        if not by_distance:
            return None
        distance, edge = min(by_distance)
        return edge if distance <= GRAB_PIXELS else None

    def press(self, seconds: float) -> None:
        self._held_edge = self.edge_at(self._x_at(seconds))
        self._press_time = seconds
        self._drag_time = None
        self._cutting.click(seconds)

    def drag(self, seconds: float) -> None:
        if self._press_time is None:
            return
        min_pixels = _MIN_EDGE_DRAG_PIXELS if self._held_edge else _MIN_DRAG_PIXELS
        pixels = abs(self._x_at(seconds) - self._x_at(self._press_time))
        if self._drag_time is not None or pixels >= min_pixels:
            self._drag_time = seconds
            if not self._held_edge:
                self._cutting.select(self._press_time, seconds)

    def release(self) -> None:
        edge = self._held_edge
        seconds = self._drag_time
        self._held_edge = None
        self._press_time = None
        self._drag_time = None
        if edge and seconds is not None:
            self._cutting.move_edge(edge.band, edge.is_start, seconds)

    def draw(self, painter: QPainter, area: QRectF) -> None:
        """Draw the bands, with hidden pictures on top, and then the selection."""
        for band in sorted(self._cutting.bands, key=lambda band: band.kind == HIDE):
            box = self._box(*self._shown_times(band), area)
            if box.isEmpty():
                continue
            if band.kind == HIDE:
                _draw_hidden_picture(painter, box)
            else:
                _draw_removed_sound(painter, box, is_cut=band.kind == CUT)
        if selected_times := self._cutting.selected_times:
            tint = QColor(theme.current_colours().accent)
            tint.setAlpha(_SELECTION_ALPHA)
            painter.fillRect(self._box(*selected_times, area), tint)

    def _shown_times(self, band: RecordingEdit) -> tuple[float, float]:
        """Return a band's start and end, with an edge that is being dragged under the pointer."""
        edge = self._held_edge
        if not edge or edge.band != band or self._drag_time is None:
            return band.start, band.end
        return (self._drag_time, band.end) if edge.is_start else (band.start, self._drag_time)

    def _box(self, start: float, end: float, area: QRectF) -> QRectF:
        left, right = sorted((self._x_at(start), self._x_at(end)))
        return QRectF(left, area.top(), max(right - left, _MIN_BAND_PIXELS), area.height()) & area
