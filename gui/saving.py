"""Saving and exporting, with the questions that go with them."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QFileDialog, QRadioButton, QWidget

import resources
from core.errors import InputError, explain
from core.files import numbered
from core.formats.kinds import EXPORT_FORMATS, extension
from core.formats.writers import ExportOptions, export
from core.settings import load_settings
from gui.preferences import remember, remember_recent
from gui.talk import Talk
from gui.widgets import ask, column, counted, dialog_buttons, label

_SUBTITLES, _PROSE = ("srt", "vtt"), ("docx", "md")


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, timed: bool) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        settings = load_settings()
        self.formats = {
            name: QRadioButton(title) for name, title in EXPORT_FORMATS.items() if name != "json"
        }
        self.timestamps = QCheckBox("A &time stamp before each paragraph")
        self.timestamps.setChecked(settings.timestamps)
        self.fillers = QCheckBox("&Leave out “um” and “uh”")
        self.fillers.setChecked(settings.remove_fillers)
        for name, choice in self.formats.items():
            choice.setEnabled(timed or name not in _SUBTITLES)
            choice.toggled.connect(
                lambda: self.timestamps.setEnabled(timed and self.format_name in _PROSE)
            )
        last = self.formats.get(settings.export_format)
        (last if last and last.isEnabled() else self.formats["txt"]).setChecked(True)
        self.setLayout(
            column(
                label("Export as", "heading"),
                *self.formats.values(),
                8,
                self.timestamps,
                self.fillers,
                8,
                dialog_buttons(self, "Export…"),
                margin=20,
            )
        )

    @property
    def format_name(self) -> str:
        return next((name for name, choice in self.formats.items() if choice.isChecked()), "txt")


def _home_of(talk: Talk) -> Path:
    folder = (talk.saved_as or talk.source).absolute().parent
    return Path.home() if folder == resources.FOLDER else folder


class Saver(QObject):
    done = Signal(str)
    problem = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window

    def save(self, talk: Talk, choose_name: bool = False) -> bool:
        path = (
            self._ask_path(talk, "Save", "pausemark")
            if choose_name or not talk.saved_as
            else talk.saved_as
        )
        if not (path and self._write(talk, path, "pausemark", ExportOptions())):
            return False
        talk.mark_saved(path)
        remember_recent(path)
        self.done.emit(f"Saved {path}")
        return True

    def export(self, talk: Talk) -> None:
        if not (choice := self._ask_format(talk.transcript.timed)):
            return
        name, options = choice
        if path := self._ask_path(talk, "Export", name):
            typed = extension(path)  # a name typed with another format's ending means that format
            if self._write(talk, path, typed if typed in EXPORT_FORMATS else name, options):
                self.done.emit(f"Exported {path}")

    def export_all(self, talks: Sequence[Talk]) -> None:
        if not (choice := self._ask_format(any(talk.transcript.timed for talk in talks))):
            return
        name, options = choice
        if not (
            folder := QFileDialog.getExistingDirectory(
                self._window, "Export All", str(_home_of(talks[0]))
            )
        ):
            return
        taken: set[str] = set()
        paths = {talk: Path(folder, f"{numbered(talk.title, taken)}.{name}") for talk in talks}
        if existing := [path.name for path in paths.values() if path.exists()]:
            question = (
                f"This folder already has {counted(len(existing), 'file')} to be "
                f"written, such as “{existing[0]}”."
            )
            answer = ask(self._window, question, "Skip Those", "Replace")
            paths = {
                t: p for t, p in paths.items() if answer == "Replace" or (answer and not p.exists())
            }
        written = sum(self._write(talk, path, name, options) for talk, path in paths.items())
        self.done.emit(f"Exported {counted(written, 'file')} to {folder}")

    def _ask_format(self, timed: bool) -> tuple[str, ExportOptions] | None:
        dialog = ExportDialog(self._window, timed)
        dialog.exec()
        dialog.deleteLater()
        if not dialog.result():
            return None
        timestamps, fillers = dialog.timestamps.isChecked(), dialog.fillers.isChecked()
        remember(export_format=dialog.format_name, timestamps=timestamps, remove_fillers=fillers)
        return dialog.format_name, ExportOptions(load_settings().cues, timestamps, fillers)

    def _ask_path(self, talk: Talk, title: str, format_name: str) -> Path | None:
        # The question about overwriting is ours, because the extension may be added afterwards.
        name, _ = QFileDialog.getSaveFileName(
            self._window,
            title,
            str(_home_of(talk) / f"{talk.title}.{format_name}"),
            f"{EXPORT_FORMATS[format_name]} (*.{format_name})",
            options=QFileDialog.Option.DontConfirmOverwrite,
        )
        if not name:
            return None
        endings = EXPORT_FORMATS if title == "Export" else ("pausemark", "json")
        path = Path(name if extension(Path(name)) in endings else f"{name}.{format_name}")
        if path.exists() and not ask(
            self._window, f"“{path.name}” already exists. Replace it?", "Replace"
        ):
            return None
        return path

    def _write(self, talk: Talk, path: Path, format_name: str, options: ExportOptions) -> bool:
        try:
            export(talk.transcript, path, format_name, options)
        except InputError as error:
            self.problem.emit(explain(error, path))
            return False
        return True
