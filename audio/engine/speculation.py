"""Speculative decoding: a smaller model's text proposes tokens, which one pass verifies."""

from collections.abc import Callable, Sequence

_BEHIND = 10  # tokens searched before the expected place
_AHEAD = 30  # and after it
_MATCHED = 4  # last tokens that are compared with the draft
_COST_OF_A_STEP = 0.1  # for each token of distance, against 1 for a match
_GUESSES = (3, 6, 10)  # by how many tokens before them match


class Speculator:
    def __init__(self, draft: Sequence[int], piece: Callable[[int], str]) -> None:
        """`piece` gives a token's text. Tokens that differ only in case count as alike."""
        self._draft, self._piece = list(draft), piece
        self._keys = [piece(token).lower() for token in draft]
        self._lead = 0  # of the place in the draft over the count of decoded tokens

    def _matched(self, last: Sequence[str], end: int) -> int:
        pairs = zip(
            reversed(last), reversed(self._keys[max(end - _MATCHED, 0) : end]), strict=False
        )
        return next((n for n, (a, b) in enumerate(pairs) if a != b), min(len(last), end))

    def after(self, so_far: Sequence[int]) -> list[int]:
        if not (so_far and self._draft):
            return self._draft[: _GUESSES[0]]
        last = [self._piece(token).lower() for token in so_far[-_MATCHED:]]
        expected = min(len(so_far) + self._lead, len(self._draft))
        ends = range(max(expected - _BEHIND, 1), min(expected + _AHEAD, len(self._draft)) + 1)
        worth, end = max(
            ((self._matched(last, e) - _COST_OF_A_STEP * abs(e - expected), e) for e in ends),
            default=(0.0, expected),
        )
        is_mark = not any(map(str.isalnum, last[-1]))
        if worth < 0.5 + 0.3 * is_mark:  # a new token: a mark is mostly added, a word swapped
            replaces_word = any(map(str.isalnum, self._keys[max(expected - 1, 0)]))
            end = max(expected - (is_mark and replaces_word), 0)
        self._lead = end - len(so_far)
        return self._draft[end : end + _GUESSES[min(self._matched(last, end), len(_GUESSES) - 1)]]
