"""The text that the user types in. Qt edits it as any text, and this says what they changed."""

import re
from collections.abc import Callable

from PySide6.QtCore import QEvent, QMimeData, QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QInputMethodEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent

from core.changes import common_edges
from core.doubts import Limits
from core.transcript import Transcript
from core.writing.unspaced import whole_word
from gui.editor import annotations
from gui.editor.page_map import Change, characters, units
from gui.editor.place import Place
from gui.editor.word_page import WordPage
from gui.widgets import is_menu_key

_LINE_END = re.compile("\r\n?|[\x0b\x0c\x85\u2028\u2029]")
_UNWRITABLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufdd0\ufdd1\ufffc\ufffe\uffff]")
_JUMP_KEYS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier


def plain(text: str) -> str:
    """Without what no export could hold."""
    return _UNWRITABLE.sub("", _LINE_END.sub("\n", text))


class TextView(WordPage):
    typed = Signal(int, int, str)  # the positions that were replaced, and the text now there
    word_clicked = Signal(int, bool)  # and whether a modifier was held
    pressed = Signal()  # a button of the mouse
    label_clicked = Signal(int, str, QPoint)

    def __init__(self) -> None:
        self.limits = Limits()
        self.spoken: int | None = None
        self.open_place: Place | None = None
        # It sees each key and each text from an input method first, and may keep them.
        self.intercept: Callable[[QKeyEvent], bool] = lambda _: False
        self._touched: tuple[int, int] | None = None  # from the start, and from the end
        super().__init__()
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.document().contentsChange.connect(self._note_change)

    @property
    def current(self) -> int:
        """The word that the caret is in, or after."""
        return self.map.word_at(self.textCursor().position())

    @property
    def selection(self) -> range:
        """The words that the selection touches, or the one at the caret."""
        cursor = self.textCursor()
        if not self.transcript.words:
            return range(0)
        first = self.map.word_at(cursor.selectionStart())
        last = self.map.word_at(max(cursor.selectionEnd() - 1, cursor.selectionStart()))
        return range(
            first + (first < last and cursor.selectionStart() >= self.map.place(first).end),
            last + 1,
        )

    def select(self, start: int, stop: int | None = None, reveal: bool = True) -> None:
        """By positions in the text."""
        cursor, bar = (
            self.cursor_over(start, start if stop is None else stop),
            self.verticalScrollBar(),
        )
        scrolled = bar.value()
        self.setTextCursor(cursor)
        bar.setValue(scrolled)
        if reveal and self.transcript.words:
            self.reveal(self.map.word_at(cursor.selectionStart()))

    def select_words(self, span: range) -> None:
        self.select(self.map.place(span[0]).start, self.map.place(span[-1]).letters_end)

    def show_transcript(self, transcript: Transcript, is_typed: bool = False) -> Change:
        """After typing, only capitals are mended, so the caret keeps its very position."""
        cursor, old = self.textCursor(), self.transcript
        kept, time = (
            (cursor.anchor(), cursor.position()),
            old.words[self.current].start if old.words else None,
        )
        offset = cursor.position() - self.map.place(self.current).start if old.words else 0
        change = super().show_transcript(transcript)
        if self.spoken is not None or not is_typed:
            self.spoken = None
            self.viewport().update()
        was_inside = change.position <= kept[1] <= change.position + units(change.old)
        if not is_typed and was_inside and not cursor.hasSelection() and transcript.words:
            same = (
                [i for i in change.words if transcript.words[i].start == time]
                if time is not None
                else []
            )
            at = self.map.place(same[0]).start + offset if same else self.textCursor().position()
            kept = (at, at) if old.words and kept[1] else (0, 0)
        if (is_typed or (was_inside and not cursor.hasSelection())) and kept != (
            self.textCursor().anchor(),
            self.textCursor().position(),
        ):
            self.select(*kept, reveal=False)
        return change

    def select_change_from(self, old: str) -> None:
        """Put the caret where the text stops differing from what it was."""
        if (new := self.map.text(range(len(self.map)))) != old:
            self.select(units(new[: len(new) - common_edges(old, new, str.__ne__)[1]]))

    @property
    def is_settled(self) -> bool:
        """Whether the text on the page is that of the words."""
        return (
            not (self._touched or self.is_writing)
            and self.document().characterCount() - 1 == self.map.positions[-1]
        )

    def set_spoken(self, index: int | None, follow: bool) -> None:
        if index != self.spoken:
            self.spoken = index
            if follow and index is not None:
                self.reveal(index)
            self.viewport().update()

    def _note_change(self, position: int, _: int, added: int) -> None:
        if not self.is_writing:
            tail = max(self.document().characterCount() - 1 - position - added, 0)
            head, earlier_tail = self._touched or (position, tail)
            self._touched = min(head, position), min(earlier_tail, tail)
            QTimer.singleShot(0, self, self.report)  # for changes that came by no key

    def report(self) -> None:
        if not self._touched:
            return
        (start, tail), self._touched = self._touched, None
        stop = self.map.positions[-1] - tail
        paragraphs = range(self.map.paragraph_at(start), self.map.paragraph_at(stop) + 1)
        text, origin = self.map.text(paragraphs), self.map.positions[paragraphs.start]
        old = text[characters(text, start - origin) : characters(text, stop - origin)]
        new = self.text_between(start, self.document().characterCount() - 1 - tail)
        if len(new) > 1 and old:  # Qt may name a whole paragraph where little or nothing changed
            head, same_end = common_edges(old, new, str.__ne__)
            start, stop = start + units(old[:head]), stop - units(old[len(old) - same_end :])
            old, new = old[head : len(old) - same_end], new[head : len(new) - same_end]
        if old or new:
            self.typed.emit(start, stop, new)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            if event.type() == QEvent.Type.ShortcutOverride and is_menu_key(self, event):
                event.ignore()
                return False
            if event.type() == QEvent.Type.KeyPress and self.intercept(event):
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (
            Qt.Key.Key_Return,
            Qt.Key.Key_Enter,
        ):  # with Shift too: there is one kind of break
            self.insertPlainText("\n")
            self.ensureCursorVisible()
        elif event.key() == Qt.Key.Key_Tab:
            self.window().focusNextChild()  # Ctrl+Tab; Tab alone is the review's
        else:
            super().keyPressEvent(event)
        self.report()

    def inputMethodEvent(self, event: QInputMethodEvent) -> None:
        as_key = QKeyEvent(
            QEvent.Type.KeyPress, 0, Qt.KeyboardModifier.NoModifier, event.commitString()
        )
        if event.commitString() and self.intercept(as_key):
            event = QInputMethodEvent()
        super().inputMethodEvent(event)
        self.report()

    def canInsertFromMimeData(self, source: QMimeData) -> bool:
        return source.hasText()

    def insertFromMimeData(self, source: QMimeData) -> None:
        if text := plain(source.text()):
            self.insertPlainText(text)
            self.ensureCursorVisible()

    def createMimeDataFromSelection(self) -> QMimeData:
        data, cursor = QMimeData(), self.textCursor()
        data.setText(self.text_between(cursor.selectionStart(), cursor.selectionEnd()))
        return data

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.is_settled and (visible := self.words_in(event.rect())):
            with QPainter(self.viewport()) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                if self.spoken is not None and self.spoken in visible:
                    annotations.draw_spoken(painter, self.word_rect(self.spoken))
                annotations.draw_page(painter, self, self.limits, visible)
        super().paintEvent(event)
        if self.is_settled and (place := self.open_place):
            with QPainter(self.viewport()) as painter:
                annotations.draw_open_place(painter, self.rects(place.start, place.stop))

    def _label_at(self, point: QPoint) -> tuple[int, str] | None:
        near = self.map.paragraph_at(self.cursorForPosition(point).position())
        for index in (
            self.map.firsts[near : min(near + 2, len(self.map))] if self.transcript.words else ()
        ):
            for label, rect in self.label_rects(index):
                if rect.contains(point):
                    return index, label.kind
        return None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        self.pressed.emit()
        if event.button() == Qt.MouseButton.LeftButton and (label := self._label_at(point)):
            self.select(self.map.place(label[0]).start, reveal=False)
            self.label_clicked.emit(*label, event.globalPosition().toPoint())
        elif event.button() == Qt.MouseButton.RightButton:
            cursor, at = self.textCursor(), self.cursorForPosition(point).position()
            if not cursor.selectionStart() <= at <= cursor.selectionEnd():
                self.select(at, reveal=False)
        elif event.button() == Qt.MouseButton.LeftButton:
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Qt would take all that lies between two spaces."""
        point = event.position().toPoint()
        at = self.cursorForPosition(point)
        under = at.position() - (point.x() < self.cursorRect(at).x())
        if span := whole_word(self.transcript, self.map.word_at(max(under, 0))):
            self.select_words(span)
        else:
            super().mouseDoubleClickEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:  # the middle one would paste
            super().mouseReleaseEvent(event)
            if self.transcript.words and not self.textCursor().hasSelection():
                self.word_clicked.emit(self.current, bool(event.modifiers() & _JUMP_KEYS))
