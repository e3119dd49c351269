"""The benchmarks share these helpers: the development sets, scoring, and printing tables."""

import sys
import wave
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from audio.io.recording import Recording
from audio.samples import SAMPLE_RATE, encode_pcm16
from core.asr.planner import plan_for
from core.base.file_types import RECORDING_SUFFIXES, extension
from core.importers.readers import read
from core.punctuation.evaluation import compute_metrics, count_agreement
from core.punctuation.sentence_ends import punctuate
from core.settings.preset import Preset
from core.training.examples import Example, load_examples
from core.training.fusion_weights import DevelopmentSets
from core.transcript.languages import find_pack
from core.transcript.model import Transcript, Tuning

ROOT = Path(__file__).parent.parent
PAUSEMARK = [sys.executable, str(ROOT / "main.py")]
RECOGNISED = ROOT / "build/recognised"  # delete it after changing the recognition


def arguments(description: str | None) -> ArgumentParser:
    """Return a parser that takes the folder of data."""
    parser = ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder that holds train/ and dev/")
    return parser


def recordings_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if extension(path) in RECORDING_SUFFIXES)


def recordings(data: Path) -> list[Path]:
    """Return the recordings of the set talks."""
    return recordings_in(data / "dev/talks")


def write_looped(path: Path, sources: Sequence[Path], lap_s: int, laps: int = 1) -> None:
    """Write a WAV of the sources end to end, repeated or cut to `lap_s`, and that `laps` times."""
    sound = bytearray()
    size = 2 * SAMPLE_RATE * lap_s  # in bytes
    for source in sources:
        with Recording(source) as recording:
            sound += b"".join(map(encode_pcm16, recording.blocks()))
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, SAMPLE_RATE, 0, "NONE", ""))
        for _ in range(laps):
            file.writeframes((sound * (size // len(sound) + 1))[:size])


def sets(data: Path) -> DevelopmentSets:
    """Return the sets on which score fusion is fitted, whose recordings Whisper transcribes."""
    return DevelopmentSets(data / "dev", RECOGNISED, find_pack("en"))


def load(data: Path, name: str) -> list[Example]:
    """Return a set's examples, with its recordings transcribed as they are by default."""
    return load_examples(data / "dev" / name, RECOGNISED, plan=plan_for(Preset.STANDARD, "en"))


def long_talk(data: Path, size: int) -> Transcript:
    """Join the punctuated talks of courses end to end, until they have that many words."""
    talks = [punctuate(replace(talk.words, tuning=Tuning())) for talk in load(data, "courses")]
    words = []
    while len(words) < size:
        for talk in talks:
            offset_s = words[-1].end if words else 0
            for word in talk.words:
                words.append(word._replace(start=word.start + offset_s, end=word.end + offset_s))
    return replace(talks[0], words=tuple(words[:size]), recording=None, notices=(), duration=None)


def scored(
    pairs: Iterable[tuple[Path, Transcript]], source_marks: bool = False
) -> dict[str, float]:
    """Return the figures of `pausemark evaluate` for (reference, output) pairs."""
    counts: Counter[str] = Counter()
    for reference, output in pairs:
        marks = [word.source_mark if source_marks else word.mark for word in output.words]
        counts.update(count_agreement(read(reference).transcript.words, output.words, marks, 0.3))
    return compute_metrics(counts)


def print_row(*cells: object) -> None:
    """Print a row of a Markdown table."""
    texts = [f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells]
    print(f"| {' | '.join(texts)} |", flush=True)


def print_head(titles: Sequence[str]) -> None:
    print_row(*titles)
    print("|" + "---|" * len(titles))
