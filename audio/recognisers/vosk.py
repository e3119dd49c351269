"""Vosk, which is built on Kaldi, is wrapped as a recogniser here."""

import json
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import chdir
from pathlib import Path
from typing import Any

import vosk

from audio.recogniser import RecognisedWord
from audio.samples import SAMPLE_RATE, Samples, amplify_if_quiet, encode_pcm16

_BYTES_PER_FEED = 8000  # a quarter of a second
# A Kaldi decoder gets faster as it expands its graph, but also larger, so it serves a while only.
_DECODER_LIFETIME_SAMPLES = 20 * 60 * SAMPLE_RATE
_UNKNOWN_WORDS = ("[unk]", "<unk>", "<UNK>")
_QUIET_LOG_LEVEL = -1


class _ThreadState(threading.local):
    """Each thread has a Kaldi decoder, and counts the samples that it has fed to it."""

    decoder: Any = None
    samples_fed = 0


class VoskRecogniser:
    """This recogniser runs a Vosk model. All threads share the model, and each has a decoder."""

    can_derail = False  # it does not hallucinate or loop, so decoding again cannot help

    def __init__(self, folder: Path) -> None:
        vosk.SetLogLevel(_QUIET_LOG_LEVEL)
        self._thread_state = _ThreadState()
        if sys.platform == "win32" and not str(folder).isascii():
            with chdir(folder):  # Kaldi cannot open non-ASCII paths there
                self._model = vosk.Model(os.curdir)
        else:
            self._model = vosk.Model(str(folder))

    def detect_language(self, samples: Samples) -> str | None:
        """Return None, since a Vosk model knows only one language."""
        return None

    def recognise(
        self, samples: Samples, language: str, terms: Sequence[str], retry: bool = False
    ) -> list[RecognisedWord]:
        """Transcribe the samples, timing the words from their start. The rest has no effect."""
        state = self._thread_state
        if state.decoder is None or state.samples_fed >= _DECODER_LIFETIME_SAMPLES:
            state.decoder = vosk.KaldiRecognizer(self._model, SAMPLE_RATE)
            state.decoder.SetWords(True)
            state.samples_fed = 0
        # FinalResult resets all else, but the decoder's clock runs on from chunk to chunk.
        clock_offset = state.samples_fed / SAMPLE_RATE
        state.samples_fed += len(samples)
        return [
            RecognisedWord(
                text=word["word"],
                start=round(word["start"] - clock_offset, 3),
                end=round(word["end"] - clock_offset, 3),
                confidence=word["conf"],
            )
            for utterance in _decode_utterances(
                state.decoder, encode_pcm16(amplify_if_quiet(samples))
            )
            for word in json.loads(utterance).get("result", [])
            if word["word"] not in _UNKNOWN_WORDS
        ]


def _decode_utterances(decoder: Any, pcm: bytes) -> list[str]:
    """Feed 16-bit audio to a Kaldi decoder, and return the JSON result of each utterance."""
    utterances = []
    for start in range(0, len(pcm), _BYTES_PER_FEED):
        is_endpoint = decoder.AcceptWaveform(pcm[start : start + _BYTES_PER_FEED])
        if is_endpoint:
            utterances.append(decoder.Result())
    utterances.append(decoder.FinalResult())
    return utterances
