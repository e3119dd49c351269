"""Reading texts that follow a start and an end: YouTube's SBV, and Whisper's console output."""

import re

from core.base.errors import InputError
from core.importers.blocks.block import TIME, Block, escape_markup, parse_timestamp
from core.importers.blocks.words import blocks_to_words
from core.transcript.model import Word

_TIME_OR_SECONDS = rf"({TIME}|\d{{1,6}}\.\d{{1,3}})s?"
# "[00:01.000 --> 00:04.000] text" or "[1.00s -> 4.00s] text".
_BRACKETED_RANGE = re.compile(
    rf"\s*[\[(] ?{_TIME_OR_SECONDS} ?(?:-{{1,2}}>|[-–→]) ?{_TIME_OR_SECONDS} ?[\])]:?(.*)"
)
# SBV's "0:00:01.000,0:00:04.000", or "0:01 - 0:04 text".
_BARE_RANGE = re.compile(rf"\s*({TIME})(?:,| ?[-–] ?)({TIME})(?::?\s(.*))?")
_BROKEN_RANGE = re.compile(r"\s*\[?\d+:\d\d:\d\d\.\d+[, ]|\s*\[\d+:\d\d\.\d+ ")  # only its start
_LOG_LINE = re.compile(r"\w+_\w+:|\w+: +\S+ time")  # such as "whisper_print_timings: ..."
_MAX_LINES_PER_RANGE = 6


def _match_range(line: str) -> re.Match[str] | None:
    """Return a match whose groups are the start, the end and any text."""
    return _BRACKETED_RANGE.fullmatch(line) or _BARE_RANGE.fullmatch(line)


def fits(lines: list[str]) -> bool:
    """Tell whether the first line has a range or, after a preamble, lines often have one."""
    indices = [index for index, line in enumerate(lines) if _match_range(line)]
    if not indices:
        return False
    are_frequent = _MAX_LINES_PER_RANGE * len(indices) >= len(lines) - indices[0]
    return indices[0] == 0 or (len(indices) > 1 and are_frequent)


def read(text: str) -> list[Word]:
    """Return the timed words. A line without a range continues the text before it."""
    blocks: list[Block] = []
    is_console_output = False  # then the program's own log may stand between the texts
    for line_number, line in enumerate(text.split("\n"), 1):
        if match := _match_range(line):
            start = parse_timestamp(match[1])
            end = parse_timestamp(match[2])
            if end < start:
                raise InputError(f"line {line_number}: the cue ends before it starts")
            speech = (match[3] or "").strip()
            blocks.append(Block(start, end, [escape_markup(speech)] if speech else []))
            is_console_output = bool(speech) and match.re is _BRACKETED_RANGE
        elif _BROKEN_RANGE.match(line):
            raise InputError(f"line {line_number}: the cue's times cannot be read")
        elif blocks and line.strip() and not (is_console_output and _LOG_LINE.match(line)):
            blocks[-1].lines += map(escape_markup, line.strip().split("[br]"))  # SBV's line break
    return blocks_to_words(blocks)
