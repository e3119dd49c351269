"""Hearing one chunk with care: no words where nobody speaks, and a second try when it derails."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from audio.chunks import Chunk
from audio.pauses import fit_pauses
from audio.prosody import add_prosody
from audio.recogniser import HeardWord, Recogniser
from audio.signal import FRAMES_PER_S, RATE
from audio.voice import has_speech

_MAX_PHRASE, _MIN_REPEATS, _MIN_LOOP_WORDS = 15, 3, 6
_MAX_CHARACTERS_PER_S = 30  # nobody speaks faster
_MAX_WORD_CHARACTERS = 60
_MAX_UNEXPLAINED_S = 2.5
_MIN_WORDS_PER_S = 0.9
_MIN_SPLIT_S, _MAX_SPLITS = 4.0, 2
_CONTEXT_S = 0.15


@dataclass
class Hearing:
    words: list[HeardWord] = field(default_factory=list)
    troubles: list[float] = field(default_factory=list)  # times where words may be lost or wrong


def listen(recogniser: Recogniser, chunk: Chunk, language: str, terms: Sequence[str]) -> Hearing:
    """The chunk's words on the recording's clock, with pauses and prosody."""
    if not has_speech(chunk.samples):
        return Hearing()
    hearing = _hear(recogniser, chunk, language, terms, splits=0)
    fit_pauses(hearing.words, chunk.voiced)
    add_prosody(hearing.words, chunk.samples)
    return _shifted(hearing, chunk.start)


def _hear(
    recogniser: Recogniser, chunk: Chunk, language: str, terms: Sequence[str], splits: int
) -> Hearing:
    words = _spoken(
        recogniser.recognise(chunk.samples, language, terms, splits == _MAX_SPLITS), chunk
    )
    if not recogniser.can_derail:
        return Hearing(words)
    first = _without_loops(words)
    first.troubles += _unexplained_speech(first.words, chunk)
    if not first.troubles or splits == _MAX_SPLITS or chunk.end - chunk.start < _MIN_SPLIT_S:
        return first
    second = Hearing()
    for half in chunk.halves():
        if has_speech(half.samples):
            heard = _hear(recogniser, half, language, terms, splits + 1)
            second.words += _shifted(heard, half.start - chunk.start).words
            second.troubles += heard.troubles
    return second if not second.troubles or len(second.words) > len(first.words) else first


def _shifted(hearing: Hearing, seconds: float) -> Hearing:
    for word in hearing.words:
        word.start, word.end = word.start + seconds, word.end + seconds
    hearing.troubles = [time + seconds for time in hearing.troubles]
    return hearing


def _speaks(chunk: Chunk, start: float, end: float) -> bool:
    return has_speech(chunk.samples[max(0, int(start * RATE)) : int(end * RATE)])


def _phrases(words: list[HeardWord]) -> Iterator[list[HeardWord]]:
    start = 0
    for index, word in enumerate(words, 1):
        if index == len(words) or word.text[-1] in ".?!。" or words[index].start > word.end + 1:
            yield words[start:index]
            start = index


def _spoken(words: list[HeardWord], chunk: Chunk) -> list[HeardWord]:
    """Drop the phrases that a recogniser dreams up over music, applause or noise."""
    return [
        word
        for phrase in _phrases(words)
        if min(word.confidence for word in phrase) > 0.6
        or _speaks(chunk, phrase[0].start - _CONTEXT_S, phrase[-1].end + _CONTEXT_S)
        for word in phrase
    ]


def _without_loops(words: list[HeardWord]) -> Hearing:
    """Cut back a repetition that is faster than speech. A speaker's own repetition takes time."""
    keys = [word.text.lower().strip(".,?!") for word in words]
    hearing, index = Hearing(), 0
    while index < len(words):
        size, end = _repetition(keys, index)
        run = words[index:end]
        rushed = sum(
            len(word.text) > _MAX_CHARACTERS_PER_S * (word.end - word.start) for word in run
        )
        if len(words[index].text) > _MAX_WORD_CHARACTERS:
            hearing.troubles.append(words[index].start)
            index += 1
        elif size and 2 * rushed > len(run):
            hearing.words += run[:size]
            hearing.troubles.append(run[0].start)
            index = end
        else:
            hearing.words.append(words[index])
            index += 1
    return hearing


def _repetition(keys: list[str], start: int) -> tuple[int, int]:
    """The length of the phrase that repeats from `start` (0 if none), and where the run ends."""
    for size in range(1, _MAX_PHRASE + 1):
        end = start + size
        while end < len(keys) and keys[end] == keys[end - size]:
            end += 1
        if end - start >= max(_MIN_REPEATS * size, _MIN_LOOP_WORDS):
            return size, end
    return 0, start


def _unexplained_speech(words: list[HeardWord], chunk: Chunk) -> list[float]:
    """The start of each stretch that holds more speech than its words account for."""
    edges = [0.0, *(word.start for word in words[1:]), chunk.end - chunk.start]
    voiced_s = [
        chunk.voiced[int(start * FRAMES_PER_S) : int(end * FRAMES_PER_S)].sum() / FRAMES_PER_S
        for start, end in pairwise(edges)
    ]
    skipped = [
        edges[index]
        for index, seconds in enumerate(voiced_s)
        if seconds > _MAX_UNEXPLAINED_S and _speaks(chunk, edges[index] + 1, edges[index + 1] - 0.7)
    ]
    is_thin = len(words) < _MIN_WORDS_PER_S * (sum(voiced_s) - _MAX_UNEXPLAINED_S)
    if not skipped and is_thin and max(voiced_s) <= _MAX_UNEXPLAINED_S:
        return [0.0]
    return skipped
