"""Finding the *stills* of a video: the stretches in which its picture stays the same slide.

Key frames are cheap to decode, so they are compared first. The frames between two of them are
decoded only where the slide may have changed. The result is cached on disk.
"""

import hashlib
import io
import math
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
from PIL import Image

from audio.errors import AudioError
from audio.io.video_tracks import main_video_stream
from core.base import folders
from core.base.errors import InputError
from core.base.files import write_atomically
from core.slides.changes import CellMask, find_inset, is_flat, is_new_slide
from core.slides.sampling import (
    THUMBNAIL_HEIGHT,
    THUMBNAIL_WIDTH,
    WHOLE_FRAME,
    Pane,
    Progress,
    Sample,
    Sampler,
    Thumbnail,
)
from core.slides.screen import find_screen, has_pane
from core.video.copying import open_recording
from resources.file_system import delete_file

_CACHE_VERSION = 4  # raise it when the search changes
_MAX_CACHED_VIDEOS = 200
_MIN_KEY_FRAME_GAP_S = 5.0
_MAX_KEY_FRAMES = 3000
_INSET_PROBES = 30  # moments at which motion is looked for
_BLIND_GAP_S = 20.0  # between key frames so far apart, a whole slide may come and go
_MIN_STILL_S = 4.0  # a shorter one was only passed on the way
_MAX_FLIP_S = 10.0  # for which the lecturer may look at other slides, and come back
_FLIP_LOOKBACK = 3  # the number of latest stills that the lecturer may come back to
_MAX_RESTLESS_S = 6.0  # of changes without a rest, after which a stretch is taken for a film


class Still(NamedTuple):
    """A stretch in which one slide shows. Its times are on the recording's clock."""

    start: float
    end: float
    thumbnail_time: float  # that of its last sample, in which the slide is built up furthest
    thumbnail: Thumbnail


class VideoStills(NamedTuple):
    """A video's stills in order, and where the speaker's camera picture is set into them."""

    stills: Sequence[Still] = ()
    inset: CellMask = find_inset([])
    screen: Pane = WHOLE_FRAME  # the part of the frame that the thumbnails show


def _probe_inset(sampler: Sampler, key_frames: Sequence[Sample]) -> CellMask:
    """Find the inset by the motion that follows some key frames, preferably those of a screen."""
    candidates = [frame for frame in key_frames if is_flat(frame.thumbnail)] or key_frames
    probes = candidates[:: max(len(candidates) // _INSET_PROBES, 1)]
    seconds_per_probe = math.ceil(_INSET_PROBES / len(probes))  # a short video has few key frames
    frame_pairs: list[tuple[Thumbnail, Thumbnail]] = []
    for probe in probes:
        end = min(probe.seconds + seconds_per_probe, sampler.duration)
        following = sampler.samples_after(probe, end)
        frame_pairs += pairwise(sample.thumbnail for sample in (probe, *following))
    return find_inset(frame_pairs)


def _sample_around_changes(
    sampler: Sampler, key_frames: Sequence[Sample], inset: CellMask, progress: Progress
) -> Iterator[Sample]:
    """Yield each key frame, and what follows it up to the change of slide, if there is one."""
    for key_frame, next_key_frame in zip(key_frames, [*key_frames[1:], None], strict=True):
        yield key_frame
        end = next_key_frame.seconds if next_key_frame else sampler.duration
        destination = None  # the picture that this gap ends with, if it is short enough to trust
        if next_key_frame and end - key_frame.seconds < _BLIND_GAP_S:
            destination = next_key_frame.thumbnail
            if not is_new_slide(key_frame.thumbnail, destination, inset):
                continue
            if not (is_flat(key_frame.thumbnail, inset) or is_flat(destination, inset)):
                continue  # from one camera's picture to another
        previous = key_frame
        last_rest_time = key_frame.seconds
        for sample in sampler.samples_after(key_frame, end):
            progress(round(sample.seconds), round(sampler.duration))
            yield sample
            if not is_new_slide(previous.thumbnail, sample.thumbnail, inset):
                last_rest_time = sample.seconds
            elif destination is not None:
                has_arrived = not is_new_slide(sample.thumbnail, destination, inset)
                if has_arrived or sample.seconds - last_rest_time > _MAX_RESTLESS_S:
                    break
            previous = sample


def _is_long_enough(still: Still) -> bool:
    return still.end - still.start >= _MIN_STILL_S


def _group_into_stills(samples: Iterator[Sample], inset: CellMask, duration: float) -> list[Still]:
    """Join neighbouring samples of one slide. A still lasts to the end, until another begins."""
    stills: list[Still] = []
    for seconds, thumbnail in samples:
        if stills and not is_new_slide(stills[-1].thumbnail, thumbnail, inset):
            stills[-1] = stills[-1]._replace(thumbnail_time=seconds, thumbnail=thumbnail)
            continue
        if stills:
            finished = stills.pop()._replace(end=seconds)
            if _is_long_enough(finished):
                stills.append(finished)
        stills.append(
            Still(start=seconds, end=duration, thumbnail_time=seconds, thumbnail=thumbnail)
        )
    return [still for still in stills if _is_long_enough(still)]


def _merge_flips(stills: Sequence[Still], inset: CellMask) -> list[Still]:
    """Join two stills of one slide, where the lecturer only glanced at others between them."""
    merged: list[Still] = []
    for still in stills:
        for index in range(max(len(merged) - _FLIP_LOOKBACK, 0), len(merged)):
            earlier = merged[index]
            is_soon = still.start - earlier.end <= _MAX_FLIP_S
            if is_soon and not is_new_slide(earlier.thumbnail, still.thumbnail, inset):
                merged[index:] = [still._replace(start=earlier.start)]
                break
        else:
            merged.append(still)
    return merged


def _search_video(video: Path, progress: Progress, screen: Pane = WHOLE_FRAME) -> VideoStills:
    """Search the whole frame, or begin again with the screen's pane if a camera has another."""

    def report_first_half(done: int, total: int) -> None:
        progress(done, 2 * total)

    def report_second_half(done: int, total: int) -> None:
        progress(total + done, 2 * total)

    with open_recording(video) as container:
        if not main_video_stream(container):
            return VideoStills()
        sampler = Sampler(container, screen)
        min_gap_s = max(_MIN_KEY_FRAME_GAP_S, sampler.duration / _MAX_KEY_FRAMES)
        key_frames = list(sampler.key_frames(min_gap_s, report_first_half))
        if not key_frames:
            return VideoStills()
        inset = _probe_inset(sampler, key_frames)
        if screen == WHOLE_FRAME and inset.any():
            screen = find_screen([frame.thumbnail for frame in key_frames], inset)
            if screen != WHOLE_FRAME:
                return _search_video(video, progress, screen)
        samples = _sample_around_changes(sampler, key_frames, inset, report_second_half)
        stills = _group_into_stills(samples, inset, sampler.duration)
        return VideoStills(_merge_flips(stills, inset), inset, screen)


def _cache_file_for(video: Path) -> Path:
    status = video.stat()
    key = ascii(
        (_CACHE_VERSION, video.absolute(), status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    )
    return folders.stills() / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"


def _read_cache(cache_file: Path) -> VideoStills:
    arrays = dict(np.load(io.BytesIO(cache_file.read_bytes())))
    rows = zip(arrays["times"].tolist(), arrays["thumbnails"], strict=True)
    stills = [Still._make((*times, thumbnail)) for times, thumbnail in rows]
    return VideoStills(stills, inset=arrays["moving"], screen=Pane(*arrays["screen"].tolist()))


def _write_cache(video_stills: VideoStills, cache_file: Path) -> None:
    """Store the result if that is possible, and forget the oldest videos."""
    stills = video_stills.stills
    thumbnails = np.array([still.thumbnail for still in stills])
    content = io.BytesIO()
    np.savez_compressed(
        content,
        times=np.array([(still.start, still.end, still.thumbnail_time) for still in stills]),
        thumbnails=thumbnails.reshape(-1, THUMBNAIL_HEIGHT, THUMBNAIL_WIDTH),
        moving=video_stills.inset,
        screen=np.array(video_stills.screen),
    )
    with suppress(InputError, OSError):
        write_atomically(cache_file, content.getvalue(), make_folder=True)
        cached = cache_file.parent.glob("*.npz")
        newest_first = sorted(cached, key=lambda path: -path.stat().st_mtime)
        for old_file in newest_first[_MAX_CACHED_VIDEOS:]:
            delete_file(old_file)


def find_stills(video: Path, progress: Progress = lambda *_: None) -> VideoStills:
    """Return a video's stills. A file that has no picture, or cannot be read, has none."""
    try:
        cache_file = _cache_file_for(video)
        with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return _read_cache(cache_file)
        video_stills = _search_video(video, progress)
    except (AudioError, OSError, av.FFmpegError):
        return VideoStills()
    _write_cache(video_stills, cache_file)
    return video_stills


def resample_still(video: Path, screen: Pane, still: Still, seconds: float) -> Still:
    """Return the still with the thumbnail of another moment, if the video can be read there."""
    with suppress(AudioError, OSError, av.FFmpegError), open_recording(video) as container:
        thumbnail = Sampler(container, screen).thumbnail_at(seconds)
        if thumbnail is not None:
            return still._replace(thumbnail_time=seconds, thumbnail=thumbnail)
    return still


def screen_pictures(
    video: Path, times: Sequence[float], width: int
) -> Iterator[Image.Image | None]:
    """Yield the screen's picture at each time, and stop early if the video cannot be read."""
    screen = find_stills(video).screen

    def choose_pane(whole_frame: Thumbnail) -> Pane:
        return screen if has_pane(whole_frame, screen) else WHOLE_FRAME

    with suppress(AudioError, av.FFmpegError), open_recording(video) as container:
        sampler = Sampler(container)
        for seconds in times:
            yield sampler.picture_at(seconds, width, choose_pane)
