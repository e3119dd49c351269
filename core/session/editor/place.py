"""A place of the review as a stretch of the text, and following it while the text changes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count

from core.review.doubts import GAP, NOISE, SPEAKER, WORDS, Doubt
from core.review.places import correspondence
from core.session.editor.page_map import PageMap, units
from core.transcript.model import Word

_gestures = count()


@dataclass(eq=False)
class Place:
    kind: int
    start: int  # positions: of the words, of the mark, or twice that of a turn's first word
    stop: int
    offers: list[str] = field(default_factory=list)  # texts, marks or names; the first stood there
    chosen: int | None = 0  # which of them is in the text, if one is
    is_typed_in: bool = False
    steps: set[int] = field(default_factory=set)  # of the history, that were made here
    gesture: str = ""
    sound: tuple[float, float] | None = None  # that words are wanted for, which name it
    examples: tuple[Word, ...] = ()  # of a term: its other places, which get the same answer
    plays: int = 0  # a term's examples are played in turn

    def begin_visit(self) -> None:
        """All that is done on one visit is undone as one."""
        self.gesture = f"place {next(_gestures)}"

    def follow_typing(self, start: int, stop: int, size: int) -> bool:
        """Whether it was here. What is typed at its edges becomes part of it."""
        growth = size - (stop - start)
        if stop < self.start:
            self.start, self.stop = self.start + growth, self.stop + growth
        elif start <= self.stop:
            self.start, self.stop = min(self.start, start), max(self.stop, stop) + growth
            return True
        return False

    def words(self, page: PageMap) -> range:
        """For a gap, from the word before it on. Empty where words were deleted."""
        if not page.transcript.words:
            return range(0)
        first = page.word_at(max(self.start - (self.kind == GAP), 0))
        if self.kind == SPEAKER:
            return range(first, first + 1)
        first += self.kind == WORDS and self.start >= page.place(first).letters_end
        has_text = self.stop > self.start or self.kind == GAP
        return range(first, page.word_at(max(self.stop - 1, 0)) + 1 if has_text else first)


def extent(page: PageMap, doubt: Doubt) -> tuple[int, int]:
    if doubt.kind == NOISE:
        at = page.place(doubt.start).end if doubt.stop else page.place(0).start
        return at, at
    first, last = page.place(doubt.start), page.place(doubt.stop - 1)
    if doubt.kind == GAP:
        return last.letters_end, last.end - units(page.transcript.words[doubt.start].tail)
    return first.start, last.letters_end if doubt.kind == WORDS else first.start


class Bookmarks:
    """Positions that stay with their words through a change that was not typed."""

    def __init__(self, page: PageMap) -> None:
        self._page = page
        self._old: Sequence[Word] = page.transcript.words
        self._moved: Callable[[int], int] | None = None

    def at(self, position: int, is_end: bool) -> Callable[[], int]:
        """Call the result after the change. An end stays with the word before it."""
        page = self._page
        if not self._old:
            return lambda: 0
        index = page.word_at(max(position - is_end, 0))
        own, text = page.place(index), self._old[index].text

        def now() -> int:
            if not (words := page.transcript.words):
                return 0
            self._moved = self._moved or correspondence(self._old, words)
            new = page.place(other := self._moved(index))
            if position > own.letters_end:
                return min(max(new.end + position - own.end, new.letters_end), page.positions[-1])
            if words[other].text == text:
                return max(min(new.start + position - own.start, new.letters_end), 0)
            return new.letters_end if is_end else new.start

        return now
