"""A talk's slides as figures, with their pictures and text, for a web page or a Word file."""

from core.exporters.notes import Figure
from core.exporters.wording import wording_for
from core.redaction.public import PublicTranscript
from core.slides.pictures import draw_jpegs, picture_source
from core.slides.placing import place_slides
from core.slides.sampling import Progress
from core.transcript.model import Transcript
from core.transcript.prose import format_time

_PICTURE_WIDTH = 960  # pixels
_MAX_PICTURES = 400  # further slides give only their text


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
    sources = [picture_source(slide.page, slide.frame_time) for slide in slides]
    video = transcript.recording if may_show_video else None
    drawn_sources = sources[:_MAX_PICTURES] if are_shown else []
    jpegs = draw_jpegs(drawn_sources, video, _PICTURE_WIDTH, progress)
    label_pattern = wording_for(public.variant or public.language)["slide"]
    figures = []
    for slide, source in zip(slides, sources, strict=True):
        # A slide that is in the video but not in the deck has no number, and goes by its time.
        name = slide.number or f"({format_time(slide.start or 0.0)})"
        figure = Figure(
            word=slide.first_word,
            start=slide.start,
            label=label_pattern.format(name),
            title=slide.title,
            text=slide.page.text if slide.page else "",
            is_shown=are_shown,
        )
        if source is not None and source in jpegs:
            figure = figure._replace(jpeg=jpegs[source].data, size=jpegs[source].size)
        if figure.jpeg or figure.text:
            figures.append(figure)
    return figures
