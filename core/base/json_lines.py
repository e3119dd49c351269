"""The line on which a value stands in a JSON text, for messages about files edited by hand."""

import json
import re
from collections.abc import Sequence
from itertools import count

_BETWEEN_VALUES = re.compile(r"[\s,:]*")
_decode = json.JSONDecoder().raw_decode


def line_of(text: str, path: Sequence[str | int]) -> int:
    """`path` has the keys and indexes that lead to it. A missing one gives its container's line."""

    def skip(at: int) -> int:
        return match.end() if (match := _BETWEEN_VALUES.match(text, at)) else at

    def child(start: int, step: str | int) -> int | None:
        at = skip(start + 1)
        for index in count():
            if text[at] in "]}":
                break
            key: object = index
            if text[start] == "{":
                key, at = _decode(text, at)
            if key == step:
                return skip(at)
            at = skip(_decode(text, skip(at))[1])
        return None

    at = skip(0)
    for step in path:
        if text[at] not in "[{" or (inner := child(at, step)) is None:
            break
        at = inner
    return text.count("\n", 0, at) + 1
