"""Cutting in the editor: what is selected goes, playback follows, and a course keeps it."""

from dataclasses import replace

import pytest

from core.exporters.outline import with_heading
from core.importers.readers import read
from core.redaction.offers import deleted_speech
from core.redaction.public import public_transcript
from core.session.editor.keys import Key
from core.transcript.model import CUT, HIDE, MUTE
from core.transcript.prose import text_of
from tests.helpers import slides
from tests.videos import needs_ffmpeg, video


def published(talk):
    shown = public_transcript(talk.transcript)
    return text_of(shown, range(len(shown.words)))


def remove(desk, text, kind=CUT):
    page = desk.editor.buffer
    desk.editor.point(start := page.text.index(text), start + len(text))
    desk.editor.remove(kind)


@pytest.fixture
def talk(desk, folder):
    return desk.open(folder)


def test_a_cut_keeps_its_words_in_the_editor_and_is_undone_or_restored(desk, talk):
    text = desk.editor.buffer.text
    remove(desk, "Then oiler again.")
    assert (desk.editor.buffer.text, desk.editor.buffer.has_selection) == (text, False)
    assert (published(talk), talk.is_unsaved) == ("We use oiler here. That is all for today.", True)
    desk.editor.cutting.restore(talk.transcript.edits)
    assert published(talk) == text
    desk.editor.step_history(back=True)
    assert "Then" not in published(talk)


def test_with_nothing_selected_nothing_is_cut(desk, talk):
    said = []
    desk.editor.cutting.said.connect(said.append)
    desk.editor.remove(CUT)
    assert not talk.transcript.edits and "Select" in said[0]


def test_delete_cuts_a_stretch_of_the_waveform_and_spares_the_text(desk, talk):
    text = desk.editor.buffer.text
    desk.editor.cutting.select(2.45, 1.4)
    assert desk.editor.press(Key.DELETE)
    assert desk.editor.buffer.text == text
    assert published(talk) == "We use oiler here. That is all for today."
    desk.editor.cutting.move_edge(desk.editor.cutting.bands[0], False, 3.5)
    assert published(talk) == "We use oiler here. For today."


def test_playback_skips_a_cut_and_is_silent_in_a_mute_of_this_talk_only(desk, talk):
    remove(desk, "Then oiler again.")
    remove(desk, "today", MUTE)
    playback, (cut, mute) = desk.session.playback, talk.transcript.edits
    playback.play(0.0)
    playback.report_position(cut.start - 0.02)
    assert (playback.position, playback.is_silent) == (cut.end, False)
    playback.report_position(mute.start)
    assert playback.is_silent
    desk.session.courses.show(desk.talks[1])
    desk.settle()
    assert not playback.edits


def test_what_is_cut_need_not_be_listened_to(desk, talk):
    before = sum(own.end - own.start for own in desk.editor.listen_through.plan)
    remove(desk, "Then oiler again.")
    after = sum(own.end - own.start for own in desk.editor.listen_through.plan)
    assert before - after == pytest.approx(1.05, abs=0.15)


def test_deleted_speech_is_found_and_cut_also_in_a_closed_talk(desk, talk, folder):
    desk.type_over("use ", "")
    assert not deleted_speech(talk.transcript)
    desk.type_over("oiler here. Then oiler again. That is all ", "")
    found = deleted_speech(talk.transcript)
    assert [one[1:] for one in found] == [pytest.approx((0.35, 3.5), abs=0.05)]
    desk.session.close_talk(talk)
    desk.session.cut_suggested({desk.talks[0]: found})
    saved = read(folder / "week 1.pausemark").transcript
    assert len(saved.edits) == 1 and not deleted_speech(saved)


def test_the_list_has_the_times_and_words_and_plays_what_was_removed(desk, talk):
    remove(desk, "Then oiler again.")
    remove(desk, "today", MUTE)
    cut, mute = desk.editor.cutting.redactions
    assert (cut.name, cut.times, cut.excerpt) == ("Cut", "0:01–0:02", "Then oiler again.")
    assert (mute.name, mute.excerpt) == ("Muted", "today.")
    playback = desk.session.playback
    for redaction in (cut, mute):
        desk.editor.play_redaction(redaction)
        playback.report_position(redaction.start + 0.1)
        assert (playback.position, playback.is_silent) == (redaction.start + 0.1, False)
        playback.report_position(redaction.end)
        assert not playback.is_playing
    playback.play(cut.start)
    assert playback.position == cut.end


def test_restore_takes_what_was_last_pointed_at_and_never_what_is_playing(desk, talk):
    remove(desk, "Then oiler again.")
    remove(desk, "today", MUTE)
    cutting = desk.editor.cutting
    cut, mute = talk.transcript.edits
    assert cutting.selected == {mute}
    cutting.click(2.0)
    assert cutting.selected == {cut}
    desk.editor.point(0, 0)
    desk.session.playback.seek(2.0)
    cutting.restore()
    assert talk.transcript.edits == (cut, mute)


def test_a_jump_ends_the_playing_of_what_was_removed(desk, talk):
    remove(desk, "Then oiler again.")
    (cut,) = desk.editor.cutting.redactions
    desk.editor.play_redaction(cut)
    desk.session.playback.seek(cut.start + 0.1)
    assert desk.session.playback.position == cut.end


def test_no_key_on_struck_words_restores_them(desk, talk):
    remove(desk, "Then oiler again.")
    edits = talk.transcript.edits
    for key in (*Key, " ", "x"):
        caret = desk.editor.buffer.text.index("again")
        desk.editor.point(caret, caret)
        desk.editor.click(with_modifier=False)
        desk.editor.press(key)
        assert talk.transcript.edits == edits
    desk.type_over("again", "once more")
    assert published(talk) == "We use oiler here. That is all for today."


def test_an_edge_or_an_undo_that_brings_words_back_says_so(desk, talk):
    warnings = []
    desk.editor.cutting.warned.connect(warnings.append)
    remove(desk, "Then oiler again.")
    desk.editor.cutting.move_edge(desk.editor.cutting.bands[0], False, 3.5)
    assert not warnings
    desk.editor.cutting.move_edge(desk.editor.cutting.bands[0], True, 1.75)
    assert "“Then” can be heard again" in warnings.pop()
    desk.editor.step_history(back=True)
    assert not warnings
    desk.editor.step_history(back=True)
    assert warnings == ["Undo restored 1 cut"]


def test_muting_a_word_offers_its_other_places_as_one_step(desk, talk):
    desk.type_over("today", "Oiler's")
    remove(desk, "oiler", MUTE)
    offer = desk.editor.mute_offers.offer
    assert offer.question == "“oiler” is said in 2 more places."
    offer.answers["Mute All 2"]()
    assert "oiler" not in published(talk).lower()
    assert not desk.editor.mute_offers.offer
    desk.editor.step_history(back=True)
    assert len(talk.transcript.edits) == 1


def test_muting_a_word_names_the_slides_and_titles_that_have_it(desk, folder):
    slides(folder / "week 1.pptx", "Boilers", "Today")
    talk = desk.open(folder)
    talk.rename("Oilers of today")
    talk.edit(talk.transcript, with_heading(talk.transcript, 0, "Today’s plan"))
    remove(desk, "today", MUTE)
    desk.wait(lambda: desk.editor.mute_offers.offer)
    assert desk.editor.mute_offers.offer.question.lower() == (
        "“today” also appears in the talk’s title, the heading at 0:00 and slide 2."
    )
    desk.editor.step_history(back=True)
    assert not desk.editor.mute_offers.offer
    remove(desk, "oiler", MUTE)
    desk.wait(lambda: desk.editor.mute_offers.offer)
    assert "appears" not in desk.editor.mute_offers.offer.question


@needs_ffmpeg
def test_only_a_picture_can_be_hidden_and_its_words_stay(desk, talk, tmp_path):
    remove(desk, "Then oiler again.", HIDE)
    assert not talk.transcript.edits
    recording = video(tmp_path / "talk.mp4", "-preset", "ultrafast")
    talk.edit(talk.transcript, replace(talk.transcript, recording=recording))
    remove(desk, "Then oiler again.", HIDE)
    (hidden,) = desk.editor.cutting.redactions
    assert (hidden.name, hidden.excerpt) == ("No picture", "Then oiler again.")
    assert published(talk) == desk.editor.buffer.text
    playback = desk.session.playback
    playback.seek(2.0)
    assert (playback.is_picture_hidden, playback.is_silent) == (True, False)
    desk.editor.point(caret := desk.editor.buffer.text.index("again"), caret)
    playback.seek(0.0)
    desk.editor.cutting.restore()
    assert not talk.transcript.edits
