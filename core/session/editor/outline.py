"""The outline beside the text: a talk's headings, and the chapters that are suggested for it."""

from concurrent.futures import CancelledError
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from core.base.errors import explain
from core.base.text_files import one_line
from core.redaction.edit_list import Removals
from core.session.background import Background
from core.session.events import Event
from core.session.loop import Loop
from core.session.talk import Talk
from core.slides.chapters import headings
from core.slides.chapters.suggesting import Suggestion, moment_of, suggested_chapters
from core.transcript.headings import MAX_HEADING
from core.transcript.model import Transcript

_SAME_CHAPTER_S = 15.0  # a heading so near stands for the suggestion


class Entry(NamedTuple):
    word: int
    title: str
    suggestion: Suggestion | None = None  # None for a heading


class Outline:
    """Suggestions are made once, so that none jumps while the lecturer goes through them."""

    def __init__(self, talk: Talk, loop: Loop) -> None:
        self._talk, self._background = talk, Background(loop.call_soon)
        self.changed = Event[()]()
        self._suggestions: list[Suggestion] = []
        self._basis: object = None
        self._is_wanted = False

    @property
    def is_searching(self) -> bool:
        return bool(self._background.pending)

    def want(self) -> None:
        self._is_wanted = True
        self.follow()

    def follow(self) -> None:
        """New words, slides or cuts call for new suggestions."""
        talk = self._talk
        basis = talk.revision, talk.decks, talk.transcript.edits, talk.transcript.recording
        if self._is_wanted and not talk.is_partial and basis != self._basis:
            self._basis, self._suggestions = basis, []

            def check(*_: object) -> None:
                if self._basis != basis:
                    raise CancelledError

            search = partial(suggested_chapters, replace(talk.transcript, decks=talk.decks), check)
            self._background.run(search, partial(self._found, basis), self._failed)
            self.changed.emit()

    def _found(self, basis: object, suggestions: list[Suggestion]) -> None:
        self._suggestions = suggestions if basis == self._basis else self._suggestions
        self.changed.emit()

    def _failed(self, error: BaseException) -> None:
        if not isinstance(error, CancelledError):
            self._talk.problem.emit(explain(error))
        self.changed.emit()

    def close(self) -> None:
        self._basis = None
        self._background.close()

    @property
    def entries(self) -> list[Entry]:
        transcript = self._talk.transcript
        found = {
            i: Entry(i, word.heading) for i, word in enumerate(transcript.words) if word.heading
        }
        taken = [*(moment_of(transcript, at) for at in found), *transcript.dropped_chapters]
        removals = Removals(transcript)
        for own in self._suggestions if transcript.words else ():
            if all(abs(own.moment - moment) > _SAME_CHAPTER_S for moment in taken):
                word = headings.word_at(transcript, own.moment)
                if not removals.at(transcript.words[word]):
                    found.setdefault(word, Entry(word, own.title, own))
        return [found[word] for word in sorted(found)]

    def _edit(self, edited: Transcript) -> None:
        self._talk.edit(self._talk.transcript, edited)

    def accept_all(self) -> None:
        if titles := {entry.word: entry.title for entry in self.entries if entry.suggestion}:
            self._edit(headings.with_headings(self._talk.transcript, titles))

    def accept(self, entry: Entry, title: str | None = None) -> None:
        """With a title, under that name. An empty one drops it."""
        title = entry.title if title is None else one_line(title)[:MAX_HEADING]
        if not title:
            self.drop(entry)
        elif entry in self.entries and (entry.suggestion or title != entry.title):
            self._edit(headings.with_headings(self._talk.transcript, {entry.word: title}))

    def _without(self, entry: Entry) -> Transcript:
        transcript = self._talk.transcript
        moment = moment_of(transcript, entry.word)
        is_suggested = any(abs(own.moment - moment) <= _SAME_CHAPTER_S for own in self._suggestions)
        transcript = headings.with_headings(transcript, {entry.word: ""})
        return headings.with_dropped(transcript, moment) if is_suggested else transcript

    def drop(self, entry: Entry) -> None:
        if entry in self.entries:
            self._edit(self._without(entry))

    def move(self, entry: Entry, step: int) -> int:
        """By one sentence, which accepts it. It returns the word at which it then stands."""
        if entry not in self.entries:
            return entry.word
        starts = headings.sentence_starts_near(self._talk.transcript, entry.word)
        at = starts.index(entry.word) + step
        return self.move_to(entry, starts[at]) if 0 <= at < len(starts) else entry.word

    def sentence_start(self, word: int) -> int:
        return max(
            s for s in headings.sentence_starts_near(self._talk.transcript, word) if s <= word
        )

    def move_to(self, entry: Entry, word: int) -> int:
        """To the sentence that holds the word, unless that has a heading."""
        start = self.sentence_start(word)
        if entry not in self.entries or self._talk.transcript.words[start].heading:
            return entry.word
        self._edit(headings.with_headings(self._without(entry), {start: entry.title}))
        return start

    def add(self, word: int, title: str) -> int:
        start = self.sentence_start(word)
        if not self._talk.transcript.words[start].heading:
            self._edit(headings.with_headings(self._talk.transcript, {start: title}))
        return start
