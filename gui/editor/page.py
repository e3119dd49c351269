"""The editor's parts put together, and kept in step with the talk."""

import os
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFileDialog, QScrollArea, QSizePolicy, QStackedWidget, QWidget

from core.doubts import doubtful_gaps
from core.formats.kinds import RECORDING_SUFFIXES
from core.languages import UNKNOWN, language_name
from core.recognition.results import NOT_ENGLISH
from core.settings import load_settings
from core.transcript import Tuning
from gui.banner import Banner
from gui.editor.editing import Editing
from gui.editor.find_bar import FindBar
from gui.editor.player import Player
from gui.editor.review_panel import ReviewPanel
from gui.editor.subtitle_view import SubtitleView
from gui.editor.text_view import TextView
from gui.editor.transport import Transport
from gui.editor.tuning_panel import TuningPanel
from gui.opener import name_filter
from gui.preferences import remember
from gui.talk import Talk
from gui.widgets import STRETCH, button, column, counted, frame, label, row

_SIDE_WIDTH_EMS = 17


class EditorPage(QWidget):
    export_wanted = Signal()
    models_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.banner, self.player, self.text = Banner(), Player(self), TextView()
        self.edits = Editing(self.text, self.player, self.banner)
        self.find_bar, self.subtitles = FindBar(self.edits), SubtitleView()
        self.review, self.tuning = ReviewPanel(), TuningPanel()
        self.transport = Transport(self.player)
        self._title, self._facts = label(role="heading", scale=1.3), label(role="quiet")
        self._title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.text_button = button("Text", lambda: self.show_subtitles(False))
        self.subtitles_button = button("Subtitles", lambda: self.show_subtitles(True))
        self.export_button = button("Export…", self.export_wanted.emit, primary=True)
        self._views = QStackedWidget()
        self._lay_out()
        self._connect()
        self.show_subtitles(False)

    def _lay_out(self) -> None:
        self._views.addWidget(self.text)
        self._views.addWidget(self.subtitles)
        for choice in (self.text_button, self.subtitles_button):
            choice.setCheckable(True)
        views = row(self.text_button, self.subtitles_button, spacing=2)
        header = row(
            6, column(self._title, self._facts, spacing=0), views, 12, self.export_button, margin=10
        )
        header.setStretch(1, 1)
        side = QScrollArea(widgetResizable=True)
        side.setObjectName("right")
        side.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        side.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        side.setWidget(frame("", column(self.review, STRETCH, self.tuning, margin=12)))
        side.setFixedWidth(max(_SIDE_WIDTH_EMS * self.fontMetrics().height() * 9 // 10, 256))
        middle = row(self._views, side, spacing=0)
        layout = column(
            frame("top", header), self.banner, self.find_bar, middle, self.transport, spacing=0
        )
        layout.setStretch(3, 1)
        self.setLayout(layout)

    def _connect(self) -> None:
        self.text.moved.connect(self._show_gap)
        self.review.next_wanted.connect(lambda: self.in_text(self.edits.go_to_doubt))
        self.review.answered.connect(lambda mark: self.in_text(lambda: self.edits.answer(mark)))
        self.tuning.tuned.connect(self._tune)
        self.subtitles.seek_wanted.connect(self.player.seek)
        self.player.moved.connect(self._follow)
        self.player.problem.connect(self.banner.tell)

    def set_talk(self, talk: Talk | None) -> None:
        if talk is self.edits.talk:
            return
        self.edits.word_editor.commit()
        if self.edits.talk:
            self.edits.talk.changed.disconnect(self._refresh)
        self.edits.talk = talk
        self.banner.clear()
        self._set_recording(None, None)
        if talk:
            talk.changed.connect(self._refresh)
            self.text.show_transcript(replace(talk.transcript, words=()))
            self.show_subtitles(False)
            self._refresh()
            self._tell_notices(talk)

    def in_text(self, command: Callable[[], object]) -> None:
        """Run a command with the text in view and the keyboard on it."""
        self.show_subtitles(False)
        command()

    def show_subtitles(self, shown: bool) -> None:
        self.text_button.setChecked(not shown)
        self.subtitles_button.setChecked(shown)
        self._views.setCurrentIndex(int(shown))
        (self.subtitles.table if shown else self.text).setFocus()
        if shown:
            self.subtitles.show_transcript(self.text.transcript)

    def set_text_size(self, points: int) -> None:
        self.text.set_text_size(points)
        self.subtitles.set_text_size(points)

    def locate_recording(self) -> None:
        kinds = name_filter("Recordings", RECORDING_SUFFIXES)
        if name := QFileDialog.getOpenFileName(self, "Find the Recording", filter=kinds)[0]:
            self.banner.withdraw("recording")
            self.edits.apply(replace(self.text.transcript, recording=Path(name)))

    def shut_down(self) -> None:
        self.set_talk(None)
        self.subtitles.background.close()
        self.transport.waveform.background.close()

    def _tell_notices(self, talk: Talk) -> None:
        for notice in talk.transcript.notices:
            self.banner.tell(
                notice,
                {"Choose Language…": self.models_wanted.emit} if notice == NOT_ENGLISH else {},
            )
        if (recording := talk.transcript.recording) and not os.path.isfile(recording):
            message = f"The recording is no longer at {recording}, so it cannot be played"
            self.banner.tell(message, {"Find It…": self.locate_recording}, topic="recording")

    def _set_recording(self, path: Path | None, track: int | None) -> None:
        self.player.set_source(path, track)
        self.transport.waveform.set_source(path, track)

    def _refresh(self) -> None:
        talk = self.edits.talk
        assert talk
        transcript, recording = talk.transcript, talk.transcript.recording
        self._title.setText(talk.title)
        language = (
            "" if transcript.language == UNKNOWN else f" · {language_name(transcript.language)}"
        )
        self._facts.setText(counted(len(transcript.words), "word") + language)
        self.tuning.show_tuning(talk.tuning, transcript.language, talk.is_voting)
        if transcript is self.text.transcript:
            return
        if len(transcript.words) != len(self.text.transcript.words):
            self.edits.word_editor.abandon()  # it would now stand over another word
        self.edits.doubts = doubtful_gaps(transcript)
        self.text.doubts = set(self.edits.doubts)
        self.review.show_count(len(self.edits.doubts))
        self.text.show_transcript(transcript)
        self.review.setEnabled(bool(transcript.words))
        self.transport.setVisible(transcript.timed)
        self.subtitles_button.setEnabled(transcript.timed)
        self.transport.waveform.set_transcript(transcript)
        self._set_recording(
            recording if recording and os.path.isfile(recording) else None, transcript.track
        )
        self.transport.refresh()
        if self.subtitles_button.isChecked():
            self.subtitles.show_transcript(transcript)

    def _tune(self, tuning: Tuning) -> None:
        if self.edits.talk:
            self.edits.talk.tune(tuning)
            # The slider suits one talk; the method and the threshold suit a lecturer.
            if (lasting := replace(tuning, bias=1.0)) != load_settings().tuning:
                remember(tuning=lasting)

    def _show_gap(self) -> None:
        if words := self.text.transcript.words[self.text.current : self.text.current + 2]:
            self.review.show_gap(words[0], "".join(word.form or word.text for word in words[1:]))

    def _follow(self, seconds: float) -> None:
        transcript = self.text.transcript
        if transcript.timed and self.edits.talk:
            index = (
                bisect_right(transcript.words, seconds + 0.001, key=lambda word: word.start or 0.0)
                - 1
            )
            is_busy = (
                self.player.plays_excerpt
                or self.edits.word_editor.isVisible()
                or index == self.text.current
            )
            self.text.set_spoken(index if index >= 0 else None, follow=not is_busy)
            self.subtitles.follow(seconds)
