"""Decks, and videos of them with builds, a cursor and a speaker's inset."""

from dataclasses import replace
from fractions import Fraction
from itertools import cycle
from typing import NamedTuple

import av
import numpy as np
import pypdfium2
from PIL import Image, ImageDraw

from tests.helpers import spoken

# Model-written: a title and its points.
DECK = (
    ("Sorting algorithms", "Lecture four", "Department of Computing"),
    ("Insertion sort", "Take each card in turn", "Shift larger cards right", "Quadratic at worst"),
    ("Merge sort", "Split the list in halves", "Sort both recursively", "Merge with two fingers"),
    ("Merge sort (2)", "Needs a spare buffer", "Stable for equal keys", "Suits linked storage"),
    ("Quicksort", "Choose a pivot element", "Partition around the pivot", "Random pivots help"),
    ("Heaps", "A complete binary tree", "Parents beat their children", "Sift down to repair"),
    ("Lower bounds", "Decision trees have leaves", "Permutations are factorial", "Stirling"),
    ("Radix sort", "Buckets for every digit", "No comparisons needed", "Linear for short codes"),
)


_CHATTER = "So I think that we can all see what is going on over here, and that is that."


def speech_about(pages, seconds_each=20):
    """A talk that reads each page out, and then chats until its time is up."""
    words = []
    for number, page in enumerate(pages):
        said = spoken(" ".join([*(f"{line}." for line in page), _CHATTER, _CHATTER])).words
        late = number * seconds_each
        words += [
            w._replace(start=round(w.start + late, 3), end=round(w.end + late, 3)) for w in said
        ]
    return replace(spoken("Hello."), words=tuple(words), duration=len(pages) * seconds_each)


def pdf_of(pages, size=(720, 405)):
    """With a band and a footer that all pages share."""
    width, height = size
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        "",
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>",
    ]
    for title, *points in pages:
        rows = [(title, 32, 52, "1 1 1"), ("University of Somewhere", 10, height - 16, "0 0 0")]
        rows += [(f"- {text}", 22, 130 + 48 * at, "0 0 0") for at, text in enumerate(points)]
        content = f"0.1 0.2 0.5 rg 0 {height - 76} {width} 76 re f\n"
        for text, points_high, down, colour in rows:
            escaped = text.replace("(", "\\(").replace(")", "\\)")
            content += (
                f"BT {colour} rg /F {points_high} Tf 40 {height - down} Td ({escaped}) Tj ET\n"
            )
        objects.append(f"<</Length {len(content)}>>stream\n{content}endstream")
        objects.append(
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 {width} {height}]/Contents {len(objects)} 0 R"
            "/Resources<</Font<</F 3 0 R>>>>>>"
        )
    kids = " ".join(f"{5 + 2 * at} 0 R" for at in range(len(pages)))
    objects[1] = f"<</Type/Pages/Count {len(pages)}/Kids[{kids}]>>"
    body = "".join(f"{at} 0 obj\n{text}\nendobj\n" for at, text in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer<</Root 1 0 R>>\n%%EOF\n".encode("latin-1")


class Shot(NamedTuple):
    start: float
    page: int  # from 0
    points: int = 99  # how many of them show


def speaker(size, seed=0):
    """Frames of something that sways like a head, before a shaded wall."""
    random, (width, height) = np.random.default_rng(seed), size
    wall = Image.fromarray(random.integers(40, 220, (9, 12, 3), np.uint8)).resize(size, 3)
    face = Image.fromarray(random.integers(0, 255, (8, 6, 3), np.uint8))
    face = face.resize((width // 2, height * 3 // 4), 3)
    for moment in cycle(np.arange(0, 60, 0.1)):
        frame = wall.copy()
        frame.paste(face, (round(width * (0.25 + 0.06 * np.sin(3 * moment))), height // 4))
        yield frame


def film(path, deck, shots, seconds, size=(640, 360), box=None, inset=None, rate=5, **options):
    """`box` is where the slide lies in the frame. `options` are x264's."""
    left, top, right, bottom = box or (0, 0, *size)
    shape = 720, round(720 * (bottom - top) / (right - left))
    built = pypdfium2.PdfDocument(pdf_of([deck[s.page][: 1 + s.points] for s in shots], shape))
    corner = size[0] // 4, size[1] // 4
    inset = inset or speaker(corner)
    with av.open(str(path), "w") as output, built:
        stream = output.add_stream("libx264", rate, {"preset": "veryfast", **options})
        stream.width, stream.height = size
        shown = -1
        for number in range(round(seconds * rate)):
            now = number / rate
            if (due := sum(shot.start <= now for shot in shots) - 1) != shown:
                shown, slide = due, Image.new("RGB", size)
                page = built[due].render(scale=(right - left) / 720).to_pil()
                slide.paste(page, (left, top))
            picture = slide.copy()
            picture.paste(next(inset).resize(corner), (size[0] - corner[0], size[1] - corner[1]))
            x, y = size[0] * (0.4 + 0.3 * np.sin(now / 3)), size[1] * (0.5 + 0.35 * np.sin(now / 2))
            tip = size[1] / 30
            arrow = [(x, y), (x, y + tip), (x + 0.7 * tip, y + 0.7 * tip)]
            ImageDraw.Draw(picture).polygon(arrow, "black", "white")
            frame = av.VideoFrame.from_image(picture)
            frame.pts, frame.time_base = number, Fraction(1, rate)
            output.mux(stream.encode(frame))
        output.mux(stream.encode())
    return path
