"""The shipped English trigram and vocabulary tell how ordinary a recognised wording is."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import resources
from audio.recogniser import RecognisedWord
from core.transcript.languages import open_pack
from models.packs.pack import Pack
from models.text import ends_sentence, split_mark, tokens_of
from models.vocabulary import BOUNDARY, UNKNOWN

_UNKNOWN_WORD_RANK = 60_000  # somewhat beyond the vocabulary's end


class WordScore(NamedTuple):
    """This is what the trigram makes of one word, after the words before it."""

    log_probability: float  # of its tokens, and of a sentence end if it has one
    unknown_tokens: int


def _english_pack() -> Pack:
    """Return the shipped pack. The weights were fitted with it, so a user's own would not do."""
    return open_pack(resources.FOLDER / "packs/en")


def score_words(words: Sequence[RecognisedWord]) -> Iterator[WordScore]:
    """Yield the trigram's score for each word of a run."""
    pack = _english_pack()
    state = (UNKNOWN, UNKNOWN)
    for word in words:
        token_ids = pack.vocabulary.ids(tokens_of(word.text)).tolist()
        if ends_sentence(split_mark(word.text).mark):
            token_ids.append(BOUNDARY)
        total = 0.0
        for token_id in token_ids:
            log_probability, state = pack.ngram.score(state, token_id)
            total += log_probability
        yield WordScore(total, token_ids.count(UNKNOWN))


def frequency_rank(text: str) -> int:
    """Return the rank of the text's rarest token, counted from the commonest word of English."""
    token_ids: list[int] = _english_pack().vocabulary.ids(tokens_of(text)).tolist()
    return _UNKNOWN_WORD_RANK if UNKNOWN in token_ids else max(token_ids, default=0)
