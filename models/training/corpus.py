"""Training documents: tokens with the mark after each, and times where the source has them."""

import gzip
import json
import math
import re
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from models.errors import PackError
from models.text import NONE, PERIOD, cased_tokens, ends_sentence, mark_kind, split_words

_STAGE_NOTE = re.compile(r"\[[^\]\n]{0,60}\]|\((?i:laughter|applause|inaudible)\.?\)|<\w{1,20}>")


@dataclass
class Document:
    name: str
    cased: list[str] = field(default_factory=list)
    tokens: list[str] = field(default_factory=list)
    marks: list[str] = field(default_factory=list)
    turn_ends: set[int] = field(default_factory=set)
    starts: list[float] = field(default_factory=list)  # empty for text; NaN where unknown
    ends: list[float] = field(default_factory=list)

    def add(self, word: str, mark: str) -> int:
        """Append a written word, and return how many tokens it made."""
        parts = cased_tokens(word)
        for part in parts:
            self.cased.append(sys.intern(part))
            self.tokens.append(sys.intern(part.lower()))
            self.marks.append(NONE)
        if self.marks and mark:
            self.marks[-1] = mark_kind(mark)
        return len(parts)

    def sentences(self) -> Iterator[list[str]]:
        start = 0
        for index, mark in enumerate(self.marks, 1):
            if ends_sentence(mark) or index == len(self.marks):
                yield self.tokens[start:index]
                start = index

    @property
    def held_out(self) -> bool:
        """One document in twenty, the same on every machine, is kept for tuning and tests."""
        return zlib.crc32(self.name.encode()) % 20 == 0


def text_document(name: str, text: str, lines_are_turns: bool = False) -> Document:
    document = Document(name)
    for line in _STAGE_NOTE.sub(" ", text).splitlines():
        for word in split_words(line):
            document.add(word.text, word.mark)
        if lines_are_turns and document.marks:
            document.turn_ends.add(len(document.marks) - 1)
            # Typed Chinese and Japanese often leave out the period that closes a turn.
            if not document.tokens[-1].isascii() and not document.marks[-1]:
                document.marks[-1] = PERIOD
    return document


def _timed_document(name: str, rows: list[tuple[str, float | None, float | None, str]]) -> Document:
    document = Document(name)
    for word, start, end, mark in rows:
        count = document.add(word, mark)
        begin, finish = (math.nan, math.nan) if start is None or end is None else (start, end)
        for part in range(count):
            document.starts.append(begin + (finish - begin) * part / count)
            document.ends.append(begin + (finish - begin) * (part + 1) / count)
    return document


def read_text(path: Path) -> str:
    """Read a UTF-8 training file, gzipped or not."""
    try:
        data = path.read_bytes()
        return (gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data).decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise PackError(f"{path}: training files must be UTF-8 text") from error
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise PackError(f"{path}: the archive is damaged") from error


def read_documents(path: Path) -> Iterator[Document]:
    """Read plain text, or JSON Lines with `text` or with timed `words`."""
    content = read_text(path)
    if ".jsonl" not in [suffix.lower() for suffix in path.suffixes]:
        for number, block in enumerate(re.split(r"\n\s*\n", content)):
            yield text_document(f"{path.name}:{number}", block)
        return
    for number, line in enumerate(content.split("\n"), 1):
        if not line.strip():
            continue
        try:
            row = json.loads(line)
            name = str(row.get("id", number))
            if "words" in row:
                yield _timed_document(name, row["words"])
            else:
                yield text_document(name, row["text"], lines_are_turns=True)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise PackError(
                f'{path}: line {number} is not a JSON object with "text" or "words"'
            ) from error
