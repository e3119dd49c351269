"""The helper process that paints subtitles for `core.video.burning`. It opens no window.

A request is a line of JSON on standard input, with `lines`, `language`, `width` and `height`.
The reply is a line of JSON with either a `problem`, or the `box` of the picture that was painted,
as [left, top, width, height]. That box's pixels then follow, as premultiplied RGBA.

Qt is imported only once the system is known to have what it needs.
"""

import json
import os
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from gui.system_libraries import add_font_if_none, find_window_problem

if TYPE_CHECKING:
    from PySide6.QtGui import QFont

_STDOUT = 1
_STDERR = 2
_MISSING_GLYPH = 0
_TRADITIONAL_CHINESE_FAMILIES = ("PingFang TC", "Microsoft JhengHei", "Noto Sans CJK TC")
# Chinese, Japanese and Korean share characters, and each draws them in its own way.
_FONT_FAMILIES = {
    "ja": ("Hiragino Sans", "Yu Gothic", "Noto Sans CJK JP"),
    "ko": ("Apple SD Gothic Neo", "Malgun Gothic", "Noto Sans CJK KR"),
    "zh": ("PingFang SC", "Microsoft YaHei", "Noto Sans CJK SC"),
    **dict.fromkeys(("zh-TW", "zh-HK", "zh-Hant", "yue"), _TRADITIONAL_CHINESE_FAMILIES),
}


class _Reply(NamedTuple):
    """The JSON line, and the bytes that follow it."""

    header: dict[str, object]
    pixels: bytes = b""


def main() -> None:
    """Answer requests until standard input is closed."""
    replies = os.fdopen(os.dup(_STDOUT), "wb")
    os.dup2(_STDERR, _STDOUT)  # what native libraries print must not get among the replies
    # Off screen, Qt needs no display on Linux, and gets no icon in macOS's Dock. On Windows, it
    # would have no fonts there.
    if sys.platform != "win32":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    problem = find_window_problem()
    if problem:
        _send(replies, _Reply({"problem": problem}))
        return
    from PySide6.QtGui import QGuiApplication

    application = QGuiApplication([])
    add_font_if_none()
    for request in sys.stdin.buffer:
        _send(replies, _paint_subtitle(**json.loads(request)))
    application.quit()


def _send(replies: BinaryIO, reply: _Reply) -> None:
    replies.write(json.dumps(reply.header).encode() + b"\n" + reply.pixels)
    replies.flush()


def _paint_subtitle(lines: Sequence[str], language: str, width: int, height: int) -> _Reply:
    from PySide6.QtCore import QRect, QSize
    from PySide6.QtGui import QImage, QPainter

    from gui.subtitle_drawing import draw_subtitle, lay_out_subtitle

    font = _font_for(language)
    for line in lines:
        if not _has_glyphs(line, font):
            return _Reply({"problem": f"this computer has no font for “{line}”"})
    size = QSize(width, height)
    image = QImage(size, QImage.Format.Format_RGBA8888_Premultiplied)
    image.fill(0)
    with QPainter(image) as painter:
        draw_subtitle(painter, lines, font, size)
    line_boxes = lay_out_subtitle(lines, font, size).boxes
    left = _even_pixel(min(box.left() for box in line_boxes))
    top = _even_pixel(min(box.top() for box in line_boxes))
    painted_box = QRect(left, top, width - 2 * left, height - top)
    painted_part = image.copy(painted_box)  # it must outlive the view of its pixels
    return _Reply({"box": painted_box.getRect()}, bytes(painted_part.constBits()))


def _even_pixel(coordinate: int) -> int:
    """Round down to an even pixel inside the picture, where a video's colour samples lie."""
    return max(coordinate, 0) // 2 * 2


def _font_for(language: str) -> "QFont":
    from PySide6.QtGui import QFont, QGuiApplication

    font = QGuiApplication.font()
    font.setFamilies([font.family(), *_FONT_FAMILIES.get(language, ())])
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    return font


def _has_glyphs(line: str, font: "QFont") -> bool:
    from PySide6.QtGui import QTextLayout

    layout = QTextLayout(line, font)
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    return all(_MISSING_GLYPH not in run.glyphIndexes() for run in layout.glyphRuns())
