"""The bar above a talk: its name, how far it is transcribed, and the two views."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QSizePolicy

from core.session.talk import Talk
from core.session.translation.checking import why_not_translatable
from core.transcript.languages import UNKNOWN_LANGUAGE, language_name
from core.transcript.model import Transcript
from core.transcript.prose import format_count
from gui.progress_page import ProgressBar, status_text
from gui.widgets import STRETCH, make_button, make_column, make_label, make_row


def _language_title(transcript: Transcript) -> str:
    if transcript.language == UNKNOWN_LANGUAGE:
        return "Language not known"
    return language_name(transcript.variant or transcript.language)


def _status_of(talk: Talk) -> str:
    if talk.is_working:
        return status_text(talk)
    return "Not transcribed to the end" if talk.is_partial else ""


class Header(QFrame):
    """Shows a talk's title, size, language and progress, with the buttons that concern it all."""

    view_chosen = Signal(bool)  # whether it is the subtitles
    export_wanted = Signal()
    translation_wanted = Signal()
    language_wanted = Signal()
    cancel_wanted = Signal()
    retry_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("top")
        self._title = make_label(role="heading", scale=1.25)
        self._word_count = make_label(role="quiet")
        self._title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.language = make_button(
            "Language", self.language_wanted.emit, tip="Change the language"
        )
        self.language.setFlat(True)
        self.translation = make_button("Translate…", self.translation_wanted.emit)
        self.translation.setFlat(True)
        self.status = make_label(role="quiet")
        self._progress_bar = ProgressBar()
        self.status.setMinimumWidth(1)
        self.cancel_button = make_button("Cancel", self.cancel_wanted.emit)
        self.retry_button = make_button("Go On", self.retry_wanted.emit, tip="Transcribe the rest")
        self.text_button = make_button("Text", lambda: self.view_chosen.emit(False))
        self.subtitles_button = make_button("Subtitles", lambda: self.view_chosen.emit(True))
        self.export_button = make_button("Export…", self.export_wanted.emit, icon="download")
        self.text_button.setCheckable(True)
        self.subtitles_button.setCheckable(True)
        layout = make_row(
            6,
            make_column(
                self._title,
                make_row(self._word_count, self.language, 10, self.translation, STRETCH, spacing=4),
                spacing=0,
            ),
            make_column(STRETCH, self.status, self._progress_bar, STRETCH, spacing=4),
            self.cancel_button,
            self.retry_button,
            12,
            make_row(self.text_button, self.subtitles_button, spacing=2),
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
        self._word_count.setText(f"{format_count(len(transcript.words), 'word')} ·")
        self.language.setText(_language_title(transcript))
        self.translation.setHidden(bool(why_not_translatable(talk)))
        self.subtitles_button.setEnabled(transcript.timed)
        self.status.setText(_status_of(talk))
        self._progress_bar.show_talk(talk)
        self.cancel_button.setVisible(talk.is_working)
        self.retry_button.setVisible(talk.is_partial and not talk.is_working)
