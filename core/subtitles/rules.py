"""A cue, which is one subtitle, the limits that it should keep, and how it breaks them."""

import math
import unicodedata
from dataclasses import dataclass, replace
from typing import Any, Self

# Netflix's columns in a line, and in a second, as Subtitle Edit's profile has them. A Chinese,
# Japanese or Korean character takes two columns.
_NETFLIX_LIMITS = {
    "ar": (42, 20.0),
    "en": (42, 20.0),
    "ja": (2 * 13, 2 * 4.0),
    "ko": (2 * 16, 2 * 12.0),
    "th": (35, 17.0),
    "yue": (2 * 16, 2 * 9.0),
    "zh": (2 * 16, 2 * 9.0),
}
LANGUAGE_RULES = ("line_length", "characters_per_second")  # the rules that those figures are for


@dataclass(frozen=True)
class CueRules:
    """The limits that subtitles should keep. The fields' names are also keys of the settings."""

    line_length: int = 42  # in characters, of which a wide one counts double
    lines: int = 2
    min_seconds: float = 0.833  # on screen
    max_seconds: float = 7.0
    gap_ms: int = 83  # between one cue and the next
    characters_per_second: float = 20.0  # the fastest reading speed
    close_gaps_ms: int = 0  # a shorter gap is narrowed to `gap_ms`, or else widened to this
    # Those of LANGUAGE_RULES that take Netflix's figure, in a language that has one of its own.
    by_language: tuple[str, ...] = ()

    def for_language(self, language: str) -> Self:
        """Return the limits as they hold for subtitles in this language."""
        if not self.by_language or language not in _NETFLIX_LIMITS:
            return self
        limits = dict(zip(LANGUAGE_RULES, _NETFLIX_LIMITS[language], strict=True))
        return self.with_limits(**{name: limits[name] for name in self.by_language})

    def with_limits(self, **limits: Any) -> Self:
        """Change some limits, which then hold in every language."""
        by_language = tuple(name for name in self.by_language if name not in limits)
        return replace(self, by_language=by_language, **limits)


# Each set of rules is from its publisher's guide. A rule that it does not state is ours.
CUE_PRESETS = {
    "pausemark": CueRules(),
    # The Captioning Key: from 40 frames to 6 s, at up to 160 words a minute.
    "dcmp": CueRules(
        line_length=32, min_seconds=1.333, max_seconds=6.0, characters_per_second=15.0
    ),
    # Up to 180 words a minute, and 1.2 s for four words. A gap is either none, or a second or more.
    "bbc": CueRules(
        line_length=37, min_seconds=1.2, gap_ms=0, characters_per_second=17.0, close_gaps_ms=1000
    ),
    # Its speed for adults in most languages.
    "netflix": CueRules(characters_per_second=17.0, by_language=LANGUAGE_RULES),
}
# What the user sees each set and each rule called.
CUE_PRESET_TITLES = {"pausemark": "Pausemark", "dcmp": "DCMP", "bbc": "BBC", "netflix": "Netflix"}
RULE_TITLES = {
    "line_length": "characters in a line",
    "lines": "lines in a subtitle",
    "min_seconds": "shortest, in seconds",
    "max_seconds": "longest, in seconds",
    "gap_ms": "milliseconds between two",
    "characters_per_second": "characters read in a second",
    "close_gaps_ms": "milliseconds under which a gap is closed",
}
# The least and greatest value of each rule.
RULE_RANGES = {
    "line_length": (10, 120),
    "lines": (1, 4),
    "min_seconds": (0.1, 5.0),
    "max_seconds": (1.0, 30.0),
    "gap_ms": (0, 1000),
    "characters_per_second": (5.0, 60.0),
    "close_gaps_ms": (0, 2000),
}


@dataclass(frozen=True)
class Cue:
    """One subtitle: some lines of text, and when they are on screen."""

    start_ms: int
    end_ms: int
    lines: tuple[str, ...]
    words: range  # the indexes of its words in the transcript
    speaker: str = ""
    is_set: bool = False  # the user set its breaks or times, and they stay
    asides: tuple[range, ...] = ()  # words said meanwhile by others; each run is one last line
    cut_ms: int = 0  # how much of its time is cut, if it is timed on the uncut recording
    is_shortened: bool = False  # the user gave it a text of its own

    @property
    def shown_ms(self) -> int:
        """How long a viewer sees it."""
        return self.end_ms - self.start_ms - self.cut_ms


def measure_text_width(text: str) -> int:
    """Return a text's width in columns: 2 for a wide (CJK) character, 0 for a combining mark."""
    if text.isascii():
        return len(text)
    return sum(
        2 if unicodedata.east_asian_width(character) in ("W", "F") else 1
        for character in text
        if unicodedata.category(character) not in ("Mn", "Cf")
    )


def find_faults(cue: Cue, rules: CueRules) -> list[str]:
    """Return the name of each way in which a cue breaks the rules."""
    milliseconds = cue.shown_ms
    widths = [measure_text_width(line) for line in cue.lines]
    checks = {
        "line too long": max(widths) > rules.line_length,
        "too many lines": len(cue.lines) > rules.lines,
        "too long on screen": milliseconds > round(1000 * rules.max_seconds),
        "before the start": cue.end_ms <= 0,
        "too brief": milliseconds < round(1000 * rules.min_seconds),
        "too fast to read": 1000 * sum(widths) > rules.characters_per_second * milliseconds,
    }
    return [fault for fault, is_broken in checks.items() if is_broken]


def describe_faults(cue: Cue, rules: CueRules) -> list[str]:
    """Describe each of the cue's faults, with its figure and the limit."""
    seconds = cue.shown_ms / 1000
    widths = [measure_text_width(line) for line in cue.lines]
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
    return [f"{fault}: {details[fault]}" for fault in find_faults(cue, rules)]
