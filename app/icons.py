"""Converting the app's SVG icon to the format that Windows or macOS wants."""

import io
import sys
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QBuffer, QSize
from PySide6.QtGui import QImageReader

import resources


def write(folder: Path, platform: str = sys.platform) -> str | None:
    """Draw the icon into a file in the folder, and return its path. Linux needs none."""
    suffix = {"win32": "ico", "darwin": "icns"}.get(platform)
    if not suffix:
        return None
    svg_reader = QImageReader(str(resources.FOLDER / "icon.svg"))
    svg_reader.setScaledSize(QSize(1024, 1024))
    png = QBuffer()
    svg_reader.read().save(png, "PNG")
    path = folder / f"icon.{suffix}"
    Image.open(io.BytesIO(png.data().data())).save(path)
    return str(path)
