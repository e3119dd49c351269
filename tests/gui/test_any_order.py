"""A lecturer does everything, in any order, to a course whose words are still arriving."""

import math
import random
import shutil
import sys
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial

import hypothesis
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)
from PySide6.QtCore import QCoreApplication, QEvent, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDoubleSpinBox,
    QFileDialog,
    QLineEdit,
    QMessageBox,
    QPlainTextEdit,
    QPushButton,
    QSlider,
    QSpinBox,
    QTabBar,
)

from core.asr.partial_results import Revision, apply_revision
from core.base import folders
from core.importers.readers import read
from core.session import library
from core.session.events import Event
from core.session.keeping_redactions import describe_lost_redactions
from core.session.saving import saving
from core.session.talk import STALE_EDIT_MESSAGE, State
from core.transcript.document import to_document
from core.transcript.editing.passage import lay_out_passage
from core.transcript.model import MUTE
from gui.dialogs.publish import PublishDialog
from gui.window import MainWindow
from models.scorers.catalogue import SCORERS
from tests.core.session.killing import kill
from tests.gui.conftest import lecture
from tests.gui.test_cutting import drag
from tests.gui.test_review_keys import arrivals
from tests.gui.test_typing import PASTED, send
from tests.helpers import SAMPLE
from tests.videos import needs_ffmpeg, video

pytestmark = needs_ffmpeg

KEYS = (
    "Tab Tab Tab Shift+Tab Return Return Esc Up Down Down Left Right Backspace Backspace Del Space "
    "Ctrl+Backspace Ctrl+Del Shift+Right Ctrl+Shift+Left Ctrl+Home Ctrl+End PgDown Home End "
    "Ctrl+Z Ctrl+Z Ctrl+Y Ctrl+S Ctrl+1 Ctrl+2 Ctrl+2 Ctrl+Shift+L F8 F2 Ctrl+Return Ctrl+A "
    "Ctrl+6"
).split()
CUTTING = ["Ctrl+Shift+X", "Ctrl+Shift+U", "Ctrl+Shift+B", "Del"]
TYPED = [*'a0 .,?!("-é講😀', ". ", "and", "Euler", "two words ", "PyTorch"]
NUMBERS = st.integers(0, 10**6)


def doubted(transcript, chance):
    words = (
        word._replace(confidence=0.2, alternatives=(f"{word.text}y", "", "oh no")[: n % 4])
        if chance.random() < 0.15
        else word
        for n, word in enumerate(transcript.words)
    )
    return replace(transcript, words=tuple(words))


def write_course(folder, chance):
    """A long talk with speakers, a short video, and one that is not transcribed to its end."""
    one, coming = lecture(), list(arrivals(chance))
    step = one.words[-1].end + 1
    long = [
        word._replace(
            start=round(word.start + n * step, 3),
            end=round(word.end + n * step, 3),
            speaker=f"Speaker {n % 2 + 1}",
            speaker_unsure=n == 1 and not at,
        )
        for n in range(3)
        for at, word in enumerate(one.words)
    ]
    folder.mkdir()
    talks = (
        doubted(replace(one, words=tuple(long), track=1), chance),
        doubted(replace(one, words=one.words[:10]), chance),
        coming.pop(0).heard,
    )
    for number, talk in enumerate(talks, 1):
        if number == 2:
            recording = video(folder / "week 2.mp4", "-preset", "ultrafast")
        else:
            recording = shutil.copy(SAMPLE, folder / f"week {number}.opus")
        document = to_document(replace(talk, recording=recording))
        recording.with_suffix(".pausemark").write_bytes(document)
    return [*coming, Revision(doubted(one, chance), -math.inf, math.inf, True)]


def texts(transcript):
    return [word.text.lower() for word in transcript.words]


def settled(transcript):
    """Each spelling, mark and paragraph break that the user has settled, in order."""
    for word in transcript.words:
        if word.spelled:
            yield "spelling", word.form or word.text
        if word.decided:
            yield "mark", word.mark
        if word.paragraph_decided:
            yield "paragraph", word.paragraph, word.space


def keeps_what_was_settled(before, after):
    """A glossary may add to them."""
    remaining = settled(after)
    return all(choice in remaining for choice in settled(before))


def values_of(controls):
    return [c.currentIndex() if isinstance(c, QComboBox | QTabBar) else c.value() for c in controls]


class Declining(random.Random):
    """It cancels every dialog."""

    def random(self):
        return 0.0

    def choice(self, buttons):
        return next(
            (b for b in buttons if isinstance(b, QPushButton) and b.text() == "Cancel"), buttons[0]
        )


class Lecturer(RuleBasedStateMachine):
    places = None  # makes a new folder
    has_restarted = False

    def __init__(self):
        super().__init__()
        self.window, self.errors, self.chance = None, [], random.Random(0)
        self.patch = pytest.MonkeyPatch()
        self.patch.setattr(sys, "excepthook", lambda _, error, __: self.errors.append(error))
        self.patch.setattr(saving, "_DELAY_S", 0.05)
        emit = Event.emit

        def emit_in_any_order(event, *arguments):
            self.order.shuffle(event.listeners)
            emit(event, *arguments)

        self.order = random.Random(0)
        self.patch.setattr(Event, "emit", emit_in_any_order)
        self.answering = QTimer(interval=5)
        self.answering.timeout.connect(self.answer_dialog)
        self.answering.start()

    @initialize(number=NUMBERS)
    def open_course(self, number):
        for folder in (
            folders.settings(),
            folders.autosaves(),
            folders.talks(),
            folders.versions(),
        ):
            shutil.rmtree(folder, ignore_errors=True)
        self.chance, self.order = random.Random(number), random.Random(number)
        self.folder = type(self).places() / "Course"
        self.coming = write_course(self.folder, self.chance)
        self.start_window()
        self.let_words_arrive_in(self.talks[2])

    def let_words_arrive_in(self, talk):
        self.live, self.untouched, self.arrived = talk, talk.document.original, 0

    def start_window(self):
        self.window = MainWindow()
        self.session, self.shared_steps = self.window.session, set()
        self.talks = self.session.talks.all
        self.window.show()
        self.reopen()

    def work_done(self):
        """Return the lectures that are listed, and the words of each talk by its document."""
        lecture_ids = {talk.lecture_id for talk in self.talks if talk.course}
        return lecture_ids, {
            talk.document.path: talk.history.lasting.words
            for talk in self.talks
            if talk.is_editable and (talk.document.is_complete or talk.history.can_undo)
        }

    def restart(self, lecture_ids, last_words):
        """Start again, and find exactly one of each talk, with its last edit."""
        self.has_restarted = True
        files = self.documents()
        self.window.deleteLater()
        self.start_window()
        self.window.opener.open([*last_words, *last_words])
        self.settle()
        for path, words in last_words.items():
            (talk,) = [talk for talk in self.talks if talk.document.path == path]
            assert talk.document.original.words == words or talk.is_working
        listed_ids = [talk.lecture_id for talk in self.talks if talk.course]
        assert len(listed_ids) == len(set(listed_ids)) and lecture_ids <= set(listed_ids)
        assert self.documents() == files
        for talk in self.talks:
            if talk.lecture_id == self.live.lecture_id and talk.is_editable:
                self.let_words_arrive_in(talk)

    def documents(self):
        return {*self.folder.parent.rglob("*.pausemark"), *library.list_files()}

    def reopen(self):
        self.window.opener.open([self.folder])
        self.wait(lambda: not self.session.courses.comparing.pending)
        self.settle()
        assert len([talk for talk in self.talks if talk.course]) >= 3

    def wait(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            QApplication.processEvents()
            time.sleep(0.002)

    def settle(self):
        def is_opening(talk):
            return (
                talk.state == State.WAITING
                and (talk.source.is_document or talk.source.kept)
                and not talk.is_editable
            )

        listing = self.session.courses.comparing
        if self.window.isVisible():  # once it has quit, nothing more is opened
            self.wait(lambda: not (listing.pending or any(map(is_opening, self.talks))))
        for _ in range(3):
            QApplication.processEvents()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def answer_dialog(self):
        dialog, chance = QApplication.activeModalWidget(), self.chance
        if not dialog or dialog.findChild(QPushButton) is None:
            return
        if isinstance(dialog, QMessageBox):
            answer = chance.choice(dialog.buttons()).click
        elif isinstance(dialog, PublishDialog) and not dialog.plan and dialog.talks.isEnabled():
            return
        elif chance.random() < 0.25 or "Model" in dialog.windowTitle():
            answer = dialog.reject
        elif isinstance(dialog, QFileDialog):
            answer = self.fill_in_path(dialog)
        else:
            self.fill_in(dialog)
            answer = dialog.accept
        answer()
        if dialog.isVisible():
            dialog.reject()

    def fill_in_path(self, dialog):
        paths = {
            "Save As": self.chance.choice([self.folder, self.folder.parent])
            / f"as {self.chance.random()}",
            "Open a Course": self.folder,
            "Open": self.folder / "week 2.mp4",
            "Find the Recording": SAMPLE,
        }
        if not (path := paths.get(dialog.windowTitle())):
            return dialog.reject
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        return dialog.accept

    def fill_in(self, dialog):
        title = dialog.windowTitle()
        if "Shift" in title:
            dialog.findChild(QDoubleSpinBox).setValue(self.chance.choice([-3, 0, 2.5]))
        elif title == "Export":
            dialog.folder.setText(str(self.folder.parent / "out"))
        elif title in ("Glossary", "The Course’s Terms"):
            dialog.findChild(QPlainTextEdit).setPlainText(
                self.chance.choice(["", "speech => Spee CH"])
            )
        elif title == "Pausemark" and (field := dialog.findChild(QLineEdit)):
            field.setText(self.chance.choice(["<b>Ann & Bo", "講義", ""]))

    def do(self, action, may_reach_others=False, may_restore=False):
        """Do it, and check all that must hold after any step."""
        window, shown = self.window, self.window.talk
        window.activateWindow()
        self.wait(window.isActiveWindow)
        # What the recogniser or a vote is working on changes by itself.
        before = {t: t.transcript for t in self.talks if not (t.is_working or t.is_repunctuating)}
        steps = {talk: talk.history.step for talk in self.talks}
        action()
        self.settle()
        self.check_errors()
        if not window.isVisible():  # it has quit
            self.restart(*self.work_done())
            return
        moved = {
            (t, step)
            for t in steps
            for step in (steps[t], t.history.step)
            if t.history.step != steps[t]
        }
        if may_reach_others:
            self.shared_steps |= {(talk, talk.history.step) for talk, _ in moved}
        elif not moved & self.shared_steps:
            for talk in before.keys() - {shown, window.talk}:
                assert talk.transcript.words is before[talk].words
        self.check_window()
        is_told = "restored" in " ".join(window.banner.messages).lower()
        for talk in () if may_restore or is_told else before:
            is_same_recording = talk.transcript.recording == before[talk].recording
            assert not (
                is_same_recording and describe_lost_redactions(before[talk], talk.transcript)
            )

    def do_on(self, editor, *actions, may_restore=False):
        """A talk that was still being opened may take the page's place meanwhile."""
        for action in actions:
            self.do(
                lambda action=action: self.window.editor is editor and action(),
                may_restore=may_restore,
            )

    def do_without_editing(self, action):
        """Do what is no edit of the user's, so that all they have settled must stay."""
        before = {talk: talk.transcript for talk in self.talks}
        self.do(action)
        for talk, transcript in before.items():
            assert keeps_what_was_settled(transcript, talk.transcript)

    def check_errors(self):
        if self.errors:
            raise self.errors[0]

    def check_window(self):
        window, talk = self.window, self.window.talk
        told = " ".join(window.banner.messages)
        assert "went wrong" not in told
        assert STALE_EDIT_MESSAGE not in told
        assert bool(window.editor) == bool(talk and talk.is_editable)
        if not window.editor:
            return
        transcript, page, cursor = (
            talk.transcript,
            self.session.editor.buffer,
            window.editor.text.textCursor(),
        )
        assert window.editor.talk is talk
        assert window.pages.currentWidget() is window.editor
        assert window.windowTitle().startswith(talk.title)
        assert (
            window.editor.text.toPlainText()
            == lay_out_passage(transcript, range(len(transcript.words))).text
        )
        assert (cursor.anchor(), cursor.position()) == (page.anchor, page.caret)
        if self.session.editor.subtitles.chosen:
            assert self.session.editor.subtitles.cues.transcript is transcript
        if talk.document.path and not (
            talk.is_unsaved or talk.is_working or talk.source.transcribed_from
        ):
            lasting = talk.history.lasting  # an offer that is only being looked at is not saved
            assert read(talk.document.path).transcript.words == lasting.words

    @property
    def keyboard(self):
        return QApplication.focusWidget() or self.window

    @rule(keys=st.lists(st.sampled_from(KEYS + TYPED), min_size=1, max_size=8))
    def press_keys(self, keys):
        for key in keys:
            # In the find bar, Return may replace; Space may press a button that has the keyboard.
            self.do(
                lambda key=key: (
                    QTest.keySequence(self.keyboard, key)
                    if key in KEYS + CUTTING
                    else send(self.keyboard, key)
                )
            )

    @rule(numbers=st.lists(NUMBERS, min_size=1, max_size=3))
    def use_menus(self, numbers):
        for number in numbers:
            actions = self.window.menus.actions
            names = sorted(name for name, action in actions.items() if action.isEnabled())
            self.use_menu(names[number % len(names)])

    def use_menu(self, name):
        QApplication.clipboard().setText(self.chance.choice(PASTED))
        action = self.window.menus.actions[name]
        self.do(
            action.trigger,
            may_reach_others=name == "The Course’s Terms",
            may_restore=name == "Earlier Versions",
        )

    @rule(which=st.sampled_from(["speakers", "speakers", "recent", "presets"]), number=NUMBERS)
    def use_submenu(self, which, number):
        def choose():
            (menu := getattr(self.window.menus, which)).aboutToShow.emit()
            if actions := menu.actions() if menu.menuAction().isEnabled() else []:
                actions[number % len(actions)].trigger()

        self.do(choose)

    @rule(number=NUMBERS)
    def change_talk(self, number):
        if not any(talk.course for talk in self.talks):
            self.do(self.reopen)
        panel, talk = self.window.panel, self.talks[number % len(self.talks)]
        panel.list.scrollToItem(panel.item_of(talk))
        place = panel.list.visualItemRect(panel.item_of(talk)).center()
        self.do(
            lambda: QTest.mouseClick(panel.list.viewport(), Qt.MouseButton.LeftButton, pos=place)
        )

    @precondition(lambda self: not self.has_restarted)  # a start is slow
    @rule()
    def quit(self):
        self.do(self.window.close)

    @precondition(lambda self: not self.has_restarted)
    @rule()
    def be_killed(self):
        """The kill comes a moment after the last edit, and nothing is saved on the way out."""
        self.wait(lambda: not any(talk.document.needs_saving for talk in self.talks))
        work = self.work_done()
        kill(self.session, self.window.shut_down)
        self.window.hide()
        self.restart(*work)

    @rule()
    def close_talk(self):
        self.do(self.window.menus.actions["Close"].trigger)

    @rule(
        x=NUMBERS,
        y=NUMBERS,
        where=st.sampled_from(["view", "view", "waveform"]),
        twice=st.booleans(),
    )
    def click(self, x, y, where, twice):
        if editor := self.window.editor:
            view = editor.subtitles.table if editor.model.shows_subtitles else editor.text
            target = view.viewport() if where == "view" else editor.transport.waveform
            place = QPoint(x % target.width(), y % max(target.height(), 1))
            click = QTest.mouseDClick if twice else QTest.mouseClick
            self.do(lambda: click(target, Qt.MouseButton.LeftButton, pos=place))

    @rule(first=NUMBERS, last=NUMBERS, on_waveform=st.booleans(), key=st.sampled_from(CUTTING))
    def cut_or_mute(self, first, last, on_waveform, key):
        if editor := self.window.editor:
            waveform, size = editor.transport.waveform, editor.model.buffer.size + 1
            start, end = ((own % 1000) / 1000 * waveform.span for own in (first, last))
            self.do_on(
                editor,
                partial(drag, waveform, waveform.start + start, waveform.start + end)
                if on_waveform
                else partial(editor.model.point, first % size, first % size + last % 80),
                may_restore=on_waveform,  # it may take hold of an edge
            )
            self.press_keys([key])

    @rule(number=NUMBERS, name=st.sampled_from(["play_button", "restore_button"]))
    def use_the_list_of_cuts(self, number, name):
        if editor := self.window.editor:
            rows = editor.redactions.list

            def choose_a_row():
                rows.setCurrentItem(rows.topLevelItem(number % max(rows.topLevelItemCount(), 1)))

            button = getattr(editor.redactions, name)
            self.do_on(editor, editor.show_redactions, choose_a_row, button.click)

    @rule(number=NUMBERS)
    def mute_a_word_everywhere(self, number):
        if (editor := self.window.editor) and (words := editor.talk.transcript.words):
            model = editor.model
            word = range(number % len(words), number % len(words) + 1)
            self.do_on(editor, model.turn_to_text, partial(model.remove, MUTE, word))
            if self.window.editor is editor and (offer := model.mute_offers.offer):
                self.do(next(iter(offer.answers.values())))

    @rule(number=NUMBERS)
    def choose_a_late_subtitle(self, number):
        if editor := self.window.editor:
            self.do_on(
                editor,
                editor.header.subtitles_button.click,
                lambda: editor.subtitles.table.selectRow(
                    len(editor.model.subtitles.cues.all) - 1 - number % 3
                ),
            )

    @rule(number=NUMBERS)
    def press_a_button(self, number):
        buttons = self.window.centralWidget().findChildren(QPushButton)
        usable = [
            b
            for b in buttons
            if b.isVisible() and b.isEnabled() and not self.window.models.isAncestorOf(b)
        ]
        if usable:
            one = usable[number % len(usable)]
            self.do(
                one.click, may_reach_others=one.text().startswith(("Replace All", "Replace and"))
            )

    @rule(
        old=st.sampled_from(["speech", "sentence", "morning"]),
        new=st.sampled_from(["PyTorch", "Van Gogh"]),
    )
    def correct_a_term(self, old, new):
        if (editor := self.window.editor) and (at := editor.model.buffer.text.find(old)) >= 0:
            model = editor.model
            self.do_on(
                editor,
                model.turn_to_text,
                lambda: model.buffer.text.isascii() and model.point(at, at + len(old)),
                lambda: send(editor.text, new),
                model.typist.leave,
            )
            if self.window.editor is editor and (offer := model.term_offers.offer):
                self.do([*offer.answers.values()][-2], may_reach_others=True)

    @rule(
        old=st.sampled_from(["a", "the ", "speech."]),
        new=st.sampled_from(["", "X y"]),
        everywhere=st.booleans(),
    )
    def replace_all(self, old, new, everywhere):
        if self.window.editor:
            bar = self.window.find_bar
            self.do(self.window.menus.actions["Find and Replace"].trigger)
            self.do(
                lambda: (
                    bar.wanted.setText(old),
                    bar.replacement.setText(new),
                    bar.whole_course.setChecked(everywhere),
                )
            )
            self.do(bar.replace_all, may_reach_others=everywhere)
            self.do(lambda: QTest.keyClick(bar, Qt.Key.Key_Escape))

    def tune(self, change, waits):
        """Use a sentence control. Without waiting, the scorer runs on during the next steps."""
        if editor := self.window.editor:
            talk = editor.talk
            self.do_without_editing(lambda: change(editor.tuning))
            if waits:
                self.do_without_editing(lambda: self.wait(lambda: not talk.is_repunctuating))

    @rule(step=st.integers(-10, 10), waits=st.booleans())
    def move_the_slider(self, step, waits):
        self.tune(lambda panel: panel.slider.setValue(step), waits)

    @rule(pause_ms=st.sampled_from([0, 300, 1500]), waits=st.booleans())
    def set_the_pause(self, pause_ms, waits):
        self.tune(lambda panel: panel.pause.setValue(pause_ms), waits)

    @rule(scorer=st.sampled_from(list(SCORERS)), waits=st.booleans())
    def choose_a_scorer(self, scorer, waits):
        def choose(panel):
            box = panel.scorer
            for index in (lambda: box.findText("More…"), lambda: box.findData(scorer)):
                if index() >= 0:
                    box.setCurrentIndex(index())
                    box.activated.emit(box.currentIndex())
                    box.hidePopup()

        self.tune(choose, waits)

    @rule(tab=NUMBERS, notches=st.sampled_from([-3, 1]))
    def turn_the_wheel_over_everything(self, tab, notches):
        if editor := self.window.editor:
            self.do_on(editor, lambda: editor.tabs.setCurrentIndex(tab % editor.tabs.count()))
        window = self.window
        controls = [
            control
            for kind in (QComboBox, QSlider, QSpinBox, QTabBar)
            for control in window.findChildren(kind)
            if control.isVisible() and not control.hasFocus()
        ]

        def turn():
            values = values_of(controls)
            for widget in (*controls, window.centralWidget()):
                place = widget.mapTo(window, widget.rect().center())
                QTest.wheelEvent(window.windowHandle(), place, QPoint(0, 120 * notches))
            assert values_of(controls) == values

        self.do_without_editing(turn)

    @rule(share=st.floats(0, 1))
    def listen_on(self, share):
        self.do(lambda: self.session.playback.seek(50 * share))
        self.do_without_editing(lambda: QTest.qWait(60))

    @rule()
    def let_words_arrive(self):
        live = self.live
        if self.coming and live in self.talks and live.is_partial and not live.is_working:
            revision = self.coming.pop(0)
            self.untouched = apply_revision(self.untouched, revision)
            before = live.transcript
            live.revise(revision)
            self.arrived += 1
            assert keeps_what_was_settled(before, live.transcript)
            live.recognition.set_state(State.CANCELLED if live.is_partial else State.READY)
            self.do(lambda: None)

    @rule()
    def undo_and_redo(self):
        talk = self.window.talk
        if (
            self.window.editor
            and talk.history.can_undo
            and not (talk.revision_count or talk.is_working or talk.is_repunctuating)
        ):
            self.session.commit()
            before = talk.transcript
            self.do(self.window.menus.actions["Undo"].trigger)
            self.do(self.window.menus.actions["Redo"].trigger)
            assert talk.transcript == before

    def undo_everything(self):
        for talk in self.talks:
            self.session.queue.cancel(talk)
        while talk := next((t for t in self.talks if t.is_editable and t.history.can_undo), None):
            self.session.courses.show(talk)
            self.session.editor.turn_to_text()
            self.session.editor.step_history(back=True)
        undone = [talk for talk in self.talks if talk.is_editable]
        self.session.talks.select(None)
        self.settle()
        self.check_errors()
        for talk in undone:
            if talk is self.live and talk.revision_count == self.arrived:
                assert texts(talk.transcript) == texts(self.untouched)
            elif not talk.revision_count:
                assert talk.transcript.words == talk.document.original.words

    def teardown(self):
        try:
            if self.window and not sys.exception():
                self.undo_everything()
        finally:
            self.answering.stop()
            QApplication.clipboard().clear()  # Qt crashes at exit if it holds data of Python's
            if self.window:
                with suppress(RuntimeError):
                    self.window.shut_down()
                    self.window.deleteLater()
            QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            self.patch.undo()


@pytest.fixture
def lecturer(qapp, styled, tmp_path_factory):
    return type("Lecturer", (Lecturer,), {"places": lambda: tmp_path_factory.mktemp("steps")})


@pytest.mark.seeds(1, 200)
def test_no_order_of_steps_loses_or_mixes_up_words(lecturer, seed):
    # Threads and real timers take part, so a failure cannot be replayed to shrink it.
    limits = settings(max_examples=2, stateful_step_count=60, phases=[Phase.generate])
    run_state_machine_as_test(hypothesis.seed(seed)(lecturer), settings=limits)


def test_no_scorer_and_no_wheel_changes_what_was_settled(lecturer):
    one = lecturer()
    try:
        one.open_course(1)
        one.change_talk(1)
        one.window.editor.text.setFocus()
        one.press_keys(["Tab", "Return", "Esc", "Ctrl+End", ",", "two words ", "?", "Return"])
        assert len(list(settled(one.window.talk.transcript))) > 3
        for number, scorer in enumerate(SCORERS):
            one.choose_a_scorer(scorer, waits=True)
            assert one.window.talk.tuning.scorer == scorer or scorer == "rules"  # for Chinese
            one.turn_the_wheel_over_everything(number, notches=1)
    finally:
        one.teardown()


def test_quitting_and_a_kill_leave_one_of_each_talk_with_its_last_edit(lecturer):
    one = lecturer()
    try:
        one.open_course(1)
        one.do(partial(one.session.opening.open_text, "a lone talk about speech"))
        for end, typed in ((one.be_killed, "Euler"), (one.quit, "PyTorch")):
            for number in (0, 3):
                one.change_talk(number)
                one.wait(lambda: one.window.editor)
                one.window.editor.text.setFocus()
                one.press_keys([typed])
            end()
            has_it = [typed.lower() in "".join(texts(talk.transcript)) for talk in one.talks]
            assert has_it == [True, False, False, True]
    finally:
        one.teardown()


def test_every_menu_action_leaves_all_that_true(lecturer):
    one = lecturer()
    try:
        one.open_course(1)
        for name in list(one.window.menus.actions):
            one.do(one.reopen)
            talks = [talk for talk in one.talks if talk.course]
            talk = talks[1] if name == "Hide Picture" else talks[0]
            one.do(partial(one.session.courses.show, talk))
            one.wait(lambda: not one.window.talk.is_working)
            one.do(partial(one.session.queue.cancel, one.window.talk))
            one.use_menu("Text")
            one.window.editor.text.setFocus()
            one.press_keys(["a", "Ctrl+End", "a", "Ctrl+Z"])
            if name == "Restore":
                one.cut_or_mute(3, 20, on_waveform=False, key=CUTTING[0])
            if not one.window.menus.actions[name].isEnabled():
                one.use_menu("Subtitles")
            if name.startswith(
                ("Transcribe", "Try", "Clear")
            ):  # the recogniser has tests of its own
                one.chance = Declining()
            assert one.window.menus.actions[name].isEnabled(), name
            one.use_menu(name)
            one.chance = random.Random(name)
            for lone in one.session.talks.of_course(None):
                one.session.talks.remove(lone)
    finally:
        one.teardown()
