"""Only starts are given: a pasted YouTube transcript, LRC, and turns under a name and a time.

Otter, Zoom, Teams, Rev and Word each write such a head in a way of their own.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

from core.base.errors import InputError
from core.importers.blocks.block import Block, as_text, seconds
from core.importers.blocks.words import words_of_blocks
from core.importers.plain_text import is_banner
from core.importers.speaker_labels import labelled
from core.transcript.model import Word

_STAMP = r"[\[(]?(?P<time>(?:\d{1,2}:)?\d{1,3}:[0-5]\d(?:\.\d{1,3})?)[\])]?"
_NAME = r"(?P<name>[^\W\d_][^\t:?!\[\]]{0,59}?)"
# YouTube repeats each time in words, for screen readers, and copying takes that along.
_SPELLED_TIME = r"(?:\d+ (?:hour|minute|second)s?(?:, )?){1,3}"
_HEADS = tuple(
    re.compile(pattern)
    for pattern in (
        rf"{_STAMP}(?:{_SPELLED_TIME})?:?",
        rf"\[{_NAME}\]:? +{_STAMP}:?(?: +(?P<said>.*))?",
        rf"{_NAME}(?:\t| {{2,}}|:? (?=[\[(])| [-|] ){_STAMP}(?::?\s+(?P<said>.*)|:)?",
        rf"{_STAMP}\s+(?P<name>(?i:speaker) ?\d+):?",
        rf"{_STAMP}(?:{_SPELLED_TIME}\s*|(?<=[\])])\s*|:?\s+(?:[-–] )?)(?P<said>\S.*)",
        rf"(?P<name>[A-Z][\w'’.-]*(?:,? [A-Z\d(][\w'’.)-]*){{0,4}}):? {_STAMP}:?",
    )
)
_MAX_PREAMBLE_LINES = 8  # before the first time
_MAX_TITLE_WORDS = 12  # a longer line is speech
_WALL_CLOCK_S = 3600  # a first time so late is the time of day
_DAY_S = 86_400


def _head(line: str) -> dict[str, str | None] | None:
    if ":" not in line[:80]:
        return None
    return next((m.groupdict() for head in _HEADS if (m := head.fullmatch(line.strip()))), None)


def fits(lines: list[str]) -> bool:
    found = [(n, head) for n, line in enumerate(lines) if (head := _head(line))]
    if not found or found[0][0] > _MAX_PREAMBLE_LINES:
        return False
    if len(found) == 1:  # "10:30 is when we meet" is speech
        return found[0][0] == 0 and not found[0][1].get("said")
    return 12 * len(found) >= len(lines)


def _on_own_clock(blocks: Sequence[Block], numbers: Sequence[int]) -> None:
    """Zoom writes the time of day."""
    origin = blocks[0].start if blocks[0].start >= _WALL_CLOCK_S else 0.0
    turned = 0.0
    for number, (before, block) in zip(numbers[1:], pairwise(blocks), strict=True):
        if origin and before.start - (block.start + turned) > _DAY_S / 3:  # midnight, or noon
            turned += _DAY_S if before.start - block.start > _DAY_S * 0.75 else _DAY_S / 2
        block.start += turned
        if block.start < before.start - 60:
            raise InputError(f"line {number}: the times run backwards here")
    for block in blocks:
        block.start = max(block.start - origin, 0.0)


def _take_chapters(blocks: Sequence[Block], preamble: list[str]) -> None:
    """On YouTube each time has one line, so a second line is the title of the next chapter."""
    is_youtube = not any(block.speaker for block in blocks) and all(
        len(b.lines) <= 2 for b in blocks
    )
    if is_youtube and 3 * sum(len(block.lines) == 2 for block in blocks) <= len(blocks):
        for before, block in pairwise(blocks):
            title = before.lines[-1] if len(before.lines) == 2 else ""
            if title and len(title.split()) <= _MAX_TITLE_WORDS and title[-1] not in ".,":
                block.heading = before.lines.pop()
        blocks[0].heading = preamble[-1] if preamble and preamble[-1] != "Transcript" else ""


def read(text: str) -> list[Word]:
    blocks, numbers, preamble = list[Block](), list[int](), list[str]()
    for number, line in enumerate((line.strip() for line in text.split("\n")), 1):
        if head := _head(line):
            name, said = head.get("name"), head.get("said")
            blocks.append(
                Block(
                    seconds(head["time"] or ""), None, [said] if said else [], name and name.strip()
                )
            )
            numbers.append(number)
        elif line and not (is_banner(line) or re.fullmatch(_SPELLED_TIME, line)):
            (blocks[-1].lines if blocks else preamble).append(line)
    _on_own_clock(blocks, numbers)
    is_speech = any(len(line.split()) > _MAX_TITLE_WORDS for line in preamble)
    has_heads = (
        any(block.speaker for block in blocks) or labelled(" ".join(blocks[0].lines), set())[0]
    )
    if is_speech and not has_heads:
        blocks.insert(0, Block(0.0, None, preamble))
    else:
        _take_chapters(blocks, preamble)
    for block in blocks:
        block.lines = [as_text(line) for line in block.lines]
    return words_of_blocks(blocks)
