"""Downloading a model: resumable, checked, and installed only when whole."""

import hashlib
import shutil
from http import HTTPStatus
from pathlib import Path

from audio.catalogues import Offer, RemoteFile, fetch, with_files
from audio.errors import AudioError
from audio.installing import BLOCK_BYTES, Progress, check_room, install
from audio.retrying import PassingError, patiently
from audio.speech_models import SpeechModel

_PARTIAL_FOLDER = ".downloads"


def _is_sound(file: RemoteFile, path: Path) -> bool:
    is_git = file.algorithm == "git"
    digest = hashlib.new("sha1" if is_git else file.algorithm, usedforsecurity=False)
    digest.update(b"blob %d\0" % file.size if is_git else b"")
    with path.open("rb") as stream:
        while block := stream.read(BLOCK_BYTES):
            digest.update(block)
    return digest.hexdigest() == file.digest.lower()


def _complete(file: RemoteFile, path: Path, offer: Offer, before: int, progress: Progress) -> None:
    def arrived() -> int:
        return path.stat().st_size if path.exists() else 0

    def fetch_the_rest() -> None:
        if (have := arrived()) < file.size:
            with fetch(file.url, offer.page, have) as reply:
                have = have if reply.status == HTTPStatus.PARTIAL_CONTENT else 0
                with path.open("ab" if have else "wb") as output:
                    while block := reply.read1(min(BLOCK_BYTES, file.size - have)):
                        have += output.write(block)
                        progress(before + have, offer.size)
        if have < file.size:
            raise PassingError(
                f"{offer.name}: the download broke off; start it again to go on from there"
            )

    patiently(fetch_the_rest, arrived, lambda: progress(before + arrived(), offer.size))
    if not _is_sound(file, path):
        path.unlink()
        raise AudioError(
            f"{offer.name}: the download is corrupt (wrong checksum) and was discarded"
        )


def download(offer: Offer, home: Path, progress: Progress) -> SpeechModel:
    """What has arrived is kept in a hidden folder if this is interrupted."""
    if (home / offer.name).exists():
        raise AudioError(f"{offer.name}: already installed")
    offer = with_files(offer)
    folder = home / _PARTIAL_FOLDER / offer.name
    folder.mkdir(parents=True, exist_ok=True)
    check_room(folder, 2 * offer.size, offer.name)
    done = 0
    for file in offer.files:
        _complete(file, folder / file.name, offer, done, progress)
        done += file.size
    source = folder / offer.files[0].name if offer.kind == "Vosk" else folder
    model = install(source, home, offer.language, lambda *_: progress(done, done))
    shutil.rmtree(folder)
    return model
