"""A row for each cue: Whisper's TSV and CSV, also from a spreadsheet, and Audacity's labels."""

import csv
import re

from core.base.errors import InputError
from core.importers.blocks.block import TIME, Block, as_text, seconds
from core.importers.blocks.words import words_of_blocks
from core.transcript.model import Word

_NUMBER = r"\d{1,9}(?:[.,]\d{1,9})?"
_BARE_ROW = re.compile(rf"(?:{_NUMBER}|{TIME})\t(?:{_NUMBER}|{TIME})\t\S")
_NAMES = {
    "start": ("start", "start time", "start_time", "begin", "from"),
    "end": ("end", "end time", "end_time", "stop", "to"),
    "text": ("text", "transcript", "word", "content"),
    "speaker": ("speaker", "name", "speaker name"),
}
_TITLE_LINES = 5


def _header(line: str) -> tuple[str, dict[str, int]] | None:
    for delimiter in "\t,;|":
        cells = [cell.strip(' "').lower() for cell in line.split(delimiter)]
        places = {key: cells.index(n) for key, names in _NAMES.items() for n in names if n in cells}
        if {"start", "end", "text"} <= set(places):
            return delimiter, places
    return None


def fits(lines: list[str]) -> bool:
    return any(map(_header, lines[:_TITLE_LINES])) or all(map(_BARE_ROW.match, lines[:3]))


def _cells(line: str, delimiter: str, count: int) -> list[str]:
    last = line.split(delimiter)[-1].strip()
    # Whisper quotes nothing in a TSV; a spreadsheet quotes a whole cell.
    if delimiter == "\t" and not (line.startswith('"') or re.fullmatch(r'"([^"]|"")*+"', last)):
        return line.split("\t")
    cells = next(
        csv.reader([line.replace('\\"', '""')], delimiter=delimiter, skipinitialspace=True)
    )
    if any(cell.strip() for cell in cells[count:]):
        return [*cells[: count - 1], f"{delimiter} ".join(cells[count - 1 :])]
    return cells


def read(text: str) -> list[Word]:
    lines = text.split("\n")
    first = next((n for n, line in enumerate(lines[:50]) if _header(line)), -1)
    header = _header(lines[first]) if first >= 0 else None
    delimiter, places = header or ("\t", {"start": 0, "end": 1, "text": 2})
    count = len(lines[first].rstrip(delimiter + " ").split(delimiter)) if header else 3
    rows: list[tuple[int, dict[str, str]]] = []
    for number, line in enumerate(lines[first + 1 :], first + 2):
        if line.strip(delimiter + ' \t"') and not _header(line):
            try:
                cells = [*_cells(line, delimiter, count), *[""] * count]
            except csv.Error as error:
                raise InputError(f"line {number}: the row cannot be read") from error
            rows.append((number, {key: cells[place].strip() for key, place in places.items()}))
    times = [row[key] for _, row in rows for key in ("start", "end")]
    grouped = all(re.fullmatch(r"[1-9]\d{0,2}([,.' \xa0\u202f]\d{3})*|0", time) for time in times)
    is_grouped = grouped and any(time.isdigit() or re.search(r"\D\d{3}\D", time) for time in times)
    blocks = []
    for number, row in rows:
        pair = [re.sub(r"\D", "", row[key]) if is_grouped else row[key] for key in ("start", "end")]
        if not all(re.fullmatch(f"{_NUMBER}|{TIME}", time) for time in pair):
            raise InputError(f"line {number}: expected a start, an end and a text")
        start, end = map(seconds, pair)
        if end < start:
            raise InputError(f"line {number}: the cue ends before it starts")
        blocks.append(Block(start, end, [as_text(row["text"])], row.get("speaker") or None))
    characters = sum(len(block.lines[0]) for block in blocks)
    if sum((block.end or 0) - block.start for block in blocks) > 3 * characters:  # milliseconds
        for block in blocks:
            block.start, block.end = block.start / 1000, (block.end or 0) / 1000
    return words_of_blocks(blocks)
