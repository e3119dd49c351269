"""The one view of differences: a list of changed places, each of which plays and has a tick."""

from html import escape

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QFont
from PySide6.QtWidgets import (
    QDialog,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from core.session.changes.change_list import ChangeList, ChangeRow
from core.transcript.prose import format_count, format_time
from gui.widgets import STRETCH, make_button, make_column, make_dialog_buttons, make_label, make_row

_PLACE, _BEFORE, _OLD, _NEW, _AFTER = range(5)
# Of a column that is as wide as its texts:
_MAX_COLUMN_WIDTH = 260
_COLUMN_PADDING = 16
_BOLD_WIDENING = 1.15


class ChangesView(QWidget):
    """Shows a `ChangeList`. Selecting a row plays it, and unticking one rejects it."""

    ticks_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.changes: ChangeList | None = None
        self.list = QTreeWidget()
        self.list.setAccessibleName("Changed places")
        self.list.setRootIsDecorated(False)
        self.list.setUniformRowHeights(True)
        self.list.setAllColumnsShowFocus(True)
        self.list.setItemDelegateForColumn(_BEFORE, _KeepingTheEnd(self.list))
        self._help = make_label(wrap=True)
        self.count = make_label(role="quiet")
        self.play_button = make_button("Play", self._play_selected, icon="play")
        self._all_button = make_button("Untick All", self._toggle_all)
        tools = make_row(self.play_button, self._all_button, STRETCH, self.count)
        self.setLayout(make_column(self._help, self.list, tools))
        self.list.itemSelectionChanged.connect(self._play_selected)
        self.list.itemChanged.connect(self._take_tick)

    def show_changes(self, changes: ChangeList) -> None:
        self.stop_playing()
        self.changes = None  # so that filling the list neither plays nor rejects
        wording = changes.wording
        self._help.setText(wording.help)
        self.list.clear()
        self.list.setHeaderLabels(["Place", "", wording.old_heading, wording.new_heading, ""])
        names_talks = changes.names_talks
        items = [self._make_item(row, names_talks) for row in changes.rows]
        self.list.addTopLevelItems(items)
        self._fit_columns()
        self.changes = changes
        self.play_button.setEnabled(False)
        self._all_button.setEnabled(bool(items))
        self._show_count()

    def stop_playing(self) -> None:
        if self.changes:
            self.changes.stop_playing()

    def _make_item(self, row: ChangeRow, names_talk: bool) -> QTreeWidgetItem:
        place = format_time(row.times[0]) if row.times else f"Word {row.word_index + 1:,}"
        if names_talk:
            place = f"{row.talk.title}, {place}"
        texts = [place, row.words_before, row.old_text, row.new_text, row.words_after]
        item = QTreeWidgetItem(texts)
        item.setCheckState(_PLACE, Qt.CheckState.Checked)
        item.setTextAlignment(_BEFORE, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        for column in (_PLACE, _OLD, _NEW):  # these may be too long for their columns
            item.setToolTip(column, f"<qt>{escape(texts[column])}</qt>")
        self._show_verdict(item, is_rejected=False)
        return item

    def _show_verdict(self, item: QTreeWidgetItem, is_rejected: bool) -> None:
        """Strike out the text that is to go, and set the one that is to stay in bold."""
        for column, stays in ((_OLD, is_rejected), (_NEW, not is_rejected)):
            font = QFont(self.list.font())
            font.setBold(stays)
            font.setStrikeOut(not stays)
            item.setFont(column, font)

    def _fit_columns(self) -> None:
        header = self.list.header()
        for column in (_PLACE, _OLD, _NEW):
            self.list.resizeColumnToContents(column)
            width = round(header.sectionSize(column) * _BOLD_WIDENING) + _COLUMN_PADDING
            header.resizeSection(column, min(width, _MAX_COLUMN_WIDTH))
        for column in (_BEFORE, _AFTER):
            header.setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)

    def _play_selected(self) -> None:
        if self.changes and self.list.selectedItems():
            number = self.list.currentIndex().row()
            self.list.setCurrentItem(self.list.selectedItems()[0], _PLACE)  # Space ticks only there
            self.play_button.setEnabled(self.changes.can_play(number))
            self.changes.play(number)

    def _take_tick(self, item: QTreeWidgetItem, column: int) -> None:
        if not self.changes or column != _PLACE:
            return
        is_rejected = item.checkState(_PLACE) == Qt.CheckState.Unchecked
        self.changes.set_rejected(self.list.indexOfTopLevelItem(item), is_rejected)
        self._show_verdict(item, is_rejected)
        self._show_count()

    def _toggle_all(self) -> None:
        has_ticks = self.changes and self.changes.rejected_count < len(self.changes.rows)
        state = Qt.CheckState.Unchecked if has_ticks else Qt.CheckState.Checked
        for number in range(self.list.topLevelItemCount()):
            if item := self.list.topLevelItem(number):
                item.setCheckState(_PLACE, state)

    def _show_count(self) -> None:
        assert self.changes
        row_count = len(self.changes.rows)
        ticked_count = row_count - self.changes.rejected_count
        places = format_count(row_count, "place")
        self.count.setText(
            f"{ticked_count:,} of {places} ticked" if row_count else "No differences"
        )
        self._all_button.setText("Tick All" if row_count and not ticked_count else "Untick All")
        self.ticks_changed.emit()


class _KeepingTheEnd(QStyledItemDelegate):
    """Shortens the words before a change at their start, since the last ones matter most."""

    def initStyleOption(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().initStyleOption(option, index)
        option.textElideMode = Qt.TextElideMode.ElideLeft


class ChangesDialog(QDialog):
    """A list of changes by itself. Nothing is done with it unless the dialog is accepted."""

    def __init__(self, parent: QWidget, changes: ChangeList) -> None:
        super().__init__(parent)
        self.setWindowTitle(changes.wording.title)
        self.view = ChangesView()
        self.view.show_changes(changes)
        buttons = make_dialog_buttons(self, changes.wording.accept)
        self.setLayout(make_column(self.view, buttons, margin=20, spacing=12))
        self.finished.connect(self.view.stop_playing)
        self.resize(880, 480)


def ask_about_changes(parent: QWidget, changes: ChangeList) -> None:
    """Show a list of changes, and carry out what the user chooses."""
    dialog = ChangesDialog(parent, changes)
    if dialog.exec():
        changes.conclude()
    dialog.deleteLater()
