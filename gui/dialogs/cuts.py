"""Offering stretches to be cut, each with a tick. Nothing is cut unasked."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QListWidgetItem, QWidget

from core.redaction.offers import Suggestion
from core.session.talk import Talk
from core.transcript.prose import clock
from gui.widgets import column, dialog_buttons, label

Offered = Mapping[Talk, Sequence[Suggestion]]
_SILENCES = (
    "No words were found in these stretches. Select one to listen to it. Your recording itself "
    "is never changed, and a cut can be restored."
)
_DELETED = (
    "You deleted words from the text here, but they can still be heard in the recording. "
    "Cut them from everything that you export or publish?"
)


class CutsDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, text: str, offered: Offered) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.rows = [(talk, one) for talk, found in offered.items() for one in found]
        self.list = QListWidget()
        self.list.setAccessibleName(title)
        for talk, one in self.rows:
            name = f"{talk.title}: " if len(offered) > 1 else ""
            item = QListWidgetItem(f"{name}{one.title}  ({clock(one.end - one.start)})", self.list)
            item.setCheckState(Qt.CheckState.Checked)
        self.buttons = dialog_buttons(self, "Cut What Is Ticked")
        self.setLayout(column(label(text, wrap=True), self.list, self.buttons, margin=20))
        self.resize(520, 300)

    def tick_none(self) -> None:
        for number in range(self.list.count()):
            self.list.item(number).setCheckState(Qt.CheckState.Unchecked)

    def taken(self) -> Offered | None:
        """It shows the dialog. None for Cancel."""
        self.exec()
        self.deleteLater()
        taken: dict[Talk, list[Suggestion]] = {}
        for number, (talk, one) in enumerate(self.rows):
            if self.list.item(number).checkState() == Qt.CheckState.Checked:
                taken.setdefault(talk, []).append(one)
        return taken if self.result() else None


def ask_about_silences(
    parent: QWidget, offered: Offered, play: Callable[[Suggestion], object]
) -> Offered | None:
    dialog = CutsDialog(parent, "Cut Silences", _SILENCES, offered)
    dialog.list.itemSelectionChanged.connect(lambda: play(dialog.rows[dialog.list.currentRow()][1]))
    return dialog.taken()


def ask_about_deleted_speech(parent: QWidget, offered: Offered) -> Offered | None:
    if not (offered := {talk: found for talk, found in offered.items() if found}):
        return {}
    dialog = CutsDialog(parent, "Deleted Words Can Still Be Heard", _DELETED, offered)
    leave = dialog.buttons.addButton("Leave Them Audible", QDialogButtonBox.ButtonRole.ActionRole)
    leave.clicked.connect(dialog.tick_none)
    leave.clicked.connect(dialog.accept)
    return dialog.taken()
