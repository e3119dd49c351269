"""A copy that a player can seek in, of sound whose own file does not say how long it is."""

import hashlib
import secrets
from contextlib import suppress
from pathlib import Path

import av

from audio.errors import AudioError
from audio.sources.container import guesses_length, open_container

_COPIES_KEPT = 3


def seekable(path: Path, cache: Path) -> Path:
    """The file itself where that will do, or where no copy can be made. Nothing is re-encoded."""
    unfinished = cache / f"{secrets.token_hex(6)}.part"
    try:
        with open_container(path) as source:
            if not guesses_length(source):
                return path
            status = path.stat()
            identity = ascii((path.absolute(), status.st_size, status.st_mtime_ns))
            copy = cache / f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}.mka"
            if not copy.exists():
                cache.mkdir(parents=True, exist_ok=True)
                _remux(source, unfinished)
                unfinished.replace(copy)
        copy.touch()
        for old in sorted(cache.iterdir(), key=lambda file: -file.stat().st_mtime)[_COPIES_KEPT:]:
            old.unlink()
    except (AudioError, av.FFmpegError, OSError, ValueError):
        return path
    finally:
        with suppress(OSError):
            unfinished.unlink()
    return copy


def _remux(source: av.container.InputContainer, target: Path) -> None:
    with av.open(f"file:{target}", "w", format="matroska") as output:
        stream = output.add_stream_from_template(source.streams.audio[0])
        for packet in source.demux(source.streams.audio[0]):
            if packet.size:
                packet.stream = stream
                output.mux(packet)
