"""Time publishing 30 saved lectures of 90 minutes, and searching them in Chromium."""

import tempfile
from pathlib import Path
from statistics import median

from benchmarks import dev
from benchmarks.processes import measure
from core.subtitles.retiming import retime_transcript
from core.transcript.document import to_document
from tests.browser import chromium

LECTURES = 30  # a semester
WORDS = 13_500  # 90 minutes
# It searches for its argument, forces a layout, and returns the milliseconds.
SEARCH = """
const field = document.querySelector("input"), started = performance.now();
field.value = arguments[0];
field.dispatchEvent(new Event("input"));
document.body.offsetHeight;
return performance.now() - started;
"""


def main() -> None:
    lecture = dev.long_talk(dev.arguments(__doc__).parse_args().data, WORDS)
    with tempfile.TemporaryDirectory() as folder:
        course = Path(folder, "course")
        site = Path(folder, "site")
        course.mkdir()
        for number in range(LECTURES):
            (course / f"{number}.pausemark").write_bytes(
                to_document(retime_transcript(lecture, number, 1))
            )
        dev.print_head(["Step", "Seconds", "Peak MB"])
        for title in ("Publish", "Publish again"):
            dev.print_row(title, *measure([*dev.PAUSEMARK, "publish", course, "-d", site]))
        with chromium() as browser:
            browser.get((site / "index.html").as_uri())
            opening_ms = browser.execute_script(SEARCH, "first")  # it reads all the passages
            phrases = ("e", "the", "model", "of the", "data learning", "zzz")
            times = [browser.execute_script(SEARCH, phrase) for phrase in phrases]
        print(f"\nA search takes {median(times):.0f} ms at the median, {max(times):.0f} at most")
        print(f"The first takes {opening_ms:.0f} ms")


if __name__ == "__main__":
    main()
