"""Publishing a course from the window: the dialogs in their order, and then the outcome."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from core.base.errors import explain_error
from core.course.site.build import Report
from core.course.site.plan import SitePlan, size_text
from core.course.store import open_course
from core.session.publication import Publication
from core.session.session import Session
from core.transcript.prose import format_count
from gui.banner import Actions, Banner
from gui.dialogs.cuts import ask_about_deleted_speech
from gui.dialogs.publish import PublishDialog
from gui.dialogs.report import show_report
from gui.dialogs.transfer import run_in_steps

_BANNER_TOPIC = "published"
_STOPPED = (
    "Publishing was stopped. Removals are made first, so a talk with a new cut may be off the "
    "site until you publish again"
)


def publish_course(window: QWidget, session: Session, folder: Path, banner: Banner) -> None:
    """Show the plan for the course in this folder and, if the user agrees, carry it out."""
    banner.withdraw(_BANNER_TOPIC)
    try:
        _plan_and_publish(window, session, folder, banner)
    except Exception as error:
        banner.show_error(explain_error(error), topic=_BANNER_TOPIC)


def _plan_and_publish(window: QWidget, session: Session, folder: Path, banner: Banner) -> None:
    comparison = run_in_steps(
        window, "Looking through the course", lambda progress: open_course(folder)
    )
    if not comparison:
        return
    publication = Publication(session, comparison)
    plan = _ask_for_plan(window, publication)
    if not plan:
        return
    cuts = ask_about_deleted_speech(window, publication.find_audible_deletions(plan))
    if cuts is None:
        return
    session.cut_suggested(cuts)
    write_site = publication.prepare(plan)
    if not write_site:
        message = "Nothing was published, since not everything is saved"
        banner.show_error(message, topic=_BANNER_TOPIC)
        return
    try:
        report = run_in_steps(window, f"Publishing “{plan.title}”", write_site)
    finally:
        publication.finish()
    if report:
        _show_outcome(window, banner, plan, report)
    else:
        banner.show_message(_STOPPED, topic=_BANNER_TOPIC)


def _ask_for_plan(window: QWidget, publication: Publication) -> SitePlan | None:
    """Return the plan that the user accepts, or None for Cancel."""
    dialog = PublishDialog(window, publication)
    plan = dialog.plan if dialog.exec() else None
    dialog.deleteLater()
    return plan


def _show_outcome(window: QWidget, banner: Banner, plan: SitePlan, report: Report) -> None:
    request = plan.request
    summary = f"Published {format_count(report.published, 'talk')} to {request.site}"
    if report.is_packed and request.zip_file:
        summary += f", and packed {request.zip_file.name} ({size_text(report.size)})"
    details = [f"Left out: {cause}" for cause in report.left_out]
    details += _list_new_cautions(plan, report)
    if details:
        show_report(window, summary, details)
    actions = _list_actions(plan, report)
    if report.left_out or not report.size:
        banner.show_message(
            f"{summary}, and left out {len(report.left_out)}", actions, _BANNER_TOPIC
        )
    else:
        banner.show_briefly(summary, actions)


def _list_new_cautions(plan: SitePlan, report: Report) -> list[str]:
    """Return the report's cautions, but for those that the plan showed beside a file."""
    notes = [file.note for talk in plan.talks for file in talk.files if file.note]
    return [caution for caution in report.cautions if not any(note in caution for note in notes)]


def _list_actions(plan: SitePlan, report: Report) -> Actions:
    """Return the buttons that lead to what was written."""
    request = plan.request
    actions = {}
    if report.size:
        actions["Open the Site"] = partial(_open_on_desktop, request.site / "index.html")
    if report.is_packed and request.zip_file:
        actions["Show the Zip"] = partial(_open_on_desktop, request.zip_file.parent)
    return actions


def _open_on_desktop(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
