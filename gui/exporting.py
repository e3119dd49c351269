"""The window's side of exporting: the dialogs for the session's questions, and its report."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from core.session.background import ByteProgress
from core.session.export_offer import ExportChoices, ExportOffer
from core.session.exports import Exports, SuggestedCuts
from core.session.session import Session
from core.session.talk import Talk
from core.transcript.prose import format_count
from gui.banner import Banner
from gui.dialogs.cuts import ask_about_deleted_speech
from gui.dialogs.export import ExportDialog
from gui.dialogs.report import show_report
from gui.dialogs.transfer import run_with_progress
from gui.prompts import Prompts, default_folder_for
from gui.widgets import as_sentence, ask


class Exporter:
    """Runs Export and Export All, and tells in the banner what came of them."""

    def __init__(self, window: QWidget, session: Session, banner: Banner) -> None:
        self._window = window
        self._banner = banner
        self._exports = Exports(_ExportDialogs(window), session.cut_suggested)

    def export(self, talk: Talk) -> None:
        report = self._exports.export_talk(talk)
        if not report:
            return
        message = "; ".join([f"Exported {report.destination}", *report.warnings])
        if report.left_out:
            self._banner.show_error(report.left_out[0], of_talk=True)
        elif report.warnings:
            self._banner.warn_about_talk(message)
        else:
            self._banner.show_briefly(message)

    def export_all(self, talks: Sequence[Talk]) -> None:
        report = self._exports.export_all(talks)
        if not report:
            return
        summary = f"Exported {format_count(len(report.written), 'file')} to {report.destination}"
        details = [*(f"Left out: {cause}" for cause in report.left_out), *report.warnings]
        if not details:
            self._banner.show_briefly(summary)
            return
        if report.left_out:
            summary += f", and left out {len(report.left_out)}"
        show_details = partial(show_report, self._window, "Export All", details)
        self._banner.show_message(
            f"{summary}. {details[0]}",
            {"Show All": show_details} if len(details) > 1 else None,
            "exported",
        )


class _ExportDialogs:
    """Answers the questions of `core.session.exports.ExportPrompts` with dialogs."""

    def __init__(self, window: QWidget) -> None:
        self._window = window

    def ask(self, question: str, *answers: str) -> str | None:
        return ask(self._window, as_sentence(question), *answers)

    def ask_choices(self, offer: ExportOffer) -> ExportChoices | None:
        dialog = ExportDialog(self._window, offer)
        is_accepted = dialog.exec()
        dialog.deleteLater()
        return dialog.choices() if is_accepted else None

    def ask_path(self, talk: Talk, format_name: str) -> Path | None:
        return Prompts(self._window).ask_path(talk, "Export", format_name)

    def ask_folder(self, first_talk: Talk, last_folder: Path | None) -> Path | None:
        start_folder = last_folder or default_folder_for(first_talk)
        name = QFileDialog.getExistingDirectory(self._window, "Export All", str(start_folder))
        return Path(name) if name else None

    def ask_about_deleted_speech(self, audible: SuggestedCuts) -> SuggestedCuts | None:
        return ask_about_deleted_speech(self._window, audible)

    def run_with_progress(self, title: str, task: Callable[[ByteProgress], object]) -> bool:
        return run_with_progress(self._window, title, task)
