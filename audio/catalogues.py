"""What can be downloaded: the Vosk catalogue and the faster-whisper models."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from http.client import HTTPResponse, IncompleteRead
from typing import Any
from urllib.parse import quote

import psutil

from audio.errors import AudioError
from audio.fetching.published import HUB
from audio.fetching.transfer import RemoteFile as RemoteFile
from audio.fetching.transfer import opened
from audio.retrying import patiently
from audio.speech_models import ANY_LANGUAGE, vosk_language

_MAX_LISTING_BYTES = 5_000_000
_BIG_VOSK_BYTES = 500 * 10**6
_SAFE_NAME = re.compile(r"\w[\w.+-]*")
_WHISPER_FILE = re.compile(
    r"(config|preprocessor_config|tokenizer)\.json|model\.bin|vocabulary\.\w+"
)
_WHISPER_MEGABYTES = {
    "tiny": 78, "base": 148, "base.en": 148, "small": 486, "small.en": 486,
    "medium": 1530, "medium.en": 1530, "large-v3": 3090,
}  # fmt: skip


@dataclass(frozen=True)
class Offer:
    name: str
    kind: str
    language: str
    size: int  # for Whisper an estimate, until `with_files`
    page: str  # where a person can fetch it by hand
    files: tuple[RemoteFile, ...] = ()

    @property
    def memory_warning(self) -> str:
        """For a model that an ordinary laptop may be unable to load; else empty."""
        if self.kind != "Vosk" or self.size < _BIG_VOSK_BYTES:
            return ""
        here = psutil.virtual_memory().total / 2**30
        return f"it needs up to 16 GB of memory to run, and this computer has {here:.0f} GB"


def _vosk_catalogue() -> str:
    default = "https://alphacephei.com/vosk/models/model-list.json"
    return os.environ.get("PAUSEMARK_VOSK_CATALOGUE", default)


def by_hand(page: str) -> str:
    return (
        f"Try again later, or fetch the model on another computer from {page} and drop its zip or "
        "folder on the window (or run: pausemark models add PATH)"
    )


def fetch(url: str, page: str, start: int = 0) -> AbstractContextManager[HTTPResponse]:
    """Open a web address. If that fails, the message points to `page`."""
    return opened(url, by_hand(page), start)


def whisper_offers() -> list[Offer]:
    return [
        Offer(
            f"faster-whisper-{size}",
            "Whisper",
            "en" if size.endswith(".en") else ANY_LANGUAGE,
            megabytes * 10**6,
            f"{HUB.in_use}/Systran/faster-whisper-{size}",
        )
        for size, megabytes in _WHISPER_MEGABYTES.items()
    ]


@contextmanager
def _listing(url: str, page: str) -> Iterator[Any]:
    def read() -> bytes:
        with fetch(url, page) as reply:
            data = reply.read(_MAX_LISTING_BYTES)
            if reply.length and len(data) < _MAX_LISTING_BYTES:
                raise IncompleteRead(data)
            return data

    data = patiently(read)
    try:
        yield json.loads(data)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise AudioError(
            f"{url}: the answer is not a list of models; a sign-in page may be in the way"
        ) from error


def vosk_offers() -> list[Offer]:
    with _listing(_vosk_catalogue(), _vosk_catalogue().rpartition("/")[0]) as rows:
        return [
            Offer(
                row["name"],
                "Vosk",
                vosk_language(row["lang"]),
                int(row["size"]),
                row["url"],
                (
                    RemoteFile(
                        f"{row['name']}.zip", row["url"], int(row["size"]), "md5", row["md5"]
                    ),
                ),
            )
            for row in rows
            # The catalogue also lists voices and speaker models, and `obsolete` is a string.
            if str(row["obsolete"]).lower() != "true"
            and row["type"] not in ("spk", "tts")
            and _SAFE_NAME.fullmatch(row["name"])
        ]


def with_files(offer: Offer) -> Offer:
    """Ask the hub for a Whisper model's files, sizes and checksums at its current revision."""
    if offer.files:
        return offer
    with _listing(f"{HUB.in_use}/api/models/Systran/{offer.name}?blobs=true", offer.page) as info:
        files = tuple(
            RemoteFile(
                entry["rfilename"],
                f"{offer.page}/resolve/{quote(info['sha'])}/{entry['rfilename']}",
                int(entry["size"]),
                *(
                    ("sha256", entry["lfs"]["sha256"])
                    if entry.get("lfs")
                    else ("git", entry["blobId"])
                ),
            )
            for entry in info["siblings"]
            if _WHISPER_FILE.fullmatch(entry["rfilename"])
        )
    return replace(offer, files=files, size=sum(file.size for file in files))


def find_offer(name: str) -> Offer:
    whisper = [o for o in whisper_offers() if o.name in (name, f"faster-whisper-{name}")]
    for offer in whisper or [offer for offer in vosk_offers() if offer.name == name]:
        return with_files(offer)
    raise AudioError(f"{name}: no such model is on offer; see: pausemark models list --online")
