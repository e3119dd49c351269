"""Recordings as they really come, in one queue.

The replayer gives a word only where the decoded waveform is the sample's, which is a test of
decoding. Where the sound itself is spoilt, or has no speech, the real Whisper listens.
"""

import os
import re
import shutil
import subprocess
from functools import cache

import numpy as np
import pytest

from audio.errors import AudioError
from audio.io.recording import Recording
from audio.store.model_specs import PARAKEET, WHISPER_BASE
from core.importers.readers import read
from tests import real_models, sounds, toy_models
from tests.helpers import COMMAND, word_errors
from tests.sounds import OPENING_TEXT, noise, opening, silence, write


def changed(path, change):
    path.write_bytes(change(path.read_bytes()))


def recorder_died(path, speech):
    changed(
        write(path, speech),
        lambda data: re.sub(b"data....", b"data\0\0\0\0", data, count=1, flags=re.S),
    )


def rate_changes(path, speech):
    cut = 16000 * 4
    first = write(path, speech[:cut], codec="aac", rate=44100).read_bytes()
    changed(write(path, [speech[cut:]] * 2, codec="aac", rate=22050), lambda second: first + second)


def damaged(path, speech):
    write(path, np.concatenate([silence(4) + noise(64000, 0.001), speech]), codec="aac")
    changed(path, lambda data: data[:3000] + b"\xff" * 1500 + data[4500:])


COLON = ":" if os.name == "posix" else ";"  # Windows allows none in a name
SAME = {
    "phone.wav": lambda p, s: write(p, s, codec="pcm_mulaw", rate=8000),
    "studio.wav": lambda p, s: write(p, [s, s], codec="pcm_s24le", rate=96000),
    "memo.m4a": lambda p, s: write(p, s, codec="aac", rate=44100),
    "browser.webm": lambda p, s: write(p, s, codec="libopus", rate=48000),
    f"Šárka's talk #3 (50%) a{COLON}b 講義.OGG": lambda p, s: shutil.move(
        write(p.with_name("x.ogg"), s, codec="flac"), p
    ),
    "really-m4a.mp3": lambda p, s: write(p, s, codec="aac", container="mp4"),
    "right-only.wav": lambda p, s: write(p, [0 * s, s]),
    "inverted.wav": lambda p, s: write(p, [s, -s]),
    "noise-channel.wav": lambda p, s: write(p, [noise(len(s), 0.3), 0.2 * s]),
    "surround.wav": lambda p, s: write(
        p, [m := sounds.music(12)[: len(s)], m, 0.3 * s, 0 * s, m, m]
    ),
    "one-speaker-each-side.wav": lambda p, s: write(
        p, [s * (early := np.arange(len(s)) < 60000), s * ~early]
    ),
    "quiet.flac": lambda p, s: write(p, s / 100, codec="flac"),
    "clipped.wav": lambda p, s: write(p, np.clip(6 * s, -1, 1)),
    "late.flac": lambda p, s: write(p, np.concatenate([silence(200), s]), codec="flac"),
    "then-music.wav": lambda p, s: write(p, np.concatenate([s, sounds.music(15)])),
    "after-applause.wav": lambda p, s: write(p, np.concatenate([sounds.applause(12), s])),
    "sound-starts-late.mkv": lambda p, s: write(p, s, codec="flac", video=True, delay=lambda _: 5),
    "sound-has-gap.mkv": lambda p, s: write(
        p, np.concatenate([silence(1), s]), codec="flac", video=True, delay=lambda t: 7 * (t > 0.5)
    ),
    "first-track-silent.mkv": lambda p, s: write(p, 0 * s, s, codec="flac"),
    "first-track-music.mkv": lambda p, s: write(p, sounds.music(8), s, codec="flac"),
    "recorder-died.wav": recorder_died,
    "rate-changes.aac": rate_changes,
    "damaged.m4a": damaged,
    "cut-off.wav": lambda p, s: changed(
        write(p, np.concatenate([s, silence(10)])), lambda data: data[: 2 * len(s) + 101]
    ),
}
NO_SPEECH = {
    "silence.wav": lambda p, _: write(p, silence(40)),
    "noise.wav": lambda p, _: write(p, noise(16000 * 40)),
    "hum.wav": lambda p, _: write(p, sounds.hum(40)),
    "music.wav": lambda p, _: write(p, sounds.music(40)),
    "applause.wav": lambda p, _: write(p, sounds.applause(40)),
    "instant.wav": lambda p, s: write(p, s[:100]),
}
REFUSED = {
    "missing.wav": (lambda p, _: None, "no such file"),
    "empty.wav": (lambda p, _: p.touch(), "empty"),
    "slides.mp3": (
        lambda p, _: p.write_bytes(b"%PDF-1.7\n" + b"slides\n" * 500),
        "not a sound or video",
    ),
    "mute.mp4": (lambda p, _: write(p, video=True), "has no sound"),
    "no-index.m4a": (
        lambda p, s: changed(write(p, s, codec="aac"), lambda data: data[:9000]),
        "index is missing",
    ),
    "endless.mkv": (
        lambda p, s: write(p, s, codec="flac", delay=lambda t: 90_000 * (t > 1)),
        "limit of 24 hours",
    ),
}
if hasattr(os, "mkfifo"):
    REFUSED["pipe.wav"] = (lambda p, _: os.mkfifo(p), "not a file")


FOR_REAL_MODELS = {
    "phone.wav",
    "noise-channel.wav",
    "surround.wav",
    "clipped.wav",
    "rate-changes.aac",
    "then-music.wav",
    "after-applause.wav",
    *NO_SPEECH,
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    makers = {name: make for name, (make, _) in REFUSED.items()} | SAME | NO_SPEECH

    @cache
    def run_queue(is_real):
        folder = tmp_path_factory.mktemp("recordings")
        models = toy_models.lay_out(folder / "models")
        if is_real:
            toy_models.install(WHISPER_BASE, real_models.tiny(), models)
            toy_models.install(PARAKEET, real_models.parakeet(), models)
        names = [name for name in makers if (name in FOR_REAL_MODELS) == is_real]
        for name in names:
            makers[name](folder / name, opening())
        command = [*COMMAND, "transcribe", *names, "-d", "out", "-f", "txt,json"]
        environment = os.environ | {"PAUSEMARK_MODELS": str(models)}
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == (1 if REFUSED.keys() & names else 0)
        return folder, done.stderr.splitlines()

    def result(name):
        folder, lines = run_queue(name in FOR_REAL_MODELS)
        messages = [line for line in lines if line.startswith(f"pausemark: {name}: ")]
        return (folder / "out" / name).with_suffix(".txt"), messages

    return result


@pytest.mark.parametrize("name", SAME)
def test_the_words_are_those_of_the_clean_recording(results, name):
    output, messages = results(name)
    assert word_errors(OPENING_TEXT, output.read_text("utf-8")) <= 0.11
    expected = {"cut-off.wav": "cut off", "damaged.m4a": "damaged"}.get(
        name, "track 2" if "track" in name else ""
    )
    assert [expected in message for message in messages] == ([True] if expected else [])


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("late.flac", 200),
        ("sound-starts-late.mkv", 5),
        ("sound-has-gap.mkv", 8),
        ("after-applause.wav", 12),
    ],
)
def test_words_keep_in_step_with_the_files_clock(results, name, start):
    clean, moved = (
        read(results(n)[0].with_suffix(".json")).transcript.words for n in ("studio.wav", name)
    )
    assert moved[-1].start - clean[-1].start == pytest.approx(start, abs=0.25)
    assert moved[0].start - clean[0].start == pytest.approx(start, abs=0.6)


@pytest.mark.parametrize("name", NO_SPEECH)
def test_no_speech_gives_no_words(results, name):
    output, messages = results(name)
    assert output.read_text() == ""
    assert messages == [f"pausemark: {name}: no speech was found"]


@pytest.mark.parametrize("name", REFUSED)
def test_unusable_files_get_one_line(results, name):
    output, (message,) = results(name)
    assert REFUSED[name][1] in message
    assert not output.exists()


def test_another_track_can_be_picked(tmp_path):
    path = write(tmp_path / "two.mkv", silence(1), opening(), codec="flac")
    assert not sounds.decoded(path, track=1).any()
    with pytest.raises(AudioError, match="no sound track 3; the file has 2"):
        Recording(path, 3)


@pytest.mark.skipif(os.name == "nt", reason="Windows deletes no file that is open")
def test_a_file_that_vanishes_is_reported(tmp_path):
    with Recording(write(tmp_path / "gone.wav", silence(25))) as recording:
        recording.path.unlink()
        with pytest.raises(AudioError, match="vanished"):
            list(recording.blocks())
