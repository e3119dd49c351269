"""What is left to check and to hear, and why the word or gap at the caret came out as it did."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QWidget

from core.review.doubts import Doubt, minutes_for
from core.session.editor.doubts import chosen_level
from core.session.preferences import remember
from core.settings.store import get_settings
from core.transcript.model import Word
from core.transcript.prose import counted
from gui.widgets import Disclosure, button, column, label, row
from models.scorers.catalogue import SCORERS
from models.text import join_words

_VOTERS = {
    "wording": "The wording",
    "phrases": "Common phrases",
    "pause": "The pause",
    "source": "The voice",
    "speaker": "A new speaker",
}
_LEVELS = {"quick": "Only the worst", "usual": "What matters", "thorough": "Every doubt"}
_NO_OPINION = 0.4  # in log-odds
_FIRM_OPINION = 2.0
_TERM_MINUTES = 0.2


def _opinion(odds: float) -> str:
    if abs(odds) < _NO_OPINION:
        return "no hint"
    doubt = "" if abs(odds) >= _FIRM_OPINION else "maybe "
    return f"{doubt}{'an end' if odds > 0 else 'no end'}"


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


def _word_summary(words: Sequence[Word]) -> str:
    if all(word.spelled for word in words):
        return "You settled these words." if len(words) > 1 else "You settled this word."
    chances = [word.confidence for word in words if word.confidence is not None]
    if not chances:
        return "It came with the text."
    return f"{min(max(min(chances), 0.01), 0.99):.0%} likely to be right."


def _about(seconds: float) -> str:
    return f"about {counted(round(seconds / 60), 'minute')}" if seconds > 50 else "under a minute"


class ReviewPanel(QWidget):
    next_wanted = Signal()
    listening_wanted = Signal()
    silences_wanted = Signal()
    level_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.count, self.time = label(role="heading", scale=1.1, wrap=True), label(role="quiet")
        self.next_button = button(
            "Next Place", self.next_wanted.emit, tip="Go there, and hear it (Tab)"
        )
        self.level = QComboBox()
        self.level.setAccessibleName("What to stop at")
        self.level.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for name, title in _LEVELS.items():
            self.level.addItem(title, name)
        self.level.setCurrentIndex(self.level.findData(chosen_level()))
        self.level.currentIndexChanged.connect(
            lambda: self.level_chosen.emit(self.level.currentData())
        )
        self._context, self.summary = label(role="quiet"), label(wrap=True)
        self._context.setMinimumWidth(1)
        self.voters, self.opinions = label(role="quiet"), label()
        self.opinions.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.unheard = label(role="quiet", wrap=True)
        self.listen_button = button(
            "Listen Through",
            self.listening_wanted.emit,
            tip="Hear the whole talk quickly: slower where the words are unsure (Ctrl+Shift+L)",
            icon="headphones",
        )
        self.silences_button = button(
            "",
            self.silences_wanted.emit,
            tip="See the long silences, and choose which to cut",
            icon="scissors",
        )
        why = column(
            self._context,
            self.summary,
            row(self.voters, self.opinions),
            spacing=4,
        )
        reasons = Disclosure("Why this word?", why, get_settings().shows_reasons)
        self.why = reasons.toggle
        self.why.toggled.connect(lambda is_open: remember(shows_reasons=is_open))
        stop_at = row(label("Stop at"), self.level)
        stop_at.setStretch(1, 1)
        self.setLayout(
            column(
                self.count,
                self.time,
                self.next_button,
                stop_at,
                6,
                self.listen_button,
                self.unheard,
                self.silences_button,
                2,
                reasons,
            )
        )

    def show_doubts(self, doubts: Sequence[Doubt], terms: int, is_partial: bool) -> None:
        stops = len(doubts) + terms
        done = "Nothing to check so far" if is_partial else "Nothing left to check"
        self.count.setText(f"{counted(stops, 'place')} to check" if stops else done)
        time = _about(60 * (minutes_for(doubts) + _TERM_MINUTES * terms)).capitalize()
        self.time.setText(f"{time}; {counted(terms, 'term')} first" if terms else time)
        self.time.setVisible(bool(stops))
        self.next_button.setEnabled(bool(stops))

    def show_listening(self, is_on: bool, seconds_left: float, seconds: float) -> None:
        """With no seconds in all, there is nothing to play."""
        self.listen_button.setText("Stop Listening" if is_on else "Listen Through")
        for widget in (self.listen_button, self.unheard):
            widget.setVisible(bool(seconds))
        share = min(1 - seconds_left / (seconds or 1), 0.99)
        left = f"{share:.0%} listened to; {_about(seconds_left)} left"
        self.unheard.setText(left if seconds_left else "You have listened to it all")

    def show_silences(self, count: int) -> None:
        self.silences_button.setText(f"Cut {counted(count, 'Long Silence')}…")
        self.silences_button.setVisible(bool(count))

    def show_words(self, words: Sequence[Word], offers: Sequence[str]) -> None:
        self.why.setText("Why these words?" if len(words) > 1 else "Why this word?")
        self._context.setText(f"“{join_words(word.form or word.text for word in words)[:30]}”")
        others = ", ".join(f"“{text}”" for text in offers if text)
        self.summary.setText(_word_summary(words) + (f"\nIt may be {others}." if others else ""))
        self.voters.clear()
        self.opinions.clear()

    def show_gap(self, word: Word, following: str) -> None:
        self.why.setText("Why this mark?")
        self._context.setText(f"“{(word.form or word.text)[-14:]} | {following[:14]}”")
        self.summary.setText(_summary(word))
        names = (
            _VOTERS.get(n) or (SCORERS[n].title.split(",")[0][:18] if n in SCORERS else n)
            for n, _ in word.votes
        )
        self.voters.setText("\n".join(names))
        self.opinions.setText("\n".join(_opinion(odds) for _, odds in word.votes))
