"""Some whole paragraphs as the editor shows them, and where each word lies in that text."""

from bisect import bisect_right
from typing import NamedTuple

from core.transcript import prose
from core.transcript.model import Transcript, Word


class Passage(NamedTuple):
    span: range  # of words
    text: str  # with the white space after the last word, and so its line ends
    starts: list[int]
    shown: list[str]

    def end(self, number: int) -> int:
        """Where the passage's `number`th word ends, with its mark."""
        return self.starts[number] + len(self.shown[number])

    def word_at(self, offset: int) -> int:
        """The index in the transcript of the last word that starts by then, or else the first."""
        return self.span.start + max(bisect_right(self.starts, offset) - 1, 0)


def space_after(word: Word, following: Word | None, left: str, right: str) -> str:
    if following is None:
        return word.space or ""
    if prose.ends_paragraph(word, following):
        return word.space if word.space and "\n" in word.space else "\n"
    return prose.space_between(word, left, right)


def passage_of(transcript: Transcript, span: range) -> Passage:
    words = transcript.words
    shown = prose.written(transcript, span.start, span.stop + 1)
    parts = [transcript.opening if span.start == 0 else ""]
    starts, at = [], len(parts[0])
    for index, text, after in zip(span, shown, [*shown[1:], ""], strict=False):
        following = words[index + 1] if index + 1 < len(words) else None
        parts.append(text + space_after(words[index], following, text, after))
        starts.append(at)
        at += len(parts[-1])
    return Passage(span, "".join(parts), starts, shown[: len(span)])
