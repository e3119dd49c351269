"""Reading recognisers' JSON: Vosk, openai-whisper and its kin, whisper.cpp, Hugging Face, Vibe."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from typing import Any

from core.base.errors import InputError
from core.base.text_files import clean_text
from core.importers.blocks.block import Block, escape_markup
from core.importers.blocks.words import blocks_to_words
from core.importers.plain_text import text_to_words
from core.importers.timed_words import TimedText, parse_seconds, timed_texts_to_words
from core.transcript.languages import language_code
from core.transcript.model import Word, share_time
from models.text import is_unspaced

_JSON_VALUE_START = re.compile(r"[^ \t\n\r]")
_SEGMENT_LIST_KEYS = ("segments", "transcription", "chunks")
_CONFIDENCE_KEYS = ("conf", "probability", "score", "confidence", "p")
_FULL_WIDTH_MARKS = "。、，？！"
_UNTIMED_WORD_S = 0.4
_MAX_SKIPPED_CHARACTERS = 8  # of a segment's text, between two of its listed words
# A file whose segments are nearly all single words has word times.
_MIN_WORD_SEGMENTS = 4
_SEGMENTS_PER_EXCEPTION = 5


def parse_json_values(text: str) -> list[Any]:
    """Return every JSON value in a text. Vosk's examples print one object after another."""
    decoder = json.JSONDecoder()
    values = []
    position = 0
    try:
        while value_start := _JSON_VALUE_START.search(text, position):
            value, position = decoder.raw_decode(text, value_start.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: the JSON is damaged or cut off") from error
    except (RecursionError, ValueError) as error:
        raise InputError("the JSON is damaged") from error
    return values


def stated_language(content: Any) -> str | None:
    """Return the language that the JSON names, if it names a known one."""
    not_stated = (KeyError, ValueError, AttributeError, TypeError)
    with suppress(*not_stated):
        return language_code(content["result"]["language"])  # whisper.cpp
    with suppress(*not_stated):
        return language_code(content["language"])
    return None


def _find_segments(values: list[Any]) -> Iterator[dict[str, Any]]:
    """Yield the segments, however they are nested. Of Vosk's n-best list, only the first is one."""
    for value in values:
        for item in value if isinstance(value, list) else [value]:
            segments = next((item[key] for key in _SEGMENT_LIST_KEYS if key in item), None)
            if segments is None:
                segments = (item.get("alternatives") or [item])[:1]
            yield from segments


def _read_times(item: dict[str, Any]) -> tuple[float | None, float | None]:
    """Return the start and end of a word or a segment, in seconds."""

    def to_seconds(time: Any, units_per_second: int = 1) -> float | None:
        if time is None:
            return None
        return parse_seconds(float(str(time).replace(",", ".")) / units_per_second)

    if "offsets" in item:  # whisper.cpp
        return to_seconds(item["offsets"]["from"], 1000), to_seconds(item["offsets"]["to"], 1000)
    if "timestamp" in item:  # Hugging Face
        start, end = item["timestamp"]
        return to_seconds(start), to_seconds(end)
    if "stop" in item:  # Vibe
        return to_seconds(item["start"], 100), to_seconds(item["stop"], 100)
    return to_seconds(item.get("start")), to_seconds(item.get("end"))


def _read_entry(item: dict[str, Any], segment_speaker: Any = "") -> TimedText:
    start, end = _read_times(item)
    speaker = item.get("speaker", segment_speaker)
    if type(speaker) is int:
        speaker = f"Speaker {speaker + 1}"
    return TimedText(
        text=clean_text(item["word"] if "word" in item else item["text"]),
        start=start,
        end=end,
        confidence=next((item[key] for key in _CONFIDENCE_KEYS if key in item), None),
        speaker=clean_text(" ".join(str(speaker or "").split())),
    )


def _whisper_cpp_tokens(segment: dict[str, Any]) -> list[dict[str, Any]]:
    """Return a segment's timed tokens, without special ones, if they spell its whole text."""
    tokens = [
        token
        for token in segment.get("tokens") or ()
        if isinstance(token, dict) and "offsets" in token and not token["text"].startswith("[_")
    ]
    return tokens if "".join(token["text"] for token in tokens) == segment.get("text") else []


def _mark_joins(pieces: Sequence[TimedText], segment_text: str) -> None:
    """Set `is_joined` on each piece, as far as they can be followed in their segment's text."""
    position = 0
    for index, piece in enumerate(pieces):
        text = piece.text.strip()
        start = segment_text.find(text, position, position + len(text) + _MAX_SKIPPED_CHARACTERS)
        if start < 0:
            return
        if index > 0:
            piece.is_joined = start == position
        position = start + len(text)


def _read_pieces(segment: dict[str, Any]) -> list[TimedText]:
    """Return a segment's words or tokens, if it lists them, or is itself a word."""
    tokens = _whisper_cpp_tokens(segment)
    is_word = "word" in segment
    items = segment.get("result") or segment.get("words") or tokens
    if is_word and not items:
        items = [segment]
    pieces = [_read_entry(item, segment.get("speaker")) for item in items]
    _mark_joins(pieces, clean_text(str(segment.get("text") or "")))
    if pieces and not is_word:
        whole_segment = _read_entry({"text": ""} | segment)
        if pieces[0].start is None:
            pieces[0].start = whole_segment.start
        if pieces[-1].end is None:
            pieces[-1].end = whole_segment.end
    return pieces


def _has_letter_or_digit(text: str) -> bool:
    return any(map(str.isalnum, text))


def _continues_word(word: TimedText, piece: TimedText, uses_leading_spaces: bool) -> bool:
    """Tell whether a piece belongs to the word before it."""
    if word.text[-1].isspace():
        return False
    if not _has_letter_or_digit(piece.text) and piece.text.strip()[:1] in _FULL_WIDTH_MARKS:
        return True
    first_character = piece.text[0]
    # In a script without spaces, each piece keeps its own times.
    if first_character.isalnum() and any(map(is_unspaced, word.text[-2:] + first_character)):
        return False
    if piece.is_joined is not None:
        return piece.is_joined
    return uses_leading_spaces and not first_character.isspace()


def _extend_word(word: TimedText, piece: TimedText) -> None:
    """Add a piece to a word. A mere mark changes neither its end nor its confidence."""
    word.text += piece.text
    if _has_letter_or_digit(piece.text) or word.end is None:
        if piece.end is not None:
            word.end = piece.end
        confidences = (word.confidence, piece.confidence)
        numbers = [value for value in confidences if isinstance(value, int | float)]
        word.confidence = min(numbers, default=None)


def _join_pieces(pieces: Sequence[TimedText]) -> list[TimedText]:
    """Join subword tokens into whole words."""
    uses_leading_spaces = any(piece.text.startswith(" ") for piece in pieces)
    words: list[TimedText] = []
    for piece in pieces:
        if not piece.text:
            continue
        if words and _continues_word(words[-1], piece, uses_leading_spaces):
            _extend_word(words[-1], piece)
        else:
            words.append(replace(piece))
    return words


def _time_available(words: Sequence[TimedText], first: int, last: int) -> tuple[float, float]:
    """Return the start and end of a run of untimed words, from whatever times are around it."""
    start = words[first].start
    if start is None and first > 0:
        start = words[first - 1].end
    end = words[last].end
    if end is None and last + 1 < len(words):
        end = words[last + 1].start
    usual_length_s = _UNTIMED_WORD_S * (last + 1 - first)
    if start is None:
        if end is None:
            raise InputError("its words have no times")
        start = max(end - usual_length_s, 0.0)
    if end is None:
        return start, start + usual_length_s
    return start, max(end, start)


def _fill_missing_times(words: Sequence[TimedText]) -> None:
    """Give untimed words, such as WhisperX's numerals, the time between their neighbours."""

    def lacks_time(index: int) -> bool:
        return words[index].start is None or words[index].end is None

    for is_untimed, group in groupby(range(len(words)), key=lacks_time):
        if is_untimed:
            run = list(group)
            start, end = _time_available(words, run[0], run[-1])
            times = share_time([words[index].text for index in run], start, end)
            for index, word_times in zip(run, times, strict=True):
                words[index].start, words[index].end = word_times


def _pieces_to_words(pieces: Sequence[TimedText]) -> list[Word]:
    whole_words = _join_pieces(pieces)
    _fill_missing_times(whole_words)
    return timed_texts_to_words(whole_words)


def _segment_to_block(segment: TimedText) -> Block:
    start = segment.start or 0.0
    end = max(segment.end, start) if segment.end else segment.end
    return Block(start, end, [escape_markup(segment.text)], segment.speaker or None)


def _segments_to_words(segments: Sequence[TimedText]) -> list[Word]:
    """Return the words of segments that list none. They are read as cues, or as single words."""
    if all(segment.start is None for segment in segments):
        return [
            word for segment in segments for word in text_to_words(segment.text, segment.speaker)
        ]
    if any(segment.start is None for segment in segments):
        raise InputError("some of its words have times and others have none")
    phrase_count = sum(len(text_to_words(segment.text)) > 1 for segment in segments)
    are_single_words = _SEGMENTS_PER_EXCEPTION * phrase_count < len(segments)
    if len(segments) < _MIN_WORD_SEGMENTS or not are_single_words:
        return blocks_to_words([_segment_to_block(segment) for segment in segments])
    words = _pieces_to_words(segments)
    if any(word.pause for word in words):
        return words
    # Times that always touch are estimates, and say nothing of pauses.
    return [word._replace(pause=None) for word in words]


def read_recogniser_json(values: list[Any]) -> list[Word]:
    """Return the words in a file's JSON values, with the finest times that it gives."""
    pieces: list[TimedText] = []
    whole_segments: list[TimedText] = []  # those that list no words
    segment_number = 1
    try:
        for segment in _find_segments(values):
            if segment_pieces := _read_pieces(segment):
                pieces += segment_pieces
            elif "partial" not in segment:  # Vosk's interim results come again in the final one
                entry = _read_entry(segment)
                if entry.text:
                    whole_segments.append(entry)
                if entry.text.strip():
                    pieces.append(replace(entry, is_joined=False))
            segment_number += 1
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(
            f"not Vosk or Whisper JSON: segment {segment_number} has no readable words"
        ) from error
    if len(pieces) <= len(whole_segments):
        return _segments_to_words(whole_segments)
    return _pieces_to_words(pieces)
