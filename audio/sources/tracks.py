"""Choosing among a file's sound tracks, and hearing several as one."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from audio.channels import mix_down
from audio.signal import FRAMES_PER_S, Samples, levels_db, runs
from audio.voice import has_speech

_Flags = NDArray[np.bool_]
# A voice this far below a track's own has only leaked in from another microphone.
_LEAKED_DB = 22.0  # below a track's usual speech: another microphone's voice
_SILENCE_DB = -80.0  # an unused track
_BREATH = 7 * FRAMES_PER_S // 10  # frames; a shorter pause does not end a turn
_LEAST_SPEECH = 8 * FRAMES_PER_S // 10  # frames in a row; less is a cough
_MAX_LAG = FRAMES_PER_S // 2  # frames by which a copy may be delayed
_SAME_VOICE = 0.55  # correlation of two tracks' levels
_TALKS_ALONG = 0.55  # of the time; a track that speaks along so is a dubbing


class Activity(NamedTuple):
    """Of one track, frame by frame."""

    levels: Samples
    speaks: _Flags


def activity_of(blocks: Iterable[Samples]) -> Activity:
    measured = [(levels_db(block), has_speech(block)) for block in blocks]
    levels = np.concatenate([np.zeros(0, np.float32), *(own for own, _ in measured)])
    speaks = np.concatenate(
        [np.zeros(0, bool)]
        + [has & (own > np.percentile(own, 5) + 6) for own, has in measured if len(own)]
    )
    speaks &= levels > _SILENCE_DB
    if speaks.any():
        usual = float(np.percentile(levels[speaks], 90))
        speaks &= levels > usual - _LEAKED_DB
        levels = levels.clip(min=usual - 2 * _LEAKED_DB)
    for start, stop in runs(~speaks):
        speaks[start:stop] = 0 < start < stop < min(start + _BREATH, len(speaks))
    for start, stop in runs(speaks):
        speaks[start:stop] = stop - start > FRAMES_PER_S // 5
    return Activity(levels, speaks)


def _has_more(own: Activity, others: Sequence[Activity]) -> bool:
    """Whether someone speaks on it while all the others are silent."""
    alone = own.speaks.copy()
    for other in others:
        alone &= ~other.speaks
    return any(stop - start >= _LEAST_SPEECH for start, stop in runs(alone))


def _holds_voice_of(whole: Activity, part: Activity) -> bool:
    """Whether it rises and falls with the other's syllables, nearly wherever that one speaks."""
    at = np.flatnonzero(part.speaks[_MAX_LAG:-_MAX_LAG]) + _MAX_LAG
    if len(at) < 2 or whole.speaks[at].mean() < 0.85:
        return False
    with np.errstate(invalid="ignore", divide="ignore"):
        return any(
            np.corrcoef(part.levels[at], whole.levels[at + lag])[0, 1] > _SAME_VOICE
            for lag in range(-_MAX_LAG, _MAX_LAG + 1)
        )


def _is_mix(own: Activity, others: Sequence[Activity]) -> bool:
    parts = [other for other in others if _holds_voice_of(own, other) and _has_more(own, [other])]
    return len(parts) > 1 and not _has_more(own, parts)


def _is_dubbing(own: Activity, other: Activity) -> bool:
    """People who talk to each other take turns. A translation talks along with its original."""
    both = (own.speaks & other.speaks).sum()
    return bool(both > _TALKS_ALONG * max(own.speaks.sum(), other.speaks.sum()))


def with_own_speech(tracks: Mapping[int, Activity]) -> list[int]:
    """Those to hear: no copy, mix of the others, or dubbing. Of two alike, the first is kept."""
    size = max(len(one.levels) for one in tracks.values())
    left = {
        number: Activity(
            np.pad(levels, (0, size - len(levels)), "minimum"),
            np.pad(speaks, (0, size - len(speaks))),
        )
        for number, (levels, speaks) in tracks.items()
        if speaks.any()
    }
    for number, one in reversed(list(left.items())):
        if _is_mix(one, [other for n, other in left.items() if n != number]):
            del left[number]
    for number, one in reversed(list(left.items())):
        others = (other for n, other in left.items() if n != number)
        if any(_holds_voice_of(other, one) and not _has_more(one, [other]) for other in others):
            del left[number]
    chosen: list[int] = []
    for number, one in left.items():
        if not any(_is_dubbing(one, left[n]) for n in chosen):
            chosen.append(number)
    return sorted(chosen) or [next(iter(tracks))]


def mixed(tracks: Sequence[Iterable[Samples]]) -> Iterator[Samples]:
    """From each track's blocks. As with channels, only those with speech go into a block."""
    for blocks in zip_longest(*tracks, fillvalue=np.zeros(0, np.float32)):
        yield mix_of(blocks)


def mix_of(blocks: Sequence[Samples]) -> Samples:
    size = max(map(len, blocks))
    padded = [np.pad(block, (0, size - len(block))) for block in blocks]
    speaking = [block for block in padded if has_speech(block)]
    if not speaking:
        return mix_down(np.stack(padded, axis=1))
    # The last word of a turn may be all that a track has in this block, and too short to tell.
    brief = [b for b in padded if np.percentile(levels_db(b), 50) < levels_db(b).max() - 20]
    return np.asarray(sum({id(b): b for b in speaking + brief}.values()), np.float32)
