"""Drawing a subtitle as players do, both on the window's video and into an exported picture."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter

_TEXT_SHARE_OF_HEIGHT = 0.055
_BOTTOM_SHARE_OF_HEIGHT = 0.95  # where the last line ends
_MAX_SHARE_OF_WIDTH = 0.96  # a wider line gets a smaller font
_MIN_USUAL_TEXT_PIXELS = 11
_MIN_SHRUNK_TEXT_PIXELS = 4
_BACKGROUND = QColor(0, 0, 0, 190)


class SubtitleLayout(NamedTuple):
    """The font at which every line fits the picture, and each line's box, from the top."""

    font: QFont
    boxes: list[QRect]


def draw_subtitle(painter: QPainter, lines: Sequence[str], font: QFont, size: QSize) -> None:
    """Draw the lines in white on dark boxes, at the foot of a picture of this size."""
    layout = lay_out_subtitle(lines, font, size)
    painter.setFont(layout.font)
    painter.setPen(Qt.GlobalColor.white)
    painter.setLayoutDirection(Qt.LayoutDirection.LayoutDirectionAuto)
    for line, box in zip(lines, layout.boxes, strict=True):
        painter.fillRect(box, _BACKGROUND)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, line)


def lay_out_subtitle(lines: Sequence[str], font: QFont, size: QSize) -> SubtitleLayout:
    """Centre the lines at the foot of a picture of this size."""
    font = _fit_font(lines, font, size)
    metrics = QFontMetrics(font)
    boxes: list[QRect] = []
    top = round(_BOTTOM_SHARE_OF_HEIGHT * size.height())
    for line in reversed(lines):
        # Each line is measured, since a script that comes from another font may be taller.
        height = metrics.boundingRect(QRect(), Qt.TextFlag.TextSingleLine, line).height()
        width = _box_width(line, font)
        top -= height
        boxes.insert(0, QRect((size.width() - width) // 2, top, width, height))
    return SubtitleLayout(font, boxes)


def _fit_font(lines: Sequence[str], font: QFont, size: QSize) -> QFont:
    fitted = QFont(font)
    fitted.setPixelSize(max(round(_TEXT_SHARE_OF_HEIGHT * size.height()), _MIN_USUAL_TEXT_PIXELS))
    max_width = _MAX_SHARE_OF_WIDTH * size.width()
    while fitted.pixelSize() > _MIN_SHRUNK_TEXT_PIXELS and any(
        _box_width(line, fitted) > max_width for line in lines
    ):
        fitted.setPixelSize(fitted.pixelSize() - 1)
    return fitted


def _box_width(line: str, font: QFont) -> int:
    padding = font.pixelSize() // 2
    return QFontMetrics(font).horizontalAdvance(line) + padding
