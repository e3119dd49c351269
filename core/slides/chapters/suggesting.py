"""Suggesting where a talk's chapters start, and what they are called."""

import math
import re
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.redaction.public import PublicTranscript, redact
from core.slides.chapters.segmenting import Floats, segment_topics
from core.slides.chapters.titles import title_chapters
from core.slides.finding import FoundSlides, find_slides
from core.slides.placing import PlacedSlide, place_found_slides
from core.slides.sampling import Progress
from core.slides.stems import extract_stems
from core.slides.timeline import NOMINAL_WORD_S, moment_of
from core.transcript import prose
from core.transcript.model import Transcript, Word

_TARGET_LENGTH_S = 380.0  # the geometric mean of 4 and 10 minutes
_MIN_TARGET_LENGTH_S = 40.0  # a short talk with slides still gets a few chapters
_CHAPTERS_OF_A_SHORT_TALK = 4
_MIN_WORDS = 60
_EXCLUSION_RADIUS_S = 30.0  # nothing is suggested so near to a heading or a dropped suggestion

# The evidence for a boundary before a sentence, in log-likelihood.
_PAUSE_WEIGHT = 4.0  # times log(1 + the pause's seconds)
_MAX_PAUSE_S = 10.0
_PARAGRAPH_BONUS = 1.0  # for a break that the lecturer set
_NEW_SLIDE_TITLE_BONUS = 6.0
_NO_SLIDE_PENALTY = 25.0  # where slides have titles, only a long stretch is split elsewhere
_CUE_PHRASE_BONUS = 5.0
_FOLLOW_UP_PENALTY = 3.0
_CLOSING_REACH = 3  # a closing phrase speaks for a boundary at so many sentences after it

# English cue phrases. This one opens a topic, perhaps after some discourse markers.
_OPENING_PHRASE = re.compile(
    r"^(?:(?:okay|ok|all right|alright|so|now|well|and)\W+)*"
    r"(?:hi|hello|welcome|good (?:morning|afternoon|evening)|today|last (?:time|week)|next\b|"
    r"let(?:'s| us| me) (?:now )?(?:turn|move|start|begin|get|go (?:on|to)|talk|look|switch)|"
    r"(?:i|we)(?: want| would like|'d like|'m going|'re going) to (?:now )?"
    r"(?:turn|move|start|begin|talk)|moving on|(?:that|this) brings)\b"
)
_CLOSING_PHRASE = re.compile(
    r"\b(?:thank you|thanks|any questions|that's (?:all|it|enough)|see you|next (?:time|week))\b"
)
# A conjunction or a pronoun that ties a sentence to the one before it.
_FOLLOW_UP_WORD = re.compile(
    r"^(?:and|but|or|because|it|it's|they|he|she|that|that's|which|then)\b"
)
# The end of the title of a slide that continues another: "(cont'd)", "2/3", "II" or "(2)".
_CONTINUATION_SUFFIX = re.compile(
    r"\W*(?:\(?\b(?:cont(?:inued|'d|d)?\.?|\d+ ?/ ?\d+|[ivx]+)\)?|\(\d+\))\W*$"
)


class ChapterSuggestion(NamedTuple):
    """A chapter that the lecturer may accept or drop."""

    moment: float  # of its first word; see `moment_of`
    title: str


def _break_score(previous_word: Word) -> float:
    """Return the evidence for a boundary from the pause and the paragraph break after a word."""
    score = _PAUSE_WEIGHT * math.log1p(min(previous_word.pause or 0.0, _MAX_PAUSE_S))
    if previous_word.paragraph_decided and previous_word.paragraph:
        score += _PARAGRAPH_BONUS
    return score


def _cue_phrase_scores(sentences: Sequence[str]) -> Floats:
    """Return the evidence for a boundary before each English sentence from its cue phrases."""
    texts = [sentence.lower().replace("’", "'") for sentence in sentences]
    closes_topic = [bool(_CLOSING_PHRASE.search(text)) for text in texts]
    scores = np.zeros(len(texts))
    for index, text in enumerate(texts):
        if _OPENING_PHRASE.match(text):
            scores[index] += _CUE_PHRASE_BONUS
        if _FOLLOW_UP_WORD.match(text):
            scores[index] -= _FOLLOW_UP_PENALTY
        if any(closes_topic[max(index - _CLOSING_REACH, 0) : index]) and not closes_topic[index]:
            scores[index] += _CUE_PHRASE_BONUS
    return scores


def _new_slide_titles(slides: Sequence[PlacedSlide]) -> dict[int, str]:
    """Return each title that differs from the one before, by the index of its first word."""
    titles = {}
    previous_topic = ""
    for slide in slides:
        topic = _CONTINUATION_SUFFIX.sub("", slide.title.lower())
        if topic and topic != previous_topic:
            titles[slide.first_word] = slide.title
            previous_topic = topic
    return titles


def _choose_starts(
    public: PublicTranscript, slide_titles: dict[int, str], dropped_words: Sequence[int]
) -> dict[int, bool]:
    """Return the first word of each chapter, in order, with whether it may be suggested."""
    words = public.words
    sentences = prose.all_sentence_spans(words)
    first_words = [sentence.start for sentence in sentences]
    texts = [prose.text_of(public, sentence) for sentence in sentences]
    word_times = np.array(
        [
            index * NOMINAL_WORD_S if word.start is None else word.start
            for index, word in enumerate(words)
        ]
    )
    times = np.append(word_times[first_words], word_times[-1] + NOMINAL_WORD_S)

    scores = np.array([_break_score(words[index - 1]) for index in first_words])
    if public.language == "en":
        scores += _cue_phrase_scores(texts)
    target_length_s = _TARGET_LENGTH_S
    if len(slide_titles) > 1:
        scores += [
            _NEW_SLIDE_TITLE_BONUS if index in slide_titles else -_NO_SLIDE_PENALTY
            for index in first_words
        ]
        short_target_s = (times[-1] - times[0]) / _CHAPTERS_OF_A_SHORT_TALK
        target_length_s = min(max(short_target_s, _MIN_TARGET_LENGTH_S), _TARGET_LENGTH_S)

    headed_sentences = [number for number, index in enumerate(first_words) if words[index].heading]
    is_excluded = np.zeros(len(sentences), bool)
    for seconds in (*times[headed_sentences], *word_times[list(dropped_words)]):
        is_excluded |= abs(times[:-1] - seconds) < min(_EXCLUSION_RADIUS_S, target_length_s / 2)
    # A dropped suggestion still divides the talk, or another would only take its place.
    dropped_sentences = [
        min(bisect_left(first_words, index), len(sentences) - 1) for index in dropped_words
    ]
    starts = segment_topics(
        [extract_stems(text) for text in texts],
        times,
        np.where(is_excluded, -np.inf, scores),
        [*headed_sentences, *dropped_sentences],
        target_length_s,
    )
    return {first_words[number]: not is_excluded[number] for number in starts}


def find_chapters(
    public: PublicTranscript, slides: Sequence[PlacedSlide] = (), dropped_words: Sequence[int] = ()
) -> list[tuple[int, str]]:
    """Return the first word's index and the title of each chapter that has no heading yet.

    None starts near the indices in `dropped_words`. A slide's title is preferred to key phrases.
    """
    if len(public.words) < _MIN_WORDS:
        return []
    slide_titles = _new_slide_titles(slides)
    may_suggest = _choose_starts(public, slide_titles, dropped_words)
    if len(may_suggest) < 2:
        return []
    chapters = [range(start, stop) for start, stop in pairwise([*may_suggest, len(public.words)])]
    if slide_titles and min(slide_titles) in chapters[0]:  # the first slide may come up late
        slide_titles[0] = slide_titles[min(slide_titles)]
    return [
        (chapter.start, slide_titles.get(chapter.start, key_phrases))
        for chapter, key_phrases in zip(chapters, title_chapters(public, chapters), strict=True)
        if may_suggest[chapter.start]
    ]


def has_slide_titles(transcript: Transcript) -> bool:
    """Tell whether the talk's slides can have titles: from a deck, or from the lecturer."""
    return bool(transcript.decks) or any(choice.title for choice in transcript.slide_choices)


def suggest_chapters(
    transcript: Transcript, progress: Progress = lambda *_: None, found: FoundSlides | None = None
) -> list[ChapterSuggestion]:
    """Suggest chapters for a talk. Nothing that is cut, muted or dropped has a say in them.

    Its slides are searched for, unless they are given as `found`.
    """
    public, source_spans = redact(transcript)
    if not public.words:
        return []
    slides = []
    if has_slide_titles(transcript):
        found = found or find_slides(transcript, public, progress)
        slides = place_found_slides(transcript, public, found)
    moments = [moment_of(transcript, span.start) for span in source_spans]
    dropped_words = [
        min(bisect_left(moments, moment), len(moments) - 1)
        for moment in transcript.dropped_chapters
    ]
    chapters = find_chapters(public, slides, dropped_words)
    return [ChapterSuggestion(moments[index], title) for index, title in chapters]
