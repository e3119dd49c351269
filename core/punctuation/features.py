"""Feature extraction: from words to the tokens and arrays that the scorers see.

A word may have several tokens, as "well-known" does, or none, as a lone sign or "[MUSIC]". Every
array has an entry for each token, about the gap after it. A word's own gap is its last token's.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.transcript.model import TURN, Word
from core.transcript.phrases import is_in_joined_script
from models.arrays import Flags, Floats, Ints
from models.fusion import SourceMarks
from models.gaps import Gaps, mostly_measured
from models.text import COMMA, ends_sentence, is_title, mark_kind, tokens_of

_MAX_PAUSE_IN_A_CLAUSE_S = 0.3
_MAX_TITLE_WORDS = 60  # beyond that, a bracket was left open
_UNKNOWN_PROSODY = (np.nan,) * 4


@dataclass(frozen=True)
class Evidence:
    """All that the scorers may know of a transcript, and the way back from tokens to words."""

    gaps: Gaps
    marks: SourceMarks
    owners: list[int]  # the index of each word that has tokens
    last_tokens: Ints  # the index of each such word's last token


def extract_features(words: Sequence[Word]) -> Evidence | None:
    """Extract the features of these words, or return None if none has a letter or a digit."""
    word_tokens = [[] if word.role else tokens_of(word.text) for word in words]
    owners = [index for index, tokens in enumerate(word_tokens) if tokens]
    if not owners:
        return None
    spoken = [words[index] for index in owners]
    token_counts = np.array([len(word_tokens[index]) for index in owners])
    last_tokens = token_counts.cumsum() - 1

    def spread_flags(word_flags: list[bool]) -> Flags:
        token_flags = np.zeros(token_counts.sum(), bool)
        token_flags[last_tokens] = word_flags
        return token_flags

    def spread_numbers(word_values: list[float | None], inside_word: float = np.nan) -> Floats:
        token_values = np.full(token_counts.sum(), inside_word)
        token_values[last_tokens] = np.array(word_values, float)
        return token_values

    starts = np.array([word.start for word in spoken], float)
    ends = np.array([word.end for word in spoken], float)
    pauses = [word.pause for word in spoken]
    # A gap inside a word has no pause if pauses were measured, and an unknown one if not.
    pause_inside_word = 0.0 if mostly_measured(np.array(pauses, float)) else np.nan
    prosody = np.array([word.prosody or _UNKNOWN_PROSODY for word in spoken], float)
    gaps = Gaps(
        tokens=[token for index in owners for token in word_tokens[index]],
        candidates=spread_flags(_find_candidates(words, owners)),
        pauses=spread_numbers(pauses, pause_inside_word),
        durations=np.repeat((ends - starts) / token_counts, token_counts),
        prosody=np.repeat(prosody, token_counts, axis=0),
        turns=spread_flags(_find_speaker_changes(words, owners)),
    )
    marks = SourceMarks(
        ends=spread_flags([ends_sentence(word.source_mark) for word in spoken]),
        commas=spread_flags([mark_kind(word.source_mark) == COMMA for word in spoken]),
        odds=spread_numbers([word.source_odds for word in spoken]),
        seams=spread_flags([word.seam for word in spoken]),
        comma_odds=spread_numbers([word.source_comma_odds for word in spoken]),
    )
    return Evidence(gaps=gaps, marks=marks, owners=owners, last_tokens=last_tokens)


def _find_candidates(words: Sequence[Word], spoken_indexes: list[int]) -> list[bool]:
    """Return, for each spoken word, whether a sentence may end after it."""
    in_title = find_gaps_in_titles(words)
    signs = {index for index, word in enumerate(words) if not word.role} - set(spoken_indexes)
    return [
        index not in in_title and _may_end_sentence(words[index], index + 1 in signs)
        for index in spoken_indexes
    ]


def _may_end_sentence(word: Word, is_before_lone_sign: bool) -> bool:
    if is_title(word.text):  # such as "Dr."
        return False
    if word.source_mark:
        return True
    # Thai and its neighbours end a clause with a space.
    is_inside_clause = (
        word.space == ""
        and is_in_joined_script(word.text)
        and (word.pause or 0) < _MAX_PAUSE_IN_A_CLAUSE_S
    )
    return not (is_inside_clause or is_before_lone_sign)


def _find_speaker_changes(words: Sequence[Word], spoken_indexes: list[int]) -> list[bool]:
    """Return, for each spoken word, whether a new turn begins before the next one."""
    changes = []
    for index, next_index in zip(spoken_indexes, [*spoken_indexes[1:], len(words)], strict=True):
        has_other_name = (
            next_index < len(words) and words[next_index].speaker != words[index].speaker
        )
        has_dash = any(word.role == TURN for word in words[index + 1 : next_index])
        changes.append(has_other_name or has_dash)
    return changes


def find_gaps_in_titles(words: Sequence[Word]) -> set[int]:
    """Return the indexes of the words whose gap lies inside a Chinese title, in 《》 or 〈〉."""
    inside: set[int] = set()
    open_brackets: list[int] = []
    for index, word in enumerate(words):
        if word.text.isascii() and not word.tail:
            continue
        for character in word.text + word.tail:
            if character in "《〈":
                open_brackets.append(index)
            elif character in "》〉" and open_brackets:
                title_start = open_brackets.pop()
                if index - title_start < _MAX_TITLE_WORDS:
                    inside.update(range(title_start, index))
    return inside
