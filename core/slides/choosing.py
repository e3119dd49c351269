"""The lecturer's choices about slides: dropping one, or giving it another title, page or start.

Slides are found anew each time, and only the choices are stored. A choice knows its slide by the
stretch of the video that showed it or, if it was placed by its words, by its page. A slide that is
not found in the video is put where its choice says, unless that passage is cut or hidden.
"""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from core.redaction.clocks import Clock
from core.redaction.recording_id import RecordingId, identify_recording
from core.slides.deck import DeckPage
from core.slides.finding import FoundSlide, FoundSlides
from core.slides.page_references import (
    find_page,
    reference_to,
    withheld_pages,
    withheld_references,
)
from core.slides.timeline import MIN_VISIBLE_S, Visibility
from core.transcript.model import NO_PAGE, EditBasis, SlideChoice, Transcript

_MIN_SEEN_SENTENCE_S = 1.0


class Slide(NamedTuple):
    """A slide as the lecturer wants it."""

    moment: float  # at which it starts
    page: DeckPage | None
    is_dropped: bool
    choice: SlideChoice  # as it is stored, or else a new one that changes nothing
    found: FoundSlide | None  # None if only its choice puts it in place

    @property
    def title(self) -> str:
        if self.choice.title is not None:
            return self.choice.title
        return self.page.title if self.page else ""

    @property
    def frame_time(self) -> float | None:
        """When students see it in the video, on the recording's clock."""
        return self.found.frame_time if self.found else None


class _Chooser:
    """Matches a talk's stored choices with the slides that are found in it now."""

    def __init__(self, transcript: Transcript, pages: Sequence[DeckPage]) -> None:
        choices = transcript.slide_choices
        self._pages = pages
        self._visibility = Visibility(transcript)
        self._recording = identify_recording(transcript.recording)
        self._spans = {choice: self._present_span(choice) for choice in choices}
        self._found_pages = {choice: find_page(choice.found_page, pages) for choice in choices}
        self._withheld = withheld_pages(withheld_references(choices), pages)

    def _present_span(self, choice: SlideChoice) -> tuple[float, float]:
        """Return a choice's moments. Like a cut, it stays on its frames if words are shifted."""
        basis = choice.video
        if not (basis and self._recording.shares_clock_with(RecordingId("", basis.seconds))):
            return choice.start, choice.end
        then = Clock(basis.shift, basis.stretch)
        now = self._visibility.clock
        return now.to_heard(then.of_heard(choice.start)), now.to_heard(then.of_heard(choice.end))

    def blank_choice(self, found: FoundSlide) -> SlideChoice:
        """Return a choice that knows this slide, and changes nothing."""
        video = EditBasis(*self._recording, *self._visibility.clock) if found.is_in_video else None
        found_page = reference_to(found.page) if found.page else None
        return SlideChoice(found.start, found.end, video, found_page)

    def is_about(self, choice: SlideChoice, found: FoundSlide) -> bool:
        if choice.video and (found.is_in_video or choice.found_page is None):
            start, end = self._spans[choice]
            overlap = min(end, found.end) - max(start, found.start)
            return overlap > min(end - start, found.end - found.start) / 2
        page = self._found_pages[choice]
        return bool(page and found.page and page.is_same_slide(found.page))

    def is_seen(self, choice: SlideChoice) -> bool:
        """Tell whether students still see the stretch or the sentence that a choice is for."""
        start, end = self._spans[choice]
        half = (end - start) / 2
        least = max(half, MIN_VISIBLE_S) if choice.video else min(half, _MIN_SEEN_SENTENCE_S)
        return self._visibility.seconds_seen(start, end) >= least

    def slide_for(self, choice: SlideChoice, found: FoundSlide | None) -> Slide:
        moment = found.start if found else self._spans[choice][0]
        if choice.moved_to is not None:
            moment = choice.moved_to
        page = found.page if found else self._found_pages[choice]
        if choice.page is not None:
            page = find_page(choice.page, self._pages)
        return Slide(moment, page, choice.is_dropped or page in self._withheld, choice, found)


def apply_choices(transcript: Transcript, found: FoundSlides) -> list[Slide]:
    """Return a talk's slides in order, with the dropped ones among them."""
    chooser = _Chooser(transcript, found.pages)
    unused = dict.fromkeys(transcript.slide_choices)
    slides = []
    for slide in found.slides:
        about = [choice for choice in transcript.slide_choices if chooser.is_about(choice, slide)]
        if about and not slide.is_in_video:
            continue  # its choice puts it in place
        # A drop holds for all that its stretch shows, and any other choice for one slide.
        usable = [choice for choice in about if choice.is_dropped or choice in unused]
        choice = max(usable, key=attrgetter("is_dropped"), default=chooser.blank_choice(slide))
        unused.pop(choice, None)
        slides.append(chooser.slide_for(choice, slide))
    for choice in unused:
        chosen = chooser.slide_for(choice, None)
        if chosen.is_dropped or (chosen.page and chooser.is_seen(choice)):
            slides.append(chosen)
    return sorted(slides, key=attrgetter("moment"))


def number_slides(slides: Sequence[Slide]) -> list[str]:
    """Return each slide's number: that in its deck or, if none has a page, its place in order."""
    if any(slide.page for slide in slides):
        return [slide.page.label if slide.page else "" for slide in slides]
    places = iter(range(1, len(slides) + 1))
    return ["" if slide.is_dropped else str(next(places)) for slide in slides]


def _with_choices(transcript: Transcript, changed: dict[SlideChoice, SlideChoice]) -> Transcript:
    """Store each new choice, in place of the old one if that was stored."""
    others = [choice for choice in transcript.slide_choices if choice not in changed]
    choices = sorted({*others, *changed.values()}, key=lambda choice: (choice.start, repr(choice)))
    return replace(transcript, slide_choices=tuple(choices))


def _with_present_page(slide: Slide) -> SlideChoice:
    """Return the slide's choice, naming the page that it has now. A deck may have come since."""
    if slide.page and slide.choice.shown_page is None:
        return slide.choice._replace(found_page=reference_to(slide.page))
    return slide.choice


def with_slide_dropped(transcript: Transcript, slide: Slide, slides: Sequence[Slide]) -> Transcript:
    """Drop a slide, also wherever else the talk shows its page."""
    dropped = {
        other.choice: _with_present_page(other)._replace(is_dropped=True)
        for other in slides
        if other == slide or (slide.page and other.page and slide.page.is_same_slide(other.page))
    }
    keys = {choice.shown_page.slide_key for choice in dropped.values() if choice.shown_page}
    for choice in transcript.slide_choices:  # also those whose passage is cut
        if choice.shown_page and choice.shown_page.slide_key in keys:
            dropped.setdefault(choice, choice._replace(is_dropped=True))
    return _with_choices(transcript, dropped)


def with_slide_restored(transcript: Transcript, slide: Slide) -> Transcript:
    """Bring back one dropped slide, at this place only."""
    restored = _with_present_page(slide)._replace(is_dropped=False)
    return _with_choices(transcript, {slide.choice: restored})


def with_slide_title(transcript: Transcript, slide: Slide, title: str) -> Transcript:
    return _with_choices(transcript, {slide.choice: slide.choice._replace(title=title)})


def with_slide_page(transcript: Transcript, slide: Slide, page: DeckPage | None) -> Transcript:
    """Give a slide another page, with its title. Without one, it is the video's picture."""
    reference = reference_to(page) if page else NO_PAGE
    changed = slide.choice._replace(page=reference, title=None)
    return _with_choices(transcript, {slide.choice: changed})


def with_slide_moved(transcript: Transcript, slide: Slide, start: float, end: float) -> Transcript:
    """Let a slide start with the sentence between these two moments."""
    moved = slide.choice._replace(moved_to=start)
    if not moved.video:
        moved = moved._replace(start=start, end=end)
    return _with_choices(transcript, {slide.choice: moved})


def with_slide_added(
    transcript: Transcript, page: DeckPage, start: float, end: float
) -> Transcript:
    """Show a page from the sentence between these two moments on."""
    added = SlideChoice(start, end, page=reference_to(page), moved_to=start)
    return _with_choices(transcript, {added: added})
