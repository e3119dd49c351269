"""Reading a table with a row for each cue: Whisper's TSV and CSV, and Audacity's labels.

The table may have been saved again by a spreadsheet, with other delimiters, quotes and numbers.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from core.base.errors import InputError
from core.importers.blocks.block import TIME, Block, escape_markup, parse_timestamp
from core.importers.blocks.words import blocks_to_words
from core.transcript.model import Word

_TIME_CELL = re.compile(rf"(?:\d{{1,9}}(?:[.,]\d{{1,9}})?|{TIME})")  # a number, or a clock time
_HEADERLESS_ROW = re.compile(rf"{_TIME_CELL.pattern}\t{_TIME_CELL.pattern}\t\S")
_QUOTED_CELL = re.compile(r'"([^"]|"")*+"')
_GROUPED_INTEGER = re.compile(r"[1-9]\d{0,2}([,.' \xa0\u202f]\d{3})*|0")  # "12,345" or "12 345"
_INNER_DIGIT_GROUP = re.compile(r"\D\d{3}\D")  # as in "1,234,567", which is no decimal fraction
_COLUMN_TITLES = {
    "start": ("start", "start time", "start_time", "begin", "from"),
    "end": ("end", "end time", "end_time", "stop", "to"),
    "text": ("text", "transcript", "word", "content"),
    "speaker": ("speaker", "name", "speaker name"),
}
_DELIMITERS = "\t,;|"
_HEADER_FILLED_LINES = 5  # the header is among so many first lines that are not blank
_HEADER_LINES = 50  # or so many, with the blank ones
_SAMPLE_ROWS = 3
_MAX_SECONDS_PER_CHARACTER = 3  # if the speech would be slower, the times are in milliseconds


class _Columns(NamedTuple):
    """How a table's lines divide into cells."""

    delimiter: str
    positions: dict[str, int]  # by the keys of _COLUMN_TITLES
    width: int


class _Row(NamedTuple):
    """One row's cells, as they are written."""

    line_number: int
    start: str
    end: str
    text: str
    speaker: str = ""


_HEADERLESS_COLUMNS = _Columns("\t", {"start": 0, "end": 1, "text": 2}, width=3)


def _parse_header(line: str) -> _Columns | None:
    """Return the columns that a line names, if it names a start, an end and a text."""
    for delimiter in _DELIMITERS:
        cells = [cell.strip(' "').lower() for cell in line.split(delimiter)]
        positions = {
            column: cells.index(title)
            for column, titles in _COLUMN_TITLES.items()
            for title in titles
            if title in cells
        }
        if {"start", "end", "text"} <= set(positions):
            width = len(line.rstrip(delimiter + " ").split(delimiter))
            return _Columns(delimiter, positions, width)
    return None


def fits(lines: list[str]) -> bool:
    """Tell whether a file's first lines have a header, or are two times and a text between tabs."""
    has_header = any(map(_parse_header, lines[:_HEADER_FILLED_LINES]))
    return has_header or all(map(_HEADERLESS_ROW.match, lines[:_SAMPLE_ROWS]))


def _split_cells(line: str, columns: _Columns) -> list[str]:
    """Split a line into cells. Surplus cells belong to the last column, whose text was unquoted."""
    delimiter = columns.delimiter
    # Whisper quotes nothing in a TSV; a spreadsheet quotes a whole cell.
    last_cell = line.split(delimiter)[-1].strip()
    if delimiter == "\t" and not (line.startswith('"') or _QUOTED_CELL.fullmatch(last_cell)):
        return line.split("\t")
    standard_line = line.replace('\\"', '""')
    cells = next(csv.reader([standard_line], delimiter=delimiter, skipinitialspace=True))
    if any(cell.strip() for cell in cells[columns.width :]):
        last = columns.width - 1
        return [*cells[:last], f"{delimiter} ".join(cells[last:])]
    return cells


def _find_header(lines: Sequence[str]) -> tuple[_Columns, int]:
    """Return the table's columns, and the index of the line after its header."""
    for index, line in enumerate(lines[:_HEADER_LINES]):
        if columns := _parse_header(line):
            return columns, index + 1
    return _HEADERLESS_COLUMNS, 0


def _read_rows(lines: Sequence[str]) -> Iterator[_Row]:
    """Yield the rows, without empty ones and repeated headers."""
    columns, body_start = _find_header(lines)
    padding = [""] * columns.width
    for line_number, line in enumerate(lines[body_start:], body_start + 1):
        if not line.strip(columns.delimiter + ' \t"') or _parse_header(line):
            continue
        try:
            cells = _split_cells(line, columns) + padding
        except csv.Error as error:
            raise InputError(f"line {line_number}: the row cannot be read") from error
        values = {column: cells[position].strip() for column, position in columns.positions.items()}
        yield _Row(line_number, **values)


def _has_thousands_separators(rows: Sequence[_Row]) -> bool:
    """Tell whether "1,500" is an integer here. It is, if some time cannot be a decimal fraction."""
    times = [time for row in rows for time in (row.start, row.end)]
    if not all(map(_GROUPED_INTEGER.fullmatch, times)):
        return False
    return any(time.isdigit() or _INNER_DIGIT_GROUP.search(time) for time in times)


def _row_to_block(row: _Row, has_thousands_separators: bool) -> Block:
    times = [row.start, row.end]
    if has_thousands_separators:
        times = [re.sub(r"\D", "", time) for time in times]
    if not all(map(_TIME_CELL.fullmatch, times)):
        raise InputError(f"line {row.line_number}: expected a start, an end and a text")
    start, end = map(parse_timestamp, times)
    if end < start:
        raise InputError(f"line {row.line_number}: the cue ends before it starts")
    return Block(start, end, [escape_markup(row.text)], row.speaker or None)


def read(text: str) -> list[Word]:
    """Return the timed words of a table whose times are in seconds or in milliseconds."""
    rows = list(_read_rows(text.split("\n")))
    has_thousands_separators = _has_thousands_separators(rows)
    blocks = [_row_to_block(row, has_thousands_separators) for row in rows]
    character_count = sum(len(block.lines[0]) for block in blocks)
    total_length = sum((block.end or 0) - block.start for block in blocks)
    if total_length > _MAX_SECONDS_PER_CHARACTER * character_count:
        for block in blocks:
            block.start /= 1000
            block.end = (block.end or 0) / 1000
    return blocks_to_words(blocks)
