"""Parakeet's and Canary's weights are converted as they arrive, so they never lie on the disk.

The file is downloaded in the segments that its spec pins. Each is checked, converted and deleted
before the next is asked for. A download that broke off goes on at the first unconverted segment.
"""

import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from audio.recognisers.fastconformer.conversion import group_by_part
from audio.recognisers.fastconformer.vocabulary import TOKENIZER_FILE
from audio.recognisers.onnx_graph import Array
from audio.store.download import ByteProgress, RemoteFile, download_files
from resources.file_system import delete_file, replace_path

_HEADER_LENGTH_BYTES = 8  # a safetensors file opens with the length of its JSON header


def _split(weights: RemoteFile, pins: tuple[tuple[int, str], ...]) -> Iterator[RemoteFile]:
    position = 0
    for number, (size, digest) in enumerate(pins):
        yield replace(
            weights,
            name=f"{weights.name}.{number}",
            size=size,
            digest=digest,
            bytes_before=position,
            bytes_after=weights.size - position - size,
        )
        position += size


def _read_header(path: Path) -> dict[str, Any]:
    """Return each tensor's `shape`, and its `data_offsets`, here counted from the file's start."""
    data = path.read_bytes()
    header_end = _HEADER_LENGTH_BYTES + int.from_bytes(data[:_HEADER_LENGTH_BYTES], "little")
    entries: dict[str, Any] = json.loads(data[_HEADER_LENGTH_BYTES:header_end])
    entries.pop("__metadata__", None)
    for entry in entries.values():
        entry["data_offsets"] = [header_end + offset for offset in entry["data_offsets"]]
    return entries


def _read_tensor(path: Path, segment: RemoteFile, entry: dict[str, Any]) -> Array:
    offset = entry["data_offsets"][0] - segment.bytes_before
    count = int(np.prod(entry["shape"]))
    return np.fromfile(path, "<f4", count, offset=offset).reshape(entry["shape"])


def download_and_convert(
    files: tuple[RemoteFile, ...],
    segment_pins: tuple[tuple[int, str], ...],
    folder: Path,
    subject: str,
    advice: str,
    progress: ByteProgress,
) -> None:
    """Fill `folder` with the converted graphs and the small files. The weights come last."""
    *small_files, weights = files
    header_segment, *segments = _split(weights, segment_pins)
    small_size = sum(file.size for file in small_files)

    def download(wanted: tuple[RemoteFile, ...], bytes_done: int) -> None:
        def report(done: int, _total: int) -> None:
            progress(bytes_done + done, small_size + weights.size)

        download_files(wanted, folder, subject, advice, report)

    download((*small_files, header_segment), 0)
    entries = _read_header(folder / header_segment.name)
    parts = sorted(
        group_by_part(entries).items(), key=lambda item: entries[item[1][0]]["data_offsets"]
    )
    for segment, (part, names) in zip(segments, parts, strict=True):
        segment_path = folder / segment.name
        if not part.is_converted(folder):
            download((segment,), small_size + segment.bytes_before)
            tensors = {name: _read_tensor(segment_path, segment, entries[name]) for name in names}
            part.convert(tensors, folder)
        delete_file(segment_path)


def move_converted(source: Path, target: Path, heartbeat: Callable[[], object]) -> None:
    """Move the model that `download_and_convert` left in `source` into the empty `target`."""
    heartbeat()
    for path in (*source.glob("*.onnx"), source / TOKENIZER_FILE):
        replace_path(path, target / path.name)
