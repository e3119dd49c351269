"""A tuning moves only the open sentence ends, and always to the same places."""

import json
import random
from dataclasses import replace
from functools import cache

import pytest

import pausemark
from core.punctuation.sentence_ends import punctuate, punctuate_for_measuring, retune
from core.redaction.upgrading import from_document
from core.transcript.document import to_document
from core.transcript.editing import word_edits
from core.transcript.editing.passage import lay_out_passage
from core.transcript.editing.rewriting import rewrite
from core.transcript.languages import find_pack
from core.transcript.model import Tuning
from core.transcript.prose import as_prose
from models.scoring import available_scorers
from models.text import ends_sentence
from tests import helpers
from tests.helpers import SAMPLE_TEXT, spoken

SCORERS = available_scorers(find_pack("en"))
WRITTEN = "We take x and y, convert it, | and stop. Is that all? Yes! Note this: | it works."


@cache
def recognised():
    """The sample with a recogniser's odds, and with pauses at some ends, commas and other gaps."""
    chance = random.Random(0)
    heard = spoken(SAMPLE_TEXT)
    words = [
        word._replace(
            source_odds=chance.gauss(2 if ends_sentence(word.mark) else -3, 2),
            pause=chance.choice([0.1, 0.4, 0.9] if word.mark else [0.0] * 8 + [0.2, 0.6]),
        )
        for word in heard.words
    ]
    return punctuate(replace(heard, words=tuple(words)))


def any_tuning(chance):
    return Tuning(
        scorer=chance.choice(["auto"] * 5 + SCORERS),
        pause_ms=chance.choice([150, 300, 300, 700]),
        bias=chance.choice([0.05, 1.0, 1.0, 20.0]),
    )


def reopened(transcript):
    return from_document(json.loads(to_document(transcript)))


def typed_over(transcript, old, new):
    everything = range(len(transcript.words))
    text = lay_out_passage(transcript, everything).text
    start = text.index(old)
    return rewrite(
        transcript, everything, text.replace(old, new, 1), range(start, start + len(new))
    )


def edited(transcript, chance):
    index = chance.randrange(1, len(transcript.words) - 2)
    return chance.choice(
        [
            word_edits.set_mark(transcript, index, chance.choice(["", ",", ".", "?"])),
            word_edits.replace_words(transcript, index, index + 1, "thank you"),
            word_edits.delete_words(transcript, index, index + 2),
            word_edits.insert_words(transcript, index, "okay so"),
            word_edits.insert_words(transcript, len(transcript.words), "bye"),
            word_edits.set_paragraph(transcript, index, ends_here=True),
        ]
    )


def settled_marks(transcript):
    return [(word.text, word.mark) for word in transcript.words if word.decided]


@pytest.mark.seeds(2, 300)
def test_the_same_settings_give_the_same_text_whatever_came_between(seed):
    chance = random.Random(seed)
    talk = recognised()
    tunings = [Tuning(), *(any_tuning(chance) for _ in range(2))]
    for _ in range(2):
        talk = edited(edited(talk, chance), chance)
        texts = {talk.tuning: as_prose(talk)}
        for tuning in chance.sample(tunings * 2, 2 * len(tunings)):
            retuned = retune(reopened(talk) if chance.random() < 0.3 else talk, tuning)
            assert as_prose(retuned) == texts.setdefault(tuning, as_prose(retuned))
            assert settled_marks(retuned) == settled_marks(talk)
            talk = retuned


@pytest.mark.parametrize("scorer", SCORERS)
def test_every_scorer_only_adds_and_removes_ends(scorer):
    talk = recognised()
    for bias in (0.05, 20.0):
        tuning = Tuning(scorer, bias=bias)
        retuned = retune(talk, tuning)
        assert retuned == punctuate(replace(talk, tuning=tuning))
        for old, new in zip(talk.words, retuned.words, strict=True):
            is_moved = ends_sentence(old.mark) != ends_sentence(new.mark)
            assert new.mark == old.mark or (is_moved and old.mark != "?")
            assert (new.form, new.paragraph) == (old.form, old.paragraph)
        assert retune(retuned, Tuning()) == talk


def test_a_correction_made_under_another_scorer_moves_no_automatic_end():
    talk = recognised()
    by_pauses = retune(talk, Tuning("pauses"))
    assert as_prose(by_pauses) != as_prose(talk)
    corrected = typed_over(by_pauses, "speech", "the")
    assert as_prose(retune(corrected, Tuning())) == as_prose(talk).replace("speech", "the", 1)


@pytest.mark.parametrize("scorer", ["auto", "pauses", "ngram", "slm"])
def test_a_writers_marks_stay_but_for_periods(scorer):
    for bias in (0.01, 100):
        text = as_prose(punctuate(replace(spoken(WRITTEN), tuning=Tuning(scorer, bias=bias))))
        assert all(part in text for part in ("y, ", "it, ", "all? ", "es! ", "this: "))


def test_a_phrase_that_was_typed_over_its_like_is_settled():
    talk = spoken("We take why, convert it and stop.")
    words = [word._replace(probability=0.3, inner_mark=word.mark) for word in talk.words]
    talk = replace(talk, words=tuple(word._replace(source_odds=0.0) for word in words))
    typed = typed_over(talk, "why, convert it", "y, convert it")
    assert as_prose(retune(typed, Tuning(bias=20))) == "We. Take. Y, convert it. And. Stop."


def test_a_mark_that_its_score_does_not_give_comes_back_too():
    words = list(recognised().words)
    end = next(index for index, word in enumerate(words) if word.mark == ".")
    words[end] = words[end]._replace(mark=",")
    words[1] = words[1]._replace(mark=".")
    talk = replace(recognised(), words=tuple(words))
    for tuning in (Tuning(bias=0.05), Tuning(bias=20), Tuning("pauses")):
        assert as_prose(retune(retune(talk, tuning), Tuning())) == as_prose(talk)


def test_a_spanish_question_comes_back_as_it_was_typed():
    talk = typed_over(helpers.voted("Hola a todos. Hoy hablamos.", "es"), "todos.", "todos?")
    assert as_prose(retune(retune(talk, Tuning(bias=100)), Tuning())) == as_prose(talk)


def test_a_document_that_a_scorer_had_stripped_gets_its_marks_back():
    bare = [word._replace(inner_mark="", closing_mark=".") for word in recognised().words]
    stripped = replace(recognised(), words=tuple(bare), tuning=Tuning("ngram"))
    stripped = punctuate_for_measuring(stripped)
    assert not {",", "?"} & set(as_prose(stripped))
    assert as_prose(retune(stripped, Tuning())) == as_prose(recognised())


def test_the_command_and_the_library_go_there_and_back(tmp_path):
    talk = typed_over(recognised(), "speech", "the")
    (first := tmp_path / "talk.pausemark").write_bytes(to_document(talk))
    second = tmp_path / "by slm.pausemark"
    helpers.pausemark("punctuate", first, "--scorer", "slm", "-o", second)
    by_slm = pausemark.open(second).text
    assert by_slm != pausemark.open(first).text
    assert by_slm == pausemark.punctuate(first, scorer="slm").text
    assert pausemark.punctuate(second, scorer="auto").text == pausemark.open(first).text
