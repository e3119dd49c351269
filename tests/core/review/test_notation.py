"""No stop is spent on another way to write the same words."""

import random
from dataclasses import replace

import pytest

from core.punctuation.sentence_ends import punctuate
from core.review.notation import find_rivals
from core.transcript.abbreviations import attach_abbreviation_periods
from core.transcript.model import Word
from core.transcript.prose import as_prose
from tests.core.session.test_terms_first import heard, stops
from tests.helpers import spoken


def is_rival(text, alternative, language="en"):
    """The alternative is one to the first word."""
    first, *others = text.split()
    words = [Word(first, alternatives=(alternative,)), *map(Word, others)]
    return bool(find_rivals(words, 0, language))


@pytest.mark.parametrize(
    ("text", "alternative", "expected"),
    [
        ("one and", "1", False),
        ("7 hours", "Seven", False),
        ("twenty sixteen", "2016", False),
        ("four point six percent", "4.6%", False),
        ("point one percent", "0.1%", False),
        ("0.417", ".417", False),
        ("1,000", "1000", False),
        ("data set", "dataset", False),
        ("schoolchildren", "school", False),
        ("a.m.", "am", False),
        ("fifteen", "50", True),
        ("twenty", "2", True),
        ("two", "to", True),
        ("for", "4", True),
        ("1.5", "15", True),
        ("5", "-5", True),
        ("walking", "walk", True),
        ("one", "", True),
        ("x²", "²", True),
    ],
)
def test_only_other_words_are_rivals(text, alternative, expected):
    assert is_rival(text, alternative) == expected


def test_small_numbers_are_known_in_other_languages():
    assert not is_rival("drei", "3", "de")
    assert is_rival("drei", "2", "de")


def spell(number):
    units = """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen
    fifteen sixteen seventeen eighteen nineteen""".split()
    tens = "twenty thirty forty fifty sixty seventy eighty ninety".split()
    for size, name in ((1000, "thousand"), (100, "hundred")):
        if number >= size:
            rest = f" and {spell(number % size)}" if number % size else ""
            return f"{spell(number // size)} {name}{rest}"
    if number < 20:
        return units[number]
    return tens[number // 10 - 2] + (f"-{units[number % 10]}" if number % 10 else "")


def test_any_number_in_words_is_its_digits_and_no_others():
    chance = random.Random(0)
    for number in (chance.randrange(10 ** chance.randint(1, 6)) for _ in range(200)):
        in_words = spell(number)
        if len(in_words.split()) <= 6:
            assert not is_rival(in_words, str(number))
        assert is_rival(in_words, str(number + 1))


@pytest.mark.parametrize("level", ["quick", "usual", "thorough"])
def test_no_review_stops_at_one_or_1(level):
    offers = {2: ("1",), 5: ("50",)}
    talk = heard("We take one of the fifteen cases.", {2: 0.3, 5: 0.3}, alternatives=offers)
    assert stops(talk, level) == [("fifteen", True)]


def test_mild_doubt_needs_a_rival():
    offers = {2: ("lemon",), 6: ("dataset",)}
    confidences = {2: 0.82, 4: 0.82, 6: 0.7}
    talk = heard("So a lemma, a corollary, a data set.", confidences, alternatives=offers)
    assert stops(talk) == [("lemma", True)]


def test_the_period_of_an_abbreviation_is_no_evidence_of_a_sentence_end():
    recognised = spoken("We open from 9:30 a.m. to 4 p.m. This is when most trades take place.")
    words = [
        word._replace(source_odds=4.9 if "." in word.text + word.source_mark else -5.0, pause=0.0)
        for word in recognised.words
    ]
    words[7] = words[7]._replace(pause=0.6)
    talk = punctuate(replace(recognised, words=tuple(attach_abbreviation_periods(words, "en"))))
    assert "a.m. to 4 p.m. This" in as_prose(talk)
    assert talk.words[4].probability < 0.05
