"""The outline beside the text: a talk's headings, the chapters suggested for it, and its slides."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from core.base.errors import explain_error
from core.base.text_files import clean_to_one_line
from core.redaction.edit_list import Removals
from core.session.background import Background
from core.session.editor.slide_outline import SlideOutline
from core.session.events import Event
from core.session.loop import Loop
from core.session.talk import Talk
from core.slides.chapters import headings
from core.slides.chapters.suggesting import ChapterSuggestion, has_slide_titles, suggest_chapters
from core.slides.timeline import moment_of
from core.transcript.headings import MAX_HEADING
from core.transcript.model import Transcript
from core.transcript.prose import format_count

_SAME_CHAPTER_S = 15.0  # a heading so near to a suggestion stands for it


class OutlineEntry(NamedTuple):
    """A heading of the transcript, or a suggestion for one."""

    word: int  # the index of the chapter's first word
    title: str
    suggestion: ChapterSuggestion | None = None  # None for a heading


def _is_same_chapter(suggestion: ChapterSuggestion, seconds: float) -> bool:
    return abs(suggestion.moment - seconds) <= _SAME_CHAPTER_S


class Outline:
    """Lists the chapters, and accepts, moves, renames and drops them.

    Typing brings no new suggestions, so that none jumps while the lecturer goes through them.
    """

    def __init__(self, talk: Talk, loop: Loop) -> None:
        self._talk = talk
        self._background = Background(loop.call_soon)
        self.changed = Event[()]()
        self._suggestions: list[ChapterSuggestion] = []
        self._search_inputs: object = None  # what the latest search was begun for
        self._wants_suggestions = False
        self.slides = SlideOutline(talk, loop)
        self.slides.changed.connect(self._follow_slides)

    @property
    def is_searching(self) -> bool:
        """Whether chapters are being looked for, or wait for the titles of the slides."""
        waits_for_slides = self.slides.is_searching and has_slide_titles(self._with_decks())
        return bool(self._background.pending) or waits_for_slides

    def _with_decks(self) -> Transcript:
        return replace(self._talk.transcript, decks=self._talk.decks)

    @property
    def entries(self) -> list[OutlineEntry]:
        """The headings, and the suggestions that are not yet accepted, dropped or cut, in order."""
        transcript = self._talk.transcript
        if not transcript.words:
            return []
        by_word = {
            index: OutlineEntry(index, word.heading)
            for index, word in enumerate(transcript.words)
            if word.heading
        }
        decided_times = [moment_of(transcript, index) for index in by_word]
        decided_times += transcript.dropped_chapters
        removals = Removals(transcript)
        for suggestion in self._suggestions:
            if any(_is_same_chapter(suggestion, seconds) for seconds in decided_times):
                continue
            index = headings.sentence_start_at(transcript, suggestion.moment)
            if not removals.at(transcript.words[index]):
                by_word.setdefault(index, OutlineEntry(index, suggestion.title, suggestion))
        return [by_word[index] for index in sorted(by_word)]

    @property
    def status(self) -> str:
        """What is said above the list."""
        if self._talk.is_partial:
            return "Chapters and slides are found once the whole talk is transcribed."
        return f"{self._chapters_status()} {self.slides.status}".strip()

    def _chapters_status(self) -> str:
        entries = self.entries
        if suggested := sum(1 for entry in entries if entry.suggestion):
            return f"{format_count(suggested, 'chapter')} suggested, in italics."
        if self.is_searching:
            return "Looking for chapters…"
        return f"{format_count(len(entries), 'chapter')}." if entries else "No chapters yet."

    def start_suggesting(self) -> None:
        """Look for chapters and slides from now on. It is slow, so it waits until they show."""
        self._wants_suggestions = True
        self.refresh()

    def refresh(self) -> None:
        """Search again, if there are new words, slides or cuts."""
        if self._wants_suggestions and not self._talk.is_partial:
            self.slides.search()
            self._suggest()

    def _follow_slides(self) -> None:
        self._suggest()
        self.changed.emit()

    def _suggest(self) -> None:
        transcript = self._with_decks()
        found = self.slides.found
        titles = (found, transcript.slide_choices) if has_slide_titles(transcript) else None
        inputs = (self._talk.revision_count, transcript.edits, titles)
        if inputs == self._search_inputs or self._talk.is_partial:
            return
        self._search_inputs = inputs
        if found is None:  # words or cuts are new; after a choice, the old ones stay meanwhile
            self._suggestions = []
        if found is not None or titles is None:
            self._background.run(
                partial(suggest_chapters, transcript, found=found),
                partial(self._take_suggestions, inputs),
                self._report_failure,
            )
        self.changed.emit()

    def _take_suggestions(self, inputs: object, suggestions: list[ChapterSuggestion]) -> None:
        if inputs == self._search_inputs:
            self._suggestions = suggestions
        self.changed.emit()

    def _report_failure(self, error: BaseException) -> None:
        self._talk.problem.emit(explain_error(error))
        self.changed.emit()

    def close(self) -> None:
        """Cancel any search."""
        self._search_inputs = None
        self._background.close()
        self.slides.close()

    def accept_all(self) -> None:
        """Make every suggestion a heading, in one undo step."""
        if titles := {entry.word: entry.title for entry in self.entries if entry.suggestion}:
            self._apply(headings.with_headings(self._talk.transcript, titles))

    def accept(self, entry: OutlineEntry, title: str | None = None) -> None:
        """Make an entry a heading, under a new title if one is given. An empty title drops it."""
        title = entry.title if title is None else clean_to_one_line(title)[:MAX_HEADING]
        if not title:
            self.drop(entry)
        elif entry in self.entries and (entry.suggestion or title != entry.title):
            self._apply(headings.with_headings(self._talk.transcript, {entry.word: title}))

    def drop(self, entry: OutlineEntry) -> None:
        """Remove a heading or a suggestion. It is not suggested again."""
        if entry in self.entries:
            self._apply(self._transcript_without(entry))

    def sentence_from(self, index: int, sentences: int) -> int:
        """Return the first word of the sentence that lies so many after a word's, or of its own."""
        start = self._sentence_start(index)
        starts = headings.sentence_starts_near(self._talk.transcript, index)
        target = starts.index(start) + sentences
        return starts[target] if 0 <= target < len(starts) else start

    def move_to(self, entry: OutlineEntry, index: int) -> int:
        """Accept an entry at a word's sentence, unless that has a heading; return its start."""
        start = self._sentence_start(index)
        if entry not in self.entries or self._talk.transcript.words[start].heading:
            return entry.word
        self._apply(headings.with_headings(self._transcript_without(entry), {start: entry.title}))
        return start

    def add(self, index: int, title: str) -> int:
        """Give a word's sentence a heading, unless it has one, and return its first word."""
        start = self._sentence_start(index)
        if not self._talk.transcript.words[start].heading:
            self._apply(headings.with_headings(self._talk.transcript, {start: title}))
        return start

    def _sentence_start(self, index: int) -> int:
        return headings.sentence_around(self._talk.transcript, index).start

    def _transcript_without(self, entry: OutlineEntry) -> Transcript:
        seconds = moment_of(self._talk.transcript, entry.word)
        edited = headings.with_headings(self._talk.transcript, {entry.word: ""})
        if any(_is_same_chapter(suggestion, seconds) for suggestion in self._suggestions):
            return headings.with_suggestion_dropped(edited, seconds)
        return edited

    def _apply(self, edited: Transcript) -> None:
        self._talk.edit(self._talk.transcript, edited)
