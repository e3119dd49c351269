"""Telling where each recorded file is today: in place, renamed, changed or gone."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from audio.errors import AudioError
from core.base.files import compute_checksum, is_same_file
from core.course.exports import is_our_export
from core.course.names import suffix_of
from core.course.record import Course, File
from core.course.scanning import Scan, is_recording
from core.transcript.document import read_header

_TRANSPORT_PACKET = 188  # bytes, in an MPEG transport stream
_SYNC_BYTE = 0x47  # opens each of them


def digest_of(path: Path) -> str:
    """Return the hash by which a file is known under any name, or "" if there is none.

    A document changes with each correction, so it is known by the recording that it names.
    """
    if suffix_of(path.name) != "pausemark":
        return compute_checksum(path) or ""
    named = read_header(path).get("recording")
    return hashlib.sha256(ascii(named).encode()).hexdigest() if named else ""


def describe_small_file(course: Course, path: Path) -> File:
    """Return the record's entry for a small file, such as a document that was just saved."""
    status = path.stat()
    return File(course.name_of(path), status.st_size, status.st_mtime_ns, digest_of(path))


def measure_recording(file: File, path: Path) -> File:
    """Add a recording's length, and whether it has a picture. A damaged one has neither."""
    from audio.io.ffmpeg_reader import FFmpegReader

    with suppress(AudioError, OSError):
        source = FFmpegReader(path)
        try:
            return replace(file, seconds=round(source.duration, 3), has_picture=source.has_picture)
        finally:
            source.close()
    return file


def is_no_talk(path: Path) -> bool:
    """Tell whether it is our own export, or TypeScript, whose suffix broadcasts also have."""
    if suffix_of(path.name) in ("ts", "mts"):
        with suppress(OSError), path.open("rb") as file:
            head = file.read(4 * _TRANSPORT_PACKET)
            if b"\0" not in head and head[::_TRANSPORT_PACKET].count(_SYNC_BYTE) < 4:
                return True
    return is_our_export(path)


def _kind(name: str) -> str:
    return "recording" if is_recording(name) else suffix_of(name)


def follow_files(course: Course, known: Sequence[File], scan: Scan) -> dict[File, File]:
    """Return today's entry for each known file that is still there, under whatever name.

    Content counts before a name, so two files that swap names keep their talks. A recording is
    read only if its date has changed and its size has not.
    """
    unclaimed = dict(scan.files)
    found: dict[File, File] = {}
    by_size = defaultdict[int, list[File]](list)
    for file in unclaimed.values():
        by_size[file.size].append(file)
    digest = cache(lambda name: digest_of(course.folder / name))

    def in_place(old: File) -> list[File]:
        if old.name in scan.files:
            return [unclaimed[old.name]] if old.name in unclaimed else []
        # On Windows and macOS, a name that differs only in case is the same name.
        namesakes = (new for new in unclaimed.values() if new.name.lower() == old.name.lower())
        return [new for new in namesakes if is_same_file(course.path_of(old), course.path_of(new))]

    def elsewhere(old: File) -> list[File]:
        others = unclaimed.values() if _kind(old.name) == "pausemark" else by_size[old.size]
        return [
            new for new in others if new.name in unclaimed and _kind(new.name) == _kind(old.name)
        ]

    def has_stamp(old: File, new: File) -> bool:
        return old.stamp == new.stamp

    def has_digest(old: File, new: File) -> bool:
        may_match = old.size == new.size or _kind(old.name) == "pausemark"
        return may_match and bool(old.digest) and old.digest == digest(new.name)

    def claim(candidates: Callable[[File], list[File]], fits: Callable[[File, File], bool]) -> None:
        for old in known:
            if old in found or scan.cannot_reach(old.name):
                continue
            fitting = [new for new in candidates(old) if fits(old, new)]
            if len(fitting) > 1:
                fitting = [new for new in fitting if has_digest(old, new)] or fitting
            if fitting:
                new = unclaimed.pop(fitting[0].name)
                found[old] = replace(old, name=new.name, size=new.size, modified_ns=new.modified_ns)

    claim(in_place, has_stamp)
    claim(elsewhere, has_stamp)
    claim(in_place, has_digest)
    claim(elsewhere, has_digest)
    for old in known:
        if old not in found and (replacements := in_place(old)):
            new = replace(unclaimed.pop(replacements[0].name), is_published=old.is_published)
            found[old] = describe_file(course, new)
        elif old in found and not (old.seconds if is_recording(old.name) else old.digest):
            # It could not be read. A cloud's placeholder has the size and date of the real file.
            found[old] = describe_file(course, found[old])
    return found


def describe_file(course: Course, file: File) -> File:
    """Complete a new or changed file's entry. Hashing a recording is slow, and waits."""
    path = course.path_of(file)
    if is_recording(file.name):
        return measure_recording(file, path)
    return replace(file, digest=digest_of(path))
