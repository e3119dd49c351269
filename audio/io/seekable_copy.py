"""Audio whose file does not state its length is remuxed into a copy that a player can seek in."""

import hashlib
import logging
import secrets
from contextlib import suppress
from pathlib import Path

import av

from audio.errors import AudioError
from audio.io.ffmpeg_reader import has_estimated_duration, open_container
from resources.file_system import replace_path

logger = logging.getLogger(__name__)

_MAX_CACHED_COPIES = 3


def ensure_seekable(path: Path, cache: Path) -> Path:
    """Return a file with the same audio in which seeking is exact. Nothing is re-encoded.

    That is a Matroska copy in the `cache` folder. It is the file itself if that will do, or if no
    copy can be made.
    """
    partial_copy = cache / f"{secrets.token_hex(6)}.part"
    try:
        with open_container(path) as container:
            if not has_estimated_duration(container):
                return path
            cached_copy = cache / _cache_file_name(path)
            if not cached_copy.exists():
                cache.mkdir(parents=True, exist_ok=True)
                _remux_to_matroska(container, partial_copy)
                replace_path(partial_copy, cached_copy)
        cached_copy.touch()
        _evict_old_copies(cache)
    except (AudioError, av.FFmpegError, OSError, ValueError) as error:
        logger.debug("No seekable copy could be made: %s", type(error).__name__)
        return path
    finally:
        with suppress(OSError):  # it is there only if remuxing failed
            partial_copy.unlink()
    return cached_copy


def _cache_file_name(path: Path) -> str:
    """Return a name for the file's copy, which changes whenever the file does."""
    status = path.stat()
    identity = ascii((path.absolute(), status.st_size, status.st_mtime_ns))
    return f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}.mka"


def _evict_old_copies(cache: Path) -> None:
    newest_first = sorted(cache.iterdir(), key=lambda file: -file.stat().st_mtime)
    for old_copy in newest_first[_MAX_CACHED_COPIES:]:
        with suppress(PermissionError):  # Windows keeps a copy that is playing
            old_copy.unlink()


def _remux_to_matroska(container: av.container.InputContainer, target: Path) -> None:
    """Copy the packets of the first audio stream into a new file."""
    with av.open(f"file:{target}", "w", format="matroska") as output:
        input_stream = container.streams.audio[0]
        output_stream = output.add_stream_from_template(input_stream)
        for packet in container.demux(input_stream):
            if packet.size:
                packet.stream = output_stream
                output.mux(packet)
