"""A chunk is decoded in one pass or two, with token merging only where the sound allows it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import fftconvolve

from audio.dsp.chunking import Chunk, split_into_chunks
from audio.recogniser import RecognisedWord
from audio.recognisers.fallbacks import Hypothesis
from audio.recognisers.hotwords import spelling_key
from audio.samples import SAMPLE_RATE
from audio.store import speech_models
from core.asr.decoding.cascade import Cascade, Stage, is_clear
from core.asr.decoding.hypotheses import Draft, normalise_words
from tests import real_models
from tests.helpers import pausemark
from tests.sounds import noise, opening, silence, talk, write


def test_reverberation_and_noise_allow_no_token_merging():
    def allows_merging(samples):
        voiced = np.ones(0, bool)
        return is_clear(Chunk(0, samples, voiced), Draft(Hypothesis(), voiced))

    impulse_response = noise(SAMPLE_RATE) * np.exp(-np.arange(SAMPLE_RATE) / 3000)
    assert allows_merging(opening())
    assert not allows_merging(fftconvolve(opening(), impulse_response))
    assert not allows_merging(opening() + noise(len(opening()), 0.5 * np.std(opening())))


def test_the_second_pass_mends_doubtful_words_in_their_place():
    tiny = real_models.recogniser(real_models.tiny())
    cascade = Cascade([Stage(lambda: tiny), Stage(lambda: tiny, (0.9, 0.7))], "en", ())
    chunk = next(split_into_chunks([opening()]))
    draft = cascade.draft(chunk)
    right = cascade.calibrate_draft(chunk, draft).words
    for index in (4, 5):
        word = draft.hearing.words[index]
        draft.hearing.words[index] = replace(word, text="zebra", confidence=0.05, runners_up=())
    mended = cascade.finish(chunk, draft, lambda: "").words
    assert [spelling_key(word.text) for word in mended] == [
        spelling_key(word.text) for word in right
    ]
    assert [word.start for word in mended] == pytest.approx([w.start for w in right], abs=0.3)


@pytest.mark.usefixtures("warm_whisper")
def test_the_result_does_not_depend_on_the_cores(tmp_path, monkeypatch):
    two_chunks = write(
        tmp_path / "a.wav", np.r_[opening(), silence(6), talk()[-10 * SAMPLE_RATE :]]
    )
    results = []
    for cores in (1, 4):
        monkeypatch.setattr(speech_models, "usable_cores", lambda cores=cores: cores)
        results.append(pausemark("transcribe", two_chunks, "-f", "json"))
    assert results[0] == results[1]


class SkippingParakeet:
    """It gives one word at each end of a whole chunk, and the given words for any part of it."""

    can_derail = False

    def __init__(self, chunk, words_in_gap):
        self._chunk = chunk
        self._words_in_gap = words_in_gap

    def recognise(self, samples, language, terms, retry=False):
        if len(samples) < len(self._chunk.samples):
            return self._words_in_gap
        end = len(samples) / SAMPLE_RATE
        return [parakeet_word("First", 0.4), parakeet_word("last.", end - 1)]


def parakeet_word(text, start, confidence=0.9999, entropy=0.001):
    return RecognisedWord(text, start, start + 0.4, confidence, entropy=entropy)


@pytest.mark.parametrize(
    ("confidence", "text"), [(0.95, "First and then last."), (0.5, "First last.")]
)
def test_speech_that_parakeet_skips_is_decoded_alone_and_kept_if_it_is_sure(confidence, text):
    chunk = next(split_into_chunks([opening()]))
    in_gap = [parakeet_word("and", 1, confidence), parakeet_word("then", 2, confidence)]
    draft = Cascade([Stage(lambda: SkippingParakeet(chunk, in_gap))], "en", ()).draft(chunk)
    assert draft.text == text
    starts = [word.start for word in draft.hearing.words]
    assert starts[1:-1] == pytest.approx([2.0, 3.0][: len(starts) - 2])


@pytest.mark.parametrize(("take", "text"), [("cough", "First last."), ("last", "First last last.")])
def test_a_false_start_is_written_even_if_it_is_short_and_unsure(take, text):
    chunk = next(split_into_chunks([opening()]))
    in_gap = [parakeet_word(take, 1, confidence=0.5)]
    draft = Cascade([Stage(lambda: SkippingParakeet(chunk, in_gap))], "en", ()).draft(chunk)
    assert draft.text == text


@pytest.mark.parametrize("language", ["en", "de"])
def test_parakeets_confidence_heeds_its_entropy_and_only_doubts_keep_alternatives(language):
    chunk = next(split_into_chunks([opening()]))
    cascade = Cascade([Stage(lambda: SkippingParakeet(chunk, []))], language, ())

    def calibrate(confidence, entropy):
        words = [parakeet_word("train", start) for start in range(5)]
        words[2] = parakeet_word("train", 2, confidence, entropy)
        words[2] = replace(words[2], runners_up=("rain",), runner_chances=(1 - confidence,))
        return cascade.calibrate_draft(chunk, Draft(Hypothesis(words), chunk.voiced)).words[2]

    sure = calibrate(0.9999, 0.001)
    scattered = calibrate(0.9999, 1.0)
    unsure = calibrate(0.6, 1.0)
    assert sure.confidence > scattered.confidence > 0.9 > unsure.confidence
    assert (sure.runners_up, unsure.runners_up) == ((), ("rain",))


def test_only_parakeets_english_odds_of_an_end_are_tempered_and_most_at_a_chunks_end():
    def normalise_odds(entropy, language):
        word = replace(parakeet_word("done.", 0, entropy=entropy), end_odds=6.0)
        return [word.end_odds for word in normalise_words(Hypothesis([word, word]), language)]

    within, at_end = normalise_odds(0.1, "en")
    assert 6 > within > at_end > 0
    assert normalise_odds(None, "en") == normalise_odds(0.1, "de") == [6, 6]
