"""Time Pausemark beside faster-whisper, as whole processes, one after the other.

The order is reversed in every other round. Run it on an idle machine. With only --peers, it makes
the manual's table. PEERS holds a folder for each Whisper model. With transformers and torch, this
makes one:

  ct2-transformers-converter --model openai/whisper-small --output_dir PEERS/small
      --copy_files tokenizer.json --quantization float16
"""

import platform
import re
import sys
from argparse import Namespace
from collections import Counter
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks import dev
from benchmarks.processes import measure
from core.importers.readers import read
from core.training.word_errors import count_errors, format_percent, normalise_text

OUTPUTS = dev.ROOT / "build/speed"
PEER = [sys.executable, "-m", "benchmarks.peers"]
_TRANSCRIBE = [*dev.PAUSEMARK, "transcribe", "-f", "txt,srt,json"]
_FLAGS_BY_PEER_MODEL = {"base": ["--quick"], "small": [], "large-v3-turbo": ["--best"]}
_PEER_MODES = ("batched", "defaults")


class Tool(NamedTuple):
    """A tool's command is followed by the output folder, and then by the recordings."""

    title: str
    command: list
    compared_with: str = ""  # for a peer, the title of Pausemark's matching preset


def list_tools(options: Namespace) -> list[Tool]:
    tools = []
    for model in options.models:
        flags = _FLAGS_BY_PEER_MODEL[model]
        ours = Tool(" ".join(["Pausemark", *flags]), [*_TRANSCRIBE, *flags, "-d"])
        tools.append(ours)
        for mode in options.modes if options.peers else ():
            command = [*PEER, mode, options.peers / model]
            tools.append(Tool(f"faster-whisper {model}, {mode}", command, ours.title))
    if options.also:
        tools.append(Tool(options.also.stem, [options.also], tools[0].title))
    return tools


def name_processor() -> str:
    listing = Path("/proc/cpuinfo")
    match = listing.exists() and re.search(r"model name\s*: (.*)", listing.read_text())
    return match[1] if match else platform.processor()


def score_outputs(recordings: list[Path], folder: Path) -> tuple[str, str, float]:
    """Return the WER, the missed words and the sentence F1 of the texts in a folder."""
    counts = Counter()
    transcripts = []
    for recording in recordings:
        reference = recording.with_suffix(".ref.txt")
        output = folder / f"{recording.stem}.txt"
        counts += count_errors(
            normalise_text(reference.read_text("utf-8")), normalise_text(output.read_text("utf-8"))
        )
        transcripts.append((reference, read(output).transcript))
    sentence_f1 = dev.scored(transcripts, source_marks=True)["f1"]
    return format_percent(counts, "wer"), format_percent(counts, "missed"), sentence_f1


def print_rows(set_folder: Path, tools: list[Tool], rounds: int) -> None:
    """Run every tool on a set of recordings, and print a row for each."""
    recordings = dev.recordings_in(set_folder)
    costs = {tool.title: [] for tool in tools}
    for round_number in range(rounds):
        for tool in reversed(tools) if round_number % 2 else tools:
            folder = OUTPUTS / set_folder.name / tool.title
            folder.mkdir(parents=True, exist_ok=True)
            cost = measure([*tool.command, folder, *recordings])
            costs[tool.title].append(cost)
            print(f"{set_folder.name}, {tool.title}: {cost.seconds:.0f} s", file=sys.stderr)
    seconds = {title: median(cost.seconds for cost in runs) for title, runs in costs.items()}
    for title, _, compared_with in tools:
        speed_up = f"{seconds[title] / seconds[compared_with]:.2f}" if compared_with else ""
        peak = max(cost.peak_megabytes for cost in costs[title])
        scores = score_outputs(recordings, OUTPUTS / set_folder.name / title)
        dev.print_row(set_folder.name, title, seconds[title], speed_up, peak, *scores)


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--sets", nargs="+", default=["courses"], help="or folders")
    parser.add_argument("--peers", type=Path, help="without it, Pausemark runs alone")
    parser.add_argument("--models", nargs="+", choices=_FLAGS_BY_PEER_MODEL, default=["small"])
    parser.add_argument("--modes", nargs="+", choices=_PEER_MODES, default=["defaults"])
    parser.add_argument("--also", type=Path, help="a program that takes FOLDER RECORDING...")
    options = parser.parse_args()
    print(f"{name_processor()}; medians of {options.rounds}\n")
    dev.print_head(["Set", "Tool", "Seconds", "Times as fast", "Peak MB", "WER", "Missed", "F1"])
    for name in options.sets:
        print_rows(options.data / "dev" / name, list_tools(options), options.rounds)


if __name__ == "__main__":
    main()
