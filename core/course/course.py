"""What the lecturer set for a course, stored in its folder with relative paths."""

import json
import os
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any, Self

from core.course.listing import Lecture, lectures_in, natural_order
from core.errors import InputError
from core.files import unused_name, write_atomically
from core.formats.encodings import read_limited, visible
from core.glossary import Glossary, parse_glossary
from core.own_names import COURSE_FILE

FORMAT, VERSION = "pausemark-course", 1
_MAX_MEGABYTES = 5


def _one_line(text: Any) -> str:
    if not isinstance(text, str):
        raise TypeError(text)
    return " ".join(visible(text.encode(errors="replace").decode()).split())


@dataclass
class Course:
    folder: Path
    title: str = ""
    order: list[str] = field(default_factory=list)  # lectures' keys; empty if it is the natural one
    titles: dict[str, str] = field(default_factory=dict)
    terms: list[str] = field(default_factory=list)  # lines, as in a glossary
    site: str = ""  # where it was last published, if that is in or beside the folder

    @classmethod
    def of(cls, folder: Path) -> Self:
        course, path = cls(Path(os.path.abspath(folder))), folder / COURSE_FILE
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: not a folder")
        if not path.exists():
            return course
        try:
            with path.open("rb") as file:
                stored = json.loads(read_limited(file, _MAX_MEGABYTES))
            if stored["version"] > VERSION:
                raise InputError("it was saved by a newer Pausemark; update to open it")
            course.title, course.site = (_one_line(stored.get(n, "")) for n in ("title", "site"))
            course.order = [str(key) for key in stored.get("order", ())]
            course.titles = {key: _one_line(own) for key, own in stored.get("titles", {}).items()}
            course.terms = [_one_line(line) for line in stored.get("terms", ())]
            course.glossary()
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(
                f"{path}: this course file is damaged; without it, the talks still open"
            ) from error
        return course

    def save(self) -> None:
        own = {n: getattr(self, n) for n in ("title", "order", "titles", "terms", "site")}
        text = json.dumps(
            {"format": FORMAT, "version": VERSION, **own}, indent=1, ensure_ascii=False
        )
        write_atomically(self.folder / COURSE_FILE, f"{text}\n".encode(errors="backslashreplace"))

    @property
    def name(self) -> str:
        return self.title or _one_line(self.folder.name) or "Course"

    def glossary(self) -> Glossary:
        return parse_glossary("\n".join(self.terms))

    def lectures(self) -> list[Lecture]:
        """A new one comes after the one that it naturally follows."""
        ranks, rank, ranked = {key: at for at, key in enumerate(self.order)}, -1, []
        for number, lecture in enumerate(lectures_in(self.folder)):
            rank = ranks.get(lecture.key, rank)
            ranked.append((rank, number, lecture))
        last = max((number for _, number, one in ranked if one.key in ranks), default=-1)
        ranked = [(len(ranks) if n > last else rank, n, one) for rank, n, one in ranked]
        return [lecture for *_, lecture in sorted(ranked, key=lambda row: row[:2])]

    def set_order(self, keys: list[str]) -> None:
        """Lectures that are not named keep their places."""
        everything = [lecture.key for lecture in self.lectures()]
        moved = iter([key for key in keys if key in everything])
        order = [next(moved) if key in keys else key for key in everything]
        self.order = [] if order == sorted(order, key=natural_order) else order

    def titles_for(self, lectures: list[Lecture]) -> dict[str, str]:
        """From the files' names. Two of one name are told apart by their folders."""
        paths = {lecture.key: PurePosixPath(lecture.key) for lecture in lectures}
        counts = Counter(path.stem.casefold() for path in paths.values())
        return {
            key: _one_line(
                " – ".join(path.with_suffix("").parts)
                if counts[path.stem.casefold()] > 1
                else path.stem
            )
            for key, path in paths.items()
        }

    def set_site(self, site: Path) -> None:
        is_near = Path(os.path.abspath(site)).is_relative_to(self.folder.parent)
        self.site = Path(os.path.relpath(site, self.folder)).as_posix() if is_near else ""


def document_path(lecture: Lecture) -> Path:
    """Where its corrections are saved."""
    wanted = (lecture.recording or lecture.source).with_suffix(".pausemark")
    return lecture.document or (unused_name(wanted) if wanted.exists() else wanted)
