"""What is drawn around the words: time stamps, headings, names, doubts, cuts and the playhead."""

from collections.abc import Iterable
from itertools import groupby

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen
from PySide6.QtWidgets import QApplication

from core.asr.non_speech import find_unnamed_sounds
from core.redaction.applying import is_heading_cut
from core.redaction.edit_list import Removals
from core.review.doubts import GAP, NOISE, WORDS, ReviewItem
from core.review.places import find_open_items
from core.session.editor.disfluencies import uncut_disfluencies_in
from core.session.editor.doubts import OpenDoubts
from core.session.editor.moved_ends import MovedEnds
from core.transcript.model import CUT, RecordingEdit
from core.transcript.prose import format_time
from gui import icons, theme
from gui.editor.reading import GUTTER
from gui.editor.word_layout import HEADING_LABEL, ParagraphLabel, WordLayout
from models.text import ends_sentence

_CORNER_RADIUS = 3
_LINE_WIDTH = 1.6
_SOUND_ICON_SHARE = 0.65  # of a line's height
_QUESTION_MARK_PIXELS = 20  # room after a name that is in doubt
_TIME_STAMP_GAP = 16  # pixels between a time stamp and its paragraph
_REMOVED_VEIL_ALPHA = 110  # of 255
_FAINT_VEIL_ALPHA = 135


def draw_under_text(
    painter: QPainter, view: WordLayout, doubts: OpenDoubts, visible: range
) -> None:
    """Draw the doubts, sounds, labels and time stamps for the words with the `visible` indexes."""
    for item in _visible_items(view, doubts, visible):
        _draw_item(painter, view, item)
    _draw_sounds(painter, view, visible)
    first_paragraph = view.map.paragraph_of(visible.start)
    last_paragraph = view.map.paragraph_of(visible[-1])
    for index in view.map.paragraph_first_words[first_paragraph : last_paragraph + 1]:
        for label, rect in view.label_rects(index):
            _draw_label(painter, view, index, label, rect)
        _draw_time_stamp(painter, view, index)


def _highlight(painter: QPainter, rect: QRectF, colour: str) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawRoundedRect(rect, _CORNER_RADIUS, _CORNER_RADIUS)


def _draw_triangle(painter: QPainter, tip: QPointF, half_width: float, colour: str) -> None:
    height = 1.3 * half_width
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawPolygon(
        [tip, tip + QPointF(half_width, height), tip + QPointF(-half_width, height)]
    )


def _visible_items(view: WordLayout, doubts: OpenDoubts, visible: range) -> list[ReviewItem]:
    """Return the open places among these words, and one for each unsettled word of a term."""
    words = view.transcript.words
    places = find_open_items(view.transcript, doubts.thresholds, visible)
    covered = {
        index for item in places if item.kind == WORDS for index in range(item.start, item.stop)
    }
    term_places = [
        ReviewItem(index, WORDS, index + 1)
        for index in visible
        if words[index].start in doubts.term_start_times
        and not words[index].spelled
        and index not in covered
    ]
    return [item for item in (*places, *term_places) if item.kind != NOISE]


def _draw_item(painter: QPainter, view: WordLayout, item: ReviewItem) -> None:
    """A gap gets a triangle, words get dots, and a word after which some may be missing, dashes."""
    colours = theme.current_colours()
    if item.kind == GAP:
        gap = view.gap_rect(item.start)
        _highlight(painter, gap.adjusted(0, 1, 0, -1), colours.doubt_wash)
        tip = QPointF(gap.center().x(), gap.bottom() - 2)
        _draw_triangle(painter, tip, gap.height() / 5.5, colours.doubt)
    if item.kind == WORDS or view.transcript.words[item.start].suspect:
        style = Qt.PenStyle.DotLine if item.kind == WORDS else Qt.PenStyle.DashLine
        painter.setPen(QPen(QColor(colours.doubt), 2, style))
        start = view.map.extent_of(item.start).start
        stop = view.map.extent_of(item.stop - 1).letters_end
        for rect in view.line_rects(start, stop):
            y = rect.bottom() - 1
            painter.drawLine(QPointF(rect.left(), y), QPointF(rect.right(), y))


def _draw_sounds(painter: QPainter, view: WordLayout, visible: range) -> None:
    """Draw a small note at each gap that has a sound to name."""
    for words_before, _times in find_unnamed_sounds(view.transcript):
        index = max(words_before - 1, 0)
        if index not in visible:
            continue
        word = view.word_rect(index)
        x = view.gap_rect(index).right() - 2 if words_before else word.left() - 6
        size = round(_SOUND_ICON_SHARE * word.height())
        box = QRectF(0, 0, size, size)
        box.moveCenter(QPointF(x, word.top() + 2))
        icons.paint(painter, "music", box, theme.current_colours().doubt)


def _draw_label(
    painter: QPainter, view: WordLayout, index: int, label: ParagraphLabel, rect: QRectF
) -> None:
    """Draw a heading or a speaker's name above the paragraph that starts with this word."""
    colours = theme.current_colours()
    metrics = QFontMetrics(label.font)
    text = metrics.elidedText(label.text, Qt.TextElideMode.ElideRight, round(rect.width()))
    if label.kind == HEADING_LABEL:
        colour = colours.text
        label.font.setStrikeOut(is_heading_cut(view.transcript, index))
    elif view.transcript.words[index].speaker_unsure:
        colour = colours.doubt
        text += "?"
    else:
        colour = colours.accent
    painter.setFont(label.font)
    painter.setPen(QColor(colour))
    alignment = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignAbsolute
    painter.drawText(rect.adjusted(0, 0, _QUESTION_MARK_PIXELS, 0), alignment, text)


def _draw_time_stamp(painter: QPainter, view: WordLayout, index: int) -> None:
    start = view.transcript.words[index].start
    if start is None:
        return
    word = view.word_rect(index)
    box = QRectF(0, word.top() + 1, GUTTER - _TIME_STAMP_GAP, word.height())
    painter.setPen(QColor(theme.current_colours().quiet))
    painter.setFont(QApplication.font())
    painter.drawText(
        box, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, format_time(start)
    )


def draw_removed(painter: QPainter, view: WordLayout, visible: range) -> None:
    """Draw over the text a red line through what is cut, and grey dashes through what is muted."""
    colours = theme.current_colours()
    words = view.transcript.words
    removals = Removals(view.transcript)
    veil = QColor(colours.page)
    veil.setAlpha(_REMOVED_VEIL_ALPHA)

    def redaction_and_paragraph(index: int) -> tuple[RecordingEdit | None, int]:
        return removals.at(words[index]), view.map.paragraph_of(index)

    for (redaction, _paragraph), group in groupby(visible, redaction_and_paragraph):
        if not redaction:
            continue
        indexes = list(group)
        if redaction.kind == CUT:
            painter.setPen(QPen(QColor(colours.cut), _LINE_WIDTH, Qt.PenStyle.SolidLine))
        else:
            painter.setPen(QPen(QColor(colours.quiet), _LINE_WIDTH, Qt.PenStyle.DashLine))
        start = view.map.extent_of(indexes[0]).start
        stop = view.map.extent_of(indexes[-1]).end
        for rect in view.line_rects(start, stop):
            painter.fillRect(rect, veil)
            y = rect.center().y() + 1
            painter.drawLine(QPointF(rect.left(), y), QPointF(rect.right(), y))


def draw_faint_words(painter: QPainter, view: WordLayout, visible: range) -> None:
    """Veil the fillers and stutters, which exports leave out."""
    veil = QColor(theme.current_colours().page)
    veil.setAlpha(_FAINT_VEIL_ALPHA)
    for index in uncut_disfluencies_in(view.transcript, visible):
        word = view.map.extent_of(index)
        for rect in view.line_rects(word.start, word.letters_end):
            painter.fillRect(rect, veil)


def draw_moved_ends(
    painter: QPainter, view: WordLayout, moved_ends: MovedEnds, visible: range
) -> None:
    """Highlight each gap where a sentence end came or went, with the word before it."""
    colours = theme.current_colours()
    for index in visible:
        word = view.transcript.words[index]
        if word not in moved_ends:
            continue
        wash = colours.selection if ends_sentence(word.mark) else colours.error_wash
        extent = view.map.extent_of(index)
        for rect in view.line_rects(extent.start, extent.end):
            _highlight(painter, rect.adjusted(-1, 0, 3, 0), wash)


def draw_spoken_word(painter: QPainter, rect: QRectF) -> None:
    """Highlight the word at the playhead."""
    _highlight(painter, rect.adjusted(-2, 0, 2, 0), theme.current_colours().spoken)


def draw_open_place(painter: QPainter, rects: Iterable[QRectF]) -> None:
    """Draw a frame around the place at which the review has stopped."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(theme.current_colours().accent), _LINE_WIDTH))
    for rect in rects:
        painter.drawRoundedRect(rect.adjusted(-2, -1, 3, 1), _CORNER_RADIUS, _CORNER_RADIUS)
