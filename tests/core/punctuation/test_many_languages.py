"""The multilingual network, on texts written for these tests."""

import re

import pytest

from core.transcript.casing import capitalise
from core.transcript.prose import as_prose
from tests.helpers import voted

TEXTS = {
    "de": "Ich glaube, dass die Forschung eine wichtige Aufgabe ist. Warum ist das so? "
    "Wir sehen uns heute ein Beispiel aus Berlin an.",
    "es": "Hoy vamos a hablar de las derivadas. ¿Qué es una derivada? "
    "Es la pendiente de una curva en un punto.",
    "it": "Oggi parliamo della storia di Roma. Perché è così importante? "
    "Questa città ha cambiato il mondo intero.",
    "pl": "Dzisiaj porozmawiamy o historii Polski. Dlaczego to jest ważne? "
    "Myślę, że każdy powinien ją znać.",
    "ru": "Сегодня мы поговорим об истории России. Почему это так важно? "
    "Я думаю, что каждый должен её знать.",
    "tr": "Bugün türev konusunu anlatacağım. Türev nedir? İkinci derste örnekler çözeceğiz.",
    "hi": "आज हम भारत के इतिहास के बारे में बात करेंगे। यह क्यों ज़रूरी है? इससे हम बहुत कुछ सीखते हैं।",
    "ko": "오늘은 한국의 역사에 대해 이야기하겠습니다. 왜 이것이 중요할까요? "
    "우리는 역사에서 많은 것을 배웁니다.",
}


def bare(language):
    return re.sub("[,.?¿।]", "", TEXTS[language].replace("İ", "i").lower())


@pytest.mark.parametrize("language", TEXTS)
def test_bare_words_are_told_and_get_their_own_marks_and_capitals(language):
    transcript = voted(bare(language))
    assert transcript.language == language
    assert as_prose(transcript) == TEXTS[language]


@pytest.mark.parametrize(
    ("language", "question"),
    [
        ("de", "Warum ist das so?"),
        ("es", "¿Qué es una derivada?"),
        ("ru", "Почему это так важно?"),
        ("tr", "Türev nedir?"),
        ("hi", "यह क्यों ज़रूरी है?"),
        ("ko", "왜 이것이 중요할까요?"),
    ],
)
def test_a_question_gets_its_languages_marks(language, question):
    assert question in as_prose(voted(bare(language)))


@pytest.mark.parametrize(
    ("language", "text", "name"),
    [
        ("fr", "je pense que l'europe a besoin de la france", "que l'Europe"),
        ("it", "oggi parliamo della storia dell'italia", "dell'Italia"),
    ],
)
def test_a_names_capital_follows_its_elided_article(language, text, name):
    assert name in as_prose(voted(text, language))


@pytest.mark.parametrize(
    "text",
    [
        *TEXTS.values(),
        "We follow J. S. Mill. Smith disagreed with him.",
        "The proof is due to Cauchy. Riemann later made it general.",
        "Wir folgen hier J. S. Bach. Händel sah das anders, wie wir wissen.",
    ],
)
def test_text_that_is_right_stays_as_it_is(text):
    assert as_prose(voted(text)) == text


def test_capitals_follow_the_language():
    pairs = [("iki", "tr"), ("ıslak", "tr"), ("ijs", "nl"), ("iki", "en")]
    assert [capitalise(*pair) for pair in pairs] == ["İki", "Islak", "IJs", "Iki"]
