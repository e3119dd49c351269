"""Placing a talk's slides in its published words. That is done anew each time, so none is stale.

The best evidence that there is gets used:

1. The video's stills, matched with the pages of a PDF by their look.
2. The stills that look like slides, each with the page whose words were said meanwhile.
3. The words alone.

What students cannot see, because it is cut or its picture is hidden, is no evidence for a slide.
"""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from core.base.intervals import interval_at, merge_intervals
from core.redaction.applying import word_time_map
from core.redaction.clocks import media_edits, recording_clock, word_clock
from core.redaction.public import PublicTranscript
from core.redaction.time_map import TimeMap
from core.slides.aligning import align_pages
from core.slides.changes import keeps_most_ink, look_like_a_deck, looks_like_a_slide
from core.slides.deck import DeckPage, draw_pages, read_pages
from core.slides.matching import match_pages
from core.slides.sampling import THUMBNAIL_WIDTH, Pane, Progress
from core.slides.stills import Still, VideoStills, find_stills, resample_still
from core.transcript import prose
from core.transcript.model import Transcript

_MIN_VISIBLE_S = 3.0  # for which students must see a slide in the video
_EDGE_MARGIN_S = 1.0  # by which a frame keeps away from a cut or hidden span, and a still's end
_MIN_STILLS = 2  # one picture alone is a backdrop
_MATCHED_PAGE_WIDTH = 3 * THUMBNAIL_WIDTH  # pixels


class PlacedSlide(NamedTuple):
    """A slide at its place in the published transcript."""

    first_word: int  # the index of the first word of the sentence that it goes with
    start: float | None  # on the clock of the published words
    page: DeckPage | None = None
    frame_time: float | None = None  # on the recording's clock, where students see the slide

    @property
    def title(self) -> str:
        return self.page.title if self.page else ""


def _nearest_index(sorted_times: Sequence[float], seconds: float) -> int:
    following = bisect_left(sorted_times, seconds)
    neighbours = range(max(following - 1, 0), min(following + 1, len(sorted_times)))
    return min(neighbours, key=lambda index: abs(sorted_times[index] - seconds))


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


class _Placer:
    """Knows the published sentences, and which parts of the recording students can see."""

    def __init__(self, transcript: Transcript, public: PublicTranscript) -> None:
        self._public = public
        self._sentences = prose.all_sentence_spans(public.words)
        self._recording = transcript.recording
        self._recording_clock = recording_clock(transcript)
        self._word_clock = word_clock(transcript)
        self._word_time_map = word_time_map(transcript)
        edits = media_edits(transcript)
        self._unseen = TimeMap([*edits.cuts, *edits.hidden])
        self._hidden_in_public = merge_intervals(
            [(self._public_time(start), self._public_time(end)) for start, end in edits.hidden]
        )

    def _public_time(self, recording_time: float) -> float:
        """Convert from the recording's clock to that of the published words."""
        word_time = self._word_clock.of_heard(self._recording_clock.to_heard(recording_time))
        return self._word_time_map(word_time)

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

    def place_stills(self, stills: Sequence[tuple[Still, DeckPage | None]]) -> list[PlacedSlide]:
        """Return a slide for each still that students see, at the sentence nearest to its start."""
        sentence_times = [self._public.words[span.start].start or 0.0 for span in self._sentences]
        slides: list[PlacedSlide] = []
        for still, page in stills:
            visible_parts = self._unseen.kept_within(still.start, still.end)
            is_visible = sum(end - start for start, end in visible_parts) >= _MIN_VISIBLE_S
            repeats_last_page = page and slides and slides[-1].page == page
            if not is_visible or repeats_last_page:
                continue
            first_seen, _ = visible_parts[0]
            start = max(round(self._public_time(first_seen), 2), 0.0)
            sentence = self._sentences[_nearest_index(sentence_times, start)]
            frame_time = self._visible_frame_time(still)
            slides.append(
                PlacedSlide(
                    first_word=sentence.start, start=start, page=page, frame_time=frame_time
                )
            )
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

    def place_by_words(self, pages: Sequence[DeckPage]) -> list[PlacedSlide]:
        """Return a slide for each page that was surely spoken about."""
        passages = [self._passage(span) for span in self._sentences]
        page_by_sentence = align_pages(passages, [page.text for page in pages])
        slides = []
        for sentence_index, page_index in page_by_sentence.items():
            first_word = self._sentences[sentence_index].start
            start = self._public.words[first_word].start
            slides.append(PlacedSlide(first_word=first_word, start=start, page=pages[page_index]))
        return slides

    def add_pages_by_words(
        self, slides: Sequence[PlacedSlide], pages: Sequence[DeckPage]
    ) -> list[PlacedSlide]:
        """Give each slide the page whose words were said while it showed, if that is sure."""
        stops = [*(slide.first_word for slide in slides[1:]), len(self._public.words)]
        passages = [
            self._passage(range(slide.first_word, stop))
            for slide, stop in zip(slides, stops, strict=True)
        ]
        page_by_slide = align_pages(passages, [page.text for page in pages])
        return [
            slide._replace(page=pages[page_by_slide[index]]) if index in page_by_slide else slide
            for index, slide in enumerate(slides)
        ]


def place_slides(
    transcript: Transcript, public: PublicTranscript, progress: Progress = lambda *_: None
) -> list[PlacedSlide]:
    """Return a talk's slides in order. They point into `public`, its published form."""
    if not public.words:
        return []
    pages = read_pages(transcript.decks)
    placer = _Placer(transcript, public)
    video = VideoStills()
    if transcript.timed and transcript.recording:
        video = find_stills(transcript.recording, progress)
    if video.stills and pages and pages[0].can_be_drawn:
        matched_stills = placer.match_by_look(video, pages)
        if matched_stills:
            return placer.place_stills(matched_stills)
    from_video = placer.place_stills([(still, None) for still in _slide_like_stills(video)])
    from_words = placer.place_by_words(pages)
    if not from_video:
        return from_words
    from_video = placer.add_pages_by_words(from_video, pages)
    # A video may show something other than the deck, such as a demonstration.
    pages_found_in_video = sum(slide.page is not None for slide in from_video)
    return from_video if 2 * pages_found_in_video >= len(from_words) else from_words
