"""Reading existing words from whatever a program passes: a text, a file, bytes or a transcript."""

import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from core.base.errors import InputError
from core.base.file_types import TRANSCRIPT_SUFFIXES, extension
from core.options.declarations import PathLike
from core.transcript import model
from core.transcript.languages import language_code
from pausemark._transcript import Transcript


class SourceWords(NamedTuple):
    """The words of a source, and what is known about them."""

    transcript: model.Transcript
    is_punctuated: bool  # by Pausemark, as in a saved document
    name: str  # of its file, without the extension


def names_a_file(source: PathLike) -> bool:
    """Tell a file's name from a text. A mistyped name must not be punctuated as if it were one."""
    if not isinstance(source, str):
        return True
    try:
        if extension(Path(source)) in TRANSCRIPT_SUFFIXES and len(source.split()) == 1:
            return True
        return "\n" not in source and Path(source).is_file()
    except (OSError, ValueError):  # it is too long for a name, or holds a null
        return False


def read_source(source: object, language: str | None, encoding: str | None) -> SourceWords:
    """Read the words of anything that `punctuate` takes."""
    from core.importers import readers

    if isinstance(source, Transcript):
        return SourceWords(source._inner, is_punctuated=True, name=source.title)
    if isinstance(source, str | os.PathLike) and names_a_file(source):
        path = Path(source)
        transcript, is_document = readers.read(path, language, encoding)
        return SourceWords(transcript, is_document, path.stem)
    name = ""
    if isinstance(source, str | bytes | bytearray | memoryview):
        content = source
    else:
        content = _read_open_file(source)
        name = _stem_of_open_file(source)
    if isinstance(content, str):
        transcript, is_document = readers.parse(content.encode(errors="replace"), "", language)
    else:
        transcript, is_document = readers.parse(bytes(content), "", language, encoding)
    return SourceWords(transcript, is_document, name)


def read_as_it_stands(path: Path, language_tag: str | None, encoding: str | None) -> Transcript:
    """Read a file. Imported words keep their own marks and capitals."""
    language = language_code(language_tag) if language_tag else None
    transcript, is_punctuated, name = read_source(path, language, encoding)
    if not is_punctuated:
        words = (word._replace(mark=word.source_mark, exact_case=True) for word in transcript.words)
        transcript = replace(transcript, words=tuple(words))
    return Transcript(transcript, name)


def _read_open_file(file: object) -> str | bytes:
    from core.base.text_files import MAX_MEGABYTES

    read = getattr(file, "read", None)
    if not callable(read):
        description = "None" if file is None else f"a {type(file).__name__}"
        raise InputError(
            "punctuate needs a text, a file's name, an open file, bytes or a Transcript, "
            f"not {description}"
        )
    subject = _name_of_open_file(file) or "the open file"
    max_size = MAX_MEGABYTES * 10**6
    try:
        content: str | bytes = read(max_size + 1)
    except (OSError, ValueError) as error:  # closed, not for reading, or in another encoding
        raise InputError(f"{subject}: it cannot be read ({error})") from error
    if len(content) > max_size:
        raise InputError(f"{subject}: larger than the limit of {MAX_MEGABYTES} MB")
    return content


def _name_of_open_file(file: object) -> str:
    name = getattr(file, "name", "")
    return name if isinstance(name, str) else ""  # it may be a file descriptor


def _stem_of_open_file(file: object) -> str:
    name = _name_of_open_file(file)
    return "" if name.startswith("<") else Path(name).stem  # "<stdin>" is no title
