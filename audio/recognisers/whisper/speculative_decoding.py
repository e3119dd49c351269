"""In speculative decoding, a draft proposes the next tokens, and one forward pass verifies them.

The draft is a finished text, such as a smaller model's. It differs here and there from what is
being decoded, so the place in it must be found again at each step.
"""

from collections.abc import Callable, Sequence

_SEARCH_BEHIND = 10  # draft tokens that are searched before the expected position
_SEARCH_AHEAD = 30  # and after it
_CONTEXT_TOKENS = 4  # the latest decoded tokens, which are compared with the draft
# A position scores 1 for each token that matches before it, less this for each token of distance.
_DISTANCE_PENALTY = 0.1
_MIN_SCORE_AFTER_WORD = 0.5  # with less, the last decoded token is taken not to be in the draft
_MIN_SCORE_AFTER_MARK = 0.8
_PROPOSAL_LENGTHS = (3, 6, 10)  # after no match, after one token matches, and after more do


def _is_word(token_text: str) -> bool:
    return any(character.isalnum() for character in token_text)


class DraftProposer:
    """A proposer follows one chunk's decoding through a draft, and proposes what comes next."""

    def __init__(self, draft: Sequence[int], token_text: Callable[[int], str]) -> None:
        """Start at the beginning of the draft. Tokens that differ only in case count as alike."""
        self._draft = list(draft)
        self._token_text = token_text
        self._draft_texts = [token_text(token).lower() for token in draft]
        self._offset = 0  # the position in the draft, less the number of decoded tokens

    def propose(self, decoded: Sequence[int]) -> list[int]:
        """Return the draft's tokens that should follow those decoded so far."""
        if not (decoded and self._draft):
            return self._draft[: _PROPOSAL_LENGTHS[0]]
        context = [self._token_text(token).lower() for token in decoded[-_CONTEXT_TOKENS:]]
        expected_position = min(len(decoded) + self._offset, len(self._draft))
        position = self._find_position(context, expected_position)
        self._offset = position - len(decoded)
        match_count = self._count_matches(context, position)
        length = _PROPOSAL_LENGTHS[min(match_count, len(_PROPOSAL_LENGTHS) - 1)]
        return self._draft[position : position + length]

    def _find_position(self, context: Sequence[str], expected: int) -> int:
        """Return the position in the draft that comes after the context."""
        first = max(expected - _SEARCH_BEHIND, 1)
        last = min(expected + _SEARCH_AHEAD, len(self._draft))
        scored_positions = []
        for position in range(first, last + 1):
            penalty = _DISTANCE_PENALTY * abs(position - expected)
            scored_positions.append((self._count_matches(context, position) - penalty, position))
        best_score, best_position = max(scored_positions, default=(0.0, expected))

        ends_with_mark = not _is_word(context[-1])
        if best_score >= (_MIN_SCORE_AFTER_MARK if ends_with_mark else _MIN_SCORE_AFTER_WORD):
            return best_position
        # The last token is not the draft's. A mark is mostly an insertion, a word a substitution.
        is_insertion = ends_with_mark and _is_word(self._draft_texts[max(expected - 1, 0)])
        return max(expected - 1 if is_insertion else expected, 0)

    def _count_matches(self, context: Sequence[str], position: int) -> int:
        """Count how many of the context's last tokens equal the draft's before the position."""
        draft_context = self._draft_texts[max(position - _CONTEXT_TOKENS, 0) : position]
        pairs = zip(reversed(context), reversed(draft_context), strict=False)
        for match_count, (decoded_text, draft_text) in enumerate(pairs):
            if decoded_text != draft_text:
                return match_count
        return min(len(context), position)
