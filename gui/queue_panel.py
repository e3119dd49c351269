"""The list of talks, shown for a course, or when there is more than one."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QTimer
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QSizePolicy

from core.reviewing import listening_plan
from core.reviewing.places import open_places
from core.session.editor.doubts import chosen_level
from core.session.open_course import OpenCourse
from core.session.session import Session
from core.session.talk import State, Talk
from gui.commands import Commands
from gui.progress_page import status_text
from gui.widgets import button, column, label, row

_WIDTH = 216
# Counting a long talk's places is too slow for every key, so it waits for a lull.
_RECOUNT_MS, _NEXT_COUNT_MS = 900, 20
_Row = Talk | OpenCourse | None  # a talk, or the heading of a course or of the talks in none
_ROW_NUMBER = Qt.ItemDataRole.UserRole


def _how_far_checked(talk: Talk) -> str:
    words = talk.transcript.words
    left = len(open_places(talk.transcript, talk.limits(chosen_level())))
    checked = f"{left} to check" if left else "Checked" if words else "No words"
    if not (talk.listened and (plan := listening_plan.plan_without_edits(talk.transcript))):
        return checked
    unheard = listening_plan.seconds_for(listening_plan.unheard(plan, talk.listened))
    share = 1 - unheard / (listening_plan.seconds_for(plan) or 1)
    return f"{checked} · {share:.0%} heard"


class QueuePanel(QFrame):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self.setObjectName("left")
        self.setFixedWidth(_WIDTH)
        self._session, self._talks = session, session.talks
        self._rows: list[_Row] = []
        self._items: dict[_Row, QListWidgetItem] = {}
        self._checked: dict[Talk, str] = {}
        self._to_count: set[Talk] = set()
        self.counting = QTimer(self, singleShot=True)
        self.counting.timeout.connect(self._count_one)
        self.heading = label("Talks", "heading", wrap=True)
        self.heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.heading.setIndent(4)
        self.list = QListWidget()
        self.list.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.list.setObjectName("talks")
        self.list.setAccessibleName("Talks")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.list.setDragDropMode(QListWidget.DragDropMode.InternalMove)

        def on_talk(command: Callable[[Talk], object]) -> Callable[[], None]:
            return partial(commands.with_talk, command)

        self.list.currentItemChanged.connect(self._choose)
        self.list.itemDoubleClicked.connect(lambda _: commands.with_talk(commands.rename))
        self.list.model().rowsMoved.connect(lambda *_: session.loop.call_soon(self._take_order))
        self.cancel_button = button("Cancel", on_talk(session.queue.cancel))
        self.retry_button = button("Retry", on_talk(session.courses.start))
        self.save_button = button("Save All", commands.save_all)
        self.export_button = button("Export All…", commands.export_all)
        self.publish_button = button("Publish…", on_talk(commands.publish), primary=True)
        arrows = [button(arrow, partial(self.move_by, n)) for arrow, n in (("↑", -1), ("↓", 1))]
        for arrow, name in zip(arrows, ("Move up", "Move down"), strict=True):
            arrow.setAccessibleName(name)
            arrow.setToolTip(name)
        self.setLayout(
            column(
                4,
                self.heading,
                self.list,
                row(self.cancel_button, self.retry_button),
                row(button("Rename…", on_talk(commands.rename)), *arrows, spacing=4),
                row(self.save_button, self.export_button, spacing=4),
                self.publish_button,
                margin=10,
                spacing=6,
            )
        )
        self._talks.listed.connect(self.show_list)
        self._talks.talk_changed.connect(self._changed)
        self.hide()

    def item_of(self, talk: Talk) -> QListWidgetItem:
        return self._items[talk]

    def show_list(self) -> None:
        """Each course has a heading of its own, if there is more than that course."""
        groups = list(dict.fromkeys(talk.course for talk in self._talks.all))
        rows: list[_Row] = []
        for course in groups:
            rows += [course, *self._talks.of_course(course)][len(groups) == 1 :]
        with QSignalBlocker(self.list):
            if rows != self._rows:
                self._fill(rows)
            if self._talks.current in self._items and self._talks.current:
                self.list.setCurrentItem(self._items[self._talks.current])
        only = groups[0] if len(groups) == 1 else None
        self.heading.setText(only.record.name if only else "Talks")
        self.heading.setVisible(len(groups) == 1)
        for course in groups if len(groups) > 1 else ():
            self._items[course].setText(course.record.name if course else "Other talks")
        if (is_shown := len(rows) > 1 or bool(only)) == self.isHidden():
            self.setVisible(is_shown)
            self.counting.start(_NEXT_COUNT_MS)
        self._update_buttons()

    def _fill(self, rows: list[_Row]) -> None:
        scrolled = self.list.verticalScrollBar().value()
        self.list.clear()
        self._rows, self._items = rows, {}
        self._checked = {talk: text for talk, text in self._checked.items() if talk in rows}
        self._to_count.intersection_update(rows)
        for number, own in enumerate(rows):
            item = self._items[own] = QListWidgetItem(self.list)
            item.setData(_ROW_NUMBER, number)
            if isinstance(own, Talk):
                # A name in another script comes in a taller font, and would push the last line out.
                item.setSizeHint(QSize(0, round(4.5 * self.list.fontMetrics().height())))
                self._update(own, recounts=own not in self._checked)
            else:
                item.setFlags(Qt.ItemFlag.NoItemFlags)
                item.setFont(self.heading.font())
        self.list.verticalScrollBar().setValue(scrolled)

    def _choose(self, item: QListWidgetItem | None) -> None:
        if item and isinstance(talk := self._rows[item.data(_ROW_NUMBER)], Talk):
            self._session.courses.show(talk)

    def move_by(self, step: int) -> None:
        if talk := self._talks.current:
            talks = self._talks.of_course(talk.course)
            if 0 <= (at := talks.index(talk)) + step < len(talks):
                talks.insert(at + step, talks.pop(at))
                self._session.courses.set_order(talks)

    def _take_order(self) -> None:
        """After a drag, which moves a talk only within its own course."""
        if talk := self._talks.current:
            talks = self._talks.of_course(talk.course)
            talks.sort(key=lambda own: self.list.row(self._items[own]))
            self._rows = []
            self._session.courses.set_order(talks)

    def _changed(self, talk: Talk) -> None:
        if talk in self._items:
            self._update(talk, recounts=True)
            self._update_buttons()

    def _count_one(self) -> None:
        if self._to_count and not self.isHidden():
            talk = self._to_count.pop()
            self._checked[talk] = _how_far_checked(talk)
            self._update(talk)
            self.counting.start(_NEXT_COUNT_MS)

    def _update(self, talk: Talk, recounts: bool = False) -> None:
        status = status_text(talk).partition(", ")[0]
        if talk.state == State.READY:
            status = "Recording replaced" if talk.is_outdated else self._checked.get(talk, status)
            if recounts:
                self._to_count.add(talk)
                self.counting.start(_RECOUNT_MS if talk in self._checked else _NEXT_COUNT_MS)
        saved = (
            "Not saved"
            if talk.is_unsaved
            else "Saved"
            if talk.saved_as and talk.is_editable
            else ""
        )
        held = "Held back" if talk.lecture and not talk.lecture.is_published else ""
        self._items[talk].setText(
            f"{talk.title}\n{status}\n{' · '.join(filter(None, (saved, held)))}"
        )

    def _update_buttons(self) -> None:
        talk, talks = self._talks.current, self._talks.all
        self.cancel_button.setVisible(bool(talk and talk.is_working))
        self.retry_button.setVisible(bool(talk and talk.state in (State.FAILED, State.CANCELLED)))
        self.save_button.setEnabled(any(each.is_unsaved for each in talks))
        self.export_button.setEnabled(any(each.transcript.words for each in talks))
        self.publish_button.setVisible(bool(talk and talk.course))
