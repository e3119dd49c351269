"""Reading training documents: tokens with the mark after each, and times where there are any."""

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

# A transcriber's note on what is not speech, such as "[music]", "(Laughter)" or "<noise>".
_STAGE_NOTE = re.compile(r"\[[^\]\n]{0,60}\]|\((?i:laughter|applause|inaudible)\.?\)|<\w{1,20}>")
_GZIP_SIGNATURE = b"\x1f\x8b"
_HELD_OUT_ONE_IN = 20
_TimedWord = tuple[str, float | None, float | None, str]  # word, start and end in seconds, mark


@dataclass
class TrainingDocument:
    """One text or talk for training. Its lists have one entry for each token."""

    name: str
    cased: list[str] = field(default_factory=list)  # the tokens with their capitals
    tokens: list[str] = field(default_factory=list)  # in lower case
    marks: list[str] = field(default_factory=list)  # after each token: "", ",", "." or "?"
    turn_ends: set[int] = field(default_factory=set)  # the indices of speakers' last tokens
    # The tokens' times in seconds. They are empty for plain text, and NaN where unknown.
    starts: list[float] = field(default_factory=list)
    ends: list[float] = field(default_factory=list)

    def add(self, word: str, mark: str) -> int:
        """Append a written word and the mark after it, and return how many tokens it made."""
        new_tokens = cased_tokens(word)
        for token in new_tokens:
            self.cased.append(sys.intern(token))
            self.tokens.append(sys.intern(token.lower()))
            self.marks.append(NONE)
        if self.marks and mark:
            self.marks[-1] = mark_kind(mark)
        return len(new_tokens)

    def sentences(self) -> Iterator[list[str]]:
        """Yield the tokens of each sentence. The last one needs no closing mark."""
        start = 0
        for stop, mark in enumerate(self.marks, 1):
            if ends_sentence(mark) or stop == len(self.marks):
                yield self.tokens[start:stop]
                start = stop

    @property
    def held_out(self) -> bool:
        """Whether it is kept for tuning and tests, as one in twenty are, on every machine alike."""
        return zlib.crc32(self.name.encode()) % _HELD_OUT_ONE_IN == 0


def document_from_text(name: str, text: str, lines_are_turns: bool = False) -> TrainingDocument:
    """Make a document of punctuated text, in which each line may be another speaker's turn."""
    document = TrainingDocument(name)
    for line in _STAGE_NOTE.sub(" ", text).splitlines():
        for word in split_words(line):
            document.add(word.text, word.mark)
        if lines_are_turns and document.marks:
            document.turn_ends.add(len(document.marks) - 1)
            # Typed Chinese and Japanese often leave out the period that closes a turn.
            if not document.tokens[-1].isascii() and not document.marks[-1]:
                document.marks[-1] = PERIOD
    return document


def _timed_document(name: str, timed_words: list[_TimedWord]) -> TrainingDocument:
    """Make a document of timed words. The tokens of one word share its time equally."""
    document = TrainingDocument(name)
    for word, start, end, mark in timed_words:
        token_count = document.add(word, mark)
        if start is None or end is None:
            start = end = math.nan
        for index in range(token_count):
            document.starts.append(start + (end - start) * index / token_count)
            document.ends.append(start + (end - start) * (index + 1) / token_count)
    return document


def read_training_file(path: Path) -> str:
    """Read a UTF-8 training file, gzipped or not."""
    try:
        content = path.read_bytes()
        if content.startswith(_GZIP_SIGNATURE):
            content = gzip.decompress(content)
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise PackError(f"{path}: training files must be UTF-8 text") from error
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise PackError(f"{path}: the archive is damaged") from error


def read_documents(path: Path) -> Iterator[TrainingDocument]:
    """Read the documents of a corpus.

    In plain text, empty lines separate them. In JSON Lines, each line is one: an object with a
    "text", or with timed "words".
    """
    content = read_training_file(path)
    if ".jsonl" not in [suffix.lower() for suffix in path.suffixes]:
        for number, block in enumerate(re.split(r"\n\s*\n", content)):
            yield document_from_text(f"{path.name}:{number}", block)
        return
    for line_number, line in enumerate(content.split("\n"), 1):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
            name = str(record.get("id", line_number))
            if "words" in record:
                yield _timed_document(name, record["words"])
            else:
                yield document_from_text(name, record["text"], lines_are_turns=True)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise PackError(
                f'{path}: line {line_number} is not a JSON object with "text" or "words"'
            ) from error
