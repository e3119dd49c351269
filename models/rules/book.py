"""The rule files of a pack: keywords, keyword pairs and patterns, the verbs, and other words."""

import re
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

FILES = ("rules.txt", "verbs.txt", "words.txt")
_SEPARATOR = re.compile(r"[,\s]+")


def _lines(path: Path) -> list[str]:
    lines = (line.partition(";")[0].strip() for line in path.read_text("utf-8-sig").splitlines())
    return [line for line in lines if line]


def _by_label(path: Path) -> dict[str, str]:
    rows = (_SEPARATOR.split(line) for line in _lines(path))
    return {word: label for label, *words in rows for word in words}


@dataclass
class RuleBook:
    verbs: dict[str, str]  # word → verb type
    tags: dict[str, str]  # word → part of speech
    keywords: set[str] = field(default_factory=set)
    pairs: list[tuple[set[str], set[str]]] = field(default_factory=list)
    patterns: list[list[str]] = field(default_factory=list)
    openers: set[str] = field(default_factory=set)  # words that a new unit may begin with
    replies: set[str] = field(default_factory=set)  # units of their own, where a unit begins
    # What stands before a gap and after it. Each is words, tags or verb types, joined by "+".
    closers: set[tuple[str, str]] = field(default_factory=set)
    joiners: set[tuple[str, str]] = field(default_factory=set)  # no unit ends between these


def read_book(folder: Path) -> RuleBook:
    rules, verbs, words = (folder / name for name in FILES)
    book = RuleBook(_by_label(verbs), _by_label(words))
    book.tags = dict.fromkeys(book.verbs, "VERB") | book.tags
    for line in _lines(rules):
        if line.startswith("%"):
            first, second = (set(_SEPARATOR.split(half.strip())) for half in line[1:].split("$"))
            book.pairs.append((first, second))
        elif line.startswith(("~", "!")):
            sides = (_SEPARATOR.split(half.strip()) for half in line[1:].split("$"))
            before, after = sides
            (book.closers if line[0] == "~" else book.joiners).update(product(before, after))
        elif line.startswith("@"):
            book.replies.update(_SEPARATOR.split(line[1:].strip()))
        elif line.startswith("^"):
            book.openers.update(_SEPARATOR.split(line[1:].strip()))
        elif re.search("[A-Z]", line):
            book.patterns.append(line.lstrip("#").split())
        else:
            book.keywords.update(_SEPARATOR.split(line.lstrip("#")))
    return book
