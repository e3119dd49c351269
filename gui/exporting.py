"""Exporting, with the questions that go with it."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from audio.errors import AudioError
from core.base.errors import InputError, explain
from core.base.file_markers import SUBTITLED
from core.base.file_types import VIDEO_FORMATS, extension
from core.base.files import numbered, safe_name
from core.base.text_files import visible
from core.exporters.html.recording import playable_for
from core.exporters.warnings import warnings_after, warnings_before
from core.exporters.writers import ExportOptions, export
from core.redaction.offers import deleted_speech
from core.session.session import Session
from core.session.talk import Talk
from core.settings.store import get_settings, remember
from core.transcript.prose import counted
from gui.banner import Banner
from gui.dialogs.cuts import ask_about_deleted_speech
from gui.dialogs.export import ExportDialog
from gui.dialogs.report import show_report
from gui.dialogs.transfer import run_with_progress
from gui.prompts import Prompts, home_of
from gui.widgets import as_sentence, ask


class Exporter:
    def __init__(self, window: QWidget, session: Session, banner: Banner) -> None:
        self._window, self._session, self._banner = window, session, banner

    def export(self, talk: Talk) -> None:
        if not (choice := self._ask_formats([talk], is_for_all=False)):
            return
        (name,), options = choice
        talk.rename(" ".join(visible(options.title).split()) or talk.title)
        if not (path := Prompts(self._window).ask_path(talk, "Export", name)):
            return
        name = extension(path)  # a name typed with another format's ending means that format
        if self._may_export([talk]) and self._write(talk, path, name, options):
            warnings = warnings_after(talk.transcript, path, name, options.original_times)
            (self._banner.tell_of_talk if warnings else self._banner.mention)(
                "; ".join([f"Exported {path}", *warnings])
            )

    def export_all(self, talks: Sequence[Talk]) -> None:
        if not (choice := self._ask_formats(talks, is_for_all=True)):
            return
        last = get_settings().export_folder
        start = last if os.path.isdir(last) else str(home_of(talks[0]))
        if not (folder := QFileDialog.getExistingDirectory(self._window, "Export All", start)):
            return
        remember(export_folder=folder)
        taken: set[str] = set()
        stems = {talk: numbered(safe_name(talk.title), taken) for talk in talks}
        left_out = [f"{talk.title}: {cause}" for talk in talks if (cause := talk.why_not_ready)]
        wanted = {
            Path(folder, f"{stem}{SUBTITLED if name in VIDEO_FORMATS else ''}.{name}"): talk
            for talk, stem in stems.items()
            for name in choice[0]
            if not talk.why_not_ready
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
        if self._may_export(list(dict.fromkeys(wanted.values()))):
            self._export_each(wanted, choice[1], folder, left_out)

    def _may_export(self, talks: Sequence[Talk]) -> bool:
        """It asks about speech whose words were only deleted. False for Cancel."""
        audible = {talk: deleted_speech(talk.transcript) for talk in talks}
        taken = ask_about_deleted_speech(self._window, audible)
        self._session.cut_suggested(taken or {})
        return taken is not None

    def _export_each(
        self, wanted: dict[Path, Talk], options: ExportOptions, folder: str, left_out: list[str]
    ) -> None:
        written, warnings, goes_on = 0, list[str](), True
        for path, talk in wanted.items():
            try:
                if goes_on := goes_on and self._export(talk, path, extension(path), options):
                    written += 1
                    told = warnings_after(
                        talk.transcript, path, extension(path), options.original_times
                    )
                    warnings += (f"{path.name}: {warning}" for warning in told)
                else:
                    left_out.append(f"{path.name}: the export was cancelled")
            except (InputError, AudioError) as error:
                left_out.append(explain(error, path))
        summary = f"Exported {counted(written, 'file')} to {folder}"
        if lines := [*(f"Left out: {cause}" for cause in left_out), *warnings]:
            lacking = f", and left out {len(left_out)}" if left_out else ""
            details = {"Show All": lambda: show_report(self._window, "Export All", lines)}
            self._banner.tell(
                f"{summary}{lacking}. {lines[0]}", details if lines[1:] else None, "exported"
            )
        else:
            self._banner.mention(summary)

    def _ask_formats(
        self, talks: Sequence[Talk], is_for_all: bool
    ) -> tuple[list[str], ExportOptions] | None:
        dialog = ExportDialog(self._window, talks, is_for_all)
        dialog.exec()
        dialog.deleteLater()
        return dialog.chosen() if dialog.result() else None

    def _export(self, talk: Talk, path: Path, format_name: str, options: ExportOptions) -> bool:
        """False if it was cancelled."""
        task = partial(
            export,
            talk.document.snapshot(),
            path,
            format_name,
            replace(options, title=options.title or talk.title),
        )
        is_remade = bool(talk.transcript.edits) or options.burns_subtitles
        cautions = warnings_before(talk.transcript.recording, format_name, is_remade)
        if cautions and not ask(self._window, as_sentence("; ".join(cautions)), "Go On"):
            return False
        playable = playable_for(talk.transcript, path) if format_name == "html" else None
        is_slow = format_name in VIDEO_FORMATS or options.figures
        if is_slow or (playable and not playable.is_there):
            return run_with_progress(self._window, f"Writing “{path.name}”", task)
        task()
        return True

    def _write(self, talk: Talk, path: Path, format_name: str, options: ExportOptions) -> bool:
        try:
            return self._export(talk, path, format_name, options)
        except (InputError, AudioError) as error:
            self._banner.complain(explain(error, path), of_talk=True)
            return False
