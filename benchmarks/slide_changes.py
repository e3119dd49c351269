"""Score the slides found in videos of model-written decks, with a talking head as the inset.

Each has builds, a cursor and flips back. Then list the slides in dev's own videos and, with
--hour, the time for an hour of 1080p, on an idle machine.
"""

import os
import random
import subprocess
import tempfile
import time
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import av
from PIL.Image import Image

from benchmarks import dev
from benchmarks.processes import fresh_environment
from core.redaction.public import public_transcript
from core.slides.placing import PlacedSlide, place_slides
from core.transcript.model import Transcript, Word
from tests.lectures import DECK, Shot, film, pdf_of

TOLERANCE_S = 2
SKIPPED_PAGE_PROBABILITY = 0.1
BUILD_PROBABILITY = 0.4
MIN_FLIP_BACK_S = 18  # a page that is shown longer is interrupted by the one before it


class VideoLayout(NamedTuple):
    """How a test video shows its slides, and how it is encoded."""

    size: tuple[int, int]
    slide_box: tuple[int, int, int, int] | None  # left, top, right, bottom; None fills the frame
    x264_options: dict[str, str]


LAYOUTS = {
    "full frame": VideoLayout((1280, 720), None, {}),
    "4:3 with bars": VideoLayout((1280, 720), (160, 0, 1120, 720), {"g": "10"}),
    "beside the speaker": VideoLayout(
        (1280, 720), (20, 60, 950, 583), {"sc_threshold": "0", "g": "40"}
    ),
    "small, few key frames": VideoLayout(
        (640, 360), None, {"sc_threshold": "0", "g": "600", "crf": "32"}
    ),
}


def draw_deck(text: str, rng: random.Random) -> list[tuple[str, ...]]:
    """Return pages that look alike: the same template, with lines of a talk's words."""
    words = [word for word in text.split() if word.isalpha() and word.isascii()]

    def draw_line(word_count: int) -> str:
        start = rng.randrange(len(words) - word_count)
        return " ".join(words[start : start + word_count]).capitalize()

    def draw_page() -> tuple[str, ...]:
        title = draw_line(3)
        return title, *(draw_line(6) for _ in range(rng.randint(2, 5)))

    return [*DECK, *(draw_page() for _ in range(8))]


def draw_shots(page_count: int, rng: random.Random) -> tuple[list[Shot], list[Shot], float]:
    """Return a video's shots, the true changes of slide among them, and its seconds."""
    shots = []
    changes = []
    now = 0.0
    for page in range(page_count):
        if page > 0 and rng.random() <= SKIPPED_PAGE_PROBABILITY:
            continue
        length = rng.uniform(10, 30)
        changes.append(Shot(now, page))
        if rng.random() < BUILD_PROBABILITY:
            shots += [Shot(now + length * step / 4, page, step + 1) for step in range(2)]
            shots.append(Shot(now + length * 0.6, page))
        else:
            shots.append(Shot(now, page))
            if page > 0 and length > MIN_FLIP_BACK_S:
                flip_time = now + length / 2
                shots += [Shot(flip_time, page - 1), Shot(flip_time + rng.uniform(1, 4), page)]
        now += length
    return shots, changes, now


def find_slides(video: Path, seconds: float, *decks: Path) -> list[PlacedSlide]:
    """Place the video's slides in a dummy transcript that has a sentence every second."""
    words = tuple(Word("so", start, start + 0.5, mark=".") for start in range(round(seconds)))
    talk = Transcript(words, recording=video, decks=decks)
    return place_slides(talk, public_transcript(talk))


def slides_near(change: Shot, slides: list[PlacedSlide]) -> list[PlacedSlide]:
    return [slide for slide in slides if abs(slide.start - change.start) <= TOLERANCE_S]


def evaluate_layout(
    layout: VideoLayout, text: str, inset_frames: list[Image], folder: Path, rng: random.Random
) -> tuple[int, int, int, str]:
    """Film a random deck in that layout, and return the cells of its row in the table."""
    deck = draw_deck(text, rng)
    shots, changes, seconds = draw_shots(len(deck), rng)
    left, top, right, bottom = layout.slide_box or (0, 0, *layout.size)
    pdf = folder / "deck.pdf"
    pdf.write_bytes(pdf_of(deck, (720, round(720 * (bottom - top) / (right - left)))))
    video = folder / "talk.mp4"
    inset = cycle(inset_frames)
    film(video, deck, shots, seconds, layout.size, layout.slide_box, inset, **layout.x264_options)
    with_deck = find_slides(video, seconds, pdf)
    without_deck = find_slides(video, seconds)
    correct = 0
    timely_without_deck = 0
    for change in changes:
        pages = [slide.page.number for slide in slides_near(change, with_deck) if slide.page]
        correct += change.page + 1 in pages
        timely_without_deck += bool(slides_near(change, without_deck))
    no_deck_cell = f"{timely_without_deck} of {len(without_deck)}"
    return len(changes), correct, len(with_deck) - correct, no_deck_cell


def time_an_hour(inset_frames: list[Image], folder: Path) -> None:
    """Print the time that it takes to find the slides in two minutes of 1080p, looped 30 times."""
    clip = folder / "talk.mp4"
    shots = [Shot(0, 1, 1), Shot(20, 1, 2), Shot(40, 1), Shot(57, 2)]
    film(clip, DECK, shots, 120, (1920, 1080), None, cycle(inset_frames), 30, g="60")
    hour = folder / "hour.mp4"
    looping = ["-stream_loop", "29", "-i", clip, "-c", "copy", hour]
    subprocess.run(["ffmpeg", "-v", "error", *looping], check=True)
    pdf = folder / "deck.pdf"
    pdf.write_bytes(pdf_of(DECK))
    started = time.perf_counter()
    slides = find_slides(hour, 3600, pdf)
    print(f"An hour of 1080p: {len(slides)} slides in {time.perf_counter() - started:.0f} s")


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("--hour", action="store_true")
    options = parser.parse_args()
    with av.open(str(options.data / "dev/talks/lec_apigee.mp4")) as source:
        frames = source.decode(video=0)
        inset_frames = [frame.to_image(width=320, height=180) for frame in frames][::6]
    text = (options.data / "dev/lectures-text/mit_ocw-3.ref.txt").read_text("utf-8")
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(fresh_environment(home))
        dev.print_head(
            ["Layout", "Changes", "In time, on the right page", "Others", "With no deck"]
        )
        for seed, (name, layout) in enumerate(LAYOUTS.items()):
            rng = random.Random(seed)
            dev.print_row(name, *evaluate_layout(layout, text, inset_frames, Path(home), rng))
        print()
        for path in sorted(options.data.glob("dev/*/*.mp4")):
            print(path.parent.name, path.stem, [slide.start for slide in find_slides(path, 300)])
        if options.hour:
            time_an_hour(inset_frames, Path(home))


if __name__ == "__main__":
    main()
