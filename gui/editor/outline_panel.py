"""The outline beside the text: chapters and slides, each changed where it stands."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from core.session.editor.editor import Editor
from core.session.editor.outline import OutlineEntry
from core.session.editor.slide_outline import SlideEntry
from core.slides.deck import DeckPage
from gui.dialogs.page_picker import PagePicker
from gui.editor.outline_list import TITLE_COLUMN, Entry, OutlineList
from gui.widgets import STRETCH, make_button, make_column, make_icon_button, make_label, make_row

_NEW_TITLE = "New chapter"
_AFTER_TYPING_MS = 300


class OutlinePanel(QWidget):
    """The Outline tab: the list, and the buttons for its chosen entry."""

    refreshed = Signal()

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self._outline = editor.outline
        self._slides = editor.outline.slides
        self._entries: list[Entry] = []
        self._renamed: Entry | None = None  # whose title is being typed
        accept = partial(self._run_on_chosen, self._accept)
        drop = partial(self._run_on_chosen, self._drop)
        self.list = OutlineList(
            {
                Qt.Key.Key_Return: accept,
                Qt.Key.Key_Enter: accept,
                Qt.Key.Key_F2: self.rename,
                Qt.Key.Key_Delete: drop,
                Qt.Key.Key_Backspace: drop,
            }
        )
        self.status = make_label(role="quiet", wrap=True)
        self.accept_all = make_button(
            "Accept All", self._accept_all, tip="Only the chapters that you accept go out"
        )
        self.accept_button = make_icon_button("check", "Accept this chapter", accept)
        self._page_button = make_icon_button("presentation", "Choose this slide's page", accept)
        self._entry_buttons = [
            make_icon_button("pencil", "Rename it", self.rename),
            make_icon_button("arrow-up", "Start it a sentence earlier", partial(self._move, -1)),
            make_icon_button("arrow-down", "Start it a sentence later", partial(self._move, 1)),
            make_icon_button("text-cursor-input", "Start it at the caret", self._move_to_caret),
            make_icon_button("x", "Drop it", drop),
        ]
        self._restore_button = make_button("Restore", accept, icon="undo-2")
        self._hide_button = make_button(
            "Hide in Video",
            partial(self._run_on_chosen, self._hide_in_video),
            tip="The recording still shows this slide. Blank its picture for that long",
            icon="eye-off",
        )
        self.add_button = make_button("Add Chapter", self.add, tip="At the caret's sentence")
        self._add_slide_button = make_button(
            "Add Slide…", self._add_slide, tip="Show a page from the caret's sentence on"
        )
        self._lay_out()
        self.refresh_timer = QTimer(self, interval=_AFTER_TYPING_MS, singleShot=True)
        self.refresh_timer.timeout.connect(self.refresh)
        self.list.currentItemChanged.connect(self._go_to_chosen)
        self.list.itemClicked.connect(self._go_to_chosen)
        self.list.itemDoubleClicked.connect(self.rename)
        self.list.itemChanged.connect(self._take_title)
        self.list.itemDelegate().closeEditor.connect(lambda *_: self.refresh_timer.start(0))
        self._outline.changed.connect(self.refresh)
        editor.changed.connect(self._follow_talk)

    def _lay_out(self) -> None:
        tools = make_row(
            self.accept_button,
            self._page_button,
            *self._entry_buttons,
            self._restore_button,
            self._hide_button,
            STRETCH,
            spacing=2,
        )
        head = make_row(self.status, self.accept_all)
        head.setStretch(0, 1)
        adding = make_row(self.add_button, self._add_slide_button)
        layout = make_column(head, self.list, tools, adding, spacing=6)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._show_buttons()

    @property
    def chosen(self) -> Entry | None:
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

    def refresh(self) -> None:
        """List the entries anew. The chosen one stays so, or else the same row."""
        if not self.isVisible() or self.list.is_editing:
            return
        chosen = self.chosen
        chosen_row = self.list.currentIndex().row()
        chapters = self._outline.entries
        self._entries = sorted([*chapters, *self._slides.entries], key=attrgetter("word"))
        if chosen:
            chosen_row = self._row_of(type(chosen), chosen.word, chosen_row)
        with QSignalBlocker(self.list):
            self.list.show_entries(self._entries, self._editor.talk.transcript.words, self._slides)
            self._choose_row(chosen_row)
        self.status.setText(self._outline.status)
        self.accept_all.setVisible(any(entry.suggestion for entry in chapters))
        self._show_buttons()
        self.refreshed.emit()

    def _row_of(self, kind: type[Entry], first_word: int, near_row: int) -> int:
        """Return the nearest row with an entry of that kind at a word, or else `near_row`."""
        rows = [
            row
            for row, entry in enumerate(self._entries)
            if isinstance(entry, kind) and entry.word == first_word
        ]
        return min(rows, key=lambda row: abs(row - near_row), default=near_row)

    def _choose_row(self, row: int) -> None:
        if item := self.list.topLevelItem(min(row, len(self._entries) - 1)):
            self.list.setCurrentItem(item)

    def _show_buttons(self) -> None:
        entry = self.chosen
        slide = entry.slide if isinstance(entry, SlideEntry) else None
        is_dropped = bool(slide and slide.is_dropped)
        has_words = bool(self._editor.talk.transcript.words)
        self.accept_button.setVisible(slide is None)
        self.accept_button.setEnabled(isinstance(entry, OutlineEntry) and bool(entry.suggestion))
        self._page_button.setVisible(slide is not None and not is_dropped)
        self._page_button.setEnabled(bool(self._slides.pages))
        for entry_button in self._entry_buttons:
            entry_button.setVisible(not is_dropped)
            entry_button.setEnabled(bool(entry))
        self._restore_button.setVisible(is_dropped)
        self._hide_button.setVisible(bool(is_dropped and slide and slide.frame_time is not None))
        self.add_button.setEnabled(has_words)
        self._add_slide_button.setVisible(has_words and bool(self._slides.pages))

    def _show_word(self, index: int) -> None:
        buffer = self._editor.buffer
        if index < len(buffer.transcript.words):
            self._editor.turn_to_text()
            buffer.put_caret_before(index)

    def _go_to_chosen(self) -> None:
        self._show_buttons()
        if entry := self.chosen:
            self._show_word(entry.word)

    def _run_on_chosen(self, command: Callable[[Entry], object]) -> None:
        self.refresh()
        if entry := self.chosen:
            self._editor.turn_to_text()
            command(entry)

    def _accept(self, entry: Entry) -> None:
        """Accept a chapter, restore a dropped slide, or ask for the page of any other."""
        if isinstance(entry, OutlineEntry):
            self._outline.accept(entry)
        elif entry.slide.is_dropped:
            self._slides.restore(entry)
        elif self._slides.pages:
            PagePicker(
                self, self._slides, entry.slide, partial(self._slides.set_page, entry)
            ).open()

    def _drop(self, entry: Entry) -> None:
        if isinstance(entry, SlideEntry):
            self._slides.drop(entry)
        else:
            self._outline.drop(entry)

    def _hide_in_video(self, entry: Entry) -> None:
        if isinstance(entry, SlideEntry):
            self._slides.hide_in_video(entry)

    def _accept_all(self) -> None:
        self._editor.turn_to_text()
        self._outline.accept_all()

    def _move(self, sentences: int) -> None:
        def move(entry: Entry) -> None:
            self._move_to(entry, self._outline.sentence_from(entry.word, sentences))

        self._run_on_chosen(move)

    def _move_to_caret(self) -> None:
        self._run_on_chosen(lambda entry: self._move_to(entry, self._editor.buffer.caret_word))

    def _move_to(self, entry: Entry, index: int) -> None:
        if isinstance(entry, SlideEntry):
            first_word = self._slides.move_to(entry, index)
        else:
            first_word = self._outline.move_to(entry, index)
        self._choose(type(entry), first_word)

    def _choose(self, kind: type[Entry], first_word: int) -> None:
        """Choose the entry that has just been put at a word, and show that word."""
        self.refresh()
        self._choose_row(self._row_of(kind, first_word, self.list.currentIndex().row()))
        self._show_word(first_word)

    def add(self) -> None:
        """Add a chapter at the caret's sentence, and let the user type its title."""
        self._editor.turn_to_text()
        buffer = self._editor.buffer
        if buffer.transcript.words:
            self._choose(OutlineEntry, self._outline.add(buffer.selected_words.start, _NEW_TITLE))
            self.rename()

    def _add_slide(self) -> None:
        def add(page: DeckPage | None) -> None:
            buffer = self._editor.buffer
            if page and buffer.transcript.words:
                self._choose(SlideEntry, self._slides.add(buffer.selected_words.start, page))

        self._editor.turn_to_text()
        if self._slides.pages:
            PagePicker(self, self._slides, None, add).open()

    def rename(self) -> None:
        """Let the user type over the chosen title."""
        self._renamed = self.chosen
        item = self.list.currentItem()
        if self._renamed and item:
            self.list.setFocus()
            self.list.editItem(item, TITLE_COLUMN)

    def _take_title(self, item: QTreeWidgetItem) -> None:
        entry = self._renamed
        self._renamed = None
        if isinstance(entry, SlideEntry):
            self._slides.retitle(entry, item.text(TITLE_COLUMN))
        elif entry:
            self._outline.accept(entry, item.text(TITLE_COLUMN))
