"""Saving work where the sound and the draft allow it."""

import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.signal import fftconvolve

from audio.dsp.chunking import split_into_chunks
from audio.recogniser import RecognisedWord
from audio.recognisers.fallbacks import Hypothesis
from audio.recognisers.hotwords import spelling_key
from audio.recognisers.whisper.encoder import merge_similar_frames
from audio.samples import FRAMES_PER_S, SAMPLE_RATE
from audio.store import speech_models
from core.asr.decoding import compute_budget
from core.asr.decoding.cascade import Cascade, Stage
from core.asr.decoding.hypotheses import Draft
from core.asr.plan import CHECKING, DRAFTING
from tests import real_models
from tests.helpers import pausemark
from tests.sounds import noise, opening, silence, talk, write


def test_echo_and_noise_allow_no_shortcuts():
    echo = fftconvolve(opening(), noise(SAMPLE_RATE) * np.exp(-np.arange(SAMPLE_RATE) / 3000))
    noisy = opening() + noise(len(opening()), 0.5 * np.std(opening()))
    assert [compute_budget.is_clear(sound) for sound in (opening(), echo, noisy)] == [
        True,
        False,
        False,
    ]


def sentences(*confidences, pause=0.4):
    """Of ten words in 3 s each, with the flags for the voice."""
    words, voiced = [], []
    for confidence in confidences:
        start = len(voiced) / FRAMES_PER_S
        for number, text in enumerate(["word"] * 9 + ["end."]):
            words.append(
                RecognisedWord(text, start + number * 0.3, start + number * 0.3 + 0.3, confidence)
            )
        voiced += [True] * 3 * FRAMES_PER_S + [False] * round(pause * FRAMES_PER_S)
    return words, np.array(voiced)


def heard_again(*confidences, pause=0.4, troubles=()):
    words, voiced = sentences(*confidences, pause=pause)
    span = compute_budget.doubtful_span(
        words, Hypothesis(words, list(troubles)), voiced, CHECKING.selection
    )
    return span and [cut.words for cut in span]


def test_only_the_doubtful_sentences_are_heard_again():
    assert heard_again(0.995, 0.995, 0.995) is None
    assert heard_again(0.995, 0.9, 0.995) == [10, 20]
    assert heard_again(0.9, 0.995, 0.9, 0.995) == [0, 30]
    assert heard_again(0.995, 0.9, 0.995, pause=0.1) == [0, 30]
    assert heard_again(0.995, 0.995, troubles=[1.0]) == [0, 20]


def test_a_chunk_is_cut_after_any_closing_mark_but_not_after_a_title():
    def is_cut_after(text):
        words, voiced = sentences(0.9, 0.9)
        words[9].text = text
        return len(compute_budget.sentence_splits(words, voiced)) == 3

    assert [is_cut_after(text) for text in ("end!", 'end."', "Dr.", "end,")] == [1, 1, 0, 0]


def test_a_chunk_is_cut_only_in_silence_and_its_parts_keep_every_word():
    chance = random.Random(0)
    for _ in range(50):
        words, voiced = sentences(*[0.9] * chance.randint(1, 8), pause=chance.uniform(0, 1))
        cuts = compute_budget.sentence_splits(words, voiced)
        assert not any(voiced[cut.frames] for cut in cuts[1:-1])
        times = [
            word.start + start.frames / FRAMES_PER_S
            for start, stop in pairwise(cuts)
            for word in Draft(Hypothesis(words), voiced).part(start, stop).hearing.words
        ]
        assert times == pytest.approx([word.start for word in words])


def test_a_doubtful_sentence_is_mended_in_its_place_and_the_others_stay():
    base = real_models.recogniser(real_models.tiny())
    hearer, chunk = (
        Cascade([Stage(lambda: base, DRAFTING), Stage(lambda: base, CHECKING)], "en", ()),
        next(split_into_chunks([talk()])),
    )
    draft = hearer.draft(chunk)
    right, words = hearer.as_drafted(chunk, draft).words, draft.hearing.words
    third = compute_budget.sentence_splits(words, draft.voiced)[2].words
    words[:] = [replace(word, confidence=0.999, runners_up=()) for word in words]
    for at in (third + 1, third + 2):
        words[at] = replace(words[at], text="zebra", confidence=0.05)
    words[1].text = right[1].text = "evening"  # wrong, but sure, and in another sentence
    mended = hearer.finished(chunk, draft, str).words
    assert [spelling_key(word.text) for word in mended] == [
        spelling_key(word.text) for word in right
    ]
    assert [word.start for word in mended] == pytest.approx([w.start for w in right], abs=0.3)


def test_the_more_errors_a_draft_may_have_the_less_is_merged():
    unsure, poor = (Hypothesis([RecognisedWord("a", 0, 1, c)] * 50) for c in (0.98, 0.8))
    assert sum(compute_budget.kept_shares(CHECKING.merging, 12, unsure)) < sum(
        compute_budget.kept_shares(CHECKING.merging, 12, poor)
    )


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


def test_frames_near_a_doubtful_word_are_merged_last():
    drafted = Hypothesis([RecognisedWord("sure", 0, 1, 0.999), RecognisedWord("odd", 1.25, 2, 0.5)])
    frames = np.random.default_rng(0).normal(size=(100, 64)).astype(np.float32)
    _, sizes = merge_similar_frames(
        frames, np.ones(100, np.float32), 100, 15, compute_budget.frame_importance(drafted, 100)
    )
    assert (len(sizes), sizes.cumsum()[sizes == 2].max() <= 50) == (85, True)
