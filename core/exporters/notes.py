"""The layout of lecture notes: each slide with what was said while it was shown."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from core.exporters.outline import Paragraph, paragraphs
from core.redaction.public import PublicTranscript
from core.transcript import prose
from core.transcript.model import Transcript
from core.translation.public import PublicTranslation


class Figure(NamedTuple):
    """A slide as a web page or a Word file shows it."""

    word: int  # the index of the first word that was said on it
    start: float | None  # seconds
    label: str  # such as "Slide 3"
    title: str
    text: str
    is_shown: bool  # if not, it is there only for the search
    jpeg: bytes = b""
    size: tuple[int, int] = (0, 0)  # width and height in pixels
    picture_url: str = ""  # the picture's relative URL, if it is a file of its own

    @property
    def caption(self) -> str:
        """Its label and its title, unless its text is shown and opens with that title."""
        is_title_shown = not self.jpeg and " ".join(self.text.split()).startswith(self.title)
        return f"{self.label}: {self.title}" if self.title and not is_title_shown else self.label


class Section(NamedTuple):
    """A run of paragraphs, with the slides that it was said on."""

    figures: Sequence[Figure]
    paragraphs: Sequence[Paragraph]


def translated_notes(
    translation: PublicTranslation, shown: PublicTranscript, figures: Sequence[Figure]
) -> tuple[PublicTranscript, list[Figure]]:
    """Return a translation's text under its label, with the slides that were placed in `shown`."""
    labelled = translation.with_label(as_paragraph=True)
    moved = [
        figure._replace(word=labelled.counterpart_of(shown, figure.word)) for figure in figures
    ]
    return labelled.translated, moved


def _split_paragraph(
    transcript: Transcript, paragraph: Paragraph, breaks: Sequence[int]
) -> Iterator[Paragraph]:
    """Yield the paragraph in parts, split before each word index in the sorted `breaks`."""
    span = paragraph.span
    inner_breaks = breaks[bisect_right(breaks, span.start) : bisect_right(breaks, span[-1])]
    for start, stop in pairwise([span.start, *inner_breaks, span.stop]):
        part = range(start, stop)
        text = prose.text_of(transcript, part) if inner_breaks else paragraph.text
        if start == span.start:
            yield paragraph._replace(span=part, text=text)
        else:
            seconds = transcript.words[start].start
            yield Paragraph(span=part, heading="", speaker="", start=seconds, text=text)


def split_into_sections(transcript: Transcript, figures: Sequence[Figure]) -> list[Section]:
    """Divide the transcript into sections, with a new one at each heading and each slide.

    A slide that is shown also opens a new paragraph.
    """
    breaks = sorted({figure.word for figure in figures if figure.is_shown})
    parts = [
        part
        for paragraph in paragraphs(transcript)
        for part in _split_paragraph(transcript, paragraph, breaks)
    ]
    first_words = [part.span.start for part in parts]

    def find_part(figure: Figure) -> int:
        return bisect_right(first_words, figure.word) - 1

    figures_by_part = {index: list(group) for index, group in groupby(figures, find_part)}
    section_starts = [
        index
        for index, part in enumerate(parts)
        if index == 0 or index in figures_by_part or part.heading
    ]
    return [
        Section(figures_by_part.get(start, ()), parts[start:stop])
        for start, stop in pairwise([*section_starts, len(parts)])
    ]
