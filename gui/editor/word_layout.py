"""A transcript laid out as text, and where on the screen each word and gap is.

Positions count UTF-16 code units of the text, and indexes count the transcript's words.
"""

import operator
from collections.abc import Iterator
from typing import NamedTuple, cast

from PySide6.QtCore import QPoint, QRect, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetrics, QTextBlock, QTextCursor, QTextLine
from PySide6.QtWidgets import QApplication
from rapidfuzz.distance import Levenshtein

from core.session.editor.text_map import TextMap, utf16_length
from core.transcript.changes import count_common_ends
from core.transcript.direction import html_direction
from core.transcript.model import Transcript
from core.transcript.prose import speaker_label
from gui.editor.reading import GUTTER, MARGIN, PARAGRAPH_GAP, ReadingPane

HEADING_LABEL = "heading"
SPEAKER_LABEL = "speaker"
_LABEL_SCALES = {HEADING_LABEL: 1.2, SPEAKER_LABEL: 0.8}  # of the text's size
_LABEL_GAPS = {HEADING_LABEL: 10, SPEAKER_LABEL: 3}  # pixels under it
_DIRECTIONS = {
    "auto": Qt.LayoutDirection.LayoutDirectionAuto,
    "rtl": Qt.LayoutDirection.RightToLeft,
    "ltr": Qt.LayoutDirection.LeftToRight,
}
_MAX_DIFFED_CHARACTERS = 6000  # a longer change is put in whole


class ParagraphLabel(NamedTuple):
    """A heading or a speaker's name. It is drawn above its paragraph, and is not in the text."""

    kind: str
    text: str
    font: QFont
    height: int


def _differences(old: str, new: str) -> list[tuple[int, int, str]]:
    """Return the ranges of `old` to replace, each with its new text, so that it becomes `new`.

    They are as small as can be, so that a caret between two of them stays put.
    """
    if old == new:
        return []
    if max(len(old), len(new)) > _MAX_DIFFED_CHARACTERS:
        return [(0, len(old), new)]
    return [
        (opcode.src_start, opcode.src_end, new[opcode.dest_start : opcode.dest_end])
        for opcode in Levenshtein.opcodes(old, new)
        if opcode.tag != "equal"
    ]


def _is_right_to_left(block: QTextBlock) -> bool:
    return block.textDirection() == Qt.LayoutDirection.RightToLeft


def _x_at(line: QTextLine, position_in_block: int) -> float:
    x, _ = cast(tuple[float, int], line.cursorToX(position_in_block))
    return x


class WordLayout(ReadingPane):
    """Keeps Qt's document the same as a text map, with room above paragraphs for their labels."""

    def __init__(self, text_map: TextMap) -> None:
        self.map = TextMap()  # an empty one, while the base class sets the font
        self.is_writing = False  # the document is being changed, and not by the user
        super().__init__("Transcript")
        self.map = text_map
        self.copy_from_map(0, 0)

    @property
    def document_size(self) -> int:
        """The position of the end of Qt's document, which typing puts ahead of the map."""
        return self.document().characterCount() - 1

    @property
    def transcript(self) -> Transcript:
        return self.map.transcript

    def text_between(self, start: int, stop: int) -> str:
        """Return what Qt's document reads between two positions."""
        return self.cursor_over(start, stop).selectedText().replace("\u2029", "\n")

    def cursor_over(self, anchor: int, caret: int) -> QTextCursor:
        """Return a cursor that selects from one position to another, within the document."""
        size = self.document_size
        cursor = QTextCursor(self.document())
        cursor.setPosition(min(max(anchor, 0), size))
        cursor.setPosition(min(max(caret, 0), size), QTextCursor.MoveMode.KeepAnchor)
        return cursor

    # Writing the document

    def copy_from_map(self, same_at_start: int, same_at_end: int) -> None:
        """Make the document read as the map does. So many units at each end do so already."""
        top_cursor = self.cursorForPosition(QPoint(0, 0))
        old_top = self.cursorRect(top_cursor).top()
        is_scrolled = self.verticalScrollBar().value() > 0
        positions = self.map.positions
        last_changed = max(positions[-1] - same_at_end - 1, same_at_start)
        paragraphs = range(
            self.map.paragraph_at(same_at_start), self.map.paragraph_at(last_changed) + 1
        )
        start = positions[paragraphs.start]
        stop_in_document = positions[paragraphs.stop] + self.document_size - positions[-1]
        new_text = self.map.text(paragraphs)
        self.is_writing = True
        try:
            self._write(start, self.text_between(start, stop_in_document), new_text)
            with_next = range(paragraphs.start, min(paragraphs.stop + 1, len(self.map)))
            self._make_room_for_labels(with_next)
        finally:
            self.is_writing = False
        is_above_view = is_scrolled and start < top_cursor.position()
        if is_above_view and len(new_text) <= _MAX_DIFFED_CHARACTERS:
            self.scroll_by(self.cursorRect(top_cursor).top() - old_top)  # keep the reader's place
        self.viewport().update(self._area_of(paragraphs))

    def _area_of(self, paragraphs: range) -> QRect:
        """Return the area to repaint for changed paragraphs, with their labels and the next one's.

        Qt itself repaints what has moved.
        """
        viewport = self.viewport().rect()
        if len(paragraphs) != 1 or not 0 < paragraphs.start < len(self.map) - 1:
            return viewport
        line_above = self._caret_rect(self.map.positions[paragraphs.start] - 1)
        line_below = self._caret_rect(self.map.positions[paragraphs.stop])
        height = line_below.top() - line_above.bottom()
        return QRect(0, line_above.bottom(), viewport.width(), height) & viewport

    def _caret_rect(self, position: int) -> QRect:
        return self.cursorRect(self.cursor_over(position, position))

    def _write(self, position: int, old: str, new: str) -> None:
        """Change the text at a position from `old` to `new`, touching as little as can be."""
        if old == new:
            return
        same_at_start, same_at_end = count_common_ends(old, new, operator.ne)
        position += utf16_length(old[:same_at_start])
        old = old[same_at_start : len(old) - same_at_end]
        new = new[same_at_start : len(new) - same_at_end]
        batch = QTextCursor(self.document())
        batch.beginEditBlock()
        for start, stop, text in reversed(_differences(old, new)):
            cursor = self.cursor_over(
                position + utf16_length(old[:start]), position + utf16_length(old[:stop])
            )
            cursor.removeSelectedText()
            cursor.insertText(text)
        batch.endEditBlock()

    # Headings and names

    def _labels_above(self, index: int) -> list[ParagraphLabel]:
        """Return the labels of the paragraph that starts with this word, from the top down."""
        words = self.transcript.words
        labels = []
        if words[index].heading:
            labels.append(self._make_label(HEADING_LABEL, words[index].heading))
        if speaker_label(words, index) and words[index].speaker:
            labels.append(self._make_label(SPEAKER_LABEL, words[index].speaker))
        return labels

    def _make_label(self, kind: str, text: str) -> ParagraphLabel:
        font = QFont(QApplication.font())
        font.setPointSizeF(self.font().pointSizeF() * _LABEL_SCALES[kind])
        font.setWeight(QFont.Weight.DemiBold)
        height = QFontMetrics(font).height() + _LABEL_GAPS[kind]
        return ParagraphLabel(kind=kind, text=text, font=font, height=height)

    def label_rects(self, index: int) -> Iterator[tuple[ParagraphLabel, QRectF]]:
        """Yield each label of the paragraph that starts with this word, and where it is drawn."""
        block = self.document().findBlock(self.map.extent_of(index).start)
        top = self._block_top(block)
        text_width = self.viewport().width() - GUTTER - MARGIN
        for label in reversed(self._labels_above(index)):
            width = min(QFontMetrics(label.font).horizontalAdvance(label.text) + 4, text_width)
            left = GUTTER + text_width - width if _is_right_to_left(block) else GUTTER
            top -= label.height
            yield label, QRectF(left, top, width, label.height)

    def set_text_size(self, points: int) -> None:
        super().set_text_size(points)
        self.is_writing = True
        self._make_room_for_labels(range(len(self.map)))
        self.is_writing = False

    def _label_heights(self, paragraphs: range) -> dict[int, int]:
        """Return the height of the labels above each of Qt's blocks that has any, by its number."""
        if not self.transcript.words:
            return {}
        heights = {}
        for index in self.map.paragraph_first_words[paragraphs.start : paragraphs.stop]:
            if height := sum(label.height for label in self._labels_above(index)):
                block = self.document().findBlock(self.map.extent_of(index).start)
                heights[block.blockNumber()] = height
        return heights

    def _make_room_for_labels(self, paragraphs: range) -> None:
        """Give each block of these paragraphs its direction, and room for its labels."""
        heights = self._label_heights(paragraphs)
        block = self.document().findBlock(self.map.positions[paragraphs.start])
        stop = self.map.positions[paragraphs.stop]
        reaches_end = paragraphs.stop == len(self.map)
        batch = QTextCursor(self.document())
        batch.beginEditBlock()
        while block.isValid() and (reaches_end or block.position() < stop):
            height = heights.get(block.blockNumber(), 0)
            if block.blockNumber() == 0:  # Qt ignores the first block's top margin
                self.set_top_margin(MARGIN + height)
            top_margin = height + PARAGRAPH_GAP if height else 0
            block_format = block.blockFormat()
            direction = _DIRECTIONS[html_direction(block.text(), self.transcript.language)]
            is_laid_out = block_format.topMargin() == top_margin and block_format.bottomMargin()
            if not is_laid_out or block_format.layoutDirection() != direction:
                block_format = self.paragraph_format(top_margin)
                block_format.setLayoutDirection(direction)
                QTextCursor(block).setBlockFormat(block_format)
            block = block.next()
        batch.endEditBlock()

    # Scrolling, and where things are

    def scroll_by(self, pixels: float) -> None:
        bar = self.verticalScrollBar()
        target = bar.value() + round(pixels)
        if target > bar.maximum():  # the layout of a long text may not have got that far yet
            true_maximum = int(self.document().size().height()) - bar.pageStep()
            bar.setMaximum(max(bar.maximum(), min(target, true_maximum)))
        bar.setValue(target)

    def reveal(self, index: int) -> None:
        """Scroll a word to a third of the way down, unless it is comfortably in view."""
        word = self.word_rect(index)
        height = self.viewport().height()
        if not height / 12 < word.top() < word.bottom() < height * 2 / 3:
            self.scroll_by(word.top() - height / 3)

    def _block_top(self, block: QTextBlock) -> float:
        self.document().documentLayout().blockBoundingRect(block)  # lays the block out
        return block.layout().position().y() - self.verticalScrollBar().value()

    def line_rects(self, start: int, stop: int) -> Iterator[QRectF]:
        """Yield where the text between two positions of one paragraph is, a line at a time."""
        block = self.document().findBlock(start)
        top = self._block_top(block)
        layout = block.layout()
        start -= block.position()
        stop = min(stop - block.position(), block.length() - 1)
        line = layout.lineForTextPosition(start)
        while line.isValid():
            line_stop = min(stop, line.textStart() + line.textLength())
            left, right = sorted((_x_at(line, start), _x_at(line, line_stop)))
            yield QRectF(layout.position().x() + left, top + line.y(), right - left, line.height())
            if line_stop >= stop or line_stop <= start:
                return
            start = line_stop
            line = layout.lineForTextPosition(start)

    def _last_line_rect(self, start: int, stop: int) -> QRectF:
        rects = list(self.line_rects(start, stop))
        return rects[-1] if rects else QRectF()

    def word_rect(self, index: int) -> QRectF:
        """Return where a word's letters are. Of a word that wraps, it is the first line's part."""
        word = self.map.extent_of(index)
        return next(self.line_rects(word.start, word.letters_end), QRectF())

    def gap_rect(self, index: int) -> QRectF:
        """Return where a word's punctuation mark and the space after it are."""
        word = self.map.extent_of(index)
        letters = self._last_line_rect(word.start, word.letters_end)
        with_mark = self._last_line_rect(word.start, word.end)
        mark_width = max(with_mark.width() - letters.width(), 0)
        width = mark_width + self.fontMetrics().horizontalAdvance(" ")
        is_right_to_left = _is_right_to_left(self.document().findBlock(word.start))
        left = letters.left() - width if is_right_to_left else letters.right()
        return QRectF(left, letters.top(), width, letters.height())

    def words_in(self, area: QRect) -> range:
        """Return the indexes of the words of the paragraphs that touch an area.

        The first word of the next paragraph is included, since its labels may reach up there.
        """
        first = self.paragraph_under(area.topLeft())
        last = self.paragraph_under(area.bottomRight())
        stop = min(self.map.paragraph_first_words[last + 1] + 1, len(self.transcript.words))
        return range(self.map.paragraph_first_words[first], stop)

    def paragraph_under(self, point: QPoint) -> int:
        return self.map.paragraph_at(self.cursorForPosition(point).position())
