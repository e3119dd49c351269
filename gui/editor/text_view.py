"""The text that the user types in. It shows the editor's page, and sends it each change."""

import re

from PySide6.QtCore import QEvent, QMimeData, QPoint, Qt, QTimer, Signal
from PySide6.QtGui import (
    QInputMethodEvent,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
)

from core.session.editor.editor import Editor
from core.session.editor.keys import Key, Press
from core.session.editor.page_map import Change, units
from core.transcript.changes import common_edges
from core.transcript.editing.unspaced import whole_word
from gui.editor import annotations
from gui.editor.word_page import WordPage
from gui.widgets import is_menu_key

_LINE_END = re.compile("\r\n?|[\x0b\x0c\x85\u2028\u2029]")
_UNWRITABLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufdd0\ufdd1\ufffc\ufffe\uffff]")
_JUMP_KEYS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
_KEYS = {
    Qt.Key.Key_Return: Key.ENTER,
    Qt.Key.Key_Enter: Key.ENTER,
    Qt.Key.Key_Escape: Key.ESCAPE,
    Qt.Key.Key_Backspace: Key.BACKSPACE,
    Qt.Key.Key_Delete: Key.DELETE,
}
_Standard = QKeySequence.StandardKey
_DELETIONS = {
    **dict.fromkeys((_Standard.Backspace, _Standard.DeleteStartOfWord), Key.BACKSPACE),
    **dict.fromkeys(
        (_Standard.Delete, _Standard.DeleteEndOfWord, _Standard.DeleteEndOfLine), Key.DELETE
    ),
    _Standard.DeleteCompleteLine: Key.DELETE,
}


def plain(text: str) -> str:
    """Without what no export could hold."""
    return _UNWRITABLE.sub("", _LINE_END.sub("\n", text))


def _press_of(event: QKeyEvent) -> Press | None:
    key, modifiers = Qt.Key(event.key()), event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
    if key in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab):
        is_shifted = key == Qt.Key.Key_Backtab or modifiers == Qt.KeyboardModifier.ShiftModifier
        is_own = not modifiers & ~Qt.KeyboardModifier.ShiftModifier
        return (Key.BACK_TAB if is_shifted else Key.TAB) if is_own else None
    if key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
        return None if modifiers else Key.UP if key == Qt.Key.Key_Up else Key.DOWN
    if own := _KEYS.get(key) or next((k for s, k in _DELETIONS.items() if event.matches(s)), None):
        return own
    is_typed = event.text().isprintable() or event.text().isspace()
    # AltGr comes as Ctrl with Alt on Windows.
    is_command = modifiers & _JUMP_KEYS == Qt.KeyboardModifier.ControlModifier
    return event.text() if event.text() and is_typed and not is_command else None


class TextView(WordPage):
    """Qt works out what a key would change. That stands only if the editor takes it."""

    label_clicked = Signal(int, str, QPoint)

    def __init__(self, model: Editor) -> None:
        self._model, self._page = model, model.page
        self._touched: tuple[int, int] | None = None  # from the start, and from the end
        self._proposed: tuple[int, int] | None = None  # likewise, while the editor has the change
        self._is_pointing = True  # the caret is moved by the user, and not by us
        self._is_composing = False  # a letter, at an open place
        super().__init__(model.page.map)
        self._shown = self._page.transcript  # the version that the user sees
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self._show_selection(reveal=False)
        self.document().contentsChange.connect(self._note_change)
        self.cursorPositionChanged.connect(self._tell_selection)
        self.selectionChanged.connect(self._tell_selection)
        self._page.rewritten.connect(self._show_change)
        self._page.selected.connect(self._show_selection)
        model.committing.connect(self.report)
        model.listening.spoken_changed.connect(self._show_spoken)
        model.review.changed.connect(self.viewport().update)
        model.changed.connect(lambda is_typed: None if is_typed else self.viewport().update())

    @property
    def is_settled(self) -> bool:
        """Whether the text on the page is that of the words."""
        is_changing = self._touched or self._proposed or self.is_writing
        return (
            not is_changing
            and self._shown is self.transcript
            and self.size_of_text == self._page.size
        )

    @property
    def is_caret_in_view(self) -> bool:
        return self.viewport().rect().contains(QPoint(1, self.cursorRect().center().y()))

    def _show_change(self, change: Change) -> None:
        edges = [(change.position, self._page.size - change.position - units(change.new))]
        edges += filter(None, (self._touched, self._proposed))
        self._touched = self._proposed = None
        self.write_between(min(head for head, _ in edges), min(tail for _, tail in edges))
        self._shown = self.transcript

    def _show_selection(self, reveal: bool) -> None:
        page, bar, own = self._page, self.verticalScrollBar(), self.textCursor()
        if (own.anchor(), own.position()) != (page.anchor, page.caret):
            scrolled, self._is_pointing = bar.value(), False
            self.setTextCursor(self.cursor_over(page.anchor, page.caret))
            self._is_pointing = True
            bar.setValue(scrolled)
        if reveal and self.transcript.words:
            self.reveal(self.map.word_at(page.start))

    def _tell_selection(self) -> None:
        cursor, page = self.textCursor(), self._page
        own = cursor.anchor(), cursor.position()
        if (
            self._is_pointing
            and not self._is_composing
            and own != (page.anchor, page.caret)
            and self.is_settled
        ):
            self._model.point(*own)

    def _show_spoken(self, follows: bool) -> None:
        index = self._model.listening.spoken
        if follows and index is not None and self._is_pointing:
            self.reveal(index)
        self.viewport().update()

    def _note_change(self, position: int, _: int, added: int) -> None:
        if not self.is_writing:
            tail = max(self.size_of_text - position - added, 0)
            head, earlier_tail = self._touched or (position, tail)
            self._touched = min(head, position), min(earlier_tail, tail)
            QTimer.singleShot(0, self, self.report)  # for changes that came by no key

    def report(self) -> None:
        if not self._touched:
            return
        start, tail = self._proposed = self._touched
        self._touched, stop, cursor = None, self._page.size - tail, self.textCursor()
        old, new = (
            self._page.text_between(start, stop),
            self.text_between(start, self.size_of_text - tail),
        )
        if len(new) > 1 and old:  # Qt may name a whole paragraph where little or nothing changed
            head, same_end = common_edges(old, new, str.__ne__)
            start, stop = start + units(old[:head]), stop - units(old[len(old) - same_end :])
            old, new = old[head : len(old) - same_end], new[head : len(new) - same_end]
        try:
            if old or new:
                self._model.type(
                    self._shown, start, stop, new, (cursor.anchor(), cursor.position())
                )
        finally:
            if proposed := self._proposed:  # the editor refused it, or its words came out the same
                self._proposed = None
                self.write_between(*proposed if self._shown is self.transcript else (0, 0))
                self._shown = self.transcript
                if old or new:
                    self._show_selection(reveal=False)
                else:
                    self._tell_selection()

    def _press(self, press: Press | None) -> bool:
        return press is not None and self._model.press(press, self.is_caret_in_view)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            if event.type() == QEvent.Type.ShortcutOverride and is_menu_key(self, event):
                event.ignore()
                return False
            if event.type() == QEvent.Type.KeyPress and self._press(_press_of(event)):
                return True
        return super().event(event)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._page.caret and not self.verticalScrollBar().value():
            QTimer.singleShot(
                0, self, lambda: self._show_selection(reveal=True)
            )  # once it has its size

    def resizeEvent(self, event: QResizeEvent) -> None:
        """A message that takes room under the text must not hide the caret."""
        was_in_view = 0 <= self.cursorRect().center().y() < event.oldSize().height()
        super().resizeEvent(event)
        if was_in_view and self.cursorRect().bottom() > event.size().height():
            self.ensureCursorVisible()

    def cut(self) -> None:
        if not self._press(Key.CLIPBOARD):
            super().cut()
            self.ensureCursorVisible()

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
        if event.commitString() and self._press(event.commitString()):
            event = QInputMethodEvent()
        # Qt would delete the open word as soon as a letter is begun, so it is not told of it.
        spares_word = bool(event.preeditString()) and self._model.review.is_untouched
        was_spared, self._is_composing = self._is_composing, self._is_composing or spares_word
        if spares_word:
            self.setTextCursor(self.cursor_over(self._page.stop, self._page.stop))
        super().inputMethodEvent(event)
        self.report()
        if was_spared and not spares_word:
            self._show_selection(reveal=False)
            self._is_composing = False

    def canInsertFromMimeData(self, source: QMimeData) -> bool:
        return source.hasText()

    def insertFromMimeData(self, source: QMimeData) -> None:
        text = plain(source.text())
        if text and not (
            self._press(Key.CLIPBOARD) or (self._model.review.is_untouched and self._press(text))
        ):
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
                if (spoken := self._model.listening.spoken) is not None and spoken in visible:
                    annotations.draw_spoken(painter, self.word_rect(spoken))
                annotations.draw_page(painter, self, self._model.doubts, visible)
        super().paintEvent(event)
        if self.is_settled and self.transcript.edits:
            with QPainter(self.viewport()) as painter:
                annotations.draw_removed(painter, self, self.words_in(event.rect()))
        if self.is_settled and (place := self._model.review.place):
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
        self._model.review.leave()
        if event.button() == Qt.MouseButton.LeftButton and (label := self._label_at(point)):
            self._page.select(self.map.place(label[0]).start, reveal=False)
            self.label_clicked.emit(*label, event.globalPosition().toPoint())
        elif event.button() == Qt.MouseButton.RightButton:
            cursor, at = self.textCursor(), self.cursorForPosition(point).position()
            if not cursor.selectionStart() <= at <= cursor.selectionEnd():
                self._page.select(at, reveal=False)
        elif event.button() == Qt.MouseButton.LeftButton:
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Qt would take all that lies between two spaces."""
        point = event.position().toPoint()
        at = self.cursorForPosition(point)
        under = at.position() - (point.x() < self.cursorRect(at).x())
        if span := whole_word(self.transcript, self.map.word_at(max(under, 0))):
            self._model.point(self.map.place(span[0]).start, self.map.place(span[-1]).letters_end)
        else:
            super().mouseDoubleClickEvent(event)
            self._tell_selection()  # on an empty line, Qt moves the caret without a signal

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:  # the middle one would paste
            super().mouseReleaseEvent(event)
            if not self.textCursor().hasSelection():
                self._is_pointing = False  # the word stays under the pointer
                self._model.click(bool(event.modifiers() & _JUMP_KEYS))
                self._is_pointing = True
