"""Commands for what stands above a paragraph: its heading, and its speaker."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QMenu

from core.publishing.outline import MAX_HEADING, with_heading
from core.speakers import naming
from core.transcript import Transcript
from gui.editor.text_view import TextView
from gui.editor.word_page import HEADING
from gui.widgets import ask_text, menu_text


class Labelling:
    def __init__(self, view: TextView, apply: Callable[[Transcript], None]) -> None:
        self._view, self._apply = view, apply
        self.popup = QMenu(view)
        view.label_clicked.connect(self._clicked)

    @property
    def _paragraph(self) -> range:
        page = self._view.map
        return page.passage(page.paragraph_of(self._view.selection.start)).span

    @property
    def _subject(self) -> range:
        return self._view.selection if self._view.textCursor().hasSelection() else self._paragraph

    def edit_heading(self) -> None:
        if not self._paragraph:
            return
        old = self._view.transcript.words[self._paragraph.start].heading
        new = ask_text(
            self._view, "The heading before this paragraph (none removes it):", old, MAX_HEADING
        )
        if new is not None and self._paragraph:
            self._apply(with_heading(self._view.transcript, self._paragraph.start, new))

    def fill(self, menu: QMenu) -> None:
        menu.clear()
        if not self._subject:
            return
        transcript = self._view.transcript
        own, names = transcript.words[self._subject.start].speaker, naming.speakers_in(transcript)
        subject = "Selection" if self._view.textCursor().hasSelection() else "Paragraph"
        if own:
            menu.addAction(f"&Rename “{menu_text(own)}”…", partial(self._rename, own))
        others = [name for name in names if name != own]
        for name in others:
            menu.addAction(f"Give This {subject} to {menu_text(name)}", partial(self._give, name))
        menu.addAction(f"Give This {subject} to a &New Speaker…", self._give_to_new)
        menu.addSeparator()
        for name in others if own else ():
            menu.addAction(
                f"Merge “{menu_text(own)}” into {menu_text(name)}", partial(self._merge, own, name)
            )
        if names:
            menu.addAction("Remove All Names", self._remove_names)
        else:
            menu.addAction("Name the Speaker of the Whole Talk…", partial(self._rename, ""))

    def _clicked(self, _: int, kind: str, point: QPoint) -> None:
        if kind == HEADING:
            self.edit_heading()
        else:
            self.fill(self.popup)
            self.popup.popup(point)

    def _rename(self, old: str) -> None:
        if name := ask_text(self._view, "The speaker’s name:", old, naming.MAX_NAME):
            self._merge(old, name)

    def _merge(self, old: str, new: str) -> None:
        self._apply(naming.renamed(self._view.transcript, old, new))

    def _give(self, name: str) -> None:
        transcript = self._view.transcript
        # The words around the first named ones are somebody's too.
        if not naming.speakers_in(transcript) and len(self._subject) < len(transcript.words):
            transcript = naming.renamed(
                transcript, "", "Speaker 1" if name != "Speaker 1" else "Speaker 2"
            )
        self._apply(naming.given_to(transcript, self._subject, name))

    def _give_to_new(self) -> None:
        transcript = self._view.transcript
        suggested = (
            naming.new_speaker(transcript) if naming.speakers_in(transcript) else "Speaker 2"
        )
        if name := ask_text(self._view, "The speaker’s name:", suggested, naming.MAX_NAME):
            self._give(name)

    def _remove_names(self) -> None:
        transcript = self._view.transcript
        self._apply(naming.given_to(transcript, range(len(transcript.words)), ""))
