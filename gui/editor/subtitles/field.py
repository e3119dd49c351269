"""The field in which one subtitle is retyped."""

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QFocusEvent, QInputMethodEvent, QKeyEvent, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from core.session.editor.subtitles import with_line_break_at
from core.session.editor.text_map import character_count, utf16_length
from gui.editor.text_view import ENTER_KEYS, clean_text

# Losing the focus for these reasons does not end the typing.
_PASSING_FOCUS_REASONS = (
    Qt.FocusReason.PopupFocusReason,
    Qt.FocusReason.ActiveWindowFocusReason,
    Qt.FocusReason.MenuBarFocusReason,
)


class CueField(QPlainTextEdit):
    """Lies over a row of the table. Enter or leaving it keeps the text, and Escape does not."""

    accepted = Signal()
    rejected = Signal()
    typed = Signal()

    def __init__(self, viewport: QWidget) -> None:
        super().__init__(viewport)
        self.setObjectName("cue")
        self.setAccessibleName("Subtitle text")
        self.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTabChangesFocus(True)
        self.setAcceptDrops(False)
        self.max_lines = 2
        self.hide()

    @property
    def text(self) -> str:
        return clean_text(self.document().toRawText())

    @property
    def caret(self) -> int:
        """The number of characters before the caret."""
        return character_count(self.text, self.textCursor().position())

    def _break_line(self) -> None:
        text, caret = with_line_break_at(self.text, self.caret, self.max_lines)
        cursor = self.textCursor()
        cursor.select(QTextCursor.SelectionType.Document)
        cursor.insertText(text)
        cursor.setPosition(utf16_length(text[:caret]))
        self.setTextCursor(cursor)

    def event(self, event: QEvent) -> bool:
        """Leave Ctrl+Enter to the menu, where it splits the subtitle."""
        is_override = event.type() == QEvent.Type.ShortcutOverride
        if is_override and isinstance(event, QKeyEvent) and event.key() in ENTER_KEYS:
            event.ignore()
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER_KEYS and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._break_line()
        elif event.key() in ENTER_KEYS:
            self.accepted.emit()
        elif event.key() == Qt.Key.Key_Escape:
            self.rejected.emit()
        else:
            old_text = self.text
            super().keyPressEvent(event)
            if self.text != old_text:
                self.typed.emit()
        event.accept()

    def inputMethodEvent(self, event: QInputMethodEvent) -> None:
        super().inputMethodEvent(event)
        if event.preeditString() or event.commitString():
            self.typed.emit()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in _PASSING_FOCUS_REASONS:
            self.accepted.emit()
