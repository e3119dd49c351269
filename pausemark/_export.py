"""The work of `pausemark.export`."""

from functools import partial
from pathlib import Path

from core.base.errors import InputError
from core.base.file_types import EXPORT_FORMATS, extension
from core.exporters import writers
from core.exporters.missing_slides import with_slides_warning
from core.exporters.warnings import (
    muted_title_warnings,
    warnings_after_export,
    warnings_before_export,
)
from core.options.for_editing import apply_edits
from core.options.for_export import build_export_options
from core.options.values import OptionValues
from core.redaction.offers import deleted_speech, still_audible
from core.transcript import model
from pausemark._progress import Progress, report_progress
from pausemark._transcript import Transcript

_DOCUMENT_FORMATS = ("json", "pausemark")  # for the lecturer alone, and so not published


def export_transcript(
    transcript: Transcript,
    path: Path,
    format_name: str | None,
    values: OptionValues,
    progress: Progress | None,
) -> tuple[str, ...]:
    """Edit the transcript as the options say, write it, and return the warnings."""
    format_name = format_name or extension(path)
    if format_name not in EXPORT_FORMATS:
        raise InputError(f"{path}: the format must be one of {', '.join(EXPORT_FORMATS)}")
    if not isinstance(transcript, Transcript):
        raise InputError("export needs a Transcript first, and then the file's name")
    options = build_export_options(values, transcript.title)
    edited = apply_edits(transcript._inner, values)
    return write_file(edited, path, format_name, options, progress)


def write_file(
    transcript: model.Transcript,
    path: Path,
    format_name: str,
    options: writers.ExportOptions,
    progress: Progress | None,
) -> tuple[str, ...]:
    """Write one file, and return the warnings about it."""
    is_remade = bool(transcript.edits) or options.burns_subtitles
    warnings = warnings_before_export(transcript.recording, format_name, is_remade)
    warnings += muted_title_warnings(transcript, options.title, format_name)
    audible = warn_of_deleted_speech(transcript, format_name)
    if audible:
        warnings.append(f"{audible}; cut them to take them out of the recording")
    report = partial(report_progress, progress, "exporting")
    options = with_slides_warning(options, warnings.append)
    writers.export(transcript, path, format_name, options, report)
    return (
        *warnings,
        *warnings_after_export(transcript, path, format_name, options.original_times),
    )


def warn_of_deleted_speech(transcript: model.Transcript, format_name: str) -> str:
    """Return a warning if words were deleted whose sound is still there, or else ""."""
    return "" if format_name in _DOCUMENT_FORMATS else still_audible(deleted_speech(transcript))
