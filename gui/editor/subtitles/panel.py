"""Beside the subtitles: what is wrong with the chosen one, and the buttons that edit it."""

from collections.abc import Callable, Mapping
from itertools import chain

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from core.subtitles.rules import Cue, CueRules, describe_faults
from core.transcript.prose import format_count
from gui.widgets import STRETCH, make_button, make_column, make_label, make_row

# These tables are keyed by the commands' names. A button without a title shows that name.
_TIPS = {
    "Split": "At the caret (Ctrl+Enter)",
    "Start Here": "At the playhead. Or drag the edge on the waveform.",
    "End Here": "At the playhead. Or drag the edge on the waveform.",
    "Shorten": "Type a shorter text for this subtitle alone. The transcript stays as it is.",
    "Release": "Let Pausemark word, break and time this subtitle again",
}
_TITLES = {"Release": "Back to Automatic", "Next Flagged": "Next to Fix"}
_SHORTENING_HINT = "What you type is for this subtitle alone."
_ROWS = (
    ("Split", "Merge with Next"),
    ("Start Here", "End Here"),
    ("Shorten", "Release"),
)


class CuePanel(QWidget):
    """Has a button for the common commands on the chosen cue, and says which rules that breaks."""

    counted = Signal()  # the number of cues to fix was shown anew

    def __init__(self, commands: Mapping[str, Callable[[], None]]) -> None:
        super().__init__()
        self._buttons = {
            name: make_button(_TITLES.get(name, name), commands[name], tip=_TIPS.get(name, ""))
            for name in chain(["Next Flagged"], *_ROWS)
        }
        self.next_button = self._buttons["Next Flagged"]
        self.summary = make_label(role="heading", wrap=True)
        self._faults = make_label(wrap=True)
        self._shortening_hint = make_label(_SHORTENING_HINT, "quiet", wrap=True)
        self._shortening_hint.hide()
        # A click must not take the keyboard from an open draft, which would change the transcript.
        self._buttons["Shorten"].setFocusPolicy(Qt.FocusPolicy.TabFocus)
        rows = (make_row(*(self._buttons[name] for name in names), spacing=4) for names in _ROWS)
        self.setLayout(
            make_column(
                self.summary,
                self.next_button,
                4,
                *rows,
                2,
                self._shortening_hint,
                self._faults,
                STRETCH,
                spacing=5,
            )
        )

    def show_count(self, cue_count: int, faulty_count: int) -> None:
        self.summary.setText(
            f"{format_count(cue_count, 'subtitle')}, {faulty_count or 'none'} to fix"
        )
        self.next_button.setEnabled(faulty_count > 0)
        self.counted.emit()

    def show_shortening(self, is_shortening: bool) -> None:
        self._shortening_hint.setVisible(is_shortening)

    def show_cue(self, cue: Cue, rules: CueRules) -> None:
        lines = [f"▲ {reason[0].upper()}{reason[1:]}." for reason in describe_faults(cue, rules)]
        if cue.is_shortened:
            lines.append("● Shortened. The transcript has all of its words.")
        elif cue.is_set:
            lines.append("● You set this one.")
        self._faults.setText("\n".join(lines))
        self._buttons["Release"].setEnabled(cue.is_set)
