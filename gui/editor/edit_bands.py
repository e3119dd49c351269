"""The redactions and the selection on the waveform: how they look, and what a drag does."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from core.session.editor.cutting import Cutting
from core.transcript.model import CUT, HIDE, Edit
from gui import icons, theme

GRAB_PIXELS = 6
_LEAST_DRAG_PIXELS = 4
_LEAST_EDGE_DRAG_PIXELS = 10  # so that an unsteady click brings back no muted word
_STRIP_PIXELS = 14  # the height of a hidden picture's band, which leaves the sound in view
Scale = Callable[[float], float]  # from seconds to pixels


def _draw_removed_sound(painter: QPainter, box: QRectF, is_cut: bool) -> None:
    colours = theme.colours()
    veil = QColor(colours.page)
    veil.setAlpha(170)
    colour = QColor(colours.cut if is_cut else colours.quiet)
    pattern = Qt.BrushStyle.BDiagPattern if is_cut else Qt.BrushStyle.Dense7Pattern
    painter.fillRect(box, veil)
    painter.setPen(QPen(colour, 1.6))
    painter.setBrush(QBrush(colour, pattern))
    painter.drawRect(box)


def _draw_hidden_picture(painter: QPainter, box: QRectF) -> None:
    colours = theme.colours()
    painter.setPen(QPen(QColor(colours.text), 1, Qt.PenStyle.DashLine))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(box)
    painter.fillRect(QRectF(box.x(), box.y(), box.width(), _STRIP_PIXELS), QColor(colours.text))
    if box.width() >= _STRIP_PIXELS + 2:
        sign = QRectF(box.x() + 2, box.y() + 1, _STRIP_PIXELS - 2, _STRIP_PIXELS - 2)
        icons.paint(painter, "eye-off", sign, colours.page)


class EditBands:
    def __init__(self, cutting: Cutting, x_of: Scale) -> None:
        self._cutting, self._x = cutting, x_of
        self._edge: tuple[Edit, bool] | None = None  # that is held, and whether it is a start
        self._pressed: float | None = None
        self._now: float | None = None  # where the pointer is, once it has moved

    @property
    def is_held(self) -> bool:
        return self._pressed is not None

    def edge_at(self, x: float) -> tuple[Edit, bool] | None:
        edges = [
            (abs(self._x(time) + inwards - x), band, inwards > 0)
            for band in self._cutting.bands
            for time, inwards in ((band.start, 1), (band.end, -1))
        ]
        return min(edges)[1:] if edges and min(edges)[0] <= GRAB_PIXELS else None

    def press(self, seconds: float) -> None:
        self._edge, self._pressed, self._now = self.edge_at(self._x(seconds)), seconds, None
        self._cutting.click(seconds)

    def drag(self, seconds: float) -> None:
        if self._pressed is None:
            return
        least = _LEAST_EDGE_DRAG_PIXELS if self._edge else _LEAST_DRAG_PIXELS
        if self._now is not None or abs(self._x(seconds) - self._x(self._pressed)) >= least:
            self._now = seconds
            if not self._edge:
                self._cutting.select(self._pressed, seconds)

    def release(self) -> None:
        edge, now = self._edge, self._now
        self._edge = self._pressed = self._now = None
        if edge and now is not None:
            self._cutting.move_edge(*edge, now)

    def _box(self, start: float, end: float, area: QRectF) -> QRectF:
        left, right = sorted((self._x(start), self._x(end)))
        return QRectF(left, area.top(), max(right - left, 2), area.height()) & area

    def draw(self, painter: QPainter, area: QRectF) -> None:
        for band in sorted(self._cutting.bands, key=lambda band: band.kind == HIDE):
            start, end = band.start, band.end
            if self._edge and self._edge[0] == band and self._now is not None:
                start, end = (self._now, end) if self._edge[1] else (start, self._now)
            box = self._box(start, end, area)
            if box.isEmpty():
                continue
            if band.kind == HIDE:
                _draw_hidden_picture(painter, box)
            else:
                _draw_removed_sound(painter, box, is_cut=band.kind == CUT)
        if stretch := self._cutting.stretch:
            wash = QColor(theme.colours().accent)
            wash.setAlpha(70)
            painter.fillRect(self._box(*stretch, area), wash)
