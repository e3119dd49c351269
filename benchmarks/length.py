"""Measure time, memory and drift on one hour of talks and on the same hour ten times over.

Further options, such as --speakers auto, are passed on to `transcribe`.
"""

import tempfile
from pathlib import Path

from benchmarks import dev
from benchmarks.processes import measure
from core.importers.readers import read

HOUR_S = 3600


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("--hours", type=int, default=10)
    options, transcribe_options = parser.parse_known_args()
    talks = dev.recordings(options.data)
    dev.print_head(["Hours", "Seconds", "Peak MB", "Words", "Last word starts, s into its hour"])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.wav")
        for hours in (1, options.hours):
            dev.write_looped(path, talks, HOUR_S, hours)
            output = ["-d", folder, "-f", "srt,json"]
            cost = measure([*dev.PAUSEMARK, "transcribe", path, *output, *transcribe_options])
            words = read(path.with_suffix(".json")).transcript.words
            last_start_in_hour = words[-1].start - (hours - 1) * HOUR_S
            dev.print_row(hours, *cost, len(words), f"{last_start_in_hour:.2f}")


if __name__ == "__main__":
    main()
