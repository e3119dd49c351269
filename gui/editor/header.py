"""The bar above a talk: its name, how far its recognition is, and the two views."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QSizePolicy

from core.session.talk import Talk
from core.transcript.languages import UNKNOWN, language_name
from core.transcript.prose import counted
from gui.progress_page import ProgressBar, status_text
from gui.widgets import STRETCH, button, column, label, row


class Header(QFrame):
    view_chosen = Signal(bool)  # whether it is the subtitles
    export_wanted = Signal()
    language_wanted = Signal()
    cancel_wanted = Signal()
    retry_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("top")
        self._title, self._facts = label(role="heading", scale=1.25), label(role="quiet")
        self._title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.language = button("Language", self.language_wanted.emit, tip="Change the language")
        self.language.setFlat(True)
        self.status, self._bar = label(role="quiet"), ProgressBar()
        self.status.setMinimumWidth(1)
        self.cancel_button = button("Cancel", self.cancel_wanted.emit)
        self.retry_button = button("Go On", self.retry_wanted.emit, tip="Transcribe the rest")
        self.text_button = button("Text", lambda: self.view_chosen.emit(False))
        self.subtitles_button = button("Subtitles", lambda: self.view_chosen.emit(True))
        self.export_button = button("Export…", self.export_wanted.emit, icon="download")
        for choice in (self.text_button, self.subtitles_button):
            choice.setCheckable(True)
        layout = row(
            6,
            column(self._title, row(self._facts, self.language, STRETCH, spacing=4), spacing=0),
            column(STRETCH, self.status, self._bar, STRETCH, spacing=4),
            self.cancel_button,
            self.retry_button,
            12,
            row(self.text_button, self.subtitles_button, spacing=2),
            12,
            self.export_button,
            margin=8,
        )
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def show_view(self, is_subtitles: bool) -> None:
        self.text_button.setChecked(not is_subtitles)
        self.subtitles_button.setChecked(is_subtitles)

    def show_talk(self, talk: Talk) -> None:
        transcript = talk.transcript
        self._title.setText(talk.title)
        self._facts.setText(f"{counted(len(transcript.words), 'word')} ·")
        is_known = transcript.language != UNKNOWN
        self.language.setText(
            language_name(transcript.variant or transcript.language)
            if is_known
            else "Language not known"
        )
        self.subtitles_button.setEnabled(transcript.timed)
        self.status.setText(
            status_text(talk)
            if talk.is_working
            else "Not transcribed to the end"
            if talk.is_partial
            else ""
        )
        self._bar.show_talk(talk)
        self.cancel_button.setVisible(talk.is_working)
        self.retry_button.setVisible(talk.is_partial and not talk.is_working)
