"""Where each word is in the editor's text. Positions are in UTF-16 units, as Qt counts."""

from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

from core.transcript import prose
from core.transcript.changes import common_edges
from core.transcript.editing.passage import Passage, passage_of
from core.transcript.model import Transcript


class Place(NamedTuple):
    start: int
    letters_end: int
    end: int  # after the mark


class Change(NamedTuple):
    """Whole paragraphs that now read otherwise."""

    position: int
    old: str
    new: str
    paragraphs: range  # the new ones
    words: range  # the new ones that are not the old ones


def units(text: str) -> int:
    return len(text) if text.isascii() else len(text.encode("utf-16-le", "surrogatepass")) // 2


def characters(text: str, count: int) -> int:
    """How many characters the first `count` units of a text are."""
    if text.isascii():
        return count
    return len(text.encode("utf-16-le", "surrogatepass")[: 2 * count].decode("utf-16-le", "ignore"))


class PageMap:
    def __init__(self) -> None:
        self.transcript = Transcript(())
        # There is always a paragraph, even with no words. Their own spans go stale as words shift.
        self._passages = [passage_of(self.transcript, range(0))]
        self._sizes = [0]
        self.firsts, self.positions = [0, 0], [0, 0]

    def __len__(self) -> int:
        return len(self._passages)

    def update(self, transcript: Transcript) -> Change:
        old, words = self.transcript, transcript.words
        head, tail = common_edges(old.words, words)
        changed = range(head, len(words) - tail)
        if transcript.language != old.language:
            head = tail = 0
        head = head if transcript.opening == old.opening else 0
        # A word's change shows in the space before it, and in the next word's capital.
        after = len(old.words) - tail
        while after < len(old.words) and not any(
            map(str.isalnum, "" if old.words[after].role else old.words[after].text)
        ):
            after += 1
        first, last = self.paragraph_of(head - 1), self.paragraph_of(after) + 1
        start, stop = self.firsts[first], self.firsts[last] + len(words) - len(old.words)
        spans = prose.paragraph_spans(words, start, stop) or ([range(0)] if not words else [])
        before = "".join(passage.text for passage in self._passages[first:last])
        self._passages[first:last] = fresh = [passage_of(transcript, span) for span in spans]
        self._sizes[first:last] = [units(passage.text) for passage in fresh]
        self.firsts = [0, *accumulate(len(passage.span) for passage in self._passages)]
        self.positions, self.transcript = [0, *accumulate(self._sizes)], transcript
        text = "".join(passage.text for passage in fresh)
        return Change(
            self.positions[first], before, text, range(first, first + len(fresh)), changed
        )

    def paragraph_of(self, index: int) -> int:
        return min(max(bisect_right(self.firsts, index) - 1, 0), len(self) - 1)

    def paragraph_at(self, position: int) -> int:
        return min(max(bisect_right(self.positions, position) - 1, 0), len(self) - 1)

    def passage(self, paragraph: int) -> Passage:
        return self._passages[paragraph]._replace(
            span=range(*self.firsts[paragraph : paragraph + 2])
        )

    def text(self, paragraphs: range) -> str:
        return "".join(
            passage.text for passage in self._passages[paragraphs.start : paragraphs.stop]
        )

    def place(self, index: int) -> Place:
        paragraph, word = self.paragraph_of(index), self.transcript.words[index]
        passage, number = self._passages[paragraph], index - self.firsts[paragraph]
        start = self.positions[paragraph] + units(passage.text[: passage.starts[number]])
        return Place(
            start, start + units(word.form or word.text), start + units(passage.shown[number])
        )

    def word_at(self, position: int) -> int:
        """The word that the position is in, or after."""
        paragraph = self.paragraph_at(position)
        passage = self.passage(paragraph)
        return passage.word_at(characters(passage.text, position - self.positions[paragraph]))
