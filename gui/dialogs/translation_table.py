"""The table of a talk's sentences, each beside its translation."""

from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from core.session.translation.checking import TranslationCheck, needs_attention
from core.transcript.languages import language_name
from core.transcript.prose import format_time
from core.translation.freshness import Pairing
from gui import theme

_ROW_PADDING = 10  # pixels
_TO_CHECK = "▲ To check"
_LEFT_OUT = "▲ Left out"
_GONE_THROUGH = "✓"


class _Row(NamedTuple):
    time: str
    original: str
    translation: str
    state: str


def _state_of(pairing: Pairing) -> str:
    if needs_attention(pairing):
        return _LEFT_OUT if pairing.is_left_out else _TO_CHECK
    return _GONE_THROUGH if pairing.fresh and pairing.is_checked else ""


class TranslationTable(QTableWidget):
    """Each row is as tall as its text. Only the rows that change are made anew."""

    row_chosen = Signal(int)  # by the user

    def __init__(self) -> None:
        super().__init__(0, len(_Row._fields))
        self._rows: list[_Row] = []
        self._chosen = -1
        self.setObjectName("page")
        self.setAccessibleName("Sentences and their translations")
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setVerticalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setSectionsClickable(False)
        header.setHighlightSections(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for column, widest in ((0, "0:00:00"), (len(_Row._fields) - 1, _TO_CHECK)):
            header.setSectionResizeMode(column, QHeaderView.ResizeMode.Fixed)
            self.setColumnWidth(column, self.fontMetrics().horizontalAdvance(f"{widest}    "))
        # The columns get their widths one by one, after the table has its own.
        self._fitting = QTimer(self, singleShot=True)
        self._fitting.timeout.connect(self._fit_rows)
        header.sectionResized.connect(lambda *_: self._fitting.start())
        self.currentCellChanged.connect(self._tell_choice)

    def show_check(self, check: TranslationCheck) -> None:
        names = map(language_name, (check.talk.transcript.language, check.language))
        self.setHorizontalHeaderLabels(["Time", *names, ""])
        rows = [
            _Row(format_time(check.start_of(each)), each.unit.text, each.text, _state_of(each))
            for each in check.pairings
        ]
        has_moved = self._chosen != check.index
        self._chosen = check.index
        self.blockSignals(True)
        self.setRowCount(len(rows))
        for number, row in enumerate(rows):
            if self._rows[number : number + 1] != [row]:
                self._fill(number, row)
        self._rows = rows
        if has_moved:
            self.selectRow(check.index)
            self._reveal_chosen()
        self.blockSignals(False)

    def sizeHintForRow(self, row: int) -> int:
        return super().sizeHintForRow(row) + _ROW_PADDING

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._reveal_chosen()

    def _fit_rows(self) -> None:
        self.resizeRowsToContents()
        self._reveal_chosen()

    def _fill(self, number: int, row: _Row) -> None:
        colours = theme.current_colours()
        state_colour = colours.accent if row.state == _GONE_THROUGH else colours.doubt
        row_colours = colours.quiet, colours.text, colours.text, state_colour
        for column, (text, colour) in enumerate(zip(row, row_colours, strict=True)):
            item = QTableWidgetItem(text)
            item.setForeground(QColor(colour))
            self.setItem(number, column, item)
        if self.isVisible():
            self.resizeRowToContents(number)

    def _reveal_chosen(self) -> None:
        """Scroll to the chosen sentence, with the next one in view too."""
        for number in (self._chosen + 1, self._chosen):
            self.scrollTo(self.model().index(number, 0))

    def _tell_choice(self, row: int) -> None:
        if row != self._chosen:
            self.row_chosen.emit(row)
