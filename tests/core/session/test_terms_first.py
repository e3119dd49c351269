from dataclasses import replace

import pytest

from core.review.doubts import THOROUGHNESS, WORDS, compute_thresholds
from core.review.places import find_review_stops, list_alternatives
from core.review.terms import TermAnswer, find_spans_to_redecode, merge_redecoded_terms
from core.review.unseen import count_unseen
from core.transcript.document import to_document
from core.transcript.model import Word
from core.transcript.prose import as_prose
from tests.helpers import SAMPLE, spoken

TEXT = (
    "We take the cat first. Then Veralog runs it. Verilog is old, and veralog is food for thought. "
    "I call food, and food calls bar, so food is done. The food here is good."
)


def heard(text, confidences, alternatives=()):
    """`confidences` are by word; all others are sure."""
    talk = spoken(text + " And so it goes on." * 30)
    words = [w._replace(confidence=confidences.get(at, 0.99)) for at, w in enumerate(talk.words)]
    for at, own in dict(alternatives).items():
        words[at] = words[at]._replace(alternatives=own)
    return replace(talk, words=tuple(words))


def lecture():
    unsure = {3: 0.4, 6: 0.5, 13: 0.7, 20: 0.6, 22: 0.5, 26: 0.7}
    return replace(heard(TEXT, unsure), recording=SAMPLE)


def stops(talk, level="usual"):
    _, places = find_review_stops(talk, compute_thresholds(talk, THOROUGHNESS[level]))
    return [(talk.words[own.start].text, own.kind == WORDS) for own in places]


def test_the_usual_review_stops_where_an_error_would_do_harm():
    talk = heard("It is not a lemma, but the proof has 15 steps.", {2: 0.8, 3: 0.5, 6: 0.4, 9: 0.8})
    words = list(talk.words)
    words[4] = words[4]._replace(probability=0.45, inner_mark=",")  # either mark reads well
    words[7] = words[7]._replace(probability=0.45)
    talk = replace(talk, words=tuple(words))
    assert stops(talk) == [("not", True), ("proof", False), ("15", True)]
    assert {("lemma", False), ("the", True)} < set(stops(talk, "thorough"))


def test_no_offer_is_a_non_word():
    offers = {1: ("projectss", "projected", "projectsjects"), 4: ("Inge", "Ingainga", "gapAP")}
    talk = heard("The projects came from Inga.", {}, alternatives=offers)
    assert list_alternatives(talk, range(1, 2)) == ["projected"]
    assert list_alternatives(talk, range(4, 5)) == ["Inge"]


@pytest.fixture
def talk(desk, tmp_path):
    (path := tmp_path / "a.pausemark").write_bytes(to_document(lecture()))
    return desk.open(path)


def test_each_term_is_one_question_whose_answer_goes_to_its_places_in_one_step(
    desk, keyboard, talk
):
    before = keyboard.shown
    keyboard.press("Tab")
    assert desk.editor.prompt.question == "How is this written? It is said 3 times."
    assert desk.editor.prompt.offers == ("Veralog", "Verilog")
    keyboard.press("Down", "Return")
    assert keyboard.shown.count("Verilog") == 3
    keyboard.type("foo")
    keyboard.press("Return")
    assert (
        "food for thought. I call foo, and foo calls bar, so foo is done. The food"
        in keyboard.shown
    )
    assert keyboard.selected == "cat"
    keyboard.press("Ctrl+Z")
    assert keyboard.shown.count("food") == 5
    keyboard.press("Ctrl+Z")
    assert keyboard.shown == before


def test_confirming_a_term_changes_no_other_place(desk, keyboard, talk):
    before = keyboard.shown
    keyboard.press("Tab", "Return", "Return", "Return")
    assert keyboard.shown == before
    assert desk.editor.prompt.offers == ("Verilog", "Veralog")


def test_a_terms_answer_leaves_its_other_places_to_be_seen(desk, keyboard, talk):
    announced = []
    talk.change_announced.connect(announced.append)
    keyboard.press("Tab", "Down", "Return")
    assert announced == ["“Verilog” was written in 1 more place"]
    assert count_unseen(talk.transcript) == 1
    assert talk.history.undo_name == "Writing “Verilog” Everywhere"


def test_skipped_terms_come_again_after_the_last_place(desk, keyboard, talk):
    visited = []
    for _ in range(6):
        keyboard.press("Tab")
        visited.append(keyboard.selected)
    assert visited == ["Veralog", "food", "cat", "Veralog", "food", ""]


def test_a_new_hearing_only_offers_a_confirmed_term_and_swallows_no_neighbour():
    talk = heard("All, including a pie torch now.", dict.fromkeys(range(6), 0.6))
    words = talk.words
    again = [
        Word("including", words[1].start, words[2].end, 0.9),
        Word("PyTorch", words[3].start, words[5].end, 0.9),
        Word("now", words[5].end, words[5].end, 0.9),
    ]
    for is_correction, expected in ((False, "pie torch"), (True, "PyTorch")):
        answers = [TermAnswer(term, is_correction) for term in ("including", "PyTorch")]
        mended, count = merge_redecoded_terms(talk, again, answers)
        assert as_prose(mended).startswith(f"All, including a {expected} now.")
        assert count == 1
        assert mended.words[3].alternatives == ("pie torch" if is_correction else "PyTorch",)


def test_space_plays_one_example_after_another(desk, keyboard, talk):
    keyboard.press("Tab")
    played = set()
    for _ in range(3):
        played.add(round(desk.session.playback.position))
        desk.session.playback.pause()
        keyboard.press(" ")
    assert len(played) == 3


def test_an_answer_that_sounds_quite_different_stays_in_its_place(desk, keyboard, talk):
    keyboard.press("Tab", "Tab")
    keyboard.type("bus")
    keyboard.press("Return")
    assert (keyboard.shown.count("food"), keyboard.shown.count("Veralog")) == (4, 1)
    keyboard.press("Return", "Return", "Return")
    assert desk.editor.review.place.examples  # what was left open comes up again


def test_a_new_hearing_brings_in_only_terms_and_only_where_nothing_is_settled():
    talk = heard("Use pie torch and pie torch or pie torch now.", dict.fromkeys(range(10), 0.6))
    words = list(talk.words)
    words[4] = words[4]._replace(spelled=True)
    talk = replace(talk, words=tuple(words))
    again = [Word("PyTorch", words[at].start, words[at + 1].end, 0.9) for at in (1, 4, 7)]
    mended, count = merge_redecoded_terms(
        talk, [Word("Fuse", 0, 0.35, 0.9), *again], [TermAnswer("PyTorch", True)], held={8}
    )
    assert (count, " ".join(w.text for w in mended.words[:9])) == (
        1,
        "Use PyTorch and pie torch or pie torch now",
    )
    assert find_spans_to_redecode(talk, ["PyTorch"])
    assert not find_spans_to_redecode(talk, ["Bollinger"])
