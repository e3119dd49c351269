"""A talk's slides in time. They are derived anew each time, so that none can be stale."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple

from core import prose
from core.intervals import interval_at
from core.redaction.applying import word_time_map
from core.redaction.clocks import media_edits, recording_clock, word_clock
from core.redaction.time_map import TimeMap
from core.slides.aligning import sure_places
from core.slides.changes import is_mostly_kept, look_like_a_deck, looks_like_a_slide
from core.slides.deck import Page, draw_pages, pages_of
from core.slides.matching import matching_pages
from core.slides.sampling import WIDTH, Progress
from core.slides.stills import Still, Stills, stills_in
from core.transcript import Transcript

_LEAST_SHOWN_S = 3.0  # what a cut leaves of a slide must last so long
_CUT_MARGIN_S = 1.0
_LEAST_STILLS = 2  # one picture alone is a backdrop


class Slide(NamedTuple):
    word: int  # the first of the sentence that it goes with
    start: float | None  # on the clock of those words
    page: Page | None = None
    frame: float | None = None  # where the recording shows it, outside any cut

    @property
    def title(self) -> str:
        return self.page.title if self.page else ""


def _frame_outside_cuts(still: Still, transcript: Transcript) -> float | None:
    cuts = media_edits(transcript).cuts
    if not interval_at(cuts, still.seen_at):
        return still.seen_at
    kept = TimeMap(cuts).kept_within(still.start, still.seen_at)
    long = [end for start, end in kept if end - start > _CUT_MARGIN_S]
    if long:
        return long[-1] - _CUT_MARGIN_S
    later = TimeMap(cuts).kept_within(still.seen_at, still.end - _CUT_MARGIN_S)
    return later[0][0] + _CUT_MARGIN_S / 2 if later else None


def _clock(transcript: Transcript) -> Callable[[float], float]:
    """From the recording's clock to that of the words in the cut copy."""
    recording, words = recording_clock(transcript), word_clock(transcript)
    times = word_time_map(transcript)
    return lambda seconds: times(words.of_heard(recording.to_heard(seconds)))


def _nearest(starts: Sequence[float], seconds: float) -> int:
    after = bisect_left(starts, seconds)
    near = range(max(after - 1, 0), min(after + 1, len(starts)))
    return min(near, key=lambda number: abs(starts[number] - seconds))


def _by_looks_alone(stills: Stills) -> list[Still]:
    seen: list[Still] = []
    for still in stills.found:
        if seen and is_mostly_kept(seen[-1].thumbnail, still.thumbnail, stills.moving):
            seen[-1] = still._replace(start=seen[-1].start)
        elif looks_like_a_slide(still.thumbnail, stills.moving):
            seen.append(still)
    is_deck = look_like_a_deck([still.thumbnail for still in seen], stills.moving)
    return seen if is_deck and len(seen) >= _LEAST_STILLS else []


class _Placing:
    def __init__(self, transcript: Transcript, shown: Transcript) -> None:
        self._transcript, self._shown = transcript, shown
        self._sentences = prose.all_sentence_spans(shown.words)

    def in_video(self, stills: Sequence[Still], pages: Sequence[Page | None]) -> list[Slide]:
        clock, cuts = _clock(self._transcript), media_edits(self._transcript).cuts
        starts = [self._shown.words[own.start].start or 0.0 for own in self._sentences]
        kept, slides = TimeMap(cuts), list[Slide]()
        for still, page in zip(stills, pages, strict=True):
            is_again = page and slides and slides[-1].page == page
            if kept(still.end) - kept(still.start) >= _LEAST_SHOWN_S and not is_again:
                start = max(round(clock(still.start), 2), 0.0)
                word = self._sentences[_nearest(starts, start)].start
                slides.append(
                    Slide(word, start, page, _frame_outside_cuts(still, self._transcript))
                )
        return slides

    def by_words(self, pages: Sequence[Page]) -> list[Slide]:
        texts = [prose.text_of(self._shown, span) for span in self._sentences]
        places = sure_places(texts, [page.text for page in pages])
        firsts = {self._sentences[at].start: pages[number] for at, number in places.items()}
        return [Slide(word, self._shown.words[word].start, page) for word, page in firsts.items()]

    def with_pages(self, slides: Sequence[Slide], pages: Sequence[Page]) -> list[Slide]:
        """Each gets the page whose words were said meanwhile, if that is sure."""
        stops = [*(slide.word for slide in slides[1:]), len(self._shown.words)]
        texts = [
            prose.text_of(self._shown, range(slide.word, stop))
            for slide, stop in zip(slides, stops, strict=True)
        ]
        places = sure_places(texts, [page.text for page in pages])
        return [
            slide._replace(page=pages[places[at]]) if at in places else slide
            for at, slide in enumerate(slides)
        ]


def slides_of(
    transcript: Transcript, shown: Transcript, progress: Progress = lambda *_: None
) -> list[Slide]:
    """In order. `shown` is the transcript without its cuts, and the slides point into that."""
    if not shown.words:
        return []
    pages, placing = pages_of(transcript.decks), _Placing(transcript, shown)
    recording = transcript.recording if transcript.timed else None
    stills = stills_in(recording, progress) if recording else Stills()
    if stills.found and pages and pages[0].can_be_drawn:
        numbers = matching_pages(stills, draw_pages(pages, 3 * WIDTH))
        pairs = zip(stills.found, numbers, strict=True)
        matched = [(still, pages[number]) for still, number in pairs if number is not None]
        if matched:
            return placing.in_video([still for still, _ in matched], [page for _, page in matched])
    seen = _by_looks_alone(stills)
    slides = placing.in_video(seen, [None] * len(seen))
    heard = placing.by_words(pages)
    if not slides:
        return heard
    slides = placing.with_pages(slides, pages)
    # A video may show something else than the deck, such as a demonstration.
    return slides if 2 * sum(bool(slide.page) for slide in slides) >= len(heard) else heard
