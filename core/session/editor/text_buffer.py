"""A transcript as the plain text that the user sees, with their selection in it."""

from collections.abc import Callable

from core.session.editor.bookmarks import Bookmarks
from core.session.editor.text_map import TextChange, TextMap, character_count
from core.session.events import Event
from core.transcript.model import Transcript

Selection = tuple[int, int]  # the positions of the anchor and of the caret


class TextBuffer:
    """Holds the editor's text and selection. Positions count UTF-16 code units.

    A selection runs from the `anchor`, where it was begun, to the `caret`. With nothing selected
    the two are equal.
    """

    def __init__(self, transcript: Transcript) -> None:
        self.map = TextMap()
        self.map.update(transcript)
        self.anchor = 0
        self.caret = 0
        self.text_changed = Event[TextChange]()
        self.selection_changed = Event[bool]()  # with whether to scroll it into view

    @property
    def transcript(self) -> Transcript:
        """The version of the transcript that the text shows."""
        return self.map.transcript

    @property
    def size(self) -> int:
        """The position of the text's end."""
        return self.map.positions[-1]

    @property
    def start(self) -> int:
        """The position at which the selection starts."""
        return min(self.anchor, self.caret)

    @property
    def stop(self) -> int:
        """The position at which the selection ends."""
        return max(self.anchor, self.caret)

    @property
    def has_selection(self) -> bool:
        return self.anchor != self.caret

    @property
    def text(self) -> str:
        return self.map.text(range(len(self.map)))

    @property
    def caret_word(self) -> int:
        """The index of the word that the caret is in, or after."""
        return self.map.word_at(self.caret)

    @property
    def selected_words(self) -> range:
        """The indexes of the words that the selection touches, or of the one at the caret."""
        if not self.transcript.words:
            return range(0)
        first = self.map.word_at(self.start)
        last = self.map.word_at(max(self.stop - 1, self.start))
        if first < last and self.start >= self.map.extent_of(first).end:
            first += 1  # only the space after that word is selected
        return range(first, last + 1)

    def _clamp(self, position: int) -> int:
        return min(max(position, 0), self.size)

    def text_between(self, start: int, stop: int) -> str:
        """Return the text between two positions, which may lie beyond its ends."""
        start = self._clamp(start)
        stop = self._clamp(stop)
        paragraphs = range(self.map.paragraph_at(start), self.map.paragraph_at(stop) + 1)
        text = self.map.text(paragraphs)
        origin = self.map.positions[paragraphs.start]
        return text[character_count(text, start - origin) : character_count(text, stop - origin)]

    def select(self, anchor: int, caret: int | None = None, reveal: bool = True) -> None:
        """Select a range, or with one position put the caret there. `reveal` scrolls to it."""
        self.anchor = self._clamp(anchor)
        self.caret = self._clamp(anchor if caret is None else caret)
        self.selection_changed.emit(reveal)

    def select_words(self, span: range) -> None:
        """Select the words with these indexes, without the last one's punctuation mark."""
        self.select(self.map.extent_of(span[0]).start, self.map.extent_of(span[-1]).letters_end)

    def put_caret_before(self, index: int, reveal: bool = True) -> None:
        """Put the caret at the start of the word with this index."""
        self.select(self.map.extent_of(index).start, reveal=reveal)

    def bookmark_selection(self, bookmarks: Bookmarks) -> Callable[[], Selection]:
        """Return a function that tells, after a change of the text, where the selection went."""
        if self.stop == 0:
            return lambda: (0, 0)
        anchor = bookmarks.add(self.anchor, is_end=self.anchor == self.stop)
        caret = bookmarks.add(self.caret, is_end=self.caret == self.stop)
        return lambda: (anchor(), caret())

    def load(self, transcript: Transcript) -> TextChange:
        """Take a new version of the transcript.

        It emits nothing: the caller does so, once the review's places are on their words again.
        """
        change = self.map.update(transcript)
        self.anchor = self._clamp(self.anchor)
        self.caret = self._clamp(self.caret)
        return change
