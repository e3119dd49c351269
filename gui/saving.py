"""Saving and exporting, with the questions that go with them."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

import resources
from audio.errors import AudioError
from core.course.course import document_path
from core.errors import InputError, explain
from core.files import fingerprint, numbered, safe_name, unused_name
from core.formats.encodings import visible
from core.formats.kinds import EXPORT_FORMATS, VIDEO_FORMATS, extension
from core.formats.warnings import warnings_after, warnings_before
from core.formats.writers import ExportOptions, export
from core.own_names import SUBTITLED
from core.publishing.page_recording import playable_for
from core.settings import load_settings
from gui.dialogs.export import ExportDialog
from gui.dialogs.transfer import run_with_progress
from gui.preferences import remember, remember_recent
from gui.talk import State, Talk
from gui.widgets import as_sentence, ask, counted


def _home_of(talk: Talk) -> Path:
    folder = (talk.saved_as or talk.source).absolute().parent
    return Path.home() if folder == resources.FOLDER else folder


def _name_for(talk: Talk, format_name: str) -> str:
    # A document keeps its recording's name, by which the two find each other.
    name = talk.source.stem if format_name == "pausemark" and talk.course else talk.title
    return safe_name(name) + SUBTITLED * (format_name in VIDEO_FORMATS)


def why_not_ready(talk: Talk) -> str:
    """Empty if it can be published."""
    if talk.is_working:
        return "it is still being transcribed" if talk.share_done else "it is waiting its turn"
    if talk.state == State.FAILED:
        return talk.message
    if talk.is_partial or not talk.is_editable:
        return "it was not heard to its end"
    return "" if talk.transcript.words else "there are no words in it"


class Saver(QObject):
    done = Signal(str)
    problem = Signal(str)
    reported = Signal(str, list)  # a summary, and its details

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window

    def save(self, talk: Talk, choose_name: bool = False) -> bool:
        if talk.lecture and not (choose_name or talk.saved_as):
            path: Path | None = document_path(replace(talk.lecture, document=None))
        elif choose_name or not talk.saved_as:
            path = self._ask_path(talk, "Save", "pausemark")
        else:
            path = self._unless_changed(talk, talk.saved_as)
        if not (path and self._write(talk, path, "pausemark", ExportOptions())):
            return False
        talk.mark_saved(path, fingerprint(path))
        remember_recent(path)
        self.done.emit(f"Saved {path}")
        return True

    def save_all(self, talks: Sequence[Talk]) -> None:
        unsaved = [talk for talk in talks if talk.is_unsaved]
        if unsaved and sum(map(self.save, unsaved)) == len(unsaved):
            self.done.emit(f"Saved {counted(len(unsaved), 'talk')}")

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
        if not (choice := self._ask_formats([talk], is_for_all=False)):
            return
        (name,), options = choice
        talk.rename(" ".join(visible(options.title).split()) or talk.title)
        if not (path := self._ask_path(talk, "Export", name)):
            return
        name = extension(path)  # a name typed with another format's ending means that format
        if self._write(talk, path, name, options):
            warnings = warnings_after(talk.transcript, path, name)
            (self.problem if warnings else self.done).emit(
                "; ".join([f"Exported {path}", *warnings])
            )

    def export_all(self, talks: Sequence[Talk]) -> None:
        if not (choice := self._ask_formats(talks, is_for_all=True)):
            return
        last = load_settings().export_folder
        start = last if os.path.isdir(last) else str(_home_of(talks[0]))
        if not (folder := QFileDialog.getExistingDirectory(self._window, "Export All", start)):
            return
        remember(export_folder=folder)
        taken: set[str] = set()
        stems = {talk: numbered(safe_name(talk.title), taken) for talk in talks}
        left_out = [f"{talk.title}: {cause}" for talk in talks if (cause := why_not_ready(talk))]
        wanted = {
            Path(folder, f"{stem}{SUBTITLED * (name in VIDEO_FORMATS)}.{name}"): talk
            for talk, stem in stems.items()
            for name in choice[0]
            if not why_not_ready(talk)
        }
        if existing := [path for path in wanted if path.exists()]:
            question = (
                f"This folder already has {counted(len(existing), 'file')} to be "
                f"written, such as “{existing[0].name}”."
            )
            if not (answer := ask(self._window, question, "Replace", "Skip Those")):
                return
            for path in existing if answer == "Skip Those" else ():
                left_out.append(f"{path.name}: it is there already, and was skipped")
                del wanted[path]
        self._export_each(wanted, choice[1], folder, left_out)

    def _export_each(
        self, wanted: dict[Path, Talk], options: ExportOptions, folder: str, left_out: list[str]
    ) -> None:
        written, warnings, goes_on = 0, list[str](), True
        for path, talk in wanted.items():
            try:
                if goes_on := goes_on and self._export(talk, path, extension(path), options):
                    written += 1
                    told = warnings_after(talk.transcript, path, extension(path))
                    warnings += (f"{path.name}: {warning}" for warning in told)
                else:
                    left_out.append(f"{path.name}: the export was cancelled")
            except (InputError, AudioError) as error:
                left_out.append(explain(error, path))
        summary = f"Exported {counted(written, 'file')} to {folder}"
        if lines := [*(f"Left out: {cause}" for cause in left_out), *warnings]:
            lacking = f", and left out {len(left_out)}" * bool(left_out)
            self.reported.emit(f"{summary}{lacking}. {lines[0]}", lines)
        else:
            self.done.emit(summary)

    def _ask_formats(
        self, talks: Sequence[Talk], is_for_all: bool
    ) -> tuple[list[str], ExportOptions] | None:
        dialog = ExportDialog(self._window, talks, is_for_all)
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
        cautions = warnings_before(talk.transcript.recording, format_name)
        if cautions and not ask(self._window, as_sentence("; ".join(cautions)), "Go On"):
            return False
        playable = playable_for(talk.transcript, path) if format_name == "html" else None
        if format_name in VIDEO_FORMATS or (playable and not playable.is_there):
            return run_with_progress(self._window, f"Writing “{path.name}”", task)
        task()
        return True

    def _write(self, talk: Talk, path: Path, format_name: str, options: ExportOptions) -> bool:
        try:
            return self._export(talk, path, format_name, options)
        except (InputError, AudioError) as error:
            self.problem.emit(explain(error, path))
            return False
