"""The kinds of value that an option can take.

A value comes either as text from a command line, or as an object from a program. `parse` reads the
first and `check` the second, and both give the same value for the same wish.
"""

import codecs
import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from core.base.errors import InputError
from core.redaction.spans import MAX_SPANS, read_span
from core.transcript.languages import language_code, language_tag

_MAX_SPEAKERS = 30
_UNKNOWN_SPEAKER_COUNT = 0  # as a job says that the count is to be found out


class Kind:
    """Any text. Each subclass is a narrower kind of value."""

    is_repeatable = False  # its flag may be given again, and the value is then a list

    def parse(self, text: str) -> Any:
        """Return the value that a command line spells so. It raises ValueError with the cause."""
        return text

    def check(self, name: str, value: Any) -> Any:
        """Return the value that a program gave for the keyword `name`, or raise InputError."""
        return value


class Switch(Kind):
    """On or off. Its flag takes no value."""

    def check(self, name: str, value: Any) -> bool:
        return bool(value)


@dataclass(frozen=True)
class Number(Kind):
    """A number between two limits, which must be whole if they are."""

    least: float
    most: float

    def parse(self, text: str) -> float:
        try:
            number = type(self.least)(text)
        except ValueError as error:
            raise ValueError(f"invalid number value: {text!r}") from error
        if not self.least <= number <= self.most:
            raise ValueError(f"must be between {self.least} and {self.most}")
        return number

    def check(self, name: str, value: Any) -> Any:
        types = (int,) if isinstance(self.least, int) else (int, float)
        if not (isinstance(value, types) and self.least <= value <= self.most):
            raise InputError(f"{name} must be between {self.least} and {self.most}, not {value!r}")
        return value


@dataclass(frozen=True)
class Choice(Kind):
    """One of a few names. On a command line, argparse refuses any other."""

    names: Collection[str]
    ignores_case: bool = False

    def parse(self, text: str) -> str:
        return text.lower() if self.ignores_case else text

    def check(self, name: str, value: Any) -> str:
        choice = self.parse(str(value))
        if choice not in self.names:
            raise InputError(f"{name} must be one of {', '.join(self.names)}")
        return choice


class FileName(Kind):
    """The path of a file or a folder."""

    def parse(self, text: str) -> Path:
        return Path(text)

    def check(self, name: str, value: Any) -> Path:
        if not isinstance(value, str | os.PathLike):
            raise InputError(f"{name} must be a file's name, not {type(value).__name__}")
        return Path(value)


class FileNames(Kind):
    """Any number of paths. A program may give one without a list around it."""

    is_repeatable = True

    def parse(self, text: str) -> Path:
        return Path(text)

    def check(self, name: str, value: Any) -> list[Path]:
        is_list = isinstance(value, Iterable) and not isinstance(value, str)
        return [FileName().check(name, path) for path in (value if is_list else [value])]


class ModelName(Kind):
    """The name of a speech model, or the folder that holds it."""

    def check(self, name: str, value: Any) -> str:
        return value if isinstance(value, str) else os.fspath(FileName().check(name, value))


class Language(Kind):
    """A language's code, such as "de", or the tag of a variant, such as "zh-TW"."""

    def parse(self, text: str) -> str:
        return language_tag(text)

    def check(self, name: str, value: Any) -> str:
        try:
            return language_tag(value)
        except ValueError as error:
            raise InputError(str(error)) from error


class Languages(Kind):
    """Any number of languages' codes. A program may give one without a list around it."""

    is_repeatable = True

    def parse(self, text: str) -> str:
        return language_code(text)

    def check(self, name: str, value: Any) -> list[str]:
        is_list = isinstance(value, Iterable) and not isinstance(value, str)
        texts = list(value) if is_list else [value]
        if not all(isinstance(text, str) for text in texts):
            raise InputError(f"{name} must be a language's code such as 'de', or a list of them")
        return [language_code(Language().check(name, text)) for text in texts]


class Encoding(Kind):
    """The name of a text encoding."""

    def parse(self, text: str) -> str:
        try:
            b"a\0\0\0".decode(text)  # `lookup` alone would accept codecs such as base64
        except LookupError as error:
            raise ValueError(f"'{text}' is not an encoding such as cp1250") from error
        except ValueError as error:
            raise ValueError(f"invalid encoding value: {text!r}") from error
        return codecs.lookup(text).name

    def check(self, name: str, value: Any) -> str:
        try:
            return self.parse(str(value))
        except ValueError as error:
            raise InputError(str(error)) from error


class SpeakerCount(Kind):
    """The number of speakers, or "auto"."""

    def parse(self, text: str) -> int:
        if text == "auto":
            return _UNKNOWN_SPEAKER_COUNT
        if not (text.isascii() and text.isdigit() and 1 <= int(text) <= _MAX_SPEAKERS):
            raise ValueError(f"must be auto, or a number from 1 to {_MAX_SPEAKERS}")
        return int(text)

    def check(self, name: str, value: Any) -> Any:
        if value == "auto":
            return _UNKNOWN_SPEAKER_COUNT
        return Number(1, _MAX_SPEAKERS).check(name, value)


class TimeSpans(Kind):
    """Stretches of the recording, as (start, end) in seconds.

    A program may give one without a list around it, as "1:02-1:10" or as (62, 70).
    """

    is_repeatable = True

    def parse(self, text: str) -> tuple[float, float]:
        return read_span(text)

    def check(self, name: str, value: Any) -> list[tuple[float, float]]:
        spans = [value] if self._is_single(value) else list(islice(value, MAX_SPANS + 1))
        if len(spans) > MAX_SPANS:
            raise InputError(f"{name}: more than the limit of {MAX_SPANS:,} stretches")
        try:
            return [read_span(span) for span in spans]
        except ValueError as error:
            raise InputError(f"{name}: {error}") from error

    @staticmethod
    def _is_single(value: object) -> bool:
        if isinstance(value, tuple | list):
            return any(isinstance(part, int | float) for part in value)
        return isinstance(value, str) or not isinstance(value, Iterable)
