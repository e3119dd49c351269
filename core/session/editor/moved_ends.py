"""The sentence ends that the last change of the tuning, or its undoing, added or removed."""

from collections.abc import Sequence

from core.transcript.history import History
from core.transcript.model import Transcript, Word
from models.text import ends_sentence


class MovedEnds:
    """Knows the words before those gaps by their identity.

    So each is found again wherever later edits shift it, until it is edited itself.
    """

    def __init__(self) -> None:
        self._words_by_id: dict[int, Word] = {}  # held, so that no id is used again
        self._step: int | None = None  # of the history, in which they moved
        self._result: Transcript | None = None

    def __contains__(self, word: Word) -> bool:
        return id(word) in self._words_by_id

    def follow(self, before: Transcript, history: History) -> None:
        """Note what a change moved. Within one step, an end that moved back has not moved."""
        after = history.current
        if after.tuning == before.tuning or len(after.words) != len(before.words):
            return
        if history.step != self._step:
            self._words_by_id = {}
        self._words_by_id = {
            id(new): new
            for old, new in zip(before.words, after.words, strict=True)
            if (old in self) != (ends_sentence(old.mark) != ends_sentence(new.mark))
        }
        self._step = history.step
        self._result = after

    def find_in(self, words: Sequence[Word]) -> list[int]:
        """Return the indexes of the words after which an end came or went."""
        if not self._words_by_id:
            return []
        return [index for index, word in enumerate(words) if id(word) in self._words_by_id]

    def is_idle_change_to(self, transcript: Transcript) -> bool:
        """Tell whether this transcript is the result of a change that moved nothing."""
        return transcript is self._result and not self._words_by_id
