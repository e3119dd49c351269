"""The dialogs that suggest stretches to cut, each with a tick. Nothing is cut unasked."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QListWidgetItem, QWidget

from core.redaction.offers import Suggestion
from core.session.talk import Talk
from core.transcript.prose import format_time
from gui.widgets import make_column, make_dialog_buttons, make_label

SuggestedCuts = Mapping[Talk, Sequence[Suggestion]]

_SILENCES_HELP = (
    "No words were found in these stretches. Select one to listen to it. Your recording itself "
    "is never changed, and a cut can be restored."
)
_DELETED_SPEECH_HELP = (
    "You deleted words from the text here, but they can still be heard in the recording. "
    "Cut them from everything that you export or publish?"
)


class _Entry(NamedTuple):
    """What one line of the list stands for."""

    talk: Talk
    suggestion: Suggestion


class CutsDialog(QDialog):
    """Lists the suggested cuts of one or more talks, all ticked at first."""

    def __init__(self, parent: QWidget, title: str, help_text: str, offered: SuggestedCuts) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._entries = [
            _Entry(talk, suggestion)
            for talk, suggestions in offered.items()
            for suggestion in suggestions
        ]
        self.list = QListWidget()
        self.list.setAccessibleName(title)
        for talk, suggestion in self._entries:
            talk_name = f"{talk.title}: " if len(offered) > 1 else ""
            duration = format_time(suggestion.end - suggestion.start)
            item = QListWidgetItem(f"{talk_name}{suggestion.title}  ({duration})", self.list)
            item.setCheckState(Qt.CheckState.Checked)
        self.buttons = make_dialog_buttons(self, "Cut What Is Ticked")
        self.setLayout(
            make_column(make_label(help_text, wrap=True), self.list, self.buttons, margin=20)
        )
        self.resize(520, 300)

    @property
    def selected_suggestion(self) -> Suggestion:
        """The suggestion on the list's current line."""
        return self._entries[self.list.currentRow()].suggestion

    def accept_none(self) -> None:
        """Close the dialog with nothing ticked, which unlike Cancel lets the caller go on."""
        for index in range(self.list.count()):
            self.list.item(index).setCheckState(Qt.CheckState.Unchecked)
        self.accept()

    def ask(self) -> SuggestedCuts | None:
        """Show the dialog, and return the cuts that were ticked, or None for Cancel."""
        is_accepted = self.exec()
        self.deleteLater()
        if not is_accepted:
            return None
        ticked: dict[Talk, list[Suggestion]] = {}
        for index, entry in enumerate(self._entries):
            if self.list.item(index).checkState() == Qt.CheckState.Checked:
                ticked.setdefault(entry.talk, []).append(entry.suggestion)
        return ticked


def ask_about_silences(
    parent: QWidget, offered: SuggestedCuts, play: Callable[[Suggestion], object]
) -> SuggestedCuts | None:
    """Return the silences to cut, or None for Cancel. Selecting one plays it."""
    dialog = CutsDialog(parent, "Cut Silences", _SILENCES_HELP, offered)
    dialog.list.itemSelectionChanged.connect(lambda: play(dialog.selected_suggestion))
    return dialog.ask()


def ask_about_deleted_speech(parent: QWidget, offered: SuggestedCuts) -> SuggestedCuts | None:
    """Return the deleted speech to cut, or None for Cancel. With none, nothing is asked."""
    offered = {talk: suggestions for talk, suggestions in offered.items() if suggestions}
    if not offered:
        return {}
    dialog = CutsDialog(parent, "Deleted Words Can Still Be Heard", _DELETED_SPEECH_HELP, offered)
    role = QDialogButtonBox.ButtonRole.ActionRole
    dialog.buttons.addButton("Leave Them Audible", role).clicked.connect(dialog.accept_none)
    return dialog.ask()
