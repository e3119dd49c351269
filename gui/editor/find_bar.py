"""Find and replace."""

import re
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QFrame, QLineEdit

from core.transcript import Transcript
from core.writing.choices import pattern_for, replaced_everywhere
from core.writing.rewriting import rewrite
from gui.editor.page_map import characters, units
from gui.editor.text_view import TextView, plain
from gui.widgets import STRETCH, button, column, counted, label, row


def _field(name: str) -> QLineEdit:
    field = QLineEdit(placeholderText=name)
    field.setAccessibleName(name)
    field.setAcceptDrops(False)
    return field


class FindBar(QFrame):
    def __init__(self, view: TextView, apply: Callable[[Transcript], None]) -> None:
        super().__init__()
        self.setObjectName("top")
        self._view, self._apply = view, apply
        self.wanted, self.replacement = _field("Find"), _field("Replace with")
        self.found = label(role="quiet")
        self.case, self.whole = QCheckBox("Match case"), QCheckBox("Whole words")
        for changed in (self.wanted.textChanged, self.case.toggled, self.whole.toggled):
            changed.connect(lambda: self.find_next(skip_current=False))
        self.wanted.returnPressed.connect(self.find_next)
        self.replacement.returnPressed.connect(self.replace_one)
        fields = row(
            self.wanted,
            button("Next", self.find_next),
            8,
            self.replacement,
            button("Replace", self.replace_one),
            button("Replace All", self.replace_all),
            spacing=6,
        )
        options = row(self.case, self.whole, 8, self.found, STRETCH, button("Done", self._close))
        self.setLayout(column(fields, options, margin=8, spacing=4))
        self.hide()

    def open(self) -> None:
        selected = self._view.textCursor().selectedText()
        if selected.strip() and "\u2029" not in selected and len(selected) < 100:
            self.wanted.setText(selected)
        self.show()
        self.wanted.setFocus()
        self.wanted.selectAll()

    @property
    def _pattern(self) -> re.Pattern[str]:
        return pattern_for(self.wanted.text(), self.case.isChecked(), self.whole.isChecked())

    def _matches(self) -> list[tuple[int, int]]:
        page, pattern = self._view.map, self._pattern
        return [
            (
                start := page.positions[number] + units(match.string[: match.start()]),
                start + units(match[0]),
            )
            for number in range(len(page))
            for match in pattern.finditer(page.text(range(number, number + 1)))
        ]

    def find_next(self, skip_current: bool = True, forward: bool = True) -> None:
        matches, cursor = self._matches(), self._view.textCursor()
        start = cursor.selectionEnd() if skip_current and forward else cursor.selectionStart()
        number = (sum(match[0] < start for match in matches) - (not forward)) % max(len(matches), 1)
        self.found.setText(
            f"{number + 1} of {len(matches)}" if matches else "None" * bool(self.wanted.text())
        )
        if matches:
            self._view.select(*matches[number])

    def replace_one(self) -> None:
        cursor, page, new = self._view.textCursor(), self._view.map, plain(self.replacement.text())
        start, stop = cursor.selectionStart(), cursor.selectionEnd()
        if (start, stop) in self._matches():
            passage, origin = (
                page.passage(number := page.paragraph_at(start)),
                page.positions[number],
            )
            a, b = (characters(passage.text, at - origin) for at in (start, stop))
            text = passage.text[:a] + new + passage.text[b:]
            self._apply(
                rewrite(
                    page.transcript, passage.span, text, range(a, a + len(new)), keeps_case=False
                )
            )
            self._view.select(start + units(new), reveal=False)
        self.find_next(skip_current=False)

    def replace_all(self) -> None:
        edited, count = replaced_everywhere(
            self._view.transcript, self._pattern, plain(self.replacement.text())
        )
        self._apply(edited)
        self.found.setText(f"Replaced in {counted(count, 'place')}")

    def _close(self) -> None:
        self.hide()
        self._view.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._close()
        else:
            super().keyPressEvent(event)
