"""Drawing slides, from the pages of a PDF or from the frames of the video."""

import io
from collections.abc import Iterable
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from core.slides.deck import DeckPage, draw_pages
from core.slides.sampling import Progress
from core.slides.stills import screen_pictures

PictureSource = DeckPage | float  # a page of a PDF, or a time on the recording's clock


class Jpeg(NamedTuple):
    data: bytes
    size: tuple[int, int]  # width and height in pixels


def picture_source(page: DeckPage | None, frame_time: float | None) -> PictureSource | None:
    """Return where a slide's picture comes from. A PDF's page is sharp, and has no cursor."""
    return page if page and page.can_be_drawn else frame_time


def draw_jpegs(
    sources: Iterable[PictureSource | None], video: Path | None, width: int, progress: Progress
) -> dict[PictureSource, Jpeg]:
    """Return the picture of each source that has one. Without `video`, only pages have."""
    distinct = dict.fromkeys(sources)
    pages = [source for source in distinct if isinstance(source, DeckPage)]
    times = [source for source in distinct if isinstance(source, int | float)]
    frames = screen_pictures(video, times, width) if video and times else ()
    in_order: list[PictureSource] = [*pages, *times]
    jpegs: dict[PictureSource, Jpeg] = {}
    with closing(draw_pages(pages, width)) as drawn_pages:  # it holds PDFium's lock
        for source, picture in zip(in_order, chain(drawn_pages, frames), strict=False):
            progress(len(jpegs), len(in_order))
            if picture:
                output = io.BytesIO()
                picture.save(output, "JPEG", quality=82, optimize=True)
                jpegs[source] = Jpeg(output.getvalue(), picture.size)
    return jpegs
