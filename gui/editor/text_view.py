"""Selecting words and gaps with the mouse and the keyboard."""

from collections.abc import Collection

from PySide6.QtCore import QEvent, QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QTextCursor

from core.transcript import Transcript
from gui.editor import annotations
from gui.editor.word_page import WordPage

Key = Qt.Key


class TextView(WordPage):
    """The selection is a run of whole words. The selected gap is the one after `current`."""

    moved = Signal()
    word_clicked = Signal(int)
    gap_clicked = Signal(int)
    correction_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.current = self._anchor = 0
        self.doubts: Collection[int] = ()
        self.spoken: int | None = None
        self._hovered_gap: int | None = None
        self.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.setMouseTracking(True)

    @property
    def selection(self) -> range:
        first, last = sorted((self.current, self._anchor))
        return range(first, min(last + 1, len(self.transcript.words)))

    def show_transcript(self, transcript: Transcript) -> None:
        self.spoken = self._hovered_gap = None
        super().show_transcript(transcript)
        self.select(self.current, reveal=False)

    def select(self, index: int, anchor: int | None = None, reveal: bool = True) -> None:
        last = max(len(self.transcript.words) - 1, 0)
        self.current = min(max(index, 0), last)
        self._anchor = self.current if anchor is None else min(anchor, last)
        if self.selection:
            self._show_selection()
            if reveal:
                self.reveal(self.current)
        self.viewport().update()
        self.moved.emit()

    def _show_selection(self) -> None:
        """As the text's own selection, which screen readers follow."""
        document, cursor = self.document(), QTextCursor(self.document())
        (first, opening), (last, closing) = (self.map.place(self.selection[i]) for i in (0, -1))
        cursor.setPosition(document.findBlockByNumber(first).position() + opening.start)
        end = document.findBlockByNumber(last).position() + closing.letters_end
        cursor.setPosition(end, QTextCursor.MoveMode.KeepAnchor)
        scrolled = self.verticalScrollBar().value()
        self.setTextCursor(cursor)
        self.verticalScrollBar().setValue(scrolled)

    def set_spoken(self, index: int | None, follow: bool) -> None:
        if index != self.spoken:
            self.spoken = index
            if follow and index is not None:
                self.reveal(index)
            self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.selection:
            visible = self.visible_words()
            with QPainter(self.viewport()) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                if self.spoken is not None and self.spoken in visible:
                    annotations.draw_spoken(painter, self.word_rect(self.spoken))
                annotations.draw_page(painter, self, self.doubts)
                for gap in (self._hovered_gap, self.current):
                    if gap is not None and gap in visible:
                        annotations.draw_caret(painter, self.gap_rect(gap), gap == self.current)
        super().paintEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self.selection:
            return
        index, on_gap = self.hit(event.position().toPoint())
        if event.button() != Qt.MouseButton.LeftButton:
            if index not in self.selection:
                self.select(index, reveal=False)
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.select(index, self._anchor, reveal=False)
        else:
            self.select(index, reveal=False)
            (self.gap_clicked if on_gap else self.word_clicked).emit(index)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self.selection:
            return
        point = event.position().toPoint()
        index, on_gap = self.hit(point)
        if event.buttons() & Qt.MouseButton.LeftButton and index != self.current and not on_gap:
            self.select(index, self._anchor, reveal=not self.viewport().rect().contains(point))
        self._hover(index if on_gap else None)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        event.accept()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.selection and not self.hit(event.position().toPoint())[1]:
            self.correction_wanted.emit()

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def _hover(self, gap: int | None) -> None:
        if gap != self._hovered_gap:
            self._hovered_gap = gap
            shape = Qt.CursorShape.ArrowCursor if gap is None else Qt.CursorShape.PointingHandCursor
            self.viewport().setCursor(shape)
            self.viewport().update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        target = self._target(event.key()) if self.selection else None
        if target is None:
            event.ignore()
        else:
            extends = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self.select(target, self._anchor if extends else None)

    def _target(self, key: int) -> int | None:
        rect, page = self.word_rect(self.current), self.viewport().height() * 0.8
        line = rect.height() * 1.5 + 8
        steps = {
            Key.Key_Left: -1,
            Key.Key_Right: 1,
            Key.Key_Home: -self.current,
            Key.Key_End: len(self.transcript.words),
        }
        rises = {
            Key.Key_Up: -line,
            Key.Key_Down: line,
            Key.Key_PageUp: -page,
            Key.Key_PageDown: page,
        }
        if (pressed := Key(key)) in steps:
            return self.current + steps[pressed]
        if pressed not in rises:
            return None
        found = self.word_near(
            QPoint(round(rect.center().x()), round(rect.center().y() + rises[pressed]))
        )
        return found if found != self.current else found + (1 if rises[pressed] > 0 else -1)
