"""The questions that the session asks, as dialogs."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from core.base.file_types import EXPORT_FORMATS, extension
from core.base.files import make_safe_name
from core.session.talk import Talk
from core.transcript.document import SUFFIX
from gui.widgets import ask


class Prompts:
    """Puts the session's questions to the user, in modal dialogs over the window."""

    def __init__(self, window: QWidget) -> None:
        self._window = window

    def ask(self, question: str, *answers: str) -> str | None:
        """Return the answer that is chosen, or None for Cancel."""
        return ask(self._window, question, *answers)

    def ask_where_to_save(self, talk: Talk) -> Path | None:
        """Return the path for the talk's document, or None for Cancel."""
        # In a course, a document is named like its recording.
        stem = make_safe_name(talk.source.path.stem if talk.course else talk.title)
        # The question about overwriting is ours, because the extension may be added afterwards.
        name, _ = QFileDialog.getSaveFileName(
            self._window,
            "Save As",
            str(talk.folder / f"{stem}{SUFFIX}"),
            f"{EXPORT_FORMATS['pausemark']} (*{SUFFIX})",
            options=QFileDialog.Option.DontConfirmOverwrite,
        )
        if not name:
            return None
        path = Path(name)
        if extension(path) not in (("pausemark",) if talk.course else ("pausemark", "json")):
            path = Path(f"{name}{SUFFIX}")
        if path.exists() and not self.ask(f"“{path.name}” already exists. Replace it?", "Replace"):
            return None
        return path
