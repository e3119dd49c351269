"""The editor's parts put together, and kept in step with the talk."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QFileDialog, QScrollArea, QSplitter, QStackedWidget, QWidget

from core.doubts import GAP, WORDS, Doubt, run_at
from core.errors import InputError
from core.formats.kinds import RECORDING_SUFFIXES
from core.leaning import remember_decisions
from core.recognition.results import NOT_ENGLISH, rough_notice
from core.reviewing.listening_plan import seconds_for
from core.reviewing.places import offers_at
from core.settings import load_settings
from core.transcript import Transcript, Tuning
from gui.banner import Banner
from gui.editor.find_bar import FindBar
from gui.editor.header import Header
from gui.editor.labelling import Labelling
from gui.editor.listen_through import ListenThrough
from gui.editor.listening import Listening
from gui.editor.open_doubts import OpenDoubts
from gui.editor.player import Player
from gui.editor.review import Review
from gui.editor.review_panel import ReviewPanel
from gui.editor.subtitles.editor import SubtitleEditor
from gui.editor.subtitles.video import VideoPane
from gui.editor.term_offer import TermOffers
from gui.editor.text_view import TextView
from gui.editor.transport import Transport
from gui.editor.tuning_panel import TuningPanel
from gui.editor.typist import Typist
from gui.opener import name_filter
from gui.preferences import remember
from gui.talk import State, Talk
from gui.widgets import STRETCH, column, frame

_LEAST_SIDE_WIDTH, _SIDE_WIDTH, _WIDTH_WITH_VIDEO = 256, 264, 380
_WORDS_EXPLAINED = 12
_TEXT_WIDTH = 560  # the video gives way until the text has so much


class EditorPage(QWidget):
    models_wanted = Signal()

    def __init__(self, banner: Banner) -> None:
        super().__init__()
        self.talk: Talk | None = None
        self.banner, self.player, self.text, self.header = (
            banner,
            Player(self),
            TextView(),
            Header(),
        )
        self.panel, self.tuning, self.transport = (
            ReviewPanel(),
            TuningPanel(),
            Transport(self.player),
        )
        self.doubts = OpenDoubts(self.text, self.panel.level.currentData())
        self.typist, self.listening = Typist(self.text), Listening(self.text, self.player)
        self.review = Review(self.text, self.typist, self.doubts)
        self.through = ListenThrough(self.text, self.player, self.review, self.doubts)
        self.terms = TermOffers(self, banner)
        self.find_bar, self.labelling = (
            FindBar(self.text, self.apply),
            Labelling(self.text, self.apply),
        )
        self.subtitles = SubtitleEditor(self.player, self.transport.waveform)
        self.video = VideoPane(self.player, self.subtitles.cues)
        self.views, self._text_side = (
            QStackedWidget(),
            frame("", column(self.panel, STRETCH, self.tuning)),
        )
        self._splitter = QSplitter(childrenCollapsible=False, handleWidth=3)
        self.video_width = load_settings().side_width or _WIDTH_WITH_VIDEO
        self._told: set[str] = set()
        self._lay_out()
        self._connect()
        self.show_subtitles(False)

    def _lay_out(self) -> None:
        self.views.addWidget(self.text)
        self.views.addWidget(self.subtitles)
        controls = QScrollArea(widgetResizable=True)
        controls.setObjectName("right")
        controls.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        controls.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        controls.setWidget(frame("", column(self._text_side, self.subtitles.panel, margin=12)))
        side = frame("", column(self.video, controls, spacing=0))
        side.setMinimumWidth(max(_LEAST_SIDE_WIDTH, 15 * self.fontMetrics().height()))
        self._splitter.addWidget(
            frame("", column(self.find_bar, self.views, self.review.chooser, spacing=0))
        )
        self._splitter.addWidget(side)
        self._splitter.setStretchFactor(0, 1)
        layout = column(self.header, self._splitter, self.transport, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def _connect(self) -> None:
        self.text.cursorPositionChanged.connect(self._caret_moved)
        self.header.view_chosen.connect(self.show_subtitles)
        self.panel.next_wanted.connect(lambda: self.in_text(self.review.go))
        self.panel.listening_wanted.connect(lambda: self.in_text(self.through.toggle))
        self.panel.level_chosen.connect(self.doubts.set_level)
        self.panel.level_chosen.connect(lambda level: remember(thoroughness=level))
        self.text.intercept = self._take_key
        self.text.typed.connect(self.typist.take)  # after the review, which follows it first
        self.doubts.counted.connect(self._show_doubts)
        self.through.changed.connect(self._show_listening)
        self.review.opened.connect(self._place_opened)
        self.review.ended.connect(self.listening.stop_excerpt)
        self.review.ended.connect(self._caret_moved)
        self.typist.began.connect(self.review.note_typing)
        for typing in (self.typist.began, self.subtitles.table.field.typed):
            typing.connect(self.listening.give_way)
        for source in (self.review, self.typist):
            source.corrected.connect(self.terms.offer)
        self.terms.places_added.connect(self._open_words)
        self.tuning.tuned.connect(self._tune)
        for part in (self.player, self.subtitles):
            part.problem.connect(self.banner.tell_of_talk)
        self.subtitles.recording_wanted.connect(self.locate_recording)
        self.video.shown_changed.connect(self._fit_side)
        self._splitter.splitterMoved.connect(self._side_moved)

    def set_talk(self, talk: Talk | None) -> None:
        if talk is self.talk:
            return
        self.commit()
        self.typist.forget()
        self.review.leave()
        self.through.stop()
        self.listening.resuming.stop()
        if self.talk:
            self.talk.changed.disconnect(self._refresh)
            self.talk.progressed.disconnect(self._show_progress)
            self.talk.hold(())
        self.talk = self.typist.talk = self.review.talk = self.subtitles.talk = talk
        self.doubts.talk = self.through.talk = talk
        self.terms.set_talk(talk)
        self.banner.leave_talk()
        self._told.clear()
        self._set_recording(Transcript(()))
        self.text.show_transcript(Transcript(()))
        if talk:
            talk.changed.connect(self._refresh)
            talk.progressed.connect(self._show_progress)
            self.show_subtitles(False)
            self.tuning.show_leaning(talk.tuning)
            self._refresh()
            self._fit_side()
            self.text.select(0, reveal=False)
            self.find_bar.show_course(bool(talk.course))
            self.terms.offer_those_of_the_course()

    def commit(self) -> None:
        """Before the talk is saved, exported or left."""
        self.text.report()
        self.subtitles.commit()
        self.through.note()
        with suppress(InputError):  # settings that cannot be written cost only the leaning
            if self.talk and self.talk.history.can_undo:
                remember_decisions(self.talk.transcript)

    def apply(self, transcript: Transcript) -> None:
        if self.talk:
            self.talk.edit(transcript)

    def step_history(self, back: bool) -> None:
        self.subtitles.commit()
        self.typist.forget()
        if self.talk:
            before, text = self.talk.transcript, self.text.map.text(range(len(self.text.map)))
            step = self.talk.step(back)
            if back:
                self.terms.withdraw(step)
            if self.review.is_active:
                self.review.reopen_at_step(step)
            elif before.tuning == self.talk.transcript.tuning:
                self.text.select_change_from(text)

    def offers_at_caret(self) -> dict[str, Callable[[], None]]:
        """For a right click on a word: each offer, with what takes it."""
        transcript = self.text.transcript
        if not transcript.words or transcript.words[self.text.current].spelled:
            return {}
        run = run_at(transcript.words, self.text.current)

        def take(text: str) -> None:
            if self.text.transcript is transcript:
                self.review.answer_at(Doubt(run.start, WORDS, run.stop), text)

        return {text: partial(take, text) for text in offers_at(transcript, run)}

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_side()

    def in_text(self, command: Callable[[], object]) -> None:
        """Run a command with the text in view and the keyboard on it."""
        self.show_subtitles(False)
        command()

    @property
    def shows_subtitles(self) -> bool:
        return self.views.currentWidget() is self.subtitles

    def show_subtitles(self, shown: bool) -> None:
        was_shown = self.shows_subtitles
        self.subtitles.commit()
        self.header.show_view(shown)
        self.views.setCurrentIndex(int(shown))
        self._text_side.setVisible(not shown)
        self.subtitles.table.show_doubts(self.text.limits)
        self.subtitles.set_active(shown, self.text.current)
        (self.subtitles.table if shown else self.text).setFocus()
        if shown:
            self.review.leave()
            self.through.stop()
        elif was_shown and (cue := self.subtitles.current) and self.text.current not in cue.words:
            self.text.select(self.text.map.place(cue.words.start).start)

    def set_text_size(self, points: int) -> None:
        self.text.set_text_size(points)
        self.subtitles.set_text_size(points)

    def locate_recording(self) -> None:
        kinds = name_filter("Recordings", RECORDING_SUFFIXES)
        if name := QFileDialog.getOpenFileName(self, "Find the Recording", filter=kinds)[0]:
            self.banner.withdraw("recording")
            self.apply(replace(self.text.transcript, recording=Path(name), duration=None))

    def shut_down(self) -> None:
        self.set_talk(None)
        self.doubts.recount.stop()
        self.subtitles.cues.close()
        self.player.background.close()
        self.transport.waveform.background.close()

    def _tell_notices(self, transcript: Transcript) -> None:
        offers = {
            NOT_ENGLISH: {"Choose Language…": self.header.language_wanted.emit},
            rough_notice(transcript.language): {"Speech Models…": self.models_wanted.emit},
        }
        for notice in (notice for notice in transcript.notices if notice not in self._told):
            self._told.add(notice)
            self.banner.tell(notice, offers.get(notice), of_talk=True)

    def _set_recording(self, transcript: Transcript) -> None:
        path = transcript.recording
        if path and not os.path.isfile(path):
            if str(path) not in self._told:
                self._told.add(str(path))
                message = f"The recording is no longer at {path}, so it cannot be played"
                self.banner.tell(
                    message, {"Find It…": self.locate_recording}, "recording", of_talk=True
                )
            path = None
        for part in (self.player, self.transport.waveform):
            part.set_source(path, transcript.track, transcript.more_tracks)

    def _show_progress(self) -> None:
        assert self.talk
        self.header.show_talk(self.talk)
        if self.talk.state == State.FAILED:
            self.banner.tell(self.talk.message, of_talk=True)

    def _refresh(self) -> None:
        talk, is_typed = self.talk, self.typist.is_applying
        assert talk
        transcript = talk.transcript
        self.header.show_talk(talk)
        self.tuning.show_tuning(talk.tuning, transcript.language, talk.is_voting)
        if transcript is not self.text.transcript:
            with self.review.keeping_places():
                self.text.show_transcript(transcript)
        self.doubts.refresh(is_typed or self.shows_subtitles)  # there, the count is out of sight
        self.subtitles.cues.follow(transcript, at_once=not is_typed)
        self.transport.waveform.set_transcript(transcript, at_once=not is_typed)
        self._caret_moved()
        if not is_typed:
            self.transport.setVisible(transcript.timed or bool(transcript.recording))
            self._set_recording(transcript)
            self._tell_notices(transcript)
            self.terms.recount_once_heard()
            self.transport.refresh()
            self._show_listening()

    def _take_key(self, event: QKeyEvent) -> bool:
        return self.through.take_key(event) or self.review.take_key(event)

    def _show_doubts(self) -> None:
        self.transport.waveform.update()  # it, too, waits for a pause in the typing
        self.panel.show_doubts(self.doubts.all, self.text.transcript.heard_until is not None)

    def _show_listening(self) -> None:
        seconds = seconds_for(self.through.plan) * self.player.can_play
        self.panel.show_listening(self.through.is_on, seconds_for(self.through.left), seconds)
        self.transport.waveform.show_listened(self.talk.listened if self.talk else ())

    def _place_opened(self) -> None:
        self._caret_moved()
        if not self.review.is_interrupting:  # then it has just been heard
            self.listening.play_place()

    def _open_words(self, span: range) -> None:
        self.in_text(partial(self.review.open_at, Doubt(span.start, WORDS, span.stop)))

    def _tune(self, tuning: Tuning) -> None:
        if self.talk:
            self.talk.tune(tuning)
            # The slider suits one talk; the method and the threshold suit a lecturer.
            if (lasting := replace(tuning, bias=1.0)) != load_settings().tuning:
                remember(tuning=lasting)

    def _caret_moved(self) -> None:
        if not (self.text.is_settled and self.talk and (words := self.text.transcript.words)):
            return
        text, place, position = self.text, self.review.place, self.text.textCursor().position()
        span = place.words(text.map) if place else text.selection
        if not self.shows_subtitles:
            around = range(max(span.start - 1, 0), span.stop + 1) if place else ()
            self.talk.hold({*around, *text.selection} if position or place else ())
        is_at_gap = position >= text.map.place(text.current).letters_end
        if place.kind == GAP if place else is_at_gap and not text.textCursor().hasSelection():
            word, *following = words[span.start : span.start + 2]
            self.panel.show_gap(word, "".join(other.form or other.text for other in following))
        elif span:
            self.panel.show_words(words[span.start : span.stop][:_WORDS_EXPLAINED])

    def _fit_side(self) -> None:
        spare = max(self.width() - _TEXT_WIDTH, _SIDE_WIDTH)
        width = min(self.video_width, spare) if self.video.isVisibleTo(self) else _SIDE_WIDTH
        self._splitter.setSizes([max(self.width() - width, 1), width])

    def _side_moved(self) -> None:
        if self.video.isVisible():
            self.video_width = self._splitter.sizes()[1]
