"""The models that Pausemark downloaded and converted are found here, and checked for damage.

A models folder has a subfolder for each model. In that lies a manifest, written last, with the
model's name and origin, and the size and CRC-32 of each of its files.
"""

import json
import logging
import os
import threading
from pathlib import Path
from typing import Any

from platformdirs import user_data_path

import resources
from resources.checksums import compute_crc32, is_intact

logger = logging.getLogger(__name__)

MANIFEST_FILE = "converted.json"  # the manifest's file name
MANIFEST_VERSION = 1
SPEAKER_MODEL_FOLDER = "iic--campplus"  # of the speaker embedding model
SPEAKER_MODEL_FILE = "voices.onnx"
# Earlier releases wrote no checksums, but every computer converts these to the same bytes.
_CHECKSUMS_FOR_OLD_MANIFESTS = {
    "tiny": {"model.bin": 3919442500},
    "base": {"model.bin": 2036418805},
    "small": {"model.bin": 3468826355},
    "large-v3-turbo": {"model.bin": 319240272},
}


def _configured_models_folder() -> Path | None:
    """Return the folder that the environment names, which several users may share."""
    configured = os.environ.get("PAUSEMARK_MODELS")
    return Path(os.path.abspath(os.path.expanduser(configured))) if configured else None


def _user_models_folder() -> Path:
    return user_data_path("pausemark", appauthor=False) / "models"


def search_folders() -> list[Path]:
    """Return the models folders in the order of search. The last exists only in the built app."""
    folders = [_configured_models_folder(), _user_models_folder(), resources.FOLDER / "models"]
    return list(dict.fromkeys(folder for folder in folders if folder))


def _is_writable(folder: Path) -> bool:
    """Try to write in a folder. On Windows, `os.access` calls every folder writable."""
    probe = folder / f".writable-{os.getpid()}-{threading.get_ident()}"
    try:
        probe.mkdir()
        probe.rmdir()
    except OSError:
        return False
    return True


def writable_models_folder() -> Path:
    """Return the models folder for new models: the configured one, or if need be the user's.

    A shared folder may be read-only.
    """
    configured = _configured_models_folder()
    if configured is None:
        return _user_models_folder()
    nearest_existing = next(
        folder for folder in (configured, *configured.parents) if os.path.exists(folder)
    )
    return configured if _is_writable(nearest_existing) else _user_models_folder()


def read_manifest(folder: Path) -> dict[str, Any]:
    """Read a model's manifest. The result is empty if that is missing or damaged."""
    try:
        manifest = json.loads((folder / MANIFEST_FILE).read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (OSError, ValueError) as error:
        logger.debug("A model's manifest could not be read: %s", type(error).__name__)
        return {}
    return manifest if isinstance(manifest, dict) else {}


def write_manifest(folder: Path, name: str, origin: str) -> None:
    """Write the manifest of a model whose files are all in the folder."""
    sizes = {file.name: file.stat().st_size for file in sorted(folder.iterdir())}
    manifest = {
        "version": MANIFEST_VERSION,
        "name": name,
        "source": origin,
        "sizes": sizes,
        "checksums": {file_name: compute_crc32(folder / file_name) for file_name in sizes},
    }
    (folder / MANIFEST_FILE).write_text(json.dumps(manifest, indent=1), "utf-8")


def matches_manifest(folder: Path, force_read: bool = False) -> bool:
    """Tell whether a model's files match its manifest, in a version that this release knows.

    A copy that broke off or was damaged does not. Only files that changed after the manifest are
    read, and only once, unless `force_read` is set.
    """
    manifest = read_manifest(folder)
    if manifest.get("version") != MANIFEST_VERSION:
        return False
    known_checksums = _CHECKSUMS_FOR_OLD_MANIFESTS.get(str(manifest.get("name")), {})
    checksums = manifest.get("checksums") or known_checksums
    try:
        sizes_match = all(
            (folder / name).stat().st_size == size for name, size in manifest["sizes"].items()
        )
        return sizes_match and all(
            is_intact(folder / name, checksum, folder / MANIFEST_FILE, force_read)
            for name, checksum in checksums.items()
        )
    except (OSError, KeyError, AttributeError) as error:
        logger.debug("A model could not be checked against its manifest: %s", type(error).__name__)
        return False


def find_installed_folder(folder_name: str) -> Path | None:
    """Return the first intact model with this folder name, in any of the models folders."""
    for models_folder in search_folders():
        if matches_manifest(models_folder / folder_name):
            return models_folder / folder_name
    return None
