"""The page of one talk. It is built when the talk is shown, and goes when another is."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QFileDialog,
    QPushButton,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QWidget,
)

from core.base.file_types import RECORDING_SUFFIXES
from core.redaction.offers import silences
from core.review.listening_plan import playback_seconds
from core.session.editor.editor import Editor
from core.session.editor.moved_ends import MovedEnds
from core.session.events import Subscriptions
from core.session.session import Session
from core.settings.store import get_settings, remember
from gui.banner import Banner
from gui.commands import Commands
from gui.dialogs.cuts import ask_about_silences
from gui.editor.chooser import Chooser
from gui.editor.find_bar import FindBar
from gui.editor.header import Header
from gui.editor.labelling import Labelling
from gui.editor.notices import RECORDING_TOPIC, TalkNotices
from gui.editor.outline_panel import OutlinePanel
from gui.editor.player import Player
from gui.editor.redactions_panel import RedactionsPanel
from gui.editor.review_panel import ReviewPanel
from gui.editor.side_column import SideColumn
from gui.editor.subtitles.video import VideoPane
from gui.editor.subtitles.view import SubtitleView
from gui.editor.text_view import TextView
from gui.editor.transport import Transport
from gui.editor.tuning_panel import TuningPanel
from gui.opener import format_name_filter
from gui.widgets import make_column, make_frame

# Widths, in pixels:
_SIDE_WIDTH = 300  # without a video
_TEXT_WIDTH = 560  # the video gives way until the text has so much
_MIN_TEXT_WIDTH = 500  # beside a large video: a whole line of a subtitle
_VIDEO_SHARE = 0.33  # of the page's width
_LARGE_VIDEO_SHARE = 0.6
_SENTENCES_TAB = 1
_OUTLINE_TAB = 2
_CUTS_TAB = 3
_RECOUNT_DELAY_MS = 250  # counting a long talk's places at once would slow each key


@dataclass(frozen=True)
class Fixtures:
    """The parts of the window that outlive a page. None of them holds anything of a talk."""

    session: Session
    commands: Commands
    player: Player
    banner: Banner
    find_bar: FindBar


class EditorPage(QWidget):
    """Lays out the widgets for one talk, and connects them to its headless editor, `model`."""

    next_step_changed = Signal()  # another button may now be the one to press next

    def __init__(self, model: Editor, fixtures: Fixtures) -> None:
        super().__init__()
        self.model = model
        self.talk = model.talk
        self._fixtures = fixtures
        self._subscriptions = Subscriptions()
        self._dragged_side_width = 0  # none until the user drags the splitter
        self.text = TextView(model)
        self.header = Header()
        self.chooser = Chooser()
        self.panel = ReviewPanel()
        self.tuning = TuningPanel()
        self.transport = Transport(model, fixtures.session.loop, self._subscriptions)
        self.labelling = Labelling(self.text, model)
        self.subtitles = SubtitleView(model, self.transport.waveform)
        self.video = VideoPane(
            fixtures.player, model.playback, model.subtitles.cues, self._subscriptions
        )
        self.views = QStackedWidget()  # the text, or the subtitles
        self.outline = OutlinePanel(model)
        self.redactions = RedactionsPanel(model, self._subscriptions)
        self.tabs = QTabWidget()
        self.side = self._make_side()
        self._notices = TalkNotices(
            editor=model,
            banner=fixtures.banner,
            commands=fixtures.commands,
            session=fixtures.session,
            locate_recording=self.locate_recording,
        )
        self._splitter = QSplitter(childrenCollapsible=False, handleWidth=3)
        self._recount_timer = QTimer(self, interval=_RECOUNT_DELAY_MS, singleShot=True)
        self._lay_out()
        self._follow_editor()
        self._follow_widgets()
        self._show_initial_state()

    def _lay_out(self) -> None:
        self.views.addWidget(self.text)
        self.views.addWidget(self.subtitles)
        self._middle = make_column(self.views, self.chooser, spacing=0)
        self._middle.setStretch(0, 1)
        self._splitter.addWidget(make_frame("", self._middle))
        self._splitter.addWidget(self.side)
        self._splitter.setStretchFactor(0, 1)
        layout = make_column(self.header, self._splitter, self.transport, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def _make_side(self) -> SideColumn:
        """Return what stands beside the text: the video, and under it the tabs or the cue panel."""
        self.tabs.tabBar().setAccessibleName("Beside the text")
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.setUsesScrollButtons(False)
        for title, panel in (
            ("Check", self.panel),
            ("Sentences", self.tuning),
            ("Outline", self.outline),
            ("Cuts", self.redactions),
        ):
            self.tabs.addTab(make_frame("", make_column(8, panel)), title)
        controls = make_frame("", make_column(self.tabs, self.subtitles.panel, margin=8))
        return SideColumn(self.video, controls)

    def _follow_editor(self) -> None:
        model = self.model
        for event in (model.review.changed, model.listen_through.changed):
            event.connect(self._show_prompt)
        for event in (model.review.place_opened, model.review.ended, model.listen_through.changed):
            event.connect(self._announce_prompt)
        model.changed.connect(self._refresh)
        model.term_offers.uses_wanted.connect(self._fixtures.commands.show_changes)
        model.view_changed.connect(self._show_view)
        model.listen_through.changed.connect(self._show_listened)
        model.cutting.changed.connect(self._show_redaction_count)
        model.cutting.changed.connect(self.video.update)
        model.disfluencies.changed.connect(self._show_fillers)
        self._subscriptions.add(self.talk.progressed, self._show_progress)
        self._recount_timer.timeout.connect(self._show_doubts)

    def _follow_widgets(self) -> None:
        model = self.model
        session = self._fixtures.session
        commands = self._fixtures.commands
        self.header.view_chosen.connect(model.show_subtitles)
        self.panel.next_wanted.connect(model.go)
        self.panel.listening_wanted.connect(model.toggle_listening_through)
        self.panel.thoroughness_chosen.connect(model.set_thoroughness)
        self.panel.silences_wanted.connect(self.offer_silences)
        self.panel.fillers_wanted.connect(model.disfluencies.offer_to_cut)
        self.chooser.example_wanted.connect(model.play_place)
        self.chooser.offer_taken.connect(model.review.take_offer)
        self.tuning.tuned.connect(model.tune)
        self.tuning.moved_end_wanted.connect(model.go_to_moved_end)
        self.tabs.currentChanged.connect(lambda _: self._show_sentence_ends())
        self.subtitles.recording_wanted.connect(self.locate_recording)
        self.video.size_wanted.connect(self.toggle_video_size)
        self.video.shown_changed.connect(self._fit_side)
        self._splitter.splitterMoved.connect(self._remember_side_width)
        self.tabs.currentChanged.connect(lambda _: self.next_step_changed.emit())
        self.outline.refreshed.connect(self.next_step_changed)
        self.subtitles.panel.counted.connect(self.next_step_changed)
        for signal, command in (
            (self.panel.changes_wanted, commands.show_unseen_changes),
            (self.header.cancel_wanted, session.queue.cancel),
            (self.header.retry_wanted, session.courses.start),
            (self.header.export_wanted, commands.exporter.export),
            (self.header.translation_wanted, commands.translate),
            (self.header.language_wanted, commands.change_language),
        ):
            signal.connect(partial(commands.run_on_current_talk, command))

    def _show_initial_state(self) -> None:
        self.subtitles.set_text_size(get_settings().text_size)
        self.subtitles.refresh()
        self.tuning.show_learnt_bias(self.talk.tuning)
        self._show_view()
        self._refresh(is_typed=False)
        self._show_progress()
        self._notices.show_term_offer()
        self._show_redaction_count()

    # For the window

    def adopt_fixtures(self) -> None:
        """Take in the banner and the find bar.

        That waits until the page is built, since a page that fails would destroy them with itself.
        """
        self._middle.insertWidget(1, self._fixtures.banner)
        self._fixtures.find_bar.dock(self._middle, self.text, is_in_course=bool(self.talk.course))

    def dispose(self) -> None:
        """Stop everything that the page has started, and delete it."""
        self._subscriptions.end()
        self._recount_timer.stop()
        self.outline.refresh_timer.stop()
        self.redactions.refresh_timer.stop()
        self.video.stop_viewing_cues()
        self.transport.waveform.close_source()
        self._notices.withdraw_all()
        self.hide()
        self.deleteLater()

    def highlight_next_step(self, may_lead: bool) -> bool:
        """Fill the button for the next step in this talk, and return whether work is left in it."""
        steps = (
            self.panel.changes_button,
            self.panel.next_button,
            self.outline.accept_all,
            self.subtitles.panel.next_button,
        )
        due_steps = [step for step in steps if step.isVisibleTo(self) and step.isEnabled()]
        for step in steps:
            step.set_primary(may_lead and step in due_steps[:1])
        return bool(due_steps) or self.talk.is_working

    # Commands of the menus

    def set_text_size(self, points: int) -> None:
        self.text.set_text_size(points)
        self.subtitles.set_text_size(points)

    def toggle_keyboard(self) -> None:
        """Move the keyboard between the text and the side, since Tab goes to the next place."""
        side = self.subtitles.panel if self.model.shows_subtitles else self.tabs.tabBar()
        target = self._main_view
        if target.hasFocus():
            target = side.findChild(QPushButton) or side
        target.setFocus(Qt.FocusReason.TabFocusReason)

    def toggle_video_size(self) -> None:
        remember(large_video=not get_settings().large_video)
        self._fit_side()

    def show_sentence_controls(self) -> None:
        self.model.turn_to_text()
        self.tabs.setCurrentIndex(_SENTENCES_TAB)
        self.tuning.scorer.setFocus()

    def show_outline(self) -> None:
        self.model.turn_to_text()
        self.tabs.setCurrentIndex(_OUTLINE_TAB)
        self.outline.list.setFocus()

    def show_redactions(self) -> None:
        self.model.turn_to_text()
        self.tabs.setCurrentIndex(_CUTS_TAB)
        self.redactions.list.setFocus()

    def locate_recording(self) -> None:
        """Ask for the file of the talk's recording."""
        # The page may be deleted while the dialog is open, so nothing is read from it afterwards.
        talk = self.talk
        banner = self._fixtures.banner
        kinds = format_name_filter("Recordings", RECORDING_SUFFIXES)
        name, _ = QFileDialog.getOpenFileName(self.window(), "Find the Recording", filter=kinds)
        if name:
            banner.withdraw(RECORDING_TOPIC)
            talk.edit(talk.transcript, replace(talk.transcript, recording=Path(name)))

    def offer_silences(self) -> None:
        """List the long silences, and cut those that the user chooses."""
        playback = self.model.playback
        session = self._fixtures.session
        long_silences = silences(self.talk.transcript)
        if not long_silences:
            self._fixtures.banner.show_briefly("There is no long silence left to cut")
            return
        chosen = ask_about_silences(
            self.window(),
            {self.talk: long_silences},
            lambda silence: playback.play(silence.start, silence.end),
        )
        playback.pause()
        session.cut_suggested(chosen or {})

    # Showing the editor's state

    @property
    def _main_view(self) -> QWidget:
        return self.subtitles.table if self.model.shows_subtitles else self.text

    def _show_view(self) -> None:
        """Show the text or the subtitles, and give it the keyboard unless that is in use."""
        shows_subtitles = self.model.shows_subtitles
        self.header.show_view(shows_subtitles)
        self.views.setCurrentWidget(self.subtitles if shows_subtitles else self.text)
        self.tabs.setVisible(not shows_subtitles)
        focused = self.focusWidget() or self
        is_in_list = self.outline.isAncestorOf(focused) or self.redactions.isAncestorOf(focused)
        if not (self._fixtures.find_bar.has_keyboard or (is_in_list and not shows_subtitles)):
            self._main_view.setFocus()
        self._show_sentence_ends()
        self.next_step_changed.emit()

    def _refresh(self, is_typed: bool) -> None:
        """Show a change of the talk. After typing, only what is quick is done at once."""
        transcript = self.model.buffer.transcript
        self.header.show_talk(self.talk)
        self.tuning.show_tuning(self.talk.tuning, transcript.language)
        self.transport.waveform.set_transcript(transcript, repaints=not is_typed)
        if is_typed or self.model.shows_subtitles:  # there, the count is out of sight
            self._recount_timer.start()
        else:
            self._show_doubts()
        if is_typed:
            return
        self.transport.setVisible(transcript.timed or bool(transcript.recording))
        self.transport.refresh()
        self._notices.tell_of_transcript()
        self._show_listened()
        self.panel.show_silences(len(silences(transcript)))

    def _show_progress(self) -> None:
        self.header.show_talk(self.talk)
        self._notices.tell_of_progress()

    def _show_redaction_count(self) -> None:
        count = len(self.model.cutting.bands)
        self.tabs.setTabText(_CUTS_TAB, f"Cuts ({count})" if count else "Cuts")

    def _show_prompt(self) -> None:
        self.chooser.show_prompt(self.model.prompt)

    def _announce_prompt(self) -> None:
        self._show_prompt()
        self.chooser.announce()

    def _show_doubts(self) -> None:
        self.transport.waveform.update()  # it, too, waits for a pause in the typing
        doubts = self.model.doubts
        self.panel.show_doubts(doubts.all, len(doubts.terms), self.talk)
        self._show_fillers()
        self._show_sentence_ends()
        self.text.viewport().update()  # the terms may be others now
        self.next_step_changed.emit()

    def _show_fillers(self) -> None:
        disfluencies = self.model.disfluencies
        count = disfluencies.count if self.model.cutting.is_possible else 0
        self.panel.show_fillers(count, disfluencies.is_cutting)

    def _show_listened(self) -> None:
        listen_through = self.model.listen_through
        total_s = playback_seconds(listen_through.plan) if self.model.playback.can_play else 0
        self.panel.show_listening(
            listen_through.is_on, playback_seconds(listen_through.left), total_s
        )
        self.transport.waveform.show_listened(self.talk.listened)

    def _show_sentence_ends(self) -> None:
        """Show what the sentence controls did. The ends that moved are marked beside their tab."""
        transcript = self.model.buffer.transcript
        is_in_view = self.tabs.currentIndex() == _SENTENCES_TAB and not self.model.shows_subtitles
        moved_ends = self.model.moved_ends if is_in_view else MovedEnds()
        if is_in_view:
            self.tuning.show_result(self.talk, moved_ends)
        self.text.show_moved_ends(moved_ends)
        self.transport.waveform.show_moved_ends(moved_ends)
        if self.model.shows_subtitles or not transcript.timed:
            self.transport.legend.clear()
        else:
            has_moves = bool(moved_ends.find_in(transcript.words))
            self.transport.legend.explain(transcript.tuning.pause_ms, has_moves)

    # The width of the side

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_side()

    def _fit_side(self) -> None:
        side_width = _SIDE_WIDTH
        if self.video.isVisibleTo(self):
            side_width = max(self._video_width(), _SIDE_WIDTH)
        self.video.show_size(get_settings().large_video)
        self._splitter.setSizes([max(self.width() - side_width, 1), side_width])

    def _video_width(self) -> int:
        settings = get_settings()
        if settings.large_video:
            return min(round(_LARGE_VIDEO_SHARE * self.width()), self.width() - _MIN_TEXT_WIDTH)
        usual_width = max(settings.side_width, round(_VIDEO_SHARE * self.width()))
        return min(self._dragged_side_width or usual_width, self.width() - _TEXT_WIDTH)

    def _remember_side_width(self) -> None:
        if self.video.isVisible():
            _, self._dragged_side_width = self._splitter.sizes()
            remember(side_width=self._dragged_side_width, large_video=False)
            self.video.show_size(False)
