"""A talk's slides, with their pictures, for a page or a Word file."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import av
from PIL import Image

from audio.errors import AudioError
from core.media.copying import open_source
from core.publishing.notes import Figure
from core.publishing.wording import wording_for
from core.slides.deck import as_jpeg, draw_pages
from core.slides.placing import Slide, slides_of
from core.slides.sampling import Progress, Sampler
from core.transcript import Transcript

_WIDTH = 960  # pixels
_MOST_PICTURES = 400  # further slides give their text


def _frames(video: Path, times: Sequence[float]) -> Iterator[Image.Image | None]:
    with suppress(AudioError, av.FFmpegError), open_source(video) as source:
        sampler = Sampler(source)
        for seconds in times:
            yield sampler.picture_at(seconds, _WIDTH)


def _pictures(
    slides: Sequence[Slide], video: Path | None
) -> Iterator[tuple[Slide, Image.Image | None]]:
    """A PDF's page is sharper than the video, and has no cursor."""
    drawn = {own: own.page for own in slides if own.page and own.page.can_be_drawn}
    yield from zip(drawn, draw_pages([*drawn.values()], _WIDTH), strict=True)
    filmed = {own: own.frame for own in slides if own not in drawn and own.frame is not None}
    if video and filmed:
        yield from zip(filmed, _frames(video, [*filmed.values()]), strict=False)


def figures_for(
    transcript: Transcript,
    shown: Transcript,
    progress: Progress = lambda *_: None,
    are_shown: bool = True,
    may_show_video: bool = True,
) -> list[Figure]:
    """`shown` is the transcript as it is published."""
    slides = slides_of(transcript, shown, progress) if are_shown or transcript.decks else []
    video = transcript.recording if may_show_video else None
    pictures: dict[Slide, tuple[bytes, tuple[int, int]]] = {}
    for slide, picture in _pictures(slides[:_MOST_PICTURES], video) if are_shown else ():
        progress(len(pictures), len(slides))
        pictures[slide] = (as_jpeg(picture), picture.size) if picture else (b"", (0, 0))
    label = wording_for(shown.variant or shown.language)["slide"]
    has_pages = any(slide.page for slide in slides)
    figures = []
    for count, slide in enumerate(slides, 1):
        jpeg, size = pictures.get(slide, (b"", (0, 0)))
        number = slide.page.number if slide.page else "" if has_pages else count
        text = slide.page.text if slide.page else ""
        if jpeg or text:
            own = label.format(number).strip()
            figures.append(
                Figure(slide.word, slide.start, own, slide.title, text, are_shown, jpeg, size)
            )
    return figures
