"""Vosk, the Kaldi-based recogniser. One model serves a recogniser in each thread."""

import json
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import chdir
from pathlib import Path

import vosk

from audio.recogniser import HeardWord
from audio.signal import RATE, Samples, as_int16, audible

_FEED_BYTES = 8000
_RENEW_SAMPLES = 20 * 60 * RATE


class Vosk:
    can_derail = False

    def __init__(self, folder: Path) -> None:
        vosk.SetLogLevel(-1)
        self._own = threading.local()
        if sys.platform == "win32" and not str(folder).isascii():
            with chdir(folder):  # Kaldi cannot open non-ASCII paths there
                self._model = vosk.Model(os.curdir)
        else:
            self._model = vosk.Model(str(folder))

    def detect_language(self, samples: Samples) -> str | None:
        return None

    def recognise(
        self, samples: Samples, language: str, terms: Sequence[str], retry: bool = False
    ) -> list[HeardWord]:
        own = self._own
        # A recogniser gets faster as it expands its graph, and larger, so it serves a while only.
        if getattr(own, "fed", _RENEW_SAMPLES) >= _RENEW_SAMPLES:
            own.recogniser, own.fed = vosk.KaldiRecognizer(self._model, RATE), 0
            own.recogniser.SetWords(True)
        # FinalResult resets all else, but the clock runs on.
        recogniser, clock = own.recogniser, own.fed / RATE
        own.fed += len(samples)
        data = as_int16(audible(samples))
        results = [
            recogniser.Result()
            for start in range(0, len(data), _FEED_BYTES)
            if recogniser.AcceptWaveform(data[start : start + _FEED_BYTES])
        ]
        return [
            HeardWord(
                word["word"],
                round(word["start"] - clock, 3),
                round(word["end"] - clock, 3),
                word["conf"],
            )
            for result in [*results, recogniser.FinalResult()]
            for word in json.loads(result).get("result", [])
            if word["word"] not in ("[unk]", "<unk>", "<UNK>")
        ]
