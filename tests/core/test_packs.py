"""The packs that have no network, and the vote on a recogniser's commas."""

from dataclasses import replace

import pytest

from core.formats.readers import parse
from core.prose import as_prose
from core.punctuation import punctuate
from tests.helpers import voted

TEXTS = {
    "de": "Ich glaube, dass die Forschung eine wichtige Aufgabe ist. "
    "Wir haben deshalb ein neues Gesetz beschlossen.",
    "fr": "Monsieur le président, je pense que l'Europe a besoin de la France. Je vous remercie.",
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


def test_a_german_noun_that_the_pack_never_saw_gets_its_capital():
    assert "Zwergplanetenbeobachtung" in as_prose(
        voted("wir sprechen heute über die zwergplanetenbeobachtung", "de")
    )


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("Die Ableitung von. Sinus ist Kosinus wir, sehen das gleich.", "de"),
        ("La dérivée de. Sinus est cosinus je vous, remercie.", "fr"),
    ],
)
def test_a_pack_leaves_whispers_marks_alone_however_odd(text, language):
    assert as_prose(punctuate(heard(text, language, 2.0))).split() == text.split()


def test_a_recognisers_unsure_comma_is_put_to_the_vote_and_a_writers_is_not():
    text = "So, far this year we have sold more of them."
    assert as_prose(punctuate(heard(text, "en", 6.0))).startswith("So far this year")
    assert as_prose(voted(text)) == text
