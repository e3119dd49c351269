"""The `.pausemark` document: versioned JSON that holds a transcript whole. See docs/formats.md.

Its first line is the *header*, with all but the words. Then comes a word a line, and then a
translation a line. A field at its default is left out. Every value is checked as it is read, since
people edit these files by hand.

To add a field to `Transcript`, give it a reader in `_OPTIONAL_HEADER_READERS`. A new field of
`Word` needs one in `_WORD_FIELD_READERS`, unless it is a flag or a text.

Documents are opened by `core.redaction.upgrading.from_document`, which also completes the cuts and
mutes of older ones.
"""

import json
import logging
import math
import os
import re
from collections.abc import Callable
from dataclasses import asdict
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter
from pathlib import Path
from typing import Any

from core.base.errors import InputError
from core.base.intervals import Intervals, merge_intervals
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
    TRANSLATION_FAULTS,
    TURN,
    EditBasis,
    KeptScore,
    PageReference,
    RecordingEdit,
    ShortCue,
    SlideChoice,
    Transcript,
    Translation,
    Tuning,
    UnseenChange,
    Word,
    merge_edits,
)
from models.scorers.catalogue import SCORERS

FORMAT = "pausemark"
VERSION = 5
SUFFIX = ".pausemark"

_HEADER_END = b'"words":[\n'
_WORDS_PER_BATCH = 200
_MAX_HEADER_BYTES = 1 << 20
_MAX_REFORMATTED_BYTES = 50 << 20  # read for the header if another program laid the JSON out anew
_MIN_STRETCH = 1e-6
_PROSODY_VALUES = 4
_WORD_DEFAULTS = tuple(Word._field_defaults.get(name) for name in Word._fields)
_UNWRITABLE_CHARACTER = re.compile("[\x00-\x1f\ud800-\udfff]")
# Version 1 did not say which notices came from punctuating. These are all that it had.
_PUNCTUATION_NOTICES_OF_VERSION_1 = ("these words have no timings", "there is no language pack")
# What a reader raises when a stored value is not of its kind.
_DAMAGE_ERRORS = (ValueError, TypeError, KeyError, AttributeError)

_encode_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), allow_nan=False).encode
logger = logging.getLogger(__name__)


def to_document(transcript: Transcript) -> bytes:
    """Return the content of the transcript's `.pausemark` file."""
    open_header = _encode_json(_build_header(transcript)).removesuffix("}")
    # In batches: one long call into C would hold up the window while this runs on its thread.
    words = transcript.words
    batches = [
        ",\n".join(map(_encode_word, words[start : start + _WORDS_PER_BATCH]))
        for start in range(0, len(words), _WORDS_PER_BATCH)
    ]
    body = b",\n".join(map(_encode_utf8, batches))
    if transcript.translations:
        rows = ",\n".join(map(_encode_translation, transcript.translations))
        body += b'\n],"translations":[\n' + _encode_utf8(rows)
    return b"".join([_encode_utf8(open_header), b",", _HEADER_END, body, b"\n]}\n"])


def _encode_utf8(json_text: str) -> bytes:
    # A path may hold bytes that are not UTF-8; JSON's own escapes carry them.
    return json_text.encode(errors="backslashreplace")


def _build_header(transcript: Transcript) -> dict[str, Any]:
    header = {
        "format": FORMAT,
        "version": VERSION,
        "language": transcript.language,
        "recording": transcript.recording and os.fspath(transcript.recording),
        "track": transcript.track,
        "tuning": asdict(transcript.tuning),
        "threshold": transcript.threshold,
        "notices": transcript.notices,
    }
    for name in _OPTIONAL_HEADER_READERS:
        value = getattr(transcript, name)
        if value != getattr(Transcript, name):  # the class holds the default
            header[name] = value
    if transcript.decks:
        header["decks"] = [os.fspath(deck) for deck in transcript.decks]
    if transcript.edit_basis:
        header["edit_basis"] = transcript.edit_basis._asdict()
    if transcript.slide_choices:
        header["slide_choices"] = list(map(_stored_slide_choice, transcript.slide_choices))
    return header


def _stored_slide_choice(choice: SlideChoice) -> dict[str, object]:
    return {
        name: value._asdict() if isinstance(value, EditBasis | PageReference) else value
        for name, value in choice._asdict().items()
        if value is not None and value is not False
    }


@lru_cache(maxsize=40_000)  # so that an autosave encodes only the words that changed
def _encode_word(word: Word) -> str:
    return _encode_json(_stored_fields(word))


def _stored_fields(word: Word) -> dict[str, object]:
    fields: dict[str, object] = {
        name: value
        for name, value, default in zip(Word._fields, word, _WORD_DEFAULTS, strict=True)
        if value != default
    }
    if word.votes:
        fields["votes"] = dict(word.votes)
    if word.short_cue:
        fields["short_cue"] = word.short_cue._asdict()
    if word.change:
        fields["change"] = {
            "old": list(map(_stored_fields, word.change.old)),
            "new": list(map(_stored_fields, word.change.new)),
        }
    return fields


def _encode_translation(translation: Translation) -> str:
    defaults = Translation._field_defaults
    fields = translation._asdict().items()
    return _encode_json({name: value for name, value in fields if value != defaults.get(name)})


def is_document(content: Any) -> bool:
    """Tell whether parsed JSON says that it is a Pausemark document."""
    return isinstance(content, dict) and content.get("format") == FORMAT


def read_header(path: Path) -> dict[str, Any]:
    """Read a document's header, unchecked, without its words. It is empty if that fails."""
    try:
        with path.open("rb") as file:
            first_line = file.readline(_MAX_HEADER_BYTES)
            if first_line.endswith(_HEADER_END):
                content = json.loads(first_line + b"]}")
            else:
                content = json.loads(first_line + file.read(_MAX_REFORMATTED_BYTES))
    except FileNotFoundError:
        return {}
    except (OSError, ValueError, RecursionError) as error:
        logger.warning("a document's header cannot be read: %s", type(error).__name__)
        return {}
    return content if is_document(content) else {}


def read_slide_choices(path: Path) -> tuple[SlideChoice, ...] | None:
    """Read only a document's choices about its slides. Return None if they cannot be read."""
    header = read_header(path)
    try:
        return _read_slide_choices(header.get("slide_choices", [])) if header else None
    except _DAMAGE_ERRORS:
        return None


def read_as_stored(content: Any) -> Transcript:
    """Return the transcript in a document's parsed JSON, or raise InputError.

    Its edits are as its version stored them, so it is not yet fit to export.
    """
    if not is_document(content):
        raise InputError("not a Pausemark document")
    try:
        if _read_number(content["version"], 1, math.inf) > VERSION:
            raise InputError("the document was saved by a newer Pausemark; update to open it")
        recording = content["recording"]
        track = content["track"]
        notices = _read_texts(content["notices"])
        optional_fields = {
            name: read(content[name])
            for name, read in _OPTIONAL_HEADER_READERS.items()
            if name in content
        }
        if content["version"] == 1:
            optional_fields["vote_notices"] = tuple(
                notice for notice in notices if notice.startswith(_PUNCTUATION_NOTICES_OF_VERSION_1)
            )
        return Transcript(
            words=_read_words(content["words"]),
            language=language_code(content["language"]),
            tuning=read_tuning(content["tuning"]),
            threshold=_read_threshold(content["threshold"]),
            recording=None if recording is None else Path(recording),
            track=None if track is None else _read_track(track),
            notices=notices,
            translations=_read_translations(content.get("translations", [])),
            **optional_fields,
        )
    except _DAMAGE_ERRORS as error:
        raise InputError("the document is damaged: its header cannot be read") from error


def _read_words(rows: list[dict[str, Any]]) -> tuple[Word, ...]:
    words: list[Word] = []
    try:
        for row in rows:
            words.append(_read_word(row))
    except _DAMAGE_ERRORS as error:
        raise InputError(f"the document is damaged at word {len(words) + 1}") from error
    times = [time for word in words for time in (word.start, word.end) if time is not None]
    is_partly_timed = len(times) not in (0, 2 * len(words))
    if is_partly_timed or any(earlier > later for earlier, later in pairwise(times)):
        raise InputError("the document is damaged: its word times are out of order")
    return tuple(words)


def _read_translations(rows: Any) -> tuple[Translation, ...]:
    translations: list[Translation] = []
    try:
        for row in _read_list(rows):
            fields = {name: _TRANSLATION_FIELD_READERS[name](value) for name, value in row.items()}
            translation = Translation(**fields)
            if translation.end < translation.start:
                raise ValueError(translation)
            translations.append(translation)
    except _DAMAGE_ERRORS as error:
        number = len(translations) + 1
        raise InputError(f"the document is damaged at translation {number}") from error
    return tuple(sorted(translations, key=attrgetter("language", "start")))


# Each reader below takes a value from JSON, and returns it as its field holds it, or raises.


def _read_word(row: dict[str, Any]) -> Word:
    word = Word(**{name: _WORD_FIELD_READERS[name](value) for name, value in row.items()})
    if not word.text or (word.start is None) != (word.end is None):
        raise ValueError(word)
    return word


def _read_change(stored: dict[str, Any]) -> UnseenChange:
    sides = [_read_list(stored["old"]), _read_list(stored["new"])]
    if not all(sides) or any("change" in row for side in sides for row in side):
        raise ValueError(stored)
    old, new = (tuple(map(_read_word, side)) for side in sides)
    return UnseenChange(old, new)


def _read_short_cue(stored: dict[str, Any]) -> ShortCue:
    lines = _read_texts(stored["lines"])
    if not (lines and all(line.strip() for line in lines)):
        raise ValueError(stored)
    return ShortCue(lines, _read_text(stored["basis"]))


def read_tuning(stored: dict[str, Any]) -> Tuning:
    """Read a tuning, as both a document and the settings store it."""
    if stored["scorer"] not in SCORERS or stored["candidates"] not in (None, "pauses", "all"):
        raise ValueError(stored)
    return Tuning(
        scorer=stored["scorer"],
        candidates=stored["candidates"],
        pause_ms=int(_read_number(stored["pause_ms"], 0, MAX_PAUSE_MS)),
        bias=_read_number(stored["bias"], MIN_BIAS, MAX_BIAS),
    )


def _read_number(value: Any, least: float = -1e9, most: float = 1e9) -> float:
    if type(value) not in (int, float) or not least <= value <= most:
        raise ValueError(value)
    return float(value)


def _read_duration(value: Any) -> float:
    return _read_number(value, 0)


def _read_probability(value: Any) -> float:
    return _read_number(value, 0, 1)


def _read_threshold(value: Any) -> float:
    return _read_number(value, 0.001, 0.999)


def _read_track(value: Any) -> int:
    return int(_read_number(value, 1))


def _read_text(value: Any) -> str:
    # `isprintable` is only a quick way past the search.
    if not isinstance(value, str) or (
        not value.isprintable() and _UNWRITABLE_CHARACTER.search(value)
    ):
        raise ValueError(value)
    return value


def _read_flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise TypeError(value)
    return value


def _read_list(values: Any) -> list[Any]:
    if not isinstance(values, list):
        raise TypeError(values)
    return values


def _read_texts(values: Any) -> tuple[str, ...]:
    return tuple(map(_read_text, _read_list(values)))


def _read_white_space(value: Any) -> str:
    if not isinstance(value, str) or value.strip():
        raise ValueError(value)
    return value


def _make_choice_reader(*choices: str) -> Callable[[Any], str]:
    return lambda value: choices[choices.index(value)]


def _read_interval(values: Any) -> tuple[float, float]:
    start, end = values
    return _read_number(start), _read_number(end, least=start)


def _read_intervals(rows: Any) -> Intervals:
    return merge_intervals([_read_interval(row) for row in rows])


def _read_prosody(values: Any) -> tuple[float, ...]:
    prosody = tuple(map(_read_number, values))
    if len(prosody) != _PROSODY_VALUES:
        raise ValueError(values)
    return prosody


def _read_scores(odds_by_scorer: Any) -> tuple[tuple[str, float], ...]:
    return tuple((scorer, _read_number(odds)) for scorer, odds in odds_by_scorer.items())


def _read_kept_scores(rows: Any) -> tuple[KeptScore, ...]:
    return tuple(
        KeptScore(
            settings=_read_text(settings),
            threshold=_read_threshold(threshold),
            probability=None if probability is None else _read_probability(probability),
        )
        for settings, threshold, probability in _read_list(rows)
    )


def _read_confidence_limits(rows: Any) -> tuple[tuple[str, float, float, float], ...]:
    return tuple(
        (_read_text(thoroughness), _read_number(first), _read_number(second), _read_number(third))
        for thoroughness, first, second, third in rows
    )


def _read_edits(rows: Any) -> tuple[RecordingEdit, ...]:
    read_kind = _make_choice_reader(*EDIT_KINDS)
    return merge_edits(
        RecordingEdit(read_kind(kind), *_read_interval(span)) for kind, *span in rows
    )


def _read_edit_basis(stored: Any) -> EditBasis:
    return EditBasis(
        digest=_read_text(stored["digest"]),
        seconds=_read_duration(stored["seconds"]),
        shift=_read_number(stored["shift"]),
        stretch=_read_number(stored["stretch"], _MIN_STRETCH),
    )


def _read_clock(values: Any) -> tuple[float, float]:
    shift, stretch = values
    return _read_number(shift), _read_number(stretch, _MIN_STRETCH)


_TRANSLATION_FIELD_READERS: dict[str, Callable[[Any], Any]] = {
    "language": language_code,
    "text": _read_text,
    "start": _read_number,
    "end": _read_number,
    "source": _read_text,
    "removed": _read_texts,
    "sound": lambda rows: tuple(sorted(map(_read_interval, _read_list(rows)))),
    "clock": _read_clock,
    "fault": _make_choice_reader("", *TRANSLATION_FAULTS),
    "checked": _read_flag,
}


def _read_page_reference(stored: Any) -> PageReference:
    texts = {name: _read_text(stored[name]) for name in ("deck", "label", "title", "text")}
    return PageReference(number=int(_read_number(stored["number"], 0)), **texts)


def _read_slide_choices(rows: Any) -> tuple[SlideChoice, ...]:
    return tuple(
        SlideChoice(**{name: _SLIDE_CHOICE_READERS[name](value) for name, value in row.items()})
        for row in _read_list(rows)
    )


_SLIDE_CHOICE_READERS: dict[str, Callable[[Any], Any]] = {
    "start": _read_number,
    "end": _read_number,
    "video": _read_edit_basis,
    "found_page": _read_page_reference,
    "page": _read_page_reference,
    "title": _read_text,
    "moved_to": _read_number,
    "is_dropped": _read_flag,
}
_WORD_FIELD_READERS: dict[str, Callable[[Any], Any]] = {
    # A field is a flag or a text, as its default shows, unless it is named below.
    **{
        name: _read_flag if isinstance(default, bool) else _read_text
        for name, default in zip(Word._fields, _WORD_DEFAULTS, strict=True)
    },
    "start": _read_number,
    "end": _read_number,
    "confidence": _read_probability,
    "pause": _read_duration,
    "source_odds": _read_number,
    "prosody": _read_prosody,
    "probability": _read_probability,
    "votes": _read_scores,
    "space": _read_white_space,
    "cue_break": _make_choice_reader("", NEW_CUE, NEW_LINE, SAME_CUE),
    "cue_start": _read_number,
    "cue_stop": _read_number,
    "short_cue": _read_short_cue,
    "alternatives": _read_texts,
    "role": _make_choice_reader("", SOUND, TURN),
    "spoken_at": _read_interval,
    "source_comma_odds": _read_number,
    "language": language_code,
    "disfluency": _make_choice_reader("", FILLER, STUTTER),
    "change": _read_change,
    "kept_scores": _read_kept_scores,
}
# They are written in this order.
_OPTIONAL_HEADER_READERS: dict[str, Callable[[Any], Any]] = {
    "vote_notices": _read_texts,
    "duration": _read_duration,
    "terms": _read_texts,
    "opening": _read_white_space,
    "shift": _read_number,
    "heard_until": _read_number,
    "title": _read_text,
    "more_tracks": lambda tracks: tuple(map(_read_track, tracks)),
    "variant": _make_choice_reader(*VARIANTS),
    "listened": _read_intervals,
    "doubt_limits": _read_confidence_limits,
    "edits": _read_edits,
    "edit_basis": _read_edit_basis,
    "decks": lambda paths: tuple(map(Path, _read_list(paths))),
    "sounds": _read_intervals,
    "dropped_chapters": lambda times: tuple(map(_read_number, times)),
    "stretch": lambda value: _read_number(value, _MIN_STRETCH),
    "slide_choices": _read_slide_choices,
    "answer_count": lambda value: int(_read_number(value, 0)),
}
