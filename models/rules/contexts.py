"""Rules on what stands on the two sides of a gap: words, parts of speech or verb types."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence


class Contexts:
    def __init__(self, rules: Iterable[tuple[str, str]]) -> None:
        self._by_last = defaultdict[str, list[tuple[int, list[str]]]](list)
        for before, after in rules:
            left = before.split("+")
            self._by_last[left[-1]].append((len(left), [*left, *after.split("+")]))

    def gaps_in(self, names: Sequence[Collection[str]]) -> Iterator[int]:
        """How many words precede each gap that fits. `names` holds all that each word is."""
        for at in range(1, len(names)):
            rules = (rule for name in names[at - 1] for rule in self._by_last.get(name, ()))
            if any(_fits(symbols, names, at - before) for before, symbols in rules):
                yield at


def _fits(symbols: Sequence[str], names: Sequence[Collection[str]], start: int) -> bool:
    is_inside = start >= 0 and start + len(symbols) <= len(names)
    return is_inside and all(symbol in names[at] for at, symbol in enumerate(symbols, start))
