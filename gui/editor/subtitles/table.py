"""The list of cues, and the field in which one is edited."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, cast

from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QLineF,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QInputMethodEvent,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QTextCursor,
    QTextLayout,
)
from PySide6.QtWidgets import QHeaderView, QPlainTextEdit, QStyle, QTableView, QWidget

from core.review.doubts import Limits
from core.session.editor.page_map import characters, units
from core.subtitles.rules import Cue, CueRules, faults
from core.transcript.model import Word
from core.transcript.prose import clock
from gui import theme
from gui.editor.text_view import plain

_Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
TIME, TEXT, FAULTS = range(3)
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


def precise_clock(milliseconds: int) -> str:
    sign = "−" if milliseconds < 0 else ""
    return f"{sign}{clock(abs(milliseconds) / 1000)}.{abs(milliseconds) % 1000 // 100}"


def doubtful_parts(
    cue: Cue, words: Sequence[Word], limits: Limits
) -> Iterator[tuple[int, int, int]]:
    """For each doubtful word: its line, and where in that it starts and stops."""
    text = "\n".join(cue.lines)
    label = f"{cue.speaker}: "
    at = len(label) if text.startswith(label) else 0
    for word in words[cue.words.start : cue.words.stop]:
        found = re.compile(re.escape(word.form or word.text), re.I).search(text, at)
        if found:
            line_start, at = text.rfind("\n", 0, found.start()) + 1, found.end()
            if limits.doubts_word(word):
                yield text.count("\n", 0, at), found.start() - line_start, at - line_start


class CueModel(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.cues: list[Cue] = []
        self.rules = CueRules()

    def rowCount(self, parent: _Index = _TOP) -> int:
        return len(self.cues)

    def columnCount(self, parent: _Index = _TOP) -> int:
        return 3

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        cue, colours = self.cues[index.row()], theme.colours()
        if role == Qt.ItemDataRole.ForegroundRole:
            return QColor(
                (colours.accent if cue.is_set else colours.quiet, colours.text, colours.doubt)[
                    index.column()
                ]
            )
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        if index.column() == TIME:
            length = f"{cue.shown_ms / 1000:.1f} s{'  ●' if cue.is_set else ''}"
            return f"  {precise_clock(cue.start_ms)}\n  {length}"
        return "\n".join(
            cue.lines if index.column() == TEXT else [f"▲ {f}" for f in faults(cue, self.rules)[:2]]
        )


class CueField(QPlainTextEdit):
    finished = Signal(bool)  # whether the text is to be kept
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
        self.most_lines = 2
        self.hide()

    @property
    def text(self) -> str:
        return plain(self.document().toRawText())

    @property
    def before_caret(self) -> str:
        return self.text[: characters(self.text, self.textCursor().position())]

    def break_line(self) -> None:
        """With no line to spare, the nearest break moves to the caret."""
        before = self.before_caret
        after = self.text[len(before) :]
        if self.text.count("\n") + 1 >= self.most_lines:
            if "\n" in before:
                before = " ".join(before.rsplit("\n", 1))
            else:
                after = after.replace("\n", " ", 1)
        cursor = self.textCursor()
        cursor.select(QTextCursor.SelectionType.Document)
        cursor.insertText(f"{before.rstrip(' ')}\n{after.lstrip(' ')}")
        cursor.setPosition(self.document().findBlockByNumber(before.count("\n") + 1).position())
        self.setTextCursor(cursor)

    def event(self, event: QEvent) -> bool:
        is_override = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride
        if is_override and cast(QKeyEvent, event).key() in _ENTER:
            event.ignore()  # with Ctrl it is Split, in the menu
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ENTER and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.break_line()
        elif event.key() in (*_ENTER, Qt.Key.Key_Escape):
            self.finished.emit(event.key() in _ENTER)
        else:
            before = self.text
            super().keyPressEvent(event)
            if self.text != before:
                self.typed.emit()
        event.accept()

    def inputMethodEvent(self, event: QInputMethodEvent) -> None:
        super().inputMethodEvent(event)
        if event.preeditString() or event.commitString():
            self.typed.emit()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        passing = (
            Qt.FocusReason.PopupFocusReason,
            Qt.FocusReason.ActiveWindowFocusReason,
            Qt.FocusReason.MenuBarFocusReason,
        )
        if event.reason() not in passing:
            self.finished.emit(True)


class CueTable(QTableView):
    edit_wanted = Signal()
    play_wanted = Signal()

    def __init__(self) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self._words: Sequence[Word] = ()
        self._limits = Limits()
        self.cues = CueModel(self)
        self.field = CueField(self.viewport())
        self.setObjectName("page")
        self.setAccessibleName("Subtitles")
        self.setModel(self.cues)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.horizontalHeader().hide()
        self.horizontalHeader().setSectionResizeMode(TEXT, QHeaderView.ResizeMode.Stretch)

    def show_doubts(self, limits: Limits) -> None:
        self._limits = limits

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        first, last = self.rowAt(0), self.rowAt(self.viewport().height() - 1)
        with QPainter(self.viewport()) as painter:
            painter.setPen(QPen(QColor(theme.colours().doubt), 2, Qt.PenStyle.DotLine))
            for number in range(max(first, 0), len(self.cues.cues) if last < 0 else last + 1):
                painter.drawLines(list(self._dotted_lines(number)))

    def _dotted_lines(self, number: int) -> Iterator[QLineF]:
        cue, metrics = self.cues.cues[number], self.fontMetrics()
        box = self.visualRect(self.cues.index(number, TEXT))
        left = box.left() + self.style().pixelMetric(QStyle.PixelMetric.PM_FocusFrameHMargin) + 1
        top = box.center().y() - metrics.lineSpacing() * len(cue.lines) / 2
        for line, start, stop in doubtful_parts(cue, self._words, self._limits):
            layout = QTextLayout(cue.lines[line], self.font())
            layout.beginLayout()
            laid = layout.createLine()
            layout.endLayout()
            ends = (units(cue.lines[line][:at]) for at in (start, stop))
            a, b = (left + cast(tuple[float, int], laid.cursorToX(at))[0] for at in ends)
            y = top + (line + 1) * metrics.lineSpacing()
            yield QLineF(min(a, box.right()), y, min(b, box.right()), y)

    def show_cues(self, cues: list[Cue], rules: CueRules, words: Sequence[Word]) -> None:
        self._words = words
        scrolled = self.verticalScrollBar().value()
        self.cues.beginResetModel()
        self.cues.cues, self.cues.rules = cues, rules
        self.cues.endResetModel()
        self.fit_rows()
        self.verticalScrollBar().setValue(scrolled)

    def fit_rows(self) -> None:
        metrics = self.fontMetrics()
        self.verticalHeader().setDefaultSectionSize(
            metrics.lineSpacing() * max(self.cues.rules.lines, 2) + 16
        )
        self.setColumnWidth(TIME, metrics.horizontalAdvance("  0:00:00.0  "))
        self._fit_faults()

    def _fit_faults(self) -> None:
        """In a narrow window they give way, so that a whole line of text shows."""
        width = self.fontMetrics().horizontalAdvance
        line = width("e" * self.cues.rules.line_length)
        spare = self.viewport().width() - self.columnWidth(TIME) - line
        self.setColumnWidth(FAULTS, min(width("▲ too long on screen "), max(spare, width("▲… "))))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_faults()

    def open_field(self, text: str) -> None:
        place = self.cues.index(self.currentIndex().row(), TEXT)
        self.scrollTo(place)
        self.field.most_lines = self.cues.rules.lines
        self.field.setFont(self.font())
        self.field.setPlainText(text)
        self.field.moveCursor(QTextCursor.MoveOperation.End)
        self.field.setGeometry(
            self.visualRect(place).adjusted(-3, 0, self.columnWidth(FAULTS) - 4, 0)
        )
        self.field.show()
        self.field.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (*_ENTER, Qt.Key.Key_F2):
            self.edit_wanted.emit()
        elif event.key() == Qt.Key.Key_Space:
            self.play_wanted.emit()
        elif not (event.text() and event.text().isprintable()):  # a letter would search the list
            super().keyPressEvent(event)
