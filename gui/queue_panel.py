"""The list of talks, shown for a course, or when there is more than one."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QSizePolicy

from audio.errors import AudioError
from core.base.file_types import VIDEO_SUFFIXES, extension
from core.session.background import Background
from core.session.check_progress import CheckProgress, measure_check_progress
from core.session.session import Session
from core.session.talk import State, Talk
from core.session.talk.open_course import OpenCourse
from gui.commands import Commands
from gui.progress_page import status_text
from gui.talk_card import ROW_NUMBER, Card, CardPainter
from gui.widgets import STRETCH, button, column, icon_button, label, row

_WIDTH = 268  # "Changed since published" fits, also beside a scroll bar
_PICTURE_WIDTH = 144  # sharp at 200%; a painter would shrink a larger one with jagged edges
_RECOUNT_MS = 900  # counting a long talk's places is too slow for every key
_NEXT_COUNT_MS = 20
_Row = Talk | OpenCourse | None  # a talk, or the heading of a course or of the talks in none


def _still_of(video: Path) -> bytes:
    from core.video.for_browsers import extract_poster

    with suppress(AudioError, OSError):
        return extract_poster(video)
    return b""


class QueuePanel(QFrame):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self.setObjectName("left")
        self.setFixedWidth(_WIDTH)
        self._session, self._talks = session, session.talks
        self._rows: list[_Row] = []
        self._items: dict[_Row, QListWidgetItem] = {}
        self._checked: dict[Talk, CheckProgress] = {}
        self._cards: dict[int, Card] = {}  # by row
        self._pictures: dict[Path, QPixmap | None] = {}
        self._stills = Background(session.loop.call_soon)
        self._to_count: set[Talk] = set()
        self.counting = QTimer(self, singleShot=True)
        self.counting.timeout.connect(self._count_one)
        self.heading = label("Talks", "heading", wrap=True, scale=1.15)
        self.heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.heading.setIndent(4)
        self.list = QListWidget()
        self.list.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.list.setObjectName("talks")
        self.list.setAccessibleName("Talks")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._painter = CardPainter(self._cards)
        self.list.setItemDelegate(self._painter)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setToolTip("Drag a talk to change the order")
        self.list.setDragDropMode(QListWidget.DragDropMode.InternalMove)

        def on_talk(command: Callable[[Talk], object]) -> Callable[[], None]:
            return partial(commands.with_talk, command)

        self.list.currentItemChanged.connect(self._choose)
        self.list.itemDoubleClicked.connect(lambda _: commands.with_talk(commands.rename))
        self.list.model().rowsMoved.connect(lambda *_: session.loop.call_soon(self._take_order))
        self.cancel_button = button("Cancel", on_talk(session.queue.cancel))
        self.retry_button = button("Retry", on_talk(session.courses.start))
        self.save_button = icon_button("save", "Save All", commands.save_all)
        self.export_button = icon_button("download", "Export All…", commands.export_all)
        self.publish_button = button("Publish…", on_talk(commands.publish), icon="globe")
        tools = row(
            icon_button("pencil", "Rename…", on_talk(commands.rename)),
            icon_button("arrow-up", "Move up", partial(self.move_by, -1)),
            icon_button("arrow-down", "Move down", partial(self.move_by, 1)),
            STRETCH,
            self.save_button,
            self.export_button,
            spacing=2,
        )
        retrying = row(self.cancel_button, self.retry_button)
        parts = 4, self.heading, self.list, retrying, tools, self.publish_button
        self.setLayout(column(*parts, margin=10, spacing=6))
        self._talks.listed.connect(self.show_list)
        self._talks.talk_changed.connect(self._changed)
        session.site_statuses.changed.connect(self._update_all)
        self.hide()

    def shut_down(self) -> None:
        self.counting.stop()
        self._stills.close()

    def card_of(self, talk: Talk) -> Card:
        return self._cards[self._items[talk].data(ROW_NUMBER)]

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
            for talk in self._talks.all:
                self._update(talk)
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
        self._cards.clear()
        self._rows, self._items = rows, {}
        self._checked = {talk: text for talk, text in self._checked.items() if talk in rows}
        self._to_count.intersection_update(rows)
        for number, own in enumerate(rows):
            item = self._items[own] = QListWidgetItem(self.list)
            item.setData(ROW_NUMBER, number)
            if isinstance(own, Talk):
                self._update(own, recounts=own not in self._checked)
            else:
                item.setFlags(Qt.ItemFlag.NoItemFlags)
                item.setFont(self.heading.font())
        self.list.verticalScrollBar().setValue(scrolled)

    def _choose(self, item: QListWidgetItem | None) -> None:
        if item and isinstance(talk := self._rows[item.data(ROW_NUMBER)], Talk):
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
            self._checked[talk] = measure_check_progress(talk)
            self._update(talk)
            self.counting.start(_NEXT_COUNT_MS)

    def _picture_of(self, talk: Talk) -> QPixmap | None:
        video = talk.transcript.recording or talk.source.path
        if self.isHidden() or extension(video) not in VIDEO_SUFFIXES:
            return None
        if video not in self._pictures:
            self._pictures[video] = None
            self._stills.run(partial(_still_of, video), partial(self._take_still, video), id)
        return self._pictures[video]

    def _take_still(self, video: Path, jpeg: bytes) -> None:
        if (picture := QPixmap()).loadFromData(jpeg):
            smooth = Qt.TransformationMode.SmoothTransformation
            self._pictures[video] = picture.scaledToWidth(_PICTURE_WIDTH, smooth)
            self._update_all()

    def _update_all(self) -> None:
        for talk in self._talks.all:
            if talk in self._items:
                self._update(talk)

    def _update(self, talk: Talk, recounts: bool = False) -> None:
        status, share = status_text(talk).partition(", ")[0], talk.recognition.share_done
        if talk.state == State.READY:
            status, share = self._checked.get(talk, (status, share))
            status = "Recording replaced" if talk.is_outdated else status
            if recounts:
                self._to_count.add(talk)
                self.counting.start(_RECOUNT_MS if talk in self._checked else _NEXT_COUNT_MS)
        item, picture = self._items[talk], self._picture_of(talk)
        card = Card(
            title=talk.title,
            status=status,
            share=share,
            site=self._session.site_statuses.of(talk),
            is_unsaved=talk.is_unsaved,
            picture=picture,
        )
        self._cards[item.data(ROW_NUMBER)] = card
        item.setText(card.spoken)
        self.list.update(self.list.indexFromItem(item))

    def _update_buttons(self) -> None:
        talk, talks = self._talks.current, self._talks.all
        self.cancel_button.setVisible(bool(talk and talk.is_working))
        self.retry_button.setVisible(bool(talk and talk.state in (State.FAILED, State.CANCELLED)))
        self.save_button.setEnabled(any(each.is_unsaved for each in talks))
        self.export_button.setEnabled(any(each.transcript.words for each in talks))
        self.publish_button.setVisible(bool(talk and talk.course))
