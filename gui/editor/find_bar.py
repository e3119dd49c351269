"""The bar for finding and replacing. It keeps its query from talk to talk."""

from typing import cast

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QFrame, QLineEdit, QWidget

from core.session.search import Query, Search
from gui.editor.text_view import plain
from gui.widgets import STRETCH, button, column, label, row

_STEPS = QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo
_LONGEST_TAKEN_OVER = 100  # characters of a selection


class _Field(QLineEdit):
    def __init__(self, name: str) -> None:
        super().__init__(placeholderText=name)
        self.setAccessibleName(name)
        self.setAcceptDrops(False)

    def event(self, event: QEvent) -> bool:
        """Undo is for what was done last: the typing here, or else the replacing in the text."""
        is_override = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride
        if (
            is_override
            and not self.isModified()
            and any(map(cast(QKeyEvent, event).matches, _STEPS))
        ):
            event.ignore()
            return False
        return super().event(event)


class FindBar(QFrame):
    def __init__(self, search: Search) -> None:
        super().__init__()
        self.setObjectName("top")
        self._search, self._is_open = search, False
        self._text: QWidget | None = None
        self.wanted, self.replacement = _Field("Find"), _Field("Replace with")
        self.found = label(role="quiet")
        self.case, self.whole = QCheckBox("Match case"), QCheckBox("Whole words")
        self.everywhere = QCheckBox("Whole course")
        for changed in (
            self.everywhere.toggled,
            self.wanted.textChanged,
            self.case.toggled,
            self.whole.toggled,
        ):
            changed.connect(lambda _: self._tell_query())
        self.wanted.returnPressed.connect(search.find_next)
        self.replacement.returnPressed.connect(self.replace_one)
        search.told.connect(self.found.setText)
        fields = row(
            self.wanted,
            button("Next", search.find_next),
            8,
            self.replacement,
            button("Replace", self.replace_one),
            button("Replace All", self.replace_all),
            spacing=6,
        )
        done = button("Done", self._close)
        options = row(self.case, self.whole, self.everywhere, 8, self.found, STRETCH, done)
        self.setLayout(column(fields, options, margin=8, spacing=4))
        self.hide()

    @property
    def has_keyboard(self) -> bool:
        return self.wanted.hasFocus() or self.replacement.hasFocus()

    def dock(
        self, layout: QBoxLayout, text: QWidget | None = None, is_in_course: bool = False
    ) -> None:
        """Above that text. With none, it waits out of sight."""
        self._text = text
        layout.insertWidget(0, self)
        self.found.clear()
        self.everywhere.setVisible(is_in_course)
        self.setVisible(self._is_open and text is not None)

    def open(self, selected: str) -> None:
        if selected.strip() and "\n" not in selected and len(selected) < _LONGEST_TAKEN_OVER:
            self.wanted.setText(selected)
        self._is_open = True
        self.show()
        self.wanted.setFocus()
        self.wanted.selectAll()

    def _tell_query(self) -> None:
        options = (box.isChecked() for box in (self.case, self.whole, self.everywhere))
        self._search.set_query(Query(self.wanted.text(), *options))

    def _replacement(self) -> str:
        for field in (self.wanted, self.replacement):
            field.setModified(False)
        return plain(self.replacement.text())

    def replace_one(self) -> None:
        self._search.replace_one(self._replacement())

    def replace_all(self) -> None:
        self._search.replace_all(self._replacement())

    def _close(self) -> None:
        self._is_open = False
        self.hide()
        if self._text:
            self._text.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._close()
        else:
            super().keyPressEvent(event)
