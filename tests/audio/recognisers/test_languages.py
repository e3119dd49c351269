"""Other languages, by two models and their vote, and by one model alone."""

import shutil
import subprocess

import pytest

from audio.recognisers.whisper.tokenizer import WhisperTokenizer, punctuation_log_odds
from core.importers.readers import parse
from core.transcript.prose import as_prose
from tests import real_models
from tests.helpers import pausemark

SPOKEN = {
    "fr": "Bonjour à tous et bienvenue dans ce cours. Comment allez-vous aujourd'hui ? Nous allons "
    "parler de l'histoire de la France. Est-ce que vous avez des questions ?",
    "ta": "வணக்கம். இன்று நாம் இந்தியாவின் வரலாறு பற்றி பேசுவோம்.",
    "th": "สวัสดีครับ วันนี้เราจะพูดถึงประวัติศาสตร์ของประเทศไทย เรื่องนี้เป็นเรื่องที่สำคัญมาก",
}


@pytest.fixture(params=["twice", "alone"])
def model(request, warm_whisper):
    return ["--model", real_models.base()] if request.param == "alone" else []


@pytest.fixture
def heard(model, tmp_path):
    if not shutil.which("espeak-ng"):
        pytest.skip("espeak-ng is not installed")

    def hear(language, *options):
        path = tmp_path / "talk.wav"
        voice = ["espeak-ng", "-v", language, "-s", "150", "-w", path]
        subprocess.run([*voice, SPOKEN[language]], check=True)
        document, _ = pausemark("transcribe", path, "-f", "json", *model, *options)
        return parse(document.encode()).transcript

    return hear


def test_french_keeps_its_spaced_question_mark(heard):
    transcript = heard("fr", "--language", "fr")
    asking = [word for word in transcript.words if "?" in word.source_mark]
    assert max(word.source_odds for word in asking) > 0
    assert "\xa0? Nous" in as_prose(transcript).replace("\n", " ")
    assert not any("?" in word.text for word in transcript.words)


def test_a_script_spelt_out_in_bytes_is_heard_to_the_end(heard):
    text = as_prose(heard("ta", "--language", "ta"))
    assert sum("\u0b80" <= character <= "\u0bff" for character in text) > 0.7 * len(SPOKEN["ta"])


def test_thai_comes_in_short_words_with_no_added_spaces(heard):
    transcript = heard("th", "--language", "th")
    assert max(len(word.text) for word in transcript.words) < 20
    assert len(as_prose(transcript).split()) < len(transcript.words) / 3


@pytest.fixture(scope="module")
def script():
    return WhisperTokenizer(real_models.base())


@pytest.mark.parametrize(
    ("text", "language", "words"),
    [
        (" Oui ? Comme 20 % de", "fr", ["Oui ?", "Comme", "20 %", "de"]),
        (" 20 € und mehr", "de", ["20 €", "und", "mehr"]),
        (" Sí. ¿Qué es?", "es", ["Sí.", "¿Qué", "es?"]),
    ],
)
def test_a_spaced_mark_stays_with_the_word_before(script, text, language, words):
    tokens = script.tokens(text)
    spellings = script.spellings(tokens, language)
    assert [script.text(tokens[s.first : s.last]).strip() for s in spellings] == words


@pytest.mark.parametrize("mark", [" ?", "。", "؟", "।", "？"])
def test_the_odds_of_an_end_count_other_scripts_marks(script, mark):
    tokens = script.tokens(" ja") + script.tokens(mark)
    (spelling,) = script.spellings(tokens, "fr")
    odds = [punctuation_log_odds(0.99 * (token in script.ends), 0.0) for token in [*tokens, 0]]
    steps = len(odds)
    assert script.word(tokens, spelling, [0.0] * steps, [0.99] * steps, odds).end_odds > 3
