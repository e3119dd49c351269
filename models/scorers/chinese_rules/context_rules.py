"""Matching rules on what stands on the two sides of a gap between Chinese words."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence


class ContextRules:
    """Rules that each name the symbols before a gap, and those after it.

    A symbol is a word, a part of speech or a verb type. Several in a row are joined by "+", as in
    the rule ("VERB+了", "PRON").
    """

    def __init__(self, rules: Iterable[tuple[str, str]]) -> None:
        # Under its last symbol before the gap: how many of a rule's symbols precede, and them all.
        self._rules_by_symbol = defaultdict[str, list[tuple[int, list[str]]]](list)
        for before, after in rules:
            symbols_before = before.split("+")
            symbols = [*symbols_before, *after.split("+")]
            self._rules_by_symbol[symbols_before[-1]].append((len(symbols_before), symbols))

    def find_gaps(self, word_symbols: Sequence[Collection[str]]) -> Iterator[int]:
        """Yield each gap that some rule matches, as the number of words before it.

        `word_symbols` holds, for each word, all the symbols that match it.
        """
        for gap in range(1, len(word_symbols)):
            rules = (
                rule
                for symbol in word_symbols[gap - 1]
                for rule in self._rules_by_symbol.get(symbol, ())
            )
            if any(_matches(symbols, word_symbols, gap - before) for before, symbols in rules):
                yield gap


def _matches(symbols: Sequence[str], word_symbols: Sequence[Collection[str]], start: int) -> bool:
    """Tell whether the words from `start` on match a row of symbols."""
    if start < 0 or start + len(symbols) > len(word_symbols):
        return False
    return all(symbol in word_symbols[index] for index, symbol in enumerate(symbols, start))
