"""The helper process that paints subtitles for core.video.burning. It opens no window."""

import json
import os
import sys
from collections.abc import Sequence
from typing import Any, BinaryIO

from gui.system_libraries import stand_in, window_problem

# Chinese, Japanese and Korean share characters, and each draws them in its own way.
_FAMILIES = {
    "ja": ["Hiragino Sans", "Yu Gothic", "Noto Sans CJK JP"],
    "ko": ["Apple SD Gothic Neo", "Malgun Gothic", "Noto Sans CJK KR"],
    "zh": ["PingFang SC", "Microsoft YaHei", "Noto Sans CJK SC"],
    **{
        code: ["PingFang TC", "Microsoft JhengHei", "Noto Sans CJK TC"]
        for code in ("zh-TW", "zh-HK", "zh-Hant", "yue")
    },
}


def _has_glyphs(line: str, font: Any) -> bool:
    from PySide6.QtGui import QTextLayout

    layout = QTextLayout(line, font)
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    return all(0 not in run.glyphIndexes() for run in layout.glyphRuns())


def _painted(lines: Sequence[str], language: str, width: int, height: int) -> tuple[Any, bytes]:
    from PySide6.QtCore import QRect, QSize
    from PySide6.QtGui import QFont, QGuiApplication, QImage, QPainter

    from gui.subtitle_drawing import draw_subtitle, laid_out

    font, size = QGuiApplication.font(), QSize(width, height)
    font.setFamilies([font.family(), *_FAMILIES.get(language, ())])
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    if lacking := next((line for line in lines if not _has_glyphs(line, font)), None):
        return {"problem": f"this computer has no font for “{lacking}”"}, b""
    image = QImage(size, QImage.Format.Format_RGBA8888_Premultiplied)
    image.fill(0)
    with QPainter(image) as painter:
        draw_subtitle(painter, lines, font, size)
    boxes = laid_out(lines, font, size)[1]
    # On even pixels, where the video's colour samples lie.
    left, top = (
        max(min(edge(box) for box in boxes), 0) // 2 * 2 for edge in (QRect.left, QRect.top)
    )
    box = QRect(left, top, width - 2 * left, height - top)
    part = image.copy(box)
    return {"box": box.getRect()}, bytes(part.constBits())


def _answer(output: BinaryIO, answer: object, pixels: bytes = b"") -> None:
    output.write(json.dumps(answer).encode() + b"\n" + pixels)
    output.flush()


def main() -> None:
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # native libraries may print
    if sys.platform.startswith("linux"):  # elsewhere, only the system's own platform has its fonts
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if problem := window_problem():
        _answer(output, {"problem": problem})
        return
    from PySide6.QtGui import QFontDatabase, QGuiApplication

    application = QGuiApplication([])
    if not QFontDatabase.families():
        QFontDatabase.addApplicationFont(str(stand_in("DejaVuSans.ttf")))
    for line in sys.stdin.buffer:
        _answer(output, *_painted(**json.loads(line)))
    application.quit()
