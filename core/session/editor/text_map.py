"""The map between a transcript's words and positions in the editor's text.

Positions count UTF-16 code units, as Qt does, so an emoji takes two.
"""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from core.transcript import prose
from core.transcript.changes import count_common_ends
from core.transcript.editing.passage import Passage, lay_out_passage
from core.transcript.model import Transcript, Word


class WordExtent(NamedTuple):
    """The positions that one word takes up in the text."""

    start: int
    letters_end: int  # before its punctuation mark
    end: int  # after its punctuation mark


class TextChange(NamedTuple):
    """A run of whole paragraphs was written anew."""

    position: int  # where the first of them starts
    new_text: str


def utf16_length(text: str) -> int:
    """Return the length of a text in UTF-16 code units."""
    if text.isascii():
        return len(text)
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def character_count(text: str, unit_count: int) -> int:
    """Return how many characters the first `unit_count` UTF-16 code units of a text make."""
    if text.isascii():
        return unit_count
    prefix = text.encode("utf-16-le", "surrogatepass")[: 2 * unit_count]
    return len(prefix.decode("utf-16-le", "ignore"))


def _can_take_capital(word: Word) -> bool:
    return not word.role and any(character.isalnum() for character in word.text)


def _joined_text(passages: Iterable[Passage]) -> str:
    return "".join(passage.text for passage in passages)


class TextMap:
    """Holds a transcript's text paragraph by paragraph, so that a keystroke rewrites only a few.

    Its length is its number of paragraphs. There is always one, even with no words.
    """

    def __init__(self) -> None:
        self.transcript = Transcript(())
        # The spans of these passages go stale as words shift; `passage` gives the true ones.
        self._passages = [lay_out_passage(self.transcript, range(0))]
        self._paragraph_sizes = [0]
        # Each paragraph's first word, and its position. Both lists end with the total.
        self.paragraph_first_words = [0, 0]
        self.positions = [0, 0]

    def __len__(self) -> int:
        return len(self._passages)

    def update(self, transcript: Transcript) -> TextChange:
        """Take a new version of the transcript, and rewrite the paragraphs that it affects."""
        words = transcript.words
        first, stop = self._affected_paragraphs(transcript)
        added_words = len(words) - len(self.transcript.words)
        spans = prose.paragraph_spans(
            words, self.paragraph_first_words[first], self.paragraph_first_words[stop] + added_words
        )
        if not words:
            spans = [range(0)]
        new_passages = [lay_out_passage(transcript, span) for span in spans]
        self._passages[first:stop] = new_passages
        self._paragraph_sizes[first:stop] = [utf16_length(passage.text) for passage in new_passages]
        self.paragraph_first_words = [
            0,
            *accumulate(len(passage.span) for passage in self._passages),
        ]
        self.positions = [0, *accumulate(self._paragraph_sizes)]
        self.transcript = transcript
        return TextChange(self.positions[first], _joined_text(new_passages))

    def _affected_paragraphs(self, new: Transcript) -> tuple[int, int]:
        """Return the first paragraph that may read differently, and the one after the last."""
        old = self.transcript
        same_at_start, same_at_end = count_common_ends(old.words, new.words)
        if new.language != old.language:
            same_at_start = 0
            same_at_end = 0
        if new.opening != old.opening:
            same_at_start = 0
        # A word's change shows in the space before it, and in the next word's capital.
        next_word = len(old.words) - same_at_end
        while next_word < len(old.words) and not _can_take_capital(old.words[next_word]):
            next_word += 1
        return self.paragraph_of(same_at_start - 1), self.paragraph_of(next_word) + 1

    def paragraph_of(self, index: int) -> int:
        """Return the paragraph that holds the word with this index, or else the nearest."""
        return min(max(bisect_right(self.paragraph_first_words, index) - 1, 0), len(self) - 1)

    def paragraph_at(self, position: int) -> int:
        """Return the paragraph that holds this position, or else the nearest."""
        return min(max(bisect_right(self.positions, position) - 1, 0), len(self) - 1)

    def passage(self, paragraph: int) -> Passage:
        """Return a paragraph's text, with the indexes of its words."""
        span = range(
            self.paragraph_first_words[paragraph], self.paragraph_first_words[paragraph + 1]
        )
        return self._passages[paragraph]._replace(span=span)

    def text(self, paragraphs: range) -> str:
        """Return the text of some paragraphs, with their line ends."""
        return _joined_text(self._passages[paragraphs.start : paragraphs.stop])

    def extent_of(self, index: int) -> WordExtent:
        """Return where the word with this index lies in the text."""
        word = self.transcript.words[index]
        paragraph = self.paragraph_of(index)
        passage = self._passages[paragraph]
        index_in_paragraph = index - self.paragraph_first_words[paragraph]
        text_before = passage.text[: passage.starts[index_in_paragraph]]
        start = self.positions[paragraph] + utf16_length(text_before)
        return WordExtent(
            start=start,
            letters_end=start + utf16_length(word.form or word.text),
            end=start + utf16_length(passage.shown[index_in_paragraph]),
        )

    def word_at(self, position: int) -> int:
        """Return the index of the word that the position is in, or after."""
        paragraph = self.paragraph_at(position)
        passage = self.passage(paragraph)
        return passage.word_at(character_count(passage.text, position - self.positions[paragraph]))
