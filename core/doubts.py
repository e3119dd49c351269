"""Which places deserve the user's eye."""

import numpy as np

from core.transcript import Transcript, Word

MAX_SHARE = 0.03
_MIN_CHANCE_OF_ERROR = 0.05
_LOW_CONFIDENCE = 0.35


def doubtful_gaps(transcript: Transcript) -> list[int]:
    """The undecided gaps likeliest to be wrong, and places where recognition failed, in order.

    Decided gaps keep their rank, so that settling one does not bring up another.
    """
    words = transcript.words
    probabilities = np.array([word.probability or 0.0 for word in words[:-1]])
    wrong = np.where(probabilities > transcript.cutoff, 1 - probabilities, probabilities)
    likely = np.flatnonzero(wrong > _MIN_CHANCE_OF_ERROR)
    ranked = likely[np.argsort(-wrong[likely], kind="stable")][: int(MAX_SHARE * len(wrong))]
    suspects = [index for index, word in enumerate(words) if word.suspect]
    return sorted(index for index in {*ranked.tolist(), *suspects} if not words[index].decided)


def is_unsure(word: Word) -> bool:
    return not word.spelled and word.confidence is not None and word.confidence < _LOW_CONFIDENCE
