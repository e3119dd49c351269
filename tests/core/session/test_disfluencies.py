"""Fillers and stutters in the editor: the review, the subtitles, keeping one, and cutting all."""

from dataclasses import replace

import pytest

from core.redaction.public import public_transcript
from core.session.editor.disfluencies import uncut_disfluencies_in
from core.settings.store import get_settings
from core.transcript.disfluencies.detection import mark_disfluencies
from core.transcript.document import to_document
from tests.helpers import SAMPLE, spoken

SAID = "Today we we we could uh measure the whole curve and um draw it on the board."
FLUENT = "Today we could measure the whole curve and draw it on the board."


@pytest.fixture
def open_talk(desk, tmp_path):
    def open_with(unsure=(), alternatives=()):
        transcript = spoken(SAID)
        words = [
            word._replace(confidence=0.05, alternatives=alternatives)
            if word.text in unsure
            else word
            for word in mark_disfluencies(transcript.words, "en")
        ]
        path = tmp_path / "talk.pausemark"
        path.write_bytes(to_document(replace(transcript, words=tuple(words), recording=SAMPLE)))
        return desk.open(path)

    return open_with


@pytest.fixture
def talk(open_talk):
    return open_talk()


def exported(talk, verbatim=False):
    words = public_transcript(talk.transcript, verbatim=verbatim).words
    return " ".join(word.text + word.mark for word in words)


def faint(talk):
    words = talk.transcript.words
    indexes = uncut_disfluencies_in(talk.transcript, range(len(words)))
    return [words[index].text for index in indexes]


def subtitle_text(editor):
    return " ".join(line for cue in editor.subtitles.cues.all for line in cue.lines)


def test_the_text_has_them_and_the_subtitles_are_as_they_will_be_exported(desk, talk):
    assert (desk.editor.buffer.text, faint(talk)) == (SAID, ["we", "we", "uh", "um"])
    desk.editor.show_subtitles(True)
    assert subtitle_text(desk.editor) == FLUENT
    get_settings().update(verbatim=True)
    assert subtitle_text(desk.editor) == SAID


def test_a_subtitle_with_fillers_is_edited_in_its_lines(desk, talk):
    desk.editor.show_subtitles(True)
    subtitles = desk.editor.subtitles
    subtitles.begin_draft()
    assert subtitles.draft.text == SAID.replace(" and", "\nand")
    subtitles.discard_draft()
    for second_line in ("draw it on the board.", "it on the board."):  # "um" takes no press
        subtitles.move_line_break(1)
        assert subtitles.cues.all[0].lines[1] == second_line


def test_the_review_stops_only_at_the_word_beside_a_filler(open_talk, keyboard):
    talk = open_talk(unsure=("uh", "measure", "um"))
    keyboard.press("Tab")
    assert keyboard.selected == "measure"
    keyboard.press("Return")
    assert (keyboard.selected, exported(talk)) == ("", FLUENT)


def test_confirming_a_phrase_does_not_keep_the_filler_in_it(open_talk, keyboard):
    talk = open_talk(unsure=("uh", "measure"), alternatives=("a treasure",))
    keyboard.press("Tab")
    assert keyboard.selected == "uh measure"
    keyboard.press("Return")
    assert exported(talk) == FLUENT


def test_typing_over_one_keeps_it_and_typing_beside_one_does_not(talk, keyboard):
    keyboard.select("uh")
    keyboard.type("uh")
    keyboard.put_caret_after("and")
    keyboard.type(" then")
    keyboard.put_caret_after("um")
    keyboard.type(" also")
    assert faint(talk) == ["we", "we", "um"]
    assert "could uh measure" in exported(talk)


def test_the_context_menu_keeps_one_until_that_is_undone(desk, talk, keyboard):
    keyboard.put_caret_after("could u")
    desk.editor.offers_at_caret()["Keep “uh” in Exports"]()
    assert exported(talk) == FLUENT.replace("could", "could uh")
    assert not desk.editor.offers_at_caret()
    keyboard.press("Ctrl+Z")
    assert exported(talk) == FLUENT


def test_all_are_cut_from_the_recording_in_one_step(desk, talk, keyboard):
    original = talk.transcript
    disfluencies = desk.editor.disfluencies
    disfluencies.offer_to_cut()
    assert talk.transcript is original
    disfluencies.offer.answers["Cut All 3"]()
    desk.wait(lambda: not disfluencies.is_cutting)

    assert [cut.text for cut in desk.editor.cutting.redactions] == ["we we", "uh", "um"]
    assert (exported(talk, verbatim=True), disfluencies.count) == (FLUENT, 0)
    keyboard.press("Ctrl+Z")
    assert talk.transcript == original


def test_one_that_is_kept_while_they_are_being_cut_is_spared(desk, talk, keyboard):
    disfluencies = desk.editor.disfluencies
    disfluencies.cut_all()
    keyboard.select("um")
    keyboard.type("um")
    desk.wait(lambda: not disfluencies.is_cutting)
    assert [cut.text for cut in desk.editor.cutting.redactions] == ["we we", "uh"]
    assert desk.problems == []
