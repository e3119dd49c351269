"""The slides in the outline: finding them in the background, and the lecturer's choices."""

from collections.abc import Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from core.base.errors import explain_error
from core.base.text_files import clean_to_one_line
from core.exporters.missing_slides import has_video
from core.redaction.clocks import recording_clock
from core.redaction.public import public_transcript
from core.redaction.slide_edges import with_whole_slides
from core.session.background import Background, ignore_result
from core.session.events import Event
from core.session.loop import Loop
from core.session.talk import Talk
from core.slides import choosing
from core.slides.chapters.headings import sentence_around, sentence_start_at, with_headings
from core.slides.choosing import Slide
from core.slides.deck import DeckPage
from core.slides.finding import FoundSlides, find_slides
from core.slides.pictures import Jpeg, PictureSource, draw_jpegs, picture_source
from core.slides.timeline import moment_after, moment_of
from core.transcript.headings import MAX_HEADING
from core.transcript.model import HIDE, RecordingEdit, Transcript
from core.transcript.prose import format_count

_PREVIEW_WIDTH = 480  # pixels


class SlideEntry(NamedTuple):
    """A slide at its place in the text."""

    word: int  # the index of the first word of its sentence
    number: str  # empty if it has none
    slide: Slide

    @property
    def title(self) -> str:
        return self.slide.title


def _moments_of(transcript: Transcript, sentence: range) -> tuple[float, float]:
    return moment_of(transcript, sentence.start), moment_after(transcript, sentence[-1])


class SlideOutline:
    """Lists the slides as exports will show them, and drops, retitles, moves and adds them."""

    def __init__(self, talk: Talk, loop: Loop) -> None:
        self._talk = talk
        self._background = Background(loop.call_soon)
        self.changed = Event[()]()
        self.found: FoundSlides | None = None  # None until the search is done
        self._search_inputs: object = None  # what the latest search was begun for
        self._previews: dict[PictureSource, bytes] = {}
        self._previewed_files: object = None
        self._asked_previews: set[PictureSource | None] = set()
        self._listed_for: tuple[Transcript, FoundSlides] | None = None
        self._entries: list[SlideEntry] = []

    @property
    def is_searching(self) -> bool:
        return self._search_inputs is not None and self.found is None

    @property
    def is_busy(self) -> bool:
        """Whether it is searching, or still drawing the previews."""
        return bool(self._background.pending)

    @property
    def pages(self) -> Sequence[DeckPage]:
        """All pages of the talk's decks."""
        return self.found.pages if self.found else ()

    @property
    def entries(self) -> list[SlideEntry]:
        """The slides in order, with the dropped ones among them."""
        transcript = self._talk.transcript
        if not (self.found and transcript.words):
            return []
        if (transcript, self.found) != self._listed_for:
            self._listed_for = transcript, self.found
            slides = choosing.apply_choices(transcript, self.found)
            self._entries = [
                SlideEntry(sentence_start_at(transcript, slide.moment), number, slide)
                for slide, number in zip(slides, choosing.number_slides(slides), strict=True)
            ]
        return self._entries

    @property
    def status(self) -> str:
        """A sentence about the slides, which is empty if the talk cannot have any."""
        if not (self._talk.decks or has_video(self._talk.transcript)):
            return ""
        if self.is_searching:
            return "Looking for slides…"
        if not self.entries:
            return "No slides were found."
        kept_count = sum(not entry.slide.is_dropped for entry in self.entries)
        return f"{format_count(kept_count, 'slide')}."

    def preview_of(self, page: DeckPage | None, frame_time: float | None = None) -> bytes:
        """Return a slide's picture as a JPEG, which is empty while there is none."""
        source = picture_source(page, frame_time)
        return b"" if source is None else self._previews.get(source, b"")

    def search(self) -> None:
        """Find the slides, unless that was already begun for these words, cuts and files."""
        talk = self._talk
        transcript = replace(talk.transcript, decks=talk.decks)
        files = (transcript.decks, transcript.recording)
        inputs = (
            talk.revision_count,
            transcript.edits,
            transcript.shift,
            transcript.stretch,
            files,
        )
        if inputs == self._search_inputs:
            self._draw_previews()
            return
        self._search_inputs = inputs
        self.found = None
        if files != self._previewed_files:
            self._previewed_files = files
            self._previews = {}
        progress = partial(self._cancel_if_outdated, inputs)
        self._background.run(
            lambda: find_slides(transcript, public_transcript(transcript), progress),
            partial(self._take_slides, inputs),
            partial(self._report_failure, inputs),
        )
        self.changed.emit()

    def _cancel_if_outdated(self, inputs: object, *_progress: object) -> None:
        if inputs != self._search_inputs:
            raise CancelledError

    def _take_slides(self, inputs: object, found: FoundSlides) -> None:
        if inputs == self._search_inputs:
            self.found = found
            self._asked_previews = set(self._previews)
            self._draw_previews()
            self.changed.emit()

    def _report_failure(self, inputs: object, error: BaseException) -> None:
        if not isinstance(error, CancelledError):
            self._talk.problem.emit(explain_error(error))
            self._take_slides(inputs, FoundSlides())

    def _draw_previews(self) -> None:
        """Draw what is still lacking: first the listed slides, and then the other pages."""
        slides = [entry.slide for entry in self.entries]
        self.ask_for_previews([picture_source(slide.page, slide.frame_time) for slide in slides])
        self.ask_for_previews([picture_source(page, None) for page in self.pages])

    def ask_for_previews(self, sources: Sequence[PictureSource | None]) -> None:
        """Have these pictures drawn. One that cannot be is left out."""
        lacking = [source for source in sources if source not in self._asked_previews]
        if not lacking:
            return
        self._asked_previews.update(lacking)
        inputs = self._search_inputs
        progress = partial(self._cancel_if_outdated, inputs)
        draw = partial(
            draw_jpegs, lacking, self._talk.transcript.recording, _PREVIEW_WIDTH, progress
        )
        self._background.run(draw, partial(self._take_previews, inputs), ignore_result)

    def _take_previews(self, inputs: object, jpegs: dict[PictureSource, Jpeg]) -> None:
        if inputs == self._search_inputs:
            self._previews |= {source: jpeg.data for source, jpeg in jpegs.items()}
            self.changed.emit()

    def close(self) -> None:
        """Cancel any search."""
        self._search_inputs = None
        self._background.close()

    def _is_present(self, entry: SlideEntry) -> bool:
        return entry in self.entries

    def drop(self, entry: SlideEntry) -> None:
        """Keep a slide out of every export and download, with the chapter named after it."""
        if not self._is_present(entry) or entry.slide.is_dropped:
            return
        transcript = self._talk.transcript
        slides = [present.slide for present in self.entries]
        edited = choosing.with_slide_dropped(transcript, entry.slide, slides)
        if entry.title and transcript.words[entry.word].heading == entry.title:
            edited = with_headings(edited, {entry.word: ""})
        self._apply(edited)

    def restore(self, entry: SlideEntry) -> None:
        """Bring back a dropped slide."""
        if self._is_present(entry) and entry.slide.is_dropped:
            self._apply(choosing.with_slide_restored(self._talk.transcript, entry.slide))

    def retitle(self, entry: SlideEntry, title: str) -> None:
        """Give a slide a title, or with an empty one, none."""
        title = clean_to_one_line(title)[:MAX_HEADING]
        if self._is_present(entry) and title != entry.title:
            self._apply(choosing.with_slide_title(self._talk.transcript, entry.slide, title))

    def set_page(self, entry: SlideEntry, page: DeckPage | None) -> None:
        """Give a slide another page, or with None, only the video's picture."""
        if self._is_present(entry) and page != entry.slide.page:
            self._apply(choosing.with_slide_page(self._talk.transcript, entry.slide, page))

    def move_to(self, entry: SlideEntry, index: int) -> int:
        """Let a slide start with a word's sentence, and return its first word."""
        if not self._is_present(entry):
            return entry.word
        transcript = self._talk.transcript
        sentence = sentence_around(transcript, index)
        moments = _moments_of(transcript, sentence)
        self._apply(choosing.with_slide_moved(transcript, entry.slide, *moments))
        return sentence.start

    def add(self, index: int, page: DeckPage) -> int:
        """Show a page from a word's sentence on, and return its first word."""
        transcript = self._talk.transcript
        sentence = sentence_around(transcript, index)
        self._apply(choosing.with_slide_added(transcript, page, *_moments_of(transcript, sentence)))
        return sentence.start

    def hide_in_video(self, entry: SlideEntry) -> None:
        """Blank the recording's picture for as long as it shows a slide."""
        found = entry.slide.found
        if self._is_present(entry) and found and found.is_in_video:
            transcript = self._talk.transcript
            start, end = map(recording_clock(transcript).of_heard, (found.start, found.end))
            self._apply(with_whole_slides(transcript, RecordingEdit(HIDE, start, end)))

    def _apply(self, edited: Transcript) -> None:
        if edited != self._talk.transcript:
            self._talk.edit(self._talk.transcript, edited)
