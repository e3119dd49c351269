"""Writing suggested chapters into a transcript as headings, and finding where one may stand."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import replace

from core.slides.chapters.suggesting import ChapterSuggestion, suggest_chapters
from core.slides.sampling import Progress
from core.slides.timeline import moment_of
from core.transcript import prose
from core.transcript.model import Transcript

_SEARCH_WORDS = 200  # on each side; a longer sentence is taken to start anywhere
_TIME_TOLERANCE_S = 0.01  # stored times are rounded


def _sentences_near(transcript: Transcript, index: int) -> list[range]:
    words = transcript.words
    start = max(index - _SEARCH_WORDS, 0)
    stop = min(index + _SEARCH_WORDS, len(words))
    return [
        sentence
        for paragraph in prose.paragraph_spans(words, start, stop)
        for sentence in prose.sentence_spans(words, paragraph)
    ]


def sentence_starts_near(transcript: Transcript, index: int) -> list[int]:
    """Return the indices of the words that open a sentence, around the word at `index`."""
    return [sentence.start for sentence in _sentences_near(transcript, index)]


def sentence_around(transcript: Transcript, index: int) -> range:
    """Return the sentence that a word is in. Past the last word, that is the last sentence."""
    sentences = _sentences_near(transcript, index)
    return next(sentence for sentence in reversed(sentences) if sentence.start <= index)


def sentence_start_at(transcript: Transcript, moment: float) -> int:
    """Return the index of the sentence start nearest to a time, as `moment_of` gives it."""
    nearest_word = bisect_left(
        range(len(transcript.words)),
        moment - _TIME_TOLERANCE_S,
        key=lambda index: moment_of(transcript, index),
    )
    starts = sentence_starts_near(transcript, nearest_word)
    return min(starts, key=lambda start: abs(start - nearest_word))


def with_headings(transcript: Transcript, headings: Mapping[int, str]) -> Transcript:
    """Return a copy with these headings, by word index. An empty one removes the old one.

    No paragraph break is stored: a heading opens a paragraph by itself, so one that is moved later
    leaves no break behind.
    """
    words = list(transcript.words)
    for index, heading in headings.items():
        words[index] = words[index]._replace(heading=" ".join(heading.split()))
    return replace(transcript, words=tuple(words))


def with_accepted(transcript: Transcript, suggestions: Iterable[ChapterSuggestion]) -> Transcript:
    """Return a copy with the suggestions as headings. None replaces a heading of the lecturer's."""
    headings = {}
    for suggestion in suggestions:
        index = sentence_start_at(transcript, suggestion.moment)
        headings[index] = transcript.words[index].heading or suggestion.title
    return with_headings(transcript, headings)


def with_suggestion_dropped(transcript: Transcript, moment: float) -> Transcript:
    """Return a copy that remembers not to suggest a chapter near that time again."""
    moments = sorted({*transcript.dropped_chapters, round(moment, 3)})
    return replace(transcript, dropped_chapters=tuple(moments))


def with_chapters(transcript: Transcript, progress: Progress = lambda *_: None) -> Transcript:
    """Return a copy with every suggested chapter accepted."""
    return with_accepted(transcript, suggest_chapters(transcript, progress))
