"""Reading the subtitle formats that pysubs2 knows: ASS and SSA, TTML, SAMI, MicroDVD and MPL2."""

import re
import warnings

from core.base.errors import InputError
from core.importers.blocks.block import Block, escape_markup
from core.importers.blocks.words import blocks_to_words, strip_ass_overrides
from core.transcript.model import Word

# What gives each format away, by pysubs2's name for it.
_SIGNATURES = {
    "ass": re.compile(
        r"^\s*(\[Script Info\]|\[Events\]|Dialogue: ?(Marked=)?\d+,\d+:)", re.M | re.I
    ),
    "ttml": re.compile(r"<(\w+:)?tt[\s>]"),
    "sami": re.compile(r"<SAMI>", re.I),
    "microdvd": re.compile(r"\A\s*\{\d+\}\{\d+\}"),
    "mpl2": re.compile(r"\A\s*\[\d+\]\[\d+\]"),
}
_SAMPLE_CHARACTERS = 4000
# TTML times in ticks, frames or milliseconds (begin="120f"), or with frames ("0:00:04:12").
_TTML_COUNTED_TIME = re.compile(r"""\b(begin|end|dur)=["']([\d.]+)(t|f|ms)["']""")
_TTML_FRAME_TIME = re.compile(r"""\b(begin|end|dur)=["'](\d+:\d\d:\d\d):(\d+)["']""")
_ASS_COMMENT = re.compile(r"\{(?!\\)[^{}]{0,300}\}")  # braces that hold no override tag
_ASS_LINE_BREAK = re.compile(r"\\[Nn]|\n")
_ASS_HARD_SPACE = "\\h"


def _detect_format(text: str) -> str | None:
    sample = text[:_SAMPLE_CHARACTERS]
    return next((name for name, pattern in _SIGNATURES.items() if pattern.search(sample)), None)


def fits(lines: list[str]) -> bool:
    """Tell whether a file's first lines are in one of these formats."""
    return _detect_format("\n".join(lines)) is not None


def _ttml_rate(text: str, attribute: str, default: float) -> float:
    stated = re.search(rf"""{attribute}=["']([1-9]\d*)""", text)
    return float(stated[1]) if stated else default


def _convert_ttml_times(text: str) -> str:
    """Rewrite the times that are in ticks or frames, which pysubs2 cannot read, in seconds."""
    units_per_second = {
        "ms": 1000.0,
        "t": _ttml_rate(text, "tickRate", 1.0),
        "f": _ttml_rate(text, "frameRate", 30.0),
    }

    def convert_counted_time(match: re.Match[str]) -> str:
        attribute, count, unit = match.groups()
        return f'{attribute}="{float(count) / units_per_second[unit]:.3f}s"'

    def convert_frame_time(match: re.Match[str]) -> str:
        attribute, clock_time, frames = match.groups()
        milliseconds = min(round(1000 * int(frames) / units_per_second["f"]), 999)
        return f'{attribute}="{clock_time}.{milliseconds:03}"'

    text = _TTML_COUNTED_TIME.sub(convert_counted_time, text)
    return _TTML_FRAME_TIME.sub(convert_frame_time, text)


def _split_lines(event_text: str) -> list[str]:
    """Return the lines of a text in ASS notation, which pysubs2 gives for every format."""
    speech = _ASS_COMMENT.sub("", event_text).replace(_ASS_HARD_SPACE, " ")
    return [escape_markup(line) for line in _ASS_LINE_BREAK.split(speech) if line.strip()]


def read(text: str) -> list[Word]:
    """Return the timed words of a subtitle file, without its comments and drawings."""
    import pysubs2

    format_name = _detect_format(text)
    format_title = (format_name or "").upper()
    try:
        with warnings.catch_warnings(action="error"):
            source = _convert_ttml_times(text.strip()) if format_name == "ttml" else text
            events = pysubs2.SSAFile.from_string(source, format_name).events
    except pysubs2.UnknownFPSError as error:
        raise InputError("its times are in frames, and it names no frame rate") from error
    except Exception as error:  # pysubs2 passes on whatever its parsers raise
        raise InputError(f"this {format_title} file is damaged or cut off") from error
    events = [event for event in events if not (event.is_comment or event.is_drawing)]
    lacks_times = format_name == "ttml" and events and not any(event.end for event in events)
    if lacks_times or any(event.end < event.start for event in events):
        raise InputError(f"the times in this {format_title} file cannot be read")
    blocks = [
        Block(event.start / 1000, event.end / 1000, _split_lines(event.text), event.name.strip())
        for event in events
    ]
    return blocks_to_words(strip_ass_overrides(blocks))
