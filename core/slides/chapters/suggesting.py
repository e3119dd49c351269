"""Where a talk's chapters could start, and what they could be called."""

import math
import re
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.redaction.clocks import word_clock
from core.redaction.public import PublicTranscript, redact
from core.slides.chapters.segmenting import Floats, best_starts
from core.slides.chapters.titles import titles_for
from core.slides.placing import PlacedSlide, place_slides
from core.slides.sampling import Progress
from core.slides.stems import stems_of
from core.transcript import prose
from core.transcript.model import Transcript

WORD_S = 0.4  # stands in for the times of words that have none
_AIM_S = 380.0  # the middle of 4 to 10 minutes, by ratio
_LEAST_AIM_S = 40.0  # a short talk with slides still gets a few chapters
_CHAPTERS_OF_A_SHORT_TALK = 4
_LEAST_WORDS = 60
_NEAR_S = 30.0  # so near to a heading or a dropped suggestion, none is made
# What speaks for a start, in log-likelihood.
_PAUSE_WORTH = 4.0  # for the logarithm of one more than its seconds
_LONGEST_PAUSE_S = 10.0
_PARAGRAPH_WORTH = 1.0  # if the lecturer set it
_NEW_TITLE_WORTH = 6.0
_NO_SLIDE_COST = 25.0  # where there are titles, only a long stretch without one is split otherwise
_CUE_WORTH = 5.0
_FOLLOW_UP_COST = 3.0
_CLOSING_SENTENCES = 3
_OPENING = re.compile(
    r"^(?:(?:okay|ok|all right|alright|so|now|well|and)\W+)*"
    r"(?:hi|hello|welcome|good (?:morning|afternoon|evening)|today|last (?:time|week)|next\b|"
    r"let(?:'s| us| me) (?:now )?(?:turn|move|start|begin|get|go (?:on|to)|talk|look|switch)|"
    r"(?:i|we)(?: want| would like|'d like|'m going|'re going) to (?:now )?"
    r"(?:turn|move|start|begin|talk)|moving on|(?:that|this) brings)\b"
)
_CLOSING = re.compile(
    r"\b(?:thank you|thanks|any questions|that's (?:all|it|enough)|see you|next (?:time|week))\b"
)
_FOLLOW_UP = re.compile(r"^(?:and|but|or|because|it|it's|they|he|she|that|that's|which|then)\b")
_CONTINUED = re.compile(r"\W*(?:\(?\b(?:cont(?:inued|'d|d)?\.?|\d+ ?/ ?\d+|[ivx]+)\)?|\(\d+\))\W*$")


class Suggestion(NamedTuple):
    moment: float  # see `moment_of`
    title: str


def moment_of(transcript: Transcript, index: int) -> float:
    """A word's place in a form that outlasts edits, cuts and shifts."""
    start = transcript.words[index].start
    return index * WORD_S if start is None else word_clock(transcript).to_heard(start)


def _cue_gains(texts: Sequence[str]) -> Floats:
    """English phrases that open and close a topic."""
    plain = [text.lower().replace("’", "'") for text in texts]
    closes = [bool(_CLOSING.search(text)) for text in plain]
    gains = np.zeros(len(plain))
    for at, text in enumerate(plain):
        gains[at] += _CUE_WORTH if _OPENING.match(text) else 0
        gains[at] -= _FOLLOW_UP_COST if _FOLLOW_UP.match(text) else 0
        has_closed = any(closes[max(at - _CLOSING_SENTENCES, 0) : at]) and not closes[at]
        gains[at] += _CUE_WORTH if has_closed else 0
    return gains


def _new_titles(slides: Sequence[PlacedSlide]) -> dict[int, str]:
    """By first word. A slide that goes on under the same title opens nothing."""
    titles, last = dict[int, str](), ""
    for slide in slides:
        if (key := _CONTINUED.sub("", slide.title.lower())) and key != last:
            titles[slide.first_word], last = slide.title, key
    return titles


def chapters_in(
    shown: PublicTranscript, slides: Sequence[PlacedSlide] = (), refused: Sequence[int] = ()
) -> list[tuple[int, str]]:
    """First words and titles, besides the headings that it has. None starts near `refused`."""
    words, titles = shown.words, _new_titles(slides)
    if len(words) < _LEAST_WORDS:
        return []
    sentences = prose.all_sentence_spans(words)
    firsts = [span.start for span in sentences]
    texts = [prose.text_of(shown, span) for span in sentences]
    clock = np.array([i * WORD_S if w.start is None else w.start for i, w in enumerate(words)])
    times = np.append(clock[firsts], clock[-1] + WORD_S)
    before = [words[first - 1] for first in firsts]
    gains = np.array(
        [
            _PAUSE_WORTH * math.log1p(min(word.pause or 0.0, _LONGEST_PAUSE_S))
            + (_PARAGRAPH_WORTH if word.paragraph_decided and word.paragraph else 0.0)
            for word in before
        ]
    )
    gains += _cue_gains(texts) if shown.language == "en" else 0
    aim = _AIM_S
    if len(titles) > 1:
        gains += [_NEW_TITLE_WORTH if first in titles else -_NO_SLIDE_COST for first in firsts]
        aim = min(max((times[-1] - times[0]) / _CHAPTERS_OF_A_SHORT_TALK, _LEAST_AIM_S), aim)
    headed = [number for number, first in enumerate(firsts) if words[first].heading]
    is_barred = np.zeros(len(firsts), bool)
    for seconds in (*times[headed], *clock[list(refused)]):
        is_barred |= abs(times[:-1] - seconds) < min(_NEAR_S, aim / 2)
    # A dropped suggestion still divides the talk, or another would only take its place.
    dropped = [min(bisect_left(firsts, word), len(firsts) - 1) for word in refused]
    stems = [stems_of(text) for text in texts]
    starts = best_starts(
        stems, times, np.where(is_barred, -np.inf, gains), [*headed, *dropped], aim
    )
    if len(starts) < 2:
        return []
    spans = [range(a, b) for a, b in pairwise([*(firsts[at] for at in starts), len(words)])]
    by_terms = titles_for(shown, spans)
    if titles and (opening := min(titles)) in spans[0]:
        titles[0] = titles[opening]
    return [
        (span.start, titles.get(span.start, terms))
        for at, span, terms in zip(starts, spans, by_terms, strict=True)
        if not is_barred[at]
    ]


def suggested_chapters(
    transcript: Transcript, progress: Progress = lambda *_: None
) -> list[Suggestion]:
    """Nothing that is cut or muted has a say in them."""
    shown, origins = redact(transcript)
    if not shown.words:
        return []
    slides = place_slides(transcript, shown, progress) if transcript.decks else []
    moments = [moment_of(transcript, span.start) for span in origins]
    refused = [
        min(bisect_left(moments, own), len(moments) - 1) for own in transcript.dropped_chapters
    ]
    return [Suggestion(moments[word], title) for word, title in chapters_in(shown, slides, refused)]
