"""Finding the talks in a folder, each with the files that share its name."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

from core.course.exports import is_our_export
from core.dropped import recording_named_in
from core.errors import InputError
from core.formats.kinds import RECORDING_SUFFIXES, SLIDE_SUFFIXES, TRANSCRIPT_SUFFIXES, extension
from core.own_names import COURSE_FILE, SITE_FILE

MAX_TALKS, _MAX_FOLDERS = 1000, 2000
_CAPTIONS = ("vtt", "srt", "sbv", "ass", "ssa", "ttml", "dfxp", "smi")
_TEXTS = tuple(dict.fromkeys(("pausemark", *_CAPTIONS, *TRANSCRIPT_SUFFIXES)))  # the best first
_LANGUAGE_ENDING = re.compile(r"\.[a-z]{2,3}([-_][A-Za-z]{2,4})?$")  # as in talk.en.vtt


@dataclass(frozen=True)
class Lecture:
    key: str  # the path of its recording, or else of its text, within the course
    recording: Path | None
    document: Path | None = None
    captions: Path | None = None  # or another transcript
    slides: tuple[Path, ...] = ()

    @property
    def source(self) -> Path:
        """The file that it is opened from."""
        found = self.document or self.captions or self.recording
        assert found
        return found


def natural_order(key: str) -> list[list[str | int]]:
    """2 comes before 10, and "Lecture 2" before "Lecture 2 part 1"."""

    def runs(name: str) -> list[str | int]:
        parts = re.split(r"(\d{1,30})", unicodedata.normalize("NFKD", name).casefold())
        return [int(part) if at % 2 else part.strip() for at, part in enumerate(parts)]

    return [runs(name) for name in os.path.splitext(key)[0].split("/")]


def _folders(course: Path) -> Iterator[list[Path]]:
    def refuse(error: OSError) -> None:
        if Path(error.filename) == course:
            raise error

    for number, (root, inner, names) in enumerate(os.walk(course, onerror=refuse)):
        if number == _MAX_FOLDERS:
            raise InputError(f"{course}: too much at once; the limit is {_MAX_FOLDERS} folders")
        inner[:] = [n for n in inner if n[0] != "." and not Path(root, n, SITE_FILE).exists()]
        own = (name for name in names if not name.startswith((".", "~$")) and name != COURSE_FILE)
        yield [Path(root, name) for name in sorted(own)]


def _name(path: Path) -> str:
    stem = _LANGUAGE_ENDING.sub("", path.stem) if extension(path) in _CAPTIONS else path.stem
    return unicodedata.normalize("NFC", stem).casefold()


def _best(files: Sequence[Path], suffixes: Sequence[str]) -> Path | None:
    fitting = (file for file in files if extension(file) in suffixes)
    return min(fitting, key=lambda f: (suffixes.index(extension(f)), len(f.name)), default=None)


def _lectures_among(files: Sequence[Path], course: Path, needs_sound: bool) -> Iterator[Lecture]:
    by_name = defaultdict[str, list[Path]](list)
    for file in files:
        by_name[_name(file)].append(file)
    recordings = {file.name: file for file in files if extension(file) in RECORDING_SUFFIXES}
    documents = defaultdict[Path | None, list[Path]](list)
    for file in (file for file in files if extension(file) == "pausemark"):
        own = recordings.get(PureWindowsPath(recording_named_in(file) or "").name)
        namesake = _best(by_name[_name(file)], RECORDING_SUFFIXES)
        documents[own if own and (not namesake or _name(own) == _name(file)) else namesake] += [
            file
        ]

    def lecture(main: Path, recording: Path | None, text: Path | None) -> Lecture:
        beside = by_name[_name(main)]
        slides = tuple(f for f in beside if extension(f) in SLIDE_SUFFIXES and f != main)
        is_document = text is not None and extension(text) == "pausemark"
        captions = _best(beside, _CAPTIONS) if is_document or not text else text
        key = main.relative_to(course).as_posix()
        return Lecture(key, recording, text if is_document else None, captions, slides)

    for recording in recordings.values():
        rank = {f: (_name(f) == _name(recording), f.stat().st_mtime) for f in documents[recording]}
        yield lecture(recording, recording, max(rank, key=rank.__getitem__, default=None))
    if needs_sound:  # loose texts beside recordings are so often exports
        yield from (lecture(file, None, file) for file in documents[None])
    else:
        yield from (lecture(t, None, t) for own in by_name.values() if (t := _best(own, _TEXTS)))


def lectures_in(course: Path) -> list[Lecture]:
    """In natural order."""
    folders = list(_folders(course))
    if sum(extension(f) in RECORDING_SUFFIXES for own in folders for f in own) > 2 * MAX_TALKS:
        raise InputError(f"{course}: too much at once; the limit is {MAX_TALKS} talks")
    folders = [[file for file in files if not is_our_export(file)] for files in folders]
    has_sound = any(extension(file) in RECORDING_SUFFIXES for own in folders for file in own)
    found = [one for files in folders for one in _lectures_among(files, course, has_sound)]
    # A document that was saved away from its recording is no talk of its own.
    heard = {os.path.realpath(one.recording): at for at, one in enumerate(found) if one.recording}
    for one in [one for one in found if one.document and not one.recording]:
        own = recording_named_in(one.source)
        if own and (at := heard.get(os.path.realpath(own))) is not None:
            found[at] = replace(found[at], document=found[at].document or one.document)
            found[found.index(one)] = replace(one, key="")
    if not (found := [one for one in found if one.key]):
        raise InputError(f"{course}: there are no recordings or transcripts in this folder")
    if len(found) > MAX_TALKS:
        raise InputError(f"{course}: too much at once; the limit is {MAX_TALKS} talks")
    return sorted(found, key=lambda one: (natural_order(one.key), one.key))
