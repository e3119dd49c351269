"""Speakers' names on words: as diarisation finds them, and as the user corrects them.

A *turn* is a run of words with the same speaker.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from core.transcript.model import NEW_CUE, Transcript, Word

MAX_NAME_LENGTH = 60  # characters


def name_speakers(words: Sequence[Word], turns: Sequence[tuple[int, int, bool]]) -> list[Word]:
    """Name the words' speakers "Speaker 1" and so on, in the order in which they first speak.

    Each turn is the index of its first word, its speaker's cluster, and whether it is unsure.
    """
    result = list(words)
    names: dict[int, str] = {}
    stops = [*(start for start, _, _ in turns[1:]), len(words)]
    for (start, cluster, is_unsure), stop in zip(turns, stops, strict=False):
        name = names.setdefault(cluster, f"Speaker {len(names) + 1}")
        result[start:stop] = [
            word._replace(speaker=name, speaker_unsure=is_unsure and index == start)
            for index, word in enumerate(words[start:stop], start)
        ]
    return result


def copy_speakers_by_time(words: Sequence[Word], named: Sequence[Word]) -> list[Word]:
    """Give each word that has no speaker that of the `named` word which was being said then."""
    named_starts = [word.start or 0.0 for word in named]
    result = list(words)
    for index, word in enumerate(words):
        middle = ((word.start or 0) + (word.end or 0)) / 2
        named_word = named[max(bisect_right(named_starts, middle) - 1, 0)]
        if named_word.speaker and not word.speaker:
            begins_turn = index == 0 or result[index - 1].speaker != named_word.speaker
            result[index] = word._replace(
                speaker=named_word.speaker, speaker_unsure=named_word.speaker_unsure and begins_turn
            )
    return result


def list_speakers(transcript: Transcript) -> list[str]:
    """Return the speakers' names, in the order in which they first speak."""
    return [name for name in dict.fromkeys(word.speaker for word in transcript.words) if name]


def make_speaker_name(transcript: Transcript) -> str:
    """Return a name such as "Speaker 3" that is not in use."""
    taken = list_speakers(transcript)
    names = (f"Speaker {number}" for number in count(len(taken) + 1))
    return next(name for name in names if name not in taken)


def find_turn(transcript: Transcript, index: int) -> range:
    """Return the span of the turn that holds this word."""
    words = transcript.words
    speaker = words[index].speaker
    start = index
    while start and words[start - 1].speaker == speaker:
        start -= 1
    stop = index + 1
    while stop < len(words) and words[stop].speaker == speaker:
        stop += 1
    return range(start, stop)


def rename_speaker(transcript: Transcript, old: str, new: str) -> Transcript:
    """Rename a speaker. Giving a name that is in use merges the two."""
    words = (
        word._replace(speaker=new) if word.speaker == old else word for word in transcript.words
    )
    return replace(transcript, words=tuple(words))


def assign_speaker(transcript: Transcript, span: range, speaker: str) -> Transcript:
    """Assign a span of words to a speaker, which settles any doubt about them."""
    words = list(transcript.words)
    for index in span:
        words[index] = words[index]._replace(speaker=speaker, speaker_unsure=False)
    return replace(transcript, words=tuple(words))


def remove_speaker_names(transcript: Transcript) -> Transcript:
    """Take the names off, for an export. Each turn still starts a paragraph and a cue."""
    words = list(transcript.words)
    for index, word in enumerate(transcript.words):
        ends_turn = index + 1 < len(words) and words[index + 1].speaker != word.speaker
        if ends_turn:
            cue_break = word.cue_break or NEW_CUE
            words[index] = word._replace(speaker="", space="\n", cue_break=cue_break)
        elif word.speaker:
            words[index] = word._replace(speaker="")
    return replace(transcript, words=tuple(words))
