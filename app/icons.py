"""The icon in the form that Windows or macOS wants."""

import io
import sys
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QBuffer, QSize
from PySide6.QtGui import QImageReader

import resources


def write(folder: Path, platform: str = sys.platform) -> str | None:
    if not (suffix := {"win32": "ico", "darwin": "icns"}.get(platform)):
        return None
    reader, drawn = QImageReader(str(resources.FOLDER / "icon.svg")), QBuffer()
    reader.setScaledSize(QSize(1024, 1024))
    reader.read().save(drawn, "PNG")
    Image.open(io.BytesIO(drawn.data().data())).save(path := folder / f"icon.{suffix}")
    return str(path)
