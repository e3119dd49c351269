"""Finding the line on which a value stands in a JSON text, for messages about hand-edited files."""

import json
import re
from collections.abc import Sequence

_SEPARATORS = re.compile(r"[\s,:]*")
_decode_value = json.JSONDecoder().raw_decode  # returns the value at an offset, and where it ends


def find_json_line(text: str, path: Sequence[str | int]) -> int:
    """Return the line, from 1, of the value that these keys and indexes lead to in valid JSON.

    If one of them is missing, it is the line of the object or list that lacks it.
    """
    offset = _skip_separators(text, 0)
    for step in path:
        child_offset = _find_child(text, offset, step) if text[offset] in "[{" else None
        if child_offset is None:
            break
        offset = child_offset
    return text.count("\n", 0, offset) + 1


def _find_child(text: str, container_offset: int, wanted: str | int) -> int | None:
    """Return the offset of the value with that key or index, in the object or list here."""
    is_object = text[container_offset] == "{"
    offset = _skip_separators(text, container_offset + 1)
    index = 0
    while text[offset] not in "]}":
        key: object = index
        if is_object:
            key, key_end = _decode_value(text, offset)
            offset = _skip_separators(text, key_end)
        if key == wanted:
            return offset
        _, value_end = _decode_value(text, offset)
        offset = _skip_separators(text, value_end)
        index += 1
    return None


def _skip_separators(text: str, offset: int) -> int:
    match = _SEPARATORS.match(text, offset)
    return match.end() if match else offset
