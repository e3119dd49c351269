"""The commands of the Tools menu."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QInputDialog

from core.glossary import own_glossary
from core.recognition.journal import clear_unfinished
from core.settings import load_settings
from gui.dialogs.glossary import GlossaryDialog

if TYPE_CHECKING:
    from gui.window import MainWindow


class Tools:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window

    def show_models(self, adding: Path | None = None) -> None:
        from gui.dialogs.models import ModelsDialog  # it loads the network libraries

        before, dialog = load_settings(), ModelsDialog(self._window)
        if adding:
            dialog.add(adding)
        dialog.exec()
        dialog.deleteLater()
        self._window.welcome.refresh()
        after, talk = load_settings(), self._window.editor.edits.talk
        if (
            talk
            and talk.transcript.recording
            and (before.language, before.models) != (after.language, after.models)
        ):
            offer = {"Transcribe Again": self.transcribe_again}
            self._window.editor.banner.tell(
                "Your new choice applies to recordings from now on", offer
            )

    def edit_glossary(self) -> None:
        dialog = GlossaryDialog(self._window)
        if dialog.exec() and (talk := self._window.editor.edits.talk):
            talk.edit(own_glossary().apply(talk.transcript))
        dialog.deleteLater()

    def transcribe_again(self, track: int | None = None) -> None:
        """As a new talk, so that the edits to this one stay."""
        transcript = self._window.editor.text.transcript
        if transcript.recording:
            talk = self._window.opener.transcribe(
                transcript.recording, track=track or transcript.track
            )
            self._window.panel.select(talk)

    def choose_track(self) -> None:
        used = self._window.editor.text.transcript.track or 1
        track, accepted = QInputDialog.getInt(
            self._window, "Pausemark", "Which sound track?", used, 1, 99
        )
        if accepted:
            self.transcribe_again(track)

    def clear_unfinished(self) -> None:
        self._window.show_status(f"Freed {clear_unfinished() / 1e6:.1f} MB")
