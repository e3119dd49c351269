"""A transcript laid out as text, and where on the screen each word and gap is."""

from collections.abc import Iterator
from typing import NamedTuple, cast

from PySide6.QtCore import QPoint, QRect, QRectF
from PySide6.QtGui import QFont, QFontMetrics, QTextBlock, QTextCursor
from PySide6.QtWidgets import QApplication
from rapidfuzz.distance import Levenshtein

from core.session.editor.page_map import PageMap, units
from core.transcript.changes import common_edges
from core.transcript.model import Transcript
from core.transcript.prose import speaker_label
from gui.editor.reading import GUTTER, MARGIN, PARAGRAPH_GAP, ReadingPane

_FINE_DIFFERENCE = 6000  # characters; a longer change is put in whole
HEADING = "heading"
SPEAKER = "speaker"


class Label(NamedTuple):
    """A heading or a speaker's name. It is drawn above its paragraph, and is not in the text."""

    kind: str
    text: str
    font: QFont
    height: int


class WordPage(ReadingPane):
    def __init__(self, page: PageMap) -> None:
        self.map = PageMap()  # until the font is set
        self.is_writing = False  # the text is being changed, and not by the user
        super().__init__("Transcript")
        self.map = page
        self.write_between(0, 0)

    @property
    def size_of_text(self) -> int:
        return self.document().characterCount() - 1

    @property
    def transcript(self) -> Transcript:
        return self.map.transcript

    def text_between(self, start: int, stop: int) -> str:
        return self.cursor_over(start, stop).selectedText().replace("\u2029", "\n")

    def cursor_over(self, start: int, stop: int) -> QTextCursor:
        cursor, last = QTextCursor(self.document()), self.document().characterCount() - 1
        cursor.setPosition(min(max(start, 0), last))
        cursor.setPosition(min(max(stop, 0), last), QTextCursor.MoveMode.KeepAnchor)
        return cursor

    def write_between(self, head: int, tail: int) -> None:
        """Make the text that of the map. Its first `head` and last `tail` units are so already."""
        top, positions = self.cursorForPosition(QPoint(0, 0)), self.map.positions
        height, is_scrolled = self.cursorRect(top).top(), self.verticalScrollBar().value() > 0
        last = self.map.paragraph_at(max(positions[-1] - tail - 1, head))
        paragraphs = range(self.map.paragraph_at(head), last + 1)
        start, new = positions[paragraphs.start], self.map.text(paragraphs)
        stop = positions[paragraphs.stop] + self.size_of_text - positions[-1]
        self.is_writing = True
        try:
            self._write(start, self.text_between(start, stop), new)
            self._make_room_for_labels(
                range(paragraphs.start, min(paragraphs.stop + 1, len(self.map)))
            )
        finally:
            self.is_writing = False
        if is_scrolled and start < top.position() and len(new) <= _FINE_DIFFERENCE:
            self.scroll_by(self.cursorRect(top).top() - height)  # the reader keeps their place
        self.viewport().update(self._area_of(paragraphs))

    def _area_of(self, paragraphs: range) -> QRect:
        """With their labels and those of the next. Qt itself repaints what has moved."""
        whole = self.viewport().rect()
        if len(paragraphs) != 1 or not 0 < paragraphs.start < len(self.map) - 1:
            return whole
        above, below = (
            self.cursorRect(self.cursor_over(at, at))
            for at in (
                self.map.positions[paragraphs.start] - 1,
                self.map.positions[paragraphs.stop],
            )
        )
        return QRect(0, above.bottom(), whole.width(), below.top() - above.bottom()) & whole

    def _write(self, position: int, old: str, new: str) -> None:
        head, tail = common_edges(old, new, str.__ne__) if old != new else (len(old), 0)
        position += units(old[:head])
        old, new = old[head : len(old) - tail], new[head : len(new) - tail]
        steps = [(0, len(old), 0, len(new))] if old != new else []
        if steps and max(len(old), len(new)) <= _FINE_DIFFERENCE:  # carets in between stay put
            steps = [
                (s.src_start, s.src_end, s.dest_start, s.dest_end)
                for s in Levenshtein.opcodes(old, new)
                if s.tag != "equal"
            ]
        whole = QTextCursor(self.document())
        whole.beginEditBlock()
        for a, b, c, d in reversed(steps):
            cursor = self.cursor_over(position + units(old[:a]), position + units(old[:b]))
            cursor.removeSelectedText()
            cursor.insertText(new[c:d])
        whole.endEditBlock()

    def labels(self, index: int) -> list[Label]:
        """Those above the paragraph that starts with a word."""
        words, found = self.transcript.words, []
        for kind, text, scale in (
            (HEADING, words[index].heading, 1.2),
            (SPEAKER, speaker_label(words, index) and words[index].speaker, 0.8),
        ):
            if text:
                font = QFont(QApplication.font())
                font.setPointSizeF(self.font().pointSizeF() * scale)
                font.setWeight(QFont.Weight.DemiBold)
                found.append(
                    Label(
                        kind,
                        text,
                        font,
                        QFontMetrics(font).height() + (10 if kind == HEADING else 3),
                    )
                )
        return found

    def label_rects(self, index: int) -> Iterator[tuple[Label, QRectF]]:
        block = self.document().findBlock(self.map.place(index).start)
        bottom, room = self._block_top(block), self.viewport().width() - GUTTER - MARGIN
        for label in reversed(self.labels(index)):
            width = min(QFontMetrics(label.font).horizontalAdvance(label.text) + 4, room)
            is_reversed = block.textDirection().name == "RightToLeft"
            bottom -= label.height
            yield label, QRectF(GUTTER + (room - width) * is_reversed, bottom, width, label.height)

    def set_text_size(self, points: int) -> None:
        super().set_text_size(points)
        self.is_writing = True
        self._make_room_for_labels(range(len(self.map)))
        self.is_writing = False

    def _make_room_for_labels(self, paragraphs: range) -> None:
        document, rooms = self.document(), {}
        for index in (
            self.map.firsts[paragraphs.start : paragraphs.stop] if self.transcript.words else ()
        ):
            if room := sum(label.height for label in self.labels(index)):
                rooms[document.findBlock(self.map.place(index).start).blockNumber()] = room
        block, stop = (
            document.findBlock(self.map.positions[paragraphs.start]),
            self.map.positions[paragraphs.stop],
        )
        whole = QTextCursor(document)
        whole.beginEditBlock()
        while block.isValid() and (block.position() < stop or paragraphs.stop == len(self.map)):
            room, form = rooms.get(block.blockNumber(), 0), block.blockFormat()
            if not block.blockNumber():  # the first block's own margin is never used
                self.set_top_margin(MARGIN + room)
            if form.topMargin() != (room and room + PARAGRAPH_GAP) or not form.bottomMargin():
                QTextCursor(block).setBlockFormat(
                    self.paragraph_format(room and room + PARAGRAPH_GAP)
                )
            block = block.next()
        whole.endEditBlock()

    def scroll_by(self, pixels: float) -> None:
        bar = self.verticalScrollBar()
        target = bar.value() + round(pixels)
        if target > bar.maximum():  # the layout of a long text may not have got that far yet
            bar.setMaximum(
                max(
                    bar.maximum(),
                    min(target, int(self.document().size().height()) - bar.pageStep()),
                )
            )
        bar.setValue(target)

    def reveal(self, index: int) -> None:
        rect, height = self.word_rect(index), self.viewport().height()
        if not height / 12 < rect.top() < rect.bottom() < height * 2 / 3:
            self.scroll_by(rect.top() - height / 3)

    def _block_top(self, block: QTextBlock) -> float:
        self.document().documentLayout().blockBoundingRect(block)  # lays the block out
        return block.layout().position().y() - self.verticalScrollBar().value()

    def rects(self, start: int, end: int) -> Iterator[QRectF]:
        """The text between two positions of one paragraph, a line at a time."""
        block = self.document().findBlock(start)
        top, layout = self._block_top(block), block.layout()
        start, end = start - block.position(), min(end - block.position(), block.length() - 1)
        while (line := layout.lineForTextPosition(start)).isValid():
            stop = min(end, line.textStart() + line.textLength())
            left, right = sorted(
                cast(tuple[float, int], line.cursorToX(at))[0] for at in (start, stop)
            )
            yield QRectF(layout.position().x() + left, top + line.y(), right - left, line.height())
            if stop >= end or stop <= start:
                break
            start = stop

    def word_rect(self, index: int) -> QRectF:
        return next(self.rects(*self.map.place(index)[:2]), QRectF())

    def gap_rect(self, index: int) -> QRectF:
        """The word's mark and the space after it."""
        place = self.map.place(index)
        *_, letters = QRectF(), *self.rects(place.start, place.letters_end)
        *_, whole = QRectF(), *self.rects(place.start, place.end)
        width = max(whole.width() - letters.width(), 0) + self.fontMetrics().horizontalAdvance(" ")
        is_reversed = self.document().findBlock(place.start).textDirection().name == "RightToLeft"
        return QRectF(
            letters.left() - width if is_reversed else letters.right(),
            letters.top(),
            width,
            letters.height(),
        )

    def words_in(self, area: QRect) -> range:
        """Whole paragraphs, and the first word of the next, whose labels may reach up there."""
        first, last = (
            self.map.paragraph_at(self.cursorForPosition(point).position())
            for point in (area.topLeft(), area.bottomRight())
        )
        return range(
            self.map.firsts[first], min(self.map.firsts[last + 1] + 1, len(self.transcript.words))
        )
