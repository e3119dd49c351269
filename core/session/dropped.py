"""Sorting dropped files and folders into models, recordings and transcripts."""

import os
from collections.abc import Sequence
from itertools import islice
from pathlib import Path, PureWindowsPath

from audio.store.speech_models import find_model_in
from core.asr.model_manager import models_at
from core.base.errors import InputError
from core.base.file_types import RECORDING_SUFFIXES, SLIDE_SUFFIXES, TRANSCRIPT_SUFFIXES, extension
from core.base.files import is_same_file
from core.importers.layouts.table import layout_of
from core.slides.reading import slide_text
from core.transcript.document import SUFFIX, header_of

_MAX_FILES = 1000  # more is surely a wrong folder
_MAX_FOLDERS = 2000  # likewise


def _talks_in(folder: Path) -> list[Path]:
    """Its recordings; only if it has none, its transcripts, which are so often exports."""
    walked = list(islice(os.walk(folder), _MAX_FOLDERS + 1))
    files = sorted(
        Path(root, name) for root, _, names in walked for name in names if name[0] != "."
    )
    for suffixes in (RECORDING_SUFFIXES, TRANSCRIPT_SUFFIXES):
        found = [file for file in files if extension(file) in suffixes]
        if len(found) > _MAX_FILES or len(walked) > _MAX_FOLDERS:
            raise InputError(
                f"{folder}: too much at once; the limit is {_MAX_FILES} files in "
                f"{_MAX_FOLDERS} folders"
            )
        if found:
            return found
    raise InputError(f"{folder}: there are no recordings or transcripts in this folder")


def _has_model(path: Path) -> bool:
    return bool(find_model_in(path)) or any(inner.is_dir() for inner in models_at(path))


def is_course(path: Path) -> bool:
    """Any folder is one, unless it holds a speech model."""
    return os.path.isdir(path) and not _has_model(path)


def sort_dropped(paths: Sequence[Path]) -> tuple[list[Path], list[tuple[Path, Path | None]]]:
    """The models, and each talk's file with the recording that came with it, if one did."""
    models = [path for path in paths if extension(path) in ("zip", "pt") or _has_model(path)]
    files = [
        f for p in paths if p not in models for f in (_talks_in(p) if os.path.isdir(p) else [p])
    ]
    texts = [file for file in files if extension(file) in TRANSCRIPT_SUFFIXES]
    sounds = {file.stem: file for file in files if file not in texts}
    partners = {}
    for text in texts:
        # Captions are often named like talk.en.vtt.
        partners[text] = sounds.get(text.stem) or sounds.get(Path(text.stem).stem)
        if len(files) == 2 and len(sounds) == 1:
            (partners[text],) = sounds.values()
    return models, [(file, partners.get(file)) for file in files if file not in partners.values()]


def is_slides(path: Path) -> bool:
    """A Word document is notes, unless it is timed as a meeting's transcript is."""
    if extension(path) != "docx":
        return extension(path) in (*SLIDE_SUFFIXES, "ppt", "doc")
    try:
        return layout_of(slide_text(path), "") is None
    except (InputError, OSError):
        return True  # reading it as slides will say what is wrong


def recording_named_in(document: Path) -> Path | None:
    named = header_of(document).get("recording")
    return Path(named) if named and isinstance(named, str) else None


def document_for(recording: Path, known: Sequence[Path]) -> Path | None:
    """The newest document of this recording, among the known ones and those beside it."""
    beside = list(islice(recording.absolute().parent.glob(f"*{SUFFIX}"), _MAX_FILES))
    found = [
        document
        for document in (*known, *beside)
        if (own := recording_named_in(document))
        and (
            is_same_file(own, recording)
            or (
                document in beside
                and PureWindowsPath(own).name == recording.name
                and not own.exists()
            )
        )
    ]
    return max(found, key=lambda document: document.stat().st_mtime, default=None)
