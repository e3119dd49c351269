"""Choosing a course's title, and where its site goes."""

import os
from pathlib import Path

from PySide6.QtWidgets import QDialog, QFileDialog, QFormLayout, QLineEdit, QWidget

from core.course.course import Course
from core.formats.encodings import visible
from gui.widgets import button, column, counted, dialog_buttons, label, row

_HELP = (
    "This saves the talks, and writes a web site into the folder: a page for each talk, with its "
    "recording, and a search through them all. Nothing is uploaded. Give students the folder, or "
    "copy it to any web host."
)


class PublishDialog(QDialog):
    def __init__(self, parent: QWidget, course: Course, not_ready: int) -> None:
        super().__init__(parent)
        self.setWindowTitle("Publish the Course")
        self._course = course
        self.title = QLineEdit(course.name, maxLength=200)
        self.site = QLineEdit(os.path.normpath(course.folder / (course.site or "site")))
        self.title.setAccessibleName("Title")
        self.site.setAccessibleName("Folder")
        fields = QFormLayout()
        fields.addRow("Title", self.title)
        fields.addRow("Folder", row(self.site, button("Choose…", self._choose)))
        caution = label(f"{counted(not_ready, 'talk')} will be left out, as not ready.", wrap=True)
        self.setLayout(
            column(
                label(_HELP, "quiet", wrap=True),
                fields,
                *[caution] * bool(not_ready),
                dialog_buttons(self, "Publish"),
                margin=20,
                spacing=14,
            )
        )
        self.setMinimumWidth(560)

    def _choose(self) -> None:
        start = str(self._course.folder)
        if folder := QFileDialog.getExistingDirectory(self, "A Folder for the Site", start):
            self.site.setText(folder)

    def chosen(self) -> tuple[str, Path]:
        site = self._course.folder / os.path.expanduser(self.site.text().strip() or "site")
        return " ".join(visible(self.title.text()).split()), site
