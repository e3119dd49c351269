"""Time, memory and drift on one hour of talks and on the same hour ten times over."""

import tempfile
from pathlib import Path

from benchmarks import dev
from benchmarks.processes import measure
from core.formats.readers import read

HOUR_S = 3600


def main() -> None:
    talks = dev.recordings(dev.arguments(__doc__).parse_args().data)
    dev.print_head(["Hours", "Seconds", "Peak MB", "Words", "Last word starts, s into its hour"])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.wav")
        for hours in (1, 10):
            dev.write_looped(path, talks, HOUR_S, hours)
            cost = measure([*dev.PAUSEMARK, "transcribe", path, "-d", folder, "-f", "srt,json"])
            words = read(path.with_suffix(".json")).transcript.words
            dev.print_row(hours, *cost, len(words), f"{words[-1].start - (hours - 1) * HOUR_S:.2f}")


if __name__ == "__main__":
    main()
