from itertools import pairwise

import numpy as np
import pytest

from audio.dsp.chunking import split_into_chunks
from audio.dsp.pauses import assign_pauses
from audio.errors import AudioError
from audio.recogniser import RecognisedWord
from audio.recognisers.fallbacks import transcribe_chunk
from audio.samples import FRAMES_PER_S, SAMPLE_RATE
from audio.store import legacy_packages, speech_models
from tests import real_models
from tests.helpers import SAMPLE_TEXT, link, word_errors
from tests.sounds import OPENING_TEXT, opening, silence, talk


@pytest.fixture(scope="module")
def whisper():
    return real_models.recogniser(real_models.tiny())


def chunks_of(samples):
    return list(
        split_into_chunks(
            samples[start : start + 10 * SAMPLE_RATE]
            for start in range(0, len(samples), 10 * SAMPLE_RATE)
        )
    )


def text_of(words):
    return " ".join(word.text for word in words)


class Derailing:
    """The real Whisper, with its result spoiled on the first try or on every one."""

    can_derail = True

    def __init__(self, real, spoil, always=False):
        self.real, self.spoil, self.always = real, spoil, always

    def recognise(self, samples, language, terms, retry=False):
        words = self.real.recognise(samples, language, terms, retry)
        return self.spoil(words) if self.always or not retry else words


def looping(words):
    end = words[-1].end
    return words + [RecognisedWord(text, end, end + 0.02, 0.9) for text in ["on", "and"] * 20]


def test_chunks_are_cut_in_pauses_and_words_get_their_pauses(whisper):
    chunks = chunks_of(talk())
    assert len(chunks) == 2
    assert not chunks[0].voiced[-5:].any()
    assert not chunks[1].voiced[:5].any()
    assert max(chunk.end - chunk.start for chunk in chunks) <= 30
    words = [word for chunk in chunks for word in transcribe_chunk(whisper, chunk, "en", ()).words]
    assert word_errors(SAMPLE_TEXT, text_of(words)) < 0.03
    assert all(a.end <= b.start + 1e-9 for a, b in pairwise(words))
    assert all(
        word.pause > 0.3 for word in words[:-1] if word.text[-1] in ".?" and word.pause is not None
    )


def echoing(words):
    return words + [RecognisedWord(word.text, words[-1].end, words[-1].end, 0.9) for word in words]


@pytest.mark.parametrize("spoil", [looping, echoing, lambda words: words[:3], lambda _: []])
def test_a_loop_or_a_short_result_is_decoded_again(whisper, spoil):
    hearing = transcribe_chunk(Derailing(whisper, spoil), chunks_of(opening())[0], "en", ())
    assert word_errors(OPENING_TEXT, text_of(hearing.words)) <= 0.11
    assert not hearing.troubles


def test_a_loop_that_persists_is_cut_back_and_marked(whisper):
    hearing = transcribe_chunk(
        Derailing(whisper, looping, always=True), chunks_of(opening())[0], "en", ()
    )
    assert "on and on" not in text_of(hearing.words)
    assert hearing.troubles


def test_real_repetition_stays(whisper):
    words = transcribe_chunk(whisper, chunks_of(opening())[0], "en", ()).words
    phrase = opening()[: int(words[1].end * SAMPLE_RATE)]
    (chunk,) = chunks_of(np.concatenate([phrase, silence(0.4)] * 5))
    hearing = transcribe_chunk(whisper, chunk, "en", ())
    assert text_of(hearing.words).lower().count("good morning") >= 4  # Whisper itself loses count
    assert not hearing.troubles


def test_a_pause_goes_between_the_midpoints_and_trims_the_words():
    voiced = np.ones(3 * FRAMES_PER_S, bool)
    voiced[50:100] = False
    # The second word's time smears back over the pause, and its end is the nearest to it.
    words = [
        RecognisedWord("a", 0, 0.8, 1),
        RecognisedWord("b", 0.8, 2.3, 1),
        RecognisedWord("c", 2.3, 3, 1),
    ]
    assign_pauses(words, voiced)
    assert [(w.start, w.end, w.pause) for w in words] == [(0, 1, 1), (2, 2.3, 0), (2.3, 3, None)]


def test_a_whisper_folder_without_a_tokenizer_works(tmp_path):
    for name in ("model.bin", "config.json", "vocabulary.txt"):
        link(tmp_path / name, real_models.tiny_en() / name)
    model = speech_models.find_model_in(tmp_path)
    assert (model.kind, model.language) == ("Whisper", "en")
    words = speech_models.load_recogniser(model)[0].recognise(opening(), "en", ())
    assert word_errors(OPENING_TEXT, text_of(words)) <= 0.11


def test_tampered_weights_of_an_old_package_are_refused(monkeypatch):
    monkeypatch.syspath_prepend(real_models.old_package())
    assert legacy_packages.verify_packaged_parts(legacy_packages.PACKAGED_TINY_EN)
    with pytest.raises(AudioError, match="damaged"):
        legacy_packages.verify_packaged_parts(
            legacy_packages.PACKAGED_TINY_EN._replace(sha256={"model.bin": "0" * 64})
        )
