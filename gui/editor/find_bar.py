"""Find and replace."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QLineEdit

from core import editing
from core.formats.encodings import visible
from gui.editor.editing import Editing
from gui.widgets import button, counted, label, row


def _field(name: str) -> QLineEdit:
    field = QLineEdit(placeholderText=name)
    field.setAccessibleName(name)
    field.setAcceptDrops(False)
    return field


class FindBar(QFrame):
    def __init__(self, edits: Editing) -> None:
        super().__init__()
        self.setObjectName("top")
        self._edits, self._view = edits, edits.view
        self.wanted, self.replacement = _field("Find words"), _field("Replace with")
        self.found = label(role="quiet")
        self.wanted.textChanged.connect(lambda: self.find_next(skip_current=False))
        self.wanted.returnPressed.connect(self.find_next)
        self.replacement.returnPressed.connect(self.replace_one)
        self.replace_button = button("Replace", self.replace_one)
        self.replace_all_button = button("Replace All", self.replace_all)
        self.setLayout(
            row(
                self.wanted,
                self.found,
                button("Next", self.find_next),
                8,
                self.replacement,
                self.replace_button,
                self.replace_all_button,
                button("Done", self._close),
                margin=8,
                spacing=6,
            )
        )
        self.hide()

    def open(self) -> None:
        self.show()
        self.wanted.setFocus()
        self.wanted.selectAll()

    def _matches(self) -> list[range]:
        return editing.find(self._view.transcript, self.wanted.text())

    def find_next(self, skip_current: bool = True) -> None:
        matches, start = self._matches(), self._view.selection.start + skip_current
        number = next((n for n, match in enumerate(matches) if match.start >= start), 0)
        self.found.setText(
            f"{number + 1} of {len(matches)}" if matches else "None" * bool(self.wanted.text())
        )
        if matches:
            self._view.select(matches[number][-1], matches[number].start)

    def replace_one(self) -> None:
        is_on_match = self._view.selection in self._matches()
        if is_on_match:
            self._replace([self._view.selection])
        self.find_next(skip_current=is_on_match)

    def replace_all(self) -> None:
        matches = self._matches()
        self._replace(matches)
        self.found.setText(f"Replaced in {counted(len(matches), 'place')}")

    def _replace(self, matches: list[range]) -> None:
        self._edits.apply(
            editing.replace_all(self._view.transcript, matches, visible(self.replacement.text()))
        )

    def _close(self) -> None:
        self.hide()
        self._view.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._close()
        else:
            super().keyPressEvent(event)
