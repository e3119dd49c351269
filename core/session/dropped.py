"""Sorting dropped files and folders into models, courses, slides, recordings and transcripts."""

import os
from collections.abc import Sequence
from itertools import islice
from pathlib import Path, PureWindowsPath

from audio.store.speech_models import find_model_in
from core.asr.model_manager import find_models_at
from core.base.errors import InputError
from core.base.file_types import RECORDING_SUFFIXES, SLIDE_SUFFIXES, TRANSCRIPT_SUFFIXES, extension
from core.base.files import is_same_file
from core.course.names import lecture_key, recording_keys
from core.importers.layouts.table import detect_layout
from core.slides.reading import slide_text
from core.transcript.document import SUFFIX, read_header

# A drop with more than these is surely of the wrong folder.
_MAX_FILES = 1000
_MAX_FOLDERS = 2000
_MODEL_FILE_SUFFIXES = ("zip", "pt")
_OLD_OFFICE_SUFFIXES = ("ppt", "doc")  # they cannot be read, but are meant as slides


def is_course(path: Path) -> bool:
    """Return whether the path is a course, as any folder is that holds no speech model."""
    return os.path.isdir(path) and not _has_model(path)


def is_slides(path: Path) -> bool:
    """Return whether a file is slides or notes.

    A Word document is notes, unless it is timed as a meeting's transcript is.
    """
    if extension(path) != "docx":
        return extension(path) in (*SLIDE_SUFFIXES, *_OLD_OFFICE_SUFFIXES)
    try:
        return detect_layout(slide_text(path), "") is None
    except (InputError, OSError):
        return True  # reading it as slides will say what is wrong


def sort_dropped(paths: Sequence[Path]) -> tuple[list[Path], list[tuple[Path, Path | None]]]:
    """Return the models, and each talk's file with the recording that came with it, if one did."""
    models = []
    files = []
    for path in paths:
        if extension(path) in _MODEL_FILE_SUFFIXES or _has_model(path):
            models.append(path)
        elif os.path.isdir(path):
            files += _find_talk_files(path)
        else:
            files.append(path)
    recordings_by_text = _match_texts_to_recordings(files)
    matched_recordings = set(recordings_by_text.values())
    talk_files = [file for file in files if file not in matched_recordings]
    return models, [(file, recordings_by_text.get(file)) for file in talk_files]


def document_for(recording: Path, known: Sequence[Path]) -> Path | None:
    """Return the newest document of this recording, among the known ones and those beside it."""
    beside = list(islice(recording.absolute().parent.glob(f"*{SUFFIX}"), _MAX_FILES))

    def is_of_recording(document: Path) -> bool:
        named = _recording_named_in(document)
        if not named:
            return False
        if is_same_file(named, recording):
            return True
        # Both may have been moved together, even from another kind of computer.
        has_same_name = PureWindowsPath(named).name == recording.name
        return document in beside and has_same_name and not named.exists()

    documents = filter(is_of_recording, (*known, *beside))
    return max(documents, key=lambda document: document.stat().st_mtime, default=None)


def _recording_named_in(document: Path) -> Path | None:
    name = read_header(document).get("recording")
    return Path(name) if name and isinstance(name, str) else None


def _has_model(path: Path) -> bool:
    return bool(find_model_in(path)) or any(model.is_dir() for model in find_models_at(path))


def _find_talk_files(folder: Path) -> list[Path]:
    """Return a folder's recordings, or else its transcripts, which are so often only exports."""
    subfolders = list(islice(os.walk(folder), _MAX_FOLDERS + 1))
    files = sorted(
        Path(parent, name)
        for parent, _, names in subfolders
        for name in names
        if not name.startswith(".")
    )
    for suffixes in (RECORDING_SUFFIXES, TRANSCRIPT_SUFFIXES):
        talk_files = [file for file in files if extension(file) in suffixes]
        if len(talk_files) > _MAX_FILES or len(subfolders) > _MAX_FOLDERS:
            raise InputError(
                f"{folder}: too much at once; the limit is {_MAX_FILES} files in "
                f"{_MAX_FOLDERS} folders"
            )
        if talk_files:
            return talk_files
    raise InputError(f"{folder}: there are no recordings or transcripts in this folder")


def _match_texts_to_recordings(files: Sequence[Path]) -> dict[Path, Path | None]:
    """Match by name. One text and one recording that come alone match whatever they are called."""
    texts = [file for file in files if extension(file) in TRANSCRIPT_SUFFIXES]
    recordings = [file for file in files if file not in texts]
    if len(texts) == len(recordings) == 1:
        return {texts[0]: recordings[0]}
    by_key = {lecture_key(recording.name): recording for recording in recordings}

    def recording_of(text: Path) -> Path | None:
        keys = (*recording_keys(text.name), lecture_key(text.stem))  # the last for talk.en.txt
        return next((by_key[key] for key in keys if key in by_key), None)

    return {text: recording_of(text) for text in texts}
