"""Putting a speech model into the models folder, whole or not at all."""

import json
import secrets
import shutil
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from io import FileIO
from pathlib import Path, PureWindowsPath
from typing import IO
from zipfile import BadZipFile, ZipFile

from audio.errors import AudioError
from audio.fetching.transfer import BLOCK_BYTES as BLOCK_BYTES
from audio.fetching.transfer import Progress as Progress
from audio.fetching.transfer import check_room as check_room
from audio.speech_models import KINDS, LABEL_FILE, SpeechModel, model_in
from audio.whisper_folder import is_checkpoint, stored_config, working_config
from resources import model_folders

_MAX_FILES = 10_000  # in a zip
_MAX_EXPANSION = 50  # of its own size; more is a zip bomb


class UnknownLanguageError(AudioError):
    """The model is sound, but the user must say which language it is for."""


def _copy(files: list[tuple[Callable[[], IO[bytes]], Path]], size: int, progress: Progress) -> None:
    done = 0
    for open_source, target in files:
        target.parent.mkdir(parents=True, exist_ok=True)
        with open_source() as source, target.open("wb") as output:
            while block := source.read(BLOCK_BYTES):
                done += output.write(block)
                progress(done, size)


def _unpack(archive: Path, folder: Path, progress: Progress) -> None:
    """zipfile never reads past a member's stated size, so the stated sizes can be trusted."""
    try:
        with ZipFile(archive) as zipped:
            members = [member for member in zipped.infolist() if not member.is_dir()]
            paths = [PureWindowsPath(member.filename) for member in members]
            if any(
                p.anchor or any(not part.strip(". ") or ":" in part for part in p.parts)
                for p in paths
            ):
                raise AudioError(f"{archive}: the zip tries to write outside its folder")
            size = sum(member.file_size for member in members)
            if len(members) > _MAX_FILES or size > _MAX_EXPANSION * archive.stat().st_size + 10**6:
                raise AudioError(f"{archive}: the zip unpacks to far more than any model does")
            check_room(folder.parent, size, archive)
            openers = [partial(zipped.open, member) for member in members]
            _copy(
                [(o, folder.joinpath(*p.parts)) for o, p in zip(openers, paths, strict=True)],
                size,
                progress,
            )
    except (BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise AudioError(f"{archive}: not a zip file that can be read") from error


def _copy_folder(source: Path, folder: Path, progress: Progress) -> None:
    files = [path for path in source.rglob("*") if path.is_file()]
    size = sum(path.stat().st_size for path in files)
    check_room(folder.parent, size, source)
    _copy([(partial(FileIO, p), folder / p.relative_to(source)) for p in files], size, progress)


@contextmanager
def _staging(home: Path) -> Iterator[Path]:
    """A hidden folder, which no listing shows, on the same disk as the models."""
    # Not by tempfile, which on Windows takes a refusal for a name in use, and tries for hours.
    folder = home / f".adding-{secrets.token_hex(6)}"
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _checked(
    model: SpeechModel | None, source: Path, home: Path, language: str | None
) -> SpeechModel:
    if model is None:
        raise AudioError(f"{source}: holds no Vosk model and no Whisper model")
    if (home / model.name).exists():
        raise AudioError(f"{source}: a model named {model.name} is already installed")
    try:
        KINDS[model.kind].check(model.folder)
    except AudioError as error:
        raise AudioError(str(error).replace(str(model.folder), str(source), 1)) from error
    if model.kind == "Whisper" and model.language:
        return model
    if not (language or model.language):
        raise UnknownLanguageError(
            f"{source}: the model's language cannot be told; name it with --language"
        )
    return replace(model, language=language or model.language)


def _converted(source: Path, staged: Path, progress: Progress) -> Path:
    from audio.fetching.conversion import convert_whisper

    staged.mkdir(parents=True)
    size = sum(path.stat().st_size for path in source.glob("*.safetensors"))
    check_room(staged, size, source)
    convert_whisper(source, staged, lambda: progress(0, size))
    model_folders.write_record(staged, staged.name, "added by the user")
    return staged


def install(source: Path, home: Path, language: str | None, progress: Progress) -> SpeechModel:
    """Copy a model from a folder or a zip into `home`."""
    with _staging(home) as staging:
        if source.is_dir():
            model = _checked(model_in(source), source, home, language)
        else:
            _unpack(source, staging / source.stem, progress)
            model = _checked(model_in(staging / source.stem), source, home, language)
        staged = model.folder
        if is_checkpoint(staged):
            staged = _converted(staged, staging / ".converted" / model.name, progress)
        elif source.is_dir():
            _copy_folder(model.folder, staged := staging / model.name, progress)
        if model.kind == "Whisper" and (config := working_config(staged)) != stored_config(staged):
            (staged / "config.json").write_text(json.dumps(config), "utf-8")
        label = {"version": 1, "language": model.language}
        (staged / LABEL_FILE).write_text(json.dumps(label), "utf-8")
        staged.rename(home / model.name)
    return replace(model, folder=home / model.name)


def uninstall(model: SpeechModel, home: Path) -> None:
    if not model.folder.is_relative_to(home):
        raise AudioError(
            f"{model.name}: not installed by Pausemark, so it was left in {model.folder}"
        )
    with _staging(home) as staging:  # moved first, so that half a model is never listed
        (home / model.folder.relative_to(home).parts[0]).rename(staging / "removed")
