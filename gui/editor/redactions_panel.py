"""The list beside the text of a talk's cuts, mutes and hidden pictures, with Play and Restore."""

import html
from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QColor, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QTreeWidget, QTreeWidgetItem, QWidget

from core.session.editor.editor import Editor
from core.session.events import Subscriptions
from core.session.redaction_list import RedactionRow, summarise_kinds
from core.transcript.model import CUT
from gui import theme
from gui.widgets import make_button, make_column, make_label, make_row

_TIME_COLUMN, _WORDS_COLUMN = range(2)
_AFTER_TYPING_MS = 300
_PLAY_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space)
_EMPTY_HINT = "Nothing is cut or muted. Select some words, or drag over the waveform, to begin."


class _RedactionList(QTreeWidget):
    """A list in which keys only play. Restoring takes the button, so that no slip does it."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("outline")
        self.setAccessibleName("Cuts, mutes and hidden pictures")
        self.setAccessibleDescription("Enter or Space plays what was removed")
        self.setColumnCount(2)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setWordWrap(True)
        self.setVerticalScrollMode(QTreeWidget.ScrollMode.ScrollPerPixel)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.setMinimumHeight(3 * self.fontMetrics().height())
        self.header().setSectionResizeMode(_TIME_COLUMN, QHeaderView.ResizeMode.ResizeToContents)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _PLAY_KEYS:
            self.doubleClicked.emit(self.currentIndex())
        else:
            super().keyPressEvent(event)


def _item_for(redaction: RedactionRow) -> QTreeWidgetItem:
    colours = theme.current_colours()
    item = QTreeWidgetItem([f"{redaction.name}\n{redaction.times}", redaction.excerpt])
    item.setForeground(
        _TIME_COLUMN, QColor(colours.cut if redaction.kind == CUT else colours.quiet)
    )
    item.setToolTip(_WORDS_COLUMN, f"<qt>{html.escape(redaction.long_excerpt)}")
    description = f"{redaction.name}, {redaction.times}: {redaction.excerpt}"
    item.setData(_TIME_COLUMN, Qt.ItemDataRole.AccessibleTextRole, description)
    return item


class RedactionsPanel(QWidget):
    """The Cuts tab. Its chosen row and the caret follow each other."""

    def __init__(self, editor: Editor, subscriptions: Subscriptions) -> None:
        super().__init__()
        self._editor = editor
        self._redactions: list[RedactionRow] = []
        self._is_moving_caret = False  # to the chosen row, which must not follow it back
        self.status = make_label(role="quiet", wrap=True)
        self.list = _RedactionList()
        self.play_button = make_button(
            "Play", self._play, tip="Play what was removed here", icon="play"
        )
        self.restore_button = make_button(
            "Restore", self._restore, tip="Let students have this again", icon="undo-2"
        )
        layout = make_column(
            self.status, self.list, make_row(self.play_button, self.restore_button)
        )
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.refresh_timer = QTimer(self, interval=_AFTER_TYPING_MS, singleShot=True)
        self.refresh_timer.timeout.connect(self.refresh)
        self.list.itemSelectionChanged.connect(self._go_to_chosen)
        self.list.doubleClicked.connect(self._play)
        editor.changed.connect(self._follow_talk)
        editor.cutting.pointed.connect(self._choose_selected)
        editor.cutting.changed.connect(self._choose_selected)
        subscriptions.add(editor.playback.state_changed, self._show_buttons)

    @property
    def chosen(self) -> RedactionRow | None:
        rows = [index.row() for index in self.list.selectedIndexes()]
        return self._redactions[rows[0]] if rows else None

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        redactions = self._editor.cutting.redactions
        if redactions != self._redactions:
            scrolled = self.list.verticalScrollBar().value()
            with QSignalBlocker(self.list):
                self.list.clear()
                self._redactions = redactions
                self.list.addTopLevelItems([_item_for(redaction) for redaction in redactions])
            self.list.verticalScrollBar().setValue(scrolled)
            self._choose_selected()
        summary = summarise_kinds(redaction.kind for redaction in redactions)
        self.status.setText(f"{summary}." if summary else _EMPTY_HINT)
        self._show_buttons()

    def _follow_talk(self, is_typed: bool) -> None:
        if not is_typed:
            self.refresh()
        elif self.isVisible():
            self.refresh_timer.start()

    def _choose_selected(self) -> None:
        """Choose the row for what the user points at in the text or on the waveform."""
        if not self.isVisible() or self._is_moving_caret:
            return
        selected = self._editor.cutting.selected
        if self.chosen and self.chosen.edit in selected:
            return
        rows = [
            number
            for number, redaction in enumerate(self._redactions)
            if redaction.edit in selected
        ]
        with QSignalBlocker(self.list):
            self.list.clearSelection()
            if rows:
                self.list.setCurrentIndex(self.list.model().index(rows[0], _TIME_COLUMN))
        self._show_buttons()

    def _show_buttons(self) -> None:
        is_playing = self._editor.playback.plays_removed
        self.play_button.setText("Stop" if is_playing else "Play")
        self.play_button.show_icon("pause" if is_playing else "play")
        can_play = bool(self.chosen) and self._editor.playback.can_play
        self.play_button.setEnabled(is_playing or can_play)
        self.restore_button.setEnabled(bool(self.chosen))

    def _run_keeping_choice(
        self, command: Callable[[RedactionRow], None], redaction: RedactionRow
    ) -> None:
        """Run a command that moves the caret, without letting that choose another row."""
        self._is_moving_caret = True
        try:
            command(redaction)
        finally:
            self._is_moving_caret = False

    def _go_to_chosen(self) -> None:
        if redaction := self.chosen:
            self._run_keeping_choice(self._editor.show_redaction, redaction)
        self._show_buttons()

    def _play(self) -> None:
        if self._editor.playback.plays_removed:
            self._editor.playback.pause()
        elif redaction := self.chosen:
            self._run_keeping_choice(self._editor.play_redaction, redaction)

    def _restore(self) -> None:
        """Restore the chosen one. No other is chosen then, so a second press restores nothing."""
        if redaction := self.chosen:
            if self.restore_button.hasFocus():
                self.list.setFocus()
            self._editor.cutting.restore([redaction.edit])
            self.list.clearSelection()
