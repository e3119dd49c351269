"""The dialog in which the user compares a talk with its earlier versions, and goes back."""

from collections.abc import Sequence

from PySide6.QtCore import QDateTime, QLocale
from PySide6.QtWidgets import (
    QDialog,
    QHeaderView,
    QPlainTextEdit,
    QStackedWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from core.base.errors import InputError
from core.exporters.outline import prose_with_headings
from core.session.changes.change_list import ChangeList
from core.session.changes.kinds import ChangesSinceVersion
from core.session.playback import Playback
from core.session.talk import Talk
from core.session.versions import Version
from core.transcript.prose import format_count
from gui.dialogs.changes import ChangesView
from gui.widgets import as_sentence, make_column, make_dialog_buttons, make_label, make_row

_USE_ALL = "Use This Version"
_HELP = (
    "Versions are kept as you work: many of the last hour, and fewer of earlier days. "
    "Going back to one can be undone."
)


class VersionsDialog(QDialog):
    """Lists the versions, beside the places at which the selected one differs from the talk.

    It is accepted to go back to that version, `chosen`: wholly, or else at `places_to_take_back`.
    A talk that could not be opened has nothing to compare with, so the version's text is shown.
    """

    def __init__(
        self, parent: QWidget, talk: Talk, versions: Sequence[Version], playback: Playback
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Earlier Versions")
        self._talk = talk
        self._versions = versions
        self._playback = playback
        self.list = _build_version_list(versions)
        self.view = ChangesView()
        self.preview = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.preview.setAccessibleName("Its text")
        self._pages = QStackedWidget()
        self._pages.addWidget(self.view)
        self._pages.addWidget(self.preview)
        panes = make_row(self.list, self._pages, spacing=12)
        panes.setStretch(1, 1)
        help_label = make_label(_help_for(talk), "quiet", wrap=True)
        buttons = make_dialog_buttons(self, _USE_ALL)
        self._accept_button = next(
            button for button in buttons.buttons() if button.text() == _USE_ALL
        )
        self.setLayout(make_column(help_label, panes, buttons, margin=20, spacing=12))
        self.list.currentItemChanged.connect(self._show_chosen)
        self.view.ticks_changed.connect(self._name_accept_button)
        self.finished.connect(self.view.stop_playing)
        self.list.setCurrentIndex(self.list.model().index(0, 0))
        self.resize(1080, 520)

    @property
    def chosen(self) -> Version:
        """The version that is selected in the list."""
        return self._versions[self.list.currentIndex().row()]

    @property
    def places_to_take_back(self) -> ChangeList | None:
        """The list of differences, if the user has unticked any."""
        changes = self.view.changes
        is_shown = self._pages.currentWidget() is self.view
        return changes if is_shown and changes and changes.rejected_count else None

    def _show_chosen(self) -> None:
        self.view.stop_playing()
        try:
            version = self.chosen.read()
        except InputError as error:
            self._show_text(as_sentence(str(error)))
            return
        if self._talk.is_editable:
            self._pages.setCurrentWidget(self.view)
            self.view.show_changes(ChangesSinceVersion(self._talk, version, self._playback))
        else:
            self._show_text(prose_with_headings(version))

    def _show_text(self, text: str) -> None:
        self.preview.setPlainText(text)
        self._pages.setCurrentWidget(self.preview)
        self._name_accept_button()

    def _name_accept_button(self) -> None:
        changes = self.places_to_take_back
        self._accept_button.setText(changes.wording.accept if changes else _USE_ALL)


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
        saved = "\n".join(filter(None, (_format_save_time(version), version.reason)))
        QTreeWidgetItem(tree, [saved, format_count(version.words, "word")])
    tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    tree.header().setStretchLastSection(False)
    tree.setSizeAdjustPolicy(QTreeWidget.SizeAdjustPolicy.AdjustToContents)
    return tree


def _format_save_time(version: Version) -> str:
    saved_at = QDateTime.fromSecsSinceEpoch(version.saved_at)
    date = QLocale().toString(saved_at.date(), "d MMM yyyy")
    return f"{date}, {saved_at.toString('HH:mm:ss')}"
