"""The subtitles as they will be exported, and the user's commands on the chosen one."""

from bisect import bisect_right
from collections.abc import Callable
from functools import partial
from itertools import count

from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QWidget

from core.base.errors import explain
from core.redaction.cues import with_own_words
from core.session.editor.editor import Editor
from core.session.events import Subscriptions
from core.session.loop import Loop
from core.subtitles import edits
from core.subtitles.retiming import retimed
from core.subtitles.rules import Cue, faults
from core.transcript.model import Transcript
from gui.editor.subtitles.cues import Cues
from gui.editor.subtitles.dialogs import ShiftDialog, ask_rules
from gui.editor.subtitles.panel import CuePanel
from gui.editor.subtitles.table import TEXT, CueTable
from gui.editor.waveform import Waveform
from gui.widgets import column

_drags = count()


class SubtitleEditor(QWidget):
    problem = Signal(str)
    recording_wanted = Signal()

    def __init__(
        self, model: Editor, waveform: Waveform, loop: Loop, subscriptions: Subscriptions
    ) -> None:
        super().__init__()
        self._model, self.talk, self._playback = model, model.talk, model.playback
        self._waveform = waveform
        self.cues, self.table = Cues(self, loop), CueTable()
        self.commands: dict[str, Callable[[], None]] = {
            "Next Flagged": self.go_to_flagged,
            "Split": self.split,
            "Merge with Next": self.merge,
            "Word Down": partial(self.move_line_break, -1),
            "Word Up": partial(self.move_line_break, 1),
            "Start Here": partial(self.set_time, is_start=True),
            "End Here": partial(self.set_time, is_start=False),
            "Release": self.release,
            "Shift…": self.shift,
            "Rules…": self.edit_rules,
        }
        self.panel = CuePanel(self.commands)
        self._is_active, self._word, self._drag = False, 0, next(_drags)
        self._edited: tuple[Transcript, Cue] | None = None
        self._flagged: list[int] = []
        self.setLayout(column(self.table))
        self.cues.changed.connect(self._show_cues)
        self.cues.failed.connect(lambda error: self.problem.emit(explain(error)))
        self.table.selectionModel().currentRowChanged.connect(self._chosen)
        self.table.clicked.connect(self._clicked)
        self.table.edit_wanted.connect(self.edit)
        self.table.play_wanted.connect(model.listening.toggle)
        self.table.field.finished.connect(self.commit)
        waveform.edge_dragged.connect(self._drag_edge)
        waveform.edge_dropped.connect(self._drop_edge)
        self.table.field.typed.connect(model.listening.give_way)
        model.committing.connect(self.commit)
        model.page.selected.connect(self._follow_selection)
        subscriptions.add(model.playback.moved, self._follow)
        self._is_following = False

    @property
    def number(self) -> int:
        return self.table.currentIndex().row()

    @property
    def current(self) -> Cue | None:
        is_known = self.cues.is_current and 0 <= self.number < len(self.cues.list)
        return (
            with_own_words(self.cues.transcript, self.cues.list[self.number]) if is_known else None
        )

    def set_active(self, is_active: bool, word: int) -> None:
        """The cue with that word is chosen."""
        if is_active and not self._is_active:
            self._word = word
        self._is_active = is_active
        self.panel.setVisible(is_active)
        self.cues.set_viewed(self, is_active)
        self._show_cues()

    def set_text_size(self, points: int) -> None:
        # A font that is set on an item view is lost when the theme's style sheet is applied.
        self.table.setStyleSheet(f"font-size: {max(points - 2, 8)}pt")
        self.table.ensurePolished()
        self.table.fit_rows()

    def edit(self) -> None:
        if (cue := self.current) and not self._edited:
            self._edited = self.cues.transcript, cue
            self.talk.hold(cue.words)
            self.table.open_field(edits.editable_lines(self.cues.transcript, cue))

    def commit(self, keeps: bool = True) -> None:
        self._close_field(keeps)

    def _close_field(self, keeps: bool = True, splits: bool = False) -> None:
        edited, self._edited, field = self._edited, None, self.table.field
        if not edited:
            return
        if field.hasFocus():
            self.table.setFocus()
        field.hide()
        self.talk.hold(())
        transcript, cue = edited
        if transcript is not self.talk.transcript:  # words arrived meanwhile
            transcript, cue = (
                self.talk.transcript,
                edits.found_again(transcript, cue, self.talk.transcript),
            )
        if keeps and cue.words:
            basis = transcript
            transcript, span = edits.retyped(transcript, cue, field.text)
            if splits:
                transcript = edits.split(
                    transcript, span, edits.word_after(transcript, span, field.before_caret)
                )
            self.talk.edit(basis, transcript)

    def _change(self, edit: Callable[[Transcript, Cue], Transcript]) -> None:
        self.commit()
        if cue := self.current:
            self._word = cue.words.start
            self.table.scrollTo(self.table.currentIndex())
            self.talk.edit(self.cues.transcript, edit(self.cues.transcript, cue))

    def split(self) -> None:
        """At the caret; with none, at the line break or in the middle."""

        def in_two(transcript: Transcript, cue: Cue) -> Transcript:
            text = edits.editable_lines(transcript, cue)
            before = text.partition("\n")[0] if "\n" in text else text[: len(text) // 2]
            return edits.split(
                transcript, cue.words, edits.word_after(transcript, cue.words, before)
            )

        if self._edited:
            self._close_field(splits=True)
        else:
            self._change(in_two)

    def merge(self) -> None:
        self._change(
            lambda t, cue: edits.merged(
                t, cue, self.cues.list[min(self.number + 1, len(self.cues.list) - 1)]
            )
        )

    def move_line_break(self, words: int) -> None:
        self._change(lambda transcript, cue: edits.with_line_break_moved(transcript, cue, words))

    def set_time(self, is_start: bool) -> None:
        """To where the playhead is."""
        now = round(1000 * self._playback.position)
        self._change(lambda t, _: edits.with_time(t, self.cues.list, self.number, is_start, now))

    def release(self, everything: bool = False) -> None:
        def numbers() -> range:
            return range(len(self.cues.list)) if everything else range(self.number, self.number + 1)

        self._change(lambda transcript, _: edits.released(transcript, self.cues.list, numbers()))

    def shift(self) -> None:
        self.commit()
        dialog = ShiftDialog(self.window(), self.talk.transcript)
        if dialog.exec():
            basis = self.talk.transcript
            self.talk.edit(
                basis, retimed(basis, dialog.shift.value(), dialog.stretch.value() / 100)
            )
            if dialog.other_video.isChecked():
                self.recording_wanted.emit()
        dialog.deleteLater()

    def edit_rules(self) -> None:
        self.commit()
        if ask_rules(self.window()):
            self.cues.take_new_rules()

    def go_to_flagged(self) -> None:
        self.commit()
        if self._flagged:
            self.table.selectRow(
                self._flagged[bisect_right(self._flagged, self.number) % len(self._flagged)]
            )

    def _drag_edge(self, number: int, is_start: bool, milliseconds: int) -> None:
        self.commit()
        if self.cues.is_current and number < len(self.cues.list):
            self._word = self.cues.list[number].words.start
            edited = edits.with_time(
                self.cues.transcript, self.cues.list, number, is_start, milliseconds
            )
            self.talk.edit(self.cues.transcript, edited, f"drag {self._drag}")

    def _drop_edge(self) -> None:
        self._drag = next(_drags)

    def _show_cues(self) -> None:
        cues, rules = self.cues.list, self.cues.rules
        if not self._is_active:
            self._waveform.show_cues(())
            return
        self.table.show_doubts(self._model.doubts.limits)
        self.table.show_cues(cues, rules, self.cues.transcript.words)
        self._flagged = [number for number, cue in enumerate(cues) if faults(cue, rules)]
        self.panel.show_count(len(cues), len(self._flagged))
        if cues:
            self._select_quietly(
                max(bisect_right(cues, self._word, key=lambda cue: cue.words.start) - 1, 0)
            )

    def _follow_selection(self, is_revealed: bool) -> None:
        """Such as to a change that was undone."""
        if is_revealed and self._is_active:
            self._word = self._model.page.current
            self._show_cues()

    def _select_quietly(self, number: int) -> None:
        self._is_following = True
        self.table.selectRow(number)
        self._is_following = False

    def _chosen(self, index: QModelIndex) -> None:
        if not 0 <= index.row() < len(self.cues.list):
            return
        cue = self.cues.list[index.row()]
        self._word = cue.words.start
        self.panel.show_cue(cue, self.cues.rules)
        self._waveform.show_cues(self.cues.list, index.row())
        if not self._is_following:
            self._playback.seek(cue.start_ms / 1000)

    def _clicked(self, index: QModelIndex) -> None:
        """A click on the words puts a caret there."""
        if index.column() == TEXT:
            self.edit()
            field = self.table.field
            field.setTextCursor(
                field.cursorForPosition(field.viewport().mapFromGlobal(QCursor.pos()))
            )

    def _follow(self, seconds: float) -> None:
        """Only while it plays: a playhead that is placed by hand is for Start Here and End Here."""
        number = self.cues.number_at(seconds)
        if (
            self._is_active
            and self._playback.is_playing
            and not self._edited
            and number not in (-1, self.number)
        ):
            self._select_quietly(number)
