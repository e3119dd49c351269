"""Feature extraction: from words to the tokens and arrays that the scorers see."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.transcript.model import TURN, Word
from core.transcript.phrases import is_in_joined_script
from models.arrays import Flags, Floats, Ints
from models.fusion import SourceMarks
from models.gaps import Gaps, mostly_measured
from models.text import COMMA, ends_sentence, is_title, mark_kind, tokens_of

_PAUSE_IN_A_CLAUSE_S = 0.3
_LONGEST_TITLE = 60  # characters; beyond that, a bracket was left open


@dataclass(frozen=True)
class Evidence:
    gaps: Gaps
    marks: SourceMarks
    owners: list[int]  # the words that have tokens, which a lone symbol has not
    last_tokens: Ints  # of each of those


def _is_candidate(word: Word, following_tokens: Sequence[str]) -> bool:
    is_joined = word.space == "" and is_in_joined_script(word.text) and not word.source_mark
    if (
        is_joined and (word.pause or 0) < _PAUSE_IN_A_CLAUSE_S
    ):  # such scripts end a clause with a space
        return False
    return not is_title(word.text) and bool(following_tokens or word.source_mark)


def inside_titles(words: Sequence[Word]) -> set[int]:
    """The words after which a title in 《》 or 〈〉 goes on."""
    inside, opened = set[int](), list[int]()
    for index, word in enumerate(words):
        for sign in () if word.text.isascii() and not word.tail else word.text + word.tail:
            if sign in "《〈":
                opened.append(index)
            elif sign in "》〉" and opened and index - (first := opened.pop()) < _LONGEST_TITLE:
                inside.update(range(first, index))
    return inside


def gather(words: Sequence[Word]) -> Evidence | None:
    """None if no word has a letter or digit."""
    parts = [[] if word.role else tokens_of(word.text) for word in words]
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
    # A gap inside a word has no pause if pauses were measured, and an unknown one if not.
    in_word = 0.0 if mostly_measured(np.array([word.pause for word in own], float)) else np.nan
    prosody = np.array([word.prosody or (np.nan,) * 4 for word in own], float)
    stops = [*owners[1:], len(words)]
    # What follows a word in the text: the next word's tokens, or a sign that has none.
    parts = [
        tokens or (["a sign"] if word.role else [])
        for word, tokens in zip(words, parts, strict=True)
    ]
    parts.append(["the end"])
    turns = [
        a.speaker != b.speaker or any(word.role == TURN for word in words[index + 1 : stop])
        for a, b, index, stop in zip(own, following, owners, stops, strict=True)
    ]
    titles = inside_titles(words)
    gaps = Gaps(
        tokens=[token for index in owners for token in parts[index]],
        candidates=flags(
            [
                index not in titles and _is_candidate(words[index], parts[index + 1])
                for index in owners
            ]
        ),
        pauses=numbers([word.pause for word in own], in_word),
        durations=np.repeat(lengths / counts, counts),
        prosody=np.repeat(prosody, counts, axis=0),
        turns=flags(turns),
    )
    marks = SourceMarks(
        ends=flags([ends_sentence(word.source_mark) for word in own]),
        commas=flags([mark_kind(word.source_mark) == COMMA for word in own]),
        odds=numbers([word.source_odds for word in own], np.nan),
        seams=flags([word.seam for word in own]),
        comma_odds=numbers([word.source_comma_odds for word in own], np.nan),
    )
    return Evidence(gaps, marks, owners, last)
