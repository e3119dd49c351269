"""A passage: some whole paragraphs as the editor shows them, and where each word lies in them."""

from bisect import bisect_right
from typing import NamedTuple

from core.transcript import prose
from core.transcript.model import Transcript, Word


class Passage(NamedTuple):
    """The text of a span of words. A word's *number* counts from the start of the span."""

    span: range  # the words' indexes in the transcript
    text: str  # with the white space after the last word, and so its line ends
    starts: list[int]  # each word's offset in `text`
    shown: list[str]  # each word with its capital and its mark

    def end(self, number: int) -> int:
        """Return the offset at which this word of the passage ends, after its mark."""
        return self.starts[number] + len(self.shown[number])

    def word_at(self, offset: int) -> int:
        """Return the transcript's index of the last word that starts by then, or else the first."""
        return self.span.start + max(bisect_right(self.starts, offset) - 1, 0)


def space_after(word: Word, following: Word | None, left: str, right: str) -> str:
    """Return the white space that the editor shows after a word, which may end its paragraph.

    `left` and `right` are the word and the following one as they are shown.
    """
    if following is None:
        return word.space or ""
    if prose.ends_paragraph(word, following):
        return word.space if word.space and "\n" in word.space else "\n"
    return prose.space_between(word, left, right)


def lay_out_passage(transcript: Transcript, span: range) -> Passage:
    """Lay a span of words out as the editor's text."""
    words = transcript.words
    # With one word more, since the last space depends on what follows it.
    shown = prose.render_words(transcript, span.start, span.stop + 1)
    opening_space = transcript.opening if span.start == 0 else ""
    parts = [opening_space]
    starts = []
    offset = len(opening_space)
    for index, text, next_text in zip(span, shown, [*shown[1:], ""], strict=False):
        following = words[index + 1] if index + 1 < len(words) else None
        parts.append(text + space_after(words[index], following, text, next_text))
        starts.append(offset)
        offset += len(parts[-1])
    return Passage(span=span, text="".join(parts), starts=starts, shown=shown[: len(span)])
