"""A transcript as the prose exports lay it out, and its chapters."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from core.exporters.wording import wording_for
from core.redaction.public import PublicTranscript, public_transcript
from core.transcript import prose
from core.transcript.model import Transcript

MAX_HEADING = 100
_LEAST_CHAPTER_S = 10  # YouTube wants a chapter at 0:00, and none shorter than this
_ANGLES = str.maketrans("<>", "＜＞")  # YouTube refuses a description that has the plain ones


class Paragraph(NamedTuple):
    span: range
    heading: str
    speaker: str  # only where that speaker begins
    start: float | None
    text: str


class Chapter(NamedTuple):
    start: float
    end: float
    title: str


def paragraphs(transcript: Transcript) -> Iterator[Paragraph]:
    words = transcript.words
    for span in prose.paragraph_spans(words):
        first = words[span.start]
        speaker = first.speaker if prose.speaker_label(words, span.start) else ""
        yield Paragraph(span, first.heading, speaker, first.start, prose.text_of(transcript, span))


def prose_with_headings(transcript: Transcript) -> str:
    return "\n\n".join(
        (f"{heading}\n\n" if heading else "") + (f"{speaker}: " if speaker else "") + text
        for _, heading, speaker, _, text in paragraphs(transcript)
    )


def with_heading(transcript: Transcript, index: int, heading: str) -> Transcript:
    """Before the paragraph that starts with that word. An empty one removes it."""
    words = list(transcript.words)
    words[index] = words[index]._replace(heading=" ".join(heading.split()))
    if index and "\n" not in (words[index - 1].space or ""):
        words[index - 1] = words[index - 1]._replace(
            space="\n", paragraph=True, paragraph_decided=True
        )
    return replace(transcript, words=tuple(words))


def chapters_of(transcript: PublicTranscript, least_s: float = 1.0) -> list[Chapter]:
    """Its headings, from 0 to its end. One that would be too short gives its time to the next."""
    headed = [
        (max(word.start or 0.0, 0.0), word.heading) for word in transcript.words if word.heading
    ]
    if not (headed and transcript.timed):
        return []
    rows = [(0.0, wording_for(transcript.variant or transcript.language)["introduction"])]
    for start, title in headed:
        if int(start) - int(rows[-1][0]) < least_s or (
            len(rows) == 1 and start <= (transcript.words[0].start or 0)
        ):
            rows[-1] = rows[-1][0], title
        else:
            rows.append((start, title))
    length = transcript.duration and transcript.duration * transcript.stretch + transcript.shift
    length = length or transcript.words[-1].end or 0.0
    if len(rows) > 1 and length - int(rows[-1][0]) < least_s:
        del rows[-1]
    ends = [*(start for start, _ in rows[1:]), max(length, rows[-1][0])]
    return [Chapter(start, end, title) for (start, title), end in zip(rows, ends, strict=True)]


def chapter_list(transcript: Transcript) -> str:
    """As YouTube takes it in a description. Empty if there are no headings."""
    chapters = chapters_of(public_transcript(transcript), _LEAST_CHAPTER_S)
    return "".join(f"{prose.clock(c.start)} {c.title.translate(_ANGLES)}\n" for c in chapters)
