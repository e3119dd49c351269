"""Two catalogues list further models to download: Vosk's own, and the faster-whisper models."""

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
from audio.store.download import RemoteFile as RemoteFile
from audio.store.download import open_url
from audio.store.model_specs import HUGGING_FACE
from audio.store.retries import call_with_retries
from audio.store.speech_models import ANY_LANGUAGE, vosk_language

_DEFAULT_VOSK_CATALOGUE_URL = "https://alphacephei.com/vosk/models/model-list.json"
_MAX_LISTING_BYTES = 5_000_000
_BIG_VOSK_BYTES = 500 * 10**6
_VOSK_TYPES_TO_SKIP = ("spk", "tts")  # speaker models, and voices for speech synthesis
_SAFE_FOLDER_NAME = re.compile(r"\w[\w.+-]*")
_NEEDED_WHISPER_FILE = re.compile(
    r"(config|preprocessor_config|tokenizer)\.json|model\.bin|vocabulary\.\w+"
)
_WHISPER_MEGABYTES = {
    "tiny": 78,
    "base": 148,
    "base.en": 148,
    "small": 486,
    "small.en": 486,
    "medium": 1530,
    "medium.en": 1530,
    "large-v3": 3090,
}


@dataclass(frozen=True)
class CatalogueEntry:
    """A catalogue entry describes one model that can be downloaded."""

    name: str
    kind: str  # "Vosk" or "Whisper"
    language: str  # a code, or ANY_LANGUAGE
    size: int  # in bytes; for Whisper it is an estimate until the files are known
    page: str  # the address at which a person can download it by hand
    files: tuple[RemoteFile, ...] = ()  # for Whisper, `resolve_entry_files` fills these in

    @property
    def memory_warning(self) -> str:
        """This warns of a model that an ordinary laptop may be unable to load. Else it is empty."""
        if self.kind != "Vosk" or self.size < _BIG_VOSK_BYTES:
            return ""
        memory_gb = psutil.virtual_memory().total / 2**30
        return f"it needs up to 16 GB of memory to run, and this computer has {memory_gb:.0f} GB"


def advice_for_page(page: str) -> str:
    """Tell the user how to get a model from its web page, for when a download has failed."""
    return (
        f"Try again later, or fetch the model on another computer from {page} and drop its zip or "
        "folder on the window (or run: pausemark models add PATH)"
    )


def open_catalogue_url(url: str, page: str, start: int = 0) -> AbstractContextManager[HTTPResponse]:
    """Open a URL, from the byte `start`. If that fails, the message points the user to `page`."""
    return open_url(url, advice_for_page(page), start)


@contextmanager
def _fetch_listing(url: str, page: str) -> Iterator[Any]:
    """Download and parse JSON. If the `with` block finds it malformed, that is an AudioError."""

    def read_body() -> bytes:
        with open_catalogue_url(url, page) as response:
            body = response.read(_MAX_LISTING_BYTES)
            bytes_unread = response.length
            if bytes_unread and len(body) < _MAX_LISTING_BYTES:
                raise IncompleteRead(body)
            return body

    body = call_with_retries(read_body)
    try:
        yield json.loads(body)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise AudioError(
            f"{url}: the answer is not a list of models; a sign-in page may be in the way"
        ) from error


def list_whisper_entries() -> list[CatalogueEntry]:
    """List the faster-whisper models, without their files. This needs no network."""
    return [
        CatalogueEntry(
            name=f"faster-whisper-{variant}",
            kind="Whisper",
            language="en" if variant.endswith(".en") else ANY_LANGUAGE,
            size=megabytes * 10**6,
            page=f"{HUGGING_FACE.endpoint}/Systran/faster-whisper-{variant}",
        )
        for variant, megabytes in _WHISPER_MEGABYTES.items()
    ]


def _is_usable_vosk_row(row: dict[str, Any]) -> bool:
    return (
        str(row["obsolete"]).lower() != "true"  # the catalogue has a string here
        and row["type"] not in _VOSK_TYPES_TO_SKIP
        and _SAFE_FOLDER_NAME.fullmatch(row["name"]) is not None
    )


def _parse_vosk_row(row: dict[str, Any]) -> CatalogueEntry:
    archive = RemoteFile(
        name=f"{row['name']}.zip",
        url=row["url"],
        size=int(row["size"]),
        algorithm="md5",
        digest=row["md5"],
    )
    return CatalogueEntry(
        name=row["name"],
        kind="Vosk",
        language=vosk_language(row["lang"]),
        size=archive.size,
        page=archive.url,
        files=(archive,),
    )


def fetch_vosk_entries() -> list[CatalogueEntry]:
    """Download Vosk's catalogue, and return its current recognition models."""
    url = os.environ.get("PAUSEMARK_VOSK_CATALOGUE", _DEFAULT_VOSK_CATALOGUE_URL)
    page, _, _ = url.rpartition("/")
    with _fetch_listing(url, page) as rows:
        return [_parse_vosk_row(row) for row in rows if _is_usable_vosk_row(row)]


def _parse_hub_file(file_info: dict[str, Any], page: str, revision: str) -> RemoteFile:
    """Describe one file of a Hugging Face repository. Only large ones have a SHA-256."""
    large_file_info = file_info.get("lfs")
    return RemoteFile(
        name=file_info["rfilename"],
        url=f"{page}/resolve/{quote(revision)}/{file_info['rfilename']}",
        size=int(file_info["size"]),
        algorithm="sha256" if large_file_info else "git",
        digest=large_file_info["sha256"] if large_file_info else file_info["blobId"],
    )


def resolve_entry_files(offer: CatalogueEntry) -> CatalogueEntry:
    """Return the entry with its files, sizes and checksums.

    For a Whisper model, that means asking the hub for those of its current revision.
    """
    if offer.files:
        return offer
    url = f"{HUGGING_FACE.endpoint}/api/models/Systran/{offer.name}?blobs=true"
    with _fetch_listing(url, offer.page) as repository:
        files = tuple(
            _parse_hub_file(file_info, offer.page, repository["sha"])
            for file_info in repository["siblings"]
            if _NEEDED_WHISPER_FILE.fullmatch(file_info["rfilename"])
        )
    return replace(offer, files=files, size=sum(file.size for file in files))


def find_catalogue_entry(name: str) -> CatalogueEntry:
    """Return the entry of that name, with its files. "faster-whisper-" may be left off a name."""
    for entry in list_whisper_entries():
        if entry.name in (name, f"faster-whisper-{name}"):
            return resolve_entry_files(entry)
    for entry in fetch_vosk_entries():
        if entry.name == name:
            return resolve_entry_files(entry)
    raise AudioError(f"{name}: no such model is on offer; see: pausemark models list --online")
