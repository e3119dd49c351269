"""The review's keys as Qt delivers them. Its rules are in tests/core/session/test_review.py."""

import random
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QInputMethodEvent
from PySide6.QtWidgets import QApplication
from rapidfuzz.distance import Indel

from core.asr.partial_results import Revision, apply_revision
from core.transcript.document import to_document
from core.transcript.prose import as_prose
from tests.core.session.test_review import write_doubted
from tests.gui.conftest import lecture
from tests.gui.test_typing import send
from tests.helpers import tokens


@pytest.fixture
def reviewing(user, tmp_path):
    def start(text, doubts):
        user.open(write_doubted(tmp_path, text, doubts))
        user.keys("Tab")

    return start


def selected(user):
    return user.text.textCursor().selectedText()


def test_the_windows_keys_reach_the_review(user, reviewing):
    reviewing("We see a big dog. It runs far.", {1: ("sea",), 3: ("pig",), 6: ("rains",)})
    user.keys("Down", "Return", "Ctrl+Z")
    assert selected(user) == "see"
    user.keys("Return", "Backspace", "R", "E", "D", "Tab", "Down", "Esc")
    assert user.shown == "We see a red dog. It runs far."
    user.keys("Space", "Backspace", "Shift+Tab", "Del")
    assert user.shown == "We see a red dog. It far."


def test_space_plays_and_pauses_at_a_place(user, talk):
    user.keys("Tab")
    assert user.session.playback.is_playing
    user.type(" ")
    assert not user.session.playback.is_playing
    user.type(" ")
    assert user.session.playback.is_playing
    assert not talk.history.can_undo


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


@pytest.mark.seeds(2, 60)
def test_random_keys_change_only_the_open_place_while_words_arrive(user, tmp_path, seed):
    chance, talk = random.Random(seed), user.new_talk(tmp_path / "live")
    coming = list(arrivals(chance))
    talk.revise(coming.pop(0))
    talk.progressed.emit()
    user.wait(lambda: user.editor)
    untouched, review = talk.transcript, user.model.review
    user.text.setFocus()
    user.keys("Tab")
    is_browsing = False
    for _ in range(100):
        if coming and chance.random() < 0.15:
            place = review.place
            text = place and user.text.text_between(place.start, place.stop)
            talk.revise(revision := coming.pop(0))
            untouched = apply_revision(untouched, revision)
            assert review.place is place
            assert not place or user.text.text_between(place.start, place.stop) == text
        before, cursor, place = user.shown.lower(), user.text.textCursor(), review.place
        ends = [cursor.anchor(), cursor.position(), *([place.start, place.stop] if place else [])]
        key = chance.choice([*KEYS, *TYPED])
        # Leaving a place that was typed in removes a space or a mark that the typing left doubled.
        is_tidied = key in ("Return", "Tab", "Shift+Tab") and place and place.is_typed_in
        drops_offer = is_browsing and key in ("Tab", "Shift+Tab", "F2", "Shift+F2")
        if place and key in ("Up", "Down") and not is_browsing:
            answer_before_browsing = before[place.start : place.stop]
        is_browsing = bool(place) and (
            key in ("Up", "Down") or (is_browsing and key in ("Left", "Right", " "))
        )
        send(user.text, key) if key in TYPED else user.bot.keySequence(user.text, key)
        after = user.shown.lower()
        if is_tidied:
            assert tokens(after) == tokens(before)
            assert all(before[edit.src_pos] in " .,?" for edit in Indel.editops(before, after))
            assert Indel.distance(before, after) == len(before) - len(after)
        elif drops_offer:
            assert answer_before_browsing in after
        elif key in ("Return", "Tab", "Shift+Tab", "F2", "Shift+F2", "Left", "Right"):
            assert after == before
        reach = 2 if is_tidied else 1
        assert after.startswith(before[: max(min(ends) - reach, 0)]), (key, after)
        assert after.endswith(before[max(ends) + reach :]), (key, after)
        assert "\n" not in after
        assert review.is_active
        QApplication.processEvents()  # words that were held back come now
    user.keys("Esc")
    while talk.history.can_undo:
        user.keys("Ctrl+Z")
    user.keys("Ctrl+Home")
    QApplication.processEvents()
    assert user.shown == as_prose(untouched)
