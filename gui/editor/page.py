"""The page of one talk. It is built when the talk is shown, and goes when another is."""

import os
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QFileDialog,
    QPushButton,
    QScrollArea,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QWidget,
)

from core.asr.results import NOT_ENGLISH, rough_notice
from core.base.file_types import RECORDING_SUFFIXES
from core.redaction.offers import silences
from core.review.doubts import GAP
from core.review.listening_plan import seconds_for
from core.review.places import offers_at
from core.session.editor.editor import Editor
from core.session.events import Subscriptions
from core.session.preferences import remember
from core.session.session import Session
from core.session.talk import State
from core.settings.store import get_settings
from gui.banner import Banner
from gui.commands import Commands
from gui.dialogs.cuts import ask_about_silences
from gui.editor.chooser import Chooser
from gui.editor.find_bar import FindBar
from gui.editor.header import Header
from gui.editor.labelling import Labelling
from gui.editor.outline_panel import OutlinePanel
from gui.editor.player import Player
from gui.editor.redactions_panel import RedactionsPanel
from gui.editor.review_panel import ReviewPanel
from gui.editor.subtitles.editor import SubtitleEditor
from gui.editor.subtitles.video import VideoPane
from gui.editor.text_view import TextView
from gui.editor.transport import Transport
from gui.editor.tuning_panel import TuningPanel
from gui.opener import name_filter
from gui.widgets import STRETCH, column, frame

_LEAST_SIDE_WIDTH = 256
_SIDE_WIDTH = 272
_VIDEO_SHARE = 0.33  # of the page's width
_LARGE_VIDEO_SHARE = 0.6
_TEXT_WIDTH = 560  # the video gives way until the text has so much
_LEAST_TEXT_WIDTH = 500  # beside a large video: a whole line of a subtitle
_WORDS_EXPLAINED = 12
_CHAPTERS_TAB = 1
_CUTS_TAB = 2
_RECOUNT_MS = 250  # counting a long talk's places would slow each key
_REPLACED = (
    "The recording was replaced after these words were corrected. Until you choose, the site "
    "keeps this talk as it was"
)


@dataclass(frozen=True)
class Fixtures:
    """What outlives a page. None of it holds anything of a talk."""

    session: Session
    commands: Commands
    player: Player
    banner: Banner
    find_bar: FindBar


class EditorPage(QWidget):
    next_step_changed = Signal()

    def __init__(self, model: Editor, fixtures: Fixtures) -> None:
        super().__init__()
        self.model, self.talk, self._fixtures = model, model.talk, fixtures
        self._banner, self._subscriptions = fixtures.banner, Subscriptions()
        loop, own = fixtures.session.loop, self._subscriptions
        self.text, self.header, self.chooser = TextView(model), Header(), Chooser()
        self.panel, self.tuning = ReviewPanel(), TuningPanel()
        self.transport = Transport(model, loop, own)
        self.labelling = Labelling(self.text, model)
        self.subtitles = SubtitleEditor(model, self.transport.waveform, loop, own)
        self.video = VideoPane(fixtures.player, model.playback, self.subtitles.cues, own)
        self.views = QStackedWidget()
        self.outline = OutlinePanel(model)
        self.redactions = RedactionsPanel(model, self._subscriptions)
        self.tabs = QTabWidget()
        self._splitter = QSplitter(childrenCollapsible=False, handleWidth=3)
        self._recount = QTimer(self, interval=_RECOUNT_MS, singleShot=True)
        self._told: set[str] = set()
        self._dragged_width = 0
        self._lay_out()
        self._connect()
        self.subtitles.set_text_size(get_settings().text_size)
        self.tuning.show_leaning(self.talk.tuning)
        self._show_view()
        self._refresh(is_typed=False)
        self._show_progress()
        self._show_offer()
        self._count_redactions()

    def _lay_out(self) -> None:
        self.views.addWidget(self.text)
        self.views.addWidget(self.subtitles)
        controls = QScrollArea(widgetResizable=True)
        controls.setObjectName("right")
        controls.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        controls.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.tabs.tabBar().setAccessibleName("Beside the text")
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.addTab(frame("", column(10, self.panel, STRETCH, self.tuning)), "Check")
        self.tabs.addTab(frame("", column(10, self.outline)), "Chapters")
        self.tabs.addTab(frame("", column(10, self.redactions)), "Cuts")
        controls.setWidget(frame("", column(self.tabs, self.subtitles.panel, margin=10)))
        side = frame("", column(self.video, controls, spacing=0))
        side.setMinimumWidth(max(_LEAST_SIDE_WIDTH, 15 * self.fontMetrics().height()))
        self._middle = column(self.views, self.chooser, spacing=0)
        self._middle.setStretch(0, 1)
        self._splitter.addWidget(frame("", self._middle))
        self._splitter.addWidget(side)
        self._splitter.setStretchFactor(0, 1)
        layout = column(self.header, self._splitter, self.transport, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def lend_room(self) -> None:
        """To the parts that outlive it; not sooner, or a page that fails would take them along."""
        self._middle.insertWidget(1, self._banner)
        self._fixtures.find_bar.dock(self._middle, self.text, is_in_course=bool(self.talk.course))

    def _connect(self) -> None:
        model, session, commands = self.model, self._fixtures.session, self._fixtures.commands
        for event in (model.review.changed, model.through.changed):
            event.connect(self._show_prompt)
        for event in (model.review.opened, model.review.ended, model.through.changed):
            event.connect(self._announce)
        model.changed.connect(self._refresh)
        model.view_changed.connect(self._show_view)
        model.page.selected.connect(lambda _: self._explain())
        model.through.changed.connect(self._show_listening)
        model.terms.changed.connect(self._show_offer)
        self._subscriptions.add(self.talk.progressed, self._show_progress)
        self._recount.timeout.connect(self._show_doubts)
        self.header.view_chosen.connect(model.show_subtitles)
        self.panel.next_wanted.connect(model.go)
        self.panel.listening_wanted.connect(model.toggle_listening_through)
        self.panel.level_chosen.connect(model.set_level)
        self.panel.silences_wanted.connect(self.offer_silences)
        self.transport.removal_wanted.connect(self.remove)
        model.cutting.said.connect(self._banner.mention)
        model.cutting.warned.connect(partial(self._banner.tell, topic="restored", of_talk=True))
        model.cutting.changed.connect(self._count_redactions)
        model.changed.connect(lambda _: self._banner.withdraw("restored"))
        model.cutting.changed.connect(self.video.update)
        model.mutes.changed.connect(self._show_mute_offer)
        self.chooser.example_wanted.connect(model.play_place)
        self.chooser.taken.connect(model.review.take_offer)
        self.tuning.tuned.connect(model.tune)
        self.subtitles.problem.connect(self._banner.tell_of_talk)
        self.subtitles.recording_wanted.connect(self.locate_recording)
        self.video.size_wanted.connect(self.toggle_video_size)
        for changed in (
            self.tabs.currentChanged,
            self.outline.refreshed,
            self.subtitles.panel.counted,
        ):
            changed.connect(lambda *_: self.next_step_changed.emit())
        self.video.shown_changed.connect(self._fit_side)
        self._splitter.splitterMoved.connect(self._side_moved)
        for wanted, command in (
            (self.header.cancel_wanted, session.queue.cancel),
            (self.header.retry_wanted, session.courses.start),
            (self.header.export_wanted, commands.exporter.export),
            (self.header.language_wanted, commands.change_language),
        ):
            wanted.connect(partial(commands.with_talk, command))

    def dispose(self) -> None:
        self._subscriptions.end()
        self._recount.stop()
        self.outline.refreshing.stop()
        self.redactions.refreshing.stop()
        self.subtitles.cues.close()
        self.transport.waveform.close_source()
        for topic in ("term", "mute", "recording", "replaced"):
            self._banner.withdraw(topic)
        self.hide()
        self.deleteLater()

    def set_text_size(self, points: int) -> None:
        self.text.set_text_size(points)
        self.subtitles.set_text_size(points)

    def lead(self, may_lead: bool) -> bool:
        """Fill the button for what is left to do in this talk. It says whether anything is."""
        steps = self.panel.next_button, self.outline.accept_all, self.subtitles.panel.next_button
        due = next((own for own in steps if own.isVisibleTo(self) and own.isEnabled()), None)
        for own in steps:
            own.set_primary(may_lead and own is due)
        return bool(due) or self.talk.is_working

    def toggle_keyboard(self) -> None:
        """Tab goes to the next place in the text, so another key must lead out of it."""
        main = self.subtitles.table if self.model.shows_subtitles else self.text
        side = self.subtitles.panel if self.model.shows_subtitles else self.tabs.tabBar()
        target = side.findChild(QPushButton) or side if main.hasFocus() else main
        target.setFocus(Qt.FocusReason.TabFocusReason)

    def toggle_video_size(self) -> None:
        remember(large_video=not get_settings().large_video)
        self._fit_side()

    def show_outline(self) -> None:
        self.model.turn_to_text()
        self.tabs.setCurrentIndex(_CHAPTERS_TAB)
        self.outline.list.setFocus()

    def show_redactions(self) -> None:
        self.model.turn_to_text()
        self.tabs.setCurrentIndex(_CUTS_TAB)
        self.redactions.list.setFocus()

    def locate_recording(self) -> None:
        kinds, window = name_filter("Recordings", RECORDING_SUFFIXES), self.window()
        talk, banner = self.talk, self._banner  # the page may go while the dialog is open
        if name := QFileDialog.getOpenFileName(window, "Find the Recording", filter=kinds)[0]:
            banner.withdraw("recording")
            talk.edit(talk.transcript, replace(talk.transcript, recording=Path(name)))

    def remove(self, kind: str) -> None:
        """Among the subtitles, the chosen one counts as selected."""
        self.subtitles.commit()
        cue = self.subtitles.current if self.model.shows_subtitles else None
        self.model.remove(kind, cue.words if cue else None)

    def offer_silences(self) -> None:
        talk, playback, session = self.talk, self.model.playback, self._fixtures.session
        if not (found := silences(talk.transcript)):
            self._banner.mention("There is no long silence left to cut")
            return
        taken = ask_about_silences(
            self.window(), {talk: found}, lambda one: playback.play(one.start, one.end)
        )
        playback.pause()
        session.cut_suggested(taken or {})

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_side()

    def _show_view(self) -> None:
        shown, page = self.model.shows_subtitles, self.model.page
        cue = self.subtitles.current if self.views.currentWidget() is self.subtitles else None
        self.header.show_view(shown)
        self.views.setCurrentIndex(int(shown))
        self.tabs.setVisible(not shown)
        self.subtitles.set_active(shown, page.current)
        focused = self.focusWidget() or self
        is_in_list = self.outline.isAncestorOf(focused) or self.redactions.isAncestorOf(focused)
        if not (self._fixtures.find_bar.has_keyboard or (is_in_list and not shown)):
            (self.subtitles.table if shown else self.text).setFocus()
        self.next_step_changed.emit()
        if cue and not shown and page.current not in cue.words:
            page.select(page.map.place(cue.words.start).start)

    def _refresh(self, is_typed: bool) -> None:
        talk, transcript = self.talk, self.model.page.transcript
        self.header.show_talk(talk)
        self.tuning.show_tuning(talk.tuning, transcript.language, talk.is_voting)
        self.subtitles.cues.follow(transcript, at_once=not is_typed)
        self.transport.waveform.set_transcript(transcript, at_once=not is_typed)
        if is_typed or self.model.shows_subtitles:  # there, the count is out of sight
            self._recount.start()
        else:
            self._show_doubts()
        if not is_typed:
            self.transport.setVisible(transcript.timed or bool(transcript.recording))
            self.transport.refresh()
            self._explain()
            self._tell_notices()
            self._show_listening()
            self.panel.show_silences(len(silences(transcript)))

    def _is_news(self, message: str) -> bool:
        is_news = message not in self._told
        self._told.add(message)
        return is_news

    def _tell_notices(self) -> None:
        transcript, commands = self.model.page.transcript, self._fixtures.commands
        offers = {
            NOT_ENGLISH: {
                "Choose Language…": partial(commands.with_talk, commands.change_language)
            },
            rough_notice(transcript.language): {
                "Speech Models…": partial(commands.show_models, None)
            },
        }
        for notice in filter(self._is_news, transcript.notices):
            self._banner.tell(notice, offers.get(notice), of_talk=True)
        if not (path := transcript.recording) or os.path.isfile(path):
            self._banner.withdraw("recording")
        elif self._is_news(
            message := f"The recording is no longer at {path}, so it cannot be played"
        ):
            self._banner.tell(
                message, {"Find It…": self.locate_recording}, "recording", of_talk=True
            )

    def _show_progress(self) -> None:
        talk, courses = self.talk, self._fixtures.session.courses
        self.header.show_talk(talk)
        if talk.state == State.FAILED and self._is_news(talk.message):
            self._banner.complain(talk.message, of_talk=True)
        if not talk.is_outdated:
            self._told.discard(_REPLACED)
            self._banner.withdraw("replaced")
        elif self._is_news(_REPLACED):
            answers = {
                "Transcribe Again": partial(self._fixtures.commands.with_talk, courses.hear_again),
                "The Words Still Fit": partial(courses.keep_words, talk),
            }
            self._banner.tell(_REPLACED, answers, "replaced", of_talk=True)

    def _show_offer(self) -> None:
        self._banner.withdraw("term")
        if offer := self.model.terms.offer:
            self._banner.offer(offer.question, offer.answers, "term")

    def _show_mute_offer(self) -> None:
        self._banner.withdraw("mute")
        if offer := self.model.mutes.offer:
            self._banner.offer(offer.question, offer.answers, "mute")

    def _count_redactions(self) -> None:
        count = len(self.model.cutting.bands)
        self.tabs.setTabText(_CUTS_TAB, f"Cuts ({count})" if count else "Cuts")

    def _show_prompt(self) -> None:
        self.chooser.show_prompt(self.model.prompt)
        self._explain()

    def _announce(self) -> None:
        self._show_prompt()
        self.chooser.announce()

    def _show_doubts(self) -> None:
        self.transport.waveform.update()  # it, too, waits for a pause in the typing
        doubts = self.model.doubts
        self.panel.show_doubts(doubts.all, len(doubts.terms), self.talk.is_partial)
        self.text.viewport().update()  # the terms may be others now
        self.next_step_changed.emit()

    def _show_listening(self) -> None:
        through = self.model.through
        seconds = seconds_for(through.plan) if self.model.playback.can_play else 0
        self.panel.show_listening(through.is_on, seconds_for(through.left), seconds)
        self.transport.waveform.show_listened(self.talk.listened)

    def _explain(self) -> None:
        page, place = self.model.page, self.model.review.place
        if not (words := page.transcript.words):
            return
        span = place.words(page.map) if place else page.selection
        is_at_gap = (
            page.caret >= page.map.place(page.current).letters_end and not page.has_selection
        )
        if span and (place.kind == GAP if place else is_at_gap):
            word, *following = words[span.start : span.start + 2]
            self.panel.show_gap(word, "".join(other.form or other.text for other in following))
        elif span:
            span = span[:_WORDS_EXPLAINED]
            self.panel.show_words(words[span.start : span.stop], offers_at(page.transcript, span))

    def _fit_side(self) -> None:
        settings = get_settings()
        if settings.large_video:
            width = min(round(_LARGE_VIDEO_SHARE * self.width()), self.width() - _LEAST_TEXT_WIDTH)
        else:
            wanted = max(settings.side_width, round(_VIDEO_SHARE * self.width()))
            width = min(self._dragged_width or wanted, self.width() - _TEXT_WIDTH)
        width = max(width, _SIDE_WIDTH) if self.video.isVisibleTo(self) else _SIDE_WIDTH
        self.video.show_size(settings.large_video)
        self._splitter.setSizes([max(self.width() - width, 1), width])

    def _side_moved(self) -> None:
        if self.video.isVisible():
            self._dragged_width = self._splitter.sizes()[1]
            remember(side_width=self._dragged_width, large_video=False)
            self.video.show_size(False)
