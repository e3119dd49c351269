"""Placing a talk's slides in its published words: those that are found, as the lecturer chose."""

from typing import NamedTuple

from core.redaction.public import PublicTranscript
from core.redaction.riders import mask_muted_words
from core.slides.choosing import apply_choices, number_slides
from core.slides.deck import DeckPage
from core.slides.finding import FoundSlides, find_slides
from core.slides.sampling import Progress
from core.slides.timeline import PublicTimeline
from core.transcript.model import Transcript


class PlacedSlide(NamedTuple):
    """A slide at its place in the published transcript."""

    first_word: int  # the index of the first word of the sentence that it goes with
    start: float | None  # on the clock of the published words
    page: DeckPage | None
    frame_time: float | None  # on the recording's clock, where students see the slide
    title: str
    number: str  # as the audience knows it; empty if it has none


def place_found_slides(
    transcript: Transcript, public: PublicTranscript, found: FoundSlides
) -> list[PlacedSlide]:
    """Return the slides that are not dropped, in order. They point into `public`."""
    if not public.words:
        return []
    timeline = PublicTimeline(transcript, public)
    slides = apply_choices(transcript, found)
    placed = []
    for slide, number in zip(slides, number_slides(slides), strict=True):
        if slide.is_dropped:
            continue
        first_word = timeline.sentence_near(slide.moment).start
        start = public.words[first_word].start
        if slide.frame_time is not None and slide.choice.moved_to is None:
            start = max(round(timeline.public_time(slide.moment), 2), 0.0)
        title = mask_muted_words(slide.title, transcript) if slide.choice.title else slide.title
        placed.append(PlacedSlide(first_word, start, slide.page, slide.frame_time, title, number))
    return placed


def place_slides(
    transcript: Transcript, public: PublicTranscript, progress: Progress = lambda *_: None
) -> list[PlacedSlide]:
    """Find a talk's slides, and place them in `public`, its published form."""
    return place_found_slides(transcript, public, find_slides(transcript, public, progress))
