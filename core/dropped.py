"""Sorting dropped files and folders into models, recordings and transcripts."""

import os
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from audio.speech_models import model_in
from core.errors import InputError
from core.formats.kinds import RECORDING_SUFFIXES, TRANSCRIPT_SUFFIXES, extension

_MAX_FILES, _MAX_FOLDERS = 1000, 2000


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


def sort_dropped(paths: Sequence[Path]) -> tuple[list[Path], list[tuple[Path, Path | None]]]:
    """The models, and each talk's file with the recording that came with it, if one did."""
    models = [path for path in paths if extension(path) == "zip" or model_in(path)]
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
