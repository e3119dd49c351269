"""A talk as the text that the user sees, with their selection in it."""

from collections.abc import Callable

from core.session.editor.page_map import Change, PageMap, characters
from core.session.editor.place import Bookmarks
from core.session.events import Event
from core.transcript.model import Transcript


class Page:
    """Positions are in UTF-16 units, as in the map."""

    def __init__(self, transcript: Transcript) -> None:
        self.map = PageMap()
        self.map.update(transcript)
        self.anchor = self.caret = 0
        self.rewritten = Event[Change]()
        self.selected = Event[bool]()  # and whether it is to be brought into view

    @property
    def transcript(self) -> Transcript:
        return self.map.transcript

    @property
    def size(self) -> int:
        return self.map.positions[-1]

    @property
    def start(self) -> int:
        return min(self.anchor, self.caret)

    @property
    def stop(self) -> int:
        return max(self.anchor, self.caret)

    @property
    def has_selection(self) -> bool:
        return self.anchor != self.caret

    @property
    def text(self) -> str:
        return self.map.text(range(len(self.map)))

    @property
    def current(self) -> int:
        """The word that the caret is in, or after."""
        return self.map.word_at(self.caret)

    @property
    def selection(self) -> range:
        """The words that the selection touches, or the one at the caret."""
        if not self.transcript.words:
            return range(0)
        first, last = self.map.word_at(self.start), self.map.word_at(max(self.stop - 1, self.start))
        return range(first + (first < last and self.start >= self.map.place(first).end), last + 1)

    def _within(self, position: int) -> int:
        return min(max(position, 0), self.size)

    def text_between(self, start: int, stop: int) -> str:
        start, stop = self._within(start), self._within(stop)
        paragraphs = range(self.map.paragraph_at(start), self.map.paragraph_at(stop) + 1)
        text, origin = self.map.text(paragraphs), self.map.positions[paragraphs.start]
        return text[characters(text, start - origin) : characters(text, stop - origin)]

    def select(self, anchor: int, caret: int | None = None, reveal: bool = True) -> None:
        self.anchor, self.caret = (
            self._within(anchor),
            self._within(anchor if caret is None else caret),
        )
        self.selected.emit(reveal)

    def select_words(self, span: range) -> None:
        self.select(self.map.place(span[0]).start, self.map.place(span[-1]).letters_end)

    def bookmarked_selection(self, marks: Bookmarks) -> Callable[[], tuple[int, int]]:
        anchor, caret = (marks.at(own, own == self.stop) for own in (self.anchor, self.caret))
        is_at_top = not self.stop
        return lambda: (0, 0) if is_at_top else (anchor(), caret())

    def show(self, transcript: Transcript) -> Change:
        """No one is told until the selection and the review's places are right again."""
        change = self.map.update(transcript)
        self.anchor, self.caret = self._within(self.anchor), self._within(self.caret)
        return change
