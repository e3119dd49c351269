import shutil
import sys
from dataclasses import replace

import pytest
from hypothesis import given, settings
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QComboBox,
    QLabel,
    QLineEdit,
    QScrollBar,
    QSpinBox,
    QTableView,
    QTextEdit,
)

from core.exporters.outline import with_heading
from core.transcript import glossary, prose
from core.transcript.speakers import list_speakers
from gui import theme
from gui.editor.chooser import Chooser
from tests.core.transcript.test_editing import EDITS, edited
from tests.gui.conftest import DOUBTS, press
from tests.helpers import transcripts


def doubt_words(talk, start, stop, *alternatives):
    words = list(talk.transcript.words)
    words[start:stop] = [
        w._replace(confidence=0.2, alternatives=alternatives) for w in words[start:stop]
    ]
    talk.edit(talk.transcript, replace(talk.transcript, words=tuple(words)))


def test_review_by_doubt_with_a_mark_and_enter(user, talk):
    panel, player, words = user.editor.panel, user.session.playback, talk.transcript.words
    assert "3 places" in panel.count.text()
    user.keys("Tab")
    assert user.buffer.caret_word == DOUBTS[0]
    assert player.plays_excerpt
    assert player.position == pytest.approx(words[DOUBTS[0]].end - 2, abs=0.3)
    user.type("?")
    assert user.buffer.caret_word == DOUBTS[0]
    user.keys("Return")
    assert (user.buffer.caret_word, panel.count.text()) == (DOUBTS[1], "2 places to check")
    user.type(",")
    user.keys("Return", "Del", "Return")
    assert [talk.transcript.words[index].mark for index in DOUBTS] == ["?", ",", ""]
    assert panel.count.text() == "Marked places done"


def test_words_and_gaps_are_reviewed_together_in_order(user, talk):
    doubt_words(talk, 1, 2, "evening", "day")
    doubt_words(talk, 6, 8, "shortwalk")
    doubt_words(talk, 20, 21)
    user.keys("Tab")
    assert user.editor.chooser.titles == ["morning", "evening", "day"]
    user.keys("Down", "Down", "Return")
    user.type("brief lecture")
    user.keys("Return")
    assert user.shown.startswith("Good day, and welcome to this brief lecture about")
    assert user.buffer.caret_word == DOUBTS[0]
    user.keys("Return")
    assert user.buffer.caret_word == 20
    user.keys("Return", "Return", "Shift+Tab", "Esc")
    assert "1 place to" in user.editor.panel.count.text()
    assert not user.editor.chooser.isVisible()
    user.keys("Ctrl+Home")
    user.type("2")
    assert user.shown.startswith("2Good")


def test_more_thoroughness_brings_more_places(user, talk):
    words = (
        word._replace(confidence=0.5 + n / 300) for n, word in enumerate(talk.transcript.words)
    )
    talk.edit(talk.transcript, replace(talk.transcript, words=tuple(words)))
    counts = []
    for level in (0, 2):
        user.editor.panel.level.setCurrentIndex(level)
        counts.append(sum(doubt.stop - doubt.start for doubt in user.model.doubts.all))
    assert counts[0] < counts[1]
    assert "minute" in user.editor.panel.time.text()


def test_an_everyday_word_is_replaced_only_where_its_uses_were_shown(user, talk):
    def replace_it(dialog):
        row = dialog.view.list.topLevelItem(0)
        dialog.view.list.setCurrentItem(row)
        assert (row.text(2).strip("."), row.text(3).strip(".")) == ("answer", "Ansa")
        assert user.session.playback.plays_excerpt
        assert user.shown.count("Ansa") == 1
        press(dialog, "Replace What Is Ticked")

    undo = user.window.menus.actions["Undo"]
    user.select("answer")
    user.type("Ansa")
    assert undo.text() == "&Undo Typing “Ansa”"
    user.keys("Tab")
    assert "everyday language" in user.told
    user.will_answer(replace_it)
    press(user.window.banner, "Show Its Uses…")
    assert (user.shown.count("Ansa"), user.shown.count("answer")) == (2, 0)
    assert not glossary.read_user_glossary_text()
    assert undo.text() == "&Undo Replacing “answer”"
    user.keys("Ctrl+Z")
    assert user.shown.count("Ansa") == 1
    assert user.window.menus.actions["Redo"].text() == "&Redo Replacing “answer”"


@pytest.mark.parametrize("answers", range(4))
def test_an_offers_buttons_leave_room_for_its_question(user, talk, answers):
    banner = user.window.banner
    banner.show_message("Replace it?", {f"A Long Answer, Number {n}": int for n in range(answers)})
    shown = (one for one in banner.findChildren(QLabel) if one.text() == "Replace it?")
    assert next(shown).width() > 0.4 * banner.width()


def test_a_common_word_is_not_offered_and_undo_withdraws_an_offer(user, talk):
    user.select("When")
    user.type("And")
    user.keys("Tab")
    assert not user.told
    user.keys("Esc")
    user.select("answer")
    user.type("Ansa")
    place = user.text.mapToGlobal(user.text.word_rect(3).center())
    user.model.typist.leave()
    assert "Ansa" in user.told
    assert user.text.mapToGlobal(user.text.word_rect(3).center()) == place
    user.keys("Ctrl+Z")
    assert not user.told


def test_find_matches_parts_of_words_with_options(user, talk):
    bar = user.window.find_bar
    user.keys("Ctrl+F")
    user.type("good mor")
    assert user.text.textCursor().selectedText() == "Good mor"
    for option in (bar.match_case, bar.whole_words):
        option.setChecked(True)
        assert " of " not in bar.found.text()
        option.setChecked(False)
        assert bar.found.text() == "1 of 1"


def test_find_and_replace(user, talk):
    user.keys("Ctrl+F")
    user.type("a sentence")
    assert user.window.find_bar.found.text() == "1 of 2"
    user.window.find_bar.replacement.setText("one <phrase>")
    press(user.window.find_bar, "Replace All")
    assert user.shown.count("one <phrase>") == 2
    user.keys("Ctrl+Z")
    assert user.shown.count("a sentence") == 2
    assert user.window.find_bar.wanted.text() == "a sentence"


def test_replace_reaches_the_headings(user, talk):
    talk.edit(talk.transcript, with_heading(talk.transcript, 0, "On speech"))
    user.keys("Ctrl+F")
    user.type("speech")
    user.window.find_bar.replacement.setText("song")
    press(user.window.find_bar, "Replace All")
    assert talk.transcript.words[0].heading == "On song"


def test_listening_follows_clicks_and_highlights_the_spoken_word(user, talk):
    player, waveform = user.session.playback, user.editor.transport.waveform
    user.click(user.text.word_rect(20), Qt.KeyboardModifier.ControlModifier)
    assert user.model.listening.spoken == 20
    user.keys("F6")
    user.wait(lambda: user.model.listening.spoken > 21)
    assert user.editor.transport.speed.currentText() == "1.25×"
    user.keys("F8")
    assert not player.is_playing
    user.wait(lambda: len(waveform.peaks))
    user.keys("Ctrl+F6")
    assert waveform.span < 30
    user.bot.mouseClick(waveform, Qt.MouseButton.LeftButton, pos=QPoint(waveform.width() // 2, 10))
    assert player.position == pytest.approx(waveform.start + waveform.span / 2, abs=0.1)


def test_without_qt_multimedia_reviewing_goes_on(user, talk, monkeypatch):
    monkeypatch.setitem(sys.modules, "PySide6.QtMultimedia", None)
    user.keys("Tab", ".")
    assert "Sound cannot be played" in user.window.banner.messages[0]
    assert talk.transcript.words[DOUBTS[0]].mark == "."


def test_typing_pauses_playback_which_resumes_a_second_earlier(user, talk):
    player = user.session.playback
    user.keys("F9", "F9", "F9", "F7", "F8")
    user.wait(lambda: player.position > 6.3)
    user.keys("F4")
    assert talk.transcript.words[user.buffer.caret_word].start == pytest.approx(
        player.position, abs=1
    )
    user.type("s")
    assert not player.is_playing
    paused_at = player.position
    user.wait(lambda: player.is_playing)
    assert player.position == pytest.approx(paused_at - 1, abs=0.4)


def test_speakers_are_named_given_merged_and_undone(user, talk):
    def choose(start, name=None):
        def answer(dialog):
            dialog.findChild(QLineEdit).setText(name)
            dialog.accept()

        user.will_answer(*([answer] if name else []))
        user.editor.labelling.fill_speaker_menu(menu := user.window.menus.speakers)
        next(a for a in menu.actions() if a.text().replace("&", "").startswith(start)).trigger()

    user.select("welcome to this")
    choose("Give This Selection to a New", "<Guest>")
    assert list_speakers(talk.transcript) == ["Speaker 1", "<Guest>"]
    assert user.shown.lower().split("\n")[1] == "welcome to this"
    assert "Guest" not in user.shown
    user.caret_after("Good")
    choose("Rename", "Lecturer")
    assert {word.speaker for word in talk.transcript.words[6:]} == {"Lecturer"}
    choose("Merge")
    assert list_speakers(talk.transcript) == ["<Guest>"]
    user.keys("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert not talk.history.can_undo


@settings(max_examples=settings().max_examples // 4)
@given(transcripts(), EDITS)
def test_the_page_always_shows_the_transcript(user, tmp_path, transcript, edits):
    talk = user.new_talk(tmp_path / "made")
    talk.begin_editing(transcript)
    view = user.text
    for edit in edits:
        talk.edit(talk.transcript, transcript := edited(transcript, *edit))
        assert view.toPlainText() == prose.as_prose(transcript).replace("\n\n", "\n")
        if transcript.words:
            index = edit[1] % len(transcript.words)
            user.buffer.select_words(range(index, index + 1))
            word = transcript.words[user.buffer.selected_words.start]
            assert view.textCursor().selectedText().lower() == word.text.lower()
    user.session.talks.remove(talk)


def test_every_control_has_a_name_and_takes_the_keyboard(user, talk):
    kinds = (
        QAbstractButton,
        QAbstractSlider,
        QComboBox,
        QLineEdit,
        QSpinBox,
        QTableView,
        QTextEdit,
    )
    controls = [w for kind in kinds for w in user.window.centralWidget().findChildren(kind)]
    own = [
        w
        for w in controls
        if not isinstance(w, QScrollBar)
        and not isinstance(w.parent(), QSpinBox | QTableView | Chooser)  # Up and Down work that
    ]
    assert len(own) > 30
    for control in own:
        assert control.accessibleName() or control.text()
        assert control.focusPolicy() & Qt.FocusPolicy.TabFocus


def test_the_dark_theme_darkens_the_page(user, talk, qapp):
    def lightness():
        return user.text.grab().toImage().pixelColor(3, 3).lightness()

    theme.apply_colours(qapp, theme.DARK)
    dark = lightness()
    theme.apply_colours(qapp, theme.LIGHT)
    assert dark < 60 < 200 < lightness()


def test_the_window_fits_a_small_screen(long_paths, user, talk, document):
    user.open(shutil.copy(document, document.with_name("a long name " * 15 + ".pausemark")))
    user.keys("Ctrl+F")
    size = user.window.minimumSizeHint()
    assert size.width() <= 1024 - 16  # with its frame
    assert size.height() <= 640 - 48
