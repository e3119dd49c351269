"""A chunk is decoded in one pass or two, with token merging only where the sound allows it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import fftconvolve

from audio.dsp.chunking import Chunk, split_into_chunks
from audio.recognisers.fallbacks import Hypothesis
from audio.recognisers.hotwords import spelling_key
from audio.samples import SAMPLE_RATE
from audio.store import speech_models
from core.asr.decoding.cascade import Cascade, Stage, is_clear
from core.asr.decoding.hypotheses import Draft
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
    right = cascade.as_drafted(chunk, draft).words
    for index in (4, 5):
        word = draft.hearing.words[index]
        draft.hearing.words[index] = replace(word, text="zebra", confidence=0.05, runners_up=())
    mended = cascade.finished(chunk, draft, lambda: "").words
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
