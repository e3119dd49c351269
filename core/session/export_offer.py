"""Which formats and options an export of some talks can have, and what the user chose of them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from audio.errors import AudioError
from core.base.errors import InputError, explain_error
from core.base.file_types import VIDEO_FORMATS, VIDEO_SUFFIXES, extension
from core.exporters.figures import build_figures
from core.exporters.writers import ExportOptions
from core.session.talk import Talk
from core.settings.store import get_settings, remember
from core.transcript.model import CUT
from core.transcript.speakers import list_speakers

READING_FORMATS = ("html", "docx", "md", "txt")
SUBTITLE_FORMATS = ("srt", "vtt")
WATCHING_FORMATS = (*SUBTITLE_FORMATS, *VIDEO_FORMATS)
_FALLBACK_FORMAT = "txt"  # any talk can be written so


class Option(Enum):
    """An option that has an effect only for some talks, or in some formats."""

    TITLE = auto()
    TIMESTAMPS = auto()
    NAMES = auto()
    SLIDES = auto()
    BURNT_SUBTITLES = auto()
    ORIGINAL_TIMES = auto()


@dataclass(frozen=True)
class ExportChoices:
    """The user's answers in the Export dialog. Those that do not apply are ignored."""

    formats: tuple[str, ...]
    title: str = ""  # empty for each talk's own
    timestamps: bool = False
    remove_fillers: bool = False  # also those of imported text, which are not marked
    verbatim: bool = False  # keep the fillers and stutters that the recogniser marked
    names: bool = True
    shows_slides: bool = False
    burns_subtitles: bool = False
    original_times: bool = False  # subtitles are timed for the recording, and not its cut copy


class ExportOffer:
    """What can be chosen for these talks. With `is_for_all`, several formats can be."""

    def __init__(self, talks: Sequence[Talk], is_for_all: bool) -> None:
        self.is_for_all = is_for_all
        self._talks = talks
        transcripts = [talk.transcript for talk in talks]
        self.has_cuts = any(edit.kind == CUT for talk in talks for edit in talk.transcript.edits)
        self.has_disfluencies = any(
            word.disfluency for talk in talks for word in talk.transcript.words
        )
        self._is_timed = any(transcript.timed for transcript in transcripts)
        self._has_speakers = any(map(list_speakers, transcripts))
        self._may_have_slides = any(talk.decks or _has_video(talk) for talk in talks)

        self.writable_formats = set(READING_FORMATS)
        self.unfit_containers: dict[str, str] = {}  # by format, why it holds none of the recordings
        if self._is_timed:
            self.writable_formats.update(SUBTITLE_FORMATS)
        if any(transcript.timed and transcript.recording for transcript in transcripts):
            for container in VIDEO_FORMATS:
                if cause := _why_container_is_unfit(talks, container):
                    self.unfit_containers[container] = cause
                else:
                    self.writable_formats.add(container)

    def initial_choices(self) -> ExportChoices:
        """Return the user's last choices, with only those formats that can be written now."""
        settings = get_settings()
        last_formats = [settings.export_format]
        if self.is_for_all and settings.export_formats:
            last_formats = settings.export_formats
        formats = tuple(name for name in last_formats if name in self.writable_formats)
        return ExportChoices(
            formats=formats or (_FALLBACK_FORMAT,),
            title="" if self.is_for_all else self._talks[0].title,
            timestamps=settings.timestamps,
            remove_fillers=settings.remove_fillers,
            verbatim=settings.verbatim,
            names=settings.names,
            shows_slides=settings.shows_slides,
        )

    def options_that_apply(self, formats: Collection[str]) -> set[Option]:
        """Return the options that have an effect on these talks, in any of these formats."""

        def has_any(*format_names: str) -> bool:
            return any(name in formats for name in format_names)

        applies = {
            Option.TITLE: not self.is_for_all and has_any("docx", "html"),
            Option.TIMESTAMPS: self._is_timed and has_any("docx", "md"),
            Option.NAMES: self._has_speakers,
            Option.SLIDES: self._may_have_slides and has_any("docx", "html"),
            Option.BURNT_SUBTITLES: has_any(*VIDEO_FORMATS),
            Option.ORIGINAL_TIMES: has_any(*SUBTITLE_FORMATS),
        }
        return {option for option, does_apply in applies.items() if does_apply}

    def accept(self, choices: ExportChoices) -> ExportOptions:
        """Remember the choices for next time, and return the exporters' options for them."""
        if self.is_for_all:
            remember(export_formats=list(choices.formats))
        else:
            remember(export_format=choices.formats[0])
        remember(
            timestamps=choices.timestamps,
            remove_fillers=choices.remove_fillers,
            verbatim=choices.verbatim,
            names=choices.names,
            shows_slides=choices.shows_slides,
        )
        applying = self.options_that_apply(choices.formats)
        return ExportOptions(
            cues=get_settings().cues,
            title=choices.title,
            timestamps=choices.timestamps,
            remove_fillers=choices.remove_fillers,
            verbatim=choices.verbatim,
            names=choices.names,
            figures=build_figures if choices.shows_slides and Option.SLIDES in applying else None,
            burns_subtitles=choices.burns_subtitles and Option.BURNT_SUBTITLES in applying,
            original_times=choices.original_times and Option.ORIGINAL_TIMES in applying,
        )


def _has_video(talk: Talk) -> bool:
    recording = talk.transcript.recording
    return bool(recording and extension(recording) in VIDEO_SUFFIXES)


def _why_container_is_unfit(talks: Sequence[Talk], container: str) -> str:
    """Return why the container can hold none of the talks' recordings; empty if it holds one."""
    from core.exporters.video import check_video_export  # it loads FFmpeg's libraries

    cause = ""
    for recording in filter(None, (talk.transcript.recording for talk in talks)):
        try:
            check_video_export(recording, Path(), container)
        except (InputError, AudioError) as error:
            cause = explain_error(error)
        else:
            return ""
    return cause
