"""Commands for what stands above a paragraph: its heading, and its speaker."""

from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QMenu

from core.exporters.outline import with_heading
from core.session.editor.editor import Editor
from core.transcript import speakers
from core.transcript.headings import MAX_HEADING
from core.transcript.model import Transcript
from gui.editor.text_view import TextView
from gui.editor.word_page import HEADING
from gui.widgets import ask_text, menu_text


class Labelling:
    def __init__(self, view: TextView, model: Editor) -> None:
        self._view, self._model, self._page = view, model, model.page
        self.popup = QMenu(view)
        view.label_clicked.connect(self._clicked)

    @property
    def _paragraph(self) -> range:
        page = self._page.map
        return page.passage(page.paragraph_of(self._page.selection.start)).span

    @property
    def _subject(self) -> range:
        return self._page.selection if self._page.has_selection else self._paragraph

    def _apply(self, edited: Transcript) -> None:
        self._model.talk.edit(self._page.transcript, edited)
        self._page.select(self._page.anchor, self._page.caret)  # into view

    def edit_heading(self) -> None:
        self._model.turn_to_text()
        if not self._paragraph:
            return
        old = self._page.transcript.words[self._paragraph.start].heading
        new = ask_text(
            self._view.window(),
            "The heading before this paragraph (none removes it):",
            old,
            MAX_HEADING,
        )
        if new is not None and self._paragraph:
            self._apply(with_heading(self._page.transcript, self._paragraph.start, new))

    def fill(self, menu: QMenu) -> None:
        menu.clear()
        self._model.turn_to_text()
        if not self._subject:
            return
        transcript = self._page.transcript
        own, names = transcript.words[self._subject.start].speaker, speakers.speakers_in(transcript)
        subject = "Selection" if self._page.has_selection else "Paragraph"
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
        if name := ask_text(self._view.window(), "The speaker’s name:", old, speakers.MAX_NAME):
            self._merge(old, name)

    def _merge(self, old: str, new: str) -> None:
        self._apply(speakers.renamed(self._page.transcript, old, new))

    def _give(self, name: str) -> None:
        transcript = self._page.transcript
        # The words around the first named ones are somebody's too.
        if not speakers.speakers_in(transcript) and len(self._subject) < len(transcript.words):
            transcript = speakers.renamed(
                transcript, "", "Speaker 1" if name != "Speaker 1" else "Speaker 2"
            )
        self._apply(speakers.given_to(transcript, self._subject, name))

    def _give_to_new(self) -> None:
        transcript = self._page.transcript
        suggested = (
            speakers.new_speaker(transcript) if speakers.speakers_in(transcript) else "Speaker 2"
        )
        if name := ask_text(
            self._view.window(), "The speaker’s name:", suggested, speakers.MAX_NAME
        ):
            self._give(name)

    def _remove_names(self) -> None:
        transcript = self._page.transcript
        self._apply(speakers.given_to(transcript, range(len(transcript.words)), ""))
