"""Cutting a recording with the pointer and the keys, up to what is exported and published."""

import shutil
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from core.formats.document import to_document
from core.formats.kinds import EXPORT_FORMATS
from core.transcript import CUT, MUTE
from tests.gui.conftest import DOUBTS, lecture, press
from tests.helpers import SAMPLE
from tests.videos import needs_ffmpeg, seconds_of

LEFT = Qt.MouseButton.LeftButton


def select_words(user, span):
    user.text.setFocus()
    user.page.select_words(span)


def drag(waveform, start, end):
    first, last = (
        QPoint(round((time - waveform.start) / waveform.span * waveform.width()), 30)
        for time in (start, end)
    )
    QTest.mousePress(waveform, LEFT, pos=first)
    QTest.mouseMove(waveform, last)
    QTest.mouseRelease(waveform, LEFT, pos=last)


def test_cut_words_are_struck_need_no_check_and_come_back_with_a_click(user, talk):
    plain, doubts = user.text.viewport().grab().toImage(), len(user.model.doubts.all)
    select_words(user, range(DOUBTS[0] - 2, DOUBTS[0] + 2))
    user.keys("Ctrl+Shift+X")
    assert [edit.kind for edit in talk.transcript.edits] == [CUT]
    assert len(user.model.doubts.all) == doubts - 1
    word = user.text.word_rect(DOUBTS[0]).toRect()
    assert user.text.viewport().grab(word).toImage() != plain.copy(word)
    user.click(user.text.word_rect(0))
    assert talk.transcript.edits
    user.click(user.text.word_rect(DOUBTS[0]))
    assert not talk.transcript.edits and "Restored 1 cut" in user.told


def test_a_stretch_of_the_waveform_is_muted_and_its_edge_is_dragged(user, talk):
    transport = user.editor.transport
    user.wait(lambda: len(transport.waveform.peaks))
    drag(transport.waveform, 3, 6)
    press(transport, "Mute")
    (edit,) = talk.transcript.edits
    assert edit == (MUTE, pytest.approx(3, abs=0.2), pytest.approx(6, abs=0.2))
    drag(transport.waveform, edit.end, 9)
    assert talk.transcript.edits == ((MUTE, edit.start, pytest.approx(9, abs=0.2)),)
    drag(transport.waveform, 4, 5)
    press(transport, "Restore")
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
    user.wait(lambda: subtitles.current)
    assert "[…]" in " ".join(subtitles.cues.list[0].lines)
    subtitles.table.selectRow(0)
    subtitles.edit()
    subtitles.commit()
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
    user.will_answer(f"{EXPORT_FORMATS['srt']} > Export…", tmp_path / "a.srt", answer)
    user.keys("Ctrl+E")
    assert (tmp_path / "a.srt").exists() and len(talk.transcript.edits) == count
    assert ("timed for the cut copy" in user.told) == bool(count)


@needs_ffmpeg
def test_a_site_loses_at_the_next_publish_what_was_deleted_and_then_cut(user, tmp_path):
    (folder := tmp_path / "Course").mkdir()
    recording = shutil.copy(SAMPLE, folder / "one.opus")
    (folder / "one.pausemark").write_bytes(to_document(replace(lecture(), recording=recording)))
    talk = user.open(folder)
    user.publish()
    (before,) = (seconds_of(path) for path in (folder / "site").rglob("*.opus"))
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
