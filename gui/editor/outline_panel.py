"""The outline beside the text: headings and suggested chapters, each changed where it stands."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QTreeWidget, QTreeWidgetItem, QWidget

from core.session.editor.editor import Editor
from core.session.editor.outline import Entry
from core.transcript.prose import clock, counted
from gui import theme
from gui.widgets import STRETCH, button, column, icon_button, label, row

_TIME, _TITLE = range(2)
_NEW_TITLE = "New chapter"
_AFTER_TYPING_MS = 300
_EMPTY = "There are no chapters yet. Put the caret in a sentence, and add one there."


class _Chapters(QTreeWidget):
    def __init__(self, keys: dict[Qt.Key, Callable[[], object]]) -> None:
        super().__init__()
        self._keys = keys
        self.setObjectName("outline")
        self.setAccessibleName("Chapters")
        self.setAccessibleDescription("Enter accepts one, F2 renames it, and Delete drops it")
        self.setColumnCount(2)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setWordWrap(True)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.setMinimumHeight(3 * self.fontMetrics().height())
        self.setEditTriggers(QTreeWidget.EditTrigger.NoEditTriggers)
        self.header().setSectionResizeMode(_TIME, QHeaderView.ResizeMode.ResizeToContents)

    @property
    def is_editing(self) -> bool:
        return self.state() == QTreeWidget.State.EditingState

    def event(self, event: QEvent) -> bool:
        """F2 is a menu's key elsewhere."""
        is_override = event.type() == QEvent.Type.ShortcutOverride
        if is_override and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_F2:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        action = self._keys.get(Qt.Key(event.key()))
        if action and not self.is_editing:
            action()
        else:
            super().keyPressEvent(event)


class OutlinePanel(QWidget):
    refreshed = Signal()

    def __init__(self, model: Editor) -> None:
        super().__init__()
        self._model, self._outline = model, model.outline
        self._entries: list[Entry] = []
        self._renamed: Entry | None = None
        accept = partial(self._on_chosen, self._outline.accept)
        drop = partial(self._on_chosen, self._outline.drop)
        self.list = _Chapters(
            {
                Qt.Key.Key_Return: accept,
                Qt.Key.Key_Enter: accept,
                Qt.Key.Key_F2: self.rename,
                Qt.Key.Key_Delete: drop,
                Qt.Key.Key_Backspace: drop,
            }
        )
        self.status = label(role="quiet", wrap=True)
        self.accept_all = button("Accept All", self._accept_all)
        self.accept_button = icon_button("check", "Accept this chapter", accept)
        self._for_one = [
            icon_button("pencil", "Rename this chapter", self.rename),
            icon_button("arrow-up", "Start it a sentence earlier", partial(self._move, -1)),
            icon_button("arrow-down", "Start it a sentence later", partial(self._move, 1)),
            icon_button("text-cursor-input", "Start it at the caret", partial(self._move, 0)),
            icon_button("x", "Drop this chapter", drop),
        ]
        self.add_button = button("Add a Chapter at the Caret", self.add)
        tools = row(self.accept_button, *self._for_one, STRETCH, spacing=2)
        layout = column(self.status, self.accept_all, self.list, tools, self.add_button)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.refreshing = QTimer(self, interval=_AFTER_TYPING_MS, singleShot=True)
        self.refreshing.timeout.connect(self.refresh)
        self.list.currentItemChanged.connect(self._go_there)
        self.list.itemClicked.connect(self._go_there)
        self.list.itemDoubleClicked.connect(self.rename)
        self.list.itemChanged.connect(self._take_title)
        self.list.itemDelegate().closeEditor.connect(lambda *_: self.refreshing.start(0))
        self._outline.changed.connect(self.refresh)
        model.changed.connect(self._follow)

    @property
    def chosen(self) -> Entry | None:
        at = self.list.currentIndex().row()
        return self._entries[at] if 0 <= at < len(self._entries) else None

    def showEvent(self, event: QShowEvent) -> None:
        self._outline.want()
        self.refresh()

    def _follow(self, is_typed: bool) -> None:
        if not is_typed:
            self.refresh()
        elif self.isVisible():
            self.refreshing.start(_AFTER_TYPING_MS)

    def refresh(self, chosen_word: int | None = None) -> None:
        if not self.isVisible() or self.list.is_editing:
            return
        at, entries = self.list.currentIndex().row(), self._outline.entries
        at = next((n for n, entry in enumerate(entries) if entry.word == chosen_word), at)
        with QSignalBlocker(self.list):
            scrolled = self.list.verticalScrollBar().value()
            self._entries = entries
            self.list.clear()
            self.list.addTopLevelItems([self._item(entry) for entry in entries])
            self.list.verticalScrollBar().setValue(scrolled)
            if item := self.list.topLevelItem(min(at, len(entries) - 1)):
                self.list.setCurrentItem(item)
        suggested = sum(bool(entry.suggestion) for entry in entries)
        self.status.setText(self._status(suggested))
        self.accept_all.setVisible(bool(suggested))
        self._enable()
        self.refreshed.emit()

    def _status(self, suggested: int) -> str:
        if self._model.talk.is_partial:
            return "Chapters are suggested once the whole talk is transcribed."
        if self._outline.is_searching:
            return "Looking for chapters…"
        if suggested:
            return f"{counted(suggested, 'suggestion')}, in italics. Only those you accept go out."
        return counted(len(self._entries), "chapter") if self._entries else _EMPTY

    def _item(self, entry: Entry) -> QTreeWidgetItem:
        start = self._model.talk.transcript.words[entry.word].start
        item = QTreeWidgetItem(["" if start is None else clock(start), entry.title])
        item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        item.setForeground(_TIME, QColor(theme.colours().quiet))
        font = self.font()
        font.setItalic(bool(entry.suggestion))
        font.setBold(not entry.suggestion)
        item.setFont(_TITLE, font)
        spoken = f"Suggested: {entry.title}" if entry.suggestion else entry.title
        item.setData(_TITLE, Qt.ItemDataRole.AccessibleTextRole, spoken)
        return item

    def _enable(self) -> None:
        entry = self.chosen
        self.accept_button.setEnabled(bool(entry and entry.suggestion))
        for own in self._for_one:
            own.setEnabled(bool(entry))
        self.add_button.setEnabled(bool(self._model.talk.transcript.words))

    def _show_word(self, word: int) -> None:
        page = self._model.page
        if word < len(page.transcript.words):
            self._model.turn_to_text()
            page.select(page.map.place(word).start)

    def _go_there(self) -> None:
        self._enable()
        if entry := self.chosen:
            self._show_word(entry.word)

    def _on_chosen(self, command: Callable[[Entry], object]) -> None:
        self.refresh()
        if entry := self.chosen:
            self._model.turn_to_text()
            command(entry)

    def _accept_all(self) -> None:
        self._model.turn_to_text()
        self._outline.accept_all()

    def _move(self, step: int) -> None:
        """With no step, to the caret."""

        def move(entry: Entry) -> None:
            outline, caret = self._outline, self._model.page.current
            word = outline.move(entry, step) if step else outline.move_to(entry, caret)
            self.refresh(word)
            self._show_word(word)

        self._on_chosen(move)

    def add(self) -> None:
        self._model.turn_to_text()
        if self._model.page.transcript.words:
            self.refresh(self._outline.add(self._model.page.selection.start, _NEW_TITLE))
            self.rename()

    def rename(self) -> None:
        self._renamed = self.chosen
        if self._renamed and (item := self.list.currentItem()):
            self.list.setFocus()
            self.list.editItem(item, _TITLE)

    def _take_title(self, item: QTreeWidgetItem) -> None:
        entry, self._renamed = self._renamed, None
        if entry:
            self._outline.accept(entry, item.text(_TITLE))
