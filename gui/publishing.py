"""Publishing a course from the window."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from core.base.errors import explain
from core.course.site.build import Report
from core.course.site.plan import Plan, size_text
from core.course.store import open_course
from core.session.publication import Publication
from core.session.session import Session
from core.transcript.prose import counted
from gui.banner import Banner
from gui.dialogs.cuts import ask_about_deleted_speech
from gui.dialogs.publish import PublishDialog
from gui.dialogs.report import show_report
from gui.dialogs.transfer import run_in_steps

_TOPIC = "published"
_STOPPED = (
    "Publishing was stopped. Removals are made first, so a talk with a new cut may be off the "
    "site until you publish again"
)


def _opener(path: Path) -> Callable[[], object]:
    return lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))


def _new_cautions(shown: Plan, report: Report) -> list[str]:
    """Return those that the dialog has not just shown beside a file."""
    notes = [file.note for talk in shown.talks for file in talk.files if file.note]
    return [caution for caution in report.cautions if not any(note in caution for note in notes)]


def _tell(window: QWidget, banner: Banner, shown: Plan, report: Report) -> None:
    request = shown.request
    actions = {"Open the Site": _opener(request.site / "index.html")} if report.size else {}
    summary = f"Published {counted(report.published, 'talk')} to {request.site}"
    if report.is_packed and request.zip_file:
        summary += f", and packed {request.zip_file.name} ({size_text(report.size)})"
        actions["Show the Zip"] = _opener(request.zip_file.parent)
    if lines := [
        *(f"Left out: {cause}" for cause in report.left_out),
        *_new_cautions(shown, report),
    ]:
        show_report(window, summary, lines)
    if report.left_out or not report.size:
        banner.tell(f"{summary}, and left out {len(report.left_out)}", actions, _TOPIC)
    else:
        banner.mention(summary, actions)


def publish_course(window: QWidget, session: Session, folder: Path, banner: Banner) -> None:
    banner.withdraw(_TOPIC)
    try:
        comparison = run_in_steps(
            window, "Looking through the course", lambda _: open_course(folder)
        )
        if not comparison:
            return
        publication = Publication(session, comparison)
        dialog = PublishDialog(window, publication)
        plan = dialog.plan if dialog.exec() else None
        dialog.deleteLater()
        if not plan:
            return
        if (taken := ask_about_deleted_speech(window, publication.audible(plan))) is None:
            return
        session.cut_suggested(taken)
        if not (task := publication.prepare(plan)):
            banner.complain("Nothing was published, since not everything is saved", topic=_TOPIC)
            return
        try:
            report = run_in_steps(window, f"Publishing “{plan.title}”", task)
        finally:
            publication.finish()
    except Exception as error:
        banner.complain(explain(error), topic=_TOPIC)
        return
    if report:
        _tell(window, banner, plan, report)
    else:
        banner.tell(_STOPPED, topic=_TOPIC)
