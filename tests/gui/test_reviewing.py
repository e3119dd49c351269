import shutil
import sys

import pytest
from hypothesis import given, settings
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QLineEdit,
    QScrollBar,
    QSpinBox,
    QTableView,
    QTextEdit,
)

from core import glossary, prose
from core.settings import load_settings
from gui import theme
from gui.editor.text_view import TextView
from tests.core.test_editing import EDITS, edited
from tests.gui.conftest import DOUBTS, press
from tests.helpers import transcripts


def test_review_by_doubt_with_one_key_each(user, talk):
    review, player, words = user.editor.review, user.editor.player, talk.transcript.words
    assert "3 places" in review.count.text()
    user.keys("N")
    assert user.text.current == DOUBTS[0]
    assert player.plays_excerpt
    assert player.position == pytest.approx(words[DOUBTS[0]].end - 2, abs=0.3)
    assert "30% likely" in review.summary.text()
    assert {"Wording and rhythm", "The pause", "As transcribed"} <= set(
        review.voters.text().split("\n")
    )
    user.keys("?")
    assert (user.text.current, review.count.text()) == (DOUBTS[1], "▲ 2 places to check")
    user.keys(",", "0")
    assert [talk.transcript.words[index].mark for index in DOUBTS] == ["?", ",", ""]
    assert "Nothing left" in review.count.text()


def test_a_click_on_a_gap_ends_or_joins_a_sentence(user, talk):
    user.click(user.text.gap_rect(3))
    assert "welcome. To this" in user.shown
    user.click(user.text.gap_rect(9))
    assert "speech when we" in user.shown
    user.keys("Ctrl+Z", "Ctrl+Z")
    assert not talk.is_unsaved
    user.keys("Ctrl+Y")
    assert "welcome. To this" in user.shown


def test_correct_insert_delete_split_and_copy_by_keyboard(user, talk):
    user.keys("Right", "Return")
    user.type("evening")
    user.keys("Return", "I")
    user.type("dear friends,")
    user.keys("Return", "Home", "Del", "F2")
    user.type("never mind")
    user.keys("Esc", "P")
    assert user.shown.startswith("Evening.\nDear friends, and welcome")
    user.keys("P", "Ctrl+Shift+C")
    assert QApplication.clipboard().text().startswith("Evening. Dear friends, and")
    user.keys("Shift+Right", "Ctrl+C")
    assert QApplication.clipboard().text() == "Evening. Dear"


def test_everything_can_be_deleted_and_brought_back(user, talk):
    before = user.shown
    user.keys("Ctrl+A", "Del", "N", ".", "P", "Down", "Return")
    assert user.shown == ""
    user.keys("Ctrl+Z")
    assert user.shown == before


def test_a_correction_is_offered_throughout_and_remembered(user, talk):
    user.text.select(
        next(i for i, word in enumerate(talk.transcript.words) if word.text == "answer")
    )
    user.keys("Return")
    user.type("reply")
    user.keys("Return")
    press(user.editor.banner, "Replace and Remember")
    assert (user.shown.count("reply"), user.shown.count("answer")) == (2, 0)
    assert glossary.own_text() == "answer => reply\n"


def test_find_and_replace(user, talk):
    user.keys("Ctrl+F")
    user.type("a sentence")
    assert user.editor.find_bar.found.text() == "1 of 2"
    user.editor.find_bar.replacement.setText("one <phrase>")
    press(user.editor.find_bar, "Replace All")
    assert user.shown.count("one <phrase>") == 2
    user.keys("Esc", "Ctrl+Z")
    assert user.shown.count("a sentence") == 2


def test_tuning_applies_without_recognition_and_spares_the_users_decisions(user, talk):
    tuning = user.editor.tuning
    user.text.select(DOUBTS[0])
    user.keys("0")
    tuning.slider.setValue(tuning.slider.minimum())
    assert [talk.transcript.words[index].mark for index in DOUBTS] == ["", ".", "."]
    tuning.slider.setValue(0)
    tuning.scorer.setCurrentIndex(tuning.scorer.findData("pauses"))
    tuning.scorer.activated.emit(0)
    user.click(user.text.gap_rect(3))  # while the vote runs
    user.wait(lambda: not talk.is_voting)
    assert "Good morning and welcome. To this short talk about speech. When" in user.shown
    tuning.pause.setValue(2000)
    user.wait(lambda: not talk.is_voting)
    assert user.shown.count(".") == 2
    assert load_settings().tuning.pause_ms == 2000


def test_listening_follows_clicks_and_highlights_the_spoken_word(user, talk):
    player, waveform = user.editor.player, user.editor.transport.waveform
    user.click(user.text.word_rect(20))
    assert (player.position, user.text.spoken) == (talk.transcript.words[20].start, 20)
    user.keys("Ctrl+]", "Space")
    user.wait(lambda: user.text.spoken > 21)
    assert user.editor.transport.speed.currentText() == "1.25×"
    user.keys("Space")
    assert not player.is_playing
    user.wait(lambda: len(waveform.peaks))
    press(user.editor.transport, "+")
    assert waveform.span < 30
    user.bot.mouseClick(waveform, Qt.MouseButton.LeftButton, pos=QPoint(waveform.width() // 2, 10))
    assert player.position == pytest.approx(waveform.start + waveform.span / 2, abs=0.1)


def test_without_qt_multimedia_reviewing_goes_on(user, talk, monkeypatch):
    monkeypatch.setitem(sys.modules, "PySide6.QtMultimedia", None)
    user.keys("N", ".")
    assert "Sound cannot be played" in user.editor.banner.messages[0]
    assert talk.transcript.words[DOUBTS[0]].mark == "."


def test_the_subtitle_view_follows_playback_and_flags_broken_rules(user, talk):
    def slow_reader(dialog):
        dialog.fields["characters_per_second"].setValue(5)
        press(dialog, "Apply")

    view = user.editor.subtitles
    user.keys("Ctrl+2")
    user.wait(lambda: view.model.cues)
    user.editor.player.seek(view.model.cues[3].start_ms / 1000 + 0.1)
    assert view.table.currentIndex().row() == 3
    user.will_answer(slow_reader)
    press(view, "Rules…")
    user.wait(lambda: view.model.index(0, 2).data() == "▲ too fast to read")


@settings(max_examples=40)
@given(transcripts(), EDITS)
def test_the_page_always_shows_the_transcript(qtbot, transcript, edits):
    view = TextView()
    view.show_transcript(transcript)
    for edit in edits:
        view.show_transcript(transcript := edited(transcript, *edit))
        assert view.toPlainText() == prose.as_prose(transcript).replace("\n\n", "\n")
        if transcript.words:
            view.select(edit[1])
            word = transcript.words[view.current]
            assert view.textCursor().selectedText().lower() == word.text.lower()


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
        if not isinstance(w, QScrollBar) and not isinstance(w.parent(), QSpinBox | QTableView)
    ]
    assert len(own) > 30
    for control in own:
        assert control.accessibleName() or control.text()
        assert control.focusPolicy() & Qt.FocusPolicy.TabFocus


def test_the_dark_theme_darkens_the_page(user, talk, qapp):
    def lightness():
        return user.text.grab().toImage().pixelColor(3, 3).lightness()

    theme.apply(qapp, theme.DARK)
    dark = lightness()
    theme.apply(qapp, theme.LIGHT)
    assert dark < 60 < 200 < lightness()


def test_the_window_fits_a_small_screen(user, talk, document):
    user.open(shutil.copy(document, document.with_name("a long name " * 15 + ".pausemark")))
    user.keys("Ctrl+F")
    size = user.window.minimumSizeHint()
    assert size.width() <= 1024
    assert size.height() <= 640
