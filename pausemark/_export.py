"""The work of `pausemark.export`."""

from functools import partial
from pathlib import Path

from core.base.errors import InputError
from core.base.file_types import EXPORT_FORMATS, extension
from core.base.files import check_folder
from core.exporters import writers
from core.exporters.missing_slides import with_slides_warning
from core.exporters.translated import files_of_export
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
from core.translation.progress import translation_warnings
from pausemark._progress import Progress, report_progress
from pausemark._transcript import Transcript
from pausemark._translation import translate_as_asked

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
    if options.bilingual and not options.translations:
        raise InputError("bilingual needs a language, as in translate='de'")
    if options.translations and not path.exists():
        check_folder(path.absolute().parent)  # before any long work
    edited = translate_as_asked(apply_edits(transcript._inner, values), values, progress)
    warnings = translation_warnings(edited, options.translations)
    for each_path, each_options in list_files(edited, path, format_name, options).items():
        warnings += write_file(edited, each_path, format_name, each_options, progress)
    return tuple(dict.fromkeys(warnings))


def list_files(
    transcript: model.Transcript, path: Path, format_name: str, options: writers.ExportOptions
) -> dict[Path, writers.ExportOptions]:
    """Return the named file and the translations' files beside it, each with its options.

    A name such as talk.de.srt asks for that translation alone. So does a pipe, which has no folder.
    """
    files = files_of_export(path, format_name, transcript.language, options)
    if len(options.translations) == 1:
        is_pipe = path.exists() and not path.is_file()
        if is_pipe or path.stem.lower().endswith(f".{options.translations[0]}"):
            return {path: list(files.values())[-1]}
    return files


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
