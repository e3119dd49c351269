"""Which characters of which paragraph each word is."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import compress, count
from operator import is_not, ne
from typing import Any, NamedTuple

from core import prose
from core.transcript import Transcript
from models.text import needs_space


class Place(NamedTuple):
    """Offsets in the paragraph, in UTF-16 units as Qt counts."""

    start: int
    letters_end: int
    end: int  # after the mark


def _units(text: str) -> int:
    return len(text) if text.isascii() else len(text.encode("utf-16-le")) // 2


def _common_edges(old: Sequence[Any], new: Sequence[Any], differs: Any) -> tuple[int, int]:
    """How many items are the same at the start, and of the rest at the end."""
    most = min(len(old), len(new))
    head = next(compress(count(), map(differs, old, new)), most)
    tail = next(compress(count(), map(differs, reversed(old), reversed(new))), most)
    return head, min(tail, most - head)


class PageMap:
    def __init__(self) -> None:
        self.transcript = Transcript(())
        self.spans: list[range] = []
        self.texts: list[str] = []
        self.first_change = 0  # the first word that the last update touched
        self._places: dict[int, list[Place]] = {}

    def update(self, transcript: Transcript) -> tuple[range, list[str]]:
        """Return the old paragraphs that changed, and the texts that take their place."""
        old_words, words, old_texts = self.transcript.words, transcript.words, self.texts
        head, tail = _common_edges(old_words, words, is_not)
        if transcript.language != self.transcript.language:
            head = tail = 0
        shift = len(words) - len(old_words)
        known = {
            (span if span.stop < head else range(span.start + shift, span.stop + shift)): text
            for span, text in zip(self.spans, old_texts, strict=True)
            if span.stop < head or span.start > len(old_words) - tail
        }
        self.transcript, self.first_change = transcript, head
        self.spans = prose.paragraph_spans(words)
        self.texts = [
            known.get(span) or prose.paragraph_text(transcript, span) for span in self.spans
        ]
        self._places.clear()
        head, tail = _common_edges(old_texts, self.texts, ne)
        return range(head, len(old_texts) - tail), self.texts[head : len(self.texts) - tail]

    def paragraph_of(self, index: int) -> int:
        return bisect_right(self.spans, index, key=lambda span: span.start) - 1

    def places(self, paragraph: int) -> list[Place]:
        if paragraph not in self._places:
            span, words = self.spans[paragraph], self.transcript.words
            at, before = _units(prose.speaker_label(words, span.start)), ""
            places = self._places[paragraph] = []
            for index, text in zip(
                span, prose.written(self.transcript, span.start, span.stop), strict=True
            ):
                at += needs_space(before, text)
                letters = _units(words[index].form or words[index].text)
                places.append(Place(at, at + letters, at + _units(text)))
                at, before = places[-1].end, text
        return self._places[paragraph]

    def place(self, index: int) -> tuple[int, Place]:
        paragraph = self.paragraph_of(index)
        return paragraph, self.places(paragraph)[index - self.spans[paragraph].start]

    def word_at(self, paragraph: int, offset: int) -> int:
        found = bisect_right(self.places(paragraph), offset, key=lambda place: place.start) - 1
        return self.spans[paragraph].start + max(found, 0)
