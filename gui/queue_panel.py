"""The list beside the editor. It is shown for a course, for several talks, or for a long task."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QFrame, QLayout, QListWidget, QListWidgetItem, QSizePolicy

from core.base.file_types import VIDEO_SUFFIXES, extension
from core.session.background import Background
from core.session.check_progress import CheckProgress, measure_check_progress
from core.session.events import Event
from core.session.loop import Loop
from core.session.session import Session
from core.session.talk import State, Talk
from core.session.talk.open_course import OpenCourse
from core.settings.store import get_settings
from gui.commands import Commands
from gui.progress_page import short_status_text
from gui.talk_card import ROW_NUMBER, Card, CardPainter
from gui.task_list import TaskList
from gui.widgets import STRETCH, make_button, make_column, make_icon_button, make_label, make_row

_WIDTH = 268  # "Changed since published" fits, also beside a scroll bar
_THUMBNAIL_WIDTH = 144  # sharp at 200%; a painter would shrink a larger one with jagged edges
_RECOUNT_DELAY_MS = 900  # counting a long talk's places is too slow for every key
_NEXT_COUNT_DELAY_MS = 20
_Row = Talk | OpenCourse | None  # a talk, or the heading of a course or of the talks in none


class QueuePanel(QFrame):
    """Shows a card for each talk, and the buttons that act on the list."""

    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self.setObjectName("left")
        self.setFixedWidth(_WIDTH)
        self._session = session
        self._talks = session.talks
        self._commands = commands
        self._rows: list[_Row] = []
        self._items: dict[_Row, QListWidgetItem] = {}
        self._cards: dict[int, Card] = {}  # by row number
        self._thumbnails = _Thumbnails(session.loop)
        self._check_progress: dict[Talk, CheckProgress] = {}
        self._talks_to_count: set[Talk] = set()
        self.counting = QTimer(self, singleShot=True)
        self.counting.timeout.connect(self._count_next_talk)

        self.heading = make_label("Talks", "heading", wrap=True, scale=1.15)
        self.heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.heading.setIndent(4)
        self.list = self._make_list()
        self.tasks = TaskList(session.tasks)
        self.cancel_button = make_button("Cancel", self._for_current_talk(session.queue.cancel))
        self.retry_button = make_button("Retry", self._for_current_talk(session.courses.start))
        self.export_button = make_icon_button("download", "Export All…", commands.export_all)
        self.publish_button = make_button(
            "Publish…", self._for_current_talk(commands.publish), icon="globe"
        )
        self.setLayout(self._lay_out())

        self._talks.list_changed.connect(self.show_list)
        self._talks.talk_changed.connect(self._show_talk_change)
        session.site_statuses.changed.connect(self._update_all_cards)
        self.tasks.shown_changed.connect(self.show_list)
        self._thumbnails.loaded.connect(self._update_all_cards)
        self._stop_observing_settings = get_settings().observe(self._recount_all, "thoroughness")
        self.hide()

    def shut_down(self) -> None:
        self._stop_observing_settings()
        self.counting.stop()
        self.tasks.delay.stop()
        self._thumbnails.close()

    def card_of(self, talk: Talk) -> Card:
        return self._cards[self._items[talk].data(ROW_NUMBER)]

    def item_of(self, talk: Talk) -> QListWidgetItem:
        return self._items[talk]

    def _for_current_talk(self, command: Callable[[Talk], object]) -> Callable[[], None]:
        return partial(self._commands.run_on_current_talk, command)

    def _make_list(self) -> QListWidget:
        view = QListWidget()
        view.setObjectName("talks")
        view.setAccessibleName("Talks")
        view.setToolTip("Drag a talk to change the order")
        view.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        view.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        view.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        view.setItemDelegate(CardPainter(view, self._cards))
        view.currentItemChanged.connect(self._show_talk_of)
        view.itemDoubleClicked.connect(
            lambda _: self._commands.run_on_current_talk(self._commands.rename)
        )
        # The list must not be filled anew while Qt is still moving its rows.
        view.model().rowsMoved.connect(
            lambda *_: self._session.loop.call_soon(self._take_dragged_order)
        )
        return view

    def _lay_out(self) -> QLayout:
        tools = make_row(
            make_icon_button("pencil", "Rename…", self._for_current_talk(self._commands.rename)),
            make_icon_button("arrow-up", "Move up", partial(self.move_by, -1)),
            make_icon_button("arrow-down", "Move down", partial(self.move_by, 1)),
            STRETCH,
            self.export_button,
            spacing=2,
        )
        return make_column(
            4,
            self.heading,
            self.list,
            make_row(self.cancel_button, self.retry_button),
            self.tasks,
            tools,
            self.publish_button,
            margin=10,
            spacing=6,
        )

    # The rows

    def show_list(self) -> None:
        """Show the talks as they are now, grouped by course. Several groups get heading rows."""
        groups = list(dict.fromkeys(talk.course for talk in self._talks.all))
        rows: list[_Row] = []
        for course in groups:
            if len(groups) > 1:
                rows.append(course)
            rows += self._talks.of_course(course)
        with QSignalBlocker(self.list):
            if rows != self._rows:
                self._fill(rows)
            self._update_all_cards()
            if self._talks.current and self._talks.current in self._items:
                self.list.setCurrentItem(self._items[self._talks.current])
        self._show_headings(groups)
        should_show = len(rows) > 1 or any(groups) or not self.tasks.isHidden()
        if should_show == self.isHidden():
            self.setVisible(should_show)
            self.counting.start(_NEXT_COUNT_DELAY_MS)
        self._update_buttons()

    def _fill(self, rows: list[_Row]) -> None:
        scroll_position = self.list.verticalScrollBar().value()
        self.list.clear()
        self._cards.clear()
        self._rows = rows
        self._items = {}
        self._check_progress = {
            talk: progress for talk, progress in self._check_progress.items() if talk in rows
        }
        self._talks_to_count.intersection_update(rows)
        for number, entry in enumerate(rows):
            item = QListWidgetItem(self.list)
            item.setData(ROW_NUMBER, number)
            self._items[entry] = item
            if not isinstance(entry, Talk):
                item.setFlags(Qt.ItemFlag.NoItemFlags)
                item.setFont(self.heading.font())
                continue
            self._update_card(entry)
            if entry not in self._check_progress:
                self._schedule_count(entry)
        self.list.verticalScrollBar().setValue(scroll_position)

    def _show_headings(self, groups: list[OpenCourse | None]) -> None:
        self.heading.setVisible(len(groups) == 1)
        if len(groups) == 1:
            self.heading.setText(groups[0].record.name if groups[0] else "Talks")
            return
        for course in groups:
            self._items[course].setText(course.record.name if course else "Other talks")

    def _show_talk_of(self, item: QListWidgetItem | None) -> None:
        entry = self._rows[item.data(ROW_NUMBER)] if item else None
        if isinstance(entry, Talk):
            self._session.courses.show(entry)

    def move_by(self, places: int) -> None:
        """Move the talk that is shown down its course's list, or up for a negative number."""
        talk = self._talks.current
        if not talk:
            return
        talks = self._talks.of_course(talk.course)
        new_index = talks.index(talk) + places
        if 0 <= new_index < len(talks):
            talks.remove(talk)
            talks.insert(new_index, talk)
            self._session.courses.set_order(talks)

    def _take_dragged_order(self) -> None:
        """Take the order after a drag, which moves a talk only within its own course."""
        if dragged := self._talks.current:
            talks = self._talks.of_course(dragged.course)
            talks.sort(key=lambda talk: self.list.row(self._items[talk]))
            self._rows = []  # so that the list is filled anew, even if the order is the same
            self._session.courses.set_order(talks)

    # The cards

    def _show_talk_change(self, talk: Talk) -> None:
        if talk in self._items:
            self._update_card(talk)
            self._schedule_count(talk)
            self._update_buttons()

    def _recount_all(self) -> None:
        for talk in self._talks.all:
            self._show_talk_change(talk)

    def _schedule_count(self, talk: Talk) -> None:
        """Have the talk's marked places counted: soon for the first time, later for a recount."""
        if talk.state == State.READY:
            self._talks_to_count.add(talk)
            is_recount = talk in self._check_progress
            self.counting.start(_RECOUNT_DELAY_MS if is_recount else _NEXT_COUNT_DELAY_MS)

    def _count_next_talk(self) -> None:
        if self._talks_to_count and not self.isHidden():
            talk = self._talks_to_count.pop()
            self._check_progress[talk] = measure_check_progress(talk)
            self._update_card(talk)
            self.counting.start(_NEXT_COUNT_DELAY_MS)

    def _update_all_cards(self) -> None:
        for talk in self._talks.all:
            if talk in self._items:
                self._update_card(talk)

    def _update_card(self, talk: Talk) -> None:
        status = short_status_text(talk)
        share = talk.recognition.share_done
        share_listened = None
        if talk.state == State.READY:
            if talk in self._check_progress:
                status, share, share_listened = self._check_progress[talk]
            if talk.is_outdated:
                status = "Recording replaced"
        recording = talk.transcript.recording or talk.source.path
        card = Card(
            title=talk.title,
            status=status,
            share=share,
            share_listened=share_listened,
            site=self._session.site_statuses.status_of(talk),
            is_unsaved=bool(talk.document.problem),
            picture=None if self.isHidden() else self._thumbnails.get(recording),
        )
        item = self._items[talk]
        self._cards[item.data(ROW_NUMBER)] = card
        item.setText(card.accessible_text)
        self.list.update(self.list.indexFromItem(item))

    def _update_buttons(self) -> None:
        current = self._talks.current
        self.cancel_button.setVisible(bool(current and current.is_working))
        self.retry_button.setVisible(bool(current and current.recognition.can_retry))
        self.publish_button.setVisible(bool(current and current.course))
        self.export_button.setEnabled(any(talk.transcript.words for talk in self._talks.all))


class _Thumbnails:
    """A small picture of each video, which is taken in the background when first asked for."""

    def __init__(self, loop: Loop) -> None:
        self.loaded = Event[()]()
        self._pictures: dict[Path, QPixmap | None] = {}
        self._background = Background(loop.call_soon)

    def get(self, recording: Path) -> QPixmap | None:
        """Return the picture, or None if the recording has none, or it is not there yet."""
        if extension(recording) not in VIDEO_SUFFIXES:
            return None
        if recording not in self._pictures:
            self._pictures[recording] = None
            self._background.run(partial(_extract_jpeg, recording), partial(self._store, recording))
        return self._pictures[recording]

    def close(self) -> None:
        self._background.close()

    def _store(self, video: Path, jpeg: bytes) -> None:
        picture = QPixmap()
        if picture.loadFromData(jpeg):
            smooth = Qt.TransformationMode.SmoothTransformation
            self._pictures[video] = picture.scaledToWidth(_THUMBNAIL_WIDTH, smooth)
            self.loaded.emit()


def _extract_jpeg(video: Path) -> bytes:
    from core.video.for_browsers import extract_poster  # it loads FFmpeg's libraries

    return extract_poster(video)
