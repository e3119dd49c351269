"""The questions that the session asks, as dialogs."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

import resources
from core.base.file_markers import SUBTITLED
from core.base.file_types import EXPORT_FORMATS, VIDEO_FORMATS, extension
from core.base.files import safe_name
from core.session.talk import Talk
from gui.widgets import ask

# A document holds the removed words, so no export becomes one by the ending of its name.
_DOCUMENT_FORMATS = ("pausemark", "json")
_PUBLIC_FORMATS = tuple(name for name in EXPORT_FORMATS if name not in _DOCUMENT_FORMATS)


def home_of(talk: Talk) -> Path:
    folder = (talk.document.path or talk.source.path).absolute().parent
    return Path.home() if folder == resources.FOLDER else folder


def _name_for(talk: Talk, format_name: str) -> str:
    name = talk.source.path.stem if format_name == "pausemark" and talk.course else talk.title
    return safe_name(name) + (SUBTITLED if format_name in VIDEO_FORMATS else "")


class Prompts:
    def __init__(self, window: QWidget) -> None:
        self._window = window

    def ask(self, question: str, *answers: str) -> str | None:
        return ask(self._window, question, *answers)

    def ask_where_to_save(self, talk: Talk) -> Path | None:
        return self.ask_path(talk, "Save", "pausemark")

    def ask_path(self, talk: Talk, title: str, format_name: str) -> Path | None:
        # The question about overwriting is ours, because the extension may be added afterwards.
        name, _ = QFileDialog.getSaveFileName(
            self._window,
            title,
            str(home_of(talk) / f"{_name_for(talk, format_name)}.{format_name}"),
            f"{EXPORT_FORMATS[format_name]} (*.{format_name})",
            options=QFileDialog.Option.DontConfirmOverwrite,
        )
        if not name:
            return None
        document_endings = ("pausemark",) if talk.course else _DOCUMENT_FORMATS
        endings = document_endings if format_name == "pausemark" else _PUBLIC_FORMATS
        path = Path(name if extension(Path(name)) in endings else f"{name}.{format_name}")
        if path.exists() and not self.ask(f"“{path.name}” already exists. Replace it?", "Replace"):
            return None
        return path
