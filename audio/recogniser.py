"""Every speech recogniser has the interface defined here, and returns these timed words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from audio.samples import Samples


@dataclass(slots=True)
class RecognisedWord:
    """One word of a recogniser's hypothesis, with its times and the evidence for punctuation."""

    text: str  # with the recogniser's own punctuation and capitals, if it gives any
    start: float  # seconds; from the start of the audio given, until aligned to the recording
    end: float
    confidence: float  # a probability, not yet calibrated
    end_odds: float | None = None  # the recogniser's log-odds that a sentence ends after the word
    pause: float | None = None  # seconds of measured silence after it; None if not known
    # Pitch at its start and at its end in semitones, then level at its start and its end in dB.
    prosody: tuple[float, float, float, float] | None = None
    is_spaced: bool = True  # whether a space came before it, which matters in Thai and its like
    runners_up: tuple[str, ...] = ()  # the n-best alternatives to the word, the likeliest first
    runner_chances: tuple[float, ...] = ()  # the probability of each alternative
    comma_odds: float | None = None  # the recogniser's log-odds of a comma, if the sentence goes on
    entropy: float | None = None  # in nats, of the distribution at its least sure token


class Recogniser(Protocol):
    """A speech recogniser turns up to 30 s of 16 kHz mono audio into timed words."""

    # Whether it can hallucinate, loop or skip speech, so that decoding again can help.
    can_derail: bool

    def detect_language(self, samples: Samples) -> str | None:
        """Return the code of the language spoken, or None if the model knows only one."""

    def recognise(
        self, samples: Samples, language: str, terms: Sequence[str], retry: bool = False
    ) -> list[RecognisedWord]:
        """Transcribe the samples, timing the words from their start. This is thread-safe.

        `terms` are hotwords from the glossary. `retry` asks for a fallback decoding, with no
        prompt, after an attempt that failed.
        """
