"""The outline beside the text: a talk's headings, and the chapters that are suggested for it."""

from concurrent.futures import CancelledError
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from core.base.errors import explain_error
from core.base.text_files import clean_to_one_line
from core.redaction.edit_list import Removals
from core.session.background import Background
from core.session.events import Event
from core.session.loop import Loop
from core.session.talk import Talk
from core.slides.chapters import headings
from core.slides.chapters.suggesting import ChapterSuggestion, moment_of, suggest_chapters
from core.transcript.headings import MAX_HEADING
from core.transcript.model import Transcript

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

    @property
    def is_searching(self) -> bool:
        return bool(self._background.pending)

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

    def start_suggesting(self) -> None:
        """Suggest chapters from now on. The search is slow, so it waits until they are shown."""
        self._wants_suggestions = True
        self.refresh()

    def refresh(self) -> None:
        """Search for suggestions again, if there are new words, slides or cuts."""
        talk = self._talk
        inputs = (talk.revision_count, talk.decks, talk.transcript.edits, talk.transcript.recording)
        if not self._wants_suggestions or talk.is_partial or inputs == self._search_inputs:
            return
        self._search_inputs = inputs
        self._suggestions = []

        def cancel_if_outdated(*_progress: object) -> None:
            if self._search_inputs != inputs:
                raise CancelledError

        transcript = replace(talk.transcript, decks=talk.decks)
        self._background.run(
            partial(suggest_chapters, transcript, cancel_if_outdated),
            partial(self._take_suggestions, inputs),
            self._report_failure,
        )
        self.changed.emit()

    def _take_suggestions(self, inputs: object, suggestions: list[ChapterSuggestion]) -> None:
        if inputs == self._search_inputs:
            self._suggestions = suggestions
        self.changed.emit()

    def _report_failure(self, error: BaseException) -> None:
        if not isinstance(error, CancelledError):
            self._talk.problem.emit(explain_error(error))
        self.changed.emit()

    def close(self) -> None:
        """Cancel any search."""
        self._search_inputs = None
        self._background.close()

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

    def move(self, entry: OutlineEntry, sentences: int) -> int:
        """Move an entry by some sentences, which accepts it, and return its new first word."""
        if entry not in self.entries:
            return entry.word
        starts = headings.sentence_starts_near(self._talk.transcript, entry.word)
        target = starts.index(entry.word) + sentences
        return self.move_to(entry, starts[target]) if 0 <= target < len(starts) else entry.word

    def move_to(self, entry: OutlineEntry, index: int) -> int:
        """Move an entry to a word's sentence, unless that has a heading; return its first word."""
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
        starts = headings.sentence_starts_near(self._talk.transcript, index)
        return max(start for start in starts if start <= index)

    def _transcript_without(self, entry: OutlineEntry) -> Transcript:
        seconds = moment_of(self._talk.transcript, entry.word)
        edited = headings.with_headings(self._talk.transcript, {entry.word: ""})
        if any(_is_same_chapter(suggestion, seconds) for suggestion in self._suggestions):
            return headings.with_suggestion_dropped(edited, seconds)
        return edited

    def _apply(self, edited: Transcript) -> None:
        self._talk.edit(self._talk.transcript, edited)
