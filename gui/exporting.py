"""The window's side of exporting: the dialogs for the session's questions, and its report."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from core.session.export_offer import ExportChoices, ExportOffer
from core.session.exports import ExportReport, Exports, SuggestedCuts
from core.session.session import Session
from core.session.talk import Talk
from core.transcript.prose import format_list
from gui.banner import Banner
from gui.dialogs.cuts import ask_about_deleted_speech
from gui.dialogs.export import MAX_NAMED_FILES, ExportDialog
from gui.dialogs.report import open_on_desktop, show_report
from gui.widgets import as_sentence, ask

_BANNER_TOPIC = "exported"


class Exporter:
    """Runs Export and Export All, and tells in the banner what came of them."""

    def __init__(self, window: QWidget, session: Session, banner: Banner) -> None:
        self._window = window
        self._banner = banner
        self._exports = Exports(session, _ExportDialogs(window))
        self._exports.ended.connect(self._show_outcome)

    def export(self, talk: Talk) -> None:
        self._exports.export_talk(talk)

    def export_all(self, talks: Sequence[Talk]) -> None:
        self._exports.export_all(talks)

    def _show_outcome(self, report: ExportReport) -> None:
        summary = _summarise(report)
        problems = [*(f"Left out: {cause}" for cause in report.left_out), *report.warnings]
        actions = {}
        if report.written:
            actions["Show the Folder"] = partial(open_on_desktop, report.folder)
        if len(problems) > 1 or len(report.written) > MAX_NAMED_FILES:
            details = [*problems, *(f"Written: {path.name}" for path in report.written)]
            actions["Show All"] = partial(show_report, self._window, summary, details)
        if not problems:
            self._banner.show_briefly(summary, actions)
            return
        if len(report.left_out) > 1:
            summary += f" ({len(report.left_out)} left out)"
        message = f"{summary}. {as_sentence(problems[0])}"
        self._banner.show_message(message, actions, _BANNER_TOPIC)


def _summarise(report: ExportReport) -> str:
    """Return the sentence that names the files that were written."""
    names = [path.name for path in report.written]
    if not names:
        return (
            "Cancelled, and nothing was exported" if report.is_cancelled else "Nothing was exported"
        )
    files = format_list(names) if len(names) <= MAX_NAMED_FILES else f"{len(names)} files"
    if report.is_cancelled:
        return f"Cancelled after exporting {files} to {report.folder}"
    return f"Exported {files} to {report.folder}"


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

    def ask_about_deleted_speech(self, audible: SuggestedCuts) -> SuggestedCuts | None:
        return ask_about_deleted_speech(self._window, audible)
