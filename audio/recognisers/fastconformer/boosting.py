"""Hotword boosting: a bonus in the search for hypotheses that spell a given term.

Terms are matched letter by letter and in any case, so that every way of cutting a term into pieces
counts. A hypothesis earns the bonus in step with the letters that it has matched, which keeps it in
the beam. It pays the bonus back unless the term is completed, and its word ends there.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from audio.recognisers.fastconformer.vocabulary import Vocabulary

TERM_BONUS = 5.0  # added to the log probability of a hypothesis, for each whole term


class HotwordGraph:
    """A state is the text of the term that is being matched so far, from its opening space."""

    def __init__(self, vocabulary: Vocabulary, terms: Sequence[str]) -> None:
        self._pieces: list[str] = [piece.lower() for piece in vocabulary.pieces]
        self._vocabulary = vocabulary
        self._ends_word = np.array([not piece[0].isalnum() for piece in self._pieces])
        self._terms = {" " + " ".join(term.lower().split()) for term in terms if term.strip()}
        self._credit = {"": 0.0}
        self._longer_states: dict[str, set[str]] = defaultdict(set)
        for term in self._terms:
            self._add_prefixes(term)
        self._bonuses: dict[str, NDArray[np.float32]] = {}

    def _add_prefixes(self, term: str) -> None:
        for length in range(1, len(term) + 1):
            prefix = term[:length]
            credit = TERM_BONUS * (length - 1) / (len(term) - 1)
            self._credit[prefix] = max(credit, self._credit.get(prefix, 0.0))
            for shorter in range(length):
                self._longer_states[term[:shorter]].add(prefix)

    def advance(self, state: str, token: int) -> str:
        """Return the state after one more piece, which may also begin another term."""
        piece = self._pieces[token]
        if state + piece in self._credit:
            return state + piece
        return piece if piece in self._credit else ""

    def unearned(self, state: str) -> float:
        """Return the bonus that a hypothesis pays back if its word ends in this state."""
        return 0.0 if state in self._terms else self._credit[state]

    def bonuses(self, state: str) -> NDArray[np.float32]:
        """Return what each token adds to the score in this state. The blank adds nothing."""
        if state not in self._bonuses:
            self._bonuses[state] = self._compute_bonuses(state)
        return self._bonuses[state]

    def _compute_bonuses(self, state: str) -> NDArray[np.float32]:
        bonuses = np.where(self._ends_word, -self.unearned(state), -self._credit[state])
        for begun in self._longer_states[""]:
            bonuses[self._vocabulary.spelling(begun)] += self._credit[begun]
        for continued in self._longer_states[state]:
            tokens = self._vocabulary.spelling(continued.removeprefix(state))
            bonuses[tokens] = self._credit[continued] - self._credit[state]
        return np.append(bonuses, 0).astype(np.float32)
