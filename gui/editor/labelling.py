"""Commands for what stands above a paragraph: its heading, and its speaker's name."""

from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QMenu

from core.exporters.outline import with_heading
from core.session.editor.editor import Editor
from core.transcript import speakers
from core.transcript.headings import MAX_HEADING
from core.transcript.model import Transcript
from gui.editor.text_view import TextView
from gui.editor.word_layout import HEADING_LABEL
from gui.widgets import ask_text, escape_ampersands

_FIRST_SPEAKER = "Speaker 1"
_SECOND_SPEAKER = "Speaker 2"


class Labelling:
    """Asks for headings and names, from the menus or on a click on one in the text."""

    def __init__(self, view: TextView, editor: Editor) -> None:
        self._view = view
        self._editor = editor
        self._buffer = editor.buffer
        self._speaker_popup = QMenu(view)
        view.label_clicked.connect(self._edit_clicked_label)

    @property
    def _paragraph(self) -> range:
        """The indexes of the words of the paragraph in which the selection starts."""
        text_map = self._buffer.map
        return text_map.passage(text_map.paragraph_of(self._buffer.selected_words.start)).span

    @property
    def _target_words(self) -> range:
        """The indexes of the words that a speaker command is for."""
        return self._buffer.selected_words if self._buffer.has_selection else self._paragraph

    def edit_heading(self) -> None:
        """Ask for the heading of the paragraph at the caret."""
        self._editor.turn_to_text()
        if not self._paragraph:
            return
        old_heading = self._buffer.transcript.words[self._paragraph.start].heading
        question = "The heading before this paragraph (none removes it):"
        heading = ask_text(self._view.window(), question, old_heading, MAX_HEADING)
        if heading is not None and self._paragraph:  # the words may have changed meanwhile
            self._apply(with_heading(self._buffer.transcript, self._paragraph.start, heading))

    def fill_speaker_menu(self, menu: QMenu) -> None:
        """Fill a menu with the speaker commands for the selection, or the caret's paragraph."""
        menu.clear()
        self._editor.turn_to_text()
        if not self._target_words:
            return
        transcript = self._buffer.transcript
        speaker = transcript.words[self._target_words.start].speaker
        names = speakers.list_speakers(transcript)
        other_names = [name for name in names if name != speaker]
        target = "Selection" if self._buffer.has_selection else "Paragraph"
        if speaker:
            menu.addAction(
                f"&Rename “{escape_ampersands(speaker)}”…", partial(self._ask_name_for, speaker)
            )
        for name in other_names:
            menu.addAction(
                f"Give This {target} to {escape_ampersands(name)}", partial(self._give_to, name)
            )
        menu.addAction(f"Give This {target} to a &New Speaker…", self._give_to_new_speaker)
        menu.addSeparator()
        if speaker:
            for name in other_names:
                title = f"Merge “{escape_ampersands(speaker)}” into {escape_ampersands(name)}"
                menu.addAction(title, partial(self._rename, speaker, name))
        if names:
            menu.addAction("Remove All Names", self._remove_names)
        else:
            menu.addAction("Name the Speaker of the Whole Talk…", partial(self._ask_name_for, ""))

    def _edit_clicked_label(self, kind: str, point: QPoint) -> None:
        if kind == HEADING_LABEL:
            self.edit_heading()
        else:
            self.fill_speaker_menu(self._speaker_popup)
            self._speaker_popup.popup(point)

    def _ask_name(self, suggestion: str) -> str | None:
        return ask_text(
            self._view.window(), "The speaker’s name:", suggestion, speakers.MAX_NAME_LENGTH
        )

    def _ask_name_for(self, speaker: str) -> None:
        if name := self._ask_name(speaker):
            self._rename(speaker, name)

    def _rename(self, old_name: str, new_name: str) -> None:
        """Rename a speaker. Taking another speaker's name merges the two."""
        self._apply(speakers.rename_speaker(self._buffer.transcript, old_name, new_name))

    def _give_to(self, name: str) -> None:
        transcript = self._buffer.transcript
        if not speakers.list_speakers(transcript) and len(self._target_words) < len(
            transcript.words
        ):
            # The words around the first named ones are somebody's too.
            other_name = _SECOND_SPEAKER if name == _FIRST_SPEAKER else _FIRST_SPEAKER
            transcript = speakers.rename_speaker(transcript, "", other_name)
        self._apply(speakers.assign_speaker(transcript, self._target_words, name))

    def _give_to_new_speaker(self) -> None:
        transcript = self._buffer.transcript
        has_names = bool(speakers.list_speakers(transcript))
        suggestion = speakers.make_speaker_name(transcript) if has_names else _SECOND_SPEAKER
        if name := self._ask_name(suggestion):
            self._give_to(name)

    def _remove_names(self) -> None:
        transcript = self._buffer.transcript
        self._apply(speakers.assign_speaker(transcript, range(len(transcript.words)), ""))

    def _apply(self, edited: Transcript) -> None:
        self._editor.talk.edit(self._buffer.transcript, edited)
        self._buffer.select(self._buffer.anchor, self._buffer.caret, reveal=True)
