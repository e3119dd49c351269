"""Which formats and options an export of some talks can have, and which files a choice gives."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from audio.errors import AudioError
from core.base.errors import InputError, explain_error
from core.base.file_markers import SUBTITLED_ENDING
from core.base.file_types import VIDEO_FORMATS
from core.base.files import is_same_file, make_safe_name, take_unique_name
from core.base.text_files import clean_to_one_line
from core.exporters.figures import build_figures
from core.exporters.missing_slides import has_video
from core.exporters.translated import files_of_export
from core.exporters.writers import ExportOptions
from core.session.talk import Talk
from core.settings.store import get_settings, remember
from core.transcript.model import CUT
from core.transcript.speakers import list_speakers
from core.translation.freshness import translated_languages

READING_FORMATS = ("html", "docx", "md", "txt")
SUBTITLE_FORMATS = ("srt", "vtt")
WATCHING_FORMATS = (*SUBTITLE_FORMATS, *VIDEO_FORMATS)
RARE_FORMATS = ("mkv", "webm")
_FALLBACK_FORMAT = "txt"  # any talk can be written so


class Option(Enum):
    """An option that has an effect only for some talks, or in some formats."""

    PARAGRAPHS = auto()
    TIMESTAMPS = auto()
    NAMES = auto()
    SLIDES = auto()
    BURNT_SUBTITLES = auto()
    ORIGINAL_TIMES = auto()
    BILINGUAL = auto()


@dataclass(frozen=True)
class ExportChoices:
    """The user's answers in the Export dialog. Those that do not apply are ignored."""

    formats: tuple[str, ...]
    folder: str = ""  # as typed; empty for the one that was offered
    name: str = ""  # of one talk's files, as typed; empty to name them after the title
    title: str = ""  # empty for each talk's own
    paragraphs: bool = False  # in plain text, and not a sentence a line
    timestamps: bool = False
    remove_fillers: bool = False  # also those of imported text, which are not marked
    verbatim: bool = False  # keep the fillers and stutters that the recogniser marked
    names: bool = True
    shows_slides: bool = False
    burns_subtitles: bool = False
    original_times: bool = False  # subtitles are timed for the recording, and not its cut copy
    translations: bool = True  # each talk is also written in the languages that it has
    bilingual: bool = False  # a translation's subtitles have the original above it


class ExportFile(NamedTuple):
    """What goes into one file."""

    talk: Talk
    options: ExportOptions


class ExportOffer:
    """What can be chosen for one talk or, with `is_for_all`, for all of them that are ready."""

    def __init__(self, talks: Sequence[Talk], is_for_all: bool) -> None:
        self.is_for_all = is_for_all
        self._talks = talks
        last_folder = get_settings().export_folder
        has_last_folder = is_for_all and os.path.isdir(last_folder)
        self._offered_folder = Path(last_folder) if has_last_folder else talks[0].folder
        transcripts = [talk.transcript for talk in talks]
        self.has_cuts = any(edit.kind == CUT for talk in talks for edit in talk.transcript.edits)
        self.has_disfluencies = any(
            word.disfluency for talk in talks for word in talk.transcript.words
        )
        self.languages = sorted(
            {code for each in transcripts for code in translated_languages(each)}
        )
        self._is_timed = any(transcript.timed for transcript in transcripts)
        self._has_speakers = any(map(list_speakers, transcripts))
        self._may_have_slides = any(talk.decks or has_video(talk.transcript) for talk in talks)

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
        # The first export is of subtitles too, since most lecturers want both.
        last_formats = settings.export_formats or dict.fromkeys((settings.export_format, "srt"))
        formats = tuple(name for name in last_formats if name in self.writable_formats)
        return ExportChoices(
            formats=formats or (_FALLBACK_FORMAT,),
            folder=str(self._offered_folder),
            title="" if self.is_for_all else self._talks[0].title,
            paragraphs=settings.paragraphs,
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
            Option.PARAGRAPHS: has_any("txt"),
            Option.TIMESTAMPS: self._is_timed and has_any("docx", "md"),
            Option.NAMES: self._has_speakers,
            Option.SLIDES: self._may_have_slides and has_any("docx", "html"),
            Option.BURNT_SUBTITLES: has_any(*VIDEO_FORMATS),
            Option.ORIGINAL_TIMES: has_any(*SUBTITLE_FORMATS),
            Option.BILINGUAL: bool(self.languages) and has_any(*WATCHING_FORMATS),
        }
        return {option for option, does_apply in applies.items() if does_apply}

    def folder_of(self, choices: ExportChoices) -> Path:
        """Return the folder that was typed, which may be relative to the one that was offered."""
        typed = os.path.expanduser(choices.folder.replace("\0", "").strip())
        return Path(os.path.normpath(self._offered_folder / typed))

    def name_files(self, choices: ExportChoices) -> dict[Path, ExportFile]:
        """Return the files that these choices write.

        Talks with the same title are numbered. So is one whose export would take the place of a
        file that a talk was made from, such as its captions.
        """
        folder = self.folder_of(choices)
        sources = [talk.source.path for talk in self._talks]
        used_stems: set[str] = set()
        files: dict[Path, ExportFile] = {}
        for talk in self._talks:
            wanted_stem = make_safe_name(
                _without_ending(clean_to_one_line(choices.name))
                or clean_to_one_line(choices.title)
                or talk.title
            )
            while True:
                stem = take_unique_name(wanted_stem, used_stems)
                talk_files = self._files_of(talk, folder, stem, choices)
                if not any(_is_among(path, sources) for path in talk_files):
                    break
            if not (self.is_for_all and talk.why_not_ready):
                files |= talk_files
        return files

    def _files_of(
        self, talk: Talk, folder: Path, stem: str, choices: ExportChoices
    ) -> dict[Path, ExportFile]:
        transcript = talk.transcript
        languages = translated_languages(transcript) if choices.translations else ()
        options = replace(self._options_for(choices), translations=languages)
        files: dict[Path, ExportOptions] = {}
        for format_name in choices.formats:
            path = folder / f"{stem}{_file_ending(format_name)}"
            files |= files_of_export(path, format_name, transcript.language, options)
        return {path: ExportFile(talk, file_options) for path, file_options in files.items()}

    def accept(self, choices: ExportChoices) -> None:
        """Remember the choices for next time."""
        if self.is_for_all:
            remember(export_folder=str(self.folder_of(choices)))
        remember(
            export_formats=list(choices.formats),
            paragraphs=choices.paragraphs,
            timestamps=choices.timestamps,
            remove_fillers=choices.remove_fillers,
            verbatim=choices.verbatim,
            names=choices.names,
            shows_slides=choices.shows_slides,
        )

    def _options_for(self, choices: ExportChoices) -> ExportOptions:
        applying = self.options_that_apply(choices.formats)
        return ExportOptions(
            cues=get_settings().cues,
            title=choices.title,
            paragraphs=choices.paragraphs,
            timestamps=choices.timestamps,
            remove_fillers=choices.remove_fillers,
            verbatim=choices.verbatim,
            names=choices.names,
            figures=build_figures if choices.shows_slides and Option.SLIDES in applying else None,
            burns_subtitles=choices.burns_subtitles and Option.BURNT_SUBTITLES in applying,
            original_times=choices.original_times and Option.ORIGINAL_TIMES in applying,
            bilingual=choices.bilingual,
        )


def _file_ending(format_name: str) -> str:
    marker = SUBTITLED_ENDING if format_name in VIDEO_FORMATS else ""
    return f"{marker}.{format_name}"


def _without_ending(name: str) -> str:
    """Return a typed name without the ending of a format, since each file gets its own."""
    stem, _, ending = name.rpartition(".")
    if stem and ending.lower() in (*READING_FORMATS, *WATCHING_FORMATS):
        name = stem
    return name.removesuffix(SUBTITLED_ENDING)


def _is_among(path: Path, files: Sequence[Path]) -> bool:
    namesakes = (file for file in files if file.name.casefold() == path.name.casefold())
    return any(is_same_file(path, file) for file in namesakes)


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
