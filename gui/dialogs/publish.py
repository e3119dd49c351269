"""The dialog that shows what publishing will add, change and remove, before anything is done."""

import os
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, QSize, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QWidget,
)

from core.base.errors import explain_error
from core.base.files import make_safe_name
from core.base.text_files import clean_to_one_line
from core.course.comparing import Comparison
from core.course.record import QUALITIES
from core.course.site.claiming import OtherCourseError
from core.course.site.plan import SitePlan, Step, size_cautions, size_text
from core.course.store import open_course
from core.session.publication import Publication, Tick
from core.session.session import Session
from core.transcript.prose import format_count
from gui.background import make_background
from gui.dialogs.plan_table import PlanTable, note_without_name
from gui.widgets import (
    STRETCH,
    LayoutItem,
    as_sentence,
    make_button,
    make_column,
    make_dialog_buttons,
    make_frame,
    make_label,
    make_row,
)

_HELP = (
    "This writes the ticked talks into the folder as a web site. Nothing is "
    "uploaded. What is not ticked stays off the site, until you tick it again."
)
_REPLAN_AFTER_TYPING_MS = 300
_MAX_TITLE_LENGTH = 200
_DEFAULT_SITE_FOLDER = "site"  # inside the course's
_PREFERRED_SIZE = QSize(1100, 620)
_MAX_DOUBTS = 3
_MAX_WARNINGS = 3  # the table has them all


def _zip_beside(site: Path, title: str) -> Path:
    """Return where the zip goes. One under the name that it used to get is kept up to date."""
    name = make_safe_name(title or site.name)
    earlier_zip = site.parent / f"{name} (SCORM).zip"
    return earlier_zip if os.path.exists(earlier_zip) else site.parent / f"{name}.zip"


def _list_warnings(plan: SitePlan) -> list[str]:
    """Return a line for each talk that will not be on the site as the lecturer expects."""
    refused = [
        f"“{talk.title}” is refused: it would put back online {talk.exposes}. "
        "If you mean that, tick the line under it"
        for talk in plan.talks
        if talk.is_refused
    ]
    offline = [
        f"“{talk.title}” goes offline: {note_without_name(talk)}"
        for talk in plan.talks
        if talk.is_forced_offline
    ]
    stuck = [
        f"“{talk.title}” cannot be brought up to date: {note_without_name(talk)}"
        for talk in plan.talks
        if talk.is_problem and not (talk.is_refused or talk.is_forced_offline)
    ]
    lines = [*refused, *offline, *stuck]
    if len(lines) > _MAX_WARNINGS:
        more = format_count(len(lines) - _MAX_WARNINGS, "more talk")
        return [*lines[:_MAX_WARNINGS], f"See the notes on {more} above"]
    return lines


def _summarise(plan: SitePlan) -> list[str]:
    """Return the lines under the table: the changes, the size, the zip files and any cautions."""
    steps = [talk.step for talk in plan.talks]
    step_counts = [
        f"{steps.count(step)} {step.value.lower()}"
        for step in (Step.ADD, Step.CHANGE, Step.REMOVE)
        if step in steps
    ]
    changes = ", ".join(step_counts) or "no change"
    talks_online = format_count(sum(step.is_online for step in steps), "talk")
    lines = [
        f"The site will have {talks_online} ({changes}), and take about {size_text(plan.size)}"
    ]
    zip_file = plan.request.zip_file
    if zip_file:
        lines.append(f"The zip file {'replaces' if zip_file.exists() else 'goes to'} {zip_file}")
    for path in plan.outdated_zips:
        if path != zip_file:
            lines.append(f"{path.name} still holds what you removed, and will be deleted")
    return [*lines, *size_cautions(plan.sizes, bool(zip_file)), *plan.doubts[:_MAX_DOUBTS]]


class PublishDialog(QDialog):
    """Edits a publication's choices, and plans again in the background after every change.

    It can be accepted only while `plan` is that of the choices on the screen.
    """

    publication: Publication  # once the course's folder has been looked through

    def __init__(self, parent: QWidget, session: Session, folder: Path) -> None:
        super().__init__(parent)
        self.setWindowTitle("Publish the Course")
        self.plan: SitePlan | None = None
        self._session = session
        self._background = make_background(self)
        self._is_closed = False
        self._typing_timer = QTimer(self, interval=_REPLAN_AFTER_TYPING_MS, singleShot=True)

        self.title = QLineEdit(maxLength=_MAX_TITLE_LENGTH)
        self.site = QLineEdit()
        self.quality = QComboBox()
        for quality, quality_title in QUALITIES.items():
            self.quality.addItem(quality_title, quality)
        self.zip = QCheckBox("Also pack it as one &zip file, for Moodle or Canvas")
        self.slides = QCheckBox("Show each &slide with what was said on it")
        self.take_over = QCheckBox("&Replace that course’s site")
        self.talks = PlanTable()
        self.warning = make_label(role="warning", wrap=True)
        self.summary = make_label("Looking through the course…", wrap=True)
        self._form = make_frame("", self._build_form())
        self._buttons = make_dialog_buttons(self, "Publish")

        self._lay_out()
        self._form.setEnabled(False)
        self._set_plan(None)
        self._background.run(partial(open_course, folder), self._begin, self._show_failure)

    def _begin(self, comparison: Comparison) -> None:
        """Show the choices that the course has stored, and make the first plan."""
        self.publication = Publication(self._session, comparison)
        self.publication.planner.progress = self._cancel_planning_if_closed
        choices = self.publication.choices
        self.title.setText(choices.title)
        self.site.setText(str(choices.site))
        self.quality.setCurrentIndex(self.quality.findData(choices.quality))
        # A zip that is there already would otherwise go on holding the old words.
        self.zip.setChecked(os.path.exists(_zip_beside(choices.site, choices.title)))
        self.slides.setChecked(choices.shows_slides)
        self._form.setEnabled(True)
        self._connect_signals()
        self._replan()

    def accept(self) -> None:
        if self.plan:
            super().accept()

    def done(self, result: int) -> None:
        self._is_closed = True
        self._typing_timer.stop()
        self._background.close(finish=True)
        super().done(result)

    def _lay_out(self) -> None:
        layout = make_column(
            make_label(_HELP, "quiet", wrap=True),
            self._form,
            self.talks,
            self.warning,
            self.summary,
            self.take_over,
            self._buttons,
            margin=20,
            spacing=12,
        )
        self.setLayout(layout)
        self.warning.hide()
        self.take_over.hide()
        self.resize(self.screen().availableSize().boundedTo(_PREFERRED_SIZE))
        self.talks.setFocus()

    def _build_form(self) -> QFormLayout:
        form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)

        def add_field(name: str, field: QWidget, *beside: LayoutItem) -> None:
            name_label = make_label(name)
            form.addRow(name_label, make_row(field, *beside))
            name_label.setBuddy(field)
            field.setAccessibleName(name)

        add_field("Title", self.title)
        add_field("Folder", self.site, make_button("Choose…", self._choose_site))
        add_field("Recordings", self.quality, 16, self.zip, STRETCH)
        form.addRow("", self.slides)
        return form

    def _connect_signals(self) -> None:
        self._typing_timer.timeout.connect(self._replan)
        self.title.textChanged.connect(self._replan_after_typing)
        self.site.textChanged.connect(self._replan_after_typing)
        self.quality.currentIndexChanged.connect(lambda index: self._replan())
        for check_box in (self.zip, self.slides, self.take_over):
            check_box.toggled.connect(lambda is_checked: self._replan())
        self.talks.ticked.connect(self._set_published)
        self.talks.agreed.connect(self._set_agreed)

    def _choose_site(self) -> None:
        course_folder = str(self.publication.folder)
        folder = QFileDialog.getExistingDirectory(self, "A Folder for the Site", course_folder)
        if folder:
            self.site.setText(folder)

    def _set_published(self, tick: Tick, is_published: bool) -> None:
        self._replan(ticks={**self.publication.choices.ticks, tick: is_published})

    def _set_agreed(self, lecture_id: str, is_agreed: bool) -> None:
        """Note whether this talk may put back online what was removed from it."""
        agreed = self.publication.choices.agreed
        self._replan(agreed=agreed | {lecture_id} if is_agreed else agreed - {lecture_id})

    def _replan_after_typing(self) -> None:
        self._set_plan(None)
        self._typing_timer.start()

    def _replan(self, **changes: Any) -> None:
        """Take the choices from the fields, with these changes, and start to plan for them."""
        self._store_choices(changes)
        choices = self.publication.choices

        def is_still_wanted() -> bool:
            return self.publication.choices is choices and not self._typing_timer.isActive()

        def show_plan(plan: SitePlan) -> None:
            if is_still_wanted():
                self._show_plan(plan)

        def show_failure(error: BaseException) -> None:
            if is_still_wanted():
                self._show_failure(error)

        self._typing_timer.stop()
        self._set_plan(None)
        self.summary.setText("Working out what will change…")
        self._background.run(self.publication.prepare_planning(), show_plan, show_failure)

    def _store_choices(self, changes: dict[str, Any]) -> None:
        publication = self.publication
        typed_site = os.path.expanduser(self.site.text().strip() or _DEFAULT_SITE_FOLDER)
        site = Path(os.path.normpath(publication.folder / typed_site))
        title = clean_to_one_line(self.title.text())
        if site != publication.choices.site:  # what was agreed to for one site is void for another
            with QSignalBlocker(self.take_over):
                self.take_over.setChecked(False)
            self.take_over.hide()
            changes = {**changes, "agreed": frozenset()}
        publication.choices = replace(
            publication.choices,
            title=title,
            site=site,
            quality=self.quality.currentData(),
            zip_file=_zip_beside(site, title) if self.zip.isChecked() else None,
            shows_slides=self.slides.isChecked(),
            takes_over=self.take_over.isChecked(),
            **changes,
        )

    def _cancel_planning_if_closed(self, *progress: object) -> None:
        if self._is_closed:
            raise CancelledError

    def _set_plan(self, plan: SitePlan | None) -> None:
        """Keep the plan, and enable Publish only if there is one."""
        self.plan = plan
        for dialog_button in self._buttons.buttons():
            if dialog_button.property("primary"):
                dialog_button.setEnabled(plan is not None)

    def _show_plan(self, plan: SitePlan) -> None:
        self.talks.setEnabled(True)
        self.talks.show_plan(plan)
        self.summary.setText("\n".join(map(as_sentence, _summarise(plan))))
        warnings = _list_warnings(plan)
        self.warning.setText("\n".join(map(as_sentence, warnings)))
        self.warning.setVisible(bool(warnings))
        self._set_plan(plan)

    def _show_failure(self, error: BaseException) -> None:
        self.summary.setText(as_sentence(explain_error(error)))
        self.take_over.setVisible(isinstance(error, OtherCourseError))
        self.talks.setEnabled(False)
        self.warning.hide()
