"""The stretches of a video in which its picture stays the same slide."""

import hashlib
import io
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np

from audio.errors import AudioError
from core import folders
from core.errors import InputError
from core.files import write_atomically
from core.media.copying import open_source
from core.media.for_browsers import picture_of
from core.slides.changes import Cells, is_flat, moving_cells, replaces
from core.slides.sampling import HEIGHT, WIDTH, Progress, Sample, Sampler, Thumbnail

_VERSION = 1  # of the cache; raise it when the search changes
_KEPT_VIDEOS = 200
_KEY_FRAME_GAP_S = 5.0
_MOST_KEY_FRAMES = 3000
_MOTION_PROBES = 30
_BLIND_S = 20.0  # between key frames so far apart, a whole slide may come and go
_LEAST_STILL_S = 4.0  # a shorter one was only passed on the way
_LONGEST_FLIP_S = 10.0  # for which the lecturer may look at another slide, and come back
_RESTLESS_S = 6.0  # of changes without a rest, after which a stretch is taken for a film


class Still(NamedTuple):
    """Its times are on the recording's clock."""

    start: float
    end: float
    seen_at: float  # when it was last looked at, and so built up furthest
    thumbnail: Thumbnail


class Stills(NamedTuple):
    found: Sequence[Still] = ()
    moving: Cells = moving_cells([])


def _inset(sampler: Sampler, keys: Sequence[Sample]) -> Cells:
    flat = [key for key in keys if is_flat(key.thumbnail)] or keys
    probes = flat[:: max(len(flat) // _MOTION_PROBES, 1)]
    each = -(-_MOTION_PROBES // len(probes))  # a short video has few key frames
    pairs: list[tuple[Thumbnail, Thumbnail]] = []
    for key in probes:
        later = sampler.between(key.seconds, key.seconds + each)
        pairs += pairwise(sample.thumbnail for sample in (key, *later))
    return moving_cells(pairs)


def _looked_at(
    sampler: Sampler, keys: Sequence[Sample], moving: Cells, progress: Progress
) -> Iterator[Sample]:
    """The key frames, and what lies between two of them up to the change of slide."""
    for key, following in zip(keys, [*keys[1:], None], strict=True):
        yield key
        end = following.seconds if following else sampler.duration
        goal = following.thumbnail if following and end - key.seconds < _BLIND_S else None
        if goal is not None and not replaces(key.thumbnail, goal, moving):
            continue
        if goal is not None and not (is_flat(key.thumbnail, moving) or is_flat(goal, moving)):
            continue  # from one camera's picture to another
        last, rested_at = key, key.seconds
        for sample in sampler.between(key.seconds, end):
            progress(round(sample.seconds), round(sampler.duration))
            yield sample
            if not replaces(last.thumbnail, sample.thumbnail, moving):
                rested_at = sample.seconds
            elif goal is not None and (
                not replaces(sample.thumbnail, goal, moving)
                or sample.seconds - rested_at > _RESTLESS_S
            ):
                break
            last = sample


def _has_lasted(still: Still) -> bool:
    return still.end - still.start >= _LEAST_STILL_S


def _runs(samples: Iterator[Sample], moving: Cells, duration: float) -> list[Still]:
    runs: list[Still] = []
    for seconds, thumbnail in samples:
        if runs and not replaces(runs[-1].thumbnail, thumbnail, moving):
            runs[-1] = Still(runs[-1].start, duration, seconds, thumbnail)
            continue
        if runs:
            before = runs.pop()._replace(end=seconds)
            if _has_lasted(before):
                runs.append(before)
        runs.append(Still(seconds, duration, seconds, thumbnail))
    return [run for run in runs if _has_lasted(run)]


def _without_flips(runs: Sequence[Still], moving: Cells) -> list[Still]:
    stills: list[Still] = []
    for run in runs:
        near = range(max(len(stills) - 3, 0), len(stills))
        for number in near:
            before = stills[number]
            is_soon = run.start - before.end <= _LONGEST_FLIP_S
            if is_soon and not replaces(before.thumbnail, run.thumbnail, moving):
                stills[number:] = [run._replace(start=before.start)]
                break
        else:
            stills.append(run)
    return stills


def _searched(video: Path, progress: Progress) -> Stills:
    with open_source(video) as source:
        if not picture_of(source):
            return Stills()
        sampler = Sampler(source)
        gap = max(_KEY_FRAME_GAP_S, sampler.duration / _MOST_KEY_FRAMES)
        keys = list(sampler.key_frames(gap, lambda done, total: progress(done, 2 * total)))
        if not keys:
            return Stills()
        moving = _inset(sampler, keys)
        samples = _looked_at(
            sampler, keys, moving, lambda done, total: progress(total + done, 2 * total)
        )
        return Stills(_without_flips(_runs(samples, moving, sampler.duration), moving), moving)


def _cache_file(video: Path) -> Path:
    status = video.stat()
    key = ascii(
        (_VERSION, video.absolute(), status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    )
    return folders.stills() / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"


def _store(stills: Stills, file: Path) -> None:
    np.savez_compressed(
        buffer := io.BytesIO(),
        times=np.array([still[:3] for still in stills.found]),
        thumbnails=np.array([still.thumbnail for still in stills.found]).reshape(-1, HEIGHT, WIDTH),
        moving=stills.moving,
    )
    with suppress(InputError, OSError):
        write_atomically(file, buffer.getvalue(), make_folder=True)
        by_age = sorted(file.parent.glob("*.npz"), key=lambda own: -own.stat().st_mtime)
        for old in by_age[_KEPT_VIDEOS:]:
            old.unlink()


def stills_in(video: Path, progress: Progress = lambda *_: None) -> Stills:
    """None in a file that has no picture, or cannot be read. Each video is searched only once."""
    try:
        file = _cache_file(video)
        with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            stored = dict(np.load(io.BytesIO(file.read_bytes())))
            rows = zip(stored["times"].tolist(), stored["thumbnails"], strict=True)
            return Stills([Still._make((*times, own)) for times, own in rows], stored["moving"])
        stills = _searched(video, progress)
    except (AudioError, OSError, av.FFmpegError):
        return Stills()
    _store(stills, file)
    return stills
