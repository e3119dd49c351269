"""A speech model in a folder or a zip is installed in the models folder, whole or not at all."""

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
from typing import IO, NamedTuple
from zipfile import BadZipFile, ZipFile

from audio.errors import AudioError
from audio.recognisers.whisper.model_folder import (
    is_checkpoint,
    read_config_with_defaults,
    read_stored_config,
)
from audio.store.download import BLOCK_BYTES as BLOCK_BYTES
from audio.store.download import ByteProgress as ByteProgress
from audio.store.download import check_disk_space as check_disk_space
from audio.store.speech_models import KINDS, LABEL_FILE, SpeechModel, find_model_in
from resources import model_folders
from resources.file_system import replace_path

_MAX_ZIP_MEMBERS = 10_000
# A zip that unpacks to more than this many times its size, plus the allowance, is a zip bomb.
_MAX_EXPANSION_RATIO = 50
_EXPANSION_ALLOWANCE_BYTES = 10**6
_LABEL_VERSION = 1


class UnknownLanguageError(AudioError):
    """The model is usable, but the user must say which language it is for."""


class _FileCopy(NamedTuple):
    """This names one file to copy, from a folder or out of a zip."""

    open_source: Callable[[], IO[bytes]]
    target: Path


def _copy_files(copies: list[_FileCopy], bytes_total: int, progress: ByteProgress) -> None:
    bytes_done = 0
    for open_source, target in copies:
        target.parent.mkdir(parents=True, exist_ok=True)
        with open_source() as source, target.open("wb") as output:
            while block := source.read(BLOCK_BYTES):
                bytes_done += output.write(block)
                progress(bytes_done, bytes_total)


def _escapes_folder(member_path: PureWindowsPath) -> bool:
    """Tell whether a zip member's path could lead outside the target folder, on any system."""
    if member_path.anchor:
        return True
    return any(not part.strip(". ") or ":" in part for part in member_path.parts)


def _unpack_zip(archive: Path, target_folder: Path, progress: ByteProgress) -> None:
    """Unpack a zip, unless its paths or its size are unsafe.

    zipfile never reads past a member's stated size, so the stated sizes can be trusted.
    """
    try:
        with ZipFile(archive) as zip_file:
            members = [member for member in zip_file.infolist() if not member.is_dir()]
            member_paths = [PureWindowsPath(member.filename) for member in members]
            if any(_escapes_folder(path) for path in member_paths):
                raise AudioError(f"{archive}: the zip tries to write outside its folder")
            unpacked_bytes = sum(member.file_size for member in members)
            max_bytes = _MAX_EXPANSION_RATIO * archive.stat().st_size + _EXPANSION_ALLOWANCE_BYTES
            if len(members) > _MAX_ZIP_MEMBERS or unpacked_bytes > max_bytes:
                raise AudioError(f"{archive}: the zip unpacks to far more than any model does")
            check_disk_space(target_folder.parent, unpacked_bytes, archive)
            copies = [
                _FileCopy(partial(zip_file.open, member), target_folder.joinpath(*path.parts))
                for member, path in zip(members, member_paths, strict=True)
            ]
            _copy_files(copies, unpacked_bytes, progress)
    except (BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise AudioError(f"{archive}: not a zip file that can be read") from error


def _copy_folder(source: Path, target_folder: Path, progress: ByteProgress) -> None:
    paths = [path for path in source.rglob("*") if path.is_file()]
    bytes_total = sum(path.stat().st_size for path in paths)
    check_disk_space(target_folder.parent, bytes_total, source)
    copies = [
        _FileCopy(partial(FileIO, path), target_folder / path.relative_to(source)) for path in paths
    ]
    _copy_files(copies, bytes_total, progress)


@contextmanager
def _staging_folder(models_folder: Path) -> Iterator[Path]:
    """Make a temporary folder on the same disk as the models, hidden so no listing shows it."""
    # Not by tempfile, which on Windows takes a refusal for a name in use, and tries for hours.
    folder = models_folder / f".adding-{secrets.token_hex(6)}"
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _validate_model(
    folder: Path, source: Path, models_folder: Path, language: str | None
) -> SpeechModel:
    """Return the model in a folder with its language settled, or raise if it cannot be installed.

    Messages name `source`, which is the folder or zip that the user gave.
    """
    model = find_model_in(folder)
    if model is None:
        raise AudioError(f"{source}: holds no Vosk model and no Whisper model")
    if (models_folder / model.name).exists():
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


def _convert_checkpoint(
    checkpoint_folder: Path, target_folder: Path, progress: ByteProgress
) -> None:
    """Convert a publisher's Whisper files into a new folder."""
    from audio.store.conversion import convert_whisper

    target_folder.mkdir(parents=True)
    bytes_total = sum(path.stat().st_size for path in checkpoint_folder.glob("*.safetensors"))
    check_disk_space(target_folder, bytes_total, checkpoint_folder)
    convert_whisper(checkpoint_folder, target_folder, lambda: progress(0, bytes_total))
    model_folders.write_manifest(target_folder, target_folder.name, "added by the user")


def _repair_whisper_config(folder: Path) -> None:
    """Rewrite config.json if any of its settings are missing or invalid."""
    config = read_config_with_defaults(folder)
    if config != read_stored_config(folder):
        (folder / "config.json").write_text(json.dumps(config), "utf-8")


def install_model(
    source: Path, home: Path, language: str | None, progress: ByteProgress
) -> SpeechModel:
    """Copy a model from a folder or a zip into the models folder `home`, and return it.

    A publisher's checkpoint is converted on the way. `language` is needed only if the model does
    not tell its own, and cannot overrule a Whisper model that does.
    """
    with _staging_folder(home) as staging:
        if source.is_dir():
            source_folder = source
        else:
            source_folder = staging / source.stem
            _unpack_zip(source, source_folder, progress)
        model = _validate_model(source_folder, source, home, language)

        if is_checkpoint(model.folder):
            staged_folder = staging / ".converted" / model.name
            _convert_checkpoint(model.folder, staged_folder, progress)
        elif source.is_dir():
            staged_folder = staging / model.name
            _copy_folder(model.folder, staged_folder, progress)
        else:
            staged_folder = model.folder  # it was unpacked into the staging folder

        if model.kind == "Whisper":
            _repair_whisper_config(staged_folder)
        label = {"version": _LABEL_VERSION, "language": model.language}
        (staged_folder / LABEL_FILE).write_text(json.dumps(label), "utf-8")
        replace_path(staged_folder, home / model.name)
    return replace(model, folder=home / model.name)


def uninstall_model(model: SpeechModel, home: Path) -> None:
    """Delete a model from the models folder `home`. One that lies elsewhere is refused."""
    if not model.folder.is_relative_to(home):
        raise AudioError(
            f"{model.name}: not installed by Pausemark, so it was left in {model.folder}"
        )
    top_folder = home / model.folder.relative_to(home).parts[0]
    with _staging_folder(home) as staging:  # it is moved first, so half a model is never listed
        replace_path(top_folder, staging / "removed")
