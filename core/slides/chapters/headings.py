"""Turning suggested chapters into headings, and moving those."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import replace

from core.slides.chapters.suggesting import Suggestion, moment_of, suggested_chapters
from core.slides.sampling import Progress
from core.transcript import prose
from core.transcript.model import Transcript

_REACH = 200  # words; a longer sentence is taken to start anywhere


def sentence_starts_near(transcript: Transcript, index: int) -> list[int]:
    words = transcript.words
    start, stop = max(index - _REACH, 0), min(index + _REACH, len(words))
    wholes = prose.paragraph_spans(words, start, stop)
    return [span.start for whole in wholes for span in prose.sentence_spans(words, whole)]


def word_at(transcript: Transcript, moment: float) -> int:
    """The first of the sentence that starts nearest to it."""
    places = range(len(transcript.words))
    index = bisect_left(places, moment - 0.01, key=lambda at: moment_of(transcript, at))
    return min(sentence_starts_near(transcript, index), key=lambda start: abs(start - index))


def with_headings(transcript: Transcript, headings: Mapping[int, str]) -> Transcript:
    """A heading opens a paragraph by itself, so one that is moved leaves no break behind."""
    words = list(transcript.words)
    for index, heading in headings.items():
        words[index] = words[index]._replace(heading=" ".join(heading.split()))
    return replace(transcript, words=tuple(words))


def with_accepted(transcript: Transcript, suggestions: Iterable[Suggestion]) -> Transcript:
    """The lecturer's own headings stand."""
    titles = {word_at(transcript, moment): title for moment, title in suggestions}
    words = transcript.words
    return with_headings(transcript, {at: words[at].heading or own for at, own in titles.items()})


def with_dropped(transcript: Transcript, moment: float) -> Transcript:
    moments = sorted({*transcript.dropped_chapters, round(moment, 3)})
    return replace(transcript, dropped_chapters=tuple(moments))


def with_chapters(transcript: Transcript, progress: Progress = lambda *_: None) -> Transcript:
    return with_accepted(transcript, suggested_chapters(transcript, progress))
