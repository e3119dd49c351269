import random
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audio.dsp.chunking import split_into_chunks
from audio.recogniser import RecognisedWord
from audio.recognisers.fallbacks import Hypothesis
from audio.samples import SAMPLE_RATE
from audio.store.speech_models import find_model_in, second_pass_model
from core.asr.decoding.cascade import Cascade, Stage
from core.asr.decoding.combination import combine
from core.asr.decoding.confusion_network import build_confusion_network
from core.asr.decoding.hypotheses import align_hypotheses, normalise_words, to_transcript_words
from core.asr.decoding.n_best import filter_alternatives
from core.asr.partial_results import Revision, apply_revision
from core.asr.results import sounds_foreign
from core.importers.readers import parse
from core.punctuation import learnt_bias
from core.transcript.editing.rewriting import rewrite
from core.transcript.model import Word
from core.transcript.prose import as_prose
from tests import real_models
from tests.helpers import SAMPLE_TEXT, pausemark, spoken, word_errors
from tests.sounds import OPENING_TEXT, noise, opening, talk, write

# Each is something said, in the ways that the models write it.
PHRASES = st.sampled_from(
    [
        ("4.6%", "4.6 percent", "four point six percent"),
        ("8%", "eight percent", "8 per cent"),
        ("$5 million", "5 million dollars", "five million dollars"),
        ("$3 to $4 billion", "3 to 4 billion dollars"),
        ("3% to 4%", "3 to 4%"),
        ("20°", "20 degrees"),
        ("rescaling", "re-scaling", "re scaling"),
        ("dataset", "data set"),
        ("we fit it",),
        ("and then we saw growth of",),
    ]
)


def hearing(text):
    """A star marks a word that the model was unsure of."""
    return [
        RecognisedWord(word.rstrip("*"), n / 3, (n + 1) / 3, 0.05 if word.endswith("*") else 0.97)
        for n, word in enumerate(text.split())
    ]


def combine_texts(first, second):
    return combine(build_confusion_network(hearing(first), hearing(second)), "en")


def test_the_surer_reading_wins_and_the_other_is_on_offer():
    words = combine_texts(
        "we can wreck* a* nice* beach* with this model", "we can recognise speech with this muddle*"
    )
    assert [word.text for word in words] == "we can recognise speech with this model".split()
    assert words[2].runners_up == words[3].runners_up == ("wreck a nice beach",)
    assert words[2].confidence < words[0].confidence


def test_each_hearing_fills_what_the_other_skipped():
    whole = "first we look at the data and then we fit a model to it"
    words = combine_texts(whole.replace("at the data ", ""), whole.replace("a model ", ""))
    assert " ".join(word.text for word in words) == whole


def test_better_words_spare_those_that_the_user_typed_or_is_on():
    draft = replace(spoken("Won and two and tree and for and five."), heard_until=4.0)
    draft = rewrite(draft, range(9), "Won and 2 and tree and for and five.")
    better = Revision(spoken("One and two and three and four and five."), 0.0, 4.0, False)
    assert (
        as_prose(apply_revision(draft, better, held=[6])) == "One and 2 and three and for and five."
    )


@pytest.mark.usefixtures("warm_whisper")
def test_noise_brings_doubts_with_alternatives(tmp_path):
    speech = talk()[: 22 * SAMPLE_RATE]
    path = write(tmp_path / "a.wav", speech + noise(len(speech), 0.6 * np.std(speech)))
    words = parse(pausemark("transcribe", path, "-f", "json")[0].encode()).transcript.words
    offers = [word for word in words if word.alternatives]
    assert offers
    assert all(len(word.alternatives) <= 3 for word in offers)
    assert np.mean([w.confidence for w in offers]) < np.mean([w.confidence for w in words]) < 1
    said = SAMPLE_TEXT[: SAMPLE_TEXT.index(" The rest of")]
    assert word_errors(said, " ".join(word.text for word in words)) < 0.5


@pytest.mark.parametrize("language", ["en", "de"])
@given(st.lists(PHRASES, max_size=6, unique=True), st.integers(0, 99))
def test_the_vote_never_doubles_drops_or_cuts_what_both_heard(language, phrases, seed):
    chance, sides = random.Random(seed), ([], [])
    for forms in phrases:
        for side in sides:
            side += chance.choice(forms).split()

    def heard(texts):
        words = [
            RecognisedWord(
                text,
                n / 3,
                (n + 1) / 3,
                chance.random(),
                runners_up=(text[: len(text) // 2 + 1], "9"),
                runner_chances=(chance.random(), chance.random()),
            )
            for n, text in enumerate(texts)
        ]
        return Hypothesis(words)

    words = combine(align_hypotheses(*map(heard, sides), language), language)
    allowed = " ".join(f"({'|'.join(map(re.escape, forms))})" for forms in phrases)
    assert re.fullmatch(allowed, " ".join(word.text for word in words))


def test_offers_keep_their_unit_and_are_no_fragments():
    number = RecognisedWord("8%,", 0, 1, 0.5, runners_up=("18", "eight"), runner_chances=(0.3, 0.1))
    word = RecognisedWord(
        "rescaling", 1, 2, 0.5, runners_up=("resc", "rest", "R"), runner_chances=(0.3, 0.1, 0.1)
    )
    sifted = filter_alternatives([number, word], "en")
    assert [word.runners_up for word in sifted] == [("18%", "eight"), ("rest",)]


def test_words_that_lose_to_none_are_offered_with_the_word_before():
    words = combine_texts("we fit a model", "we fit a* a* model")
    assert [word.text for word in words] == "we fit a model".split()
    assert {"fit a", "a a"} & {offer for word in words for offer in word.runners_up}


def test_the_larger_models_marks_stand_and_unspaced_offers_have_no_spaces():
    def heard(*texts):
        return Hypothesis(
            [RecognisedWord(t, n, n + 1, 0.6, is_spaced=False) for n, t in enumerate(texts)]
        )

    words = combine(
        align_hypotheses(
            heard("今日", "葉", "鳥", "です、"), heard("今日", "は", "晴れ", "です。"), "ja"
        ),
        "ja",
    )
    assert [word.text for word in words] == ["今日", "は", "晴れ", "です。"]
    assert words[1].runners_up == words[2].runners_up == ("葉鳥",)


@pytest.mark.usefixtures("real_whisper")
def test_with_small_damaged_it_hears_once_and_says_so(tmp_path):
    weights = second_pass_model().folder / "model.bin"
    size = weights.stat().st_size
    weights.unlink()
    with weights.open("wb") as file:
        file.truncate(size)
    out, err = pausemark("transcribe", write(tmp_path / "a.wav", opening()), "--unhurried")
    assert word_errors(OPENING_TEXT, out) <= 0.11
    assert "larger speech model is missing or damaged" in err


@pytest.mark.parametrize(("odds", "least", "most"), [(0.2, 0.1, 0.6), (1, 0.7, 1.4), (5, 1.7, 10)])
def test_a_leaning_is_learnt_from_decisions(odds, least, most):
    chance = random.Random(1)
    calls = [chance.uniform(0.2, 0.8) for _ in range(60)]
    decisions = [(p, chance.random() < odds * p / (odds * p + 1 - p)) for p in calls]
    assert least < learnt_bias.fit_bias(decisions) < most
    assert learnt_bias.fit_bias(decisions[:5]) == 1


def test_decisions_that_fit_a_low_threshold_are_no_leaning():
    talk = spoken(SAMPLE_TEXT)
    words = (
        w._replace(probability=0.33, decided=True, mark="." * (n % 2))
        for n, w in enumerate(talk.words)
    )
    assert (
        learnt_bias.fit_bias(
            learnt_bias.find_close_decisions(replace(talk, words=tuple(words), threshold=0.33))
        )
        == 1
    )


def test_a_time_of_day_has_a_colon():
    words = normalise_words(Hypothesis(hearing("at 9.30 a.m. or 4.00pm, for 9.30 dollars")), "en")
    assert " ".join(word.text for word in words) == "at 9:30 a.m. or 4:00pm, for 9.30 dollars"


def test_percent_after_a_numeral_becomes_its_sign():
    texts = "up 2.5 percent. One percent, in 2016, percent".split()
    heard = [RecognisedWord(text, n, n + 1, 0.9) for n, text in enumerate(texts)]
    words = to_transcript_words(Hypothesis(heard), "en")
    assert [word.text for word in words] == [
        "up",
        "2.5%",
        "One",
        "percent",
        "in",
        "2016",
        "percent",
    ]
    assert (words[1].start, words[1].end, words[1].source_mark) == (1, 3, ".")


@pytest.mark.parametrize(("confidence", "is_foreign"), [(0.42, True), (0.64, False)])
def test_english_in_bad_sound_is_not_called_another_language(confidence, is_foreign):
    model = find_model_in(real_models.tiny_en())
    assert sounds_foreign(model, [Word("word", confidence=confidence)] * 20) == is_foreign


@pytest.mark.parametrize(("language", "is_led"), [("en", True), ("hi", False)])
def test_the_text_before_leads_the_second_hearing_only_in_a_large_language(language, is_led):
    base = real_models.recogniser(real_models.base())
    cascade = Cascade([Stage(lambda: base)] * 2, language, ())
    chunk = next(split_into_chunks([opening()[: 4 * SAMPLE_RATE]]))
    draft = cascade.draft(chunk)
    alone = cascade.decode_second_pass(chunk, draft, "")
    led = cascade.decode_second_pass(chunk, draft, "TAUM SWARTHI THA.")
    assert alone.words
    assert (alone != led) == is_led


def test_whispers_plus_signs_stand_since_parakeet_cannot_write_them():
    words = combine_texts("we use C++* here", "we use C here")
    assert [word.text for word in words] == "we use C++ here".split()
