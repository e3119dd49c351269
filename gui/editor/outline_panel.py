"""The outline beside the text: headings and suggested chapters, each changed where it stands."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QTreeWidget, QTreeWidgetItem, QWidget

from core.session.editor.editor import Editor
from core.session.editor.outline import OutlineEntry
from core.transcript.prose import format_count, format_time
from gui import theme
from gui.widgets import STRETCH, make_button, make_column, make_icon_button, make_label, make_row

_TIME_COLUMN, _TITLE_COLUMN = range(2)
_NEW_TITLE = "New chapter"
_AFTER_TYPING_MS = 300
_EMPTY_HINT = "There are no chapters yet. Put the caret in a sentence, and add one there."


class _ChapterList(QTreeWidget):
    """A list whose keys run the panel's commands, unless a title is being typed."""

    def __init__(self, commands_by_key: dict[Qt.Key, Callable[[], object]]) -> None:
        super().__init__()
        self._commands_by_key = commands_by_key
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
        self.header().setSectionResizeMode(_TIME_COLUMN, QHeaderView.ResizeMode.ResizeToContents)

    @property
    def is_editing(self) -> bool:
        return self.state() == QTreeWidget.State.EditingState

    def event(self, event: QEvent) -> bool:
        """Keep F2 for renaming, though it is a menu's shortcut elsewhere."""
        is_override = event.type() == QEvent.Type.ShortcutOverride
        if is_override and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_F2:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        action = self._commands_by_key.get(Qt.Key(event.key()))
        if action and not self.is_editing:
            action()
        else:
            super().keyPressEvent(event)


class OutlinePanel(QWidget):
    """The Chapters tab: the list, and the buttons for its chosen entry."""

    refreshed = Signal()

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self._outline = editor.outline
        self._entries: list[OutlineEntry] = []
        self._renamed: OutlineEntry | None = None  # whose title is being typed
        accept = partial(self._run_on_chosen, self._outline.accept)
        drop = partial(self._run_on_chosen, self._outline.drop)
        self.list = _ChapterList(
            {
                Qt.Key.Key_Return: accept,
                Qt.Key.Key_Enter: accept,
                Qt.Key.Key_F2: self.rename,
                Qt.Key.Key_Delete: drop,
                Qt.Key.Key_Backspace: drop,
            }
        )
        self.status = make_label(role="quiet", wrap=True)
        self.accept_all = make_button("Accept All", self._accept_all)
        self.accept_button = make_icon_button("check", "Accept this chapter", accept)
        self._entry_buttons = [
            make_icon_button("pencil", "Rename this chapter", self.rename),
            make_icon_button("arrow-up", "Start it a sentence earlier", partial(self._move, -1)),
            make_icon_button("arrow-down", "Start it a sentence later", partial(self._move, 1)),
            make_icon_button("text-cursor-input", "Start it at the caret", self._move_to_caret),
            make_icon_button("x", "Drop this chapter", drop),
        ]
        self.add_button = make_button("Add a Chapter at the Caret", self.add)
        tools = make_row(self.accept_button, *self._entry_buttons, STRETCH, spacing=2)
        layout = make_column(self.status, self.accept_all, self.list, tools, self.add_button)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.refresh_timer = QTimer(self, interval=_AFTER_TYPING_MS, singleShot=True)
        self.refresh_timer.timeout.connect(self.refresh)
        self.list.currentItemChanged.connect(self._go_to_chosen)
        self.list.itemClicked.connect(self._go_to_chosen)
        self.list.itemDoubleClicked.connect(self.rename)
        self.list.itemChanged.connect(self._take_title)
        self.list.itemDelegate().closeEditor.connect(lambda *_: self.refresh_timer.start(0))
        self._outline.changed.connect(self.refresh)
        editor.changed.connect(self._follow_talk)

    @property
    def chosen(self) -> OutlineEntry | None:
        number = self.list.currentIndex().row()
        return self._entries[number] if 0 <= number < len(self._entries) else None

    def showEvent(self, event: QShowEvent) -> None:
        self._outline.start_suggesting()
        self.refresh()

    def _follow_talk(self, is_typed: bool) -> None:
        if not is_typed:
            self.refresh()
        elif self.isVisible():
            self.refresh_timer.start(_AFTER_TYPING_MS)

    def refresh(self, chosen_word: int | None = None) -> None:
        """List the entries anew. The one at `chosen_word` is chosen, or else the same row."""
        if not self.isVisible() or self.list.is_editing:
            return
        entries = self._outline.entries
        first_words = [entry.word for entry in entries]
        chosen_row = self.list.currentIndex().row()
        if chosen_word is not None and chosen_word in first_words:
            chosen_row = first_words.index(chosen_word)
        with QSignalBlocker(self.list):
            scrolled = self.list.verticalScrollBar().value()
            self._entries = entries
            self.list.clear()
            self.list.addTopLevelItems([self._make_item(entry) for entry in entries])
            self.list.verticalScrollBar().setValue(scrolled)
            if item := self.list.topLevelItem(min(chosen_row, len(entries) - 1)):
                self.list.setCurrentItem(item)
        suggested = sum(1 for entry in entries if entry.suggestion)
        self.status.setText(self._status_text(suggested))
        self.accept_all.setVisible(bool(suggested))
        self._enable_buttons()
        self.refreshed.emit()

    def _status_text(self, suggested: int) -> str:
        if self._editor.talk.is_partial:
            return "Chapters are suggested once the whole talk is transcribed."
        if self._outline.is_searching:
            return "Looking for chapters…"
        if suggested:
            suggestions = format_count(suggested, "suggestion")
            return f"{suggestions}, in italics. Only those you accept go out."
        return format_count(len(self._entries), "chapter") if self._entries else _EMPTY_HINT

    def _make_item(self, entry: OutlineEntry) -> QTreeWidgetItem:
        start = self._editor.talk.transcript.words[entry.word].start
        item = QTreeWidgetItem(["" if start is None else format_time(start), entry.title])
        item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        item.setForeground(_TIME_COLUMN, QColor(theme.current_colours().quiet))
        font = self.font()
        font.setItalic(bool(entry.suggestion))
        font.setBold(not entry.suggestion)
        item.setFont(_TITLE_COLUMN, font)
        description = f"Suggested: {entry.title}" if entry.suggestion else entry.title
        item.setData(_TITLE_COLUMN, Qt.ItemDataRole.AccessibleTextRole, description)
        return item

    def _enable_buttons(self) -> None:
        entry = self.chosen
        self.accept_button.setEnabled(bool(entry and entry.suggestion))
        for entry_button in self._entry_buttons:
            entry_button.setEnabled(bool(entry))
        self.add_button.setEnabled(bool(self._editor.talk.transcript.words))

    def _show_word(self, index: int) -> None:
        buffer = self._editor.buffer
        if index < len(buffer.transcript.words):
            self._editor.turn_to_text()
            buffer.put_caret_before(index)

    def _go_to_chosen(self) -> None:
        self._enable_buttons()
        if entry := self.chosen:
            self._show_word(entry.word)

    def _run_on_chosen(self, command: Callable[[OutlineEntry], object]) -> None:
        self.refresh()
        if entry := self.chosen:
            self._editor.turn_to_text()
            command(entry)

    def _accept_all(self) -> None:
        self._editor.turn_to_text()
        self._outline.accept_all()

    def _move(self, sentences: int) -> None:
        self._run_on_chosen(lambda entry: self._show_moved(self._outline.move(entry, sentences)))

    def _move_to_caret(self) -> None:
        def move(entry: OutlineEntry) -> None:
            self._show_moved(self._outline.move_to(entry, self._editor.buffer.caret_word))

        self._run_on_chosen(move)

    def _show_moved(self, first_word: int) -> None:
        self.refresh(first_word)
        self._show_word(first_word)

    def add(self) -> None:
        """Add a chapter at the caret's sentence, and let the user type its title."""
        self._editor.turn_to_text()
        if self._editor.buffer.transcript.words:
            self.refresh(self._outline.add(self._editor.buffer.selected_words.start, _NEW_TITLE))
            self.rename()

    def rename(self) -> None:
        """Let the user type over the chosen title."""
        self._renamed = self.chosen
        item = self.list.currentItem()
        if self._renamed and item:
            self.list.setFocus()
            self.list.editItem(item, _TITLE_COLUMN)

    def _take_title(self, item: QTreeWidgetItem) -> None:
        entry = self._renamed
        self._renamed = None
        if entry:
            self._outline.accept(entry, item.text(_TITLE_COLUMN))
