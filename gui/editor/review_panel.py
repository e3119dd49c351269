"""The doubts that are left, the four answers, and why the selected gap came out as it did."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from core.transcript import Word
from gui.widgets import button, column, counted, label, row
from models.catalogue import SCORERS
from models.text import COMMA, NONE, PERIOD, QUESTION, mark_kind

ANSWERS = {
    PERIOD: ("Period", "."),
    QUESTION: ("Question", "?"),
    COMMA: ("Comma", ","),
    NONE: ("Nothing", "0"),
}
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
    answered = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.count = label(role="heading", scale=1.15)
        self.next_button = button("Next place  (N)", self.next_wanted.emit, primary=True)
        grid = QGridLayout()
        grid.setSpacing(6)
        self.answers = {}
        for place, (mark, (name, key)) in enumerate(ANSWERS.items()):
            answer = button(
                f"{name}  ({key})",
                partial(self.answered.emit, mark),
                tip=f"Press {key} in the text",
            )
            answer.setCheckable(True)
            grid.addWidget(answer, place // 2, place % 2)
            self.answers[mark] = answer
        self._context, self.summary = label(role="quiet"), label(wrap=True)
        self._context.setMinimumWidth(1)
        self.voters, self.opinions = label(role="quiet"), label()
        self.opinions.setAlignment(Qt.AlignmentFlag.AlignRight)
        why = column(
            label("Why here?", "heading"),
            self._context,
            self.summary,
            row(self.voters, self.opinions),
            spacing=4,
        )
        self.setLayout(column(self.count, self.next_button, grid, 2, why))

    def show_count(self, doubts: int) -> None:
        self.count.setText(
            f"▲ {counted(doubts, 'place')} to check" if doubts else "✓ Nothing left to check"
        )
        self.next_button.setEnabled(doubts > 0)

    def show_gap(self, word: Word, following: str) -> None:
        for mark, answer in self.answers.items():
            answer.setChecked(mark == mark_kind(word.mark))
        self._context.setText(f"“{(word.form or word.text)[-14:]} | {following[:14]}”")
        self.summary.setText(_summary(word))
        names = (
            _VOTERS.get(n) or (SCORERS[n].title.split(",")[0][:18] if n in SCORERS else n)
            for n, _ in word.votes
        )
        self.voters.setText("\n".join(names))
        self.opinions.setText("\n".join(_opinion(odds) for _, odds in word.votes))
