"""The questions that the session asks, as dialogs."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

import resources
from core.base.file_markers import SUBTITLED_ENDING
from core.base.file_types import EXPORT_FORMATS, VIDEO_FORMATS, extension
from core.base.files import make_safe_name
from core.session.talk import Talk
from gui.widgets import ask

# A document holds the removed words, so no export becomes one by the ending of its name.
_DOCUMENT_FORMATS = ("pausemark", "json")
_PUBLIC_FORMATS = tuple(name for name in EXPORT_FORMATS if name not in _DOCUMENT_FORMATS)


def default_folder_for(talk: Talk) -> Path:
    """Return the folder in which a file dialog for this talk starts."""
    folder = (talk.document.path or talk.source.path).absolute().parent
    is_sample = folder == resources.FOLDER
    return Path.home() if is_sample else folder


class Prompts:
    """Puts the session's questions to the user, in modal dialogs over the window."""

    def __init__(self, window: QWidget) -> None:
        self._window = window

    def ask(self, question: str, *answers: str) -> str | None:
        """Return the answer that is chosen, or None for Cancel."""
        return ask(self._window, question, *answers)

    def ask_where_to_save(self, talk: Talk) -> Path | None:
        """Return the path for the talk's document, or None for Cancel."""
        return self.ask_path(talk, "Save", "pausemark")

    def ask_path(self, talk: Talk, title: str, format_name: str) -> Path | None:
        """Return the path to write the talk to in this format, or None for Cancel."""
        # The question about overwriting is ours, because the extension may be added afterwards.
        name, _ = QFileDialog.getSaveFileName(
            self._window,
            title,
            str(default_folder_for(talk) / _suggest_file_name(talk, format_name)),
            f"{EXPORT_FORMATS[format_name]} (*.{format_name})",
            options=QFileDialog.Option.DontConfirmOverwrite,
        )
        if not name:
            return None
        path = Path(name)
        if extension(path) not in _accepted_extensions(talk, format_name):
            path = Path(f"{name}.{format_name}")
        if path.exists() and not self.ask(f"“{path.name}” already exists. Replace it?", "Replace"):
            return None
        return path


def _suggest_file_name(talk: Talk, format_name: str) -> str:
    """Name a file by the talk's title. In a course, a document is named like its recording."""
    is_course_document = format_name == "pausemark" and talk.course is not None
    stem = make_safe_name(talk.source.path.stem if is_course_document else talk.title)
    if format_name in VIDEO_FORMATS:
        stem += SUBTITLED_ENDING
    return f"{stem}.{format_name}"


def _accepted_extensions(talk: Talk, format_name: str) -> tuple[str, ...]:
    """Return the extensions that the user may type in place of the format's own."""
    if format_name != "pausemark":
        return _PUBLIC_FORMATS
    return ("pausemark",) if talk.course else _DOCUMENT_FORMATS
