"""What is drawn around the words: time stamps, doubts, the spoken word and the selected gap."""

from collections.abc import Collection

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QApplication

from core.doubts import is_unsure
from core.prose import clock
from gui import theme
from gui.editor.word_page import WordPage
from gui.reading import GUTTER


def _wash(painter: QPainter, rect: QRectF, colour: str) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawRoundedRect(rect, 3, 3)


def draw_triangle(painter: QPainter, tip: QPointF, size: float, colour: str) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawPolygon([tip, tip + QPointF(size, size * 1.3), tip + QPointF(-size, size * 1.3)])


def draw_page(painter: QPainter, page: WordPage, doubts: Collection[int]) -> None:
    colours, words, visible = theme.colours(), page.transcript.words, page.visible_words()
    for index in visible:
        word = words[index]
        if index in doubts:
            gap = page.gap_rect(index)
            _wash(painter, gap.adjusted(0, 1, 0, -1), colours.doubt_wash)
            tip = QPointF(gap.center().x(), gap.bottom() - 2)
            draw_triangle(painter, tip, gap.height() / 5.5, colours.doubt)
        if word.suspect or is_unsure(word):
            rect = page.word_rect(index).adjusted(0, 0, 0, -2)
            dotted = QPen(QColor(colours.quiet), 1, Qt.PenStyle.DotLine)
            painter.setPen(
                QPen(QColor(colours.doubt), 2, Qt.PenStyle.DashLine) if word.suspect else dotted
            )
            painter.drawLine(rect.bottomLeft(), rect.bottomRight())
    painter.setPen(QColor(colours.quiet))
    painter.setFont(QApplication.font())
    for span in page.map.spans:
        if span.start in visible and (start := words[span.start].start) is not None:
            line = page.word_rect(span.start)
            margin = QRectF(0, line.top() + 1, GUTTER - 16, line.height())
            painter.drawText(
                margin, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, clock(start)
            )


def draw_spoken(painter: QPainter, rect: QRectF) -> None:
    colours = theme.colours()
    _wash(painter, rect.adjusted(-2, 0, 2, 0), colours.selection)
    painter.setPen(QPen(QColor(colours.accent), 2))
    painter.drawLine(rect.bottomLeft(), rect.bottomRight())


def draw_caret(painter: QPainter, gap: QRectF, is_selected: bool) -> None:
    colours = theme.colours()
    painter.setPen(
        QPen(QColor(colours.accent if is_selected else colours.quiet), 2 if is_selected else 1)
    )
    x = gap.right() - min(gap.width() / 2, 3)
    painter.drawLine(QPointF(x, gap.top() + 1), QPointF(x, gap.bottom() - 1))
