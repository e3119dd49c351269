"""The four public functions.

Their keywords are declared in `core.options.declarations`. Each imports its work only when it is
called, so that `import pausemark` is quick.
"""

import inspect
import os
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, TypeVar, Unpack, get_type_hints

from core.options.declarations import (
    ExportKeywords,
    PathLike,
    PunctuateKeywords,
    TranscribeKeywords,
    options_of,
)
from core.options.kinds import FileName
from core.options.values import check_keywords
from pausemark._errors import explain_errors
from pausemark._progress import Progress
from pausemark._sources import names_a_file, read_as_it_stands, read_source
from pausemark._transcript import Transcript

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _lists_keywords(group: type) -> Callable[[_Function], _Function]:
    """Make `help` and `inspect.signature` show each of the group's keywords.

    The function's `**` parameter stays at the end, as the released signatures have it.
    """

    def set_signature(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *named_parameters, other_keywords = signature.parameters.values()
        types = get_type_hints(group)
        keywords = [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=types[name]
            )
            for name, option in options_of(group).items()
        ]
        vars(function)["__signature__"] = signature.replace(
            parameters=[*named_parameters, *keywords, other_keywords]
        )
        return function

    return set_signature


@_lists_keywords(TranscribeKeywords)
def transcribe(
    path: PathLike, *, progress: Progress | None = None, **options: Unpack[TranscribeKeywords]
) -> Transcript:
    """Recognise and punctuate a recording. The first call fetches the speech models."""
    with explain_errors(path):
        from pausemark._recognition import transcribe_recording

        values = check_keywords(TranscribeKeywords, options)
        return transcribe_recording(_check_path(path), values, progress)


@_lists_keywords(PunctuateKeywords)
def punctuate(
    source: PathLike | bytes | Transcript | IO[str] | IO[bytes],
    *,
    progress: Progress | None = None,
    **options: Unpack[PunctuateKeywords],
) -> Transcript:
    """Punctuate a text, a file or a transcript. A saved document changes only if options ask."""
    is_file = isinstance(source, str | os.PathLike) and names_a_file(source)
    with explain_errors(source if is_file else ""):
        from core.options.for_punctuation import read_punctuation_choices
        from pausemark._punctuation import punctuate_words

        values = check_keywords(PunctuateKeywords, options)
        choices = read_punctuation_choices(values)
        words = read_source(source, choices.language, values["encoding"])
        return punctuate_words(words, values, choices, progress)


def open(path: PathLike, *, language: str | None = None, encoding: str | None = None) -> Transcript:
    """Read a saved document, captions or a transcript, with the marks that it has."""
    with explain_errors(path):
        values = check_keywords(PunctuateKeywords, {"language": language, "encoding": encoding})
        return read_as_it_stands(_check_path(path), values["language"], values["encoding"])


@_lists_keywords(ExportKeywords)
def export(
    transcript: Transcript,
    path: PathLike,
    *,
    format: str | None = None,
    progress: Progress | None = None,
    **rules: Unpack[ExportKeywords],
) -> tuple[str, ...]:
    """Write a transcript in the format that the file's name ends in, and return any warnings."""
    with explain_errors(path):
        from pausemark._export import export_transcript

        values = check_keywords(ExportKeywords, rules)
        return export_transcript(transcript, _check_path(path), format, values, progress)


def _check_path(path: object) -> Path:
    return FileName().check("path", path)
