"""The record of a course: its talks, the files of each, and what the lecturer chose for them."""

import datetime
import os
import re
import secrets
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any, Self

from core.base.file_types import POWERPOINT_SUFFIXES
from core.base.files import take_unique_name
from core.base.text_files import clean_to_one_line
from core.redaction.redactions import Redactions
from core.transcript.document import SUFFIX
from core.transcript.glossary import Glossary, parse_glossary

MAX_TALKS = 1000
UNSEEN = -1  # in place of the size of a file that is only known by name
# How a site gets its recordings. All but "original" are H.264 and AAC, which any browser plays.
QUALITIES = {
    "full": "Full size",
    "small": "A smaller picture",
    "sound": "Sound only",
    "original": "As recorded (not for every phone)",
}
SLUG = re.compile(r"(?!index$)[a-z0-9][a-z0-9-]{0,99}|")
# These can be cleaned. A Word file is mostly a script, or notes.
SHARED_UNASKED = ("pdf", *POWERPOINT_SUFFIXES)
_NO_REDACTIONS = Redactions()


def new_id() -> str:
    return secrets.token_hex(6)


@dataclass(frozen=True)
class File:
    """This is a file as it was last seen. While its size and date stay, it is not opened."""

    name: str  # its path from the course's folder, with "/"
    size: int = UNSEEN
    modified_ns: int = 0
    # SHA-256 of the content; for a document, of the recording that it names. Empty until read.
    digest: str = ""
    seconds: float = 0.0  # of a recording
    has_picture: bool = False
    is_published: bool = True  # of slides and notes
    decided_ns: int = 0  # as for a talk

    @property
    def stamp(self) -> tuple[int, int]:
        return self.size, self.modified_ns

    def has_content_of(self, other: "File") -> bool:
        return self.stamp == other.stamp or (bool(self.digest) and self.digest == other.digest)


@dataclass(frozen=True)
class Lecture:
    """This is one talk of a course. Its `id` and slug outlast every name."""

    id: str
    recording: File | None = None
    companions: tuple[File, ...] = ()  # the same lecture in other files, which are not published
    document: File | None = None
    captions: tuple[File, ...] = ()  # or other transcripts
    slides: tuple[File, ...] = ()
    title: str = ""  # if not its file's name
    slug: str = ""  # the name of its page, given when it is first published
    old_slugs: tuple[str, ...] = ()  # they lead on to it
    is_published: bool = True
    spoken_language: str = ""  # once it was identified, to choose among captions
    heard_from: File | None = None  # the recording that its words belong to, if that was replaced
    as_heard: str = ""  # a digest of the wording before any correction, if that is known
    # When `is_published` was last chosen or confirmed. It overrules a site's hold that is no newer.
    decided_ns: int = 0
    redactions: Redactions = _NO_REDACTIONS  # what publishing has kept off its sites
    date: datetime.date | None = None  # on which it was given
    description: str = ""
    group: str | None = None  # such as "Week 2"; "" for none, and None to go by its subfolder

    @property
    def name(self) -> str:
        """Return the path of the file that the talk is called after."""
        named = self.recording or self.document or next(iter(self.captions), None)
        return named.name if named else self.id

    @property
    def source_files(self) -> Iterator[File]:
        """Yield its files, apart from its slides, which are no talk by themselves."""
        yield from filter(None, (self.recording, *self.companions, self.document, *self.captions))


@dataclass(frozen=True)
class Course:
    """This is a course's record. It is immutable: the `with_` methods return a new one."""

    folder: Path
    id: str = ""  # given when it is first published; its site holds the same
    title: str = ""
    terms: tuple[str, ...] = ()  # lines, as in a glossary
    site: str = ""  # where it was last published, if that is in or beside the folder
    quality: str = "full"  # one of QUALITIES
    shows_slides: bool = False  # beside the text
    lectures: tuple[Lecture, ...] = ()  # also those whose files are gone, which may come back
    ignored: tuple[File, ...] = ()  # found to be no talk, such as our own exports
    introduction: str = ""  # plain text, with a blank line between paragraphs
    told_unused: tuple[str, ...] = ()  # files and subfolders that were named as not used

    @property
    def name(self) -> str:
        return self.title or clean_to_one_line(self.folder.name) or "Course"

    def glossary(self) -> Glossary:
        return parse_glossary("\n".join(self.terms))

    def path_of(self, file: File) -> Path:
        return Path(os.path.normpath(self.folder / file.name))

    def present(self, file: File | None) -> Path | None:
        """Return the file's path, or None if there is no such file now."""
        return self.path_of(file) if file and os.path.isfile(self.path_of(file)) else None

    def recording_path(self, lecture: Lecture) -> Path | None:
        """Return where the talk's recording should be, also if it is missing."""
        return self.path_of(lecture.recording) if lecture.recording else None

    def name_of(self, path: Path) -> str:
        """Return a path from the course's folder. It starts with ".." for a file outside."""
        try:
            return Path(os.path.relpath(path, self.folder)).as_posix()
        except ValueError:  # on another drive
            return path.as_posix()

    def holds(self, path: Path) -> bool:
        return Path(os.path.abspath(path)).is_relative_to(self.folder)

    def has_files_of(self, lecture: Lecture) -> bool:
        return any(map(self.present, lecture.source_files))

    def lecture(self, lecture_id: str) -> Lecture | None:
        return next((lecture for lecture in self.lectures if lecture.id == lecture_id), None)

    def with_lecture(self, lecture_id: str, **changes: Any) -> Self:
        """Change some fields of one talk."""
        lectures = (
            replace(lecture, **changes) if lecture.id == lecture_id else lecture
            for lecture in self.lectures
        )
        return replace(self, lectures=tuple(lectures))

    def with_order(self, ids: Sequence[str]) -> Self:
        """Put these talks in this order. The others keep their places."""
        by_id = {lecture.id: lecture for lecture in self.lectures}
        moved = iter([by_id[lecture_id] for lecture_id in ids if lecture_id in by_id])
        named = set(ids)
        ordered = (next(moved) if lecture.id in named else lecture for lecture in self.lectures)
        return replace(self, lectures=tuple(ordered))

    def with_term(self, rule: str, is_wanted: bool) -> Self:
        others = tuple(line for line in self.terms if line != rule)
        return replace(self, terms=(*others, rule) if is_wanted else others)

    def with_site(self, site: Path) -> Self:
        is_near = Path(os.path.abspath(site)).is_relative_to(self.folder.parent)
        return replace(self, site=self.name_of(site) if is_near else "")

    def file_titles(self) -> dict[str, str]:
        """Return each talk's title from its file's name, by id. Folders tell namesakes apart."""
        paths = {lecture.id: PurePosixPath(lecture.name) for lecture in self.lectures}
        present = filter(self.has_files_of, self.lectures)
        counts = Counter(paths[lecture.id].stem.casefold() for lecture in present)

        def title(path: PurePosixPath) -> str:
            if counts[path.stem.casefold()] > 1:
                return " – ".join(part for part in path.with_suffix("").parts if part != "..")
            return path.stem

        return {lecture_id: clean_to_one_line(title(path)) for lecture_id, path in paths.items()}

    def document_path(self, lecture: Lecture) -> Path:
        """Return where the talk's corrections are saved."""
        if lecture.document:
            return self.path_of(lecture.document)
        wanted = (self.folder / lecture.name).with_suffix(SUFFIX)
        taken = {other.stem.casefold() for other in wanted.parent.glob(f"*{SUFFIX}")}
        return wanted.with_stem(take_unique_name(wanted.stem, taken))
