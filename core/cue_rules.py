"""What a subtitle is, and the limits that it should keep."""

import unicodedata
from dataclasses import dataclass


@dataclass(frozen=True)
class CueRules:
    line_length: int = 42
    lines: int = 2
    min_seconds: float = 0.833
    max_seconds: float = 7.0
    gap_ms: int = 83
    characters_per_second: float = 20.0


RULE_TITLES = {
    "line_length": "characters in a line",
    "lines": "lines in a subtitle",
    "min_seconds": "shortest, in seconds",
    "max_seconds": "longest, in seconds",
    "gap_ms": "milliseconds between two",
    "characters_per_second": "characters read in a second",
}
# The least and greatest value of each rule.
RULE_RANGES = {
    "line_length": (10, 120),
    "lines": (1, 4),
    "min_seconds": (0.1, 5.0),
    "max_seconds": (1.0, 30.0),
    "gap_ms": (0, 1000),
    "characters_per_second": (5.0, 60.0),
}


@dataclass(frozen=True)
class Cue:
    start_ms: int
    end_ms: int
    lines: tuple[str, ...]
    words: range
    speaker: str = ""


def width(text: str) -> int:
    """Wide (CJK) characters count double."""
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def faults(cue: Cue, rules: CueRules) -> list[str]:
    milliseconds = cue.end_ms - cue.start_ms
    checks = {
        "line too long": max(map(width, cue.lines)) > rules.line_length,
        "too brief": milliseconds < round(1000 * rules.min_seconds),
        "too fast to read": 1000 * sum(map(width, cue.lines))
        > rules.characters_per_second * milliseconds,
    }
    return [fault for fault, broken in checks.items() if broken]
