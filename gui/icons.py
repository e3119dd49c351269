"""Lucide's icons, drawn from their SVG files in any colour and at any scale."""

from functools import cache

from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QPainter, QPixmap, QPixmapCache
from PySide6.QtSvg import QSvgRenderer

import resources

SIZE = 18  # in logical pixels


def paint(painter: QPainter, name: str, box: QRectF, colour: str) -> None:
    """Draw the icon of this name in resources/icons so that it fills the box."""
    QSvgRenderer(_read_svg(name, colour)).render(painter, box)


def render_pixmap(name: str, colour: str, pixel_ratio: float, gap: int = 0) -> QPixmap:
    """Return the icon's picture, with `gap` clear logical pixels to its right.

    It is cached, since buttons ask for it hundreds of times as a page is built.
    """
    cache_key = f"icon {name} {colour} {pixel_ratio} {gap}"
    picture = QPixmap()
    if QPixmapCache.find(cache_key, picture):
        return picture
    side = round(SIZE * pixel_ratio)
    picture = QPixmap(side + round(gap * pixel_ratio), side)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        paint(painter, name, QRectF(0, 0, side, side), colour)
    picture.setDevicePixelRatio(pixel_ratio)
    QPixmapCache.insert(cache_key, picture)
    return picture


@cache
def _read_svg(name: str, colour: str) -> QByteArray:
    source = (resources.FOLDER / "icons" / f"{name}.svg").read_text("utf-8")
    return QByteArray(source.replace("currentColor", colour).encode())
