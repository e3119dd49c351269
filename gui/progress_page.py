"""The page of a talk that has no words yet: its progress, or why it stopped."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from core.session.talk import State, Talk
from core.transcript.prose import format_count
from gui.widgets import (
    STRETCH,
    as_sentence,
    make_button,
    make_column,
    make_frame,
    make_label,
    make_row,
)

_BAR_STEPS = 1000
_MINUTES_FROM_S = 55  # a shorter time left is told in seconds
_ROUNDING_S = 5


def short_status_text(talk: Talk) -> str:
    """Return the talk's state and progress, such as "Transcribing: 40%"."""
    share_done = talk.recognition.share_done
    if share_done is not None:
        return f"{talk.state.value}: {share_done:.0%}"
    return f"{talk.state.value}…" if talk.is_working else talk.state.value


def status_text(talk: Talk) -> str:
    """Return the talk's state and progress, with the time left if that is known."""
    status = short_status_text(talk)
    seconds_left = talk.recognition.seconds_left
    if seconds_left is None:
        return status
    if seconds_left < _MINUTES_FROM_S:
        rounded_up = _ROUNDING_S * int(seconds_left // _ROUNDING_S + 1)
        return f"{status}, about {rounded_up} seconds left"
    return f"{status}, about {format_count(round(seconds_left / 60), 'minute')} left"


class ProgressBar(QProgressBar):
    """A bar for a talk's recognition. It is hidden while the talk is not being worked on."""

    def __init__(self) -> None:
        super().__init__(textVisible=False)
        self.setAccessibleName("Progress")

    def show_talk(self, talk: Talk) -> None:
        share_done = talk.recognition.share_done
        self.setRange(0, 0 if share_done is None else _BAR_STEPS)
        self.setValue(round(_BAR_STEPS * (share_done or 0)))
        self.setVisible(talk.is_working)


class ProgressPage(QWidget):
    """Stands where the editor will be, with Cancel, or else with Try Again and Close."""

    cancel_wanted = Signal()
    retry_wanted = Signal()
    close_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        # The page itself holds the keyboard, so that a stray Space presses no button.
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._title = make_label(role="heading", scale=1.3, wrap=True)
        self.status = make_label(role="quiet")
        self.message = make_label(wrap=True, scale=1.1)
        self._bar = ProgressBar()
        self.cancel_button = make_button("Cancel", self.cancel_wanted.emit)
        self.retry_button = make_button("Try Again", self.retry_wanted.emit, primary=True)
        self._close_button = make_button("Close", self.close_wanted.emit)
        heading = make_row(
            make_column(self._title, self.status, spacing=2),
            self._close_button,
            self.retry_button,
            self.cancel_button,
        )
        heading.setStretch(0, 1)
        top = make_frame(
            "top", make_column(heading, self._bar, self.message, margin=16, spacing=12)
        )
        self.setLayout(make_column(top, STRETCH, spacing=0))

    def show_talk(self, talk: Talk) -> None:
        self._title.setText(talk.title)
        self.status.setText(status_text(talk))
        message = _explain_state(talk)
        self.message.setText(as_sentence(message))
        self.message.setVisible(bool(message))
        self._bar.show_talk(talk)
        if self.cancel_button.isVisibleTo(self) != talk.is_working:
            self.setFocus()  # a button that is hidden would hand the keyboard to the next
        self.cancel_button.setVisible(talk.is_working)
        self._close_button.setVisible(not talk.is_working)
        self.retry_button.setVisible(talk.recognition.can_retry)


def _explain_state(talk: Talk) -> str:
    if talk.is_editable:  # so its editor could not be built
        return "Its words are kept, but cannot be shown. You can still save them"
    if talk.state == State.CANCELLED and not talk.message:
        return "Trying again goes on from where it stopped"
    return talk.message
