"""Decoding one chunk with fallbacks: no prompt, then halves, if Whisper loops or skips speech."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import fmean

from audio.chunks import Chunk
from audio.pauses import fit_pauses
from audio.prosody import add_prosody
from audio.recogniser import HeardWord, Recogniser
from audio.signal import FRAMES_PER_S, RATE
from audio.voice import has_speech, near_speech

_MAX_PHRASE = 40  # words in a phrase that may repeat
_MIN_REPEATS = 3  # of a short phrase; twice is common in speech
_MIN_LOOP_WORDS = 6  # in all of a repetition
_MAX_CHARACTERS_PER_S = 30  # nobody speaks faster
_RUSHED_SHARE = 0.75  # of the repeated words
_MAX_WORD_CHARACTERS = 60
# Speech beyond what a word can account for: enough to try again, and enough to tell the user.
_RETRY_S = 1.0
_REPORT_S = 2.0
_LETTER_S = 0.07  # the time that a letter may take to say
_DIGIT_S = 0.6  # a digit may be a word of its own
_MIN_WORDS_PER_S = 0.9  # slower speech has lost words
_HOPELESS_CONFIDENCE = 0.5  # mean; see `_is_hopeless`
_MIN_SPLIT_S = 4.0  # a shorter part gives Whisper too little context
_MAX_SPLITS = 2  # into quarters
_MAX_SPLITS_AT_REPEATS = 5
_CONTEXT_S = 0.15


@dataclass
class Hearing:
    words: list[HeardWord] = field(default_factory=list)
    troubles: list[float] = field(default_factory=list)  # times where words may be lost or wrong


def listen(recogniser: Recogniser, chunk: Chunk, language: str, terms: Sequence[str]) -> Hearing:
    """The chunk's words on the recording's clock, with pauses and prosody."""
    if not has_speech(chunk.samples):
        return Hearing()
    chunk = replace(chunk, voiced=chunk.voiced.copy())
    return placed(hear(recogniser, chunk, language, terms), chunk)


def hear(recogniser: Recogniser, chunk: Chunk, language: str, terms: Sequence[str]) -> Hearing:
    """The words alone, on the chunk's clock. Noise found on the way is struck from `voiced`."""
    return _hear(recogniser, chunk, language, terms, splits=0, repeats=set())


def placed(hearing: Hearing, chunk: Chunk) -> Hearing:
    """A copy on the recording's clock, with pauses and prosody."""
    words = [replace(word) for word in hearing.words]
    fit_pauses(words, chunk.voiced)
    add_prosody(words, chunk.samples)
    return _shifted(Hearing(words, hearing.troubles), chunk.start)


def _attempt(
    recogniser: Recogniser, chunk: Chunk, language: str, terms: Sequence[str], is_retry: bool
) -> tuple[Hearing, bool]:
    """The words, and whether there is more speech than they account for."""
    spoken = _spoken(recogniser.recognise(chunk.samples, language, terms, retry=is_retry), chunk)
    hearing = _without_loops(spoken, chunk) if recogniser.can_derail else Hearing(spoken)
    unexplained = _unexplained_speech(hearing.words, chunk)
    hearing.troubles += [time for time, seconds in unexplained if seconds > _REPORT_S]
    return hearing, bool(unexplained)


def _hear(
    recogniser: Recogniser,
    chunk: Chunk,
    language: str,
    terms: Sequence[str],
    splits: int,
    repeats: set[str],
) -> Hearing:
    """`repeats` gathers the phrases that the speaker repeats. Whisper skips some with no sign."""
    first, lacks_words = _attempt(recogniser, chunk, language, terms, splits >= _MAX_SPLITS)
    if not recogniser.can_derail:
        return first
    own_repeats = _repeated_phrases(first.words)
    is_repetitive = bool(own_repeats)
    repeats |= own_repeats
    text = " ".join(_keys(first.words))
    may_skip = any(phrase in text for phrase in repeats)
    if not (first.troubles or may_skip or (lacks_words and (repeats or not splits))):
        return first
    if not (splits or is_repetitive):  # the prompt is the usual cause, and the chunk can stay whole
        bare, still_lacks = _attempt(recogniser, chunk, language, terms, is_retry=True)
        if not (bare.troubles or still_lacks or has_repetition(bare.words)):
            return bare
    most = _MAX_SPLITS_AT_REPEATS if repeats else _MAX_SPLITS
    can_split = splits < most and chunk.end - chunk.start >= _MIN_SPLIT_S
    if not can_split or (splits and _is_hopeless(first.words)):
        return first
    second = Hearing()
    for half in chunk.halves():
        if has_speech(half.samples):
            heard = _hear(recogniser, half, language, terms, splits + 1, repeats)
            part = _shifted(heard, half.start - chunk.start)
            second.words += part.words
            second.troubles += part.troubles
    if repeats:  # a part may be too short to show that it has a copy too many
        second.words = _without_loops(second.words, chunk).words
    is_mended = (first.troubles or is_repetitive) and not second.troubles
    return second if is_mended or len(second.words) > len(first.words) else first


def _keys(words: Sequence[HeardWord]) -> list[str]:
    return [word.text.lower().strip(".,?!") for word in words]


def _repeated_phrases(words: Sequence[HeardWord]) -> set[str]:
    keys = _keys(words)
    sizes = (_repetition(keys, start)[0] for start in range(len(keys)))
    return {" ".join(keys[start : start + size]) for start, size in enumerate(sizes) if size}


def has_repetition(words: Sequence[HeardWord]) -> bool:
    return bool(_repeated_phrases(words))


def _is_hopeless(words: list[HeardWord]) -> bool:
    """Many unsure words mean another language or very bad sound, which no further try mends."""
    return (
        len(words) > _MIN_LOOP_WORDS and fmean(w.confidence for w in words) < _HOPELESS_CONFIDENCE
    )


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


def _without_loops(words: list[HeardWord], chunk: Chunk) -> Hearing:
    """Cut back a repetition that is faster than speech. A speaker's own repetition takes time."""
    keys, hearing, index = _keys(words), Hearing(), 0
    while index < len(words):
        size, end = _repetition(keys, index)
        run = words[index:end]
        rushed = sum(
            len(word.text) > _MAX_CHARACTERS_PER_S * (word.end - word.start) for word in run
        )
        if len(words[index].text) > _MAX_WORD_CHARACTERS:
            hearing.troubles.append(words[index].start)
            index += 1
        elif size and rushed > min(len(run) / 2, _RUSHED_SHARE * (len(run) - size)):
            hearing.words += run[:size]
            hearing.troubles.append(run[0].start)
            index = end
        elif size:
            hearing.words += _without_unspoken_copies(run, size, chunk)
            index = end
        else:
            hearing.words.append(words[index])
            index += 1
    return hearing


def _without_unspoken_copies(run: list[HeardWord], size: int, chunk: Chunk) -> list[HeardWord]:
    """Of a real repetition. Whisper miscounts, and the copies that it adds span no speech."""
    words, index = list(run), 0
    while index + size <= len(words) and len(words) >= 2 * size:
        copy = words[index : index + size]
        frames = slice(*(int(time * FRAMES_PER_S) for time in (copy[0].start, copy[-1].end)))
        speech_s = chunk.voiced[frames].sum() / FRAMES_PER_S
        if sum(len(word.text) for word in copy) > _MAX_CHARACTERS_PER_S * speech_s:
            del words[index : index + size]
            if index < len(words):
                words[index].start = copy[0].start
        else:
            index += 1
    return words


def _repetition(keys: list[str], start: int) -> tuple[int, int]:
    """The length of the phrase that repeats from `start` (0 if none), and where the run ends."""
    for size in range(1, _MAX_PHRASE + 1):
        end = start + size
        while end < len(keys) and keys[end] == keys[end - size]:
            end += 1
        repeats = _MIN_REPEATS if size < _MIN_LOOP_WORDS else 2  # once more is odd for a sentence
        if end - start >= max(repeats * size, _MIN_LOOP_WORDS):
            return size, end
    return 0, start


def _unexplained_speech(words: list[HeardWord], chunk: Chunk) -> list[tuple[float, float]]:
    """Where there is more speech than the words account for, and how many seconds more.

    Applause and music found on the way are struck from `chunk.voiced`, and so become pauses.
    """
    edges = [0, *(int(word.start * FRAMES_PER_S) for word in words[1:]), len(chunk.voiced)]
    found = []
    for text, (start, end) in zip(
        [word.text for word in words] or [""], pairwise(edges), strict=True
    ):
        needed = sum(_DIGIT_S if character in "0123456789$%" else _LETTER_S for character in text)
        if chunk.voiced[start:end].sum() / FRAMES_PER_S > needed + _RETRY_S:
            early = max(start - FRAMES_PER_S // 2, 0)
            chunk.voiced[start:end] &= near_speech(chunk.part(early, end).samples)[start - early :]
        if (spare := chunk.voiced[start:end].sum() / FRAMES_PER_S - needed) > _RETRY_S:
            found.append((start / FRAMES_PER_S, float(spare)))
    spare = chunk.voiced.sum() / FRAMES_PER_S - len(words) / _MIN_WORDS_PER_S
    return found or ([(0.0, float(spare))] if spare > _REPORT_S else [])


def troubles_in(words: list[HeardWord], chunk: Chunk) -> list[float]:
    """The times, on the chunk's clock, of speech that the words are far too few for."""
    return [time for time, seconds in _unexplained_speech(words, chunk) if seconds > _REPORT_S]
