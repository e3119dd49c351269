"""Positions that stay with their words through a change that the user did not type."""

from collections.abc import Callable
from functools import cached_property

from core.review.places import map_word_indices
from core.session.editor.text_map import TextMap

Bookmark = Callable[[], int]  # called after the change, it returns the new position


class Bookmarks:
    """Makes bookmarks for one change of the text map, such as an undo or newly transcribed words.

    Make them all before the map is updated, and call them afterwards.
    """

    def __init__(self, text_map: TextMap) -> None:
        self._map = text_map
        self._old_words = text_map.transcript.words

    @cached_property
    def _new_index_of(self) -> Callable[[int], int]:
        """Aligning the old words with the new ones is slow, so it is done once, if at all."""
        return map_word_indices(self._old_words, self._map.transcript.words)

    def add(self, position: int, is_end: bool) -> Bookmark:
        """Return a bookmark for a position. The end of a range stays with the word before it."""
        if not self._old_words:
            return lambda: 0
        old_index = self._map.word_at(max(position - 1, 0) if is_end else position)
        old = self._map.extent_of(old_index)

        def new_position() -> int:
            new_words = self._map.transcript.words
            if not new_words:
                return 0
            new_index = self._new_index_of(old_index)
            new = self._map.extent_of(new_index)
            if position > old.letters_end:
                after_letters = max(new.end + position - old.end, new.letters_end)
                return min(after_letters, self._map.positions[-1])
            if new_words[new_index].text == self._old_words[old_index].text:
                return max(min(new.start + position - old.start, new.letters_end), 0)
            return new.letters_end if is_end else new.start

        return new_position
