"""Opening a saved document, or importing the words of a file in any other format."""

from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from core.base.errors import InputError
from core.base.file_types import extension
from core.base.text_files import MAX_MEGABYTES, clean_text, decode_text, read_limited
from core.importers.layouts.table import detect_layout
from core.importers.plain_text import read_plain
from core.importers.recogniser_json import parse_json_values, read_recogniser_json, stated_language
from core.importers.word_document import extract_docx_text, is_word_document
from core.redaction.upgrading import from_document
from core.transcript.abbreviations import attach_abbreviation_periods
from core.transcript.casing import keep_deliberate_lower_case
from core.transcript.document import is_document
from core.transcript.languages import everyday_words, interpret_source_marks, language_name
from core.transcript.model import Transcript, Word, remove_time_overlaps
from core.transcript.phrases import split_long_clauses
from core.transcript.text_language import guess_language

MAX_WORDS = 500_000  # about 50 hours of speech
_TOO_MANY_WORDS = f"more than the limit of {MAX_WORDS:,} words"
_MAX_DOCUMENT_MEGABYTES = 300  # MAX_WORDS with all that is stored about each
_MAX_WORD_CHARACTERS = 10_000
# Estimating the words of a text before it is read. A token is what stands between spaces.
_MAX_TOKENS_PER_TIMED_WORD = 7  # its times and numbers count too
_MAX_CHARACTERS_PER_TOKEN = 12
_UNSPACED_TOKEN_CHARACTERS = 30  # with longer tokens on average, the script has no spaces
_CHARACTERS_PER_UNSPACED_WORD = 2
_JSON_SUFFIXES = ("json", "jsonl", "pausemark")
_BYTE_ORDER_MARK = "\ufeff"
_SAMPLE_CHARACTERS = 200
_DOCUMENT_HEADER_BYTES = 100  # a document names its format within these


class ReadResult(NamedTuple):
    """A transcript that was read from a file."""

    transcript: Transcript
    is_document: bool  # a saved document is already punctuated, and perhaps edited


def _looks_like_json(text: str) -> bool:
    start = "".join(text[:_SAMPLE_CHARACTERS].lstrip(_BYTE_ORDER_MARK).split())
    return start.startswith(('{"', '[{"'))


def _check_size(text: str, max_tokens: int) -> None:
    """Refuse a text that is clearly too long, before any time is spent on reading it."""
    token_count = len(text.split(maxsplit=max_tokens))
    lacks_spaces = token_count * _UNSPACED_TOKEN_CHARACTERS < len(text)
    characters_each = _CHARACTERS_PER_UNSPACED_WORD if lacks_spaces else _MAX_CHARACTERS_PER_TOKEN
    if token_count > max_tokens or len(text) > characters_each * max_tokens:
        raise InputError(_TOO_MANY_WORDS)


def _read_text(text: str, kind: str) -> list[Word]:
    """Return the words of a text, which is plain or in one of the timed layouts."""
    if layout := detect_layout(text, kind):
        _check_size(text, MAX_WORDS * _MAX_TOKENS_PER_TIMED_WORD)
        return layout.read(text)
    _check_size(text, MAX_WORDS)
    return read_plain(text)


def _take_one_language(words: list[Word], wanted: str | None) -> tuple[list[Word], str, str]:
    """Of captions in two languages, return the words in one, its code, and a notice.

    That is the wanted language if they have it, and otherwise the one in the upper lines.
    """
    upper = words[0].language
    lower = words[-1].language
    taken, left_out = (lower, upper) if wanted == lower else (upper, lower)
    notice = (
        f"its subtitles are in two languages: the lines in {language_name(taken)} were taken; "
        f"for those in {language_name(left_out)}, set that language before the file is opened"
    )
    kept = [word._replace(language="") for word in words if word.language == taken]
    return kept, taken, notice


def _build_transcript(words: list[Word], language: str | None, notices: list[str]) -> Transcript:
    """Check imported words, and interpret their marks and capitals by their language's rules."""
    if len(words) > MAX_WORDS:
        raise InputError(_TOO_MANY_WORDS)
    if any(len(word.text) > _MAX_WORD_CHARACTERS for word in words):
        raise InputError(
            f"not a transcript: it has a word of over {_MAX_WORD_CHARACTERS:,} characters"
        )
    language = language or guess_language([word.text for word in words])
    words = attach_abbreviation_periods(words, language)
    words = interpret_source_marks(words, language)
    words = keep_deliberate_lower_case(words, everyday_words(language))
    words = split_long_clauses(words)
    if not words:
        notices = [*notices, "there are no words in it"]
    return Transcript(tuple(remove_time_overlaps(words)), language, notices=tuple(notices))


def parse(
    data: bytes,
    kind: str = "",
    language: str | None = None,
    encoding: str | None = None,
    likely_language: str | None = None,
) -> ReadResult:
    """Read a file's content. `kind` is its extension, if it has one.

    The language and the encoding are detected unless they are given. `likely_language` only
    chooses between the languages of captions that have two.
    """
    notices: list[str] = []
    if is_word_document(data):
        text = extract_docx_text(data)
    else:
        text, notices = decode_text(data, encoding, language)
    if not text.strip().strip(_BYTE_ORDER_MARK).strip():
        raise InputError("the file is empty")
    if kind in _JSON_SUFFIXES or _looks_like_json(text):
        values = parse_json_values(text.lstrip(_BYTE_ORDER_MARK))
        if kind == "pausemark" or is_document(values[0]):
            if notices:
                raise InputError("the document is damaged: it is no longer UTF-8")
            return ReadResult(from_document(values[0]), is_document=True)
        words = read_recogniser_json(values)
        language = language or stated_language(values[0])
    else:
        words = _read_text(clean_text(text), kind)
        if words and words[0].language:
            words, taken, notice = _take_one_language(words, language or likely_language)
            language = language or taken
            notices.append(notice)
    return ReadResult(_build_transcript(words, language, notices), is_document=False)


def _relink_recording(transcript: Transcript, path: Path) -> Transcript:
    """Look for a missing recording beside the file at `path`.

    A folder that was moved whole, even from another system, still has both files.
    """
    if not transcript.recording or transcript.recording.exists():
        return transcript
    neighbour = path.absolute().parent / PureWindowsPath(transcript.recording).name
    return replace(transcript, recording=neighbour) if neighbour.is_file() else transcript


def read(
    path: Path,
    language: str | None = None,
    encoding: str | None = None,
    likely_language: str | None = None,
) -> ReadResult:
    """Read a file as `parse` does. Any InputError names the file."""
    try:
        with path.open("rb") as file:
            header = file.peek(_DOCUMENT_HEADER_BYTES)[:_DOCUMENT_HEADER_BYTES]
            max_megabytes = _MAX_DOCUMENT_MEGABYTES if b'"pausemark"' in header else MAX_MEGABYTES
            data = read_limited(file, max_megabytes)
        result = parse(data, extension(path), language, encoding, likely_language)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return result._replace(transcript=_relink_recording(result.transcript, path))
