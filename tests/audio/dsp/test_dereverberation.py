"""Taking a room's echo out."""

import json

import numpy as np
import pytest

from audio.dsp.chunking import split_into_chunks
from audio.dsp.dereverberation import apply_wpe_filter, dereverberate
from audio.dsp.spectrogram import log_mel_spectrogram
from audio.io.recording import Recording
from audio.io.side_channel import add_side_channels
from audio.samples import SAMPLE_RATE, SAMPLES_PER_FRAME
from core.asr.results import REVERBERANT_ROOM
from tests.helpers import SAMPLE_TEXT, pausemark, word_errors
from tests.sounds import in_a_room, noise, opening, silence, talk, write

LENGTH = 28 * SAMPLE_RATE


def distance(sound, clean):
    """As Whisper sees the two."""
    one, other = (
        log_mel_spectrogram(own * (0.05 / own.std()), 80, len(own) // 160) for own in (sound, clean)
    )
    return (one - other).std(axis=0).mean()


def test_the_sound_comes_nearer_to_the_clean_one_and_can_be_made_again_from_the_filter():
    heard = in_a_room(clean := talk()[:LENGTH])
    room, dry = dereverberate(heard)
    assert distance(dry, clean) < 0.93 * distance(heard, clean)
    assert np.array_equal(apply_wpe_filter(heard, None, room), dry)


def test_a_second_channel_helps():
    left, right = (in_a_room(clean := talk()[:LENGTH], seed) for seed in (1, 2))
    mean, clean = (left + right) / 2, talk()[:LENGTH]
    one, two = (dereverberate(mean, difference)[1] for difference in (None, (left - right) / 2))
    assert distance(two, clean) < distance(one, clean)


@pytest.mark.parametrize("name", ["clear", "noisy", "brief", "silent"])
def test_sound_with_no_echo_to_take_out_is_left_alone(name):
    sounds = {
        "clear": talk()[:LENGTH],
        "noisy": talk()[:LENGTH] + noise(LENGTH, 0.03),
        "brief": in_a_room(opening())[:SAMPLE_RATE],
        "silent": silence(5),
    }
    assert dereverberate(sounds[name]) is None


@pytest.mark.parametrize("name", ["a.wav", "a.mka"])
def test_only_chunks_with_an_echo_get_their_own_part_of_the_difference(tmp_path, name):
    first = talk()[: 18 * SAMPLE_RATE]
    left, right = (np.r_[first, silence(8), in_a_room(talk(), seed)] for seed in (1, 2))
    with Recording(write(tmp_path / name, [left, right])) as recording:
        clear, *others = add_side_channels(split_into_chunks(recording.blocks()), recording)
    assert clear.side_channel is None and len(others) == 2
    for chunk in others:
        wanted = (left - right)[chunk.first_frame * SAMPLES_PER_FRAME :][: len(chunk.samples)]
        assert np.corrcoef(wanted, chunk.side_channel)[0, 1] > 0.95


@pytest.mark.usefixtures("warm_whisper")
def test_a_lecturer_who_moves_is_followed_and_told_of_a_room_that_costs_words(tmp_path):
    pause = (
        24 * SAMPLE_RATE
        + int(np.abs(talk()[24 * SAMPLE_RATE : 30 * SAMPLE_RATE]).reshape(-1, 1600).max(1).argmin())
        * 1600
    )
    moved = np.r_[in_a_room(talk(), 1)[:pause], in_a_room(talk(), 2)[pause:]]
    one_pass = ("--quick", "--language", "en")
    out, err = pausemark("transcribe", write(tmp_path / "a.wav", moved), *one_pass, "-f", "json")
    heard = " ".join(word["text"] for word in json.loads(out)["words"])
    assert word_errors(SAMPLE_TEXT, heard) < 0.15
    assert REVERBERANT_ROOM not in err  # it has cost few words
    hall = write(tmp_path / "b.wav", in_a_room(talk()[: 14 * SAMPLE_RATE], decay_s=1.5))
    assert pausemark("transcribe", hall, *one_pass)[1].count(REVERBERANT_ROOM) == 1
