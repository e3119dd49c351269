"""Hotword boosting gives a bonus in the search to hypotheses that spell a given term.

Terms are matched letter by letter and in any case, so that every way of cutting a term into pieces
counts. A hypothesis is lent the bonus in step with the letters that it has matched, which keeps it
in the beam. It pays the loan back unless the term is completed.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from audio.recognisers.fastconformer.vocabulary import PieceVocabulary

TERM_BONUS = 5.0  # added to the log probability of a hypothesis, for each whole term
# A term of so many letters may take an ending. A shorter one must end its word: "foo" is no "food".
_MIN_STEM_LETTERS = 5
_JOINERS = (".", "-", "_", "/")  # a term may also begin after one, as "cpp" does in "main.cpp"
NO_MATCH = ""
_WORD_START = " "


class Transition(NamedTuple):
    """This is what one more piece does to the matching of terms."""

    state: str
    bonus: float  # negative if a loan is paid back
    extends_match: bool = False  # the piece spells more of the same term
    breaks_match: bool = False  # the piece leaves a term unfinished


class HotwordGraph:
    """A state is the text of the term that is being matched so far, from its opening space."""

    def __init__(self, vocabulary: PieceVocabulary, terms: Sequence[str]) -> None:
        self._vocabulary = vocabulary
        self._terms = {
            _WORD_START + " ".join(term.lower().split()) for term in terms if term.strip()
        }
        self._loans = {NO_MATCH: 0.0, _WORD_START: 0.0}  # by state
        self._longer_states: dict[str, set[str]] = defaultdict(set)
        self._boosted_tokens: dict[str, NDArray[np.intp]] = {}  # by state, once it was met
        for term in self._terms:
            self._add_prefixes(term)

    def _add_prefixes(self, term: str) -> None:
        for length in range(1, len(term) + 1):
            prefix = term[:length]
            loan = TERM_BONUS * (length - 1) / (len(term) - 1)
            self._loans[prefix] = max(loan, self._loans.get(prefix, 0.0))
            for shorter in range(length):
                self._longer_states[term[:shorter]].add(prefix)

    def is_term(self, state: str) -> bool:
        """Tell whether a whole term has been matched."""
        return state in self._terms

    def unearned_bonus(self, state: str) -> float:
        """Return the loan that a hypothesis pays back if the text ends in this state."""
        return 0.0 if self.is_term(state) else self._loans[state]

    def boosted_tokens(self, state: str) -> NDArray[np.intp]:
        """Return the tokens that spell more of a term in this state, or that begin one."""
        if state not in self._boosted_tokens:
            pieces = {longer.removeprefix(state) for longer in self._longer_states[state]}
            pieces |= self._longer_states[NO_MATCH]
            tokens = [token for piece in pieces for token in self._vocabulary.spelling(piece)]
            self._boosted_tokens[state] = np.array(sorted(tokens), np.intp)
        return self._boosted_tokens[state]

    def follow(self, state: str, token: int) -> Transition:
        """Return the transition for one more piece, which may also begin another term."""
        piece = self._vocabulary.pieces[token].lower()
        if state != NO_MATCH and state + piece in self._loans:
            bonus = self._loans[state + piece] - self._loans[state]
            return Transition(state + piece, bonus, extends_match=True)
        may_end_here = not piece[0].isalnum() or len(state.strip()) >= _MIN_STEM_LETTERS
        is_earned = self.is_term(state) and may_end_here
        new_state = piece if piece in self._loans else NO_MATCH
        if piece in _JOINERS:
            new_state = _WORD_START
        repayment = 0.0 if is_earned else self._loans[state]
        return Transition(new_state, self._loans[new_state] - repayment, breaks_match=not is_earned)
