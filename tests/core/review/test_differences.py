"""Every difference that a reader would see is found, and each can be taken back alone."""

import random
from dataclasses import replace

import pytest

from core.importers.readers import parse
from core.redaction.edit_list import with_edit, without_edits
from core.redaction.public import public_transcript
from core.review.differences import find_differences, quote, reject, take_back
from core.review.unseen import count_unseen, describe_unseen, find_unseen, note_changes
from core.subtitles.retiming import retime_transcript
from core.transcript.document import to_document
from core.transcript.editing.word_edits import (
    delete_words,
    insert_words,
    replace_words,
    set_mark,
)
from core.transcript.model import CUT, MUTE, RecordingEdit
from core.transcript.prose import as_prose
from tests.helpers import spoken


def listed(old, new, differences=None):
    differences = find_differences(old, new) if differences is None else differences
    return [(quote(old, before), quote(new, after)) for before, after in differences]


def unseen(transcript):
    last_seen, differences = find_unseen(transcript)
    return listed(last_seen, transcript, differences)


def saved_and_opened(transcript):
    return parse(to_document(transcript), "pausemark").transcript


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        ("We use python, and then we stop.", []),
        ("We use python. And then we stop.", [("python,", "python.")]),
        ("We use Python, and then we stop?", [("python,", "Python,"), ("stop.", "stop?")]),
        ("We use python, then we stop.", [("python, and", "python,")]),
        ("So we use python, and then we stop.", [("We", "So we")]),
        ("So we do use python, and then we stop.", [("We", "So we do")]),
    ],
)
def test_marks_count_as_words_do_but_a_capital_that_follows_does_not(new, expected):
    assert listed(spoken("We use python, and then we stop."), spoken(new)) == expected


def edited_at_random(transcript, chance):
    for _ in range(chance.randrange(1, 6)):
        index = chance.randrange(len(transcript.words) - 1)
        text = " ".join(chance.choices(["a", "b", "x"], k=chance.randrange(1, 3)))
        transcript = chance.choice(
            [
                replace_words(transcript, index, index + 1, text),
                insert_words(transcript, index, text),
                delete_words(transcript, index, index + 1),
                set_mark(transcript, index, chance.choice(["", ",", "."])),
            ]
        )
    return transcript


def test_any_changes_can_be_taken_back_in_any_order_even_after_saving():
    chance = random.Random(1)
    for _ in range(60):
        old = spoken(" ".join(chance.choices(["a", "b", "c,", "d."], k=12)))
        new = note_changes(old, edited_at_random(old, chance))
        new = saved_and_opened(note_changes(new, edited_at_random(new, chance)))
        last_seen, differences = find_unseen(new)
        assert as_prose(last_seen) == as_prose(old)
        some = [found for found in differences if chance.random() < 0.5]
        partly = saved_and_opened(reject(last_seen, new, some))  # which checks the times' order
        assert as_prose(take_back(old, partly, find_differences(old, partly))) == as_prose(old)


@pytest.mark.parametrize("kind", [CUT, MUTE])
@pytest.mark.parametrize("is_removed_first", [True, False])
@pytest.mark.parametrize("heard_instead", ["", "Smith", "some myth"])
def test_a_rejection_brings_back_no_removed_word(kind, is_removed_first, heard_instead):
    old = spoken("We thank Smythe for this, and go on.")
    edit = RecordingEdit(kind, old.words[2].start, old.words[2].end)
    old = with_edit(old, edit) if is_removed_first else old
    new = note_changes(old, replace_words(old, 2, 3, heard_instead))
    new = new if is_removed_first else with_edit(new, edit)
    rejected = reject(old, new, find_differences(old, new))
    assert "Smythe" in as_prose(rejected)
    for transcript in (new, rejected):
        assert b"myth" not in to_document(public_transcript(transcript))
    assert "Smythe" in as_prose(public_transcript(without_edits(rejected, rejected.edits)))


def test_a_note_outlasts_a_shift_and_a_mark_but_not_typing_over_its_words():
    old = spoken("We use oiler here, and then we stop.")
    new = note_changes(old, set_mark(replace_words(old, 2, 3, "Euler"), 5, ","))
    assert describe_unseen(new) == "words changed in 1 place, and marks in 1"
    later = retime_transcript(set_mark(set_mark(new, 2, "?"), 5, "."), 30.0, 1.0)
    assert unseen(later) == [("oiler?", "Euler?")]
    last_seen, differences = find_unseen(later)
    assert reject(last_seen, later, differences).words[2].start == later.words[2].start
    assert count_unseen(replace_words(later, 2, 3, "Gauss")) == 0


def test_a_changed_heading_is_listed_and_comes_back():
    old = spoken("We use it.")
    headed = [
        replace(old, words=(old.words[0]._replace(heading=text), *old.words[1:]))
        for text in ("Oiler", "Euler")
    ]
    assert listed(*headed) == [("[Oiler] We", "[Euler] We")]
    assert reject(*headed, find_differences(*headed)).words[0].heading == "Oiler"
