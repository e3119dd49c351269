"""Opening a saved document, or importing words from any format, told by content first."""

from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from core.base.errors import InputError
from core.base.file_types import extension
from core.base.text_files import MAX_MEGABYTES, decode, read_limited, visible
from core.importers.layouts.table import layout_of
from core.importers.plain_text import read_plain
from core.importers.recogniser_json import stated_language
from core.importers.timed_words import json_values, read_recognised
from core.importers.word_document import is_word_document, word_text
from core.redaction.upgrading import from_document
from core.transcript.abbreviations import with_abbreviations
from core.transcript.casing import with_writers_small_letters
from core.transcript.document import is_document
from core.transcript.languages import everyday_words, with_own_marks
from core.transcript.model import Transcript, in_time_order
from core.transcript.phrases import with_phrases_apart
from core.transcript.text_language import guess_language

MAX_WORDS = 500_000  # about 50 hours of speech
_MAX_DOCUMENT_MEGABYTES = 300  # MAX_WORDS with all that is stored about each
_MAX_WORD_CHARACTERS = 10_000


class Opened(NamedTuple):
    transcript: Transcript
    is_document: bool  # already punctuated, and perhaps edited


def _looks_like_json(text: str) -> bool:
    start = "".join(text[:200].lstrip("\ufeff").split())
    return start.startswith(('{"', '[{"'))


def _check_size(text: str, most_words: int) -> None:
    parts = text.split(maxsplit=most_words)
    if (
        len(parts) > most_words
        or len(text) > 12 * most_words
        or (len(text) > 2 * most_words and len(parts) < len(text) / 30)
    ):
        raise InputError(f"more than the limit of {MAX_WORDS:,} words")


def parse(
    data: bytes, kind: str = "", language: str | None = None, encoding: str | None = None
) -> Opened:
    """`kind` is the file's extension, if it has one."""
    text, notices = (
        (word_text(data), []) if is_word_document(data) else decode(data, encoding, language)
    )
    if not text.strip().strip("\ufeff").strip():
        raise InputError("the file is empty")
    if kind in ("json", "jsonl", "pausemark") or _looks_like_json(text):
        values = json_values(text.lstrip("\ufeff"))
        if kind == "pausemark" or is_document(values[0]):
            if notices:
                raise InputError("the document is damaged: it is no longer UTF-8")
            return Opened(from_document(values[0]), is_document=True)
        words = read_recognised(values)
        language = language or stated_language(values[0])
    else:
        text = visible(text)
        layout = layout_of(text, kind)
        _check_size(text, MAX_WORDS * (7 if layout else 1))
        words = layout.read(text) if layout else read_plain(text)
    if len(words) > MAX_WORDS:
        raise InputError(f"more than the limit of {MAX_WORDS:,} words")
    if any(len(word.text) > _MAX_WORD_CHARACTERS for word in words):
        raise InputError(
            f"not a transcript: it has a word of over {_MAX_WORD_CHARACTERS:,} characters"
        )
    language = language or guess_language([word.text for word in words])
    words = with_own_marks(with_abbreviations(words, language), language)
    words = with_phrases_apart(with_writers_small_letters(words, everyday_words(language)))
    notices += [] if words else ["there are no words in it"]
    return Opened(Transcript(tuple(in_time_order(words)), language, notices=tuple(notices)), False)


def read(path: Path, language: str | None = None, encoding: str | None = None) -> Opened:
    try:
        with path.open("rb") as file:
            is_ours = b'"pausemark"' in file.peek(100)[:100]
            data = read_limited(file, _MAX_DOCUMENT_MEGABYTES if is_ours else MAX_MEGABYTES)
        transcript, saved = parse(data, extension(path), language, encoding)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    if transcript.recording and not transcript.recording.exists():
        # A folder that was moved whole, even from another system, still has both files.
        beside = path.absolute().parent / PureWindowsPath(transcript.recording).name
        transcript = replace(transcript, recording=beside) if beside.is_file() else transcript
    return Opened(transcript, saved)
