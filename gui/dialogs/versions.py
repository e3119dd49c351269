"""The earlier versions of a talk, to look at and to restore."""

from collections.abc import Sequence

from PySide6.QtCore import QDateTime, QLocale
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QTreeWidget, QTreeWidgetItem, QWidget

from core.base.errors import InputError
from core.exporters.outline import prose_with_headings
from core.session.talk import Talk
from core.session.versions import MAX_MEGABYTES, MAX_VERSIONS, Version
from core.transcript.prose import counted
from gui.widgets import as_sentence, column, dialog_buttons, label, row

_KEPT = (
    f"Each save keeps the version that it replaces: up to {MAX_VERSIONS} for a talk, "
    f"and {MAX_MEGABYTES} MB in all. Going back to one can be undone."
)


def _when(version: Version) -> str:
    moment, locale = QDateTime.fromSecsSinceEpoch(version.saved_at), QLocale()
    return f"{locale.toString(moment.date(), 'd MMM yyyy')}, {moment.toString('HH:mm:ss')}"


class VersionsDialog(QDialog):
    def __init__(self, parent: QWidget, talk: Talk, versions: Sequence[Version]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Earlier Versions")
        self._versions = versions
        self.list = QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setAccessibleName("Earlier versions")
        self.list.setHeaderLabels(["Saved", "Length"])
        for version in versions:
            QTreeWidgetItem(self.list, [_when(version), counted(version.words, "word")])
        self.list.resizeColumnToContents(0)
        self.preview = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.preview.setAccessibleName("Its text")
        now = f"“{talk.title}” has {counted(len(talk.transcript.words), 'word')} now."
        sides = row(self.list, self.preview)
        sides.setStretch(0, 2)
        sides.setStretch(1, 3)
        heading = label(f"{now} {_KEPT}" if talk.is_editable else _KEPT, "quiet", wrap=True)
        self.setLayout(
            column(heading, sides, dialog_buttons(self, "Use This Version"), margin=20, spacing=12)
        )
        self.list.currentItemChanged.connect(self._show_text)
        self.list.setCurrentIndex(self.list.model().index(0, 0))
        self.resize(820, 480)

    @property
    def chosen(self) -> Version:
        return self._versions[self.list.currentIndex().row()]

    def _show_text(self) -> None:
        try:
            self.preview.setPlainText(prose_with_headings(self.chosen.read()))
        except InputError as error:
            self.preview.setPlainText(as_sentence(str(error)))
