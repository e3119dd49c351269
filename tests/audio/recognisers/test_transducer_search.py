"""The transducer's search and its hotword boosting, on a model whose probabilities are given."""

import json

import numpy as np
import pytest

from audio.recognisers.fastconformer.boosting import HotwordGraph
from audio.recognisers.fastconformer.search import TransducerSearch
from audio.recognisers.fastconformer.transducer import Prediction
from audio.recognisers.fastconformer.vocabulary import PieceVocabulary
from audio.recognisers.fastconformer.words import WordReader

BLANK = ""


class ScriptedTransducer:
    """Each frame is itself the logits of the tokens, and each step moves on by one frame."""

    def start(self, blank, width):
        return Prediction(np.zeros(1), np.zeros(1))

    def advance(self, before, tokens):
        return [self.start(0, 0) for _ in tokens]

    def join(self, frame, predictions):
        return np.tile(frame, (len(predictions), 1)), np.tile([0, 1], (len(predictions), 1))


@pytest.fixture
def decode(tmp_path):
    def decode(script, terms=()):
        """Each step of the script is a sure piece, or some pieces with their probabilities."""
        steps = [step if isinstance(step, dict) else {step: 1.0} for step in script]
        pieces = sorted({piece for step in steps for piece in step} - {BLANK})
        ids = {piece: token for token, piece in enumerate(pieces)}
        (tmp_path / "tokenizer.json").write_text(json.dumps({"model": {"vocab": ids}}))
        vocabulary = PieceVocabulary(tmp_path)
        frames = np.log([[step.get(piece, 1e-9) for piece in (*pieces, BLANK)] for step in steps])
        hotwords = HotwordGraph(vocabulary, terms) if terms else None
        suppressed = vocabulary.suppressed_for("en")
        search = TransducerSearch(ScriptedTransducer(), vocabulary, frames, suppressed, hotwords)
        return WordReader(vocabulary, search).read(search.best_path())

    return decode


def text_of(words):
    return " ".join(word.text for word in words)


@pytest.mark.parametrize(
    ("script", "term", "greedy", "boosted"),
    [
        ([" f", "oo", {"d": 0.9, BLANK: 0.1}, " is"], "foo", "food is", "foo is"),
        ([" f", {"ood": 0.9, "oo": 0.1}, " is"], "foo", "food is", "foo is"),
        ([{" K": 0.95, " C": 0.05}, "lang"], "clang", "Klang", "Clang"),
        ([" main", ".", "c", {"v": 0.9, "p": 0.1}, "p"], "cpp", "main.cvp", "main.cpp"),
        (
            [" a", {" tall": 0.9, " toll": 0.1}, " house"],
            "Toll House",
            "a tall house",
            "a toll house",
        ),
    ],
)
def test_a_term_that_was_nearly_decoded_wins(decode, script, term, greedy, boosted):
    assert text_of(decode(script)) == greedy
    assert text_of(decode(script, [term])) == boosted


@pytest.mark.parametrize(
    ("script", "term"),
    [
        ([" f", {"ood": 0.999, "oo": 0.001}, " is"], "foo"),  # too far from the sound
        ([{" tall": 0.6, " toll": 0.4}, " tree"], "Toll House"),  # never completed
        ([" a", {" tall": 0.6, " toll": 0.4}], "Toll House"),  # cut off by the chunk's end
        ([" linker", {"s": 0.9, BLANK: 0.1}, " do"], "linker"),  # its plural
        ([{" so": 0.4, BLANK: 0.35, " to": 0.25}, " we"], "Verilog"),
    ],
)
def test_a_term_that_does_not_fit_changes_nothing(decode, script, term):
    assert text_of(decode(script, [term])) == text_of(decode(script))


def test_a_word_has_its_probability_its_entropy_and_the_searchs_alternatives(decode):
    sure, unsure = decode([" we", {" tra": 0.7, " ra": 0.3}, "in", "."])
    assert (sure.confidence, unsure.confidence) == pytest.approx((1.0, 0.7))
    assert (sure.entropy, unsure.entropy) == pytest.approx((0.0, 0.611), abs=1e-3)
    assert (sure.runners_up, unsure.runners_up) == ((), ("rain",))


def test_letters_after_a_question_mark_open_a_word_but_not_after_a_period(decode):
    assert text_of(decode([" need", "?", "h", " a", ".", "h", " 1", ",", "0"])) == "need? h a.h 1,0"


@pytest.mark.parametrize("number", [[" 4", "%"], [" 4", " ", "%"], [" 4", BLANK, "€"]])
def test_a_spoken_sign_belongs_to_its_word_and_the_mark_after_it_counts(decode, number):
    with_period, _ = decode([*number, ".", " so"])
    with_comma, _ = decode([*number, ",", " so"])
    assert with_period.end == pytest.approx(0.08 * len(number))
    assert with_period.end_odds > 0 > with_comma.end_odds
    assert with_comma.comma_odds > 0


def with_sign(piece, **others):
    return {piece: 0.9, "<unk>": 0.02} | {f" {word}": share for word, share in others.items()}


@pytest.mark.parametrize(
    ("script", "text"),
    [
        ([" Q", with_sign("A"), "."], "Q&A."),
        ([" AT", {"<unk>": 0.9, BLANK: 0.1}, "T"], "AT&T"),
        ([" S", {"E": 1.0, "<unk>": 1e-5}, "C"], "SEC"),
        ([" Mc", with_sign("C"), "ool"], "McCool"),
        ([" C", with_sign(" code", plus=0.08)], "C++ code"),
        ([" C", with_sign(BLANK, plus=0.08), ",", " so"], "C++, so"),
        ([" C", with_sign(" plus"), " D"], "C plus D"),
        ([" C", with_sign(" code")], "C code"),
        ([" C", {" code": 0.9, " plus": 0.1}], "C code"),
        ([" C", "P", with_sign(" code", plus=0.08)], "CP code"),
    ],
)
def test_a_sign_that_the_model_has_no_piece_for_is_written_where_it_was_said(decode, script, text):
    assert text_of(decode(script)) == text
