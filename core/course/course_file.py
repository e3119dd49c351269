"""Reading and writing the course file: a record as JSON, which a lecturer may edit by hand."""

import datetime
import json
import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

from core.base.errors import InputError
from core.base.json_lines import find_json_line
from core.base.text_files import clean_to_one_line, decode_text
from core.course.details import MAX_DESCRIPTION, MAX_GROUP, MAX_INTRODUCTION, tidy_paragraphs
from core.course.record import QUALITIES, SLUG, Course, File, Lecture, new_id
from core.redaction.redactions import Redactions
from core.transcript.glossary import parse_glossary

FORMAT = "pausemark-course"
VERSION = 3  # it only adds keys to version 2
_ID = re.compile(r"[\w-]{1,64}|", re.ASCII)
# Where a field has another name in the file.
_KEYS = {
    "is_published": "published",
    "has_picture": "picture",
    "name": "path",
    "lectures": "talks",
    "slug": "address",
    "old_slugs": "old_addresses",
}
_KINDS = {str: "text in quotes", bool: "true or false", list: "a list", dict: "an object"}

Value = TypeVar("Value")


@dataclass(frozen=True)
class Arrangement:
    """This is what version 1 held about its talks, by the paths of their recordings."""

    order: tuple[str, ...]
    titles: dict[str, str]


class _FaultError(Exception):
    """A value is wrong. The arguments are the keys that lead to it, and the cause."""


@dataclass(frozen=True)
class _Node:
    """This is a value of the file, with the keys that lead to it."""

    value: Any
    path: tuple[str | int, ...] = ()

    def fault(self, cause: str) -> _FaultError:
        return _FaultError(self.path, cause)

    def of_kind(self, *kinds: type) -> Any:
        if type(self.value) not in kinds:
            key = next((step for step in reversed(self.path) if isinstance(step, str)), "")
            subject = f"“{key}”" if key else "the file"
            raise self.fault(f"{subject} must be {_KINDS.get(kinds[0], 'a number')}")
        return self.value

    def items(self) -> dict[str, "_Node"]:
        return {key: _Node(value, (*self.path, key)) for key, value in self.of_kind(dict).items()}

    def each(self, read: Callable[["_Node"], Value]) -> tuple[Value, ...]:
        rows = enumerate(self.of_kind(list))
        return tuple(read(_Node(value, (*self.path, index))) for index, value in rows)

    def fields(self, readers: dict[str, Callable[["_Node"], Any]]) -> dict[str, Any]:
        """Read an object, with a reader for each field.

        A mistyped key is a fault: overlooking "publised": false would publish the talk.
        """
        names = {_KEYS.get(name, name): name for name in readers}
        nodes = self.items()
        for key, node in nodes.items():
            if key not in names:
                raise node.fault(
                    f"there is no “{clean_to_one_line(key)[:40]}”; choose from {', '.join(names)}"
                )
        return {names[key]: readers[names[key]](node) for key, node in nodes.items()}


def _text(node: _Node) -> str:
    return clean_to_one_line(node.of_kind(str))


def _within_limit(node: _Node, text: str, max_length: int) -> str:
    if len(text) > max_length:
        raise node.fault(f"“{node.path[-1]}” may have at most {max_length} characters")
    return text


def _introduction(node: _Node) -> str:
    return _within_limit(node, tidy_paragraphs(node.of_kind(str)), MAX_INTRODUCTION)


def _description(node: _Node) -> str:
    return _within_limit(node, tidy_paragraphs(node.of_kind(str)), MAX_DESCRIPTION)


def _group(node: _Node) -> str | None:
    return None if node.value is None else _within_limit(node, _text(node), MAX_GROUP)


def _date(node: _Node) -> datetime.date | None:
    if node.value in (None, ""):
        return None
    try:
        return datetime.date.fromisoformat(node.of_kind(str))
    except ValueError as error:
        raise node.fault("expected a date such as 2026-09-28") from error


def _flag(node: _Node) -> bool:
    return bool(node.of_kind(bool))


def _whole_number(node: _Node) -> int:
    return int(node.of_kind(int))


def _matching(pattern: re.Pattern[str], wanted: str) -> Callable[[_Node], str]:
    def read(node: _Node) -> str:
        text = str(node.of_kind(str))
        if not pattern.fullmatch(text):
            raise node.fault(f"expected {wanted}")
        return text

    return read


_slug = _matching(SLUG, "an address of small letters, digits and hyphens")
_id = _matching(_ID, "an id of letters and digits")


def _path(node: _Node) -> str:
    name = str(node.of_kind(str))
    if "\0" in name or not PurePosixPath(name).name:
        raise node.fault("expected the path of a file")
    return name


def _term(node: _Node) -> str:
    line = _text(node)
    try:
        parse_glossary(line)
    except InputError as error:
        raise node.fault(str(error).removeprefix("line 1: ")) from error
    return line


def _file(node: _Node) -> File:
    if isinstance(node.value, str):  # all that a person needs to write
        return File(_path(node))
    values = node.fields(
        {
            "name": _path,
            "size": _whole_number,
            "modified_ns": _whole_number,
            "digest": _text,
            "seconds": lambda seconds: seconds.of_kind(float, int),
            "has_picture": _flag,
            "is_published": _flag,
            "decided_ns": _whole_number,
        }
    )
    if "name" not in values:
        raise node.fault("this file has no “path”")
    return File(**values)


def _optional_file(node: _Node) -> File | None:
    return None if node.value is None else _file(node)


def _files(node: _Node) -> tuple[File, ...]:
    return node.each(_file)


def _redactions(node: _Node) -> Redactions:
    try:
        return Redactions.from_json(node.of_kind(dict))
    except ValueError as error:
        raise node.fault(str(error)) from error


def _lecture(node: _Node) -> Lecture:
    values = node.fields(
        {
            "id": _id,
            "slug": _slug,
            "old_slugs": lambda slugs: slugs.each(_slug),
            "is_published": _flag,
            "decided_ns": _whole_number,
            "redactions": _redactions,
            "date": _date,
            "description": _description,
            "group": _group,
            **dict.fromkeys(("title", "spoken_language", "as_heard"), _text),
            **dict.fromkeys(("recording", "document", "heard_from"), _optional_file),
            **dict.fromkeys(("companions", "captions", "slides"), _files),
        }
    )
    values["id"] = values.get("id") or new_id()
    return Lecture(**values)


def _lectures(node: _Node) -> tuple[Lecture, ...]:
    lectures = node.each(_lecture)
    taken: set[tuple[str, str]] = set()
    for index, lecture in enumerate(lectures):
        names = {("id", lecture.id)}
        names |= {("address", slug) for slug in (lecture.slug, *lecture.old_slugs) if slug}
        inside = (file for file in lecture.source_files if not file.name.startswith(".."))
        names |= {("file", file.name) for file in inside}
        if names & taken:
            kind, name = min(names & taken)
            raise _FaultError((*node.path, index), f"two talks have the {kind} “{name}”")
        taken |= names
    return lectures


_SHARED_READERS: dict[str, Callable[[_Node], Any]] = {
    "title": _text,
    "site": _text,
    "terms": lambda terms: terms.each(_term),
}


def _course(root: _Node, folder: Path) -> tuple[Course, Arrangement | None]:
    nodes = root.items()
    if "version" not in nodes:
        raise root.fault("its “version” is missing")
    version = nodes["version"].of_kind(int, float)
    if version > VERSION:
        raise InputError("it was saved by a newer Pausemark; update to open it")
    if version < 2:
        values = {
            name: read(nodes[name]) for name, read in _SHARED_READERS.items() if name in nodes
        }
        order = nodes.get("order", _Node([])).each(_path)
        titles = {
            key: _text(title) for key, title in nodes.get("titles", _Node({})).items().items()
        }
        return Course(folder, **values), Arrangement(order, titles)
    quality = _matching(re.compile("|".join(QUALITIES)), f"one of {', '.join(QUALITIES)}")
    values = root.fields(
        _SHARED_READERS
        | {"format": _text, "version": lambda _: None, "id": _id, "quality": quality}
        | {"lectures": _lectures, "ignored": _files, "shows_slides": _flag}
        | {"introduction": _introduction, "told_unused": lambda names: names.each(_path)}
    )
    del values["version"]
    values.pop("format", None)
    return Course(folder, **values), None


def parse_course(data: bytes, folder: Path) -> tuple[Course, Arrangement | None]:
    """Return the record, and with one of version 1 what is still to be applied to it."""
    text = decode_text(data)[0]
    try:
        course, arrangement = _course(_Node(json.loads(text)), folder)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: it is damaged here ({error.msg})") from error
    except _FaultError as error:
        path, cause = error.args
        raise InputError(
            f"line {find_json_line(text, path)}: it is damaged here: {cause}"
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError("it is damaged") from error
    course.glossary()  # which has a limit
    return course, arrangement


def _to_json(value: Course | Lecture | File) -> dict[str, Any]:
    """Return it as JSON, without defaults, except those that a lecturer may want to change."""

    def plain(part: Any) -> Any:
        if isinstance(part, tuple):
            return [plain(item) for item in part]
        if isinstance(part, datetime.date):
            return part.isoformat()
        if isinstance(part, Redactions):
            return part.to_json()
        return _to_json(part) if isinstance(part, Lecture | File) else part

    shown = () if isinstance(value, File) else ("title", "terms", "is_published")
    return {
        _KEYS.get(field.name, field.name): plain(getattr(value, field.name))
        for field in fields(value)
        if field.name != "folder"
        and (field.name in shown or getattr(value, field.name) != field.default)
    }


def course_bytes(course: Course) -> bytes:
    """Return the content of the course file."""
    stored = {"format": FORMAT, "version": VERSION, **_to_json(course)}
    text = json.dumps(stored, indent=1, ensure_ascii=False)
    return f"{text}\n".encode(errors="backslashreplace")
