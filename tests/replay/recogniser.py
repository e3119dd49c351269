"""The replaying recogniser, which the worker loads in place of a toy model.

It finds the project's recordings in a chunk by cross-correlation, and returns each stored word
whose waveform is there. So a test may cut, repeat, delay or encode them as it likes. Other sound
has no words. It cannot rescore, so the later passes of a plan keep the draft.
"""

import json
import time
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from audio.recogniser import RecognisedWord
from audio.samples import SAMPLE_RATE
from audio.store import speech_models

ROOT = Path(__file__).parents[2]
HYPOTHESES = ROOT / "tests/data/hypotheses.json"
TOY_TOKEN = "<|replayed|>"  # opens a toy's vocabulary or graph, so it survives any installing
HOLD_FILE = "hold-recognition"  # in the home folder; see the fixture `hold`
_HELD_FROM_S = 35  # of the sample, which is in its second chunk
_LONGEST_HOLD_S = 10  # the first chunk may have been batched with a held one
_MATCH_RATE = 4000
_PROBE = _MATCH_RATE  # samples that are looked for at once
_MARGIN_S = 0.1  # around a word, whose times are rough
_MIN_CORRELATION = 0.7


class StoredRecording(NamedTuple):
    waveform: np.ndarray
    words: list[RecognisedWord]
    language_probabilities: dict[str, float]


def _downsample(samples, rate):
    factor = rate // _MATCH_RATE
    means = samples[: len(samples) // factor * factor].reshape(-1, factor).mean(axis=1)
    return np.convolve(means, [0.25, 0.5, 0.25], "same")


def _word_from(fields):
    lists = {name: tuple(value) for name, value in fields.items() if isinstance(value, list)}
    return RecognisedWord(**fields | lists)


def _load_recordings(kind):
    return [
        StoredRecording(
            waveform=_downsample(*soundfile.read(ROOT / name, dtype="float32")),
            words=[_word_from(fields) for fields in stored["words"]],
            language_probabilities=stored["languages"],
        )
        for name, stored in json.loads(HYPOTHESES.read_bytes())[kind].items()
    ]


def _matches(chunk, waveform, lag, start, stop):
    """Tell whether `chunk[start:stop]` is the waveform, delayed by `lag` samples."""
    start = max(start, lag, 0)
    stop = max(min(stop, len(waveform) + lag, len(chunk)), start)
    found = chunk[start:stop]
    wanted = waveform[start - lag : stop - lag]
    return abs(found @ wanted) > _MIN_CORRELATION * np.sqrt((found @ found) * (wanted @ wanted))


def _best_lag(chunk, waveform, start):
    probe = chunk[start : start + _PROBE]
    size = 1 << (len(waveform) + 2 * _PROBE).bit_length()
    padded = np.pad(waveform, _PROBE)
    products = np.fft.irfft(np.fft.rfft(padded, size) * np.fft.rfft(probe, size).conj())
    totals = np.cumsum(padded**2)
    energies = totals[_PROBE:] - totals[:-_PROBE]
    scores = np.abs(products[: len(energies)]) / np.sqrt(energies + 0.01 * energies.mean())
    return start + _PROBE - int(scores.argmax())


def _find_copies(chunk, recordings):
    """Return the recording and the lag of each copy of one, or of a part of one."""
    copies = []
    loudest = np.abs(chunk).max(initial=0)
    for start in range(0, len(chunk), _PROBE):
        stop = start + _PROBE
        is_quiet = np.abs(chunk[start:stop]).max() < 0.1 * loudest
        if is_quiet or any(
            _matches(chunk, copy.waveform, lag, start, stop) for copy, lag in copies
        ):
            continue
        for recording in recordings:
            lag = _best_lag(chunk, recording.waveform, start)
            if _matches(chunk, recording.waveform, lag, start, stop):
                copies.append((recording, lag))
                break
    return copies


def _find_words(samples, recordings):
    """Return, in the chunk's order, each word's recording, its delay in seconds, and the word."""
    chunk = _downsample(samples, SAMPLE_RATE)
    found = []
    for recording, lag in _find_copies(chunk, recordings):
        for word in recording.words:
            start = lag + round((word.start - _MARGIN_S) * _MATCH_RATE)
            stop = lag + round((word.end + _MARGIN_S) * _MATCH_RATE)
            is_inside = 0 <= (start + stop) / 2 < len(chunk)
            if is_inside and _matches(chunk, recording.waveform, lag, start, stop):
                found.append((recording, lag / _MATCH_RATE, word))
    return sorted(found, key=lambda match: match[1] + match[2].start)


def _wait_while_held():
    deadline = time.monotonic() + _LONGEST_HOLD_S
    while (Path.home() / HOLD_FILE).exists() and time.monotonic() < deadline:
        time.sleep(0.02)


class Replayer:
    def __init__(self, kind):
        self.can_derail = kind == "Whisper"
        self._recordings = _load_recordings(kind)

    def language_chances(self, samples):
        found = _find_words(samples, self._recordings)
        return dict(found[len(found) // 2][0].language_probabilities) if found else {}

    def detect_language(self, samples):
        probabilities = self.language_chances(samples)
        return max(probabilities, key=probabilities.get, default=None)

    def recognise(self, samples, language, terms, retry=False):
        found = _find_words(samples, self._recordings)
        if any(word.start > _HELD_FROM_S for _, _, word in found):
            _wait_while_held()
        duration = len(samples) / SAMPLE_RATE
        return [
            replace(word, start=max(word.start + delay, 0.0), end=min(word.end + delay, duration))
            for _, delay, word in found
        ]


class ParakeetReplayer(Replayer):
    """This replays Whisper's words as Parakeet's. Its encoder output is the sound itself."""

    def __init__(self):
        super().__init__("Whisper")
        self.can_derail = False
        self._recordings = [
            recording
            for recording in self._recordings
            if recording.language_probabilities.get("en", 0) > 0.5  # it has no words for Korean
        ]

    def encode(self, samples):
        return samples

    def decode(self, frames, language, terms=()):
        return self.recognise(frames, language, terms)


def _is_toy(folder):
    if (folder / "joint.onnx").exists():
        return TOY_TOKEN.encode() in (folder / "tokenizer.json").read_bytes()[:100]
    for path in (*folder.glob("vocabulary.json"), *folder.glob("graph/Gr.fst")):
        with path.open("rb") as file:
            return TOY_TOKEN.encode() in file.read(20)
    return False


def _load(replayer, load_real, folder, cores):
    return (replayer, cores) if _is_toy(folder) else load_real(folder, cores)


@cache
def install():
    """Make this process load the replayer for a toy model. Real models load as ever."""
    replayers = {name: Replayer(name) for name in json.loads(HYPOTHESES.read_bytes())}
    replayers[speech_models.PARAKEET_KIND] = ParakeetReplayer()
    for name, replayer in replayers.items():
        kind = speech_models.KINDS[name]
        speech_models.KINDS[name] = replace(kind, load=partial(_load, replayer, kind.load))
