"""The dialog in which a lecturer introduces a course, and dates, describes and groups its talks."""

import datetime

from PySide6.QtCore import QDate, QSignalBlocker
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDateEdit,
    QDialog,
    QFormLayout,
    QHeaderView,
    QPlainTextEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from core.base.errors import InputError
from core.session.course_details import CourseDetailsDraft
from gui.widgets import as_sentence, make_column, make_dialog_buttons, make_label, make_row

_HELP = "Students see all of this once you publish. Select several talks to put them in one group."
_DATE_FORMAT = "d MMM yyyy"
_TITLE_COLUMN = 0
_GROUP_COLUMN = 1
_DATE_COLUMN = 2


def _to_qdate(date: datetime.date) -> QDate:
    return QDate(date.year, date.month, date.day)


class CourseDetailsDialog(QDialog):
    """This shows a draft, passes each edit on to it, and saves it when it is accepted."""

    def __init__(self, parent: QWidget, draft: CourseDetailsDraft, selected_id: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Describe the Course")
        self._draft = draft
        self._ids = list(draft.titles)

        self.introduction = QPlainTextEdit(tabChangesFocus=True)
        self.introduction.setAccessibleName("Introduction")
        self.introduction.setPlaceholderText("What the course is about, and who teaches it")
        self.introduction.setPlainText(draft.introduction)
        self.introduction.setMaximumHeight(6 * self.fontMetrics().lineSpacing())
        self.talks = self._make_talk_list()
        self.group = QComboBox(editable=True)
        self.group.setAccessibleName("Group")
        self.group.setCompleter(None)  # type: ignore[arg-type]  # it would turn "Week 1" into 10
        self.has_date = QCheckBox("Given on")
        self.date = QDateEdit()
        self.date.setCalendarPopup(True)
        self.date.setDisplayFormat(_DATE_FORMAT)
        self.date.setAccessibleName("Date")
        self.description = QPlainTextEdit(tabChangesFocus=True)
        self.description.setAccessibleName("Description")
        self.problem = make_label(wrap=True)
        self._lay_out()

        self.introduction.textChanged.connect(self._edit_introduction)
        self.talks.itemSelectionChanged.connect(self._show_selection)
        self.group.editTextChanged.connect(self._edit_group)
        self.has_date.toggled.connect(self._edit_date)
        self.date.dateChanged.connect(self._edit_date)
        self.description.textChanged.connect(self._edit_description)
        self._show_list()
        if selected_id in self._ids:
            self.talks.setCurrentItem(self._items[self._ids.index(selected_id)])
        self._show_selection()

    def accept(self) -> None:
        try:
            is_saved = self._draft.save()
        except InputError as error:
            self.problem.setText(as_sentence(str(error)))
            return
        if is_saved:
            super().accept()
        else:
            self.problem.setText("The course’s record could not be saved.")

    def _make_talk_list(self) -> QTreeWidget:
        talks = QTreeWidget()
        talks.setRootIsDecorated(False)
        talks.setAccessibleName("Talks")
        talks.setHeaderLabels(["Talk", "Group", "Date"])
        talks.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        talks.header().setStretchLastSection(False)
        talks.header().setSectionResizeMode(_TITLE_COLUMN, QHeaderView.ResizeMode.Stretch)
        self._items = [QTreeWidgetItem(talks, [title]) for title in self._draft.titles.values()]
        return talks

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapAllRows)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow("&Group, such as Week 1", self.group)
        form.addRow(make_row(self.has_date, self.date, None))
        form.addRow("&Description", self.description)
        talks_and_form = make_row(self.talks, spacing=16)
        talks_and_form.setStretch(0, 3)
        talks_and_form.addLayout(form, 2)
        heading = make_label("Introduction")
        heading.setBuddy(self.introduction)
        self.setLayout(
            make_column(
                heading,
                self.introduction,
                make_label(_HELP, wrap=True),
                talks_and_form,
                self.problem,
                make_dialog_buttons(self, "Save"),
                margin=20,
            )
        )
        self.resize(800, 560)

    def _selected_ids(self) -> list[str]:
        rows = zip(self._ids, self._items, strict=True)
        return [lecture_id for lecture_id, item in rows if item.isSelected()]

    def _show_list(self) -> None:
        for item, talk in zip(self._items, self._draft.details.values(), strict=True):
            item.setText(_GROUP_COLUMN, talk.group)
            item.setText(
                _DATE_COLUMN, _to_qdate(talk.date).toString(_DATE_FORMAT) if talk.date else ""
            )

    def _show_selection(self) -> None:
        ids = self._selected_ids()
        groups = {self._draft.details[lecture_id].group for lecture_id in ids}
        talk = self._draft.details[ids[0]] if len(ids) == 1 else None
        with QSignalBlocker(self.group):
            self.group.clear()
            self.group.addItems(self._draft.groups)
            self.group.setEditText(groups.pop() if len(groups) == 1 else "")
        with QSignalBlocker(self.has_date), QSignalBlocker(self.date):
            self.has_date.setChecked(bool(talk and talk.date))
            if talk:
                self.date.setDate(_to_qdate(talk.date or self._draft.suggest_date(ids[0])))
        with QSignalBlocker(self.description):
            self.description.setPlainText(talk.description if talk else "")
        self.group.setEnabled(bool(ids))
        self.has_date.setEnabled(talk is not None)
        self.date.setEnabled(self.has_date.isChecked())
        self.description.setEnabled(talk is not None)

    def _edit_introduction(self) -> None:
        self._draft.set_introduction(self.introduction.toPlainText())

    def _edit_group(self, group: str) -> None:
        self._draft.set_group(self._selected_ids(), group)
        self._show_list()

    def _edit_date(self) -> None:
        shown = self.date.date()
        date = datetime.date(shown.year(), shown.month(), shown.day())
        for lecture_id in self._selected_ids():
            self._draft.set_date(lecture_id, date if self.has_date.isChecked() else None)
        self.date.setEnabled(self.has_date.isChecked())
        self._show_list()

    def _edit_description(self) -> None:
        for lecture_id in self._selected_ids():
            self._draft.set_description(lecture_id, self.description.toPlainText())
