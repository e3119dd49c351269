"""Knowing the files that Pausemark wrote, so that none is taken for a new talk or its slides."""

import re
import zlib
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from audio.errors import AudioError
from core.base.file_markers import PAGE_COPY_ENDING, SUBTITLED_ENDING
from core.base.file_types import VIDEO_FORMATS, extension
from core.video import HANDLER_NAME

_OUR_NAME = re.compile(
    rf".*({re.escape(SUBTITLED_ENDING)}|{re.escape(PAGE_COPY_ENDING)})( \(\d+\))?", re.DOTALL
)
_STYLES_READ = 1 << 20  # bytes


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


def is_our_export(path: Path) -> bool:
    """Tell whether Pausemark wrote this Word file or this copy of a recording."""
    kind = extension(path)
    if kind == "docx":
        return _has_our_styles(path)
    return bool(_OUR_NAME.fullmatch(path.stem)) or (kind in VIDEO_FORMATS and _has_our_track(path))
