"""The audio tracks to transcribe are chosen here, and several are mixed into one.

A recorder may give each microphone a track, and add a mix of them all. A film may have dubs. Each
voice should be transcribed once, so tracks are compared by their levels and their speech activity.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from audio.dsp.downmix import mix_down
from audio.dsp.voice_activity import has_speech
from audio.samples import FRAMES_PER_S, Samples, find_true_runs, frame_levels_db

_NOISE_PERCENTILE = 5  # of a block's frame levels
_MIN_SNR_DB = 6  # for a frame to count as speech
_SPEECH_PERCENTILE = 90  # of the levels of a track's speech; this is its usual level
_CROSSTALK_DB = 22.0  # a voice so far below the usual level has leaked in from another microphone
_UNUSED_TRACK_DB = -80.0
_MIN_TURN_GAP_FRAMES = 7 * FRAMES_PER_S // 10  # a shorter pause is a breath, and ends no turn
_MAX_CLICK_FRAMES = FRAMES_PER_S // 5  # a sound that is no longer is not speech
_MIN_TURN_FRAMES = 8 * FRAMES_PER_S // 10  # less is a cough
_MAX_LAG_FRAMES = FRAMES_PER_S // 2  # by which a copy may be delayed
_SAME_VOICE_COVERAGE = 0.85  # the share of a voice's frames in which a track with it has speech
_SAME_VOICE_CORRELATION = 0.55  # of two tracks' levels
_DUB_OVERLAP = 0.55  # a track that speaks along with another for this share of the time is a dub
_BURST_ABOVE_MEDIAN_DB = 20  # a block with such a peak has a brief sound in it


class TrackActivity(NamedTuple):
    """This tells how loud one track is, and whether it has speech, in each 20 ms frame."""

    levels: Samples  # in dB
    is_speech: NDArray[np.bool_]


def measure_activity(blocks: Iterable[Samples]) -> TrackActivity:
    """Measure a whole track. Crosstalk from other microphones does not count as its speech."""
    levels_by_block = [np.zeros(0, np.float32)]
    is_speech_by_block = [np.zeros(0, bool)]
    for block in blocks:
        block_levels = frame_levels_db(block)
        if len(block_levels):
            threshold_db = np.percentile(block_levels, _NOISE_PERCENTILE) + _MIN_SNR_DB
            levels_by_block.append(block_levels)
            is_speech_by_block.append(has_speech(block) & (block_levels > threshold_db))
    levels = np.concatenate(levels_by_block)
    is_speech = np.concatenate(is_speech_by_block)

    is_speech &= levels > _UNUSED_TRACK_DB
    if is_speech.any():
        usual_db = float(np.percentile(levels[is_speech], _SPEECH_PERCENTILE))
        is_speech &= levels > usual_db - _CROSSTALK_DB
        levels = levels.clip(min=usual_db - 2 * _CROSSTALK_DB)
    _smooth_into_turns(is_speech)
    return TrackActivity(levels, is_speech)


def _smooth_into_turns(is_speech: NDArray[np.bool_]) -> None:
    """Fill the short pauses within speech, and then clear the clicks, in place."""
    for start, end in find_true_runs(~is_speech):
        is_within_speech = start > 0 and end < len(is_speech)
        if is_within_speech and end - start < _MIN_TURN_GAP_FRAMES:
            is_speech[start:end] = True
    for start, end in find_true_runs(is_speech):
        if end - start <= _MAX_CLICK_FRAMES:
            is_speech[start:end] = False


def _has_speech_beyond(track: TrackActivity, others: Sequence[TrackActivity]) -> bool:
    """Tell whether someone takes a turn on the track while all the others are silent."""
    speaks_alone = track.is_speech.copy()
    for other in others:
        speaks_alone &= ~other.is_speech
    return any(end - start >= _MIN_TURN_FRAMES for start, end in find_true_runs(speaks_alone))


def _contains_voice_of(track: TrackActivity, other: TrackActivity) -> bool:
    """Tell whether the track rises and falls with the other's syllables, nearly everywhere."""
    inner_speech = other.is_speech[_MAX_LAG_FRAMES:-_MAX_LAG_FRAMES]
    frames = np.flatnonzero(inner_speech) + _MAX_LAG_FRAMES
    if len(frames) < 2 or track.is_speech[frames].mean() < _SAME_VOICE_COVERAGE:
        return False
    with np.errstate(invalid="ignore", divide="ignore"):
        correlations = (
            np.corrcoef(other.levels[frames], track.levels[frames + lag])[0, 1]
            for lag in range(-_MAX_LAG_FRAMES, _MAX_LAG_FRAMES + 1)
        )
        return any(correlation > _SAME_VOICE_CORRELATION for correlation in correlations)


def _is_mix_of_others(track: TrackActivity, others: Sequence[TrackActivity]) -> bool:
    """Tell whether the track holds the voices of two or more of the others, and nothing else."""
    components = [
        other
        for other in others
        if _contains_voice_of(track, other) and _has_speech_beyond(track, [other])
    ]
    return len(components) > 1 and not _has_speech_beyond(track, components)


def _is_contained_in_another(track: TrackActivity, others: Sequence[TrackActivity]) -> bool:
    """Tell whether one of the others has all of the track's speech, as a copy of it does."""
    return any(
        _contains_voice_of(other, track) and not _has_speech_beyond(track, [other])
        for other in others
    )


def _is_dub_of(track: TrackActivity, other: TrackActivity) -> bool:
    """Tell whether the track speaks along with the other, as a translation does with its original.

    People who talk to each other take turns instead.
    """
    overlap_frames = (track.is_speech & other.is_speech).sum()
    return bool(overlap_frames > _DUB_OVERLAP * max(track.is_speech.sum(), other.is_speech.sum()))


def _pad_activity(activity: TrackActivity, frame_count: int) -> TrackActivity:
    """Return the activity, lengthened with silence to this many frames."""
    padding = (0, frame_count - len(activity.levels))
    return TrackActivity(
        levels=np.pad(activity.levels, padding, "minimum"),
        is_speech=np.pad(activity.is_speech, padding),
    )


def select_speech_tracks(activity_by_track: Mapping[int, TrackActivity]) -> list[int]:
    """Return the numbers of the tracks to transcribe: no copy, no mix of the others, and no dub.

    The tracks come in order of preference. Of two that are alike, the first is kept.
    """
    frame_count = max(len(activity.levels) for activity in activity_by_track.values())
    candidates = {
        number: _pad_activity(activity, frame_count)
        for number, activity in activity_by_track.items()
        if activity.is_speech.any()
    }
    for is_redundant in (_is_mix_of_others, _is_contained_in_another):
        for number in reversed(list(candidates)):
            others = [candidates[other] for other in candidates if other != number]
            if is_redundant(candidates[number], others):
                del candidates[number]

    selected: list[int] = []
    for number, activity in candidates.items():
        if not any(_is_dub_of(activity, candidates[earlier]) for earlier in selected):
            selected.append(number)
    return sorted(selected) or [next(iter(activity_by_track))]


def mix_tracks(tracks: Sequence[Iterable[Samples]]) -> Iterator[Samples]:
    """Mix several tracks, each of which is a stream of mono blocks, into one such stream."""
    for blocks in zip_longest(*tracks, fillvalue=np.zeros(0, np.float32)):
        yield mix_blocks(blocks)


def _has_burst(block: Samples) -> bool:
    levels = frame_levels_db(block)
    return bool(np.percentile(levels, 50) < levels.max() - _BURST_ABOVE_MEDIAN_DB)


def mix_blocks(blocks: Sequence[Samples]) -> Samples:
    """Mix one block from each track. As with channels, only those with speech go in."""
    length = max(len(block) for block in blocks)
    padded = [np.pad(block, (0, length - len(block))) for block in blocks]
    included = [index for index, block in enumerate(padded) if has_speech(block)]
    if not included:
        return mix_down(np.stack(padded, axis=1))
    # The last word of a turn may be all that a track has in this block, and too short to tell.
    with_bursts = [
        index for index, block in enumerate(padded) if index not in included and _has_burst(block)
    ]
    return np.asarray(sum(padded[index] for index in included + with_bursts), np.float32)
