"""The table of cues: the time of each, its text, and the rules that it breaks."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

from PySide6.QtCore import (
    QAbstractTableModel,
    QLineF,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QTextCursor,
    QTextLayout,
)
from PySide6.QtWidgets import QHeaderView, QStyle, QTableView, QWidget

from core.review.doubts import ReviewThresholds
from core.session.editor.text_map import utf16_length
from core.subtitles.rules import Cue, CueRules, find_faults
from core.transcript.direction import runs_from_right
from core.transcript.disfluencies.detection import is_disfluent
from core.transcript.model import Transcript, Word
from core.transcript.prose import format_time
from gui import theme
from gui.editor.subtitles.field import CueField
from gui.editor.text_view import ENTER_KEYS

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_COLUMN_COUNT = 3
TIME_COLUMN, TEXT_COLUMN, FAULTS_COLUMN = range(_COLUMN_COUNT)
_MIN_LINES = 2  # the time and the faults take so many
_ROW_PADDING = 16  # pixels
_RTL_OPENING = "\u200e\u202b"  # a left-to-right mark, and the start of a right-to-left embedding
_RTL_CLOSING = "\u202c"


class LinePart(NamedTuple):
    """A range of characters in one line of a cue."""

    line: int
    start: int
    stop: int


def _clock_with_tenths(milliseconds: int) -> str:
    sign = "−" if milliseconds < 0 else ""
    tenths = abs(milliseconds) % 1000 // 100
    return f"{sign}{format_time(abs(milliseconds) / 1000)}.{tenths}"


def _embed(line: str, language: str) -> str:
    """Return a line so that it keeps its own direction in a cell, which runs from the left."""
    return f"{_RTL_OPENING}{line}{_RTL_CLOSING}" if runs_from_right(line, language) else line


def doubtful_parts(
    cue: Cue, words: Sequence[Word], thresholds: ReviewThresholds
) -> Iterator[LinePart]:
    """Yield where each low-confidence word stands in a cue. `words` are the whole transcript's."""
    text = "\n".join(cue.lines)
    speaker_label = f"{cue.speaker}: "
    searched = len(speaker_label) if text.startswith(speaker_label) else 0
    for index in cue.words:
        word = words[index]
        if word.is_removed or is_disfluent(words, index):  # it would match some later word
            continue
        pattern = re.compile(re.escape(word.form or word.text), re.IGNORECASE)
        match = pattern.search(text, searched)
        if not match:
            continue
        searched = match.end()
        if thresholds.doubts_word(word):
            line_start = text.rfind("\n", 0, match.start()) + 1
            line = text.count("\n", 0, match.end())
            yield LinePart(line, match.start() - line_start, match.end() - line_start)


class _CueModel(QAbstractTableModel):
    """Gives Qt the text and the colour of each cell."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.cues: list[Cue] = []
        self.rules = CueRules()
        self.language = ""

    def set_cues(self, cues: list[Cue], rules: CueRules) -> None:
        self.beginResetModel()
        self.cues = cues
        self.rules = rules
        self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.cues)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return _COLUMN_COUNT

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | QColor | None:
        cue = self.cues[index.row()]
        if role == Qt.ItemDataRole.ForegroundRole:
            return self._colour(cue, index.column())
        if role == Qt.ItemDataRole.DisplayRole:
            return self._text(cue, index.column())
        return None

    def _colour(self, cue: Cue, column: int) -> QColor:
        colours = theme.current_colours()
        if column == TIME_COLUMN:
            return QColor(colours.accent if cue.is_set else colours.quiet)
        return QColor(colours.text if column == TEXT_COLUMN else colours.doubt)

    def _text(self, cue: Cue, column: int) -> str:
        if column == TIME_COLUMN:
            set_by_user = "  ●" if cue.is_set else ""
            return (
                f"  {_clock_with_tenths(cue.start_ms)}\n  {cue.shown_ms / 1000:.1f} s{set_by_user}"
            )
        if column == TEXT_COLUMN:
            return "\n".join(_embed(line, self.language) for line in cue.lines)
        notes = [f"▲ {fault}" for fault in find_faults(cue, self.rules)]
        if cue.is_shortened:
            notes.append("shortened")
        return "\n".join(notes[:_MIN_LINES])


class CueTable(QTableView):
    """Lists the cues, with dots under the words that are in doubt."""

    edit_wanted = Signal()
    play_wanted = Signal()

    def __init__(self) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self._words: Sequence[Word] = ()
        self._thresholds = ReviewThresholds()
        self._model = _CueModel(self)
        self.field = CueField(self.viewport())
        self.setObjectName("page")
        self.setAccessibleName("Subtitles")
        self.setModel(self._model)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.horizontalHeader().hide()
        self.horizontalHeader().setSectionResizeMode(TEXT_COLUMN, QHeaderView.ResizeMode.Stretch)

    def show_cues(
        self, cues: list[Cue], rules: CueRules, talk: Transcript, thresholds: ReviewThresholds
    ) -> None:
        """Show other cues, without scrolling. `thresholds` say which of the words are in doubt."""
        self._words = talk.words
        self._model.language = talk.language
        self._thresholds = thresholds
        scrolled = self.verticalScrollBar().value()
        self._model.set_cues(cues, rules)
        self.fit_rows()
        self.verticalScrollBar().setValue(scrolled)

    def fit_rows(self) -> None:
        """Size the rows and the columns for the font and the rules."""
        metrics = self.fontMetrics()
        lines = max(self._model.rules.lines, _MIN_LINES)
        self.verticalHeader().setDefaultSectionSize(metrics.lineSpacing() * lines + _ROW_PADDING)
        self.setColumnWidth(TIME_COLUMN, metrics.horizontalAdvance("  0:00:00.0  "))
        self._fit_faults_column()

    def _fit_faults_column(self) -> None:
        """In a narrow window the faults give way, so that a whole line of text shows."""
        width_of = self.fontMetrics().horizontalAdvance
        line_width = width_of("e" * self._model.rules.line_length)
        spare = self.viewport().width() - self.columnWidth(TIME_COLUMN) - line_width
        widest = width_of("▲ too long on screen ")
        narrowest = width_of("▲… ")
        self.setColumnWidth(FAULTS_COLUMN, min(widest, max(spare, narrowest)))

    def open_field(self, text: str) -> None:
        """Lay the field over the current row, with this text and the keyboard in it."""
        cell = self._model.index(self.currentIndex().row(), TEXT_COLUMN)
        self.scrollTo(cell)
        self.field.max_lines = self._model.rules.lines
        self.field.setFont(self.font())
        self.field.setPlainText(text)
        self.field.moveCursor(QTextCursor.MoveOperation.End)
        faults_width = self.columnWidth(FAULTS_COLUMN)
        self.field.setGeometry(self.visualRect(cell).adjusted(-3, 0, faults_width - 4, 0))
        self.field.show()
        self.field.setFocus()

    def close_field(self) -> None:
        if self.field.hasFocus():
            self.setFocus()
        self.field.hide()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_faults_column()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (*ENTER_KEYS, Qt.Key.Key_F2):
            self.edit_wanted.emit()
        elif event.key() == Qt.Key.Key_Space:
            self.play_wanted.emit()
        elif not (event.text() and event.text().isprintable()):  # a letter would search the list
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        first_row = max(self.rowAt(0), 0)
        last_row = self.rowAt(self.viewport().height() - 1)
        if last_row < 0:  # the cues do not fill the view
            last_row = len(self._model.cues) - 1
        with QPainter(self.viewport()) as painter:
            painter.setPen(QPen(QColor(theme.current_colours().doubt), 2, Qt.PenStyle.DotLine))
            for row in range(first_row, last_row + 1):
                painter.drawLines(list(self._doubt_underlines(row)))

    def _doubt_underlines(self, row: int) -> Iterator[QLineF]:
        cue = self._model.cues[row]
        line_height = self.fontMetrics().lineSpacing()
        cell = self.visualRect(self._model.index(row, TEXT_COLUMN))
        text_margin = self.style().pixelMetric(QStyle.PixelMetric.PM_FocusFrameHMargin) + 1
        text_left = cell.left() + text_margin
        text_top = cell.center().y() - line_height * len(cue.lines) / 2
        for part in doubtful_parts(cue, self._words, self._thresholds):
            line = cue.lines[part.line]
            left = min(text_left + self._x_in_line(line, part.start), cell.right())
            right = min(text_left + self._x_in_line(line, part.stop), cell.right())
            y = text_top + (part.line + 1) * line_height
            yield QLineF(left, y, right, y)

    def _x_in_line(self, line: str, character_count: int) -> float:
        """Return the pixel at which a caret would stand, in a script of either direction."""
        shown = _embed(line, self._model.language)
        position = shown.index(line) + utf16_length(line[:character_count])
        layout = QTextLayout(shown, self.font())
        layout.beginLayout()
        laid_line = layout.createLine()
        layout.endLayout()
        x, _ = cast(tuple[float, int], laid_line.cursorToX(position))
        return x
