"""The questions that the session asks, as dialogs."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

import resources
from core.files import safe_name
from core.formats.kinds import EXPORT_FORMATS, VIDEO_FORMATS, extension
from core.own_names import SUBTITLED
from core.session.talk import Talk
from gui.widgets import ask


def home_of(talk: Talk) -> Path:
    folder = (talk.saved_as or talk.source).absolute().parent
    return Path.home() if folder == resources.FOLDER else folder


def _name_for(talk: Talk, format_name: str) -> str:
    name = talk.source.stem if format_name == "pausemark" and talk.course else talk.title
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
        own = ("pausemark",) if talk.course else ("pausemark", "json")
        endings = EXPORT_FORMATS if title == "Export" else own
        path = Path(name if extension(Path(name)) in endings else f"{name}.{format_name}")
        if path.exists() and not self.ask(f"“{path.name}” already exists. Replace it?", "Replace"):
            return None
        return path
