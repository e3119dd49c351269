"""The review's rule: only Enter and Tab move on, and no ordinary key destroys a word."""

import random
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QInputMethodEvent
from PySide6.QtWidgets import QApplication

from core.formats.document import to_document
from core.prose import as_prose
from core.punctuation import punctuate
from core.recognition.arriving import Revision, revised
from tests.gui.conftest import lecture
from tests.gui.test_typing import send
from tests.helpers import spoken, tokens


@pytest.fixture
def reviewing(user, tmp_path):
    """`doubts` has a word's index with its offers, or with None for the gap after it."""

    def start(text, doubts, language="en"):
        transcript = spoken(text, language)
        words = [
            word._replace(probability=float(word.mark in (".", "。")), form=voted.form)
            for word, voted in zip(transcript.words, punctuate(transcript).words, strict=True)
        ]
        for index, offers in doubts.items():
            doubted = {"confidence": 0.2, "alternatives": offers}
            words[index] = words[index]._replace(**doubted if offers else {"suspect": True})
        (path := tmp_path / "t.pausemark").write_bytes(
            to_document(replace(transcript, words=tuple(words)))
        )
        talk = user.open(path)
        user.keys("Tab")
        return talk

    return start


def selected(user):
    return user.text.textCursor().selectedText()


def test_digits_are_text(user, reviewing):
    reviewing("Now it's ten here. We go on.", {2: ("tin",), 3: None})
    user.type("10")
    user.keys("Return")
    assert (user.shown, selected(user)) == ("Now it's 10 here. We go on.", ".")


def test_backspace_stays_at_the_place(user, reviewing):
    reviewing("We see a big dog. It runs far.", {3: ("pig",), 6: ("rains",)})
    user.keys("Backspace")
    assert user.shown == "We see a dog. It runs far."
    user.keys("Backspace", "Backspace")
    assert user.shown == "We see dog. It runs far."


def test_enter_never_types_even_past_the_last_place(user, reviewing):
    reviewing("It is x squared. Submit it.", {3: None})
    user.keys("Return", "Return", "Return")
    assert (user.shown, selected(user)) == ("It is x squared. Submit it.", "")
    user.keys("Esc", "Return")
    assert "\n" in user.shown


def test_typing_at_a_gap_adds_words_and_delete_keeps_the_space(user, reviewing):
    reviewing("It is under 8, say the CT. Since then it grew.", {3: None, 6: None})
    user.keys("Del")
    user.type("or so")
    user.keys("Return", "Del", "Return")
    assert user.shown == "It is under 8 or so say the CT since then it grew."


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
def test_no_ordinary_key_destroys_a_word(user, reviewing, doubts, typed, expected):
    reviewing("We see a big dog. It runs far.", doubts)
    user.type(typed)
    user.keys("Return")
    assert user.shown == expected


@pytest.mark.parametrize(
    ("text", "index", "keys", "expected"),
    [
        ("We see a big dog.", 3, ["Del"], "We see a dog."),
        ("We see a big dog.", 3, ["Backspace", "R", "E", "D"], "We see a red dog."),
        ("We see a big dog.", 3, ["Right", *["Backspace"] * 3, "Return"], "We see a dog."),
        ("We see a big dog.", 4, ["Del"], "We see a big."),
        ("We see it, dog. It runs.", 3, ["Backspace"], "We see it. It runs."),
        ("Well, we see it.", 0, ["Backspace"], "We see it."),
        ("We see a big dog.", 3, ["Esc", "Space", "Backspace"], "We see a big dog."),
    ],
)
def test_a_deleted_word_leaves_no_trace(user, reviewing, text, index, keys, expected):
    reviewing(text, {index: ("pig",)})
    user.keys(*keys)
    assert user.shown == expected


def test_space_plays_and_pauses_at_a_place(user, talk):
    user.keys("Tab")
    assert user.session.playback.is_playing
    user.type(" ")
    assert not user.session.playback.is_playing
    user.type(" ")
    assert user.session.playback.is_playing
    assert not talk.history.can_undo


@pytest.mark.parametrize("doubts", [{3: ("", "pig")}, {3: None}])
def test_escape_drops_an_offer_that_was_not_confirmed(user, reviewing, doubts):
    talk = reviewing("We see a big dog.", doubts)
    before = talk.transcript
    user.keys("Down")
    assert user.shown != "We see a big dog."
    user.keys("Esc")
    assert (talk.transcript, talk.history.can_redo) == (before, False)
    assert user.shown == "We see a big dog."


def test_escape_keeps_what_was_typed_before_an_offer(user, reviewing):
    reviewing("We see a big dog.", {3: ("pig",)})
    user.type("red")
    user.keys("Down", "Down", "Esc")
    assert user.shown == "We see a red dog."


def test_beginning_a_letter_in_an_input_method_deletes_nothing(user, reviewing):
    reviewing("We see a big dog.", {3: ("pig",)})
    for event in (QInputMethodEvent("´", []), QInputMethodEvent()):
        QApplication.sendEvent(user.text, event)
        assert user.shown == "We see a big dog."
    QApplication.sendEvent(user.text, QInputMethodEvent("´", []))
    (committed := QInputMethodEvent()).setCommitString("é")
    QApplication.sendEvent(user.text, committed)
    assert user.shown == "We see a é dog."


def test_a_place_widens_and_its_offers_fit_their_neighbours(user, reviewing):
    reviewing("It is CT since we're count here.", {4: ("we count",)})
    user.keys("Down")
    assert user.shown == "It is CT since we count here."
    user.keys("Up", "Shift+F2")
    assert selected(user) == "since we're"
    user.type("stands for")
    assert user.shown == "It is CT stands for count here."


def test_typing_japanese_accepts_no_other_place(user, reviewing):
    talk = reviewing("今日は雨です。明日は晴れです。", {3: ("飴",), 9: ("腫",)}, "ja")
    send(user.text, "雪と風")
    assert user.shown == "今日は雪と風です。明日は晴れです。"
    assert not any(word.spelled for word in talk.transcript.words if word.text == "晴")


@pytest.mark.parametrize(("key", "word"), [("Shift+Tab", "pig"), ("Ctrl+Z", "big")])
def test_going_back_and_undo_reopen_the_answered_place(user, reviewing, key, word):
    reviewing("We see a big dog. It runs far.", {3: ("pig",), 6: ("rains",)})
    user.keys("Down", "Return", key)
    assert selected(user) == word
    user.keys("Return")
    assert (user.shown, selected(user)) == (f"We see a {word} dog. It runs far.", "runs")


def test_a_click_ends_the_review_and_a_right_click_has_the_offers(user, reviewing):
    reviewing("We see a big dog.", {3: ("pig",)})
    chooser = user.editor.chooser
    assert (
        chooser.mapToGlobal(QPoint()).y()
        >= user.text.mapToGlobal(QPoint()).y() + user.text.height()
    )
    user.click(user.text.word_rect(3))
    assert not chooser.isVisible()
    user.text.customContextMenuRequested.emit(user.text.word_rect(3).center().toPoint())
    menu = QApplication.activePopupWidget()
    user.bot.mouseClick(
        menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(menu.actions()[0]).center()
    )
    assert user.shown == "We see a pig dog."


def test_saving_and_reopening_keeps_the_places(user, talk, document):
    words = (w._replace(confidence=0.5 + n / 300) for n, w in enumerate(talk.transcript.words))
    document.write_bytes(to_document(replace(talk.transcript, words=tuple(words))))
    user.keys("Ctrl+W")
    user.open(document)
    user.keys("Tab", "Backspace", "Return")
    places = user.model.doubts.all
    user.keys("Ctrl+S", "Ctrl+W")
    user.open(document)
    assert user.model.doubts.all == places


KEYS = "Return Return Tab Tab Shift+Tab Up Down Down F2 Shift+F2 Backspace Del Left Right".split()
TYPED = [*"a0 1.,?", "new", "two words"]


def arrivals(chance):
    """A draft in parts, each followed in time by a better hearing of the part before."""
    final = [
        w._replace(confidence=0.2, alternatives=(f"{w.text}y", "oh no")[: n % 3], paragraph=False)
        if chance.random() < 0.2
        else w._replace(paragraph=False)
        for n, w in enumerate(lecture().words)
    ]
    draft = [w._replace(text="draft", form="") if chance.random() < 0.2 else w for w in final]
    edges = range(0, len(final) - 20, 20)

    def part(words, first, until):
        heard = replace(lecture(), words=tuple(words[first : first + 20]), recording=None)
        heard = replace(heard, heard_until=final[until].start)
        return Revision(heard, final[first].start, final[first + 20].start, False)

    for first in edges:
        yield part(draft, first, first + 20)
        if first:
            yield part(final, first - 20, first + 20)


@pytest.mark.parametrize("seed", range(10))
def test_random_keys_change_only_the_open_place_while_words_arrive(user, tmp_path, seed):
    chance, talk = random.Random(seed), user.new_talk(tmp_path / "live")
    coming = list(arrivals(chance))
    talk.revise(coming.pop(0))
    talk.progressed.emit()
    user.wait(lambda: user.editor)
    untouched, review = talk.transcript, user.model.review
    user.text.setFocus()
    user.keys("Tab")
    for _ in range(100):
        if coming and chance.random() < 0.15:
            place = review.place
            text = place and user.text.text_between(place.start, place.stop)
            talk.revise(revision := coming.pop(0))
            untouched = revised(untouched, revision)
            assert review.place is place
            assert not place or user.text.text_between(place.start, place.stop) == text
        before, cursor, place = user.shown.lower(), user.text.textCursor(), review.place
        ends = [cursor.anchor(), cursor.position(), *([place.start, place.stop] if place else [])]
        key = chance.choice([*KEYS, *TYPED])
        send(user.text, key) if key in TYPED else user.bot.keySequence(user.text, key)
        after = user.shown.lower()
        if key in ("Return", "Tab", "Shift+Tab", "F2", "Shift+F2", "Left", "Right"):
            assert tokens(after) == tokens(before)  # a space or a mark left doubled may go
        assert after.startswith(before[: max(min(ends) - 2, 0)])
        assert after.endswith(before[max(ends) + 2 :])
        assert "\n" not in after
        assert review.is_active
        QApplication.processEvents()  # words that were held back come now
    user.keys("Esc")
    while talk.history.can_undo:
        user.keys("Ctrl+Z")
    user.keys("Ctrl+Home")
    QApplication.processEvents()
    assert user.shown == as_prose(untouched)
