"""What publishing will add, change and remove, with a tick for each talk and each shared file."""

import os
from concurrent.futures import CancelledError
from dataclasses import replace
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

from core.base.errors import explain
from core.base.files import safe_name
from core.base.text_files import one_line
from core.course.record import QUALITIES
from core.course.site.claiming import OtherCourseError
from core.course.site.plan import Plan, Step, size_cautions, size_text
from core.session.publication import Publication, Tick
from core.transcript.prose import counted
from gui.background import background_of
from gui.dialogs.plan_table import PlanTable, note_of
from gui.widgets import as_sentence, button, column, dialog_buttons, label, row

_HELP = (
    "This saves the ticked talks, and writes them into the folder as a web site. Nothing is "
    "uploaded. What is not ticked stays off the site, until you tick it again."
)
_AFTER_TYPING_MS = 300
_MAX_WARNINGS = 3  # the table has them all


def _zip_beside(site: Path, title: str) -> Path:
    """Return where the zip goes. One under the name that it used to get is kept up to date."""
    name = safe_name(title or site.name)
    earlier_zip = site.parent / f"{name} (SCORM).zip"
    return earlier_zip if os.path.exists(earlier_zip) else site.parent / f"{name}.zip"


def _warnings_of(plan: Plan) -> list[str]:
    """Return a line for each talk that will not be on the site as the lecturer expects."""
    refused = [
        f"“{talk.title}” is refused: it would put back online {talk.exposes}. "
        "If you mean that, tick the line under it"
        for talk in plan.talks
        if talk.is_refused
    ]
    offline = [
        f"“{talk.title}” goes offline: {note_of(talk)}"
        for talk in plan.talks
        if talk.is_forced_offline
    ]
    stuck = [
        f"“{talk.title}” cannot be brought up to date: {note_of(talk)}"
        for talk in plan.talks
        if talk.is_problem and not (talk.is_refused or talk.is_forced_offline)
    ]
    lines = [*refused, *offline, *stuck]
    if len(lines) > _MAX_WARNINGS:
        more = counted(len(lines) - _MAX_WARNINGS, "more talk")
        return [*lines[:_MAX_WARNINGS], f"See the notes on {more} above"]
    return lines


def _summary_of(plan: Plan) -> list[str]:
    steps = [talk.step for talk in plan.talks]
    counts = [
        f"{steps.count(step)} {step.value.lower()}"
        for step in (Step.ADD, Step.CHANGE, Step.REMOVE)
        if step in steps
    ]
    change = ", ".join(counts) or "no change"
    online = counted(sum(step.is_online for step in steps), "talk")
    lines = [f"The site will have {online} ({change}), and take about {size_text(plan.size)}"]
    if zip_file := plan.request.zip_file:
        lines.append(f"The zip file {'replaces' if zip_file.exists() else 'goes to'} {zip_file}")
    lines += (
        f"{path.name} still holds what you removed, and will be deleted"
        for path in plan.outdated_zips
        if path != zip_file
    )
    return [*lines, *size_cautions(plan.sizes, bool(zip_file)), *plan.doubts[:3]]


class PublishDialog(QDialog):
    def __init__(self, parent: QWidget, publication: Publication) -> None:
        super().__init__(parent)
        self.setWindowTitle("Publish the Course")
        self._publication, choices = publication, publication.choices
        self.plan: Plan | None = None  # that of the present choices, once it is known
        self._background, self._is_done = background_of(self), False
        self.title, self.site = (
            QLineEdit(choices.title, maxLength=200),
            QLineEdit(str(choices.site)),
        )
        self.quality = QComboBox()
        for name, title in QUALITIES.items():
            self.quality.addItem(title, name)
        self.quality.setCurrentIndex(self.quality.findData(choices.quality))
        self.zip = QCheckBox("Also pack it as one &zip file, for Moodle or Canvas")
        # One that is there would otherwise go on holding the old words.
        self.zip.setChecked(os.path.exists(_zip_beside(choices.site, choices.title)))
        self.slides = QCheckBox("Show each &slide beside what was said on it")
        self.slides.setChecked(choices.shows_slides)
        self.take_over = QCheckBox("&Replace that course’s site")
        self.talks = PlanTable()
        self.warning = label(role="warning", wrap=True)
        self.summary = label(wrap=True)
        self._buttons = dialog_buttons(self, "Publish")
        self._typing = QTimer(self, interval=_AFTER_TYPING_MS, singleShot=True)
        self._lay_out()
        self._typing.timeout.connect(self._replan)
        for field in (self.title, self.site):
            field.textChanged.connect(self._typed)
        for changed in (
            self.quality.currentIndexChanged,
            self.zip.toggled,
            self.slides.toggled,
            self.take_over.toggled,
        ):
            changed.connect(lambda _: self._replan())
        self.talks.ticked.connect(self._ticked)
        self.talks.agreed.connect(self._agreed)
        publication.planner.progress = self._check_is_wanted
        self._replan()

    def _lay_out(self) -> None:
        fields = QFormLayout()
        for name, field, line in (
            ("Title", self.title, row(self.title)),
            ("Folder", self.site, row(self.site, button("Choose…", self._choose_site))),
            ("Recordings", self.quality, row(self.quality, 16, self.zip, None)),
        ):
            field.setAccessibleName(name)
            fields.addRow(title := label(name), line)
            title.setBuddy(field)
        fields.addRow("", self.slides)
        self.setLayout(
            column(
                label(_HELP, "quiet", wrap=True),
                fields,
                self.talks,
                self.warning,
                self.summary,
                self.take_over,
                self._buttons,
                margin=20,
                spacing=12,
            )
        )
        self.warning.hide()
        self.take_over.hide()
        self.resize(self.screen().availableSize().boundedTo(QSize(1100, 620)))
        self.talks.setFocus()

    def _choose_site(self) -> None:
        start = str(self._publication.folder)
        if folder := QFileDialog.getExistingDirectory(self, "A Folder for the Site", start):
            self.site.setText(folder)

    def _typed(self) -> None:
        self._set_plan(None)
        self._typing.start()

    def _ticked(self, tick: Tick, is_ticked: bool) -> None:
        self._replan(ticks={**self._publication.choices.ticks, tick: is_ticked})

    def _agreed(self, lecture_id: str, is_agreed: bool) -> None:
        agreed = self._publication.choices.agreed
        self._replan(agreed=agreed | {lecture_id} if is_agreed else agreed - {lecture_id})

    def _check_is_wanted(self, *_: object) -> None:
        if self._is_done:
            raise CancelledError

    def _replan(self, **changes: Any) -> None:
        publication, folder = self._publication, self._publication.folder
        site = Path(
            os.path.normpath(folder / os.path.expanduser(self.site.text().strip() or "site"))
        )
        title = one_line(self.title.text())
        if site != publication.choices.site:  # leave to replace one site is none for another
            with QSignalBlocker(self.take_over):
                self.take_over.setChecked(False)
            self.take_over.hide()
            changes["agreed"] = frozenset()
        choices = publication.choices = replace(
            publication.choices,
            title=title,
            site=site,
            quality=self.quality.currentData(),
            zip_file=_zip_beside(site, title) if self.zip.isChecked() else None,
            shows_slides=self.slides.isChecked(),
            takes_over=self.take_over.isChecked(),
            **changes,
        )

        def is_latest() -> bool:
            return publication.choices is choices and not self._typing.isActive()

        self._typing.stop()
        self._set_plan(None)
        self.summary.setText("Working out what will change…")
        self._background.run(
            publication.planning(),
            lambda plan: self._show(plan) if is_latest() else None,
            lambda error: self._refuse(error) if is_latest() else None,
        )

    def _set_plan(self, plan: Plan | None) -> None:
        self.plan = plan
        for choice in self._buttons.buttons():
            choice.setEnabled(bool(plan) or not choice.property("primary"))

    def _refuse(self, error: BaseException) -> None:
        self.summary.setText(as_sentence(explain(error)))
        self.take_over.setVisible(isinstance(error, OtherCourseError))
        self.talks.setEnabled(False)
        self.warning.hide()

    def _show(self, plan: Plan) -> None:
        self.talks.setEnabled(True)
        self.talks.show_plan(plan)
        self.summary.setText("\n".join(map(as_sentence, _summary_of(plan))))
        self.warning.setText("\n".join(map(as_sentence, _warnings_of(plan))))
        self.warning.setVisible(bool(self.warning.text()))
        self._set_plan(plan)

    def accept(self) -> None:
        if self.plan:
            super().accept()

    def done(self, result: int) -> None:
        self._is_done = True
        self._typing.stop()
        self._background.close(finish=True)
        super().done(result)
