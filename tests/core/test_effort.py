"""Saving work where the sound and the draft allow it."""

import os
import sys

import numpy as np
import pytest
from scipy.signal import fftconvolve

from audio.engine.encoder import merged
from audio.listening import Hearing
from audio.recogniser import HeardWord
from audio.signal import RATE
from core.hearing import effort
from tests.helpers import SAMPLE, pausemark
from tests.sounds import noise, opening


def test_echo_and_noise_allow_no_shortcuts():
    echo = fftconvolve(opening(), noise(RATE) * np.exp(-np.arange(RATE) / 3000))
    noisy = opening() + noise(len(opening()), 0.5 * np.std(opening()))
    assert [effort.is_clear(sound) for sound in (opening(), echo, noisy)] == [True, False, False]


def test_the_draft_is_heard_again_and_merged_less_the_more_errors_it_may_have():
    sure, unsure, poor = (Hearing([HeardWord("a", 0, 1, c)] * 50) for c in (0.995, 0.98, 0.8))
    assert [effort.needs_second_hearing(one) for one in (sure, unsure, poor)] == [False, True, True]
    assert sum(effort.second_shares(12, unsure)) < sum(effort.second_shares(12, poor))
    assert effort.needs_second_hearing(Hearing(sure.words, troubles=[0.0]))


@pytest.mark.skipif(sys.platform != "linux", reason="it limits a process's cores")
def test_the_result_does_not_depend_on_the_cores():
    def one_core():
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])

    job = "transcribe", SAMPLE, "-f", "json"
    assert pausemark(*job) == pausemark(*job, preexec_fn=one_core)


def test_frames_near_a_doubtful_word_are_merged_last():
    drafted = Hearing([HeardWord("sure", 0, 1, 0.999), HeardWord("odd", 1.25, 2, 0.5)])
    frames = np.random.default_rng(0).normal(size=(100, 64)).astype(np.float32)
    _, sizes = merged(frames, np.ones(100, np.float32), 100, 15, effort.care(drafted, 100))
    assert (len(sizes), sizes.cumsum()[sizes == 2].max() <= 50) == (85, True)
