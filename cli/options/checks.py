"""Checking the values of options."""

import codecs
from argparse import Action, ArgumentTypeError, Namespace
from collections.abc import Callable

from core.base.file_types import EXPORT_FORMATS
from core.redaction.spans import read_span
from core.transcript.languages import language_code, language_tag, variant_of

_MAX_SPEAKERS = 30


def within(least: float, most: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= (value := type(least)(text)) <= most:
            raise ArgumentTypeError(f"must be between {least} and {most}")
        return value

    return number


def language(text: str) -> str:
    try:
        return language_tag(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from error


class WithVariant(Action):
    """Keeps "zh" as the language, and "zh-TW" as its variant."""

    def __call__(self, _: object, options: Namespace, tag: object, __: object = None) -> None:
        options.language, options.variant = language_code(str(tag)), variant_of(str(tag))


def encoding(text: str) -> str:
    try:
        b"a\0\0\0".decode(text)
    except LookupError as error:
        raise ArgumentTypeError(f"'{text}' is not an encoding such as cp1250") from error
    return codecs.lookup(text).name


def formats(text: str) -> list[str]:
    names = [name.strip(" .").lower() for name in text.split(",")]
    if unknown := [name for name in names if name not in EXPORT_FORMATS]:
        raise ArgumentTypeError(
            f"no format '{unknown[0]}'; choose from {', '.join(EXPORT_FORMATS)}"
        )
    return list(dict.fromkeys(names))


def speakers(text: str) -> int:
    """0 stands for "auto"."""
    if text != "auto" and not (
        text.isascii() and text.isdigit() and 1 <= int(text) <= _MAX_SPEAKERS
    ):
        raise ArgumentTypeError(f"must be auto, or a number from 1 to {_MAX_SPEAKERS}")
    return 0 if text == "auto" else int(text)


def span(text: str) -> tuple[float, float]:
    try:
        return read_span(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from error
