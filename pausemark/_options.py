"""The commands' options as keywords, and what they mean to the core."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from core.base.errors import InputError
from core.base.file_types import decks_among
from core.redaction.spans import MAX_SPANS, read_span
from core.subtitles.rules import CUE_PRESETS, RULE_RANGES, CueRules
from core.transcript.languages import language_code, language_tag, open_pack
from core.transcript.model import (
    CUT,
    HIDE,
    MAX_BIAS,
    MAX_PAUSE_MS,
    MIN_BIAS,
    MUTE,
    Transcript,
    Tuning,
)
from core.transcript.prose import clock
from models.scorers.catalogue import SCORERS
from pausemark._errors import check_within

if TYPE_CHECKING:
    from core.exporters.notes import Figure
    from core.transcript.glossary import Glossary
    from models.packs.pack import Pack

PathLike = str | os.PathLike[str]
_Span = str | tuple[float | str, float | str]  # "12.5-1:02:03", or its two times
Spans = _Span | Iterable[_Span]


class SentenceOptions(TypedDict, total=False):
    language: str | None
    scorer: str | None
    candidates: Literal["pauses", "all"] | None
    pause_ms: int | None
    bias: float | None
    pack: PathLike | None
    glossary: PathLike | None
    slides: PathLike | Sequence[PathLike] | None


class CueOptions(TypedDict, total=False):
    line_length: int
    lines: int
    min_seconds: float
    max_seconds: float
    gap_ms: int
    characters_per_second: float
    subtitle_rules: Literal["pausemark", "dcmp", "bbc", "netflix"]


@dataclass(frozen=True)
class Voting:
    tag: str | None  # the language, or its variant
    tuning_changes: dict[str, Any]
    pack: "Pack | None"
    glossary: "Glossary"
    terms: tuple[str, ...]
    decks: tuple[Path, ...]

    @property
    def language(self) -> str | None:
        return self.tag and language_code(self.tag)


def _check_names(given: Mapping[str, object], known: Any) -> None:
    if unknown := given.keys() - known.__annotations__.keys():
        raise InputError(f"there is no option '{min(unknown)}'")


def voting_of(options: SentenceOptions) -> Voting:
    from core.slides.terms import slide_terms
    from core.transcript.glossary import Glossary, read_glossary

    _check_names(options, SentenceOptions)
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    check_within("pause_ms", given.get("pause_ms", 0), 0, MAX_PAUSE_MS)
    check_within("bias", given.get("bias", 1.0), MIN_BIAS, MAX_BIAS)
    for name, choices in (("scorer", [*SCORERS]), ("candidates", ["pauses", "all"])):
        if given.get(name, choices[0]) not in choices:
            raise InputError(f"{name} must be one of {', '.join(choices)}")
    pack = open_pack(Path(given["pack"])) if "pack" in given else None
    try:
        own = pack.language if pack else None
        tag = language_tag(given["language"]) if "language" in given else own
    except ValueError as error:
        raise InputError(str(error)) from error
    slides = given.get("slides", ())
    paths = [*map(Path, [slides] if isinstance(slides, str | os.PathLike) else slides)]
    return Voting(
        tag,
        {field.name: given[field.name] for field in fields(Tuning) if field.name in given},
        pack,
        read_glossary(Path(given["glossary"])) if "glossary" in given else Glossary(),
        slide_terms(paths, tag and language_code(tag)),
        decks_among(paths),
    )


def rules_of(options: CueOptions) -> CueRules:
    _check_names(options, CueOptions)
    given: dict[str, Any] = dict(options)
    if (preset := str(given.pop("subtitle_rules", "pausemark")).lower()) not in CUE_PRESETS:
        raise InputError(f"subtitle_rules must be one of {', '.join(CUE_PRESETS)}")
    for name, value in given.items():
        check_within(name, value, *RULE_RANGES[name])
    if (rules := replace(CUE_PRESETS[preset], **given)).min_seconds > rules.max_seconds:
        raise InputError("min_seconds must not be above max_seconds")
    return rules


def with_slides_and_chapters(
    words: Transcript, decks: tuple[Path, ...], chapters: bool
) -> Transcript:
    words = replace(words, decks=decks or words.decks)
    if not chapters:
        return words
    from core.slides.chapters.headings import with_chapters

    return with_chapters(words)


def figures_if(shows_slides: bool) -> "Callable[..., Sequence[Figure]] | None":
    if not shows_slides:
        return None
    from core.exporters.figures import build_figures

    return build_figures


def spans_of(name: str, given: Spans | None) -> list[tuple[float, float]]:
    """One span may come without a list around it."""
    is_pair = isinstance(given, tuple | list) and any(
        isinstance(part, int | float) for part in given
    )
    is_one = is_pair or not isinstance(given, Iterable) or isinstance(given, str)
    spans = [] if given is None else [given] if is_one else list(islice(given, MAX_SPANS + 1))
    if len(spans) > MAX_SPANS:
        raise InputError(f"{name}: more than the limit of {MAX_SPANS:,} stretches")
    try:
        return [read_span(span) for span in spans]
    except ValueError as error:
        raise InputError(f"{name}: {error}") from error


def removal_of(
    cut: Spans | None, mute: Spans | None, hide_picture: Spans | None
) -> Callable[[Transcript], Transcript]:
    """The spans are checked now, before any long work."""
    stretches = [(CUT, span) for span in spans_of("cut", cut)]
    stretches += [(MUTE, span) for span in spans_of("mute", mute)]
    stretches += [(HIDE, span) for span in spans_of("hide_picture", hide_picture)]

    def removed(words: Transcript) -> Transcript:
        from core.redaction.clocks import recording_length
        from core.redaction.edges import with_stretch_removed

        length = (recording_length(words) or words.duration) if stretches else None
        for kind, (start, end) in stretches:
            if length and start >= length:
                name = "hidden picture" if kind == HIDE else kind
                raise InputError(
                    f"the {name} at {clock(start)} is past the recording's end, {clock(length)}"
                )
            words = with_stretch_removed(words, kind, start, end)
        return words

    return removed
