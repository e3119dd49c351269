"""Merging the recogniser's words into a transcript that the user is already editing.

A revision is the recogniser's best words for a stretch of time. It amends the present state of the
history, and is no step of it: Undo takes back only what the user did. So a state that Undo or Redo
returns to has to catch up with the revisions that arrived since the user left it.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from core.asr.partial_results import Revision, WithheldWords, apply_revision, apply_withheld
from core.subtitles.retiming import retime_transcript
from core.transcript.history import History


class _LeftState(NamedTuple):
    """What a state of the history had of the recogniser's words when the user left it."""

    revisions_merged: int
    withheld: list[WithheldWords]


class IncomingWords:
    """The revisions of one talk, and the words that are kept back while the user is on them."""

    def __init__(self) -> None:
        self.revision_count = 0
        self.held_words: Collection[int] = ()  # indexes of the words that the user is on
        self._withheld: list[WithheldWords] = []
        self._revisions: list[Revision] = []
        self._left_states: dict[int, _LeftState] = {}  # by step of the history

    @property
    def has_withheld(self) -> bool:
        return bool(self._withheld)

    def hold(self, word_indexes: Collection[int]) -> None:
        self.held_words = word_indexes

    def drop_withheld(self) -> None:
        self._withheld = []

    def add(self, revision: Revision, history: History) -> None:
        """Merge a new revision into the present state."""
        is_final = revision.heard.heard_until is None
        if is_final:  # it has all the words, so the earlier ones are needed no more
            revision = revision._replace(sets_paragraphs=not history.can_undo)
            self._revisions = []
            self._left_states = {}
        self._revisions.append(revision)
        self.revision_count += 1
        self._merge(revision, history, self.held_words)

    def release(self, history: History) -> bool:
        """Merge the withheld words that the user is no longer on. Return whether any were."""
        transcript, self._withheld = apply_withheld(
            history.current, self._withheld, self.held_words
        )
        if transcript is history.current:
            return False
        history.amend(transcript)
        return True

    def note_leaving(self, history: History) -> None:
        """Note what the present state has, before an edit, Undo or Redo leaves it."""
        if history.current.heard_until is not None or self._withheld:
            self._left_states[history.step] = _LeftState(len(self._revisions), list(self._withheld))

    def catch_up(self, history: History) -> None:
        """Merge what the present state has missed, after Undo or Redo has returned to it."""
        left_state = self._left_states.pop(history.step, _LeftState(0, []))
        self._withheld = left_state.withheld
        if history.current.heard_until is not None:
            for revision in self._revisions[left_state.revisions_merged :]:
                self._merge(revision, history, held_words=())

    def _merge(self, revision: Revision, history: History, held_words: Collection[int]) -> None:
        """Merge a revision, after moving it to the clock that the user may have given the words."""
        current = history.current
        new_words = retime_transcript(revision.heard, current.shift, current.stretch)
        retimed_revision = Revision(
            replace(new_words, recording=current.recording or new_words.recording),
            start=revision.start * current.stretch + current.shift,
            end=revision.end * current.stretch + current.shift,
            sets_paragraphs=revision.sets_paragraphs,
        )
        history.amend(apply_revision(current, retimed_revision, held_words, self._withheld))
