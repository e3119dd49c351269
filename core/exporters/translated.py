"""The files of an export that has translations, and their names."""

from dataclasses import replace
from pathlib import Path

from core.base.file_markers import SUBTITLED_ENDING
from core.base.file_types import VIDEO_FORMATS
from core.exporters.writers import ExportOptions

_TEXT_FORMATS = ("txt", "md", "docx")
_SUBTITLE_FORMATS = ("srt", "vtt")


def files_of_export(
    path: Path, format_name: str, spoken_language: str, options: ExportOptions
) -> dict[Path, ExportOptions]:
    """Return the file at `path` and those that go beside it, each with its options for `export`.

    A page, and a video with subtitle tracks, hold all languages themselves. Any other format has a
    file for each: talk.de.srt, or talk.en+de.srt if it shows both languages at once.
    """
    is_burnt = format_name in VIDEO_FORMATS and options.burns_subtitles
    has_cues = is_burnt or format_name in _SUBTITLE_FORMATS
    files = {path: options}
    if has_cues or format_name in _TEXT_FORMATS:
        for language in options.translations:
            tag = f"{spoken_language}+{language}" if has_cues and options.bilingual else language
            files[_with_tag(path, tag)] = replace(options, language=language)
    return files


def languages_in_file(format_name: str, options: ExportOptions) -> tuple[str, ...]:
    """Return the translations that one of those files holds."""
    if options.language:
        return (options.language,)
    has_tracks = format_name in VIDEO_FORMATS and not options.burns_subtitles
    return options.translations if has_tracks or format_name == "html" else ()


def _with_tag(path: Path, tag: str) -> Path:
    """Put the tag before the suffix, and before the ending by which a course knows our videos."""
    stem = path.stem.removesuffix(SUBTITLED_ENDING)
    return path.with_name(f"{stem}.{tag}{path.name[len(stem) :]}")
