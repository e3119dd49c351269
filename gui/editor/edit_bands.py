"""The cuts, the mutes and the selection on the waveform: how they look, and what a drag does."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from core.session.editor.cutting import Cutting
from core.transcript import CUT, Edit
from gui import theme

GRAB_PIXELS = 6
Scale = Callable[[float], float]  # from seconds to pixels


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
        self._cutting.deselect()

    def drag(self, seconds: float) -> None:
        if self._pressed is None:
            return
        if self._now is not None or abs(self._x(seconds) - self._x(self._pressed)) > 3:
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
        colours = theme.colours()
        veil, wash = QColor(colours.page), QColor(colours.accent)
        veil.setAlpha(170)
        wash.setAlpha(70)
        for band in self._cutting.bands:
            start, end = band[1:]
            if self._edge and self._edge[0] == band and self._now is not None:
                start, end = (self._now, end) if self._edge[1] else (start, self._now)
            if not (box := self._box(start, end, area)).isEmpty():
                colour = QColor(colours.cut if band.kind == CUT else colours.quiet)
                pattern = (
                    Qt.BrushStyle.BDiagPattern if band.kind == CUT else Qt.BrushStyle.Dense7Pattern
                )
                painter.fillRect(box, veil)
                painter.setPen(QPen(colour, 1.6))
                painter.setBrush(QBrush(colour, pattern))
                painter.drawRect(box)
        if stretch := self._cutting.stretch:
            painter.fillRect(self._box(*stretch, area), wash)
