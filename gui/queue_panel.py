"""The list of talks, shown for a course, or when there is more than one."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QSizePolicy

from core.doubts import THOROUGHNESS
from core.reviewing import listening_plan
from core.reviewing.places import places
from core.settings import load_settings
from gui.progress_page import status_text
from gui.talk import State, Talk
from gui.talk_queue import TalkQueue
from gui.widgets import ask_text, button, column, label, row

_WIDTH, _MAX_TITLE, _RECOUNT_MS, _NEXT_COUNT_MS = 216, 200, 900, 20


def _how_far_checked(talk: Talk) -> str:
    words, level = talk.transcript.words, load_settings().thoroughness
    left = len(places(words, talk.limits(level if level in THOROUGHNESS else "usual")))
    checked = f"{left} to check" if left else "Checked"
    if not (talk.listened and (plan := listening_plan.plan_for(words))):
        return checked
    unheard = listening_plan.seconds_for(listening_plan.unheard(plan, talk.listened))
    share = 1 - unheard / (listening_plan.seconds_for(plan) or 1)
    return f"{checked} · {share:.0%} heard"


class QueuePanel(QFrame):
    chosen = Signal(object)  # a talk, or None
    moved = Signal(Talk)
    save_all_wanted = Signal()
    export_all_wanted = Signal()
    publish_wanted = Signal()

    def __init__(self, queue: TalkQueue) -> None:
        super().__init__()
        self.setObjectName("left")
        self.setFixedWidth(_WIDTH)
        self._queue = queue
        self._items: dict[Talk, QListWidgetItem] = {}
        # Counting a long talk's places is too slow for every key, so it waits for a lull.
        self._checked: dict[Talk, str] = {}
        self._to_count: set[Talk] = set()
        self.counting = QTimer(self, singleShot=True)
        self.counting.timeout.connect(self._count_one)
        self._heading = label("Talks", "heading", wrap=True)
        self._heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._heading.setIndent(4)
        self.list = QListWidget()
        self.list.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.list.setObjectName("talks")
        self.list.setAccessibleName("Talks")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.list.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        self.list.currentItemChanged.connect(self._choose)
        self.list.itemDoubleClicked.connect(self.rename)
        self.list.model().rowsMoved.connect(self._take_order)
        self.cancel_button = button("Cancel", partial(self._on_current, queue.cancel))
        self.retry_button = button("Retry", partial(self._on_current, queue.start))
        self.save_button = button("Save All", self.save_all_wanted.emit)
        self.export_button = button("Export All…", self.export_all_wanted.emit)
        self.publish_button = button("Publish…", self.publish_wanted.emit, primary=True)
        arrows = [button(arrow, partial(self.move_by, n)) for arrow, n in (("↑", -1), ("↓", 1))]
        for arrow, name in zip(arrows, ("Move up", "Move down"), strict=True):
            arrow.setAccessibleName(name)
            arrow.setToolTip(name)
        self.setLayout(
            column(
                4,
                self._heading,
                self.list,
                row(self.cancel_button, self.retry_button),
                row(button("Rename…", self.rename), *arrows, spacing=4),
                row(self.save_button, self.export_button, spacing=4),
                self.publish_button,
                margin=10,
                spacing=6,
            )
        )
        queue.added.connect(self._add)
        queue.removed.connect(self._remove)
        queue.reordered.connect(self._show_order)
        self.hide()

    @property
    def current(self) -> Talk | None:
        return next((t for t, item in self._items.items() if item is self.list.currentItem()), None)

    def select(self, talk: Talk) -> None:
        self.list.setCurrentItem(self._items[talk])
        self._update_buttons()

    def rename(self) -> None:
        if (talk := self.current) and (
            title := ask_text(self.window(), "The talk’s title", talk.title, _MAX_TITLE)
        ):
            talk.rename(title)

    def move_by(self, step: int) -> None:
        talks, at = list(self._queue.talks), self.list.currentRow()
        if 0 <= at + step < len(talks) and (talk := self.current):
            talks.insert(at + step, talks.pop(at))
            self._queue.set_order(talks)
            self.moved.emit(talk)

    def _take_order(self) -> None:
        self._queue.talks.sort(key=lambda talk: self.list.row(self._items[talk]))
        self._on_current(self.moved.emit)

    def _show_order(self) -> None:
        current = self.list.currentItem()
        self.list.blockSignals(True)
        for number, talk in enumerate(self._queue.talks):
            self.list.insertItem(number, self.list.takeItem(self.list.row(self._items[talk])))
            self._update(talk)
        self.list.setCurrentItem(current)
        self.list.blockSignals(False)

    def _on_current(self, command: Callable[[Talk], None]) -> None:
        if self.current:
            command(self.current)

    def _add(self, talk: Talk) -> None:
        self._items[talk] = QListWidgetItem(self.list)
        # A name in another script comes in a taller font, and would push the last line out.
        self._items[talk].setSizeHint(QSize(0, round(4.5 * self.list.fontMetrics().height())))
        for signal in (talk.progressed, talk.changed, talk.listened_more):
            signal.connect(partial(self._changed, talk))
        self._update(talk)
        if not self.current:
            self.select(talk)

    def _remove(self, talk: Talk) -> None:
        self._checked.pop(talk, None)
        self._to_count.discard(talk)
        self.list.takeItem(self.list.row(self._items.pop(talk)))
        self._choose()

    def _choose(self) -> None:
        self._update_buttons()
        self.chosen.emit(self.current)

    def _changed(self, talk: Talk) -> None:
        self._update(talk)
        if talk in self._items and talk.state == State.READY:
            self._to_count.add(talk)
            self.counting.start(_RECOUNT_MS if talk in self._checked else _NEXT_COUNT_MS)

    def _count_one(self) -> None:
        if self._to_count and not self.isHidden():
            talk = self._to_count.pop()
            self._checked[talk] = _how_far_checked(talk)
            self._update(talk)
            self.counting.start(_NEXT_COUNT_MS)

    def _update(self, talk: Talk) -> None:
        if talk in self._items:
            status = status_text(talk).partition(", ")[0]
            status = self._checked.get(talk, status) if talk.state == State.READY else status
            saved = "Not saved" if talk.is_unsaved else "Saved" * bool(talk.saved_as)
            self._items[talk].setText(f"{talk.title}\n{status}\n{saved}")
            self._update_buttons()

    def _update_buttons(self) -> None:
        talk = self.current
        course = talk and talk.course
        if (is_shown := len(self._items) > 1 or bool(course)) == self.isHidden():
            self.setVisible(is_shown)
            self.counting.start(_NEXT_COUNT_MS)
        self._heading.setText(course.name if course else "Talks")
        self.cancel_button.setVisible(bool(talk and talk.is_working))
        self.retry_button.setVisible(bool(talk and talk.state in (State.FAILED, State.CANCELLED)))
        self.save_button.setEnabled(any(each.is_unsaved for each in self._items))
        self.export_button.setEnabled(any(each.transcript.words for each in self._items))
        self.publish_button.setVisible(bool(course))
