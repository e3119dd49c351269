"""The `.pausemark` document: versioned JSON that holds a transcript whole."""

import json
import math
import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from core.base.errors import InputError
from core.base.intervals import joined
from core.redaction.edit_list import in_order
from core.redaction.upgrading import from_heard_clock, with_missing_marks
from core.transcript.languages import VARIANTS, language_code
from core.transcript.model import (
    EDIT_KINDS,
    FILLER,
    MAX_BIAS,
    MAX_PAUSE_MS,
    MIN_BIAS,
    NEW_CUE,
    NEW_LINE,
    SAME_CUE,
    SOUND,
    STUTTER,
    TURN,
    Edit,
    EditBasis,
    Transcript,
    Tuning,
    Word,
)
from models.scorers.catalogue import SCORERS

FORMAT = "pausemark"
VERSION = 5
SUFFIX = ".pausemark"
_DEFAULTS = tuple(Word._field_defaults.get(name) for name in Word._fields)
_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), allow_nan=False).encode
_UNWRITABLE = re.compile("[\x00-\x1f\ud800-\udfff]")
_WORDS_AT_ONCE = 200
_MAX_HEAD_BYTES = 1 << 20  # read for the header of our own layout
_MAX_RELAID_BYTES = 50 << 20  # of a document that another program laid out anew
# Version 1 did not say which notices came from the vote. These are all that it had.
_VOTE_NOTICES_OF_VERSION_1 = ("these words have no timings", "there is no language pack")


@lru_cache(maxsize=40_000)  # an autosave encodes only the words that changed
def _stored(word: Word) -> str:
    fields: dict[str, object] = {
        n: v for n, v, default in zip(Word._fields, word, _DEFAULTS, strict=True) if v != default
    }
    if word.votes:
        fields["votes"] = dict(word.votes)
    return _encode(fields)


def to_document(transcript: Transcript) -> bytes:
    head = {
        "format": FORMAT,
        "version": VERSION,
        "language": transcript.language,
        "recording": transcript.recording and os.fspath(transcript.recording),
        "track": transcript.track,
        "tuning": asdict(transcript.tuning),
        "threshold": transcript.threshold,
        "notices": transcript.notices,
    }
    for name in _OPTIONAL_READERS:
        if (value := getattr(transcript, name)) != getattr(Transcript, name):
            head[name] = [*map(os.fspath, value)] if name == "decks" else value
    if transcript.edit_basis:
        head["edit_basis"] = transcript.edit_basis._asdict()
    # In batches: one long call into C would hold up the window while this runs on its thread.
    words, size = transcript.words, _WORDS_AT_ONCE
    batches = [",\n".join(map(_stored, words[at : at + size])) for at in range(0, len(words), size)]
    # A path may hold bytes that are not UTF-8; JSON's own escapes carry them.
    opening = f'{_encode(head)[:-1]},"words":[\n'.encode(errors="backslashreplace")
    body = b",\n".join(batch.encode(errors="backslashreplace") for batch in batches)
    return b"".join([opening, body, b"\n]}\n"])


def _number(value: Any, least: float = -1e9, most: float = 1e9) -> float:
    if type(value) not in (int, float) or not least <= value <= most:
        raise ValueError(value)
    return float(value)


def _text(value: Any) -> str:
    if not isinstance(value, str) or not (value.isprintable() or not _UNWRITABLE.search(value)):
        raise ValueError(value)
    return value


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise TypeError(value)
    return value


def _list(values: Any) -> list[Any]:
    if not isinstance(values, list):
        raise TypeError(values)
    return values


def _texts(values: Any) -> tuple[str, ...]:
    return tuple(map(_text, _list(values)))


def _white_space(value: Any) -> str:
    if not isinstance(value, str) or value.strip():
        raise ValueError(value)
    return value


def _one_of(*choices: str) -> Callable[[Any], str]:
    return lambda value: choices[choices.index(value)]


def _interval(values: Any) -> tuple[float, ...]:
    start, end = values
    return _number(start), _number(end, start)


def _prosody(values: Any) -> tuple[float, ...]:
    a, b, c, d = map(_number, values)
    return a, b, c, d


def _edit_basis(stored: Any) -> EditBasis:
    return EditBasis(
        digest=_text(stored["digest"]),
        seconds=_number(stored["seconds"], 0),
        shift=_number(stored["shift"]),
        stretch=_number(stored["stretch"], 1e-6),
    )


_READERS: dict[str, Callable[[Any], Any]] = {
    **{
        n: _flag if isinstance(d, bool) else _text
        for n, d in zip(Word._fields, _DEFAULTS, strict=True)
    },
    **dict.fromkeys(("start", "end", "cue_start", "cue_stop"), _number),
    "pause": lambda value: _number(value, 0),
    "space": _white_space,
    "cue_break": _one_of("", NEW_CUE, NEW_LINE, SAME_CUE),
    "role": _one_of("", SOUND, TURN),
    "disfluency": _one_of("", FILLER, STUTTER),
    "alternatives": _texts,
    "language": language_code,
    "spoken_at": _interval,
    **dict.fromkeys(("confidence", "probability"), lambda value: _number(value, 0, 1)),
    **dict.fromkeys(("source_odds", "source_comma_odds"), _number),
    "prosody": _prosody,
    "votes": lambda votes: tuple((name, _number(odds)) for name, odds in votes.items()),
}
_OPTIONAL_READERS: dict[str, Callable[[Any], Any]] = {
    "vote_notices": _texts,
    "duration": lambda value: _number(value, 0),
    "terms": _texts,
    "opening": _white_space,
    "shift": _number,
    "heard_until": _number,
    "title": _text,
    "more_tracks": lambda numbers: tuple(int(_number(number, 1)) for number in numbers),
    "variant": _one_of(*VARIANTS),
    "listened": lambda rows: joined([(a, b) for a, b in map(_interval, rows)]),
    "doubt_limits": lambda rows: tuple(
        (_text(n), _number(a), _number(b), _number(c)) for n, a, b, c in rows
    ),
    "edits": lambda rows: in_order(
        Edit(_one_of(*EDIT_KINDS)(kind), *_interval(span)) for kind, *span in rows
    ),
    "edit_basis": _edit_basis,
    "decks": lambda names: tuple(map(Path, _list(names))),
    "sounds": lambda rows: joined([(a, b) for a, b in map(_interval, rows)]),
    "dropped_chapters": lambda places: tuple(map(_number, places)),
    "stretch": lambda value: _number(value, 1e-6),
}
_FAULTS = (ValueError, TypeError, KeyError, AttributeError)


def _words(rows: list[dict[str, Any]]) -> tuple[Word, ...]:
    words: list[Word] = []
    try:
        for row in rows:
            word = Word(**{name: _READERS[name](value) for name, value in row.items()})
            if not word.text or (word.start is None) != (word.end is None):
                raise ValueError(word)
            words.append(word)
    except _FAULTS as error:
        raise InputError(f"the document is damaged at word {len(words) + 1}") from error
    times = [time for word in words for time in (word.start, word.end) if time is not None]
    if len(times) not in (0, 2 * len(words)) or any(a > b for a, b in pairwise(times)):
        raise InputError("the document is damaged: its word times are out of order")
    return tuple(words)


def read_tuning(stored: dict[str, Any]) -> Tuning:
    if stored["scorer"] not in SCORERS or stored["candidates"] not in (None, "pauses", "all"):
        raise ValueError(stored)
    pause_ms = int(_number(stored["pause_ms"], 0, MAX_PAUSE_MS))
    return Tuning(
        stored["scorer"],
        stored["candidates"],
        pause_ms,
        _number(stored["bias"], MIN_BIAS, MAX_BIAS),
    )


def header_of(path: Path) -> dict[str, Any]:
    """All but the words, without reading those. Empty if the document is damaged."""
    with suppress(OSError, ValueError, RecursionError), path.open("rb") as file:
        line = file.readline(_MAX_HEAD_BYTES)
        is_ours = line.endswith(b'"words":[\n')  # and not laid out anew by another program
        content = json.loads(line + b"]}" if is_ours else line + file.read(_MAX_RELAID_BYTES))
        return content if is_document(content) else {}
    return {}


def is_document(content: Any) -> bool:
    return isinstance(content, dict) and content.get("format") == FORMAT


def from_document(content: Any) -> Transcript:
    if not is_document(content):
        raise InputError("not a Pausemark document")
    try:
        if _number(content["version"], 1, math.inf) > VERSION:
            raise InputError("the document was saved by a newer Pausemark; update to open it")
        recording, track = content["recording"], content["track"]
        notices = _texts(content["notices"])
        more = {n: read(content[n]) for n, read in _OPTIONAL_READERS.items() if n in content}
        if content["version"] == 1:
            more["vote_notices"] = tuple(
                n for n in notices if n.startswith(_VOTE_NOTICES_OF_VERSION_1)
            )
        transcript = Transcript(
            words=_words(content["words"]),
            language=language_code(content["language"]),
            tuning=read_tuning(content["tuning"]),
            threshold=_number(content["threshold"], 0.001, 0.999),
            recording=None if recording is None else Path(recording),
            track=None if track is None else int(_number(track, 1)),
            notices=notices,
            **more,
        )
    except _FAULTS as error:
        raise InputError("the document is damaged: its header cannot be read") from error
    if content["version"] < 5:
        transcript = from_heard_clock(transcript)
    return with_missing_marks(transcript)
