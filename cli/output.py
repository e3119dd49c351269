"""Writing each transcript where `-o`, `-d` and `-f` say, or else to standard output."""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from audio.errors import AudioError
from cli.console import say
from cli.downloads import download_models
from cli.options.arguments import option_values
from cli.progress import ProgressBars
from core.base.errors import ExplainedError, InputError
from core.base.file_types import VIDEO_FORMATS
from core.base.files import check_folder, is_same_file, take_unique_name
from core.exporters.missing_slides import with_slides_warning
from core.exporters.warnings import subtitle_clock_warning, whole_document_warning
from core.exporters.writers import ExportOptions, render
from core.options.for_editing import apply_edits, asks_for_redactions
from core.options.for_export import build_export_options
from core.options.for_translation import apply_translations, check_translations
from core.transcript.model import Transcript
from core.translation.progress import translation_warnings
from pausemark._errors import explain_errors
from pausemark._export import list_files, warn_of_deleted_speech, write_file

STANDARD_INPUT = Path("-")


class _Target(NamedTuple):
    """A file to write."""

    path: Path
    format_name: str


class Output:
    """The outputs of one run. Each input is known by its number in `options.files`."""

    def __init__(self, options: Namespace) -> None:
        """Report a place that cannot be written now, before any long work."""
        self._options = options
        self._values = option_values(options)
        check_translations(self._values)
        taken_stems: set[str] = set()
        self._stems = [
            take_unique_name("stdin" if path == STANDARD_INPUT else path.stem, taken_stems)
            for path in options.files
        ]
        self._has_printed = False
        self._cautions_told: dict[Path, list[str]] = {}  # for each video copy that was checked
        if options.folder:
            check_folder(options.folder, create=True)
        elif options.output and not options.output.exists():
            check_folder(options.output.parent)

    def check_video_copies(self, number: int, recording: Path) -> None:
        """Refuse a copy that cannot be made of this recording, before it is transcribed."""
        for target in self._targets(number):
            if target.format_name in VIDEO_FORMATS:
                self._check_video_copy(recording, target, asks_for_redactions(self._values))

    def write(self, number: int, transcript: Transcript) -> None:
        """Edit and translate an input's transcript as the options say, and write each format.

        If translating fails, the files in the talk's own language are still written.
        """
        source = self._options.files[number]
        for notice in transcript.notices:
            say(f"{source}: {notice}")
        transcript = apply_edits(transcript, self._values)
        default_title = transcript.title or source.stem.strip("-")
        export_options = build_export_options(self._values, default_title)
        targets = self._targets(number)
        outputs = [
            (target._replace(path=path), file_options)
            for target in targets
            for path, file_options in list_files(transcript, *target, export_options).items()
        ]
        try:
            transcript = self._translate(transcript, source)
        except (AudioError, ExplainedError, InputError):
            for target, file_options in outputs:
                if not file_options.language:
                    self._write_file(transcript, target, replace(file_options, translations=()))
            raise
        for target, file_options in outputs:
            self._write_file(transcript, target, file_options)
        if not targets:
            language = next(iter(export_options.translations), "")
            self._print(transcript, source, replace(export_options, language=language))

    def _translate(self, transcript: Transcript, source: Path) -> Transcript:
        with ProgressBars() as bars:
            translated = apply_translations(
                transcript,
                self._values,
                download=download_models,
                progress=lambda share: bars(f"translating {source.name}", share, 1),
            )
        for warning in translation_warnings(
            translated, list(dict.fromkeys(self._values["translate"]))
        ):
            say(f"{source}: {warning}")
        return translated

    def _targets(self, number: int) -> list[_Target]:
        options = self._options
        if options.folder:
            return [
                _Target(options.folder / f"{self._stems[number]}.{format_name}", format_name)
                for format_name in options.formats
            ]
        return [_Target(options.output, options.formats[0])] if options.output else []

    def _check_video_copy(self, recording: Path, target: _Target, has_edits: bool) -> None:
        """Raise if the copy cannot be made, and say once how it will differ from the recording."""
        from core.exporters.video import check_video_export, list_copy_warnings

        if target.path in self._cautions_told:
            return
        check_video_export(recording, target.path, target.format_name)
        is_remade = has_edits or self._options.burn_subtitles
        cautions = list_copy_warnings(recording, target.format_name, is_remade)
        self._cautions_told[target.path] = cautions
        for caution in cautions:
            say(f"{target.path}: {caution}")

    def _write_file(
        self, transcript: Transcript, target: _Target, export_options: ExportOptions
    ) -> None:
        path = target.path
        inputs = self._options.files
        if self._options.folder and any(is_same_file(path, source) for source in inputs):
            raise InputError(
                f"{path}: this is an input, and was not overwritten; choose another folder"
            )
        recording = transcript.recording
        if target.format_name in VIDEO_FORMATS and recording and recording.is_file():
            self._check_video_copy(recording, target, bool(transcript.edits))
        with explain_errors(path), ProgressBars() as bars:
            warnings = write_file(
                transcript,
                path,
                target.format_name,
                export_options,
                progress=lambda step, share: bars(path.name, share, 1),
            )
        for warning in warnings:
            if warning not in self._cautions_told.get(path, ()):
                say(f"{path}: {warning}")

    def _print(self, transcript: Transcript, source: Path, export_options: ExportOptions) -> None:
        format_name = self._options.formats[0]
        warnings = (
            warn_of_deleted_speech(transcript, format_name),
            subtitle_clock_warning(transcript, format_name, export_options.original_times),
            whole_document_warning(transcript, format_name),
        )
        for warning in filter(None, warnings):
            say(f"{source}: {warning}")
        export_options = with_slides_warning(export_options, lambda why: say(f"{source}: {why}"))
        separator = b"\n" if self._has_printed else b""
        sys.stdout.buffer.write(separator + render(transcript, format_name, export_options))
        sys.stdout.buffer.flush()
        self._has_printed = True
