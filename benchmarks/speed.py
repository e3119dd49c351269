"""Pausemark beside faster-whisper's defaults and its batched mode, on the same weights."""

import sys
import tempfile
from pathlib import Path

from benchmarks import dev
from benchmarks.processes import measure
from core.formats.readers import read

PEER = [sys.executable, "-m", "benchmarks.peers"]


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("--alone", action="store_true", help="leave the peers out")
    options = parser.parse_args()
    recordings = dev.recordings(options.data)
    dev.print_head(["Tool", "Seconds", "Peak MB", "WER", "Sentence F1"])
    for title, command in (
        ("Pausemark", [*dev.PAUSEMARK, "transcribe", "-f", "txt,srt", "-d"]),
        ("faster-whisper, batched", [*PEER, "batched"]),
        ("faster-whisper, defaults", [*PEER, "defaults"]),
    ):
        with tempfile.TemporaryDirectory() as folder:
            seconds, megabytes = measure([*command, folder, *recordings])
            pairs = (
                (r.with_suffix(".ref.txt"), read(Path(folder, f"{r.stem}.txt")).transcript)
                for r in recordings
            )
            figures = dev.scored(pairs, source_marks=True)
        dev.print_row(title, seconds, megabytes, figures["wer"], figures["f1"])
        if options.alone:
            break


if __name__ == "__main__":
    main()
