"""A talk's slides as figures, with their pictures and text, for a web page or a Word file."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path

from PIL import Image

from core.exporters.notes import Figure
from core.exporters.wording import wording_for
from core.redaction.public import PublicTranscript
from core.slides.deck import draw_pages
from core.slides.placing import PlacedSlide, place_slides
from core.slides.sampling import Progress
from core.slides.stills import screen_pictures
from core.transcript.model import Transcript

_PICTURE_WIDTH = 960  # pixels
_MAX_PICTURES = 400  # further slides give only their text


def _pictures_of(
    slides: Sequence[PlacedSlide], video: Path | None
) -> Iterator[tuple[PlacedSlide, Image.Image | None]]:
    """Yield slides with their pictures. A PDF's page is preferred: it is sharp, with no cursor."""
    pdf_pages = {slide: slide.page for slide in slides if slide.page and slide.page.can_be_drawn}
    yield from zip(pdf_pages, draw_pages([*pdf_pages.values()], _PICTURE_WIDTH), strict=True)
    frame_times = {
        slide: slide.frame_time
        for slide in slides
        if slide not in pdf_pages and slide.frame_time is not None
    }
    if video and frame_times:
        yield from zip(
            frame_times,
            screen_pictures(video, [*frame_times.values()], _PICTURE_WIDTH),
            strict=False,
        )


def _to_jpeg(picture: Image.Image) -> bytes:
    output = io.BytesIO()
    picture.save(output, "JPEG", quality=82, optimize=True)
    return output.getvalue()


def _figures_without_pictures(
    slides: Sequence[PlacedSlide], language: str, are_shown: bool
) -> Iterator[Figure]:
    """Yield a figure for each slide, numbered as in its deck, or in order if there is no deck."""
    label_pattern = wording_for(language)["slide"]
    has_deck = any(slide.page for slide in slides)
    for position, slide in enumerate(slides, 1):
        if slide.page:
            label = label_pattern.format(slide.page.label)
        else:
            label = label_pattern.format("" if has_deck else position)
        yield Figure(
            word=slide.first_word,
            start=slide.start,
            label=label.strip(),
            title=slide.title,
            text=slide.page.text if slide.page else "",
            is_shown=are_shown,
        )


def build_figures(
    transcript: Transcript,
    public: PublicTranscript,
    progress: Progress = lambda *_: None,
    are_shown: bool = True,
    may_show_video: bool = True,
) -> list[Figure]:
    """Return the figures of a talk, which point into `public`, its published form.

    Unless `are_shown`, they have no pictures, and serve only the search. Unless `may_show_video`,
    no picture is taken from the recording.
    """
    if not (are_shown or transcript.decks):
        return []
    slides = place_slides(transcript, public, progress)
    language = public.variant or public.language
    figures = dict(zip(slides, _figures_without_pictures(slides, language, are_shown), strict=True))
    if are_shown:
        video = transcript.recording if may_show_video else None
        for done, (slide, picture) in enumerate(_pictures_of(slides[:_MAX_PICTURES], video)):
            progress(done, len(slides))
            if picture:
                figures[slide] = figures[slide]._replace(jpeg=_to_jpeg(picture), size=picture.size)
    return [figure for figure in figures.values() if figure.jpeg or figure.text]
