"""What is left to check and to listen to."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QWidget

from core.review.doubts import ReviewItem, estimate_review_minutes
from core.review.unseen import count_unseen
from core.session.check_progress import describe_no_places_left
from core.session.editor.doubts import chosen_thoroughness
from core.session.talk import Talk
from core.transcript.prose import format_count
from gui.widgets import STRETCH, make_button, make_column, make_label, make_row

_THOROUGHNESS_TITLES = {
    "quick": "Only the worst",
    "usual": "What matters",
    "thorough": "Every doubt",
}
_NOT_ALL_IS_MARKED = "Not every error is marked"
_MINUTES_PER_TERM = 0.2
_UNDER_A_MINUTE_S = 50


def _rough_duration(seconds: float) -> str:
    if seconds <= _UNDER_A_MINUTE_S:
        return "under a minute"
    return f"about {format_count(round(seconds / 60), 'minute')}"


def _estimate(doubts: Sequence[ReviewItem], term_count: int) -> str:
    minutes = estimate_review_minutes(doubts) + _MINUTES_PER_TERM * term_count
    duration = _rough_duration(60 * minutes).capitalize()
    return f"{duration}; {format_count(term_count, 'term')} first" if term_count else duration


class ReviewPanel(QWidget):
    """The Check tab: the buttons that begin the review and the listening, with what is left."""

    next_wanted = Signal()
    changes_wanted = Signal()
    listening_wanted = Signal()
    silences_wanted = Signal()
    fillers_wanted = Signal()
    thoroughness_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.count = make_label(role="heading", scale=1.1, wrap=True)  # of the places to check
        self.time = make_label(role="quiet")  # that they will take
        self.next_button = make_button(
            "Next Place", self.next_wanted.emit, tip="Go there, and listen to it (Tab)"
        )
        self.changes_button = make_button(
            "", self.changes_wanted.emit, tip="See what was changed without your typing it"
        )
        self.level = self._make_thoroughness_box()
        stop_at = make_row(make_label("Stop at"), self.level)
        stop_at.setStretch(1, 1)
        self._listen_button = make_button(
            "Listen Through",
            self.listening_wanted.emit,
            tip="Listen to the whole talk quickly: slower where words are unsure (Ctrl+Shift+L)",
            icon="headphones",
        )
        self._listened = make_label(role="quiet", wrap=True)
        self.silences_button = make_button(
            "",
            self.silences_wanted.emit,
            tip="See the long silences, and choose which to cut",
            icon="scissors",
        )
        self.fillers_button = make_button(
            "",
            self.fillers_wanted.emit,
            tip="Exports leave out the faint words. Take their sound out of the recording too",
            icon="scissors",
        )
        layout = make_column(
            self.count,
            self.time,
            make_row(self.next_button, self.changes_button),
            stop_at,
            6,
            self._listen_button,
            self._listened,
            self.silences_button,
            self.fillers_button,
            STRETCH,
            spacing=6,
        )
        self.setLayout(layout)

    def _make_thoroughness_box(self) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName("What to stop at")
        box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for name, title in _THOROUGHNESS_TITLES.items():
            box.addItem(title, name)
        box.setCurrentIndex(box.findData(chosen_thoroughness()))
        box.currentIndexChanged.connect(lambda: self.thoroughness_chosen.emit(box.currentData()))
        return box

    def show_doubts(self, doubts: Sequence[ReviewItem], term_count: int, talk: Talk) -> None:
        """Show how many places and changes are left to check, and how long they will take."""
        place_count = len(doubts) + term_count
        change_count = count_unseen(talk.transcript)
        if place_count:
            self.count.setText(f"{format_count(place_count, 'place')} to check")
        elif change_count:
            self.count.setText(f"{format_count(change_count, 'change')} to see")
        elif talk.is_partial:
            self.count.setText("Nothing to check so far")
        else:
            self.count.setText(describe_no_places_left(talk.transcript))
        self.time.setText(_estimate(doubts, term_count) if place_count else _NOT_ALL_IS_MARKED)
        self.next_button.setEnabled(place_count > 0)
        self.changes_button.setText(f"{format_count(change_count, 'Change')}…")
        self.changes_button.setVisible(change_count > 0)

    def show_listening(self, is_on: bool, remaining_s: float, total_s: float) -> None:
        """Show how much the user has listened to. With no total, there is nothing to play."""
        self._listen_button.setText("Stop Listening" if is_on else "Listen Through")
        self._listen_button.setVisible(bool(total_s))
        self._listened.setVisible(bool(total_s))
        if remaining_s:
            share = min(1 - remaining_s / (total_s or 1), 0.99)
            self._listened.setText(f"{share:.0%} listened to; {_rough_duration(remaining_s)} left")
        else:
            self._listened.setText("You have listened to it all")

    def show_silences(self, count: int) -> None:
        self.silences_button.setText(f"Cut {format_count(count, 'Long Silence')}…")
        self.silences_button.setVisible(count > 0)

    def show_fillers(self, count: int, is_cutting: bool) -> None:
        """Show how many fillers and stutters can be cut from the recording."""
        title = "Cutting Fillers…" if is_cutting else f"Cut {format_count(count, 'Filler')}…"
        self.fillers_button.setText(title)
        self.fillers_button.setEnabled(not is_cutting)
        self.fillers_button.setVisible(count > 0)
