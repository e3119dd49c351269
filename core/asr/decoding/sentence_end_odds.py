"""Parakeet's log-odds of a sentence end are brought to the scale of Whisper's here.

Score fusion was fitted on Whisper's odds, and Parakeet's are about twice too sure for it. With a
linear map at this point, a transcript need not record which recogniser its odds came from. The map
has its own weights for a chunk's last word, where a recogniser tends to put a period regardless.

Parakeet's odds of a comma gain nothing from such a map.
"""

from collections.abc import Sequence
from dataclasses import replace

from audio.recogniser import RecognisedWord
from core.asr.decoding.weights import apply_weights, load_word_weights

WEIGHTS_KEY = "parakeet's sentence ends"
WITHIN_CHUNK = "within a chunk"
AT_CHUNK_END = "at a chunk's end"
_MAX_RAW_ODDS = 8.0  # greater log-odds say no more


def rescale_end_odds(words: Sequence[RecognisedWord]) -> list[RecognisedWord]:
    """Return one chunk of Parakeet's English words, with the odds that score fusion expects."""
    weights = load_word_weights()[WEIGHTS_KEY]
    rescaled = list(words)
    for index, word in enumerate(words):
        if word.end_odds is not None:
            place = AT_CHUNK_END if index == len(words) - 1 else WITHIN_CHUNK
            features = {"odds": min(max(word.end_odds, -_MAX_RAW_ODDS), _MAX_RAW_ODDS)}
            rescaled[index] = replace(word, end_odds=apply_weights(features, weights[place]))
    return rescaled
