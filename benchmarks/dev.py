"""The development sets: folders in which NAME.ref.txt is the reference for NAME.*."""

import subprocess
import sys
import wave
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from audio.decoding import Recording
from audio.signal import RATE, as_int16
from core.evaluation import carried_over, compare, figures
from core.evidence import Evidence, gather
from core.formats.kinds import RECORDING_SUFFIXES, extension
from core.formats.readers import read
from core.transcript import Transcript
from models.arrays import Flags
from models.training.corpus import text_document
from models.training.material import sentence_ends

ROOT = Path(__file__).parent.parent
PAUSEMARK = [sys.executable, str(ROOT / "main.py")]
RECOGNISED = ROOT / "build" / "talks"


def speaker_of(name: str) -> str:
    """Files of one speaker share the first two parts of their names, or all but a number."""
    return "_".join(part for part in name.split("_")[:2] if not part.isdigit())


@dataclass(frozen=True)
class Example:
    name: str
    words: Transcript
    reference: Path

    @property
    def speaker(self) -> str:
        return speaker_of(self.name)

    def labelled(self) -> tuple[Evidence, Flags]:
        evidence = gather(self.words.words)
        assert evidence
        truth = text_document(self.name, self.reference.read_text("utf-8"))
        ends = carried_over(truth.tokens, sentence_ends(truth).tolist(), evidence.gaps.tokens)
        return evidence, np.array(ends)


def arguments(description: str | None) -> ArgumentParser:
    parser = ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder that holds train/ and dev/")
    return parser


def recordings_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if extension(path) in RECORDING_SUFFIXES)


def recordings(data: Path) -> list[Path]:
    return recordings_in(data / "dev/talks")


def write_looped(path: Path, sources: Sequence[Path], lap_s: int, laps: int = 1) -> None:
    """A WAV of the sources end to end, repeated or cut to `lap_s`, and that `laps` times."""
    sound, size = bytearray(), 2 * RATE * lap_s
    for source in sources:
        with Recording(source) as recording:
            sound += b"".join(map(as_int16, recording.blocks()))
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        for _ in range(laps):
            file.writeframes((sound * (size // len(sound) + 1))[:size])


def _talks(data: Path) -> list[Path]:
    """Recognised once; delete build/talks after changing the recognition."""
    if missing := [
        p for p in recordings(data) if not (RECOGNISED / f"{p.stem}.pausemark").exists()
    ]:
        options = ["-d", RECOGNISED, "-f", "pausemark", "--scorer", "pauses"]
        subprocess.run([*PAUSEMARK, "transcribe", *missing, *options], check=True)
    return sorted(RECOGNISED.glob("*.pausemark"))


def without_marks(transcript: Transcript) -> Transcript:
    """As a recogniser without marks and capitals would give the words."""
    bare = (
        w._replace(text=w.text.lower(), source_mark="", source_odds=None) for w in transcript.words
    )
    return replace(transcript, words=tuple(bare))


def load(data: Path, name: str) -> list[Example]:
    """`talks-bare` is `talks` with the recogniser's marks and capitals removed."""
    folder = data / "dev" / name.removesuffix("-bare")
    inputs = (
        _talks(data)
        if folder.name == "talks"
        else sorted(p for p in folder.iterdir() if ".ref" not in p.suffixes)
    )
    change = without_marks if name.endswith("-bare") else lambda transcript: transcript
    return [
        Example(p.stem, change(read(p).transcript), folder / f"{p.stem}.ref.txt") for p in inputs
    ]


def scored(
    pairs: Iterable[tuple[Path, Transcript]], source_marks: bool = False
) -> dict[str, float]:
    """The figures of `pausemark evaluate` for (reference, output) pairs."""
    counts: Counter[str] = Counter()
    for reference, output in pairs:
        marks = [word.source_mark if source_marks else word.mark for word in output.words]
        counts.update(compare(read(reference).transcript.words, output.words, marks, 0.3))
    return figures(counts)


def print_row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{c:.1f}" if isinstance(c, float) else str(c) for c in cells) + " |",
        flush=True,
    )


def print_head(titles: Sequence[str]) -> None:
    print_row(*titles)
    print("|" + "---|" * len(titles))
