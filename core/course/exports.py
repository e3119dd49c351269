"""Knowing the files that Pausemark wrote, so that none is taken for a new talk or its slides."""

import re
import zlib
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from audio.errors import AudioError
from core.base.errors import InputError
from core.base.file_markers import PAGE_COPY_ENDING, SUBTITLED_ENDING
from core.base.file_types import VIDEO_FORMATS, extension
from core.importers import readers
from core.translation.freshness import translated_languages
from core.translation.labels import machine_label
from core.video import HANDLER_NAME

_OUR_NAME = re.compile(
    rf".*({re.escape(SUBTITLED_ENDING)}|{re.escape(PAGE_COPY_ENDING)})( \(\d+\))?", re.DOTALL
)
_TRANSLATION_NAME = re.compile(
    r"(?P<talk>.+)\.(?P<original>[a-z]{2,3}\+)?(?P<language>[a-z]{2,3})\.(srt|vtt|txt|md)",
    re.DOTALL,
)
_STYLES_READ = 1 << 20  # bytes
_LABEL_WITHIN = 2000  # bytes from the start


def _has_our_track(path: Path) -> bool:
    from audio.io.ffmpeg_reader import open_container

    with suppress(AudioError), open_container(path) as container:
        return any(HANDLER_NAME in track.metadata.values() for track in container.streams)
    return False


def _has_our_styles(path: Path) -> bool:
    with (
        suppress(OSError, KeyError, BadZipFile, zlib.error, RuntimeError),
        ZipFile(path) as archive,
        archive.open("word/styles.xml") as styles,
    ):
        return b'w:name w:val="Time Stamp"' in styles.read(_STYLES_READ)
    return False


def _is_our_translation(path: Path) -> bool:
    """Tell it by its two languages, by its label, or by the document that it was made from."""
    name = _TRANSLATION_NAME.fullmatch(path.name)
    if not name:
        return False
    if name["original"]:
        return True
    with suppress(InputError, OSError):
        with path.open("rb") as file:
            opening = " ".join(file.read(_LABEL_WITHIN).decode(errors="replace").split())
        if f"[{machine_label(name['language'])}" in opening.replace("\\", ""):
            return True
        document = readers.read(path.with_name(f"{name['talk']}.pausemark")).transcript
        return name["language"] in translated_languages(document)
    return False


def is_our_export(path: Path) -> bool:
    """Tell whether Pausemark wrote this Word file, this translation or this copy of a recording."""
    kind = extension(path)
    if kind == "docx":
        return _has_our_styles(path)
    if _is_our_translation(path):
        return True
    return bool(_OUR_NAME.fullmatch(path.stem)) or (kind in VIDEO_FORMATS and _has_our_track(path))
