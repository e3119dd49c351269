"""Publishing a course from the window: the dialogs in their order, and then the outcome."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from core.base.errors import explain_error
from core.course.site.build import Report
from core.course.site.plan import SitePlan, size_text
from core.session.publication import is_being_published
from core.session.session import Session
from core.transcript.prose import format_count
from gui.banner import Actions, Banner
from gui.dialogs.cuts import ask_about_deleted_speech
from gui.dialogs.publish import PublishDialog
from gui.dialogs.report import open_on_desktop, show_report
from gui.widgets import as_sentence

_BANNER_TOPIC = "published"
_STOPPED = (
    "Publishing was stopped. Removals are made first, so a talk with a new cut may be off the "
    "site until you publish again"
)


def publish_course(window: QWidget, session: Session, folder: Path, banner: Banner) -> None:
    """Show the plan for the course in this folder and, if the user agrees, start on it."""
    if is_being_published(session, folder):
        banner.show_briefly(
            "This course is being published. Wait for that, or cancel it in the list"
        )
        return
    banner.withdraw(_BANNER_TOPIC)
    dialog = PublishDialog(window, session, folder)
    plan = dialog.plan if dialog.exec() else None
    dialog.deleteLater()
    if not plan:
        return
    publication = dialog.publication
    cuts = ask_about_deleted_speech(window, publication.find_audible_deletions(plan))
    if cuts is None:
        return
    session.cut_suggested(cuts)
    publication.published.connect(partial(_show_outcome, window, banner, plan))
    publication.failed.connect(
        lambda error: banner.show_error(explain_error(error), topic=_BANNER_TOPIC)
    )
    publication.stopped.connect(partial(banner.show_message, _STOPPED, topic=_BANNER_TOPIC))
    if not publication.start(plan):
        message = "Nothing was published, since not everything is saved"
        banner.show_error(message, topic=_BANNER_TOPIC)


def _show_outcome(window: QWidget, banner: Banner, plan: SitePlan, report: Report) -> None:
    request = plan.request
    summary = f"Published {format_count(report.published, 'talk')} to {request.site}"
    if report.is_packed and request.zip_file:
        summary += f", and packed {request.zip_file.name} ({size_text(report.size)})"
    details = [f"Left out: {cause}" for cause in report.left_out]
    details += _list_new_cautions(plan, report)
    actions = dict(_list_actions(plan, report))
    if len(details) > 1:
        actions["Show All"] = partial(show_report, window, summary, details)
    if details:
        banner.show_message(f"{summary}. {as_sentence(details[0])}", actions, _BANNER_TOPIC)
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
        actions["Open the Site"] = partial(open_on_desktop, request.site / "index.html")
    if report.is_packed and request.zip_file:
        actions["Show the Zip"] = partial(open_on_desktop, request.zip_file.parent)
    return actions
