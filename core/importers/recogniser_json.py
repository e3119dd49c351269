"""Recognisers' JSON: Vosk, openai-whisper and its kin, whisper.cpp, Hugging Face and Vibe."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Any

from core.base.errors import InputError
from core.base.text_files import visible
from core.importers.blocks.block import Block, as_text
from core.importers.blocks.words import words_of_blocks
from core.importers.plain_text import words_of
from core.transcript.languages import language_code
from core.transcript.model import Word, shared_times
from models.text import is_unspaced

_MAX_SECONDS = 1e7  # a later time is a damaged file
_WORD_S = 0.4  # for a word that came without a time
_CONFIDENCES = ("conf", "probability", "score", "confidence", "p")


@dataclass
class Entry:
    """A word, a piece of one, or a whole segment."""

    text: str
    start: float | None
    end: float | None
    confidence: Any = None
    speaker: str = ""
    is_joined: bool | None = None  # to the entry before, if the segment's own text shows that


def time_of(value: Any) -> float:
    seconds = float(value.replace(",", ".") if isinstance(value, str) else value)
    if not -1 < seconds < _MAX_SECONDS:
        raise ValueError(value)
    return max(seconds, 0.0)


def stated_language(content: Any) -> str | None:
    for holder in ("result", None):
        with suppress(KeyError, ValueError, AttributeError, TypeError):
            return language_code((content[holder] if holder else content)["language"])
    return None


def _segments(values: list[Any]) -> Iterator[dict[str, Any]]:
    for value in values:
        for item in value if isinstance(value, list) else [value]:
            lists = (item[key] for key in ("segments", "transcription", "chunks") if key in item)
            nested = next(lists, None)
            yield from (item.get("alternatives") or [item])[:1] if nested is None else nested


def _entry(item: dict[str, Any], speaker: Any = "") -> Entry:
    unit = 1
    if "offsets" in item:  # whisper.cpp
        times, unit = (item["offsets"]["from"], item["offsets"]["to"]), 1000
    elif "timestamp" in item:  # Hugging Face
        times = tuple(item["timestamp"])
    elif "stop" in item:  # Vibe
        times, unit = (item["start"], item["stop"]), 100
    else:
        times = item.get("start"), item.get("end")
    start, end = (
        None if time is None else time_of(float(str(time).replace(",", ".")) / unit)
        for time in times
    )
    name = item.get("speaker", speaker)
    name = f"Speaker {name + 1}" if type(name) is int else name
    return Entry(
        visible(item["word"] if "word" in item else item["text"]),
        start,
        end,
        next((item[key] for key in _CONFIDENCES if key in item), None),
        visible(" ".join(str(name or "").split())),
    )


def _pieces(segment: dict[str, Any]) -> list[Entry]:
    """Its words or tokens, if it lists them."""
    tokens = [t for t in segment.get("tokens") or () if isinstance(t, dict) and "offsets" in t]
    tokens = [token for token in tokens if not token["text"].startswith("[_")]
    is_whole = "".join(token["text"] for token in tokens) == segment.get("text")
    listed = segment.get("result") or segment.get("words") or (tokens if is_whole else [])
    entries = [
        _entry(item, segment.get("speaker"))
        for item in listed or ([segment] if "word" in segment else [])
    ]
    text, at = visible(str(segment.get("text") or "")), 0
    for number, entry in enumerate(entries):
        bare = entry.text.strip()
        if (found := text.find(bare, at, at + len(bare) + 8)) < 0:
            break
        entry.is_joined, at = found == at if number else None, found + len(bare)
    if entries and "word" not in segment:
        whole = _entry({"text": ""} | segment)
        entries[0].start = whole.start if entries[0].start is None else entries[0].start
        entries[-1].end = whole.end if entries[-1].end is None else entries[-1].end
    return entries


def _whole_words(entries: Sequence[Entry]) -> list[Entry]:
    """An entry with no leading space continues the word before, where entries have such spaces."""
    has_spaces = any(entry.text.startswith(" ") for entry in entries)
    words: list[Entry] = []
    for entry in (entry for entry in entries if entry.text):
        last = words[-1] if words else None
        is_joined = (
            has_spaces and not entry.text[0].isspace()
            if entry.is_joined is None
            else entry.is_joined
        )
        is_mark = not any(map(str.isalnum, entry.text)) and entry.text.strip()[:1] in "。、，？！"
        is_own = (
            last
            and entry.text[0].isalnum()
            and any(map(is_unspaced, last.text[-2:] + entry.text[0]))
        )
        if last and not last.text[-1].isspace() and (is_mark or (is_joined and not is_own)):
            last.text += entry.text
            if any(map(str.isalnum, entry.text)) or last.end is None:
                last.end = last.end if entry.end is None else entry.end
                sure = [
                    c for c in (last.confidence, entry.confidence) if isinstance(c, int | float)
                ]
                last.confidence = min(sure, default=None)
        else:
            words.append(replace(entry))
    return words


def _with_all_times(entries: list[Entry]) -> list[Entry]:
    """WhisperX leaves numerals untimed. They fill the time between their neighbours."""
    for is_timed, group in groupby(
        range(len(entries)), key=lambda at: None not in (entries[at].start, entries[at].end)
    ):
        if not is_timed:
            run = list(group)
            first, last = entries[run[0]], entries[run[-1]]
            before = entries[run[0] - 1].end if run[0] else None
            after = entries[run[-1] + 1].start if run[-1] + 1 < len(entries) else None
            start, end = (
                a if a is not None else b for a, b in ((first.start, before), (last.end, after))
            )
            if start is None and end is None:
                raise InputError("its words have no times")
            start = max((end or 0) - _WORD_S * len(run), 0.0) if start is None else start
            end = start + _WORD_S * len(run) if end is None else max(end, start)
            for at, times in zip(
                run, shared_times([entries[at].text for at in run], start, end), strict=True
            ):
                entries[at].start, entries[at].end = times
    return entries


def timed_words(entries: Sequence[Entry]) -> list[Word]:
    """With the pause after each. A sound such as [laughter] does not hide one."""
    words: list[Word] = []
    for entry in entries:
        found, start, sure = (
            words_of(entry.text, entry.speaker),
            entry.start or 0.0,
            entry.confidence,
        )
        sure = float(sure) if isinstance(sure, int | float) and 0 <= sure <= 1 else None
        times = shared_times([word.text for word in found], start, max(start, entry.end or 0.0))
        words += [
            w._replace(start=a, end=b, confidence=sure)
            for w, (a, b) in zip(found, times, strict=True)
        ]
    for a, b in pairwise(index for index, word in enumerate(words) if not word.role):
        pause = max((words[b].start or 0) - (words[a].end or 0), 0)
        words[a] = words[a]._replace(pause=round(pause, 3))
    return words


def _segment_words(segments: Sequence[Entry]) -> list[Word]:
    if all(segment.start is None for segment in segments):
        return [word for segment in segments for word in words_of(segment.text, segment.speaker)]
    if any(segment.start is None for segment in segments):
        raise InputError("some of its words have times and others have none")
    sizes = [len(words_of(segment.text)) for segment in segments]
    if len(sizes) > 3 and sum(size > 1 for size in sizes) < len(sizes) / 5:  # a word to a segment
        words = timed_words(_with_all_times(_whole_words(segments)))
        # Times that always touch are estimates, and say nothing of pauses.
        return words if any(w.pause for w in words) else [w._replace(pause=None) for w in words]
    return words_of_blocks(
        [
            Block(
                s.start or 0.0,
                s.end and max(s.end, s.start or 0.0),
                [as_text(s.text)],
                s.speaker or None,
            )
            for s in segments
        ]
    )


def read(values: list[Any]) -> list[Word]:
    pieces, segments, count = list[Entry](), list[Entry](), 0
    try:
        for segment in _segments(values):
            own = _pieces(segment)
            if not (own or "partial" in segment) and (whole := _entry(segment)).text:
                segments.append(whole)
                own = [replace(whole, is_joined=False)] if whole.text.strip() else []
            pieces += own
            count += 1
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(
            f"not Vosk or Whisper JSON: segment {count + 1} has no readable words"
        ) from error
    if len(pieces) <= len(segments):
        return _segment_words(segments)
    return timed_words(_with_all_times(_whole_words(pieces)))
