"""The review's rule: only Enter and Tab move on, and no ordinary key destroys a word."""

from dataclasses import replace

import pytest

from core.punctuation.sentence_ends import punctuate
from core.transcript.document import to_document
from core.transcript.editing.word_edits import replace_words
from core.transcript.prose import as_prose
from tests.helpers import spoken


def write_doubted(folder, text, doubts, language="en"):
    """Write a document. `doubts` has a word's index with its offers, or None for its gap."""
    transcript = spoken(text, language)
    words = [
        word._replace(probability=float(word.mark in (".", "。")), form=voted.form)
        for word, voted in zip(transcript.words, punctuate(transcript).words, strict=True)
    ]
    for index, offers in doubts.items():
        doubted = {"confidence": 0.2, "alternatives": offers}
        words[index] = words[index]._replace(**doubted if offers else {"suspect": True})
    path = folder / "t.pausemark"
    path.write_bytes(to_document(replace(transcript, words=tuple(words))))
    return path


@pytest.fixture
def reviewing(desk, keyboard, tmp_path):
    def start(text, doubts, language="en"):
        talk = desk.open(write_doubted(tmp_path, text, doubts, language))
        keyboard.press("Tab")
        return talk

    return start


def test_digits_are_text(keyboard, reviewing):
    reviewing("Now it's ten here. We go on.", {2: ("tin",), 3: None})
    keyboard.type("10")
    keyboard.press("Return")
    assert (keyboard.shown, keyboard.selected) == ("Now it's 10 here. We go on.", ".")


def test_confirming_a_word_settles_its_mark_and_no_other(keyboard, reviewing):
    talk = reviewing("We take y. Then we stop.", {2: ("why",), 4: ("he",)})
    keyboard.press("Return", "Esc")
    assert [word.text for word in talk.transcript.words if word.decided] == ["y"]


def test_backspace_stays_at_the_place(keyboard, reviewing):
    reviewing("We see a big dog. It runs far.", {3: ("pig",), 6: ("rains",)})
    keyboard.press("Backspace")
    assert keyboard.shown == "We see a dog. It runs far."
    keyboard.press("Backspace", "Backspace")
    assert keyboard.shown == "We see dog. It runs far."


def test_enter_never_types_even_past_the_last_place(keyboard, reviewing):
    reviewing("It is x squared. Submit it.", {3: None})
    keyboard.press("Return", "Return", "Return")
    assert (keyboard.shown, keyboard.selected) == ("It is x squared. Submit it.", "")
    keyboard.press("Esc", "Return")
    assert "\n" in keyboard.shown


def test_typing_at_a_gap_adds_words_and_delete_keeps_the_space(keyboard, reviewing):
    reviewing("It is under 8, say the CT. Since then it grew.", {3: None, 6: None})
    keyboard.press("Del")
    keyboard.type("or so")
    keyboard.press("Return", "Del", "Return")
    assert keyboard.shown == "It is under 8 or so say the CT since then it grew."


@pytest.mark.parametrize(
    ("doubts", "typed", "expected"),
    [
        ({3: ("pig",)}, " ", "We see a big dog. It runs far."),
        ({3: ("pig",)}, ",", "We see a big, dog. It runs far."),
        ({3: ("pig",)}, ", red", "We see a big, red dog. It runs far."),
        ({3: ("pig",)}, "!", "We see a big! Dog. It runs far."),
        ({3: ("pig",)}, "(", "We see a (big dog. It runs far."),
        ({3: ("pig",)}, "%", "We see a big% dog. It runs far."),
        ({3: ("pig",)}, "red ", "We see a red dog. It runs far."),
        ({4: ("fog",)}, "cat.", "We see a big cat. It runs far."),
        ({4: ("fog",)}, "?", "We see a big dog? It runs far."),
        ({1: None, 3: ("pig",)}, ". ", "We see. A big dog. It runs far."),
        ({3: None}, "and", "We see a big and dog. It runs far."),
        ({3: None}, "and red ", "We see a big and red dog. It runs far."),
    ],
)
def test_no_ordinary_key_destroys_a_word(keyboard, reviewing, doubts, typed, expected):
    reviewing("We see a big dog. It runs far.", doubts)
    keyboard.type(typed)
    keyboard.press("Return")
    assert keyboard.shown == expected


@pytest.mark.parametrize(
    ("text", "index", "keys", "expected"),
    [
        ("We see a big dog.", 3, ["Del"], "We see a dog."),
        ("We see a big dog.", 3, ["Backspace", "r", "e", "d"], "We see a red dog."),
        ("We see a big dog.", 3, ["Right", *["Backspace"] * 3, "Return"], "We see a dog."),
        ("We see a big dog.", 4, ["Del"], "We see a big."),
        ("We see it, dog. It runs.", 3, ["Backspace"], "We see it. It runs."),
        ("Well, we see it.", 0, ["Backspace"], "We see it."),
        ("We see a big dog.", 3, ["Esc", " ", "Backspace"], "We see a big dog."),
    ],
)
def test_a_deleted_word_leaves_no_trace(keyboard, reviewing, text, index, keys, expected):
    reviewing(text, {index: ("pig",)})
    keyboard.press(*keys)
    assert keyboard.shown == expected


@pytest.mark.parametrize("doubts", [{3: ("", "pig")}, {3: None}])
def test_escape_drops_an_offer_that_was_not_confirmed(keyboard, reviewing, doubts):
    talk = reviewing("We see a big dog.", doubts)
    before = talk.transcript
    keyboard.press("Down")
    assert keyboard.shown != "We see a big dog."
    keyboard.press("Esc")
    assert (talk.transcript, talk.history.can_redo) == (before, False)
    assert keyboard.shown == "We see a big dog."


@pytest.mark.parametrize("doubts", [{3: ("", "pig")}, {3: ("huge old",)}, {3: None}])
@pytest.mark.parametrize("way_out", ["Tab", "Shift+Tab", "another talk", "an export"])
def test_an_offer_that_was_only_looked_at_is_never_kept(desk, keyboard, reviewing, doubts, way_out):
    talk = reviewing("We see a big dog. It runs far.", doubts | {6: ("rains",)})
    before = talk.transcript
    keyboard.press("Down")
    assert talk.transcript.words != before.words == talk.document.snapshot().words
    if way_out == "another talk":
        desk.session.talks.select(None)
    elif way_out == "an export":
        desk.session.commit()
    else:
        keyboard.press(way_out)
    assert (talk.transcript, talk.history.can_undo) == (before, False)
    if way_out == "Tab":
        assert keyboard.selected == "runs"


def test_a_term_that_is_found_meanwhile_outlasts_a_dropped_offer(keyboard, reviewing):
    talk = reviewing("We see a big dog. It runs far.", {3: ("pig",)})
    keyboard.press("Down")
    talk.document.amend(lambda transcript, _: replace_words(transcript, 7, 8, "FAR"))
    assert as_prose(talk.document.snapshot()).strip() == "We see a big dog. It runs FAR."
    keyboard.press("Esc")
    assert keyboard.shown == "We see a big dog. It runs FAR."


def test_escape_keeps_what_was_typed_before_an_offer(keyboard, reviewing):
    reviewing("We see a big dog.", {3: ("pig",)})
    keyboard.type("red")
    keyboard.press("Down", "Down", "Esc")
    assert keyboard.shown == "We see a red dog."


def test_typing_japanese_accepts_no_other_place(keyboard, reviewing):
    talk = reviewing("今日は雨です。明日は晴れです。", {3: ("飴",), 9: ("腫",)}, "ja")
    keyboard.type("雪と風")
    assert keyboard.shown == "今日は雪と風です。明日は晴れです。"
    assert not any(word.spelled for word in talk.transcript.words if word.text == "晴")


@pytest.mark.parametrize(("key", "word"), [("Shift+Tab", "pig"), ("Ctrl+Z", "big")])
def test_going_back_and_undo_reopen_the_answered_place(keyboard, reviewing, key, word):
    reviewing("We see a big dog. It runs far.", {3: ("pig",), 6: ("rains",)})
    keyboard.press("Down", "Return", key)
    assert keyboard.selected == word
    keyboard.press("Return")
    assert (keyboard.shown, keyboard.selected) == (f"We see a {word} dog. It runs far.", "runs")
