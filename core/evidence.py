"""From words to the tokens and arrays that the scorers see."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.transcript import Word
from models.arrays import Flags, Floats, Ints
from models.gaps import Gaps
from models.text import COMMA, ends_sentence, is_title, mark_kind, tokens_of
from models.vote import SourceMarks


@dataclass(frozen=True)
class Evidence:
    gaps: Gaps
    marks: SourceMarks
    owners: list[int]  # the words that have tokens, which a lone symbol has not
    last_tokens: Ints  # of each of those


def _is_candidate(word: Word, following_tokens: Sequence[str]) -> bool:
    return not is_title(word.text) and bool(following_tokens or word.source_mark)


def gather(words: Sequence[Word]) -> Evidence | None:
    """None if no word has a letter or digit."""
    parts = [tokens_of(word.text) for word in words]
    owners = [index for index, tokens in enumerate(parts) if tokens]
    if not owners:
        return None
    own = [words[index] for index in owners]
    following = [*own[1:], own[-1]]
    counts = np.array([len(parts[index]) for index in owners])
    last = counts.cumsum() - 1

    def flags(values: list[bool]) -> Flags:
        result = np.zeros(counts.sum(), bool)
        result[last] = values
        return result

    def numbers(values: list[float | None], inside_word: float) -> Floats:
        result = np.full(counts.sum(), inside_word)
        result[last] = np.array(values, float)
        return result

    lengths = np.array([w.end for w in own], float) - np.array([w.start for w in own], float)
    is_timed = 2 * sum(word.pause is not None for word in own) >= len(own)
    prosody = np.array([word.prosody or (np.nan,) * 4 for word in own], float)
    parts.append(["the end"])
    gaps = Gaps(
        tokens=[token for index in owners for token in parts[index]],
        candidates=flags([_is_candidate(words[index], parts[index + 1]) for index in owners]),
        pauses=numbers([word.pause for word in own], 0.0 if is_timed else np.nan),
        durations=np.repeat(lengths / counts, counts),
        prosody=np.repeat(prosody, counts, axis=0),
        turns=flags([a.speaker != b.speaker for a, b in zip(own, following, strict=True)]),
    )
    marks = SourceMarks(
        ends=flags([ends_sentence(word.source_mark) for word in own]),
        commas=flags([mark_kind(word.source_mark) == COMMA for word in own]),
        odds=numbers([word.source_odds for word in own], np.nan),
        seams=flags([word.seam for word in own]),
    )
    return Evidence(gaps, marks, owners, last)
