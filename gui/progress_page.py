"""A talk that has no words yet: its progress, or why it stopped."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from core.session.talk import State, Talk
from core.transcript.prose import counted
from gui.widgets import STRETCH, as_sentence, button, column, frame, label, row

_STEPS = 1000


def status_text(talk: Talk) -> str:
    if talk.share_done is None:
        return talk.state.value + ("…" if talk.is_working else "")
    done = f"{talk.state.value}: {talk.share_done:.0%}"
    if talk.seconds_left is None:
        return done
    if talk.seconds_left < 55:
        return f"{done}, about {5 * int(talk.seconds_left // 5 + 1)} seconds left"
    return f"{done}, about {counted(round(talk.seconds_left / 60), 'minute')} left"


class ProgressBar(QProgressBar):
    def __init__(self) -> None:
        super().__init__(textVisible=False)
        self.setAccessibleName("Progress")

    def show_talk(self, talk: Talk) -> None:
        self.setRange(0, 0 if talk.share_done is None else _STEPS)
        self.setValue(round(_STEPS * (talk.share_done or 0)))
        self.setVisible(talk.is_working)


class ProgressPage(QWidget):
    cancel_wanted = Signal()
    retry_wanted = Signal()
    close_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        # The page itself holds the keyboard, so that a stray Space presses no button.
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._title = label(role="heading", scale=1.3, wrap=True)
        self.status, self.message = label(role="quiet"), label(wrap=True, scale=1.1)
        self._bar = ProgressBar()
        self.cancel_button = button("Cancel", self.cancel_wanted.emit)
        self.retry_button = button("Try Again", self.retry_wanted.emit, primary=True)
        self._close = button("Close", self.close_wanted.emit)
        heading = row(
            column(self._title, self.status, spacing=2),
            self._close,
            self.retry_button,
            self.cancel_button,
        )
        heading.setStretch(0, 1)
        top = frame("top", column(heading, self._bar, self.message, margin=16, spacing=12))
        self.setLayout(column(top, STRETCH, spacing=0))

    def show_talk(self, talk: Talk) -> None:
        self._title.setText(talk.title)
        self.status.setText(status_text(talk))
        resumes = (
            "Trying again goes on from where it stopped" if talk.state == State.CANCELLED else ""
        )
        unshown = (
            "Its words are kept, but cannot be shown. You can still save them"
            if talk.is_editable
            else ""
        )
        message = unshown or talk.message or resumes
        self.message.setText(as_sentence(message))
        self.message.setVisible(bool(message))
        self._bar.show_talk(talk)
        if self.cancel_button.isVisibleTo(self) != talk.is_working:
            self.setFocus()  # a button that is hidden would hand the keyboard to the next
        self.cancel_button.setVisible(talk.is_working)
        self._close.setVisible(not talk.is_working)
        self.retry_button.setVisible(talk.state in (State.FAILED, State.CANCELLED))
