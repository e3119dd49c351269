"""The subtitle editor with no window: the chosen cue, its draft, and its commands."""

from dataclasses import replace

import pytest

from core.redaction.edges import with_words_removed
from core.session.editor.subtitles import with_line_break_at
from core.settings.store import get_settings
from core.transcript.document import to_document
from core.transcript.model import CUT, MUTE
from tests.helpers import SAMPLE, SAMPLE_TEXT, spoken


@pytest.fixture
def talk(desk, tmp_path):
    path = tmp_path / "talk.pausemark"
    path.write_bytes(to_document(replace(spoken(SAMPLE_TEXT), recording=SAMPLE)))
    return desk.open(path)


@pytest.fixture
def subtitles(desk, talk):
    desk.editor.show_subtitles(True)
    return desk.editor.subtitles


def test_the_two_views_stay_at_the_same_words(desk, talk):
    editor = desk.editor
    assert editor.subtitles.cues.all == []  # they are not made until something shows them
    editor.buffer.put_caret_before(40)
    editor.show_subtitles(True)
    assert 40 in editor.subtitles.chosen.words

    editor.subtitles.choose(1)
    second = editor.subtitles.chosen
    assert editor.playback.position == second.start_ms / 1000
    editor.show_subtitles(False)
    assert editor.buffer.caret_word == second.words.start


def test_a_draft_changes_the_talk_only_when_it_is_committed(desk, talk, subtitles):
    original = talk.transcript
    subtitles.begin_draft()
    retyped = subtitles.draft.text.replace("morning", "evening")
    subtitles.update_draft(retyped, 0)
    subtitles.discard_draft()
    assert talk.transcript is original

    subtitles.begin_draft()
    subtitles.update_draft(retyped, 0)
    desk.editor.commit()  # as saving and exporting do
    assert subtitles.draft is None
    assert desk.editor.buffer.text.startswith("Good evening")


def test_a_draft_is_split_at_its_caret_and_merged_again(subtitles):
    words = subtitles.chosen.words
    subtitles.begin_draft()
    text = subtitles.draft.text
    subtitles.update_draft(text, text.index("and"))
    subtitles.split()
    assert subtitles.chosen.lines == ("Good morning,",)

    subtitles.merge_with_next()
    assert subtitles.chosen.words == words


def test_one_drag_of_an_edge_is_one_undo_step(desk, subtitles):
    end_ms = subtitles.cues.all[1].end_ms
    for earlier_ms in (100, 200):
        subtitles.drag_edge(1, False, end_ms - earlier_ms)
    subtitles.drop_edge()
    subtitles.drag_edge(1, False, end_ms - 300)
    assert (subtitles.chosen_number, subtitles.chosen.end_ms) == (1, end_ms - 300)

    desk.editor.step_history(back=True)
    assert subtitles.cues.all[1].end_ms == end_ms - 200
    desk.editor.step_history(back=True)
    assert subtitles.cues.all[1].end_ms == end_ms


def test_a_time_that_was_set_can_be_made_automatic_again(desk, subtitles):
    subtitles.choose(2)
    automatic = subtitles.chosen
    desk.editor.playback.seek(automatic.start_ms / 1000 + 0.25)
    subtitles.move_edge_to_playhead(is_start=True)
    assert subtitles.chosen.start_ms == automatic.start_ms + 250
    subtitles.make_automatic()
    assert subtitles.chosen == automatic


def test_new_rules_in_the_settings_flag_cues_which_come_round_in_turn(subtitles):
    get_settings().update(cues=replace(subtitles.cues.rules, characters_per_second=5))
    first, *_, last = subtitles.faulty_numbers
    assert subtitles.cues.rules.characters_per_second == 5
    subtitles.choose(last)
    subtitles.choose_next_faulty()
    assert subtitles.chosen_number == first


def test_cut_takes_the_chosen_subtitle(desk, talk, subtitles):
    subtitles.choose(1)
    words = subtitles.chosen.words
    desk.editor.remove(CUT)
    removed = [index for index, word in enumerate(talk.transcript.words) if word.is_removed]
    assert removed == list(words)


@pytest.mark.parametrize(
    ("text", "caret", "expected"),
    [
        ("one two three", 4, ("one\ntwo three", 4)),
        ("one two\nthree", 4, ("one\ntwo three", 4)),
        ("one\ntwo three", 8, ("one two\nthree", 8)),
    ],
)
def test_with_no_line_to_spare_the_line_break_moves(text, caret, expected):
    assert with_line_break_at(text, caret, max_lines=2) == expected


def test_a_shortened_subtitle_is_retyped_and_broken_without_changing_the_words(talk, subtitles):
    def type_text(text):
        subtitles.update_draft(text, 0)
        subtitles.commit()

    said = [word.text for word in talk.transcript.words]
    whole_lines = subtitles.chosen.lines
    subtitles.begin_shortening()
    type_text("Good morning.")
    subtitles.begin_draft()
    type_text("Morning to all.")
    subtitles.move_line_break(-1)
    assert subtitles.chosen.lines == ("Morning to", "all.")
    assert [word.text for word in talk.transcript.words] == said
    subtitles.make_automatic()
    assert subtitles.chosen.lines == whole_lines

    problems = []
    talk.problem.connect(problems.append)
    talk.edit(talk.transcript, with_words_removed(talk.transcript, MUTE, range(40, 41)))
    subtitles.begin_shortening()
    type_text(said[40])
    assert subtitles.chosen.lines == whole_lines
    assert "cut or muted" in problems[0]
