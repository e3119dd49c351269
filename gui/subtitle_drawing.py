"""A subtitle as players draw it, in the window's video and in an exported picture."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter

_TEXT_SHARE = 0.055  # of the picture's height
_LEAST_TEXT_PIXELS = 11
_MOST_OF_WIDTH = 0.96  # a wider line gets a smaller font
_BOTTOM = 0.95  # of the height


def laid_out(lines: Sequence[str], font: QFont, size: QSize) -> tuple[QFont, list[QRect]]:
    """The font at a size at which each line fits the picture, and each line's box."""
    font = QFont(font)
    font.setPixelSize(max(round(_TEXT_SHARE * size.height()), _LEAST_TEXT_PIXELS))

    def width(line: str) -> int:
        return QFontMetrics(font).horizontalAdvance(line) + font.pixelSize() // 2

    while (
        font.pixelSize() > 4 and max(map(width, lines), default=0) > _MOST_OF_WIDTH * size.width()
    ):
        font.setPixelSize(font.pixelSize() - 1)
    boxes, bottom = [], round(_BOTTOM * size.height())
    for line in reversed(lines):
        # A script that comes from another font may be taller.
        own = QFontMetrics(font).boundingRect(QRect(), Qt.TextFlag.TextSingleLine, line).height()
        bottom -= own
        boxes.append(QRect((size.width() - width(line)) // 2, bottom, width(line), own))
    return font, boxes[::-1]


def draw_subtitle(painter: QPainter, lines: Sequence[str], font: QFont, size: QSize) -> None:
    font, boxes = laid_out(lines, font, size)
    painter.setFont(font)
    painter.setPen(Qt.GlobalColor.white)
    for line, box in zip(lines, boxes, strict=True):
        painter.fillRect(box, QColor(0, 0, 0, 190))
        painter.setLayoutDirection(Qt.LayoutDirection.LayoutDirectionAuto)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, line)
