"""Lucide's icons, drawn from their outlines in any colour and at any scale."""

from functools import cache

from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QPainter, QPixmap, QPixmapCache
from PySide6.QtSvg import QSvgRenderer

import resources

SIZE = 18


@cache
def _outline(name: str, colour: str) -> QByteArray:
    source = (resources.FOLDER / "icons" / f"{name}.svg").read_text("utf-8")
    return QByteArray(source.replace("currentColor", colour).encode())


def paint(painter: QPainter, name: str, box: QRectF, colour: str) -> None:
    QSvgRenderer(_outline(name, colour)).render(painter, box)


def pixmap(name: str, colour: str, pixel_ratio: float, gap: int = 0) -> QPixmap:
    """Return the icon's picture. Buttons ask for it hundreds of times as a page is built."""
    key = f"icon {name} {colour} {pixel_ratio} {gap}"
    made = QPixmap()
    if QPixmapCache.find(key, made):
        return made
    pixels = round(SIZE * pixel_ratio)
    made = QPixmap(pixels + round(gap * pixel_ratio), pixels)
    made.fill(Qt.GlobalColor.transparent)
    with QPainter(made) as painter:
        paint(painter, name, QRectF(0, 0, pixels, pixels), colour)
    made.setDevicePixelRatio(pixel_ratio)
    QPixmapCache.insert(key, made)
    return made
