"""Finding when a talk shows which slide. That is done anew each time, so nothing is stale.

The best evidence that there is gets used:

1. The video's stills, matched with the pages of a PDF by their look.
2. The stills that look like slides, each with the page whose words were said meanwhile.
3. The words alone.

What students cannot see, because it is cut or its picture is hidden, is no evidence for a slide.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from core.base.intervals import interval_at, merge_intervals
from core.redaction.public import PublicTranscript
from core.slides.aligning import align_pages
from core.slides.changes import keeps_most_ink, look_like_a_deck, looks_like_a_slide
from core.slides.deck import DeckPage, draw_pages, read_pages
from core.slides.matching import match_pages
from core.slides.sampling import THUMBNAIL_WIDTH, Pane, Progress
from core.slides.stills import Still, VideoStills, find_stills, resample_still
from core.slides.timeline import MIN_VISIBLE_S, PublicTimeline, Visibility
from core.transcript import prose
from core.transcript.model import Transcript

_EDGE_MARGIN_S = 1.0  # by which a frame keeps away from a cut or hidden span, and a still's end
_MIN_STILLS = 2  # one picture alone is a backdrop
_MATCHED_PAGE_WIDTH = 3 * THUMBNAIL_WIDTH  # pixels


class FoundSlide(NamedTuple):
    """A slide between two moments: while the video shows it, or else its first sentence."""

    start: float
    end: float
    page: DeckPage | None
    is_in_video: bool = False
    frame_time: float | None = None  # on the recording's clock, where students see the slide


class FoundSlides(NamedTuple):
    """The slides that were found, in order, and all pages of the talk's decks."""

    slides: Sequence[FoundSlide] = ()
    pages: Sequence[DeckPage] = ()


def _slide_like_stills(video: VideoStills) -> list[Still]:
    """Return the stills that are slides by their look, or none if together they are no deck."""
    stills: list[Still] = []
    for still in video.stills:
        if stills and keeps_most_ink(stills[-1].thumbnail, still.thumbnail, video.inset):
            stills[-1] = still._replace(start=stills[-1].start)
        elif looks_like_a_slide(still.thumbnail, video.inset):
            stills.append(still)
    is_deck = look_like_a_deck([still.thumbnail for still in stills], video.inset)
    return stills if is_deck and len(stills) >= _MIN_STILLS else []


def _join_overlays(slides: Iterable[FoundSlide]) -> list[FoundSlide]:
    """Join each slide with the one before it, if it is the same page or only adds to that."""
    joined: list[FoundSlide] = []
    for slide in slides:
        previous = joined[-1] if joined else None
        if previous and previous.page and slide.page and slide.page.builds_on(previous.page):
            end = slide.end if slide.is_in_video else previous.end
            joined[-1] = slide._replace(start=previous.start, end=end)
        else:
            joined.append(slide)
    return joined


class _Finder:
    """Knows the published sentences, and which parts of the recording students can see."""

    def __init__(self, transcript: Transcript, public: PublicTranscript) -> None:
        self._public = public
        self._timeline = PublicTimeline(transcript, public)
        self._recording = transcript.recording
        visibility = Visibility(transcript)
        self._clock = visibility.clock
        self._unseen = visibility.unseen
        self._hidden_in_public = merge_intervals(
            [(self._public_time(start), self._public_time(end)) for start, end in visibility.hidden]
        )

    def _public_time(self, recording_time: float) -> float:
        return self._timeline.public_time(self._clock.to_heard(recording_time))

    def _visible_frame_time(self, still: Still) -> float | None:
        """Return when students see the slide built up furthest, if they see it at all."""
        if not interval_at(self._unseen.cuts, still.thumbnail_time):
            return still.thumbnail_time
        for start, end in reversed(self._unseen.kept_within(still.start, still.thumbnail_time)):
            if end - start > _EDGE_MARGIN_S:
                return end - _EDGE_MARGIN_S
        later_parts = self._unseen.kept_within(still.thumbnail_time, still.end - _EDGE_MARGIN_S)
        if not later_parts:
            return None
        start, end = later_parts[0]
        return start + min(end - start, _EDGE_MARGIN_S) / 2

    def _as_students_see(self, still: Still, screen: Pane) -> Still:
        """Return the still with a thumbnail that lacks what was only added while it was unseen."""
        frame_time = self._visible_frame_time(still)
        if self._recording is None or frame_time is None or frame_time == still.thumbnail_time:
            return still
        return resample_still(self._recording, screen, still, frame_time)

    def _passage(self, span: range) -> str:
        """Return the text of some words, without those said while the picture was hidden."""
        if not self._hidden_in_public:
            return prose.text_of(self._public, span)
        words = self._public.words[span.start : span.stop]
        return " ".join(
            word.text for word in words if not interval_at(self._hidden_in_public, word.start or 0)
        )

    def seen_slides(self, stills: Iterable[tuple[Still, DeckPage | None]]) -> list[FoundSlide]:
        """Return a slide for each still that students see."""
        slides = []
        for still, page in stills:
            visible_parts = self._unseen.kept_within(still.start, still.end)
            if sum(end - start for start, end in visible_parts) < MIN_VISIBLE_S:
                continue
            first_seen, _ = visible_parts[0]
            slide = FoundSlide(
                start=self._clock.to_heard(first_seen),
                end=self._clock.to_heard(still.end),
                page=page,
                is_in_video=True,
                frame_time=self._visible_frame_time(still),
            )
            slides.append(slide)
        return slides

    def match_by_look(
        self, video: VideoStills, pages: Sequence[DeckPage]
    ) -> list[tuple[Still, DeckPage]]:
        """Return the stills that show one of these pages of a PDF, each with its page."""
        visible_video = video._replace(
            stills=[self._as_students_see(still, video.screen) for still in video.stills]
        )
        page_indices = match_pages(visible_video, draw_pages(pages, _MATCHED_PAGE_WIDTH))
        return [
            (still, pages[page_index])
            for still, page_index in zip(video.stills, page_indices, strict=True)
            if page_index is not None
        ]

    def find_by_words(self, pages: Sequence[DeckPage]) -> list[FoundSlide]:
        """Return a slide for each page that was surely spoken about."""
        sentences = self._timeline.sentences
        passages = [self._passage(span) for span in sentences]
        page_by_sentence = align_pages(passages, [page.text for page in pages])
        return [
            FoundSlide(*self._timeline.moments_of(sentences[sentence_index]), pages[page_index])
            for sentence_index, page_index in page_by_sentence.items()
        ]

    def add_pages_by_words(
        self, slides: Sequence[FoundSlide], pages: Sequence[DeckPage]
    ) -> list[FoundSlide]:
        """Give each slide the page whose words were said while it showed, if that is sure."""
        starts = [self._timeline.sentence_near(slide.start).start for slide in slides]
        stops = [*starts[1:], len(self._public.words)]
        passages = list(map(self._passage, map(range, starts, stops)))
        page_by_slide = align_pages(passages, [page.text for page in pages])
        return [
            slide._replace(page=pages[page_by_slide[index]]) if index in page_by_slide else slide
            for index, slide in enumerate(slides)
        ]

    def find(self, video: VideoStills, pages: Sequence[DeckPage]) -> list[FoundSlide]:
        """Return the slides that the best evidence gives."""
        if video.stills and pages and pages[0].can_be_drawn:
            matched_stills = self.match_by_look(video, pages)
            if matched_stills:
                return self.seen_slides(matched_stills)
        from_video = self.seen_slides((still, None) for still in _slide_like_stills(video))
        from_words = self.find_by_words(pages)
        if not from_video:
            return from_words
        from_video = self.add_pages_by_words(from_video, pages)
        # A video may show something other than the deck, such as a demonstration.
        pages_found_in_video = sum(slide.page is not None for slide in from_video)
        return from_video if 2 * pages_found_in_video >= len(from_words) else from_words


def find_slides(
    transcript: Transcript, public: PublicTranscript, progress: Progress = lambda *_: None
) -> FoundSlides:
    """Search a talk's video, and the words of `public`, its published form."""
    if not public.words:
        return FoundSlides()
    pages = read_pages(transcript.decks)
    video = VideoStills()
    if transcript.timed and transcript.recording:
        video = find_stills(transcript.recording, progress)
    return FoundSlides(_join_overlays(_Finder(transcript, public).find(video, pages)), pages)
