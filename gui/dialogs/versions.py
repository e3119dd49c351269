"""The dialog in which the user reads a talk's earlier versions, and picks one to go back to."""

from collections.abc import Sequence

from PySide6.QtCore import QDateTime, QLocale
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QTreeWidget, QTreeWidgetItem, QWidget

from core.base.errors import InputError
from core.exporters.outline import prose_with_headings
from core.session.talk import Talk
from core.session.versions import MAX_MEGABYTES, MAX_VERSIONS, Version
from core.transcript.prose import format_count
from gui.widgets import as_sentence, make_column, make_dialog_buttons, make_label, make_row

_HELP = (
    f"Each save keeps the version that it replaces: up to {MAX_VERSIONS} for a talk, "
    f"and {MAX_MEGABYTES} MB in all. Going back to one can be undone."
)


class VersionsDialog(QDialog):
    """Lists the versions beside the text of the selected one, which is `chosen`."""

    def __init__(self, parent: QWidget, talk: Talk, versions: Sequence[Version]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Earlier Versions")
        self._versions = versions
        self.list = _build_version_list(versions)
        self.preview = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.preview.setAccessibleName("Its text")
        panes = make_row(self.list, self.preview)
        panes.setStretch(0, 2)
        panes.setStretch(1, 3)
        help_label = make_label(_help_for(talk), "quiet", wrap=True)
        buttons = make_dialog_buttons(self, "Use This Version")
        self.setLayout(make_column(help_label, panes, buttons, margin=20, spacing=12))
        self.list.currentItemChanged.connect(self._preview_chosen)
        self.list.setCurrentIndex(self.list.model().index(0, 0))
        self.resize(820, 480)

    @property
    def chosen(self) -> Version:
        """The version that is selected in the list."""
        return self._versions[self.list.currentIndex().row()]

    def _preview_chosen(self) -> None:
        try:
            text = prose_with_headings(self.chosen.read())
        except InputError as error:
            text = as_sentence(str(error))
        self.preview.setPlainText(text)


def _help_for(talk: Talk) -> str:
    if not talk.is_editable:
        return _HELP
    return f"“{talk.title}” has {format_count(len(talk.transcript.words), 'word')} now. {_HELP}"


def _build_version_list(versions: Sequence[Version]) -> QTreeWidget:
    tree = QTreeWidget()
    tree.setRootIsDecorated(False)
    tree.setAccessibleName("Earlier versions")
    tree.setHeaderLabels(["Saved", "Length"])
    for version in versions:
        QTreeWidgetItem(tree, [_format_save_time(version), format_count(version.words, "word")])
    tree.resizeColumnToContents(0)
    return tree


def _format_save_time(version: Version) -> str:
    saved_at = QDateTime.fromSecsSinceEpoch(version.saved_at)
    date = QLocale().toString(saved_at.date(), "d MMM yyyy")
    return f"{date}, {saved_at.toString('HH:mm:ss')}"
