"""The Sentences tab: its controls spare what is settled, and it shows what they did."""

from dataclasses import replace

import pytest

from core.settings.store import get_settings
from core.transcript.document import to_document
from core.transcript.model import Tuning
from gui.editor.end_signs import End, GapSign
from models.text import ends_sentence
from tests.gui.conftest import DOUBTS, lecture, press
from tests.videos import needs_ffmpeg, video


@pytest.fixture
def panel(user, talk):
    user.keys("Ctrl+7")
    assert user.editor.tuning.isVisible()
    return user.editor.tuning


def titles(box):
    return [title for number in range(box.count()) if (title := box.itemText(number))]


def choose(box, title):
    box.setCurrentText(title)
    assert box.currentText() == title
    box.activated.emit(box.currentIndex())


def test_the_controls_spare_what_is_settled_and_give_the_text_back(user, talk, panel):
    user.text.setFocus()
    user.keys("Tab", "Del", "Return", "Esc")
    user.select("speak, we do")
    user.type("speak, we do")
    before = user.shown
    panel.slider.setValue(panel.slider.minimum())
    assert [talk.transcript.words[index].mark for index in DOUBTS] == ["", ".", "."]
    assert "speak, we do" in user.shown
    panel.slider.setValue(0)
    assert user.shown == before
    choose(panel.scorer, "Pauses alone")
    user.caret_after("welcome")
    user.type(".")  # while the scorer runs
    panel.pause.setValue(2000)
    user.wait(lambda: not talk.is_repunctuating)
    assert (user.shown.count("."), user.shown.count("?")) == (2, before.count("?"))
    assert get_settings().tuning == Tuning("pauses", pause_ms=2000)
    panel.pause.setValue(300)
    choose(panel.scorer, "Automatic")
    user.wait(lambda: not talk.is_repunctuating)
    assert user.shown == before.replace("welcome to", "welcome. To")


def test_four_methods_are_listed_and_the_others_come_under_more(talk, panel):
    main = ["Automatic", "Pauses alone", "N-gram voting", "Structured language model"]
    assert titles(panel.scorer) == [*main, "More…"]
    choose(panel.scorer, "More…")
    panel.scorer.hidePopup()
    assert (panel.scorer.currentText(), talk.history.can_undo) == ("Automatic", False)
    assert titles(panel.scorer)[:4] == main
    assert len(titles(panel.scorer)) == 15


def test_the_ends_that_moved_are_counted_marked_and_visited(user, talk, panel):
    waveform, legend = user.editor.transport.waveform, user.editor.transport.legend
    words = talk.transcript.words
    pauses = [index for index, word in enumerate(words[:-1]) if word.pause]
    assert all(ends_sentence(words[index].mark) for index in pauses)
    assert f"at {len(pauses)} of {len(pauses)} pauses" in panel.ends.text()
    assert waveform.sign_after(pauses[0]) == GapSign(is_pause=True, end=End.KEPT)
    reasons = waveform.explain_at(words[pauses[0]].end + 0.5)
    for reason in ("A pause of 1.00 s", "99% likely", "The wording", "The pause", "The voice"):
        assert reason in reasons
    for step in (-1, -9, -10):  # one drag
        panel.slider.setValue(step)
    assert panel.moves.text() == "3 ends added"
    assert {waveform.sign_after(index).end for index in DOUBTS} == {End.ADDED}
    assert legend.titles[-2:] == ["Added", "Removed"]
    user.buffer.select(0)
    for index in [*DOUBTS, DOUBTS[0]]:
        press(panel, "Next")
        assert user.buffer.caret_word == index
    user.text.setFocus()
    user.keys("Backspace")
    user.wait(lambda: panel.moves.text() == "2 ends added")
    panel.slider.setValue(0)
    assert panel.moves.text() == "2 ends removed"
    assert waveform.sign_after(DOUBTS[1]).end == End.REMOVED
    user.keys("Ctrl+Z")
    assert panel.moves.text() == "2 ends added"
    user.keys("Ctrl+Y")
    user.editor.tabs.setCurrentIndex(0)
    assert waveform.sign_after(DOUBTS[1]).end == End.NONE
    assert legend.titles == ["Pause over 300 ms", "Sentence end at a pause", "Other end"]
    user.keys("Ctrl+7")
    for step in (-10, 0):
        panel.slider.setValue(step)
    assert panel.moves.text() == "No end moved"


def test_a_learnt_bias_comes_back_with_its_step_of_the_slider(talk, panel):
    talk.tune(replace(talk.tuning, bias=1.9))
    step = panel.slider.value()
    panel.slider.setValue(5)
    panel.slider.setValue(step)
    assert talk.tuning.bias == 1.9


@needs_ffmpeg
def test_the_side_needs_no_scrolling_on_a_small_laptop(user, tmp_path):
    recording = video(tmp_path / "talk.mp4", "-preset", "ultrafast")
    (path := tmp_path / "talk.pausemark").write_bytes(
        to_document(replace(lecture(), recording=recording))
    )
    user.window.resize(1366, 690)  # what a title bar and a task bar leave of 768
    user.open(path)
    page = user.editor
    user.wait(page.video.isVisible)
    page.panel.show_silences(2)
    page.panel.show_fillers(5, is_cutting=False)
    for key in ("Ctrl+1", "Ctrl+7", "Ctrl+4", "Ctrl+6", "Ctrl+2", "Ctrl+5", "Ctrl+1"):
        user.keys(key)
        user.wait(lambda: page.side.area.verticalScrollBar().maximum() == 0)
        assert page.side.area.widget().width() <= page.side.width()
        assert page.video.height() > 150
    assert user.window.height() == 690
