"""Cutting a recording with the pointer and the keys, up to what is exported and published."""

import shutil
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from core.transcript.document import to_document
from core.transcript.model import CUT, MUTE
from gui.dialogs.plan_table import CUTS, NAME, STEP
from tests.gui.conftest import DOUBTS, lecture, press
from tests.helpers import SAMPLE
from tests.videos import needs_ffmpeg, seconds_of, video

LEFT = Qt.MouseButton.LeftButton


def select_words(user, span):
    user.text.setFocus()
    user.buffer.select_words(span)


def drag(waveform, start, end):
    first, last = (
        QPoint(round((time - waveform.start) / waveform.span * waveform.width()), 30)
        for time in (start, end)
    )
    QTest.mousePress(waveform, LEFT, pos=first)
    QTest.mouseMove(waveform, last)
    QTest.mouseRelease(waveform, LEFT, pos=last)


def test_cut_words_are_struck_need_no_check_and_stay_cut_on_a_click(user, talk):
    plain, doubts = user.text.viewport().grab().toImage(), len(user.model.doubts.all)
    select_words(user, range(DOUBTS[0] - 2, DOUBTS[0] + 2))
    user.keys("Ctrl+Shift+X")
    assert [edit.kind for edit in talk.transcript.edits] == [CUT]
    assert len(user.model.doubts.all) == doubts - 1
    word = user.text.word_rect(DOUBTS[0]).toRect()
    assert user.text.viewport().grab(word).toImage() != plain.copy(word)
    user.click(user.text.word_rect(DOUBTS[0]))
    assert talk.transcript.edits and user.buffer.caret_word == DOUBTS[0]


def test_the_list_is_played_and_restored_by_keyboard(user, talk):
    for span, key in ((range(2, 9), "Ctrl+Shift+X"), (range(20, 30), "Ctrl+Shift+U")):
        select_words(user, span)
        user.keys(key)
    cut, mute = talk.transcript.edits
    user.keys("Ctrl+Home", "Ctrl+6", "End", "Del", "Backspace", "Return")
    panel = user.editor.redactions
    assert (panel.chosen.edit, user.buffer.caret_word) == (mute, 20)
    assert user.session.playback.plays_removed and talk.transcript.edits == (cut, mute)
    spoken = panel.list.currentIndex().data(Qt.ItemDataRole.AccessibleTextRole)
    assert spoken.startswith("Muted, 0:0")
    user.keys("Space", "Tab", "Tab", "Space", "Space")
    assert talk.transcript.edits == (cut,) and "Restored 1 mute at 0:0" in user.told


@needs_ffmpeg
def test_the_video_is_blank_where_its_picture_is_hidden(user, tmp_path):
    recording = video(tmp_path / "talk.mp4", "-preset", "ultrafast")
    document = tmp_path / "talk.pausemark"
    document.write_bytes(
        to_document(replace(lecture(), words=lecture().words[:10], recording=recording))
    )
    user.open(document)
    pane = user.editor.video
    user.wait(pane.isVisible)

    def is_black():
        return pane.grab().toImage().pixelColor(pane.width() // 3, 12).value() == 0

    assert not is_black()
    select_words(user, range(5))
    press(user.editor.transport, "Hide Picture")
    user.session.playback.seek(0.5)
    assert is_black()


def test_publishing_a_restored_cut_takes_a_tick(user, tmp_path):
    def agree(dialog):
        row = dialog.talks.topLevelItem(0)
        assert row.text(STEP) == "Refused" and "“one” is refused" in dialog.warning.text()
        assert row.child(0).checkState(NAME) == Qt.CheckState.Unchecked
        row.child(0).setCheckState(NAME, Qt.CheckState.Checked)

    def count(dialog):
        assert dialog.talks.topLevelItem(0).text(CUTS) == "1 cut"

    (folder := tmp_path / "Course").mkdir()
    recording = shutil.copy(SAMPLE, folder / "one.opus")
    (folder / "one.pausemark").write_bytes(to_document(replace(lecture(), recording=recording)))
    talk = user.open(folder)
    select_words(user, range(8))
    user.keys("Ctrl+Shift+X")
    user.publish(choose=count)
    user.wait(lambda: user.window.panel.item_of(talk).text().endswith("\nPublished"))
    user.keys("Ctrl+Z")
    assert user.window.panel.item_of(talk).text().endswith("\nChanged since published")
    user.publish(choose=agree)
    assert "Good morning" in (folder / "site/one.html").read_text("utf-8")


def test_no_export_is_the_document_which_holds_the_cut_words(user, talk, tmp_path):
    select_words(user, range(8))
    user.keys("Ctrl+Shift+X")
    user.export(name="out.json", folder=tmp_path, formats=("txt", "json", "pausemark"))
    (exported,) = tmp_path.glob("out*")
    assert exported.suffix == ".txt" and "morning" not in exported.read_text("utf-8")


def test_a_stretch_of_the_waveform_is_muted_and_its_edge_is_dragged(user, talk):
    transport = user.editor.transport
    user.wait(lambda: len(transport.waveform.peaks))
    seconds_a_pixel = transport.waveform.span / transport.waveform.width()
    drag(transport.waveform, 3, 6)
    press(transport, "Mute")
    (edit,) = talk.transcript.edits
    assert edit == (MUTE, pytest.approx(3, abs=0.2), pytest.approx(6, abs=0.2))
    drag(transport.waveform, edit.end, 9)
    assert talk.transcript.edits == ((MUTE, edit.start, pytest.approx(9, abs=0.2)),)
    edits = talk.transcript.edits
    drag(transport.waveform, edit.start, edit.start + 6 * seconds_a_pixel)  # an unsteady click
    assert talk.transcript.edits == edits
    user.keys("Ctrl+6")
    drag(transport.waveform, 4, 5)
    press(user.editor, "Restore")
    assert not talk.transcript.edits


def test_the_real_player_jumps_over_a_cut(user, talk):
    select_words(user, range(2, 60))
    user.keys("Ctrl+Shift+X")
    (cut,), playback, heard = talk.transcript.edits, user.session.playback, []
    playback.moved.connect(heard.append)
    playback.play(0.0)
    user.wait(lambda: playback.position > cut.end + 0.2)
    assert not [time for time in heard if cut.start + 1 < time < cut.end]


def test_the_subtitles_show_the_cut_copy_and_can_still_be_edited(user, talk):
    select_words(user, range(2, 4))
    user.keys("Ctrl+Shift+U", "Ctrl+2")
    subtitles, words = user.editor.subtitles, talk.transcript.words
    user.wait(lambda: user.model.subtitles.chosen)
    assert "[…]" in " ".join(user.model.subtitles.cues.all[0].lines)
    subtitles.table.selectRow(0)
    user.model.subtitles.begin_draft()
    user.model.subtitles.commit()
    assert [word.text for word in talk.transcript.words] == [word.text for word in words]


def test_silences_are_offered_and_cut_only_when_ticked(user, tmp_path):
    (path := tmp_path / "late.pausemark").write_bytes(
        to_document(replace(lecture(), words=lecture().words[30:60], duration=45.0))
    )
    talk = user.open(path)

    def untick_the_last(dialog):
        dialog.list.item(1).setCheckState(Qt.CheckState.Unchecked)
        press(dialog, "Cut What Is Ticked")

    user.will_answer("Cancel", untick_the_last)
    press(user.editor.panel, "Cut 2 Long Silences…")
    assert not talk.transcript.edits
    press(user.editor.panel, "Cut 2 Long Silences…")
    assert talk.transcript.edits == ((CUT, 0, pytest.approx(talk.transcript.words[0].start - 1)),)


@pytest.mark.parametrize(
    ("answer", "count"), [("Cut What Is Ticked", 1), ("Leave Them Audible", 0)]
)
def test_an_export_asks_about_words_that_were_only_deleted(user, talk, tmp_path, answer, count):
    select_words(user, range(10, 30))
    user.keys("Del")
    user.export(answer, formats=["srt"], name="a", folder=tmp_path)
    assert (tmp_path / "a.srt").exists() and len(talk.transcript.edits) == count
    assert ("timed for the cut copy" in user.told) == bool(count)


@needs_ffmpeg
def test_a_site_loses_at_the_next_publish_what_was_deleted_and_then_cut(user, tmp_path):
    (folder := tmp_path / "Course").mkdir()
    recording = shutil.copy(SAMPLE, folder / "one.opus")
    (folder / "one.pausemark").write_bytes(to_document(replace(lecture(), recording=recording)))
    talk = user.open(folder)
    user.publish()
    (before,) = (seconds_of(path) for path in (folder / "site").rglob("*.m4a"))
    select_words(user, range(10, 30))
    user.keys("Del")
    user.publish("Cut What Is Ticked")
    (after,) = (
        seconds_of(path)
        for path in (folder / "site").rglob("*")
        if path.suffix in (".opus", ".m4a", ".webm", ".mp4")
    )
    (cut,) = talk.transcript.edits
    assert before - after == pytest.approx(cut.end - cut.start, abs=0.1) and not talk.is_unsaved
