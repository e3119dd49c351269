"""The languages that have a pack too, and the vote on a recogniser's marks."""

import re
from dataclasses import replace

import pytest

from core.importers.readers import parse
from core.punctuation.sentence_ends import punctuate
from core.transcript.prose import as_prose
from tests.helpers import voted

TEXTS = {
    "de": "Ich glaube, dass die Forschung eine wichtige Aufgabe ist. "
    "Wir haben deshalb ein neues Gesetz beschlossen.",
    "fr": "Monsieur le Président, je pense que l'Europe a besoin de la France. Je vous remercie.",
    "es": "Muchas gracias, señor presidente. ¿Qué va a hacer el Gobierno de España?",
}


def heard(text, language, odds):
    """As Whisper gives words, sure of its marks."""
    transcript = parse(text.encode(), language=language).transcript
    words = (
        word._replace(
            source_odds=odds if word.source_mark.strip() in (".", "?") else -odds,
            source_comma_odds=0.2 if word.source_mark == "," else -3.0,
        )
        for word in transcript.words
    )
    return replace(transcript, words=tuple(words))


@pytest.mark.parametrize("language", TEXTS)
def test_bare_words_get_ends_commas_and_capitals(language):
    bare = "".join(c for c in TEXTS[language].lower() if c not in ",.?¿")
    transcript = voted(bare)
    assert transcript.language == language
    assert as_prose(transcript).split() == TEXTS[language].split()


@pytest.mark.parametrize(
    "text",
    [
        "Meine Damen und Herren, ich glaube, dass die Forschung eine wichtige Aufgabe ist.",
        "Je pense que l'Europe a besoin de la France, mais il faut du temps. Je vous remercie.",
    ],
)
def test_a_greeting_or_a_main_clause_is_set_off(text):
    """The first comma cannot be demanded: the network writes a period, which is also right."""
    transcript = voted(re.sub("[,.]", "", text.lower()))
    with_period = re.sub(r", (\w)", lambda match: f". {match[1].upper()}", text, count=1)
    assert as_prose(transcript) in (text, with_period)


def test_a_german_noun_that_the_pack_never_saw_gets_its_capital():
    assert "Zwergplanetenbeobachtung" in as_prose(
        voted("wir sprechen heute über die zwergplanetenbeobachtung", "de")
    )


@pytest.mark.parametrize(
    ("text", "language", "mended"),
    [
        ("Die Ableitung von. Sinus ist Kosinus, wir sehen das gleich.", "de", "von Sinus"),
        ("La dérivée de. Sinus est cosinus, je vous remercie.", "fr", "dérivée de sinus"),
    ],
)
def test_whispers_odd_period_goes_only_if_it_was_unsure(text, language, mended):
    assert mended.lower() in as_prose(punctuate(heard(text, language, 2.0))).lower()
    assert as_prose(punctuate(heard(text, language, 8.0))).split() == text.split()


@pytest.mark.parametrize(
    ("text", "language", "mended"),
    [
        (
            "Die Ableitung von. Sinus ist Kosinus wir, sehen das gleich.",
            "de",
            "Die Ableitung von Sinus ist Kosinus. Wir sehen das gleich.",
        ),
        (
            "La dérivée de. Sinus est cosinus je vous, remercie.",
            "fr",
            "La dérivée de sinus est cosinus. Je vous remercie.",
        ),
    ],
)
def test_a_misplaced_comma_goes_even_where_the_periods_are_sure(text, language, mended):
    """Such a text cannot come out unchanged, since the network votes on Whisper's commas too."""
    assert as_prose(punctuate(heard(text, language, 2.0))).lower() == mended.lower()
    assert as_prose(punctuate(heard(text, language, 8.0))) == text.replace(",", "")


def test_a_recognisers_unsure_comma_is_put_to_the_vote_and_a_writers_is_not():
    text = "So, far this year we have sold more of them."
    assert as_prose(punctuate(heard(text, "en", 6.0))).startswith("So far this year")
    assert as_prose(voted(text)) == text
