"""The view of a talk as subtitles. It shows the subtitle editor's state, and sends it commands."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QWidget

from core.session.editor.editor import Editor
from core.session.editor.subtitles import NO_CUE
from gui.editor.subtitles.dialogs import ShiftDialog, ask_rules
from gui.editor.subtitles.panel import CuePanel
from gui.editor.subtitles.table import TEXT_COLUMN, CueTable
from gui.editor.waveform import Waveform
from gui.widgets import make_column

_POINTS_SMALLER = 2  # than the transcript's text
_MIN_POINTS = 8


class SubtitleView(QWidget):
    """Holds the table of cues, and also fills the side panel and the waveform's cue boxes."""

    recording_wanted = Signal()  # the user wants to choose the video that the new times fit

    def __init__(self, editor: Editor, waveform: Waveform) -> None:
        super().__init__()
        self._editor = editor
        self._subtitles = editor.subtitles
        self._waveform = waveform
        # By the names under which the panel and the menu know them.
        self.commands: dict[str, Callable[[], None]] = {
            "Next Flagged": self._subtitles.choose_next_faulty,
            "Split": self._subtitles.split,
            "Merge with Next": self._subtitles.merge_with_next,
            "Word Down": partial(self._subtitles.move_line_break, -1),
            "Word Up": partial(self._subtitles.move_line_break, 1),
            "Start Here": partial(self._subtitles.move_edge_to_playhead, is_start=True),
            "End Here": partial(self._subtitles.move_edge_to_playhead, is_start=False),
            "Shorten": self._subtitles.begin_shortening,
            "Release": self._subtitles.make_automatic,
            "Shift…": self.ask_to_shift,
        }
        self.table = CueTable()
        self.panel = CuePanel(self.commands)
        self.setLayout(make_column(self.table))
        self._connect()

    def _connect(self) -> None:
        subtitles = self._subtitles
        subtitles.changed.connect(self.refresh)
        subtitles.choice_changed.connect(self._show_choice)
        subtitles.draft_changed.connect(self._show_draft)
        self.table.selectionModel().currentRowChanged.connect(self._choose_row)
        self.table.clicked.connect(self._edit_clicked_text)
        self.table.edit_wanted.connect(subtitles.begin_draft)
        self.table.play_wanted.connect(self._editor.listening.toggle)
        field = self.table.field
        field.textChanged.connect(self._send_draft)
        field.cursorPositionChanged.connect(self._send_draft)
        field.typed.connect(self._editor.listening.pause_for_typing)
        field.accepted.connect(subtitles.commit)
        field.rejected.connect(subtitles.discard_draft)
        self._waveform.cue_edge_dragged.connect(subtitles.drag_edge)
        self._waveform.cue_edge_dropped.connect(subtitles.drop_edge)

    def set_text_size(self, points: int) -> None:
        # A font that is set on an item view is lost when the theme's style sheet is applied.
        self.table.setStyleSheet(f"font-size: {max(points - _POINTS_SMALLER, _MIN_POINTS)}pt")
        self.table.ensurePolished()
        self.table.fit_rows()

    def ask_to_shift(self) -> None:
        """Ask how to shift and stretch all times, and do so."""
        self._subtitles.commit()
        dialog = ShiftDialog(self.window(), self._editor.talk.transcript)
        if dialog.exec():
            self._subtitles.retime(dialog.shift.value(), dialog.stretch.value() / 100)
            if dialog.other_video.isChecked():
                self.recording_wanted.emit()
        dialog.deleteLater()

    def edit_rules(self) -> None:
        self._subtitles.commit()
        ask_rules(self.window(), self._editor.talk.transcript.language)

    def refresh(self) -> None:
        """Show the cues anew, or take them off the waveform if the text is shown instead."""
        subtitles = self._subtitles
        self.panel.setVisible(subtitles.is_shown)
        if not subtitles.is_shown:
            self._waveform.show_cues((), NO_CUE)
            return
        cues = subtitles.cues
        self.table.show_cues(cues.all, cues.rules, cues.transcript, self._editor.doubts.thresholds)
        self.panel.show_count(len(cues.all), len(subtitles.faulty_numbers))
        self._show_choice()

    def _show_choice(self) -> None:
        cues = self._subtitles.cues
        number = self._subtitles.chosen_number
        self._waveform.show_cues(cues.all, number)
        if number == NO_CUE:
            return
        self.panel.show_cue(cues.all[number], cues.rules)
        if self.table.currentIndex().row() != number:
            self.table.selectRow(number)
        else:
            self.table.scrollTo(self.table.currentIndex())

    def _show_draft(self) -> None:
        if draft := self._subtitles.draft:
            self.table.open_field(draft.text)
        else:
            self.table.close_field()
        self.panel.show_shortening(bool(draft and draft.is_shortening))

    def _send_draft(self) -> None:
        self._subtitles.update_draft(self.table.field.text, self.table.field.caret)

    def _choose_row(self, index: QModelIndex) -> None:
        self._subtitles.choose(index.row())

    def _edit_clicked_text(self, index: QModelIndex) -> None:
        """A click on a cue's words puts a caret there."""
        if index.column() == TEXT_COLUMN:
            self._subtitles.begin_draft()
            field = self.table.field
            pointer = field.viewport().mapFromGlobal(QCursor.pos())
            field.setTextCursor(field.cursorForPosition(pointer))
