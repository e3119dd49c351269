"""The list of talks, shown when there is more than one."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem

from gui.progress_page import status_text
from gui.talk import State, Talk
from gui.talk_queue import TalkQueue
from gui.widgets import button, column, label, row


class QueuePanel(QFrame):
    chosen = Signal(object)  # a talk, or None
    export_all_wanted = Signal()

    def __init__(self, queue: TalkQueue) -> None:
        super().__init__()
        self.setObjectName("left")
        self.setFixedWidth(180)
        self._queue = queue
        self._items: dict[Talk, QListWidgetItem] = {}
        self.list = QListWidget()
        self.list.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.list.setObjectName("talks")
        self.list.setAccessibleName("Talks")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.list.currentItemChanged.connect(self._choose)
        self.cancel_button = button("Cancel", partial(self._on_current, queue.cancel))
        self.retry_button = button("Retry", partial(self._on_current, queue.start))
        self.export_button = button("Export All…", self.export_all_wanted.emit)
        buttons = row(self.cancel_button, self.retry_button)
        self.setLayout(
            column(4, label(" Talks", "heading"), self.list, buttons, self.export_button, margin=10)
        )
        queue.added.connect(self._add)
        queue.removed.connect(self._remove)
        self.hide()

    @property
    def current(self) -> Talk | None:
        return next((t for t, item in self._items.items() if item is self.list.currentItem()), None)

    def select(self, talk: Talk) -> None:
        self.list.setCurrentItem(self._items[talk])

    def _on_current(self, command: Callable[[Talk], None]) -> None:
        if self.current:
            command(self.current)

    def _add(self, talk: Talk) -> None:
        self._items[talk] = QListWidgetItem(self.list)
        # A name in another script comes in a taller font, and would push the second line out.
        self._items[talk].setSizeHint(QSize(0, round(3.6 * self.list.fontMetrics().height())))
        talk.progressed.connect(partial(self._update, talk))
        talk.changed.connect(partial(self._update, talk))
        self._update(talk)
        if not self.current:
            self.select(talk)

    def _remove(self, talk: Talk) -> None:
        self.list.takeItem(self.list.row(self._items.pop(talk)))
        self._choose()

    def _choose(self) -> None:
        self._update_buttons()
        self.chosen.emit(self.current)

    def _update(self, talk: Talk) -> None:
        if talk in self._items:
            self._items[talk].setText(f"{talk.title}\n{status_text(talk).partition(', ')[0]}")
            self._update_buttons()

    def _update_buttons(self) -> None:
        talk = self.current
        self.setVisible(len(self._items) > 1)
        self.cancel_button.setEnabled(bool(talk and talk.is_working))
        self.retry_button.setEnabled(bool(talk and talk.state in (State.FAILED, State.CANCELLED)))
        self.export_button.setEnabled(any(each.transcript.words for each in self._items))
