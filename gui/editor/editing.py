"""The user's commands on the selected words and gap."""

from bisect import bisect_left, bisect_right
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QApplication

from core import editing, glossary, prose
from core.errors import InputError
from core.settings import load_settings
from core.transcript import Transcript
from gui.banner import Banner
from gui.editor.player import Player
from gui.editor.text_view import TextView
from gui.editor.word_editor import WordEditor
from gui.talk import Talk
from gui.widgets import counted
from models.text import ends_sentence, tokens_of

_EXCERPT_S, _MAX_TERM_WORDS = 2.0, 4


class Editing:
    def __init__(self, view: TextView, player: Player, banner: Banner) -> None:
        self.view, self._player, self._banner = view, player, banner
        self.talk: Talk | None = None
        self.doubts: list[int] = []
        self.word_editor = WordEditor(view)
        view.gap_clicked.connect(
            lambda index: self.apply(editing.toggle_sentence_end(view.transcript, index))
        )
        view.word_clicked.connect(
            lambda index: player.seek(view.transcript.words[index].start or 0.0)
        )
        view.correction_wanted.connect(self.correct)

    def apply(self, transcript: Transcript) -> None:
        if self.talk:
            self.talk.edit(transcript)

    def step_history(self, back: bool) -> None:
        if self.talk:
            before = self.talk.transcript
            (self.talk.undo if back else self.talk.redo)()
            if (
                before.tuning == self.talk.transcript.tuning
                and before.words is not self.talk.transcript.words
            ):
                self.view.select(self.view.map.first_change)

    def go_to_doubt(self, forward: bool = True) -> None:
        if not self.doubts:
            self._player.pause()
            return
        here = self.view.current
        place = bisect_right(self.doubts, here) if forward else bisect_left(self.doubts, here) - 1
        self.view.select(self.doubts[place % len(self.doubts)])
        self.play_gap()

    def play_gap(self) -> None:
        words = self.view.transcript.words[self.view.current : self.view.current + 2]
        if words and words[0].end is not None:
            resumes = min(words[-1].start or 0.0, words[0].end + _EXCERPT_S)
            self._player.play(words[0].end - _EXCERPT_S, max(resumes, words[0].end) + _EXCERPT_S)

    def answer(self, mark: str) -> None:
        """Settle the selected gap, and if it was a doubt go on to the next."""
        if self.view.selection:
            was_doubt = self.view.current in self.doubts
            self.apply(editing.set_mark(self.view.transcript, self.view.current, mark))
            if was_doubt:
                self.go_to_doubt()

    def toggle_paragraph(self) -> None:
        if self.view.selection:
            word = self.view.transcript.words[self.view.current]
            ends_here = word.paragraph and ends_sentence(word.mark)
            self.apply(
                editing.set_paragraph(self.view.transcript, self.view.current, not ends_here)
            )

    def delete(self) -> None:
        if span := self.view.selection:
            self.apply(editing.delete_words(self.view.transcript, span.start, span.stop))
            self.view.select(span.start)

    def correct(self) -> None:
        if span := self.view.selection:
            self.view.reveal(span.start)
            old = editing.editable_text(self.view.transcript, span.start, span.stop)
            self.word_editor.open(
                self.view.word_rect(span.start), old, partial(self._corrected, span, old)
            )

    def insert(self, after: bool = True) -> None:
        index, over = 0, QRectF(80, 30, 0, 20)
        if self.view.selection:
            self.view.reveal(self.view.current)
            index = self.view.current + after
            over = (self.view.gap_rect if after else self.view.word_rect)(self.view.current)
        self.word_editor.open(
            over,
            "",
            lambda text: self.apply(editing.insert_words(self.view.transcript, index, text)),
        )

    def select_all(self) -> None:
        self.view.select(len(self.view.transcript.words), 0, reveal=False)

    def copy(self, everything: bool = False) -> None:
        transcript = self.view.transcript
        if not everything:
            text = prose.as_prose(transcript, self.view.selection.start, self.view.selection.stop)
        else:
            text = prose.as_prose(
                prose.without_fillers(transcript) if load_settings().remove_fillers else transcript
            )
        QApplication.clipboard().setText(text)

    def _corrected(self, span: range, old: str, typed: str) -> None:
        if typed.strip() == old:
            return
        self.apply(editing.replace_words(self.view.transcript, span.start, span.stop, typed))
        new = " ".join(typed.split()).rstrip(".,?!")
        is_term = (
            max(len(span), len(new.split())) <= _MAX_TERM_WORDS and glossary.ARROW not in old + new
        )
        if is_term and new != old and tokens_of(old) and tokens_of(new):
            others = len(self._other_places(old))
            where = f"in {counted(others, 'more place')}, and " if others else ""
            actions = {
                "Replace and Remember" if others else "Remember": partial(
                    self._adopt, old, new, True
                )
            }
            if others:
                actions["Only in This Talk"] = partial(self._adopt, old, new, False)
            self._banner.tell(
                f"Write “{new}” for “{old}” {where}in future talks?", actions, topic="term"
            )

    def _other_places(self, old: str) -> list[range]:
        words = self.view.transcript.words
        return [
            span
            for span in editing.find(self.view.transcript, old)
            if not words[span.start].spelled
        ]

    def _adopt(self, old: str, new: str, remember: bool) -> None:
        self.apply(editing.replace_all(self.view.transcript, self._other_places(old), new))
        if remember:
            try:
                glossary.save_own(f"{glossary.own_text()}{old} {glossary.ARROW} {new}")
            except InputError as error:
                self._banner.tell(str(error))
