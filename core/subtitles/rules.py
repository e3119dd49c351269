"""What a subtitle is, and the limits that it should keep."""

import math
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


# From each one's published guide. A rule that it does not state is ours.
CUE_PRESETS = {
    "pausemark": CueRules(),
    # The Captioning Key: from 40 frames to 6 s, at up to 160 words a minute.
    "dcmp": CueRules(
        line_length=32, min_seconds=1.333, max_seconds=6.0, characters_per_second=15.0
    ),
    # Up to 180 words a minute, and 1.2 s for four words.
    "bbc": CueRules(line_length=37, min_seconds=1.2, characters_per_second=17.0),
    # Its speed for adults in most languages; in English it allows 20.
    "netflix": CueRules(characters_per_second=17.0),
}
PRESET_TITLES = {"pausemark": "Pausemark", "dcmp": "DCMP", "bbc": "BBC", "netflix": "Netflix"}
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
    is_set: bool = False  # by the user, so that the optimiser leaves it alone
    asides: tuple[range, ...] = ()  # words said meanwhile by others; each run is one last line
    cut_ms: int = 0  # of its time, where that is given on a recording that still has its cuts

    @property
    def shown_ms(self) -> int:
        return self.end_ms - self.start_ms - self.cut_ms


def width(text: str) -> int:
    """Wide (CJK) characters count double, and marks above or below a letter not at all."""
    if text.isascii():
        return len(text)
    shown = (sign for sign in text if unicodedata.category(sign) not in ("Mn", "Cf"))
    return sum(2 if unicodedata.east_asian_width(sign) in "WF" else 1 for sign in shown)


def faults(cue: Cue, rules: CueRules) -> list[str]:
    milliseconds, widths = cue.shown_ms, [*map(width, cue.lines)]
    checks = {
        "line too long": max(widths) > rules.line_length,
        "too many lines": len(cue.lines) > rules.lines,
        "too long on screen": milliseconds > round(1000 * rules.max_seconds),
        "before the start": cue.end_ms <= 0,
        "too brief": milliseconds < round(1000 * rules.min_seconds),
        "too fast to read": 1000 * sum(widths) > rules.characters_per_second * milliseconds,
    }
    return [fault for fault, broken in checks.items() if broken]


def reasons(cue: Cue, rules: CueRules) -> list[str]:
    """Each of the cue's faults, with its figure and the limit."""
    seconds, widths = cue.shown_ms / 1000, [width(line) for line in cue.lines]
    details = {
        "line too long": f"{max(widths)} characters, over {rules.line_length}",
        "too many lines": f"{len(widths)}, over {rules.lines}",
        "too long on screen": f"{seconds:.1f} s, over {rules.max_seconds:g}",
        "before the start": "so it is left out",
        "too brief": f"{seconds:.2f} s, under {rules.min_seconds:g}",
        "too fast to read": (
            f"{math.ceil(sum(widths) / seconds)} characters a second, "
            f"over {rules.characters_per_second:g}"
        ),
    }
    return [f"{fault}: {details[fault]}" for fault in faults(cue, rules)]
