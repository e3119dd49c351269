import av
import numpy as np
import pytest
import soundfile

from audio.dsp.chunking import split_into_chunks
from audio.io.recording import Recording
from audio.io.seekable_copy import ensure_seekable
from audio.recognisers.fallbacks import transcribe_chunk
from audio.samples import SAMPLE_RATE
from tests import real_models
from tests.helpers import SAMPLE_TEXT, pausemark, word_errors
from tests.sounds import OPENING_TEXT, decoded, opening, talk, write


@pytest.fixture(scope="module")
def heard():
    whisper = real_models.recogniser(real_models.tiny())

    def text_of(path):
        with Recording(path) as recording:
            chunks = list(split_into_chunks(recording.blocks()))
        return " ".join(
            w.text for chunk in chunks for w in transcribe_chunk(whisper, chunk, "en", ()).words
        )

    return text_of


@pytest.mark.parametrize("hertz", [0, 12])
def test_what_lies_below_the_speech_band_does_not_count(heard, tmp_path, hertz):
    below = 0.4 * np.cos(np.arange(len(opening())) * 2 * np.pi * hertz / SAMPLE_RATE)
    assert (
        word_errors(OPENING_TEXT, heard(write(tmp_path / "a.wav", 0.2 * opening() + below))) <= 0.11
    )


def test_a_quiet_voice_between_loud_ones_is_heard(heard, tmp_path):
    sound = talk().copy()
    sound[int(8.6 * SAMPLE_RATE) : 20 * SAMPLE_RATE] *= 10 ** (-30 / 20)
    assert word_errors(SAMPLE_TEXT, heard(write(tmp_path / "a.wav", sound))) < 0.04


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.aiff", "a.w64"])
def test_plain_sound_files_are_read_by_soundfile(tmp_path, monkeypatch, name):
    soundfile.write(tmp_path / name, opening(), SAMPLE_RATE)
    monkeypatch.setattr(av, "open", None)
    sound = decoded(tmp_path / name)
    assert len(sound) == len(opening())
    assert np.corrcoef(sound, opening())[0, 1] > 0.9


def test_a_vbr_mp3_without_a_header_gets_its_true_length(tmp_path):
    path = tmp_path / "a.mp3"
    with path.open("wb") as file:
        for sound, bit_rate in (
            (opening(), 128_000),
            (np.zeros(40 * SAMPLE_RATE, np.float32), 8000),
        ):
            with av.open(file, "w", "mp3", {"write_xing": "0", "id3v2_version": "0"}) as output:
                stream = output.add_stream(
                    "libmp3lame", SAMPLE_RATE, layout="mono", bit_rate=bit_rate
                )
                frame = av.AudioFrame.from_ndarray(sound[None], "fltp", "mono")
                frame.sample_rate = SAMPLE_RATE
                output.mux([*stream.encode(frame), *stream.encode(None)])
    with (
        av.open(str(path)) as guessed,
        av.open(str(ensure_seekable(path, tmp_path / "cache"))) as copy,
    ):
        assert abs(guessed.duration / 1e6 - 48.6) > 2
        assert copy.duration / 1e6 == pytest.approx(48.6, abs=0.3)
    assert '"duration":48.' in pausemark("transcribe", path, "--quick", "-f", "json")[0]
