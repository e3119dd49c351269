"""Pausemark beside faster-whisper on the same weights: whole processes, one after the other.

The order is turned round in every other round. Run it on an idle machine. PEERS holds a folder
for each model, made with transformers and torch by:

  ct2-transformers-converter --model openai/whisper-small --output_dir PEERS/small
      --copy_files tokenizer.json --quantization float16
"""

import platform
import re
import sys
from collections import Counter
from pathlib import Path
from statistics import median

from benchmarks import dev
from benchmarks.processes import measure
from core.importers.readers import read
from core.training.word_errors import errors, percent, plain

KEPT = dev.ROOT / "build/speed"
OURS = [*dev.PAUSEMARK, "transcribe", "-f", "txt,srt,json"]
PEER = [sys.executable, "-m", "benchmarks.peers"]
OPTIONS = {"base": ["--quick"], "small": [], "large-v3-turbo": ["--best"]}  # by the peer's model


def our_title(model: str) -> str:
    return " ".join(["Pausemark", *OPTIONS[model]])


def tools(models: list[str], peers: Path | None) -> dict[str, tuple[str, list]]:
    """For each title, the model that it is compared by, and its command."""
    found = {}
    for model in models:
        found[our_title(model)] = (model, [*OURS, *OPTIONS[model], "-d"])
        for mode in ("batched", "defaults") if peers else ():
            found[f"faster-whisper {model}, {mode}"] = (model, [*PEER, mode, peers / model])
    return found


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    named = listing.exists() and re.search(r"model name\s*: (.*)", listing.read_text())
    return named[1] if named else platform.processor()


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
    parser.add_argument("--sets", nargs="+", default=["talks", "courses"], help="or folders")
    parser.add_argument("--peers", type=Path, help="without it, Pausemark runs alone")
    parser.add_argument("--models", nargs="+", choices=OPTIONS, default=["base", "small"])
    options = parser.parse_args()
    commands = tools(options.models, options.peers)
    titles = list(commands)
    print(f"{processor()}; medians of {options.rounds}\n")
    dev.print_head(["Set", "Tool", "Seconds", "Times as fast", "Peak MB", "Missed", "WER", "F1"])
    for name in options.sets:
        recordings = dev.recordings_in(options.data / "dev" / name)
        costs = {title: [] for title in titles}
        for number in range(options.rounds):
            for title in titles[:: -1 if number % 2 else 1]:
                (folder := KEPT / Path(name).name / title).mkdir(parents=True, exist_ok=True)
                costs[title].append(measure([*commands[title][1], folder, *recordings]))
                print(f"{name}, {title}: {costs[title][-1][0]:.0f} s", file=sys.stderr)
        seconds = {title: median(s for s, _ in runs) for title, runs in costs.items()}
        for title in titles:
            ours = seconds[our_title(commands[title][0])]
            ratio = "" if title.startswith("Pausemark") else f"{seconds[title] / ours:.2f}"
            peak = max(megabytes for _, megabytes in costs[title])
            figures = quality(recordings, KEPT / Path(name).name / title)
            dev.print_row(Path(name).name, title, seconds[title], ratio, peak, *figures)


if __name__ == "__main__":
    main()
