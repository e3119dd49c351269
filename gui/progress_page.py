"""A talk that is not ready: its progress and words so far, or why it stopped."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QProgressBar, QWidget

from gui.reading import ReadingPane
from gui.talk import State, Talk
from gui.widgets import as_sentence, button, column, counted, frame, label, row
from models.text import join_words

_STEPS = 1000


def status_text(talk: Talk) -> str:
    if talk.state != State.LISTENING or talk.share_done is None:
        return talk.state.value + "…" * talk.is_working
    done = f"{talk.share_done:.0%}"
    if talk.seconds_left is None:
        return f"{done} done"
    if talk.seconds_left < 55:
        return f"{done}, about {5 * int(talk.seconds_left // 5 + 1)} seconds left"
    return f"{done}, about {counted(round(talk.seconds_left / 60), 'minute')} left"


class ProgressPage(QWidget):
    cancel_wanted = Signal()
    retry_wanted = Signal()
    close_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._title = label(role="heading", scale=1.3, wrap=True)
        self.status, self.message = label(role="quiet"), label(wrap=True, scale=1.1)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Progress")
        self.cancel_button = button("Cancel", self.cancel_wanted.emit)
        self.retry_button = button("Try Again", self.retry_wanted.emit, primary=True)
        self._close = button("Close", self.close_wanted.emit)
        self.text = ReadingPane("Words recognised so far")
        self._shown: tuple[object, int] = (None, 0)
        heading = row(
            column(self._title, self.status, spacing=2),
            self._close,
            self.retry_button,
            self.cancel_button,
        )
        heading.setStretch(0, 1)
        top = frame("top", column(heading, self._bar, self.message, margin=16, spacing=12))
        self.setLayout(column(top, self.text, spacing=0))

    def show_talk(self, talk: Talk) -> None:
        self._title.setText(talk.title)
        self.status.setText(status_text(talk))
        resumes = "What was recognised is kept, so trying again goes on from there" * (
            talk.state == State.CANCELLED
        )
        self.message.setText(as_sentence(talk.message or resumes))
        self.message.setVisible(bool(talk.message or resumes))
        self._bar.setRange(0, 0 if talk.share_done is None else _STEPS)
        self._bar.setValue(round(_STEPS * (talk.share_done or 0)))
        for widget in (self._bar, self.cancel_button):
            widget.setVisible(talk.is_working)
        for widget in (self.retry_button, self._close):
            widget.setVisible(not talk.is_working)
        self._show_words(talk)

    def _show_words(self, talk: Talk) -> None:
        source, count = self._shown
        if source is not talk.heard:
            self.text.set_paragraphs([])
            count = 0
        if new := talk.heard[count:]:
            bar = self.text.verticalScrollBar()
            follows = bar.value() >= bar.maximum() - 40
            cursor = QTextCursor(self.text.document())
            cursor.movePosition(QTextCursor.MoveOperation.End)
            words = (w.text + w.source_mark + w.tail + "\n" * w.seam for w in new)
            cursor.insertText(join_words(words).replace("\n ", "\n"))
            if follows:
                bar.setValue(bar.maximum())
        self._shown = talk.heard, len(talk.heard)
