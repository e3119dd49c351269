"""The bar for finding and replacing. It keeps its query from talk to talk."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QFrame, QLineEdit, QWidget

from core.session.search import Query, Search
from gui.editor.text_view import clean_text
from gui.widgets import STRETCH, make_button, make_column, make_label, make_row

_UNDO_AND_REDO = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
_MAX_QUERY_FROM_SELECTION = 100  # characters


class _SearchField(QLineEdit):
    """A field that leaves Undo and Redo to the transcript, unless it was just typed in."""

    def __init__(self, name: str) -> None:
        super().__init__(placeholderText=name)
        self.setAccessibleName(name)
        self.setAcceptDrops(False)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            is_undo_or_redo = any(event.matches(key) for key in _UNDO_AND_REDO)
            if is_undo_or_redo and not self.isModified():
                event.ignore()
                return False
        return super().event(event)


class FindBar(QFrame):
    """Sends its query to the search as it is typed. It outlives the page that it is docked in."""

    def __init__(self, search: Search) -> None:
        super().__init__()
        self.setObjectName("top")
        self._search = search
        self._is_open = False
        self._text_view: QWidget | None = None
        self.wanted = _SearchField("Find")
        self.replacement = _SearchField("Replace with")
        self.found = make_label(role="quiet")  # such as "1 of 2"
        self.match_case = QCheckBox("Match case")
        self.whole_words = QCheckBox("Whole words")
        self.whole_course = QCheckBox("Whole course")
        checkboxes = (self.match_case, self.whole_words, self.whole_course)
        for checkbox in checkboxes:
            checkbox.toggled.connect(lambda _: self._send_query())
        self.wanted.textChanged.connect(lambda _: self._send_query())
        self.wanted.returnPressed.connect(search.find_next)
        self.replacement.returnPressed.connect(self.replace_one)
        search.status_changed.connect(self.found.setText)
        fields = make_row(
            self.wanted,
            make_button("Next", search.find_next),
            8,
            self.replacement,
            make_button("Replace", self.replace_one),
            make_button("Replace All", self.replace_all),
            spacing=6,
        )
        done = make_button("Done", self._close)
        options = make_row(*checkboxes, 8, self.found, STRETCH, done)
        self.setLayout(make_column(fields, options, margin=8, spacing=4))
        self.hide()

    @property
    def has_keyboard(self) -> bool:
        return self.wanted.hasFocus() or self.replacement.hasFocus()

    def dock(
        self, layout: QBoxLayout, text: QWidget | None = None, is_in_course: bool = False
    ) -> None:
        """Move to the top of a layout, above a text. With no text, wait there out of sight."""
        self._text_view = text
        layout.insertWidget(0, self)
        self.found.clear()
        self.whole_course.setVisible(is_in_course)
        self.setVisible(self._is_open and text is not None)

    def open(self, selected: str) -> None:
        """Show the bar and take the keyboard. A short selected text becomes the query."""
        if selected.strip() and "\n" not in selected and len(selected) < _MAX_QUERY_FROM_SELECTION:
            self.wanted.setText(selected)
        self._is_open = True
        self.show()
        self.wanted.setFocus()
        self.wanted.selectAll()

    def _send_query(self) -> None:
        query = Query(
            self.wanted.text(),
            self.match_case.isChecked(),
            self.whole_words.isChecked(),
            self.whole_course.isChecked(),
        )
        self._search.set_query(query)

    def _take_replacement(self) -> str:
        """Return the replacement. From now on, Undo is for the replacing and not for the fields."""
        for field in (self.wanted, self.replacement):
            field.setModified(False)
        return clean_text(self.replacement.text())

    def replace_one(self) -> None:
        self._search.replace_one(self._take_replacement())

    def replace_all(self) -> None:
        self._search.replace_all(self._take_replacement())

    def _close(self) -> None:
        self._is_open = False
        self.hide()
        if self._text_view:
            self._text_view.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._close()
        else:
            super().keyPressEvent(event)
