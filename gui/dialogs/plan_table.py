"""The plan of a publication as a table, with a tick for each talk, file and agreement."""

import html
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
)

from core.course.site.plan import FilePlan, SitePlan, Step, TalkPlan, size_text
from core.session.redaction_list import summarise_counts
from core.slides.sharing import how_shared
from core.transcript.prose import format_count
from gui import theme
from gui.talk_card import Index

_RowKey = tuple[str, ...]  # the kind of row, and then what it is about

NAME, STEP, CUTS, SIZE, UNCHECKED, NOTE = range(6)  # the columns
_HEADERS = "Talk or file", "On the site", "Cuts", "Size", "Unchecked", "Note"
_NAME_WIDTH = 220
_CELL_PADDING = QSize(30, 12)  # as in the style sheet, with the style's own margins


def note_without_name(talk: TalkPlan) -> str:
    """Return the plan's note on a talk, without the file's name that it may open with."""
    return talk.note.removeprefix(f"{talk.lecture.name}: ")


def _set_texts(item: QTreeWidgetItem, texts: dict[int, str]) -> None:
    """Set cells by their column. Each has its text as its tip too, in case it is cut short."""
    for column, text in texts.items():
        item.setText(column, text)
        item.setToolTip(column, f"<qt>{html.escape(text)}" if text else "")


def _set_tick(item: QTreeWidgetItem, is_ticked: bool) -> None:
    item.setCheckState(NAME, Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)


def _set_colours(item: QTreeWidgetItem, step: Step, is_warning: bool) -> None:
    colours = theme.current_colours()
    step_colours = {
        Step.ADD: colours.accent,
        Step.CHANGE: colours.accent,
        Step.REMOVE: colours.doubt,
        Step.STAY: colours.doubt,
    }
    item.setForeground(STEP, QColor(step_colours.get(step, colours.quiet)))
    item.setForeground(NOTE, QColor(colours.doubt if is_warning else colours.quiet))


class _WrappingDelegate(QStyledItemDelegate):
    """Makes a row as tall as its note needs, which a tree does not do by itself."""

    def __init__(self, table: QTreeWidget) -> None:
        super().__init__(table)
        self._table = table

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        width = max(self._table.columnWidth(index.column()) - _CELL_PADDING.width(), 1)
        text = index.data() or " "
        box = option.fontMetrics.boundingRect(0, 0, width, 0, Qt.TextFlag.TextWordWrap, text)
        return box.size() + _CELL_PADDING


class PlanTable(QTreeWidget):
    """Shows each talk with its files, and reports the user's ticks.

    A row outlasts the plan that it came from, and is only hidden while a later plan lacks it, so
    that the keyboard stays where it is.
    """

    ticked = Signal(object, bool)  # (a talk's id, a file's name or None), and whether to publish
    agreed = Signal(str, bool)  # a talk's id, and whether it may put back what was removed

    def __init__(self) -> None:
        super().__init__()
        self._items: dict[_RowKey, QTreeWidgetItem] = {}
        self._tick_handlers: dict[_RowKey, Callable[[bool], None]] = {}
        self.setAccessibleName("What is published")
        self.setRootIsDecorated(False)
        self.setItemsExpandable(False)
        self.setWordWrap(True)
        self.setHeaderLabels(_HEADERS)
        for column in (STEP, CUTS, SIZE, UNCHECKED):
            self.header().setSectionResizeMode(column, QHeaderView.ResizeMode.ResizeToContents)
        self.setColumnWidth(NAME, _NAME_WIDTH)
        self.setItemDelegateForColumn(NOTE, _WrappingDelegate(self))
        self.header().sectionResized.connect(self.scheduleDelayedItemsLayout)
        self.itemChanged.connect(self._report_tick)

    def show_plan(self, plan: SitePlan) -> None:
        """Make the rows match the plan. The ticks that this sets are not reported."""
        with QSignalBlocker(self):
            self._tick_handlers = {}
            for talk in plan.talks:
                self._show_talk(talk, is_agreed=talk.lecture.id in plan.request.allows_restored)
            for key in self._items.keys() - self._tick_handlers.keys():
                self._items[key].setHidden(True)

    def _report_tick(self, item: QTreeWidgetItem) -> None:
        key = next(key for key, row_item in self._items.items() if row_item is item)
        self._tick_handlers[key](item.checkState(NAME) == Qt.CheckState.Checked)

    def _show_row(
        self, key: _RowKey, parent: QTreeWidgetItem, on_tick: Callable[[bool], None]
    ) -> QTreeWidgetItem:
        """Return the row with this key, which is made if it is new."""
        if key not in self._items:
            self._items[key] = QTreeWidgetItem(parent)
        self._items[key].setHidden(False)
        self._tick_handlers[key] = on_tick
        return self._items[key]

    def _show_talk(self, talk: TalkPlan, is_agreed: bool) -> None:
        lecture = talk.lecture
        on_tick = partial(self.ticked.emit, (lecture.id, None))
        item = self._show_row(
            ("talk", lecture.id or lecture.slug), self.invisibleRootItem(), on_tick
        )
        if lecture.id:  # a talk that only the site still has cannot be kept
            _set_tick(item, lecture.is_published)
        counts = talk.redactions
        texts = {
            NAME: talk.title,
            STEP: "Refused" if talk.is_refused else talk.step.value,
            CUTS: summarise_counts(counts.cuts, counts.mutes, counts.hidden),
            SIZE: size_text(talk.size),
            UNCHECKED: format_count(talk.unchecked, "place") if talk.unchecked else "",
            NOTE: "" if talk.is_refused else note_without_name(talk),
        }
        _set_texts(item, texts)
        _set_colours(item, talk.step, is_warning=talk.is_problem or talk.is_forced_offline)
        if talk.exposes:
            self._show_agreement(item, talk, is_agreed)
        for file_plan in talk.files:
            self._show_file(item, lecture.id, file_plan)
        item.setExpanded(True)

    def _show_agreement(self, parent: QTreeWidgetItem, talk: TalkPlan, is_agreed: bool) -> None:
        """Add the tick by which the user lets a talk put back online what was removed."""
        lecture_id = talk.lecture.id
        item = self._show_row(
            ("agreement", lecture_id), parent, partial(self.agreed.emit, lecture_id)
        )
        item.setFirstColumnSpanned(True)
        item.setForeground(NAME, QColor(theme.current_colours().cut))
        _set_tick(item, is_agreed)
        _set_texts(item, {NAME: f"I agree to put back online {talk.exposes}"})

    def _show_file(self, parent: QTreeWidgetItem, lecture_id: str, file_plan: FilePlan) -> None:
        file = file_plan.file
        on_tick = partial(self.ticked.emit, (lecture_id, file.name))
        item = self._show_row(("file", lecture_id, file.name), parent, on_tick)
        _set_tick(item, file.is_published)
        texts = {
            NAME: PurePosixPath(file.name).name,
            STEP: file_plan.step.value,
            SIZE: size_text(file.size),
            NOTE: file_plan.note or how_shared(Path(file.name)),
        }
        _set_texts(item, texts)
        _set_colours(item, file_plan.step, is_warning=bool(file_plan.note))
