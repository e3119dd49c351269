"""What is drawn around the words: time stamps, headings, names, doubts and the spoken word."""

from collections.abc import Iterable
from itertools import groupby

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen
from PySide6.QtWidgets import QApplication

from core.asr.non_speech import unnamed_sounds
from core.redaction.applying import is_heading_cut
from core.redaction.edit_list import Removals
from core.review.doubts import GAP, NOISE, WORDS, Doubt
from core.review.places import open_places
from core.session.editor.doubts import OpenDoubts
from core.transcript.model import CUT
from core.transcript.prose import clock
from gui import icons, theme
from gui.editor.reading import GUTTER
from gui.editor.word_page import HEADING, WordPage


def _wash(painter: QPainter, rect: QRectF, colour: str) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawRoundedRect(rect, 3, 3)


def draw_triangle(painter: QPainter, tip: QPointF, size: float, colour: str) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawPolygon([tip, tip + QPointF(size, size * 1.3), tip + QPointF(-size, size * 1.3)])


def _draw_doubts(painter: QPainter, page: WordPage, left: OpenDoubts, visible: range) -> None:
    colours, words = theme.colours(), page.transcript.words
    is_term = (at for at in visible if words[at].start in left.term_times and not words[at].spelled)
    found = open_places(page.transcript, left.limits, visible)
    covered = {at for own in found if own.kind == WORDS for at in range(own.start, own.stop)}
    for start, kind, stop in (
        *found,
        *(Doubt(at, WORDS, at + 1) for at in is_term if at not in covered),
    ):
        if kind == NOISE:
            continue
        if kind == GAP:
            gap = page.gap_rect(start)
            _wash(painter, gap.adjusted(0, 1, 0, -1), colours.doubt_wash)
            draw_triangle(
                painter,
                QPointF(gap.center().x(), gap.bottom() - 2),
                gap.height() / 5.5,
                colours.doubt,
            )
        if kind == WORDS or words[start].suspect:
            style = Qt.PenStyle.DotLine if kind == WORDS else Qt.PenStyle.DashLine
            painter.setPen(QPen(QColor(colours.doubt), 2, style))
            for rect in page.rects(
                page.map.place(start).start, page.map.place(stop - 1).letters_end
            ):
                painter.drawLine(
                    rect.bottomLeft() - QPointF(0, 1), rect.bottomRight() - QPointF(0, 1)
                )


def _draw_sounds(painter: QPainter, page: WordPage, visible: range) -> None:
    """A small note under each gap that has a sound to name."""
    for count, _ in unnamed_sounds(page.transcript):
        if (index := max(count - 1, 0)) in visible:
            word, gap = page.word_rect(index), page.gap_rect(index)
            centre = QPointF(gap.right() - 2 if count else word.left() - 6, word.top() + 2)
            size = round(0.65 * word.height())
            box = QRectF(0, 0, size, size)
            box.moveCenter(centre)
            icons.paint(painter, "music", box, theme.colours().doubt)


def draw_page(painter: QPainter, page: WordPage, left: OpenDoubts, visible: range) -> None:
    colours, words = theme.colours(), page.transcript.words
    _draw_doubts(painter, page, left, visible)
    _draw_sounds(painter, page, visible)
    for index in page.map.firsts[
        page.map.paragraph_of(visible.start) : page.map.paragraph_of(visible[-1]) + 1
    ]:
        for label, rect in page.label_rects(index):
            is_unsure = label.kind != HEADING and words[index].speaker_unsure
            label.font.setStrikeOut(
                label.kind == HEADING and is_heading_cut(page.transcript, index)
            )
            painter.setFont(label.font)
            painter.setPen(
                QColor(
                    colours.text
                    if label.kind == HEADING
                    else colours.doubt
                    if is_unsure
                    else colours.accent
                )
            )
            text = QFontMetrics(label.font).elidedText(
                label.text, Qt.TextElideMode.ElideRight, round(rect.width())
            )
            painter.drawText(
                rect.adjusted(0, 0, 20, 0),
                Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignAbsolute,
                f"{text}?" if is_unsure else text,
            )
        if (start := words[index].start) is not None:
            line = page.word_rect(index)
            painter.setPen(QColor(colours.quiet))
            painter.setFont(QApplication.font())
            margin = QRectF(0, line.top() + 1, GUTTER - 16, line.height())
            painter.drawText(
                margin, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, clock(start)
            )


def draw_removed(painter: QPainter, page: WordPage, visible: range) -> None:
    """Over the text: a red line through what is cut, and grey dashes through what is muted."""
    colours, words, removals = theme.colours(), page.transcript.words, Removals(page.transcript)
    veil = QColor(colours.page)
    veil.setAlpha(110)
    for (edit, _), group in groupby(
        visible, lambda index: (removals.at(words[index]), page.map.paragraph_of(index))
    ):
        if not edit:
            continue
        run, is_cut = list(group), edit.kind == CUT
        style = Qt.PenStyle.SolidLine if is_cut else Qt.PenStyle.DashLine
        painter.setPen(QPen(QColor(colours.cut if is_cut else colours.quiet), 1.6, style))
        for rect in page.rects(page.map.place(run[0]).start, page.map.place(run[-1]).end):
            painter.fillRect(rect, veil)
            height = rect.center().y() + 1
            painter.drawLine(QPointF(rect.left(), height), QPointF(rect.right(), height))


def draw_spoken(painter: QPainter, rect: QRectF) -> None:
    _wash(painter, rect.adjusted(-2, 0, 2, 0), theme.colours().spoken)


def draw_open_place(painter: QPainter, rects: Iterable[QRectF]) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(theme.colours().accent), 1.6))
    for rect in rects:
        painter.drawRoundedRect(rect.adjusted(-2, -1, 3, 1), 3, 3)
