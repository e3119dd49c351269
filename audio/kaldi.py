"""Vosk, the Kaldi-based recogniser. One model serves every thread."""

import json
import os
import sys
from collections.abc import Sequence
from contextlib import chdir
from pathlib import Path

import vosk

from audio.recogniser import HeardWord
from audio.signal import RATE, Samples, as_int16, audible

_FEED_BYTES = 8000


class Vosk:
    can_derail = False

    def __init__(self, folder: Path) -> None:
        vosk.SetLogLevel(-1)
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
        # A new recogniser for each chunk: its clock never resets, and its state would make
        # the result depend on which thread took which chunk.
        recogniser = vosk.KaldiRecognizer(self._model, RATE)
        recogniser.SetWords(True)
        data = as_int16(audible(samples))
        results = [
            recogniser.Result()
            for start in range(0, len(data), _FEED_BYTES)
            if recogniser.AcceptWaveform(data[start : start + _FEED_BYTES])
        ]
        return [
            HeardWord(word["word"], word["start"], word["end"], word["conf"])
            for result in [*results, recogniser.FinalResult()]
            for word in json.loads(result).get("result", [])
            if word["word"] not in ("[unk]", "<unk>", "<UNK>")
        ]
