"""Giving a single exported page a recording that it can play."""

import filecmp
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from audio.errors import AudioError
from core.base.errors import InputError
from core.base.file_markers import PAGE_COPY_ENDING
from core.base.files import is_same_file
from core.redaction.clocks import is_recording_as_heard, media_edits, recording_length
from core.transcript.model import Transcript
from core.transcript.prose import format_time
from resources.file_system import delete_file

_SLIGHT_SHIFT_S = 1.0


class Playable(NamedTuple):
    """This is the file that a page plays: the recording, or a copy that may be still to write."""

    path: Path
    is_video: bool
    is_there: bool


def playable_for(transcript: Transcript, page: Path) -> Playable | None:
    """Choose the recording if browsers play it and it lies with the page, or else a copy."""
    from core.video.for_browsers import choose_browser_format

    recording = transcript.recording
    if not (recording and transcript.timed and recording.is_file()):
        return None
    try:
        browser_format = choose_browser_format(
            recording, transcript.transcribed_tracks, edits=media_edits(transcript)
        )
    except (AudioError, InputError):
        return None
    page = page.absolute()
    if browser_format.plays_as_it_is:
        beside = page.with_name(recording.name)
        if recording.is_relative_to(page.parent):
            return Playable(recording, browser_format.is_video, is_there=True)
        if beside.is_file() and filecmp.cmp(beside, recording):
            return Playable(beside, browser_format.is_video, is_there=True)
    copy = page.with_name(f"{page.stem}{PAGE_COPY_ENDING}.{browser_format.suffix}")
    is_there = (
        not transcript.edits
        and copy.is_file()
        and copy.stat().st_mtime_ns == _copy_date_ns(transcript)
    )
    return Playable(copy, browser_format.is_video, is_there)


def _copy_date_ns(transcript: Transcript) -> int:
    """Return the date, in nanoseconds, that says what a copy was made from.

    It is the recording's date, moved by a hash of its size and its tracks.
    """
    assert transcript.recording
    status = transcript.recording.stat()
    moved = hash((status.st_size, transcript.transcribed_tracks)) % 1800
    return 2 * (int(status.st_mtime) // 2 - moved) * 10**9  # FAT keeps only even seconds


def write_playable(
    transcript: Transcript, playable: Playable, progress: Callable[[int, int], None]
) -> None:
    """Write the copy for a page, unless it is there already."""
    from core.video.for_browsers import PLAYABLE_SUFFIXES, write_for_browsers

    if transcript.recording and not playable.is_there:
        edits = media_edits(transcript)
        write_for_browsers(
            transcript.recording,
            transcript.transcribed_tracks,
            playable.path,
            progress,
            edits=edits,
        )
        with suppress(OSError, OverflowError):
            if not edits:
                os.utime(playable.path, ns=(_copy_date_ns(transcript),) * 2)
        # An earlier copy in another form would still hold what is cut now.
        for other in (
            playable.path.with_suffix(f".{suffix}") for suffix in PLAYABLE_SUFFIXES if edits
        ):
            if other != playable.path and not is_same_file(other, transcript.recording):
                delete_file(other)


def shifted_times_warning(transcript: Transcript) -> str:
    """Return a warning if the times were shifted for a trimmed video, and this is not it."""
    if not (transcript.recording and transcript.timed):
        return ""
    end = transcript.words[-1].start or 0.0
    moved = max(abs(transcript.shift), abs(end - (end - transcript.shift) / transcript.stretch))
    if moved < _SLIGHT_SHIFT_S:
        return ""
    length = recording_length(transcript)
    if length is None or not (is_recording_as_heard(transcript) or end > length):
        return ""
    return (
        f"the times were shifted by {format_time(moved)}, so they no longer fit "
        f"{transcript.recording.name}; name the recording that they were shifted for"
    )
