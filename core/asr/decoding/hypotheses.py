"""A chunk's hypotheses are normalised, aligned, and turned into a transcript's words here."""

from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from audio.dsp.dereverberation import WpeFilter
from audio.recogniser import RecognisedWord
from audio.recognisers.fallbacks import Hypothesis
from core.asr.decoding.confidence import is_from_parakeet
from core.asr.decoding.confusion_network import (
    ConfusionNetwork,
    build_confusion_network,
    join_words,
)
from core.asr.decoding.n_best import filter_alternatives
from core.asr.decoding.sentence_end_odds import rescale_end_odds
from core.asr.numerals import write_clock_times, write_decimals, write_percent_signs
from core.transcript.model import Word
from models.text import is_unspaced, needs_space, split_mark


class Draft(NamedTuple):
    """A draft is the first pass's hypothesis of a chunk, with what it learnt about the sound."""

    hearing: Hypothesis  # the hypothesis, on the chunk's clock and not yet calibrated
    voiced: NDArray[np.bool_]  # the chunk's voice activity, without the noise that decoding found
    has_speech: bool = True
    suspect_spans: tuple[
        tuple[int, int], ...
    ] = ()  # spans of frames that may be in another language
    wpe_filter: WpeFilter | None = (
        None  # the filter that dereverberated the chunk, if it needed one
    )

    @property
    def text(self) -> str:
        """This is the hypothesis as plain text."""
        return join_words(self.hearing.words).replace("\xa0", " ")


def normalise_words(hypothesis: Hypothesis, language: str) -> list[RecognisedWord]:
    """Return the words with usable alternatives.

    In English, times of day also get their colons, and Parakeet's odds are rescaled.
    """
    words = filter_alternatives(hypothesis.words, language)
    if language != "en":
        return words
    if is_from_parakeet(words):
        words = rescale_end_odds(words)
    return write_clock_times(words)


def align_hypotheses(draft: Hypothesis, second: Hypothesis, language: str) -> ConfusionNetwork:
    """Build the confusion network of two passes.

    The second pass has the larger model, so it is the primary one, and its marks and times stand.
    If only one hypothesis has failed spans, it has no say, and the other is aligned with itself.
    """
    primary = second
    secondary = draft
    if second.troubles and not draft.troubles:
        primary = draft
    elif draft.troubles and not second.troubles:
        secondary = second
    return build_confusion_network(
        normalise_words(primary, language), normalise_words(secondary, language)
    )


def _round_if_known(value: float | None, digits: int) -> float | None:
    return None if value is None else round(value, digits)


def _to_transcript_word(
    word: RecognisedWord, following: RecognisedWord | None, language: str
) -> Word:
    text, mark, tail = split_mark(word.text, following.text if following else "")
    # Thai and its like have spaces only between clauses, which no rule could put back.
    must_record_joining = (
        following is not None
        and not following.is_spaced
        and needs_space(word.text, following.text)
        and language != "en"
        and not is_unspaced(text[-1])
    )
    return Word(
        text=text,
        start=round(word.start, 3),
        end=round(word.end, 3),
        confidence=round(min(word.confidence, 1.0), 4),
        pause=_round_if_known(word.pause, 3),
        source_mark=mark,
        source_odds=_round_if_known(word.end_odds, 2),
        source_comma_odds=_round_if_known(word.comma_odds, 1),
        tail=tail,
        prosody=word.prosody or (),
        seam=following is None,
        space="" if must_record_joining else None,
        alternatives=word.runners_up,
    )


def to_transcript_words(hearing: Hypothesis, language: str) -> tuple[Word, ...]:
    """Convert a chunk's final hypothesis, `hearing`, into words for a transcript."""
    words = [
        _to_transcript_word(word, following, language)
        for word, following in zip_longest(hearing.words, hearing.words[1:])
    ]
    return tuple(write_percent_signs(write_decimals(words)) if language == "en" else words)
