"""Finding slides in videos of model-written decks, with a talking head as the inset.

Each has builds, a cursor and flips back. Then the slides found in dev's own videos, and with
--hour the time for an hour of 1080p, on an idle machine.
"""

import os
import random
import subprocess
import tempfile
import time
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import av

from benchmarks import dev
from benchmarks.processes import fresh_environment
from core.redaction.public import public_transcript
from core.slides.placing import place_slides
from core.transcript.model import Transcript, Word
from tests.lectures import DECK, Shot, film, pdf_of

TOLERANCE_S = 2
LAYOUTS = {
    "full frame": ((1280, 720), None, {}),
    "4:3 with bars": ((1280, 720), (160, 0, 1120, 720), {"g": "10"}),
    "beside the speaker": ((1280, 720), (20, 60, 950, 583), {"sc_threshold": "0", "g": "40"}),
    "small, few key frames": ((640, 360), None, {"sc_threshold": "0", "g": "600", "crf": "32"}),
}


def deck_from(text: str, chance: random.Random) -> list[tuple[str, ...]]:
    """Pages that look alike: the same template, and lines of a talk's words."""
    words = [word for word in text.split() if word.isalpha() and word.isascii()]

    def line(count: int) -> str:
        at = chance.randrange(len(words) - count)
        return " ".join(words[at : at + count]).capitalize()

    others = [(line(3), *(line(6) for _ in range(chance.randint(2, 5)))) for _ in range(8)]
    return [*DECK, *others]


def plan(pages: int, chance: random.Random) -> tuple[list[Shot], list[Shot], float]:
    """All shots, the true changes among them, and the length."""
    shots, changes, now = [], [], 0.0
    for page in (page for page in range(pages) if not page or chance.random() > 0.1):
        length = chance.uniform(10, 30)
        changes.append(Shot(now, page))
        if chance.random() < 0.4:
            shots += [Shot(now + length * step / 4, page, step + 1) for step in range(2)]
            shots.append(Shot(now + length * 0.6, page))
        elif page and length > 18:
            back = now + length / 2
            shots += [
                Shot(now, page),
                Shot(back, page - 1),
                Shot(back + chance.uniform(1, 4), page),
            ]
        else:
            shots.append(Shot(now, page))
        now += length
    return shots, changes, now


def found_in(video: Path, seconds: float, *decks: Path) -> list:
    words = tuple(Word("so", at, at + 0.5, mark=".") for at in range(round(seconds)))
    talk = replace(Transcript(words), recording=video, decks=decks)
    return place_slides(talk, public_transcript(talk))


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("--hour", action="store_true")
    options = parser.parse_args()
    with av.open(str(options.data / "dev/talks/lec_apigee.mp4")) as source:
        head = [f.to_image(width=320, height=180) for f in source.decode(video=0)][::6]
    text = (options.data / "dev/lectures-text/mit_ocw-3.ref.txt").read_text("utf-8")
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(fresh_environment(home))
        pdf, video = Path(home, "deck.pdf"), Path(home, "talk.mp4")
        dev.print_head(
            ["Layout", "Changes", "In time, on the right page", "Others", "With no deck"]
        )
        for seed, (name, (size, box, encoding)) in enumerate(LAYOUTS.items()):
            deck = deck_from(text, chance := random.Random(seed))
            shots, changes, seconds = plan(len(deck), chance)
            left, top, right, bottom = box or (0, 0, *size)
            pdf.write_bytes(pdf_of(deck, (720, round(720 * (bottom - top) / (right - left)))))
            film(video, deck, shots, seconds, size, box, cycle(head), **encoding)
            slides, bare = found_in(video, seconds, pdf), found_in(video, seconds)
            right_ones = sum(
                any(
                    abs(s.start - c.start) <= TOLERANCE_S and s.page and s.page.number == c.page + 1
                    for s in slides
                )
                for c in changes
            )
            timely = sum(any(abs(s.start - c.start) <= TOLERANCE_S for s in bare) for c in changes)
            dev.print_row(
                name, len(changes), right_ones, len(slides) - right_ones, f"{timely} of {len(bare)}"
            )
        print()
        for path in sorted(options.data.glob("dev/*/*.mp4")):
            print(path.parent.name, path.stem, [slide.start for slide in found_in(path, 300)])
        if options.hour:
            shots = [Shot(0, 1, 1), Shot(20, 1, 2), Shot(40, 1), Shot(57, 2)]
            film(video, DECK, shots, 120, (1920, 1080), None, cycle(head), 30, g="60")
            looped = ["-stream_loop", "29", "-i", video, "-c", "copy", Path(home, "hour.mp4")]
            subprocess.run(["ffmpeg", "-v", "error", *looped], check=True)
            pdf.write_bytes(pdf_of(DECK))
            started, slides = time.perf_counter(), found_in(looped[-1], 3600, pdf)
            print(
                f"An hour of 1080p: {len(slides)} slides in {time.perf_counter() - started:.0f} s"
            )


if __name__ == "__main__":
    main()
