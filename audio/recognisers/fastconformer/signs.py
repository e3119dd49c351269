"""Two signs that Parakeet has no piece for are put back here: those of "R&D" and of "C++".

The model learnt some texts with the unknown piece in a sign's place, and more with nothing there.
So it writes "RD" and "C". But where such a sign was said, the unknown piece is a near runner-up,
and beside a plain "SEC" or "C" it is far behind.
"""

from collections.abc import Sequence

from audio.recognisers.fastconformer.search import DecodingStep
from audio.recognisers.fastconformer.vocabulary import PieceVocabulary

# In the development sets, a piece that was said is behind by 5 at most, and others by 9 or more.
_MIN_LOG_ODDS = -7.0


def _suggests_sign(step: DecodingStep) -> bool:
    return step.unknown_log_odds > _MIN_LOG_ODDS


def _suggests_plus(step: DecodingStep, vocabulary: PieceVocabulary) -> bool:
    """Tell whether the model wavered between a sign and the word "plus", and wrote neither."""
    plus_tokens = vocabulary.spelling(" plus")
    if step.token in plus_tokens or not _suggests_sign(step):
        return False
    return bool((step.log_probs[plus_tokens] - step.log_probs[step.token] > _MIN_LOG_ODDS).any())


def spell_with_signs(
    steps: Sequence[DecodingStep], next_step: Sequence[DecodingStep], vocabulary: PieceVocabulary
) -> str:
    """Return the text of a word's steps. `next_step` holds the next word's first, if any."""
    text = ""
    since_last_piece: list[DecodingStep] = []
    for step in steps:
        piece = vocabulary.text_of(step.token)
        since_last_piece.append(step)
        joins_capitals = text[-1:].isupper() and piece[:1].isupper()
        if joins_capitals and any(map(_suggests_sign, since_last_piece)):
            text += "&"
        if piece:
            since_last_piece = []
        text += piece
    text = text.strip()

    is_letter_c = text.startswith("C") and not any(map(str.isalnum, text[1:]))
    if is_letter_c and any(_suggests_plus(step, vocabulary) for step in (*steps[1:], *next_step)):
        return f"C++{text[1:]}"
    return text
