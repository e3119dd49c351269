"""SRT and WebVTT as people and services really write them, and Teams' old text."""

import re
from collections.abc import Callable
from itertools import pairwise

from core.base.errors import InputError
from core.importers.blocks.block import TIME, Block, seconds
from core.importers.blocks.words import without_overrides, words_of_blocks
from core.transcript.model import Word

TIME_LINE = re.compile(
    rf"^[ \t]*({TIME})[ \t]*(?:-{{1,3}}>|[–—]>|→)[ \t]*({TIME})(?:[ \t].*)?$", re.M
)
_BROKEN_TIME_LINE = re.compile(
    r"\s*-?\d+:[\w:.,]*+\s*-+>|[\w:.,?]*+\s*-->\s*\d+:\d|\d\d:\d\d:\d\d[.,]\d+\s*$"
)
_SIDE_BLOCK = re.compile(r"(NOTE(\s|$)|(STYLE|REGION)\s*$)")
_SETTING = re.compile(r"\w+:\S+|[XY][12]:\d+")
_MAX_NAME = 60


def is_captions(text: str) -> bool:
    return text.lstrip()[:6].upper() == "WEBVTT" or TIME_LINE.search(text[:2000]) is not None


def _is_teams(stamps: list[str]) -> bool:
    """Teams pads nothing, its milliseconds included: 7.80 is 7.080."""
    fractions = {stamp.replace(",", ".").partition(".")[2] for stamp in stamps} - {""}
    if any(len(part) > 1 and part[0] == "0" for part in fractions):
        return False
    has_bare_fields = any(re.search(r":\d[:.]", stamp) for stamp in stamps)
    has_idle_zero = any(len(part) == 2 and part[1] == "0" for part in fractions)
    return has_bare_fields or (has_idle_zero and any(len(part) == 3 for part in fractions))


def _teams_seconds(stamp: str) -> float:
    whole, _, fraction = stamp.replace(",", ".").partition(".")
    return seconds(f"{whole}.{fraction.zfill(3)}")


def _block(stamp: re.Match[str], number: int, read: Callable[[str], float]) -> Block:
    start, end = read(stamp[1]), read(stamp[2])
    if end < start:
        raise InputError(f"line {number + 1}: the cue ends before it starts")
    rest = stamp.string[stamp.end(2) :].split()
    is_speech = not all(map(_SETTING.fullmatch, rest))
    return Block(start, end, [" ".join(rest)] if is_speech else [])


def _take_names(blocks: list[Block]) -> None:
    """In Teams' text, each cue's first line is its speaker."""
    firsts = [block.lines[0] for block in blocks if len(block.lines) > 1]
    names = [
        line for line in firsts if len(line) <= _MAX_NAME and not re.search(r"[?!<]|\w\w\.$", line)
    ]
    if 2 * len(names) > len(blocks) and all(
        name != name.lower() or "@" in name or not name.isascii() for name in names
    ):
        for block in blocks:
            if len(block.lines) > 1:
                block.speaker = block.lines.pop(0)


def _blocks(text: str, is_vtt: bool) -> list[Block]:
    raw = text.split("\n")
    lines = [line.strip() for line in raw]
    filled = [number for number, line in enumerate(lines) if line]
    stamps = {number: TIME_LINE.match(lines[number]) for number in filled}
    is_teams = _is_teams([time for stamp in stamps.values() if stamp for time in stamp.groups()])
    # A file numbers its cues throughout or not at all; a number in one that does not is speech.
    before = [lines[a].isdigit() for a, b in pairwise(filled) if stamps[b]]
    is_numbered = 2 * sum(before) > sum(map(bool, stamps.values()))
    cues: list[Block] = []
    aside = False
    for number, following in pairwise([*filled, -1]):
        line, opens_block = lines[number], number == 0 or not lines[number - 1]
        if stamp := stamps[number]:
            cues.append(_block(stamp, number, _teams_seconds if is_teams else seconds))
            aside = False
            continue
        has_text = bool(cues and cues[-1].lines)
        if opens_block:
            aside = is_vtt and _SIDE_BLOCK.match(line) is not None and (has_text or not cues)
        if not aside and _BROKEN_TIME_LINE.match(line):
            raise InputError(f"line {number + 1}: the cue's times cannot be read")
        may_be_name = is_vtt and (has_text or not raw[number - 1])
        is_name = opens_block and following == number + 1 and (line.isdigit() or may_be_name)
        if stamps.get(following) and (is_name or (is_numbered and line.isdigit())):
            continue
        if cues and not aside:
            cues[-1].lines.append(line)
    if not cues and len(filled) > is_vtt and not is_vtt:
        raise InputError(
            f"line {filled[0] + 1}: no subtitle times (00:00:01,000 --> 00:00:02,000) were found"
        )
    repeats_a_name = len({cue.lines[0] for cue in cues if cue.lines}) * 2 <= len(cues)
    if not (is_vtt or is_numbered) and (is_teams or repeats_a_name):
        _take_names(cues)
    return cues if is_vtt else without_overrides(cues)


def read_captions(text: str) -> list[Word]:
    return words_of_blocks(_blocks(text, is_vtt=text.lstrip()[:6].upper() == "WEBVTT"))
