"""The text that the user types in. It shows the editor's text buffer, and sends it each change."""

import operator
import re
from typing import NamedTuple

from PySide6.QtCore import QEvent, QMimeData, QPoint, Qt, QTimer, Signal
from PySide6.QtGui import (
    QHelpEvent,
    QInputMethodEvent,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QToolTip

from core.session.editor.disfluencies import uncut_disfluencies_in
from core.session.editor.editor import Editor
from core.session.editor.keys import Key, KeyPress
from core.session.editor.moved_ends import MovedEnds
from core.session.editor.text_map import TextChange, utf16_length
from core.transcript.changes import count_common_ends
from core.transcript.editing.unspaced import find_whole_word
from gui.editor import annotations
from gui.editor.word_layout import WordLayout
from gui.widgets import is_menu_key

ENTER_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_FAINT_WORD_TIP = (
    "A filler or a stutter. Exports leave it out, unless they are verbatim.\n"
    "To keep it, right-click it or type over it."
)
_LINE_END = re.compile("\r\n?|[\x0b\x0c\x85\u2028\u2029]")
_UNWRITABLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufdd0\ufdd1\ufffc\ufffe\uffff]")
_CONTROL_OR_ALT = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
_SPECIAL_KEYS = {
    Qt.Key.Key_Return: Key.ENTER,
    Qt.Key.Key_Enter: Key.ENTER,
    Qt.Key.Key_Escape: Key.ESCAPE,
    Qt.Key.Key_Backspace: Key.BACKSPACE,
    Qt.Key.Key_Delete: Key.DELETE,
}
_ARROW_KEYS = {Qt.Key.Key_Up: Key.UP, Qt.Key.Key_Down: Key.DOWN}
_DELETING_SHORTCUTS = {
    QKeySequence.StandardKey.Backspace: Key.BACKSPACE,
    QKeySequence.StandardKey.DeleteStartOfWord: Key.BACKSPACE,
    QKeySequence.StandardKey.Delete: Key.DELETE,
    QKeySequence.StandardKey.DeleteEndOfWord: Key.DELETE,
    QKeySequence.StandardKey.DeleteEndOfLine: Key.DELETE,
    QKeySequence.StandardKey.DeleteCompleteLine: Key.DELETE,
}


class _ChangedRange(NamedTuple):
    """A changed part of a text, given by how many UTF-16 units at each end are still the same.

    Unlike two positions, that holds both before the change and after it.
    """

    same_at_start: int
    same_at_end: int

    def union(self, other: "_ChangedRange | None") -> "_ChangedRange":
        if other is None:
            return self
        return _ChangedRange(
            min(self.same_at_start, other.same_at_start), min(self.same_at_end, other.same_at_end)
        )


_WHOLE_TEXT = _ChangedRange(0, 0)


def clean_text(text: str) -> str:
    """Return a text with one kind of line end, and without characters that no export can hold."""
    return _UNWRITABLE.sub("", _LINE_END.sub("\n", text))


def _key_press_of(event: QKeyEvent) -> KeyPress | None:
    """Return the editor's name for a key, or None if it is nothing to the editor."""
    key = Qt.Key(event.key())
    modifiers = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
    if key in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab):
        if modifiers & ~Qt.KeyboardModifier.ShiftModifier:
            return None
        return Key.BACK_TAB if key == Qt.Key.Key_Backtab or modifiers else Key.TAB
    if key in _ARROW_KEYS:
        return None if modifiers else _ARROW_KEYS[key]
    if key in _SPECIAL_KEYS:
        return _SPECIAL_KEYS[key]
    for shortcut, deleting_key in _DELETING_SHORTCUTS.items():
        if event.matches(shortcut):
            return deleting_key
    text = event.text()
    # AltGr comes as Ctrl with Alt on Windows, so only Ctrl alone makes a command.
    is_command = modifiers & _CONTROL_OR_ALT == Qt.KeyboardModifier.ControlModifier
    if text and (text.isprintable() or text.isspace()) and not is_command:
        return text
    return None


class TextView(WordLayout):
    """Lets Qt work out what a key would change, and proposes that change to the editor.

    The editor may take it, alter it or refuse it. Either way the document is then made to read as
    the editor's buffer does, so the two never drift apart.
    """

    label_clicked = Signal(str, QPoint)  # the kind of label, and where on the screen

    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self._moved_ends = MovedEnds()
        self._buffer = editor.buffer
        self._unreported: _ChangedRange | None = None  # Qt changed it; the editor does not know
        self._proposed: _ChangedRange | None = None  # the editor is deciding on it
        self._is_setting_cursor = False  # the program moves the caret, and not the user
        self._is_clicking = False
        self._is_composing = False  # an input method is making a letter, at an open place
        self._is_placed = False  # it has been scrolled to where the user left the talk
        self._first_selection = (self._buffer.anchor, self._buffer.caret)
        super().__init__(editor.buffer.map)
        self._shown_transcript = self._buffer.transcript  # the version that the user sees
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self._show_selection(reveal=False)
        self.document().contentsChange.connect(self._note_document_change)
        self.cursorPositionChanged.connect(self._report_selection)
        self.selectionChanged.connect(self._report_selection)
        self._buffer.text_changed.connect(self._show_text_change)
        self._buffer.selection_changed.connect(self._show_selection)
        editor.committing.connect(self.report_changes)
        editor.committing.connect(self._report_top_word)
        editor.listening.spoken_changed.connect(self._show_spoken_word)
        editor.review.changed.connect(self.viewport().update)
        editor.changed.connect(self._repaint_unless_typed)

    @property
    def _is_in_step(self) -> bool:
        """Whether the document reads as the buffer does, so that the map's positions hold."""
        return (
            not (self._unreported or self._proposed or self.is_writing)
            and self._shown_transcript is self.transcript
            and self.document_size == self._buffer.size
        )

    @property
    def is_caret_in_view(self) -> bool:
        return self.viewport().rect().contains(QPoint(1, self.cursorRect().center().y()))

    # From the editor to the document

    def _show_text_change(self, change: TextChange) -> None:
        same_at_end = self._buffer.size - change.position - utf16_length(change.new_text)
        changed = _ChangedRange(change.position, same_at_end)
        self._catch_up(changed.union(self._unreported).union(self._proposed))

    def _catch_up(self, changed: _ChangedRange) -> None:
        self._unreported = None
        self._proposed = None
        self.copy_from_map(changed.same_at_start, changed.same_at_end)
        self._shown_transcript = self.transcript

    def _show_selection(self, reveal: bool) -> None:
        buffer = self._buffer
        cursor = self.textCursor()
        if (cursor.anchor(), cursor.position()) != (buffer.anchor, buffer.caret):
            scrolled = self.verticalScrollBar().value()
            self._is_setting_cursor = True
            self.setTextCursor(self.cursor_over(buffer.anchor, buffer.caret))
            self._is_setting_cursor = False
            self.verticalScrollBar().setValue(scrolled)
        if reveal and self.transcript.words:
            self.reveal(self.map.word_at(buffer.start))

    def _show_spoken_word(self, scrolls: bool) -> None:
        index = self._editor.listening.spoken
        if scrolls and index is not None and not self._is_clicking:  # it stays under the pointer
            self.reveal(index)
        self.viewport().update()

    def _repaint_unless_typed(self, is_typed: bool) -> None:
        if not is_typed:  # typing repaints only its paragraph
            self.viewport().update()

    # From the document to the editor

    def _report_selection(self) -> None:
        if self._is_setting_cursor or self._is_composing:
            return
        cursor = self.textCursor()
        selection = (cursor.anchor(), cursor.position())
        if selection != (self._buffer.anchor, self._buffer.caret) and self._is_in_step:
            self._editor.point(*selection)

    def _note_document_change(self, position: int, _removed: int, added: int) -> None:
        if not self.is_writing:
            changed = _ChangedRange(position, max(self.document_size - position - added, 0))
            self._unreported = changed.union(self._unreported)
            QTimer.singleShot(0, self, self.report_changes)  # for changes that came by no key

    def report_changes(self) -> None:
        """Propose to the editor whatever the user has changed in the document."""
        changed = self._unreported
        if not changed:
            return
        self._unreported = None
        self._proposed = changed
        start, stop, text = self._replacement_in(changed)
        is_real_change = start < stop or bool(text)
        cursor = self.textCursor()
        try:
            if is_real_change:
                selection = (cursor.anchor(), cursor.position())
                self._editor.type(self._shown_transcript, start, stop, text, selection)
        finally:
            if self._proposed:  # the editor refused it, or its words came out the same
                is_current = self._shown_transcript is self.transcript
                self._catch_up(self._proposed if is_current else _WHOLE_TEXT)
                if is_real_change:
                    self._show_selection(reveal=False)
                else:
                    self._report_selection()

    def _replacement_in(self, changed: _ChangedRange) -> tuple[int, int, str]:
        """Return the range of the buffer that the user replaced, and the text that they put in."""
        start = changed.same_at_start
        stop = self._buffer.size - changed.same_at_end
        old = self._buffer.text_between(start, stop)
        new = self.text_between(start, self.document_size - changed.same_at_end)
        if len(new) > 1 and old:  # Qt may name a whole paragraph where little or nothing changed
            same_at_start, same_at_end = count_common_ends(old, new, operator.ne)
            start += utf16_length(old[:same_at_start])
            stop -= utf16_length(old[len(old) - same_at_end :])
            new = new[same_at_start : len(new) - same_at_end]
        return start, stop, new

    # Keys and the clipboard

    def _offer_key(self, key: KeyPress | None) -> bool:
        """Offer a key to the editor, and return whether it has dealt with it."""
        return key is not None and self._editor.press(key, self.is_caret_in_view)

    def event(self, event: QEvent) -> bool:
        """Leave the menus their shortcuts, and let the editor see each key before Qt does."""
        if isinstance(event, QKeyEvent):
            if event.type() == QEvent.Type.ShortcutOverride and is_menu_key(self, event):
                event.ignore()
                return False
            if event.type() == QEvent.Type.KeyPress and self._offer_key(_key_press_of(event)):
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER_KEYS:  # with Shift too: there is one kind of line break
            self.insertPlainText("\n")
            self.ensureCursorVisible()
        elif event.key() == Qt.Key.Key_Tab:
            self.window().focusNextChild()  # Ctrl+Tab; Tab alone is the review's
        else:
            super().keyPressEvent(event)
        self.report_changes()

    def inputMethodEvent(self, event: QInputMethodEvent) -> None:
        if event.commitString() and self._offer_key(event.commitString()):
            event = QInputMethodEvent()
        # Qt would delete the review's selected word as soon as a letter is begun. So it is shown
        # no selection until the letter is finished.
        protects_word = bool(event.preeditString()) and self._editor.review.is_untouched
        if protects_word:
            self._is_composing = True
            self.setTextCursor(self.cursor_over(self._buffer.stop, self._buffer.stop))
        super().inputMethodEvent(event)
        self.report_changes()
        if self._is_composing and not protects_word:
            self._show_selection(reveal=False)
            self._is_composing = False

    def cut(self) -> None:
        if not self._offer_key(Key.CLIPBOARD):
            super().cut()
            self.ensureCursorVisible()

    def canInsertFromMimeData(self, source: QMimeData) -> bool:
        return source.hasText()

    def insertFromMimeData(self, source: QMimeData) -> None:
        text = clean_text(source.text())
        if not text or self._offer_key(Key.CLIPBOARD):
            return
        if self._editor.review.is_untouched and self._offer_key(text):
            return
        self.insertPlainText(text)
        self.ensureCursorVisible()

    def createMimeDataFromSelection(self) -> QMimeData:
        cursor = self.textCursor()
        data = QMimeData()
        data.setText(self.text_between(cursor.selectionStart(), cursor.selectionEnd()))
        return data

    # Showing and painting

    def showEvent(self, event: QShowEvent) -> None:
        """Scroll to where the user left the talk, once the view has its size."""
        super().showEvent(event)
        if not self._is_placed:
            QTimer.singleShot(0, self, self._scroll_to_viewpoint)

    def _scroll_to_viewpoint(self) -> None:
        self._is_placed = True
        top_word = self._editor.top_word
        if (self._buffer.anchor, self._buffer.caret) != self._first_selection:  # as by a search
            self._show_selection(reveal=True)
        elif 0 < top_word < len(self.transcript.words):
            self.scroll_by(self.word_rect(top_word).top())

    def _report_top_word(self) -> None:
        if self._is_placed and self._is_in_step and self.transcript.words:
            half_a_line = self.fontMetrics().height() // 2
            position = self.cursorForPosition(QPoint(0, half_a_line)).position()
            is_scrolled = self.verticalScrollBar().value() > 0
            self._editor.top_word = self.map.word_at(position) if is_scrolled else 0

    def resizeEvent(self, event: QResizeEvent) -> None:
        """A message that takes room under the text must not hide the caret."""
        was_in_view = 0 <= self.cursorRect().center().y() < event.oldSize().height()
        super().resizeEvent(event)
        if was_in_view and self.cursorRect().bottom() > event.size().height():
            self.ensureCursorVisible()

    def show_moved_ends(self, moved_ends: MovedEnds) -> None:
        self._moved_ends = moved_ends
        self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        visible = self.words_in(event.rect()) if self._is_in_step else range(0)
        if visible:
            self._paint_under_text(visible)
        super().paintEvent(event)
        if visible:
            self._paint_over_text(visible)

    def _paint_under_text(self, visible: range) -> None:
        spoken = self._editor.listening.spoken
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            annotations.draw_moved_ends(painter, self, self._moved_ends, visible)
            if spoken is not None and spoken in visible:
                annotations.draw_spoken_word(painter, self.word_rect(spoken))
            annotations.draw_under_text(painter, self, self._editor.doubts, visible)

    def _paint_over_text(self, visible: range) -> None:
        with QPainter(self.viewport()) as painter:
            annotations.draw_faint_words(painter, self, visible)
            if self.transcript.edits:
                annotations.draw_removed(painter, self, visible)
            if place := self._editor.review.place:
                annotations.draw_open_place(painter, self.line_rects(place.start, place.stop))

    # The mouse

    def _label_at(self, point: QPoint) -> tuple[int, str] | None:
        """Return the first word of the paragraph whose label is at a point, and its kind."""
        if not self.transcript.words:
            return None
        paragraph = self.paragraph_under(point)  # or the one above the label
        for index in self.map.paragraph_first_words[paragraph : min(paragraph + 2, len(self.map))]:
            for label, rect in self.label_rects(index):
                if rect.contains(point):
                    return index, label.kind
        return None

    def _is_faint_word_at(self, point: QPoint) -> bool:
        if not (self._is_in_step and self.transcript.words):
            return False
        index = self.map.word_at(self.cursorForPosition(point).position())
        is_faint = bool(uncut_disfluencies_in(self.transcript, range(index, index + 1)))
        return is_faint and self.word_rect(index).contains(point)

    def viewportEvent(self, event: QEvent) -> bool:
        """Explain a faint word when the pointer rests on it."""
        is_tool_tip = event.type() == QEvent.Type.ToolTip
        if is_tool_tip and isinstance(event, QHelpEvent) and self._is_faint_word_at(event.pos()):
            QToolTip.showText(event.globalPos(), _FAINT_WORD_TIP, self.viewport())
            return True
        return super().viewportEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        self._editor.review.leave()
        if event.button() == Qt.MouseButton.RightButton:
            cursor = self.textCursor()
            position = self.cursorForPosition(point).position()
            if not cursor.selectionStart() <= position <= cursor.selectionEnd():
                self._buffer.select(position, reveal=False)
        elif event.button() == Qt.MouseButton.LeftButton:
            if clicked_label := self._label_at(point):
                index, kind = clicked_label
                self._buffer.put_caret_before(index, reveal=False)
                self.label_clicked.emit(kind, event.globalPosition().toPoint())
            else:
                super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Select one word, also in a script without spaces, where Qt would take a whole phrase."""
        point = event.position().toPoint()
        nearest = self.cursorForPosition(point)
        position = nearest.position()
        if point.x() < self.cursorRect(nearest).x():
            position = max(position - 1, 0)
        if span := find_whole_word(self.transcript, self.map.word_at(position)):
            self._editor.point(
                self.map.extent_of(span[0]).start, self.map.extent_of(span[-1]).letters_end
            )
        else:
            super().mouseDoubleClickEvent(event)
            self._report_selection()  # on an empty line, Qt moves the caret without a signal

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:  # the middle one would paste
            return
        super().mouseReleaseEvent(event)
        if not self.textCursor().hasSelection():
            self._is_clicking = True
            self._editor.click(with_modifier=bool(event.modifiers() & _CONTROL_OR_ALT))
            self._is_clicking = False
