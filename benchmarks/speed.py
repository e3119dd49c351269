"""Pausemark beside faster-whisper on the same weights: whole processes, one after the other.

The order is turned round in every other round. Run it on an idle machine.
"""

import platform
import re
import shutil
import sys
from collections import Counter
from pathlib import Path
from statistics import median

from audio import built_in
from benchmarks import dev
from benchmarks.processes import measure
from core.fitting.word_errors import errors, percent, plain
from core.formats.readers import read

KEPT = dev.ROOT / "build/speed"
OURS = [*dev.PAUSEMARK, "transcribe", "-f", "txt,srt,json"]
PEER = [sys.executable, "-m", "benchmarks.peers"]
TOOLS = {
    "faster-whisper tiny.en, batched": [*PEER, "batched", built_in.folder_of(built_in.TINY)],
    "Pausemark --quick": [*OURS, "--quick", "-d"],
    "faster-whisper tiny.en": [*PEER, "defaults", built_in.folder_of(built_in.TINY)],
    "Pausemark": [*OURS, "-d"],
    "faster-whisper base": [*PEER, "defaults", KEPT / "base"],
}


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    named = listing.exists() and re.search(r"model name\s*: (.*)", listing.read_text())
    return named[1] if named else platform.processor()


def join_base() -> None:
    """The peer needs its weights in one file."""
    shutil.copytree(built_in.folder_of(built_in.BASE), KEPT / "base", dirs_exist_ok=True)
    parts = built_in.verified_parts(built_in.BASE)
    (KEPT / "base/model.bin").write_bytes(b"".join(part.read_bytes() for part in parts))


def quality(recordings: list[Path], folder: Path) -> tuple[str, str, float]:
    pairs = [(r.with_suffix(".ref.txt"), folder / f"{r.stem}.txt") for r in recordings]
    counts = sum(
        (errors(*(plain(p.read_text("utf-8")) for p in pair)) for pair in pairs), Counter()
    )
    figures = dev.scored(((ref, read(out).transcript) for ref, out in pairs), source_marks=True)
    return percent(counts, "missed"), percent(counts, "wer"), figures["f1"]


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--sets", nargs="+", default=["talks", "courses"])
    parser.add_argument("--alone", action="store_true", help="leave the peers out")
    options = parser.parse_args()
    titles = [title for title in TOOLS if title.startswith("Pausemark") or not options.alone]
    join_base()
    print(f"{processor()}; medians of {options.rounds}\n")
    dev.print_head(["Set", "Tool", "Seconds", "Times as fast", "Peak MB", "Missed", "WER", "F1"])
    for name in options.sets:
        recordings = dev.recordings_in(options.data / "dev" / name)
        costs = {title: [] for title in titles}
        for number in range(options.rounds):
            for title in titles[:: -1 if number % 2 else 1]:
                (folder := KEPT / name / title).mkdir(parents=True, exist_ok=True)
                costs[title].append(measure([*TOOLS[title], folder, *recordings]))
        seconds = {title: median(s for s, _ in runs) for title, runs in costs.items()}
        for title in titles:
            ours = seconds["Pausemark --quick" if "tiny" in title else "Pausemark"]
            ratio = "" if title.startswith("Pausemark") else f"{seconds[title] / ours:.2f}"
            peak = max(megabytes for _, megabytes in costs[title])
            dev.print_row(
                name, title, seconds[title], ratio, peak, *quality(recordings, KEPT / name / title)
            )


if __name__ == "__main__":
    main()
