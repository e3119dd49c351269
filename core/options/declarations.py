"""Every option of transcribing, punctuating and exporting.

An option is one field of a class below. The field's name is the keyword, and with dashes the flag.
Its type is what a program may pass, and its `Option` says the rest. The last three classes are the
keywords of `pausemark.transcribe`, `punctuate` and `export`.

To add an option, add a field to a group, and read its value in one of the `for_...` modules. A
field of the last three classes themselves also needs a place in `cli.options.commands`.
"""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, TypedDict, get_type_hints

from core.options import kinds
from core.subtitles.retiming import MAX_SHIFT_S
from core.subtitles.rules import CUE_PRESETS, RULE_RANGES, RULE_TITLES, CueRules
from core.transcript.model import MAX_BIAS, MAX_PAUSE_MS, MIN_BIAS, Tuning
from models.scorers.catalogue import SCORERS

PathLike = str | os.PathLike[str]
Span = str | tuple[float | str, float | str]  # "12.5-1:02:03", or its two times
Spans = Span | Iterable[Span]

_MAX_TRACK = 99


@dataclass(frozen=True)
class Option:
    """The kind of value that an option takes, and how `--help` presents it."""

    kind: kinds.Kind
    help: str
    metavar: str | None = None  # what stands for the value in `--help`
    default: Any = None  # None leaves it to the core, or to a saved document


def _switch(help_text: str) -> Option:
    return Option(kinds.Switch(), help_text, default=False)


def _time_spans(help_text: str) -> Option:
    return Option(kinds.TimeSpans(), help_text, "START-END", default=())


def _subtitle_rule(name: str) -> Option:
    help_text = f"{RULE_TITLES[name]} (default: {getattr(CueRules, name):g})"
    return Option(kinds.Number(*RULE_RANGES[name]), help_text, "N")


class ModelOptions(TypedDict, total=False):
    """The choices of speech models, which exclude each other."""

    model: Annotated[
        PathLike | None,
        Option(kinds.ModelName(), "this Parakeet, Vosk or Whisper model alone", "NAME|FOLDER"),
    ]
    quick: Annotated[bool, _switch("transcribe by Whisper base: a small download, and more errors")]
    best: Annotated[
        bool,
        _switch(
            "transcribe again by large-v3-turbo (1.6 GB): several times slower, and fewer errors "
            "in live classes and outside Europe's languages"
        ),
    ]


class RecognitionOptions(TypedDict, total=False):
    """How a recording is transcribed, whichever the models are."""

    unhurried: Annotated[
        bool, _switch("let Whisper take no shortcuts: half as fast, and slightly fewer errors")
    ]
    speakers: Annotated[
        int | Literal["auto"] | None,
        Option(kinds.SpeakerCount(), "tell the speakers apart, and name them", "auto|N"),
    ]


class SourceOptions(TypedDict, total=False):
    """How existing words are read."""

    recording: Annotated[
        PathLike | None,
        Option(kinds.FileName(), "measure pauses and times on this recording", "FILE"),
    ]
    encoding: Annotated[
        str | None, Option(kinds.Encoding(), "of the input, if it is not Unicode", "NAME")
    ]


class SentenceOptions(TypedDict, total=False):
    """How sentence ends are found."""

    scorer: Annotated[
        str | None,
        Option(kinds.Choice(SCORERS), f"{', '.join(SCORERS)} (default: {Tuning.scorer})", "NAME"),
    ]
    candidates: Annotated[
        Literal["pauses", "all"] | None,
        Option(
            kinds.Choice(("pauses", "all")),
            "where a sentence may end (default: pauses for pauses, ngram and slm)",
        ),
    ]
    pause_ms: Annotated[
        int | None,
        Option(
            kinds.Number(0, MAX_PAUSE_MS),
            f"what counts as a pause (default: {Tuning.pause_ms})",
            "MS",
        ),
    ]
    bias: Annotated[
        float | None, Option(kinds.Number(MIN_BIAS, MAX_BIAS), "above 1: shorter sentences", "X")
    ]
    pack: Annotated[
        PathLike | None,
        Option(kinds.FileName(), "a language pack made by 'pausemark train'", "FOLDER"),
    ]


class TalkOptions(TypedDict, total=False):
    """What the user knows about the talk."""

    language: Annotated[
        str | None,
        Option(kinds.Language(), "the language spoken, such as en, de, ja or zh-TW", "CODE"),
    ]
    glossary: Annotated[
        PathLike | None, Option(kinds.FileName(), "a term a line, or 'heard => written'", "FILE")
    ]
    slides: Annotated[
        PathLike | Sequence[PathLike] | None,
        Option(
            kinds.FileNames(),
            "the talk's slides or notes: PDF, PPTX, PPSX, ODP, DOCX, text or Markdown",
            "FILE",
            default=(),
        ),
    ]


class CutOptions(TypedDict, total=False):
    """What is taken out of the talk."""

    cut: Annotated[
        Spans | None, _time_spans("take this out of the text and of every copy of the recording")
    ]
    mute: Annotated[
        Spans | None, _time_spans("silence this and take its words out, but keep the picture")
    ]
    hide_picture: Annotated[
        Spans | None, _time_spans("blank the picture over this, but keep the sound and the words")
    ]


class ChapterOptions(TypedDict, total=False):
    """Whether the talk gets headings."""

    chapters: Annotated[bool, _switch("accept all suggested chapters as headings")]


class TranslationOptions(TypedDict, total=False):
    """The other languages that the talk is put into."""

    translate: Annotated[
        str | Sequence[str] | None,
        Option(
            kinds.Languages(),
            "also translate it into this language, by Canary (3.9 GB); repeat for more",
            "CODE",
            default=(),
        ),
    ]


class OutputOptions(TypedDict, total=False):
    """What an exported file holds besides the words."""

    title: Annotated[
        str | None, Option(kinds.Kind(), "of html and docx (default: the talk's own)", "TEXT")
    ]
    shift: Annotated[
        float,
        Option(
            kinds.Number(-MAX_SHIFT_S, MAX_SHIFT_S),
            "add this to all times; -12 if 12 s were cut from the start",
            "SECONDS",
            default=0.0,
        ),
    ]
    paragraphs: Annotated[bool, _switch("in txt, a paragraph a line in place of a sentence")]
    burn_subtitles: Annotated[bool, _switch("draw them into the picture of a video copy")]
    show_slides: Annotated[
        bool,
        _switch("on the page and in the Word file, show each slide with what was said on it"),
    ]


class TextOptions(TypedDict, total=False):
    """How the words are written out."""

    timestamps: Annotated[bool, _switch("before each paragraph of md and docx")]
    verbatim: Annotated[bool, _switch('keep the recognised "uh" and stutters such as "we we"')]
    remove_fillers: Annotated[bool, _switch('leave out "um" and "uh", from imported text too')]
    no_names: Annotated[bool, _switch("leave out the speakers' names")]


class SubtitleOptions(TypedDict, total=False):
    """The limits that subtitles keep to."""

    subtitle_rules: Annotated[
        Literal["pausemark", "dcmp", "bbc", "netflix"],
        Option(
            kinds.Choice(CUE_PRESETS, ignores_case=True),
            "a named set of the rules below, which may change it",
            default="pausemark",
        ),
    ]
    line_length: Annotated[int, _subtitle_rule("line_length")]
    lines: Annotated[int, _subtitle_rule("lines")]
    min_seconds: Annotated[float, _subtitle_rule("min_seconds")]
    max_seconds: Annotated[float, _subtitle_rule("max_seconds")]
    gap_ms: Annotated[int, _subtitle_rule("gap_ms")]
    characters_per_second: Annotated[float, _subtitle_rule("characters_per_second")]
    close_gaps_ms: Annotated[int, _subtitle_rule("close_gaps_ms")]


class TranscribeKeywords(
    ModelOptions,
    RecognitionOptions,
    TalkOptions,
    SentenceOptions,
    CutOptions,
    ChapterOptions,
    TranslationOptions,
    total=False,
):
    """All the options of turning a recording into a transcript."""

    track: Annotated[
        int | None,
        Option(
            kinds.Number(1, _MAX_TRACK),
            "sound track (default: all that have speech of their own)",
            "N",
        ),
    ]


class PunctuateKeywords(
    SourceOptions,
    TalkOptions,
    SentenceOptions,
    CutOptions,
    ChapterOptions,
    TranslationOptions,
    total=False,
):
    """All the options of turning existing words into a transcript."""


class ExportKeywords(
    OutputOptions,
    CutOptions,
    ChapterOptions,
    TextOptions,
    SubtitleOptions,
    TranslationOptions,
    total=False,
):
    """All the options of writing a transcript to a file."""

    original_times: Annotated[
        bool, _switch("time subtitles and text for the recording, not for its cut copy")
    ]
    bilingual: Annotated[bool, _switch("in translated subtitles, show the original above")]


@cache
def options_of(group: type) -> dict[str, Option]:
    """Return the options of one of the classes above, by name and in their order."""
    hints = get_type_hints(group, include_extras=True)
    return {name: hint.__metadata__[0] for name, hint in hints.items()}


ALL_OPTIONS = {
    **options_of(TranscribeKeywords),
    **options_of(PunctuateKeywords),
    **options_of(ExportKeywords),
}
