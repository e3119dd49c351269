"""The sentence ends that the last change of the tuning added or removed."""

from collections.abc import Iterable, Sequence

from core.transcript.model import Transcript, Word
from models.text import ends_sentence


class MovedEnds:
    """Knows the words before those gaps by their identity.

    So each is found again wherever later edits shift it, until it is edited itself or is undone.
    """

    def __init__(self, words: Iterable[Word] = ()) -> None:
        self._words_by_id = {id(word): word for word in words}  # held, so that no id is used again

    def __contains__(self, word: Word) -> bool:
        return id(word) in self._words_by_id

    def find_in(self, words: Sequence[Word]) -> list[int]:
        """Return the indexes of the words after which an end came or went."""
        if not self._words_by_id:
            return []
        return [index for index, word in enumerate(words) if id(word) in self._words_by_id]

    def followed_by(self, before: Transcript, after: Transcript) -> "MovedEnds":
        """Return what has moved in all after a further step. An end that moved back has not."""
        return MovedEnds(
            new
            for old, new in zip(before.words, after.words, strict=True)
            if (old in self) != (ends_sentence(old.mark) != ends_sentence(new.mark))
        )
