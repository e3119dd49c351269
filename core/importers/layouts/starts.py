"""Reading texts that have only start times: a pasted YouTube transcript, LRC, and meeting notes.

Each block opens with a header: a time, and perhaps a name. Otter, Zoom, Teams, Rev and Word each
write it in a way of their own.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

from core.base.errors import InputError
from core.importers.blocks.block import Block, escape_markup, parse_timestamp
from core.importers.blocks.words import blocks_to_words
from core.importers.plain_text import is_banner
from core.importers.speaker_labels import split_speaker_label
from core.transcript.model import Word

_TIME = r"[\[(]?(?P<time>(?:\d{1,2}:)?\d{1,3}:[0-5]\d(?:\.\d{1,3})?)[\])]?"
_NAME = r"(?P<name>[^\W\d_][^\t:?!\[\]]{0,59}?)"
# YouTube repeats each time in words, for screen readers, and copying takes that along.
_SPELLED_TIME = r"(?:\d+ (?:hour|minute|second)s?(?:, )?){1,3}"
_HEADERS = tuple(
    re.compile(pattern)
    for pattern in (
        # "0:05"
        rf"{_TIME}(?:{_SPELLED_TIME})?:?",
        # "[Name] 14:02:05", perhaps with speech
        rf"\[{_NAME}\]:? +{_TIME}:?(?: +(?P<speech>.*))?",
        # "Name  0:05", "Name (0:05):" or "Name - 0:05", perhaps with speech
        rf"{_NAME}(?:\t| {{2,}}|:? (?=[\[(])| [-|] ){_TIME}(?::?\s+(?P<speech>.*)|:)?",
        # "0:05 Speaker 1"
        rf"{_TIME}\s+(?P<name>(?i:speaker) ?\d+):?",
        # "0:05 speech" or "[00:05.20]speech"
        rf"{_TIME}(?:{_SPELLED_TIME}\s*|(?<=[\])])\s*|:?\s+(?:[-–] )?)(?P<speech>\S.*)",
        # "Capitalised Name 0:05"
        rf"(?P<name>[A-Z][\w'’.-]*(?:,? [A-Z\d(][\w'’.)-]*){{0,4}}):? {_TIME}:?",
    )
)
_TIME_WITHIN_CHARACTERS = 80  # of a header's start
_MAX_PREAMBLE_LINES = 8  # before the first header
_MAX_LINES_PER_HEADER = 12
_MAX_TITLE_WORDS = 12  # a longer line is speech
_MIN_BLOCKS_PER_CHAPTER = 3
_TIME_OF_DAY_S = 3600  # a first time so late is the time of day
_MAX_STEP_BACK_S = 60  # turns that overlap may be listed out of order
_DAY_S = 86_400


def _parse_header(line: str) -> Block | None:
    """Return the block that a line opens, if it is a header."""
    if ":" not in line[:_TIME_WITHIN_CHARACTERS]:
        return None
    for pattern in _HEADERS:
        if match := pattern.fullmatch(line.strip()):
            name = match.groupdict().get("name")
            speech = match.groupdict().get("speech")
            return Block(
                start=parse_timestamp(match["time"]),
                end=None,
                lines=[speech] if speech else [],
                speaker=name.strip() if name else None,
            )
    return None


def fits(lines: list[str]) -> bool:
    """Tell whether a file's first lines have headers, early and often."""
    parsed_lines = enumerate(map(_parse_header, lines))
    headers = {index: block for index, block in parsed_lines if block}
    if not headers or min(headers) > _MAX_PREAMBLE_LINES:
        return False
    if len(headers) == 1:  # "10:30 is when we meet" is speech
        return 0 in headers and not headers[0].lines
    return _MAX_LINES_PER_HEADER * len(headers) >= len(lines)


def _count_from_recording_start(blocks: Sequence[Block], line_numbers: Sequence[int]) -> None:
    """Turn times of day, which Zoom writes, into times from the first block. Check their order."""
    origin = blocks[0].start if blocks[0].start >= _TIME_OF_DAY_S else 0.0
    wrapped_s = 0.0  # what the clock has lost at midnight or, if it counts 12 hours, at noon
    for line_number, (previous, block) in zip(line_numbers[1:], pairwise(blocks), strict=True):
        if origin and previous.start - (block.start + wrapped_s) > _DAY_S / 3:
            is_whole_day = previous.start - block.start > _DAY_S * 0.75
            wrapped_s += _DAY_S if is_whole_day else _DAY_S / 2
        block.start += wrapped_s
        if block.start < previous.start - _MAX_STEP_BACK_S:
            raise InputError(f"line {line_number}: the times run backwards here")
    for block in blocks:
        block.start = max(block.start - origin, 0.0)


def _take_youtube_chapters(blocks: Sequence[Block], preamble: Sequence[str]) -> None:
    """Make headings of rare second lines. YouTube has one line for each time, and then a title."""
    if any(block.speaker or len(block.lines) > 2 for block in blocks):
        return
    if _MIN_BLOCKS_PER_CHAPTER * sum(len(block.lines) == 2 for block in blocks) > len(blocks):
        return
    for previous, block in pairwise(blocks):
        title = previous.lines[1] if len(previous.lines) == 2 else ""
        if title and len(title.split()) <= _MAX_TITLE_WORDS and title[-1] not in ".,":
            block.heading = previous.lines.pop()
    if preamble and preamble[-1] != "Transcript":
        blocks[0].heading = preamble[-1]


def _is_preamble_speech(preamble: Sequence[str], blocks: Sequence[Block]) -> bool:
    """Tell whether the lines before the first header were said. In a meeting's notes, none were."""
    first_label, _ = split_speaker_label(" ".join(blocks[0].lines), set())
    if first_label or any(block.speaker for block in blocks):
        return False
    return any(len(line.split()) > _MAX_TITLE_WORDS for line in preamble)


def read(text: str) -> list[Word]:
    """Return the words, with times that are estimated from their blocks' starts."""
    blocks: list[Block] = []
    line_numbers: list[int] = []  # of the blocks' headers
    preamble: list[str] = []
    for line_number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if block := _parse_header(line):
            blocks.append(block)
            line_numbers.append(line_number)
        elif not line or is_banner(line) or re.fullmatch(_SPELLED_TIME, line):
            continue
        elif blocks:
            blocks[-1].lines.append(line)
        else:
            preamble.append(line)
    _count_from_recording_start(blocks, line_numbers)
    if _is_preamble_speech(preamble, blocks):
        blocks.insert(0, Block(0.0, None, preamble))
    else:
        _take_youtube_chapters(blocks, preamble)
    for block in blocks:
        block.lines = [escape_markup(line) for line in block.lines]
    return blocks_to_words(blocks)
