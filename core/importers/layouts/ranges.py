"""A start and an end before each text: YouTube's SBV, and what Whisper prints as it goes."""

import re

from core.base.errors import InputError
from core.importers.blocks.block import TIME, Block, as_text, seconds
from core.importers.blocks.words import words_of_blocks
from core.transcript.model import Word

_ANY = rf"({TIME}|\d{{1,6}}\.\d{{1,3}})s?"
_BRACKETED = re.compile(rf"\s*[\[(] ?{_ANY} ?(?:-{{1,2}}>|[-–→]) ?{_ANY} ?[\])]:?(.*)")
_BARE = re.compile(rf"\s*({TIME})(?:,| ?[-–] ?)({TIME})(?::?\s(.*))?")
_BROKEN = re.compile(r"\s*\[?\d+:\d\d:\d\d\.\d+[, ]|\s*\[\d+:\d\d\.\d+ ")


def _match(line: str) -> re.Match[str] | None:
    return _BRACKETED.fullmatch(line) or _BARE.fullmatch(line)


def fits(lines: list[str]) -> bool:
    found = [number for number, line in enumerate(lines) if _match(line)]
    return bool(found) and (
        found[0] == 0 or (len(found) > 1 and 6 * len(found) >= len(lines) - found[0])
    )


def read(text: str) -> list[Word]:
    blocks: list[Block] = []
    is_printed = False  # then the other lines are the program's own
    for number, line in enumerate(text.split("\n"), 1):
        if match := _match(line):
            start, end, said = seconds(match[1]), seconds(match[2]), (match[3] or "").strip()
            if end < start:
                raise InputError(f"line {number}: the cue ends before it starts")
            blocks.append(Block(start, end, [as_text(said)] if said else []))
            is_printed = bool(said) and match.re is _BRACKETED
        elif _BROKEN.match(line):
            raise InputError(f"line {number}: the cue's times cannot be read")
        elif (
            blocks
            and line.strip()
            and not (is_printed and re.match(r"\w+_\w+:|\w+: +\S+ time", line))
        ):
            blocks[-1].lines += map(as_text, line.strip().split("[br]"))
    return words_of_blocks(blocks)
