"""What publishing will add, change and remove, with a tick for each talk and each shared file."""

import html
import os
from concurrent.futures import CancelledError
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QTimer
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFileDialog,
    QFormLayout,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from core.course.record import QUALITIES
from core.errors import explain
from core.files import safe_name
from core.formats.encodings import one_line
from core.prose import counted
from core.session.publication import Publication, Tick
from core.site.claiming import OtherCourseError
from core.site.plan import FilePlan, Plan, Step, TalkPlan, size_cautions, size_text
from gui import theme
from gui.background import background_of
from gui.widgets import as_sentence, button, column, dialog_buttons, label, row

_HELP = (
    "This saves the ticked talks, and writes them into the folder as a web site. Nothing is "
    "uploaded. What is not ticked stays off the site, until you tick it again."
)
_HOW_SHARED = {
    ".pptx": "without notes, comments, hidden slides and author",
    ".pdf": "as it is",
    ".odp": "as it is, with any notes and hidden slides",
    ".docx": "as it is; it may be a private script",
}
_NAME, _STEP, _SIZE, _UNCHECKED, _NOTE = range(5)
_AFTER_TYPING_MS = 300


def _zip_beside(site: Path, title: str) -> Path:
    """Return where the zip goes. One under the name that it used to get is kept up to date."""
    name = safe_name(title or site.name)
    earlier_zip = site.parent / f"{name} (SCORM).zip"
    return earlier_zip if os.path.exists(earlier_zip) else site.parent / f"{name}.zip"


class PublishDialog(QDialog):
    def __init__(self, parent: QWidget, publication: Publication) -> None:
        super().__init__(parent)
        self.setWindowTitle("Publish the Course")
        self._publication, choices = publication, publication.choices
        self.plan: Plan | None = None  # that of the present choices, once it is known
        self._background, self._is_done = background_of(self), False
        self._items: dict[Tick, QTreeWidgetItem] = {}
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
        self.talks = QTreeWidget()
        self.talks.setRootIsDecorated(False)
        self.talks.setItemsExpandable(False)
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
        self.talks.itemChanged.connect(self._ticked)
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
        self.talks.setAccessibleName("What is published")
        self.talks.setHeaderLabels(["Talk or file", "On the site", "Size", "Unchecked", "Note"])
        for number in (_STEP, _SIZE, _UNCHECKED):
            self.talks.header().setSectionResizeMode(
                number, QHeaderView.ResizeMode.ResizeToContents
            )
        self.talks.setColumnWidth(_NAME, 240)
        parts = label(_HELP, "quiet", wrap=True), fields, self.talks, self.summary, self.take_over
        self.setLayout(column(*parts, self._buttons, margin=20, spacing=12))
        self.take_over.hide()
        self.resize(self.screen().availableSize().boundedTo(QSize(940, 600)))
        self.talks.setFocus()

    def _choose_site(self) -> None:
        start = str(self._publication.folder)
        if folder := QFileDialog.getExistingDirectory(self, "A Folder for the Site", start):
            self.site.setText(folder)

    def _typed(self) -> None:
        self._set_plan(None)
        self._typing.start()

    def _ticked(self, item: QTreeWidgetItem) -> None:
        tick = next(tick for tick, own in self._items.items() if own is item)
        is_ticked = item.checkState(_NAME) == Qt.CheckState.Checked
        self._replan(ticks={**self._publication.choices.ticks, tick: is_ticked})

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

    def _row(self, tick: Tick, is_ticked: bool | None, step: Step, *texts: str) -> QTreeWidgetItem:
        if tick not in self._items:
            parent = (
                self._items[tick[0], None]
                if tick[1] and tick[0]
                else self.talks.invisibleRootItem()
            )
            self._items[tick] = QTreeWidgetItem(parent)
        item, colours = self._items[tick], theme.colours()
        item.setHidden(False)
        if is_ticked is not None:
            item.setCheckState(
                _NAME, Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked
            )
        for number, text in enumerate((texts[0], step.value, *texts[1:])):
            item.setText(number, text)
            item.setToolTip(number, f"<qt>{html.escape(text)}" if text else "")
        shades = {
            Step.ADD: colours.accent,
            Step.CHANGE: colours.accent,
            Step.REMOVE: colours.doubt,
            Step.STAY: colours.doubt,
        }
        item.setForeground(_STEP, QColor(shades.get(step, colours.quiet)))
        item.setForeground(_NOTE, QColor(colours.quiet))
        return item

    def _show_talk(self, talk: TalkPlan) -> None:
        lecture, unchecked = talk.lecture, talk.unchecked
        item = self._row(
            (lecture.id, None if lecture.id else lecture.slug),
            lecture.is_published if lecture.id else None,
            talk.step,
            talk.title,
            size_text(talk.size),
            counted(unchecked, "place") if unchecked else "",
            talk.note.removeprefix(f"{lecture.name}: "),
        )
        if talk.is_problem:
            item.setForeground(_NOTE, QColor(theme.colours().doubt))
        for own in talk.files:
            self._show_file(lecture.id, own)
        item.setExpanded(True)

    def _show_file(self, lecture_id: str, own: FilePlan) -> None:
        file, path = own.file, PurePosixPath(own.file.name)
        how = _HOW_SHARED.get(path.suffix.lower(), "")
        self._row(
            (lecture_id, file.name),
            file.is_published,
            own.step,
            path.name,
            size_text(file.size),
            "",
            how,
        )

    def _show(self, plan: Plan) -> None:
        self.talks.setEnabled(True)
        with QSignalBlocker(self.talks):
            for item in self._items.values():
                item.setHidden(True)
            for talk in plan.talks:
                self._show_talk(talk)
        steps = [talk.step for talk in plan.talks]
        counts = [
            f"{steps.count(step)} {step.value.lower()}"
            for step in (Step.ADD, Step.CHANGE, Step.REMOVE)
            if step in steps
        ]
        change, size = ", ".join(counts) or "no change", size_text(plan.size)
        online = counted(sum(step.is_online for step in steps), "talk")
        lines = [f"The site will have {online} ({change}), and take about {size}"]
        if zip_file := plan.request.zip_file:
            lines.append(
                f"The zip file {'replaces' if zip_file.exists() else 'goes to'} {zip_file}"
            )
        if problems := [talk for talk in plan.talks if talk.is_problem]:
            lines.append(
                f"{counted(len(problems), 'talk')} cannot be brought up to date. {problems[0].note}"
            )
        lines += (*size_cautions(plan.sizes, bool(zip_file)), *plan.doubts[:3])
        self.summary.setText("\n".join(map(as_sentence, lines)))
        self._set_plan(plan)

    def accept(self) -> None:
        if self.plan:
            super().accept()

    def done(self, result: int) -> None:
        self._is_done = True
        self._typing.stop()
        self._background.close(finish=True)
        super().done(result)
