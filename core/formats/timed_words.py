"""Other recognisers' output: CTM, Vosk JSON and Whisper JSON."""

import json
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from core.errors import InputError
from core.formats.encodings import visible
from core.formats.plain import words_of
from core.transcript import Word, shared_times

_MAX_SECONDS = 1e7


def _seconds(value: Any) -> float:
    seconds = float(value.replace(",", ".") if isinstance(value, str) else value)
    if not -1 < seconds < _MAX_SECONDS:
        raise ValueError(value)
    return max(seconds, 0.0)


def _timed(
    text: str, start: float, end: float, confidence: Any = None, speaker: Any = ""
) -> list[Word]:
    words = words_of(visible(text), visible(" ".join(str(speaker or "").split())))
    sure = (
        float(confidence) if isinstance(confidence, int | float) and 0 <= confidence <= 1 else None
    )
    times = shared_times([word.text for word in words], start, max(start, end))
    return [
        w._replace(start=a, end=b, confidence=sure) for w, (a, b) in zip(words, times, strict=True)
    ]


def _with_pauses(words: list[Word]) -> list[Word]:
    paused = [
        a._replace(pause=round(max((b.start or 0) - (a.end or 0), 0), 3))
        for a, b in pairwise(words)
    ]
    return paused + words[-1:]


def _ctm_row(line: str) -> tuple[str, str, list[Word]]:
    name, channel, start, duration, word, *rest = line.split()
    try:
        confidence = _seconds(rest[0]) if rest else None
    except ValueError:  # "NA" and the like
        confidence = None
    return (
        name,
        channel,
        _timed(word, _seconds(start), _seconds(start) + _seconds(duration), confidence),
    )


def _ctm_lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.lstrip().startswith((";;", "#")):
            yield number, line


def looks_like_ctm(text: str) -> bool:
    lines = [line for _, line in _ctm_lines(text[:2000])][:3]
    try:
        return all(len(line.split()) < 9 and _ctm_row(line) for line in lines) and bool(lines)
    except ValueError:
        return False


def read_ctm(text: str) -> list[Word]:
    """Two channels are two speakers."""
    rows: list[tuple[str, str, list[Word]]] = []
    for number, line in _ctm_lines(text):
        try:
            rows.append(_ctm_row(line))
        except ValueError as error:
            raise InputError(
                f"line {number}: expected 'file channel start duration word'"
            ) from error
        if rows[-1][0] != rows[0][0]:
            raise InputError(f"line {number}: a second recording begins; give each its own file")
    several = len({channel for _, channel, _ in rows}) > 1
    rows.sort(key=lambda row: (row[2][0].start or 0) if row[2] else 0)
    return _with_pauses(
        [w._replace(speaker=c if several else "") for _, c, words in rows for w in words]
    )


def json_values(text: str) -> list[Any]:
    """Vosk's examples print one object after another."""
    decoder, values, at = json.JSONDecoder(), [], 0
    try:
        while (at := json.decoder.WHITESPACE.match(text, at).end()) < len(text):  # type: ignore[attr-defined]
            value, at = decoder.raw_decode(text, at)
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: the JSON is damaged or cut off") from error
    except (RecursionError, ValueError) as error:
        raise InputError("the JSON is damaged") from error
    return values


def _segments(values: list[Any]) -> Iterator[dict[str, Any]]:
    for value in values:
        for item in value if isinstance(value, list) else [value]:
            nested = item.get("segments", item.get("transcription"))
            yield from (item.get("alternatives") or [item])[:1] if nested is None else nested


def _segment_words(segment: dict[str, Any]) -> tuple[list[Word], bool]:
    """The words, and whether each has its own time."""
    listed = (
        segment.get("result") or segment.get("words") or ([segment] if "word" in segment else [])
    )
    words: list[Word] = []
    for entry in listed:
        # WhisperX leaves numerals untimed.
        start = _seconds(entry.get("start", words[-1].end if words else segment.get("start")))
        sure = next(
            (entry[key] for key in ("conf", "probability", "score", "confidence") if key in entry),
            None,
        )
        text = entry["word"] if "word" in entry else entry["text"]
        words += _timed(
            text, start, _seconds(entry.get("end", start)), sure, segment.get("speaker")
        )
    if listed or "partial" in segment:
        return words, True
    if "offsets" in segment:  # whisper.cpp
        segment = segment | {
            "start": segment["offsets"]["from"] / 1000,
            "end": segment["offsets"]["to"] / 1000,
        }
    if "start" not in segment:
        return words_of(visible(segment["text"])), False
    start, end = _seconds(segment["start"]), _seconds(segment["end"])
    words = _timed(segment["text"], start, end, None, segment.get("speaker"))
    return [*words[:-1], *(word._replace(cue_end=True) for word in words[-1:])], False


def read_recognised(values: list[Any]) -> list[Word]:
    words: list[Word] = []
    exact, count = True, 0
    try:
        for segment in _segments(values):
            found, own_times = _segment_words(segment)
            words += found
            exact &= own_times or not found
            count += 1
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(
            f"not Vosk or Whisper JSON: segment {count + 1} has no readable words"
        ) from error
    if len({word.start is None for word in words}) > 1:
        raise InputError("some of its words have times and others have none")
    return _with_pauses(words) if exact else words
