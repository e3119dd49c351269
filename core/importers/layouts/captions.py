"""Reading SRT and WebVTT as people and services really write them, and Teams' old text format."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from core.base.errors import InputError
from core.importers.blocks.block import TIME, Block, parse_timestamp
from core.importers.blocks.words import blocks_to_words, strip_ass_overrides
from core.transcript.model import Word

# "start --> end", with any arrow that an editor may have made of it, and perhaps more after it.
TIME_LINE = re.compile(
    rf"^[ \t]*({TIME})[ \t]*(?:-{{1,3}}>|[–—]>|→)[ \t]*({TIME})(?:[ \t].*)?$", re.M
)
# What is left of a damaged one: a time on either side of an arrow, or a full time alone.
_BROKEN_TIME_LINE = re.compile(
    r"\s*-?\d+:[\w:.,]*+\s*-+>|[\w:.,?]*+\s*-->\s*\d+:\d|\d\d:\d\d:\d\d[.,]\d+\s*$"
)
_VTT_METADATA_BLOCK = re.compile(r"(NOTE(\s|$)|(STYLE|REGION)\s*$)")
_CUE_SETTING = re.compile(r"\w+:\S+|[XY][12]:\d+")  # "align:start", or SRT's "X1:40"
_UNPADDED_FIELD = re.compile(r":\d[:.]")  # minutes or seconds of one digit
_SIGN_OF_SPEECH = re.compile(r"[?!<]|\w\w\.$")  # no name has these, though it may end in an initial
_MAX_NAME_CHARACTERS = 60
_SAMPLE_CHARACTERS = 2000


def _is_vtt(text: str) -> bool:
    return text.lstrip()[: len("WEBVTT")].upper() == "WEBVTT"


def is_captions(text: str) -> bool:
    """Tell whether a text has WebVTT's header, or a cue's times near its start."""
    return _is_vtt(text) or TIME_LINE.search(text[:_SAMPLE_CHARACTERS]) is not None


def _are_teams_timestamps(stamps: Sequence[str]) -> bool:
    """Tell whether the times are Teams', which pads no field with zeros: its 7.80 is 7.080."""
    fractions = {stamp.replace(",", ".").partition(".")[2] for stamp in stamps} - {""}
    if any(len(fraction) > 1 and fraction[0] == "0" for fraction in fractions):
        return False
    if any(_UNPADDED_FIELD.search(stamp) for stamp in stamps):
        return True
    # As a decimal fraction beside ".125", ".80" would have been written ".8" or ".800".
    has_needless_zero = any(len(fraction) == 2 and fraction[1] == "0" for fraction in fractions)
    return has_needless_zero and any(len(fraction) == 3 for fraction in fractions)


def _parse_teams_timestamp(stamp: str) -> float:
    whole, _, milliseconds = stamp.replace(",", ".").partition(".")
    return parse_timestamp(f"{whole}.{milliseconds.zfill(3)}")


def _start_cue(time_line: re.Match[str], index: int, parse_time: Callable[[str], float]) -> Block:
    """Return the cue that begins on the line at `index`, with any speech after its times."""
    start = parse_time(time_line[1])
    end = parse_time(time_line[2])
    if end < start:
        raise InputError(f"line {index + 1}: the cue ends before it starts")
    trailing_words = time_line.string[time_line.end(2) :].split()
    are_settings = all(map(_CUE_SETTING.fullmatch, trailing_words))
    return Block(start, end, [] if are_settings else [" ".join(trailing_words)])


def _take_speakers_from_first_lines(cues: Sequence[Block]) -> None:
    """Make each cue's first line its speaker, as in Teams' text, if most look like names."""
    longer_cues = [cue for cue in cues if len(cue.lines) > 1]
    names = [
        cue.lines[0]
        for cue in longer_cues
        if len(cue.lines[0]) <= _MAX_NAME_CHARACTERS and not _SIGN_OF_SPEECH.search(cue.lines[0])
    ]
    has_lower_case_words = any(
        name == name.lower() and name.isascii() and "@" not in name for name in names
    )
    if 2 * len(names) > len(cues) and not has_lower_case_words:
        for cue in longer_cues:
            cue.speaker = cue.lines.pop(0)


class _CaptionFile:
    """A caption file's lines, and the conventions that it follows as a whole."""

    def __init__(self, text: str) -> None:
        self.is_vtt = _is_vtt(text)
        self._raw_lines = text.split("\n")
        self._lines = [line.strip() for line in self._raw_lines]
        self._filled = [index for index, line in enumerate(self._lines) if line]
        matches = ((index, TIME_LINE.match(self._lines[index])) for index in self._filled)
        self._time_lines = {index: match for index, match in matches if match}
        stamps = [stamp for match in self._time_lines.values() for stamp in match.groups()]
        self.is_teams = _are_teams_timestamps(stamps)
        # A file numbers its cues throughout or not at all; a number in one that does not is speech.
        number_count = sum(
            self._lines[index].isdigit()
            for index, next_index in pairwise(self._filled)
            if next_index in self._time_lines
        )
        self.is_numbered = 2 * number_count > len(self._time_lines)

    def _opens_block(self, index: int) -> bool:
        return index == 0 or not self._lines[index - 1]

    def _is_cue_identifier(self, index: int, next_index: int, last_cue_has_text: bool) -> bool:
        """Tell whether a line numbers or names the cue that follows it."""
        if next_index not in self._time_lines:
            return False
        is_number = self._lines[index].isdigit()
        if is_number and self.is_numbered:
            return True
        # A line of spaces after a cue's times is part of that cue, so what follows it is speech.
        may_be_name = self.is_vtt and (last_cue_has_text or not self._raw_lines[index - 1])
        return self._opens_block(index) and next_index == index + 1 and (is_number or may_be_name)

    def read_cues(self) -> list[Block]:
        """Return the cues, without identifiers and WebVTT's notes, styles and regions."""
        parse_time = _parse_teams_timestamp if self.is_teams else parse_timestamp
        cues: list[Block] = []
        is_in_metadata = False
        for index, next_index in pairwise([*self._filled, -1]):
            line = self._lines[index]
            if index in self._time_lines:
                cues.append(_start_cue(self._time_lines[index], index, parse_time))
                is_in_metadata = False
                continue
            last_cue_has_text = bool(cues and cues[-1].lines)
            if self._opens_block(index):
                may_be_metadata = self.is_vtt and (last_cue_has_text or not cues)
                is_in_metadata = may_be_metadata and _VTT_METADATA_BLOCK.match(line) is not None
            if is_in_metadata:
                continue
            if _BROKEN_TIME_LINE.match(line):
                raise InputError(f"line {index + 1}: the cue's times cannot be read")
            if cues and not self._is_cue_identifier(index, next_index, last_cue_has_text):
                cues[-1].lines.append(line)
        if self._filled and not cues and not self.is_vtt:
            raise InputError(
                f"line {self._filled[0] + 1}: "
                "no subtitle times (00:00:01,000 --> 00:00:02,000) were found"
            )
        return cues


def read_captions(text: str) -> list[Word]:
    """Return the timed words of a caption file."""
    file = _CaptionFile(text)
    cues = file.read_cues()
    if file.is_vtt:
        return blocks_to_words(cues)
    first_lines_recur = 2 * len({cue.lines[0] for cue in cues if cue.lines}) <= len(cues)
    if not file.is_numbered and (file.is_teams or first_lines_recur):
        _take_speakers_from_first_lines(cues)
    return blocks_to_words(strip_ass_overrides(cues))
