"""Time stamps that run both ways, phrases that are really repeated, and a quick second speaker."""

import math
from fractions import Fraction

import av
import numpy as np
import pytest

import pausemark as api
from audio.io.timestamps import align_to_timestamps
from audio.samples import SAMPLE_RATE
from core.base import folders
from core.pipeline import steps
from tests.helpers import pausemark, tokens
from tests.sounds import OPENING_TEXT, opening, silence, write

FRAME_S = 0.02


def laid_out(stamp, seconds=60, length=math.inf):
    """Each frame's number and place. Every third frame is quiet."""

    def frames():
        for number in range(round(seconds / FRAME_S)):
            sound = np.full((1, 320), number, np.float32)
            sound[0, 1:] += (number % 3) * np.arange(319)
            frame = av.AudioFrame.from_ndarray(sound, "flt", "mono")
            frame.sample_rate, frame.time_base = SAMPLE_RATE, Fraction(1, 1000)
            frame.pts = round(1000 * stamp(number * FRAME_S))
            yield frame

    places, clock = {}, 0.0
    for gap, frame in align_to_timestamps(frames(), 0.0, length):
        places[int(frame.to_ndarray()[0, 0])] = clock = clock + gap
        clock += FRAME_S
    return places


@pytest.mark.parametrize(
    "stamp",
    [
        lambda t: t,
        lambda t: t * 0.95,
        lambda t: t * 1.05,
        lambda t: t + 7 * (t > 20),
        lambda t: t - 0.5 * (t > 20) + 3 * (t > 40),
    ],
)
def test_sound_lies_where_its_stamps_say_and_only_quiet_frames_are_dropped(stamp):
    places = laid_out(stamp)
    errors = [abs(place - stamp(number * FRAME_S)) for number, place in places.items()]
    assert np.percentile(errors, 93) < 0.2 and errors[-1] < 0.2
    assert all(number in places for number in range(3000) if number % 3)


@pytest.mark.parametrize(
    "stamp",
    [
        lambda t: max(t, math.floor(t) + 0.2) if 1 < t < 59 else t,  # packets come in bursts
        lambda t: t + 0.3 * (int(t) % 2 and t < 58),  # and back again
        lambda t: t + 4 * (10 < t < 15),
        lambda t: t % 25,  # joined files
        lambda t: t + 5000 * (t > 30),  # past the file's end
    ],
)
def test_stamps_that_mean_no_silence_and_no_overlap_change_nothing(stamp):
    assert laid_out(stamp, length=60) == pytest.approx({n: n * FRAME_S for n in range(3000)})


@pytest.mark.usefixtures("warm_whisper")
def test_a_phrase_that_is_said_ten_times_is_written_ten_times(tmp_path):
    """The drill must not be taken for another language, either as a whole or as a passage."""
    pause = (
        SAMPLE_RATE
        + int(np.abs(opening()[SAMPLE_RATE : 3 * SAMPLE_RATE]).reshape(-1, 1600).max(1).argmin())
        * 1600
    )
    sound = np.concatenate([*[opening()[:pause], silence(0.2)] * 10, opening()[pause:]])
    out, err = pausemark("transcribe", write(tmp_path / "a.wav", sound))
    assert tokens(out).count("morning") == 10 and tokens(out)[-3:] == tokens(OPENING_TEXT)[-3:]
    assert "is in" not in err


def test_a_fault_in_the_vote_does_not_lose_the_recognition(tmp_path, monkeypatch):
    path = write(tmp_path / "a.wav", opening())
    with monkeypatch.context() as patch:
        patch.setattr(steps, "spell_and_punctuate", lambda *_: 1 / 0)
        with pytest.raises(api.Error):
            api.transcribe(path, quick=True)
    assert len(list(folders.unfinished().iterdir())) == 1
    assert api.transcribe(path, quick=True).words and not list(folders.unfinished().iterdir())
