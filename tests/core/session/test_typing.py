"""Typing in the text. tests/gui/test_typing.py holds it against Qt's own editor."""

import pytest

from core.punctuation.sentence_ends import punctuate
from core.transcript.document import to_document
from core.transcript.prose import as_prose
from tests.helpers import SAMPLE_TEXT, spoken


@pytest.fixture
def talk(desk, tmp_path):
    path = tmp_path / "lecture.pausemark"
    path.write_bytes(to_document(punctuate(spoken(SAMPLE_TEXT.replace(". ", ". | ")))))
    return desk.open(path)


def test_what_is_typed_stays_through_a_later_vote(keyboard, talk):
    keyboard.select("When we")
    keyboard.type('so "many": plenty!')
    assert 'speech. So "many": plenty! ' in keyboard.shown
    assert 'So "many": plenty! ' in as_prose(punctuate(talk.transcript))


def test_a_sentence_end_mends_the_next_capital_and_words_keep_their_times(keyboard, talk):
    before = talk.transcript.words
    keyboard.put_caret_after("welcome")
    keyboard.type(".")
    assert "welcome. To this" in keyboard.shown
    keyboard.put_caret_after("about speech.")
    keyboard.press("Backspace")
    assert "speech when we" in keyboard.shown
    assert [word[:3] for word in talk.transcript.words] == [word[:3] for word in before]


def test_undo_goes_by_bursts(keyboard, talk):
    keyboard.put_caret_after("Good morning")
    keyboard.type(" dear friends")
    keyboard.put_caret_after("short")
    keyboard.type("ish")
    keyboard.press("Ctrl+Z")
    assert "dear friends, and welcome to this short talk" in keyboard.shown
    keyboard.press("Ctrl+Z")
    assert not talk.history.can_undo
