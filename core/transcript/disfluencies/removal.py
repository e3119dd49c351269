"""Leaving fillers and stutters out, so that the text reads as if they had not been said."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, TypeVar

from core.transcript.disfluencies.detection import disfluent_indexes, is_filler
from core.transcript.model import NEW_CUE, NEW_LINE, Transcript, Word
from core.transcript.opening_marks import update_opening_marks
from models.text import ends_sentence

AnyTranscript = TypeVar("AnyTranscript", bound=Transcript)
_CACHED_WORDS = 10_000


class KeptWords(NamedTuple):
    """The words that are left, and for each the old ones that it stands for.

    A word stands for those left out before it, and the last also for those after it. So the
    ranges have no gaps, and a subtitle can be traced to all of its words.
    """

    words: tuple[Word, ...]
    origins: list[range]


def without_disfluencies(transcript: AnyTranscript) -> AnyTranscript:
    """Return the transcript without the words that are marked as fillers or stutters."""
    return _without_words(transcript, disfluent_indexes(transcript.words))


def without_fillers(transcript: AnyTranscript) -> AnyTranscript:
    """Return the transcript without any filler, even one that was imported or typed."""
    words = transcript.words
    fillers = [index for index in range(len(words)) if is_filler(words, index, transcript.language)]
    return _without_words(transcript, fillers)


def leave_out(words: Sequence[Word], indexes: Collection[int], language: str) -> KeptWords:
    """Leave these words out, and hand their marks, breaks and headings to their neighbours.

    Capitals follow from the marks, and every other word keeps its times.
    """
    left_out = set(indexes)
    kept: list[Word] = []
    origins: list[range] = []
    for index, word in enumerate(words):
        if index in left_out:
            if kept and kept[-1].speaker == word.speaker:
                kept[-1] = _with_gap_after(kept[-1], word)
            continue
        first = origins[-1].stop if origins else 0
        for skipped in reversed(words[first:index]):
            word = _with_opening_of(word, skipped)
        kept.append(word)
        origins.append(range(first, index + 1))
    if origins:
        origins[-1] = range(origins[-1].start, len(words))
    if language == "es":
        kept = update_opening_marks(kept)
    return KeptWords(tuple(kept), origins)


def _without_words(transcript: AnyTranscript, indexes: Collection[int]) -> AnyTranscript:
    if not indexes:
        return transcript
    kept = leave_out(transcript.words, indexes, transcript.language)
    return replace(transcript, words=kept.words)


# The caches return the very same word each time, so that after an edit only the subtitles near
# it are made anew.
@lru_cache(maxsize=_CACHED_WORDS)
def _with_gap_after(word: Word, left_out: Word) -> Word:
    """Return the word before one that is left out, with what followed that one."""
    if left_out.mark and not ends_sentence(word.mark):
        # "done, um." keeps its period, while "we are, uh, done" loses both commas.
        mark = left_out.mark if ends_sentence(left_out.mark) else ""
        word = word._replace(mark=mark, paragraph=left_out.paragraph)
    elif left_out.paragraph and ends_sentence(left_out.mark):
        word = word._replace(paragraph=True)
    if "\n" in (left_out.space or ""):
        word = word._replace(space=left_out.space)
    if left_out.cue_break in (NEW_CUE, NEW_LINE) and word.cue_break != NEW_CUE:
        word = word._replace(cue_break=left_out.cue_break, cue_stop=left_out.cue_stop)
    return word


@lru_cache(maxsize=_CACHED_WORDS)
def _with_opening_of(word: Word, left_out: Word) -> Word:
    """Return the word after one that is left out, with the heading or subtitle that it opened."""
    if left_out.heading and not word.heading:
        word = word._replace(heading=left_out.heading)
    if left_out.cue_start is not None and left_out.cue_break != NEW_CUE:
        word = word._replace(cue_start=left_out.cue_start)
    return word
