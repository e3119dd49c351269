"""A lecturer's own terms: a term a line, or `heard => written`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from core.base import folders
from core.base.errors import InputError
from core.base.files import write_atomically
from core.base.text_files import decode, read_limited, visible
from core.transcript.editing.word_edits import retyped
from core.transcript.model import Transcript, Word, crosses_removal_edge
from models.text import split_words, tokens_of

ARROW = "=>"
_MAX_ENTRIES = 5000  # far above any course's terms
_MAX_TERM_CHARACTERS = 100  # a longer line is no term
_MIN_JOINED_LETTERS = 6  # "py torch" is PyTorch, but "a pi" need not be API


def _key(text: str) -> str:
    # The signs keep "C++" and "C#" apart from the letter.
    return "".join(tokens_of(text)) + "".join(sign for sign in text if sign in "+#")


@dataclass(frozen=True)
class Glossary:
    entries: tuple[tuple[str, str], ...] = ()  # (heard, written)

    @property
    def terms(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(written for _, written in self.entries))

    def apply(
        self,
        transcript: Transcript,
        instead: Callable[[Sequence[Word], str], list[Word] | None] = lambda *_: None,
    ) -> Transcript:
        """Set spelling and casing. Words that the user typed are left alone.

        No term is made of words of which only some are cut or muted.
        `instead` is given the words and their term, and may return what is to stand there.
        """
        if not self.entries:
            return transcript
        by_key = {_key(heard): (heard, written) for heard, written in self.entries}
        beginnings = {key[:size] for key in by_key for size in range(1, len(key) + 1)}
        words, keys = transcript.words, [_key(word.text) for word in transcript.words]
        result: list[Word] = []
        start = 0
        while start < len(words):
            best: tuple[int, list[Word]] = (start + 1, [words[start]])
            key, stop = "", start
            while stop < len(words) and keys[stop] and not words[stop].spelled:
                key, stop = key + keys[stop], stop + 1
                if key not in beginnings or crosses_removal_edge(words[start:stop]):
                    break
                if key in by_key and _fits(words[start:stop], key, *by_key[key]):
                    run, written = words[start:stop], by_key[key][1]
                    best = (stop, instead(run, written) or _respelled(run, written))
                if words[stop - 1].source_mark or words[stop - 1].decided:
                    break
            start = best[0]
            result += best[1]
        return replace(transcript, words=tuple(result))


def _fits(words: Sequence[Word], key: str, heard: str, written: str) -> bool:
    is_cut_alike = len(words) in (1, len(split_words(heard)))
    # A term in lower case gives a spelling; it takes no capital from a word already so spelled.
    is_spelled_so = written.islower() and " ".join(word.text.lower() for word in words) == written
    return not is_spelled_so and (is_cut_alike or len(key) >= _MIN_JOINED_LETTERS)


def _respelled(words: Sequence[Word], written: str) -> list[Word]:
    first, last = words[0].text, words[-1].text
    opening, closing = (
        first[: len(first) - len(first.lstrip('"“(['))],
        last[len(last.rstrip('"”)]')) :],
    )
    return retyped(words, opening + written + closing)


def parse_glossary(text: str) -> Glossary:
    entries = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            sides = [" ".join(side.split()) for side in line.split(ARROW)]
            if (
                len(sides) > 2
                or not all(map(_key, sides))
                or max(map(len, sides)) > _MAX_TERM_CHARACTERS
            ):
                raise InputError(
                    f"line {number}: expected a short term, or 'heard {ARROW} written'"
                )
            entries.append((sides[0], sides[-1]))
    if len(entries) > _MAX_ENTRIES:
        raise InputError(f"more than the limit of {_MAX_ENTRIES} terms")
    return Glossary(tuple(entries))


def is_rule(heard: str, written: str) -> bool:
    """Whether a glossary can hold it as one line."""
    try:
        return len(parse_glossary(f"{heard} {ARROW} {written}").entries) == 1
    except InputError:
        return False


def _text_of(path: Path) -> str:
    with path.open("rb") as file:
        text, guessed = decode(read_limited(file, 1))
    if guessed and "cp1252" not in guessed[0]:  # single terms are too little to guess from
        raise InputError("its letters cannot be told; save the file as UTF-8")
    return visible(text)


def read_glossary(path: Path) -> Glossary:
    try:
        return parse_glossary(_text_of(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def own_path() -> Path:
    """The glossary that the window keeps."""
    return folders.settings() / "glossary.txt"


def own_text() -> str:
    return _text_of(own_path()) if own_path().exists() else ""


def own_glossary() -> Glossary:
    return read_glossary(own_path()) if own_path().exists() else Glossary()


def set_own_rule(rule: str, is_wanted: bool) -> None:
    others = [line for line in own_text().splitlines() if line != rule]
    save_own("\n".join([*others, *([rule] if is_wanted else [])]))


def save_own(text: str) -> None:
    parse_glossary(text)
    write_atomically(own_path(), (text.strip() + "\n").encode(), make_folder=True)
