"""The subtitles as they will be exported. It follows playback, and flags broken rules."""

from bisect import bisect_right
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QFormLayout, QHeaderView, QTableView, QWidget

from core.cue_rules import RULE_RANGES, RULE_TITLES, Cue, CueRules, faults
from core.cues import make_cues
from core.errors import explain
from core.prose import clock, without_fillers
from core.settings import load_settings
from core.transcript import Transcript
from gui import theme
from gui.background import Background
from gui.preferences import remember
from gui.widgets import (
    STRETCH,
    as_sentence,
    button,
    column,
    counted,
    dialog_buttons,
    frame,
    label,
    row,
)

_Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_TIME, _TEXT, _FAULTS = range(3)


class _CueTable(QAbstractTableModel):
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
            return QColor((colours.quiet, colours.text, colours.doubt)[index.column()])
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        if index.column() == _TIME:
            return f"  {clock(cue.start_ms / 1000)}\n  {(cue.end_ms - cue.start_ms) / 1000:.1f} s"
        return "\n".join(
            cue.lines if index.column() == _TEXT else [f"▲ {f}" for f in faults(cue, self.rules)]
        )


class RulesDialog(QDialog):
    def __init__(self, parent: QWidget, rules: CueRules) -> None:
        super().__init__(parent)
        self.setWindowTitle("Subtitle Rules")
        form = QFormLayout()
        self.fields: dict[str, QDoubleSpinBox] = {}
        for name, (least, most) in RULE_RANGES.items():
            field = self.fields[name] = QDoubleSpinBox(decimals=3 if "seconds" in name else 0)
            field.setRange(least, most)
            field.setValue(getattr(rules, name))
            form.addRow(RULE_TITLES[name].capitalize(), field)
        self.setLayout(column(form, dialog_buttons(self, "Apply"), margin=20, spacing=16))

    @property
    def rules(self) -> CueRules:
        values = {
            name: type(getattr(CueRules, name))(field.value())
            for name, field in self.fields.items()
        }
        return replace(
            CueRules(**values), min_seconds=min(values["min_seconds"], values["max_seconds"])
        )


class SubtitleView(QWidget):
    seek_wanted = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.background = Background(self)
        self.model = _CueTable(self)
        self._transcript: Transcript | None = None
        self.table = QTableView(showGrid=False, wordWrap=False)
        self.table.setTabKeyNavigation(False)
        self.table.setObjectName("page")
        self.table.setAccessibleName("Subtitles")
        self.table.setModel(self.model)
        self.table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.table.verticalHeader().hide()
        self.table.horizontalHeader().hide()
        self.table.horizontalHeader().setSectionResizeMode(_TEXT, QHeaderView.ResizeMode.Stretch)
        self.table.clicked.connect(self._seek)
        self.table.activated.connect(self._seek)
        self.summary = label()
        self.next_button = button("Next Flagged", self._go_to_flagged)
        bar = row(
            8, self.summary, STRETCH, self.next_button, button("Rules…", self.edit_rules), margin=8
        )
        self.setLayout(column(frame("top", bar), self.table, spacing=0))

    def set_text_size(self, points: int) -> None:
        font = self.table.font()
        font.setPointSize(max(points - 2, 8))
        self.table.setFont(font)
        self._fit_rows()

    def show_transcript(self, transcript: Transcript) -> None:
        self._transcript, settings = transcript, load_settings()

        def work() -> list[Cue]:
            shown = without_fillers(transcript) if settings.remove_fillers else transcript
            return make_cues(shown, settings.cues) if self._transcript is transcript else []

        def done(cues: list[Cue]) -> None:
            if self._transcript is transcript:
                self._show(cues, settings.cues)

        self.summary.setText("Working…")
        self.background.run(
            work, done, lambda error: self.summary.setText(as_sentence(explain(error)))
        )

    def follow(self, seconds: float) -> None:
        row_number = (
            bisect_right(self.model.cues, round(1000 * seconds), key=lambda cue: cue.start_ms) - 1
        )
        if row_number >= 0 and row_number != self.table.currentIndex().row():
            self.table.selectRow(row_number)
            self.table.scrollTo(
                self.model.index(row_number, _TEXT), QTableView.ScrollHint.PositionAtCenter
            )

    def edit_rules(self) -> None:
        dialog = RulesDialog(self, load_settings().cues)
        if dialog.exec():
            remember(cues=dialog.rules)
            if self._transcript:
                self.show_transcript(self._transcript)
        dialog.deleteLater()

    def _flagged(self) -> list[int]:
        return [
            number for number, cue in enumerate(self.model.cues) if faults(cue, self.model.rules)
        ]

    def _show(self, cues: list[Cue], rules: CueRules) -> None:
        scrolled = self.table.verticalScrollBar().value()
        self.model.beginResetModel()
        self.model.cues, self.model.rules = cues, rules
        self.model.endResetModel()
        self._fit_rows()
        self.table.verticalScrollBar().setValue(scrolled)
        flagged = len(self._flagged())
        self.summary.setText(f"{counted(len(cues), 'subtitle')}, {flagged or 'none'} flagged")
        self.next_button.setEnabled(flagged > 0)

    def _fit_rows(self) -> None:
        metrics = self.table.fontMetrics()
        self.table.verticalHeader().setDefaultSectionSize(
            metrics.lineSpacing() * max(self.model.rules.lines, 2) + 16
        )
        self.table.setColumnWidth(_TIME, metrics.horizontalAdvance("  0:00:00    "))
        self.table.setColumnWidth(_FAULTS, metrics.horizontalAdvance("▲ too fast to read   "))

    def _go_to_flagged(self) -> None:
        if flagged := self._flagged():
            after = bisect_right(flagged, self.table.currentIndex().row())
            self._seek(self.model.index(flagged[after % len(flagged)], _TEXT))

    def _seek(self, index: QModelIndex) -> None:
        self.seek_wanted.emit(self.model.cues[index.row()].start_ms / 1000)
