"""The signs for pauses and sentence ends on the waveform, and the legend that explains them."""

from enum import Enum
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from gui import theme

# In pixels:
_HEAD_RADIUS = 2.5
_MOVED_HEAD_RADIUS = 3.5
_HEAD_DEPTH = 5.5  # from the top of a sign to the middle of its head
_SAMPLE_WIDTH = 12
_AFTER_SAMPLE = 4
_BETWEEN_ENTRIES = 14
_LEGEND_FONT_SCALE = 0.9


class End(Enum):
    """Whether a sentence ends in a gap, and whether the last change of the tuning did that."""

    NONE = 0
    KEPT = 1
    ADDED = 2
    REMOVED = 3


class GapSign(NamedTuple):
    """What is drawn for one gap."""

    is_pause: bool  # over the threshold
    end: End


def draw_gap_sign(painter: QPainter, box: QRectF, sign: GapSign) -> None:
    """Shade a pause, in colour if it ends a sentence, and put a pin at a sentence end."""
    colours = theme.current_colours()
    if sign.is_pause:
        is_end = sign.end in (End.KEPT, End.ADDED)
        painter.fillRect(box, QColor(colours.selection if is_end else colours.line))
    if sign.end == End.NONE:
        return
    colour = QColor(colours.cut if sign.end == End.REMOVED else colours.accent)
    style = Qt.PenStyle.DashLine if sign.end == End.REMOVED else Qt.PenStyle.SolidLine
    head = QPointF(box.center().x(), box.top() + _HEAD_DEPTH)
    radius = _HEAD_RADIUS if sign.end == End.KEPT else _MOVED_HEAD_RADIUS
    painter.setPen(QPen(colour, 1, style))
    painter.drawLine(QLineF(head.x(), head.y() + radius, head.x(), box.bottom()))
    if sign.end == End.KEPT:
        painter.setBrush(colour if sign.is_pause else QColor(colours.page))
        painter.drawEllipse(head, radius, radius)
        return
    arms = [QPointF(radius, radius), QPointF(radius, -radius)]  # a cross
    if sign.end == End.ADDED:
        arms = [QPointF(radius + 1, 0), QPointF(0, radius + 1)]  # a plus
    painter.setPen(QPen(colour, 2))
    painter.drawLines([QLineF(head - arm, head + arm) for arm in arms])


class Legend(QWidget):
    """One line under the waveform, with a sample of each sign and what it means."""

    def __init__(self) -> None:
        super().__init__()
        self._entries: dict[str, GapSign] = {}
        font = self.font()
        font.setPointSizeF(_LEGEND_FONT_SCALE * font.pointSizeF())
        self.setFont(font)
        self.setAccessibleName("Legend of the waveform")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(self.fontMetrics().height())

    @property
    def titles(self) -> list[str]:
        return list(self._entries)

    def explain(self, pause_ms: int, shows_moves: bool) -> None:
        """List the signs of pauses and ends, and if wanted those of the ends that moved."""
        self._entries = {
            f"Pause over {pause_ms} ms": GapSign(is_pause=True, end=End.NONE),
            "Sentence end at a pause": GapSign(is_pause=True, end=End.KEPT),
            "Other end": GapSign(is_pause=False, end=End.KEPT),
        }
        if shows_moves:
            self._entries["Added"] = GapSign(is_pause=False, end=End.ADDED)
            self._entries["Removed"] = GapSign(is_pause=False, end=End.REMOVED)
        self.update()

    def clear(self) -> None:
        self._entries = {}
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics = self.fontMetrics()
        left = 0
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for title, sign in self._entries.items():
                text_left = left + _SAMPLE_WIDTH + _AFTER_SAMPLE
                right = text_left + metrics.horizontalAdvance(title)
                if right > self.width():
                    break
                draw_gap_sign(painter, QRectF(left, 0, _SAMPLE_WIDTH, self.height()), sign)
                painter.setPen(QColor(theme.current_colours().quiet))
                painter.drawText(text_left, metrics.ascent(), title)
                left = right + _BETWEEN_ENTRIES
