"""A transcript laid out as text, and where on the screen each word and gap is."""

from typing import cast

from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtGui import QTextCursor

from core.transcript import Transcript
from gui.editor.page_map import PageMap
from gui.reading import ReadingPane

_GAP_REACH = 2  # pixels into the neighbouring words


class WordPage(ReadingPane):
    def __init__(self) -> None:
        super().__init__("Transcript")
        self.map = PageMap()

    @property
    def transcript(self) -> Transcript:
        return self.map.transcript

    def show_transcript(self, transcript: Transcript) -> None:
        """Only paragraphs that changed are laid out again, and the reader keeps their place."""
        visible = self.visible_words()
        top = self.word_rect(visible.start).top() if visible else 0.0
        count = len(self.map.texts)
        stale, fresh = self.map.update(transcript)
        if len(stale) == count:
            self.set_paragraphs(self.map.texts)
        elif stale or fresh:
            self._replace(stale, fresh, count)
        if len(stale) > 2 and visible and visible.start < len(transcript.words):
            self.scroll_by(self.word_rect(visible.start).top() - top)
        self.viewport().update()

    def _replace(self, stale: range, fresh: list[str], count: int) -> None:
        document, cursor = self.document(), QTextCursor(self.document())
        if stale.stop < count:
            start, end = (
                document.findBlockByNumber(n).position() for n in (stale.start, stale.stop)
            )
            text = "".join(f"{paragraph}\n" for paragraph in fresh)
        else:  # the last paragraph has no line end of its own
            before = document.findBlockByNumber(stale.start - 1)
            start, end = before.position() + before.length() - 1, document.characterCount() - 1
            text = "".join(f"\n{paragraph}" for paragraph in fresh)
        cursor.setPosition(start)
        cursor.setPosition(end, QTextCursor.MoveMode.KeepAnchor)
        cursor.insertText(text)

    def scroll_by(self, pixels: float) -> None:
        bar = self.verticalScrollBar()
        target = bar.value() + round(pixels)
        bar.setMaximum(
            max(bar.maximum(), min(target, int(self.document().size().height()) - bar.pageStep()))
        )
        bar.setValue(target)

    def reveal(self, index: int) -> None:
        rect, height = self.word_rect(index), self.viewport().height()
        if not height / 12 < rect.top() < rect.bottom() < height * 5 / 6:
            self.scroll_by(rect.top() - height / 3)

    def _rect(self, paragraph: int, start: int, end: int) -> QRectF:
        """The part of one line between two offsets."""
        block = self.document().findBlockByNumber(paragraph)
        self.document().documentLayout().blockBoundingRect(block)  # lays the block out
        layout = block.layout()
        line = layout.lineForTextPosition(start)
        if not line.isValid():
            return QRectF()
        end = min(end, line.textStart() + line.textLength())
        left, right = sorted(cast(tuple[float, int], line.cursorToX(at))[0] for at in (start, end))
        origin = layout.position()
        top = origin.y() + line.y() - self.verticalScrollBar().value()
        return QRectF(origin.x() + left, top, right - left, line.height())

    def word_rect(self, index: int) -> QRectF:
        paragraph, place = self.map.place(index)
        return self._rect(paragraph, place.start, place.letters_end)

    def gap_rect(self, index: int) -> QRectF:
        """The word's mark and the space after it."""
        paragraph, place = self.map.place(index)
        letter = self._rect(paragraph, max(place.letters_end - 1, place.start), place.letters_end)
        whole = self._rect(paragraph, max(place.letters_end - 1, place.start), place.end + 1)
        if (
            self.document().findBlockByNumber(paragraph).textDirection()
            == Qt.LayoutDirection.RightToLeft
        ):
            return QRectF(whole.left(), whole.top(), letter.left() - whole.left(), whole.height())
        ends_line = place.end >= self.document().findBlockByNumber(paragraph).length() - 1
        width = (
            whole.right() - letter.right() + ends_line * self.fontMetrics().horizontalAdvance(" ")
        )
        return QRectF(letter.right(), whole.top(), width, whole.height())

    def word_near(self, point: QPoint) -> int:
        cursor = self.cursorForPosition(point)
        return self.map.word_at(cursor.blockNumber(), cursor.positionInBlock())

    def hit(self, point: QPoint) -> tuple[int, bool]:
        """The word at a point, and whether the point is on the gap after it."""
        index = self.word_near(point)
        for near in (index, max(index - 1, 0)):
            if self.gap_rect(near).adjusted(-_GAP_REACH, 0, _GAP_REACH, 4).contains(point):
                return near, True
        return (index - 1 if index and self.word_rect(index - 1).contains(point) else index), False

    def visible_words(self) -> range:
        if not self.map.spans:
            return range(0)
        corner = self.viewport().rect()
        first, last = (
            self.cursorForPosition(p).blockNumber()
            for p in (corner.topLeft(), corner.bottomRight())
        )
        return range(self.map.spans[first].start, self.map.spans[last].stop)
