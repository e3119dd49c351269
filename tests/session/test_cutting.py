"""Cutting in the editor: what is selected goes, playback follows, and a course keeps it."""

import pytest

from core.formats.readers import read
from core.prose import text_of
from core.redaction.applying import as_cut
from core.redaction.offers import deleted_speech
from core.session.editor.keys import Key
from core.transcript import CUT, MUTE


def published(talk):
    shown = as_cut(talk.transcript)
    return text_of(shown, range(len(shown.words)))


def remove(desk, text, kind=CUT):
    page = desk.editor.page
    desk.editor.point(start := page.text.index(text), start + len(text))
    desk.editor.remove(kind)


@pytest.fixture
def talk(desk, folder):
    return desk.open(folder)


def test_a_cut_keeps_its_words_in_the_editor_and_is_undone_or_restored(desk, talk):
    text = desk.editor.page.text
    remove(desk, "Then oiler again.")
    assert (desk.editor.page.text, desk.editor.page.has_selection) == (text, False)
    assert (published(talk), talk.is_unsaved) == ("We use oiler here. That is all for today.", True)
    desk.editor.cutting.restore(5)
    assert published(talk) == text
    desk.editor.step_history(back=True)
    assert "Then" not in published(talk)


def test_with_nothing_selected_nothing_is_cut(desk, talk):
    said = []
    desk.editor.cutting.said.connect(said.append)
    desk.editor.remove(CUT)
    assert not talk.transcript.edits and "Select" in said[0]


def test_delete_cuts_a_stretch_of_the_waveform_and_spares_the_text(desk, talk):
    words = talk.transcript.words
    desk.editor.cutting.select(2.45, 1.4)
    assert desk.editor.press(Key.DELETE)
    assert talk.transcript.words is words
    assert published(talk) == "We use oiler here. That is all for today."
    desk.editor.cutting.move_edge(desk.editor.cutting.bands[0], False, 3.5)
    assert published(talk) == "We use oiler here. For today."


def test_playback_skips_a_cut_and_is_silent_in_a_mute_of_this_talk_only(desk, talk):
    remove(desk, "Then oiler again.")
    remove(desk, "today", MUTE)
    playback, (cut, mute) = desk.session.playback, talk.transcript.edits
    playback.play(0.0)
    playback.reach(cut.start - 0.02)
    assert (playback.position, playback.is_silent) == (cut.end, False)
    playback.reach(mute.start)
    assert playback.is_silent
    desk.session.courses.show(desk.talks[1])
    desk.settle()
    assert not playback.edits


def test_what_is_cut_need_not_be_listened_to(desk, talk):
    before = sum(own.end - own.start for own in desk.editor.through.plan)
    remove(desk, "Then oiler again.")
    after = sum(own.end - own.start for own in desk.editor.through.plan)
    assert before - after == pytest.approx(1.05, abs=0.15)


def test_deleted_speech_is_found_and_cut_also_in_a_closed_talk(desk, talk, folder):
    desk.type_over("use ", "")
    assert not deleted_speech(talk.transcript)
    desk.type_over("oiler here. Then oiler again. That is all ", "")
    found = deleted_speech(talk.transcript)
    assert [one[1:] for one in found] == [pytest.approx((0.35, 3.5), abs=0.05)]
    desk.answers += ["Save", "Save It So"]
    desk.session.close_talk(talk)
    desk.session.cut_suggested({desk.talks[0]: found})
    saved = read(folder / "week 1.pausemark").transcript
    assert len(saved.edits) == 1 and not deleted_speech(saved)


@pytest.mark.parametrize("is_in_course", [True, False])
def test_the_same_recording_heard_again_keeps_its_cuts(desk, folder, is_in_course):
    talk = desk.open(folder if is_in_course else folder / "week 1.pausemark")
    remove(desk, "Then oiler again.")
    desk.answers += ["Transcribe Again"] if is_in_course else []
    desk.session.opening.transcribe_again(talk)
    desk.settle()
    fresh = desk.session.talks.current
    assert fresh is not talk and len(fresh.transcript.words) > 50
    assert fresh.transcript.edits == talk.transcript.edits
