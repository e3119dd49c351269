"""A transcript's outline: its paragraphs as the prose formats lay them out, and its chapters."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from core.exporters.wording import wording_for
from core.redaction.public import PublicTranscript, public_transcript
from core.transcript import prose
from core.transcript.model import Transcript

_YOUTUBE_MIN_CHAPTER_S = 10  # YouTube wants a chapter at 0:00, and none shorter than this
# YouTube refuses a description that has plain angle brackets.
_FULL_WIDTH_ANGLE_BRACKETS = str.maketrans("<>", "＜＞")


class Paragraph(NamedTuple):
    """One paragraph, ready to be written."""

    span: range  # the indices of its words
    heading: str  # that stands above it, if any
    speaker: str  # empty unless that speaker begins here
    start: float | None  # seconds
    text: str


class Chapter(NamedTuple):
    """A titled part of a recording. Its times are in seconds."""

    start: float
    end: float
    title: str


def paragraphs(transcript: Transcript) -> Iterator[Paragraph]:
    """Yield the transcript's paragraphs in order."""
    words = transcript.words
    for span in prose.paragraph_spans(words):
        first_word = words[span.start]
        yield Paragraph(
            span=span,
            heading=first_word.heading,
            speaker=first_word.speaker if prose.speaker_label(words, span.start) else "",
            start=first_word.start,
            text=prose.text_of(transcript, span),
        )


def prose_with_headings(transcript: Transcript) -> str:
    """Return the whole text, with a blank line after each heading and between paragraphs."""
    blocks = []
    for paragraph in paragraphs(transcript):
        if paragraph.heading:
            blocks.append(paragraph.heading)
        label = f"{paragraph.speaker}: " if paragraph.speaker else ""
        blocks.append(label + paragraph.text)
    return "\n\n".join(blocks)


def with_heading(transcript: Transcript, index: int, heading: str) -> Transcript:
    """Return a copy with a heading and a paragraph break before the word at `index`.

    An empty heading removes the one that is there. The break stays.
    """
    words = list(transcript.words)
    words[index] = words[index]._replace(heading=" ".join(heading.split()))
    if index and "\n" not in (words[index - 1].space or ""):
        words[index - 1] = words[index - 1]._replace(
            space="\n", paragraph=True, paragraph_decided=True
        )
    return replace(transcript, words=tuple(words))


def _recording_length(transcript: PublicTranscript) -> float:
    """Return its seconds on the words' clock, or else the time at which the last word ends."""
    length = 0.0
    if transcript.duration:
        length = transcript.duration * transcript.stretch + transcript.shift
    return length or transcript.words[-1].end or 0.0


def list_chapters(transcript: PublicTranscript, min_length_s: float = 1.0) -> list[Chapter]:
    """Return a chapter for each heading. Together they reach from 0 to the recording's end.

    Speech before the first heading is an "Introduction". A chapter that would be too short gives
    its time to the next one or, if it is the last, to the one before.
    """
    headed_words = [word for word in transcript.words if word.heading]
    if not (headed_words and transcript.timed):
        return []
    speech_start = transcript.words[0].start or 0
    starts = [0.0]
    titles = [wording_for(transcript.variant or transcript.language)["introduction"]]
    for word in headed_words:
        start = max(word.start or 0.0, 0.0)
        is_previous_too_short = int(start) - int(starts[-1]) < min_length_s
        opens_talk = len(starts) == 1 and start <= speech_start
        if is_previous_too_short or opens_talk:
            titles[-1] = word.heading
        else:
            starts.append(start)
            titles.append(word.heading)
    length = _recording_length(transcript)
    if len(starts) > 1 and length - int(starts[-1]) < min_length_s:
        starts.pop()
        titles.pop()
    ends = [*starts[1:], max(length, starts[-1])]
    return [Chapter(*fields) for fields in zip(starts, ends, titles, strict=True)]


def format_youtube_chapters(transcript: Transcript) -> str:
    """Return the chapters as lines for a YouTube description, or "" if there are no headings."""
    return "".join(
        f"{prose.format_time(chapter.start)} "
        f"{chapter.title.translate(_FULL_WIDTH_ANGLE_BRACKETS)}\n"
        for chapter in list_chapters(public_transcript(transcript), _YOUTUBE_MIN_CHAPTER_S)
    )
