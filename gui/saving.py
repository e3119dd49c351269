"""Saving and exporting, with the questions that go with them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

import resources
from audio.errors import AudioError
from core.errors import InputError, explain
from core.files import fingerprint, numbered, unused_name
from core.formats.kinds import EXPORT_FORMATS, VIDEO_FORMATS, extension
from core.formats.writers import ExportOptions, export
from core.publishing.page import missing_recording
from gui.dialogs.export import ExportDialog
from gui.dialogs.transfer import run_with_progress
from gui.preferences import remember_recent
from gui.talk import Talk
from gui.widgets import ask, counted


def _home_of(talk: Talk) -> Path:
    folder = (talk.saved_as or talk.source).absolute().parent
    return Path.home() if folder == resources.FOLDER else folder


def _name_for(talk: Talk, format_name: str) -> str:
    return talk.title + " (subtitled)" * (format_name in VIDEO_FORMATS)


class Saver(QObject):
    done = Signal(str)
    problem = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window

    def save(self, talk: Talk, choose_name: bool = False) -> bool:
        if choose_name or not talk.saved_as:
            path = self._ask_path(talk, "Save", "pausemark")
        else:
            path = self._unless_changed(talk, talk.saved_as)
        if not (path and self._write(talk, path, "pausemark", ExportOptions())):
            return False
        talk.mark_saved(path, fingerprint(path))
        remember_recent(path)
        self.done.emit(f"Saved {path}")
        return True

    def _unless_changed(self, talk: Talk, path: Path) -> Path | None:
        if fingerprint(path) in (talk.saved_print, None):
            return path
        beside = unused_name(path)
        question = (
            f"“{path.name}” was changed elsewhere since you opened it. "
            f"To keep both, yours is saved as “{beside.name}”."
        )
        answer = ask(self._window, question, "Keep Both", "Replace the Other")
        return beside if answer == "Keep Both" else path if answer else None

    def export(self, talk: Talk) -> None:
        if not (choice := self._ask_format([talk])):
            return
        name, options = choice
        if not (path := self._ask_path(talk, "Export", name)):
            return
        name = extension(path)  # a name typed with another format's ending means that format
        if self._write(talk, path, name, options):
            advice = missing_recording(talk.transcript, path) if name == "html" else ""
            if talk.is_partial:
                advice = "the recording was not heard to its end yet, so export again later"
            (self.problem if advice else self.done).emit(
                f"Exported {path}" + f"; {advice}" * bool(advice)
            )

    def export_all(self, talks: Sequence[Talk]) -> None:
        if not (choice := self._ask_format(talks)):
            return
        name, options = choice
        folder = QFileDialog.getExistingDirectory(
            self._window, "Export All", str(_home_of(talks[0]))
        )
        if not folder:
            return
        taken: set[str] = set()
        paths = {
            talk: Path(folder, f"{numbered(_name_for(talk, name), taken)}.{name}") for talk in talks
        }
        if existing := [path.name for path in paths.values() if path.exists()]:
            question = (
                f"This folder already has {counted(len(existing), 'file')} to be "
                f"written, such as “{existing[0]}”."
            )
            answer = ask(self._window, question, "Skip Those", "Replace")
            paths = {
                t: p for t, p in paths.items() if answer == "Replace" or (answer and not p.exists())
            }
        failures, written = list[str](), 0
        for talk, path in paths.items():
            try:
                if not self._export(talk, path, name, options):
                    break
                written += 1
            except (InputError, AudioError) as error:
                failures.append(explain(error, path))
        summary = f"Exported {counted(written, 'file')} to {folder}"
        if failures:
            self.problem.emit(f"{summary}, and {len(failures)} failed. The first: {failures[0]}")
        else:
            self.done.emit(summary)

    def _ask_format(self, talks: Sequence[Talk]) -> tuple[str, ExportOptions] | None:
        dialog = ExportDialog(self._window, talks)
        dialog.exec()
        dialog.deleteLater()
        return dialog.chosen() if dialog.result() else None

    def _ask_path(self, talk: Talk, title: str, format_name: str) -> Path | None:
        # The question about overwriting is ours, because the extension may be added afterwards.
        name, _ = QFileDialog.getSaveFileName(
            self._window,
            title,
            str(_home_of(talk) / f"{_name_for(talk, format_name)}.{format_name}"),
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

    def _export(self, talk: Talk, path: Path, format_name: str, options: ExportOptions) -> bool:
        """False if it was cancelled."""
        task = partial(
            export,
            talk.document,
            path,
            format_name,
            replace(options, title=options.title or talk.title),
        )
        if format_name in VIDEO_FORMATS:
            return run_with_progress(self._window, f"Writing “{path.name}”", task)
        task()
        return True

    def _write(self, talk: Talk, path: Path, format_name: str, options: ExportOptions) -> bool:
        try:
            return self._export(talk, path, format_name, options)
        except (InputError, AudioError) as error:
            self.problem.emit(explain(error, path))
            return False
