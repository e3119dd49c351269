from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QLineEdit

from core.importers.readers import read
from core.subtitles.rules import CueRules
from core.subtitles.sheet import make_cues
from core.transcript.document import to_document
from gui.editor.subtitles.table import doubtful_parts
from tests.gui.conftest import press
from tests.helpers import spoken
from tests.sounds import talk as sample_sound
from tests.sounds import write


@pytest.fixture
def view(user, talk):
    user.keys("Ctrl+2")
    user.wait(lambda: user.model.subtitles.chosen)
    return user.editor.subtitles


def test_the_view_follows_playback_and_a_flagged_cue_says_why(user, view):
    def slow_reader(dialog):
        dialog.fields["characters_per_second"].setValue(5)
        press(dialog, "Apply")

    user.session.playback.play(user.model.subtitles.cues.all[3].start_ms / 1000 + 0.1)
    user.wait(lambda: view.table.currentIndex().row() == 3)
    user.keys("F8")
    user.will_answer(slow_reader)
    user.window.menus.actions["Subtitle Rules"].trigger()
    user.wait(lambda: "too fast to read" in view.table.model().index(0, 2).data())


def test_the_subtitles_follow_the_text_size_in_any_theme(user, view):
    assert view.table.font().pointSize() == 11
    user.window.menus.actions["Larger Text"].trigger()
    for choice in user.window.menus.appearance.actions()[::-1]:
        choice.trigger()
        assert view.table.font().pointSize() == 12
    assert view.table.rowHeight(0) > 2 * view.table.fontMetrics().lineSpacing()


def test_retype_split_merge_save_and_undo(user, talk, view, document):
    original = user.model.subtitles.cues.all
    user.keys("Return", "Ctrl+Home", "Ctrl+Right", "Ctrl+Del")
    user.type("day")
    user.keys("Right", "Ctrl+Return")
    user.wait(lambda: user.model.subtitles.cues.all[0].lines == ("Good day,",))
    assert user.shown.startswith("Good day, and")
    user.keys("Ctrl+S")
    assert make_cues(read(document).transcript, CueRules()) == user.model.subtitles.cues.all
    view.table.selectRow(0)
    user.keys("Ctrl+Shift+M")
    user.wait(lambda: len(user.model.subtitles.cues.all[0].words) > 2)
    while talk.history.can_undo:
        user.keys("Ctrl+Z")
    user.wait(lambda: user.model.subtitles.cues.all == original)


def test_an_edge_is_dragged_on_the_waveform_and_released(user, view):
    waveform = user.editor.transport.waveform
    user.wait(lambda: len(waveform.peaks))
    view.table.selectRow(1)
    before = user.model.subtitles.chosen
    x = round((before.end_ms / 1000 - waveform.start) / waveform.span * waveform.width())
    points = [QPoint(x - step, waveform.height() // 2) for step in (1, 12)]
    user.bot.mousePress(waveform, Qt.MouseButton.LeftButton, pos=points[0])
    user.bot.mouseMove(waveform, points[1])
    user.bot.mouseRelease(waveform, Qt.MouseButton.LeftButton, pos=points[1])
    user.wait(
        lambda: user.model.subtitles.chosen and user.model.subtitles.chosen.end_ms < before.end_ms
    )
    press(view.panel, "Back to Automatic")
    user.wait(lambda: user.model.subtitles.chosen == before)


def test_all_times_are_shifted(user, view):
    def later(dialog):
        dialog.shift.setValue(2.5)
        dialog.accept()

    start = user.model.subtitles.cues.all[1].start_ms
    user.will_answer(later)
    user.window.menus.actions["Shift or Stretch All Times"].trigger()
    user.wait(lambda: user.model.subtitles.cues.all[1].start_ms == start + 2500)


def test_only_a_video_gets_the_pane_which_shows_the_subtitle(user, talk, tmp_path):
    pane = user.editor.video
    assert not pane.isVisible()
    video = write(tmp_path / "a.mp4", sample_sound(), codec="aac", video=True)
    talk.edit(talk.transcript, replace(talk.transcript, recording=video))
    user.wait(pane.isVisible)
    user.session.playback.seek(0.5)
    user.wait(lambda: pane.subtitle and pane.subtitle[0].startswith("Good morning"))
    user.keys("Ctrl+3")
    assert not pane.isVisible()


def test_a_heading_becomes_a_chapter(user, talk):
    def name(dialog):
        dialog.findChild(QLineEdit).setText("The <first> part")
        dialog.accept()

    user.will_answer(name)
    user.keys("Ctrl+Shift+H")
    user.window.menus.actions["Copy Chapter List"].trigger()
    assert QApplication.clipboard().text().strip() == "0:00 The ＜first＞ part"
    assert "first>" not in user.shown


def test_typing_in_a_subtitle_pauses_playback(user, view):
    user.keys("F8")
    user.wait(lambda: user.session.playback.is_playing)
    user.keys("Return")
    user.type("s")
    assert not user.session.playback.is_playing


def test_doubtful_words_are_found_in_their_subtitle(user, talk, view):
    words = list(talk.transcript.words)
    words[1] = words[1]._replace(confidence=0.1)
    assert list(
        doubtful_parts(user.model.subtitles.cues.all[0], words, user.model.doubts.thresholds)
    ) == [(0, 5, 12)]


def test_the_video_gives_way_in_a_small_window_and_webm_is_not_offered(user, talk, tmp_path):
    def look(dialog):
        seen.extend(dialog.formats[name].isEnabled() for name in ("mp4", "webm"))
        dialog.reject()

    video, seen = write(tmp_path / "a.mp4", sample_sound(), codec="aac", video=True), []
    talk.edit(talk.transcript, replace(talk.transcript, recording=video))
    user.wait(user.editor.video.isVisible)
    user.window.resize(820, 600)
    user.wait(lambda: user.window.width() == 820 and user.text.width() > 500)
    user.will_answer(look)
    user.keys("Ctrl+E")
    assert seen == [True, False]


def test_what_was_typed_before_shorten_is_pressed_goes_into_the_subtitle_alone(user, talk, view):
    said = [word.text for word in talk.transcript.words]
    user.keys("F2", "Ctrl+A")
    user.type("Hello")
    press(view.panel, "Shorten")
    user.type(" all.")
    user.keys("Return")
    user.wait(lambda: user.model.subtitles.cues.all[0].lines == ("Hello all.",))
    assert [word.text for word in talk.transcript.words] == said


def test_hebrew_that_opens_with_a_latin_term_runs_from_the_right(user, tmp_path):
    (path := tmp_path / "a.pausemark").write_bytes(to_document(spoken("Python היא שפה.", "he")))
    user.open(path)
    assert user.text.document().firstBlock().textDirection() == Qt.LayoutDirection.RightToLeft
    x_in_line = user.editor.subtitles.table._x_in_line
    user.keys("Ctrl+2")
    user.wait(lambda: user.model.subtitles.chosen)
    assert x_in_line("Python היא שפה.", 3) > x_in_line("Python היא שפה.", 12)
