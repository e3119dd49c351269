"""The places that are left to check, and why the gap at the caret came out as it did."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QWidget

from core.doubts import THOROUGHNESS, Doubt, minutes_for
from core.settings import load_settings
from core.transcript import Word
from gui.widgets import button, column, counted, label, row
from models.catalogue import SCORERS

_VOTERS = {
    "wording": "Wording and rhythm",
    "phrases": "Common phrases",
    "pause": "The pause",
    "source": "As transcribed",
    "speaker": "A new speaker",
}


def _opinion(odds: float) -> str:
    if abs(odds) < 0.4:
        return "can’t tell"
    strength = "leans to" if abs(odds) < 2 else "says"
    return f"{strength} {'end' if odds > 0 else 'go on'}"


def _summary(word: Word) -> str:
    lines = (
        []
        if word.pause is None
        else [f"A pause of {word.pause:.2f} s." if word.pause else "No pause."]
    )
    if word.suspect:
        lines.append("Words may be missing or wrong here. Please listen.")
    if word.decided:
        lines.append("You decided this one.")
    elif word.probability is None:
        lines.append("No sentence end was considered here.")
    else:
        lines.append(f"{min(max(word.probability, 0.01), 0.99):.0%} likely to end a sentence.")
    return "\n".join(lines)


class ReviewPanel(QWidget):
    next_wanted = Signal()
    level_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.count, self.time = label(role="heading", scale=1.1, wrap=True), label(role="quiet")
        self.next_button = button("Next place  (Tab)", self.next_wanted.emit, primary=True)
        self.level = QComboBox()
        self.level.setAccessibleName("How thorough")
        self.level.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for name, level in THOROUGHNESS.items():
            self.level.addItem(level.title, name)
        chosen = load_settings().thoroughness
        self.level.setCurrentIndex(
            self.level.findData(chosen if chosen in THOROUGHNESS else "usual")
        )
        self.level.currentIndexChanged.connect(
            lambda: self.level_chosen.emit(self.level.currentData())
        )
        self._context, self.summary = label(role="quiet"), label(wrap=True)
        self._context.setMinimumWidth(1)
        self.voters, self.opinions = label(role="quiet"), label()
        self.opinions.setAlignment(Qt.AlignmentFlag.AlignRight)
        why = column(
            label("Why this mark?", "heading"),
            self._context,
            self.summary,
            row(self.voters, self.opinions),
            spacing=4,
        )
        self.setLayout(column(self.count, row(self.level, self.time), self.next_button, 2, why))

    def show_doubts(self, doubts: Sequence[Doubt], is_partial: bool) -> None:
        done = "Nothing to check so far" if is_partial else "✓ Nothing left to check"
        self.count.setText(f"▲ {counted(len(doubts), 'place')} to check" if doubts else done)
        minutes = round(minutes_for(doubts))
        self.time.setText(
            f"about {counted(minutes, 'minute')}" if minutes else "under a minute" * bool(doubts)
        )
        self.next_button.setEnabled(bool(doubts))

    def show_gap(self, word: Word, following: str) -> None:
        self._context.setText(f"“{(word.form or word.text)[-14:]} | {following[:14]}”")
        self.summary.setText(_summary(word))
        names = (
            _VOTERS.get(n) or (SCORERS[n].title.split(",")[0][:18] if n in SCORERS else n)
            for n, _ in word.votes
        )
        self.voters.setText("\n".join(names))
        self.opinions.setText("\n".join(_opinion(odds) for _, odds in word.votes))
