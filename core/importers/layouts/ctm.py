"""Reading NIST's CTM, with one word a line: file channel start duration word [confidence]."""

import re
from collections.abc import Iterator

from core.base.errors import InputError
from core.importers.timed_words import TimedText, parse_seconds, timed_texts_to_words
from core.transcript.model import Word

# These rows enclose and separate the alternative transcriptions of a passage.
_NEXT_ALTERNATIVE = "<ALT>"
_ALTERNATION_TAGS = ("<ALT_BEGIN>", _NEXT_ALTERNATIVE, "<ALT_END>")
_NULL_WORD = "@"
_COMMENT_PREFIXES = (";;", "#")
_CONFIDENCE = re.compile(r"[-+.,\de]*\d|<?n/?a>?|nan|none|null|[-*]", re.I)
_MAX_FIELDS = 8
_SAMPLE_CHARACTERS = 2000
_SAMPLE_ROWS = 3


def _parse_row(line: str) -> tuple[str, TimedText]:
    """Return the recording's name and the word, whose speaker is its channel. Raise ValueError."""
    recording, channel, start, duration, word, *optional_fields = line.split()
    if word.upper() in _ALTERNATION_TAGS or (word == _NULL_WORD and start == "*"):
        return recording, TimedText(word.upper(), None, None)
    try:
        confidence = parse_seconds(optional_fields[0]) if optional_fields else None
    except ValueError:  # "NA" and the like
        confidence = None
    start_s = parse_seconds(start)
    return recording, TimedText(
        word, start_s, start_s + parse_seconds(duration), confidence, channel
    )


def _numbered_rows(text: str) -> Iterator[tuple[int, str]]:
    for line_number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.lstrip().startswith(_COMMENT_PREFIXES):
            yield line_number, line


def looks_like_ctm(text: str) -> bool:
    """Tell whether a text's first rows are CTM, and not speech such as "Dial 5 5 5 or one"."""
    lines = [line for _, line in _numbered_rows(text[:_SAMPLE_CHARACTERS])][:_SAMPLE_ROWS]
    try:
        for line in lines:
            _parse_row(line)
    except ValueError:
        return False
    rows = [line.split() for line in lines]
    has_fractions = any(not time.isdigit() for row in rows for time in row[2:4])
    return has_fractions and all(
        len(row) <= _MAX_FIELDS and all(map(_CONFIDENCE.fullmatch, row[5:6])) for row in rows
    )


def read_ctm(text: str) -> list[Word]:
    """Return the timed words, with channels as speakers. Of alternatives, the first is taken."""
    entries: list[TimedText] = []
    first_recording = None
    is_in_later_alternative = False
    for line_number, line in _numbered_rows(text):
        try:
            recording, entry = _parse_row(line)
        except ValueError as error:
            raise InputError(
                f"line {line_number}: expected 'file channel start duration word'"
            ) from error
        first_recording = first_recording or recording
        if recording != first_recording:
            raise InputError(
                f"line {line_number}: a second recording begins; give each its own file"
            )
        if entry.text in _ALTERNATION_TAGS:
            is_in_later_alternative = entry.text == _NEXT_ALTERNATIVE
        elif not is_in_later_alternative and entry.text != _NULL_WORD:
            entries.append(entry)
    if len({entry.speaker for entry in entries}) == 1:
        for entry in entries:
            entry.speaker = ""
    return timed_texts_to_words(sorted(entries, key=lambda entry: entry.start or 0.0))
