"""Speakers' names on words: as they were found, and as the user corrects them."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from core.transcript.model import NEW_CUE, Transcript, Word

MAX_NAME = 60


def with_speakers(words: Sequence[Word], turns: Sequence[tuple[int, int, bool]]) -> list[Word]:
    """They are numbered as they first speak."""
    named, names = list(words), dict[int, str]()
    for (first, speaker, is_unsure), (stop, *_) in zip(
        turns, [*turns[1:], (len(words),)], strict=False
    ):
        name = names.setdefault(speaker, f"Speaker {len(names) + 1}")
        named[first:stop] = [
            word._replace(speaker=name, speaker_unsure=is_unsure and index == first)
            for index, word in enumerate(words[first:stop], first)
        ]
    return named


def with_speakers_by_time(words: Sequence[Word], named: Sequence[Word]) -> list[Word]:
    """Words with no speaker take that of the named word that was being said then."""
    starts = [word.start or 0.0 for word in named]
    result = list(words)
    for index, word in enumerate(words):
        other = named[max(bisect_right(starts, ((word.start or 0) + (word.end or 0)) / 2) - 1, 0)]
        if other.speaker and not word.speaker:
            is_unsure = other.speaker_unsure and (
                not index or result[index - 1].speaker != other.speaker
            )
            result[index] = word._replace(speaker=other.speaker, speaker_unsure=is_unsure)
    return result


def speakers_in(transcript: Transcript) -> list[str]:
    return [name for name in dict.fromkeys(word.speaker for word in transcript.words) if name]


def new_speaker(transcript: Transcript) -> str:
    taken = speakers_in(transcript)
    return next(
        name for number in count(len(taken) + 1) if (name := f"Speaker {number}") not in taken
    )


def turn_around(transcript: Transcript, index: int) -> range:
    words, start, stop = transcript.words, index, index + 1
    while start and words[start - 1].speaker == words[index].speaker:
        start -= 1
    while stop < len(words) and words[stop].speaker == words[index].speaker:
        stop += 1
    return range(start, stop)


def renamed(transcript: Transcript, old: str, new: str) -> Transcript:
    """Giving a name that is in use merges the two."""
    words = (
        word._replace(speaker=new) if word.speaker == old else word for word in transcript.words
    )
    return replace(transcript, words=tuple(words))


def given_to(transcript: Transcript, span: range, speaker: str) -> Transcript:
    words = list(transcript.words)
    for index in span:
        words[index] = words[index]._replace(speaker=speaker, speaker_unsure=False)
    return replace(transcript, words=tuple(words))


def without_speakers(transcript: Transcript) -> Transcript:
    """For exports without names. Turns still start paragraphs and cues."""
    words = list(transcript.words)
    for index, (word, following) in enumerate(
        zip(transcript.words, [*words[1:], *words[-1:]], strict=True)
    ):
        if word.speaker != following.speaker:
            words[index] = word._replace(
                speaker="", space="\n", cue_break=word.cue_break or NEW_CUE
            )
        elif word.speaker:
            words[index] = word._replace(speaker="")
    return replace(transcript, words=tuple(words))
