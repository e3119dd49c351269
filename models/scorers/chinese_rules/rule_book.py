"""Reading the rule files of a Chinese pack, which say where an utterance splits into units.

In verbs.txt and words.txt, a line is a label (a verb type, or a part of speech) and then its
words. In rules.txt, a line's first character tells its kind of rule:

    # words               a unit ends after any of these keywords
    # symbols             a pattern, if it has a label such as NP: what matches it is a unit
    % words $ words       a keyword pair: the first opens a unit, and the second closes it
    @ words               replies, which are units of their own where a unit begins
    ^ words               words that a new unit may begin with
    ~ symbols $ symbols   a unit ends between one of the first and one of the second
    ! symbols $ symbols   no unit ends there

In all three files, a semicolon starts a comment.
"""

import re
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

RULE_FILES = ("rules.txt", "verbs.txt", "words.txt")
_SEPARATOR = re.compile(r"[,\s]+")


def _read_lines(path: Path) -> list[str]:
    """Read a file's lines, without comments and empty lines."""
    lines = (line.partition(";")[0].strip() for line in path.read_text("utf-8-sig").splitlines())
    return [line for line in lines if line]


def _read_labels(path: Path) -> dict[str, str]:
    """Read the label of each word, from lines that hold a label and then its words."""
    rows = (_SEPARATOR.split(line) for line in _read_lines(path))
    return {word: label for label, *words in rows for word in words}


def _split_list(text: str) -> list[str]:
    return _SEPARATOR.split(text.strip())


def _split_sides(text: str) -> tuple[list[str], list[str]]:
    """Split a rule into the lists before and after its "$"."""
    before, after = text.split("$")
    return _split_list(before), _split_list(after)


@dataclass
class RuleBook:
    """The dictionary and the rules of one pack."""

    verbs: dict[str, str]  # word → verb type
    tags: dict[str, str]  # word → part of speech
    keywords: set[str] = field(default_factory=set)  # a unit ends after each of these
    # The keywords that open a unit, with those that then close it.
    pairs: list[tuple[set[str], set[str]]] = field(default_factory=list)
    patterns: list[list[str]] = field(default_factory=list)  # rows of words and phrase labels
    openers: set[str] = field(default_factory=set)  # words that a new unit may begin with
    replies: set[str] = field(default_factory=set)  # units of their own, where a unit begins
    # What stands before a gap and after it. Each side is words, tags or verb types, joined by "+".
    boundary_contexts: set[tuple[str, str]] = field(
        default_factory=set
    )  # a unit ends between these
    no_boundary_contexts: set[tuple[str, str]] = field(
        default_factory=set
    )  # no unit ends between these


def read_rule_book(folder: Path) -> RuleBook:
    """Read the three rule files in a folder."""
    rules_path, verbs_path, words_path = (folder / name for name in RULE_FILES)
    verb_types = _read_labels(verbs_path)
    tags = dict.fromkeys(verb_types, "VERB") | _read_labels(words_path)
    book = RuleBook(verbs=verb_types, tags=tags)
    for line in _read_lines(rules_path):
        kind = line[0]
        body = line[1:]
        if kind == "%":
            opening_words, closing_words = _split_sides(body)
            book.pairs.append((set(opening_words), set(closing_words)))
        elif kind == "~":
            book.boundary_contexts.update(product(*_split_sides(body)))
        elif kind == "!":
            book.no_boundary_contexts.update(product(*_split_sides(body)))
        elif kind == "@":
            book.replies.update(_split_list(body))
        elif kind == "^":
            book.openers.update(_split_list(body))
        elif re.search("[A-Z]", line):
            book.patterns.append(line.lstrip("#").split())
        else:
            book.keywords.update(_SEPARATOR.split(line.lstrip("#")))
    return book
