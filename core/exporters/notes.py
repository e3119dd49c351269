"""Lecture notes: each slide, with what was said on it."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from core.exporters.outline import Paragraph, paragraphs
from core.transcript import prose
from core.transcript.model import Transcript


class Figure(NamedTuple):
    word: int  # the first that was said on it
    start: float | None
    label: str  # such as "Slide 3"
    title: str
    text: str
    is_shown: bool  # else it is there only for the search
    jpeg: bytes = b""
    size: tuple[int, int] = (0, 0)
    address: str = ""  # of the picture, if that is a file of its own

    @property
    def caption(self) -> str:
        return f"{self.label}: {self.title}" if self.title else self.label


class Section(NamedTuple):
    figures: Sequence[Figure]
    paragraphs: Sequence[Paragraph]


def _split(transcript: Transcript, paragraph: Paragraph, at: Sequence[int]) -> Iterator[Paragraph]:
    span = paragraph.span
    inner = at[bisect_right(at, span.start) : bisect_right(at, span[-1])]
    for start, stop in pairwise([span.start, *inner, span.stop]):
        part = range(start, stop)
        text = prose.text_of(transcript, part) if inner else paragraph.text
        if start == span.start:
            yield paragraph._replace(span=part, text=text)
        else:
            yield Paragraph(part, "", "", transcript.words[start].start, text)


def sections(transcript: Transcript, figures: Sequence[Figure]) -> list[Section]:
    """A new one begins at each heading, and at each slide. One that is shown opens a paragraph."""
    breaks = sorted({figure.word for figure in figures if figure.is_shown})
    parts = [part for whole in paragraphs(transcript) for part in _split(transcript, whole, breaks)]
    starts = [part.span.start for part in parts]
    beside = {
        number: list(group)
        for number, group in groupby(figures, lambda own: bisect_right(starts, own.word) - 1)
    }
    firsts = [n for n, part in enumerate(parts) if not n or n in beside or part.heading]
    return [Section(beside.get(a, ()), parts[a:b]) for a, b in pairwise([*firsts, len(parts)])]
