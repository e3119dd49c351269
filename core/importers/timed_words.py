"""Other recognisers' output: CTM, and JSON in one value or many."""

import json
from collections.abc import Iterator
from typing import Any

from core.base.errors import InputError
from core.importers import recogniser_json
from core.importers.recogniser_json import Entry, time_of
from core.transcript.model import Word

_ALTERNATION = ("<ALT_BEGIN>", "<ALT>", "<ALT_END>")


def _ctm_row(line: str) -> tuple[str, Entry]:
    name, channel, start, duration, word, *rest = line.split()
    if word.upper() in _ALTERNATION or (word, start) == ("@", "*"):
        return name, Entry(word.upper(), None, None)
    try:
        confidence = time_of(rest[0]) if rest else None
    except ValueError:  # "NA" and the like
        confidence = None
    return name, Entry(
        word, time_of(start), time_of(start) + time_of(duration), confidence, channel
    )


def _ctm_lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.lstrip().startswith((";;", "#")):
            yield number, line


def looks_like_ctm(text: str) -> bool:
    lines = [line for _, line in _ctm_lines(text[:2000])][:3]
    try:
        return all(len(line.split()) < 9 and _ctm_row(line) for line in lines) and bool(lines)
    except ValueError:
        return False


def read_ctm(text: str) -> list[Word]:
    """Two channels are two speakers. Of NIST's alternatives, the first is taken."""
    entries, first_name, is_other_reading = list[Entry](), None, False
    for number, line in _ctm_lines(text):
        try:
            name, entry = _ctm_row(line)
        except ValueError as error:
            raise InputError(
                f"line {number}: expected 'file channel start duration word'"
            ) from error
        if name != (first_name := first_name or name):
            raise InputError(f"line {number}: a second recording begins; give each its own file")
        if entry.text in _ALTERNATION:
            is_other_reading = entry.text == "<ALT>"
        elif not is_other_reading and entry.text != "@":
            entries.append(entry)
    if len({entry.speaker for entry in entries}) == 1:
        for entry in entries:
            entry.speaker = ""
    return recogniser_json.timed_words(sorted(entries, key=lambda entry: entry.start or 0.0))


def json_values(text: str) -> list[Any]:
    """Vosk's examples print one object after another."""
    decoder, values, at = json.JSONDecoder(), [], 0
    try:
        while (at := json.decoder.WHITESPACE.match(text, at).end()) < len(text):  # type: ignore[attr-defined]
            value, at = decoder.raw_decode(text, at)
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: the JSON is damaged or cut off") from error
    except (RecursionError, ValueError) as error:
        raise InputError("the JSON is damaged") from error
    return values


def read_recognised(values: list[Any]) -> list[Word]:
    return recogniser_json.read(values)
