"""A place at which the review stops, as a range of the text that follows the user's typing."""

from dataclasses import dataclass, field
from itertools import count

from core.review.doubts import GAP, NOISE, SPEAKER, WORDS, ReviewItem
from core.session.editor.text_map import TextMap, utf16_length
from core.transcript.model import Word

_visit_numbers = count()


@dataclass(eq=False)
class ReviewPlace:
    """Some words, a gap between two words, or a speaker's turn that the user is asked about.

    `start` and `stop` are positions in the text. They enclose the words, or the gap's punctuation
    mark. For a turn, both are at its first word.
    """

    kind: int  # WORDS, GAP or SPEAKER
    start: int
    stop: int
    # The texts, marks or names to choose from. The first is the one that stood there.
    offers: list[str] = field(default_factory=list)
    chosen_offer: int | None = 0  # which of them is in the text, if one is
    is_typed_in: bool = False
    undo_steps: set[int] = field(default_factory=set)  # the steps of the history made here
    gesture: str = ""  # edits with the same gesture are undone together
    sound: tuple[float, float] | None = None  # the start and end of a sound that is to be named
    examples: tuple[Word, ...] = ()  # a term's other occurrences, which get the same answer
    play_count: int = 0  # a term's occurrences are played in turn

    def begin_undo_step(self) -> None:
        """Group what is done here from now on into a new step of the history."""
        self.gesture = f"place {next(_visit_numbers)}"

    def follow_typing(self, start: int, stop: int, typed_size: int) -> bool:
        """Move or grow as a range of the text is typed over, and return whether that was here.

        What is typed at the place's edges becomes part of it.
        """
        growth = typed_size - (stop - start)
        if stop < self.start:
            self.start += growth
            self.stop += growth
            return False
        if start > self.stop:
            return False
        self.start = min(self.start, start)
        self.stop = max(self.stop, stop) + growth
        return True

    def words(self, text_map: TextMap) -> range:
        """Return the indexes of the place's words, which are none if they were deleted.

        Those of a gap begin with the word before it.
        """
        if not text_map.transcript.words:
            return range(0)
        first = text_map.word_at(max(self.start - 1, 0) if self.kind == GAP else self.start)
        if self.kind == SPEAKER:
            return range(first, first + 1)
        if self.kind == WORDS and self.start >= text_map.extent_of(first).letters_end:
            first += 1
        if self.stop <= self.start and self.kind != GAP:
            return range(first, first)
        return range(first, text_map.word_at(max(self.stop - 1, 0)) + 1)


def text_range_of(text_map: TextMap, item: ReviewItem) -> tuple[int, int]:
    """Return the positions at which the place for a review item starts and stops."""
    if item.kind == NOISE:
        is_before_first_word = item.stop == 0
        if is_before_first_word:
            position = text_map.extent_of(0).start
        else:
            position = text_map.extent_of(item.start).end
        return position, position
    first = text_map.extent_of(item.start)
    last = text_map.extent_of(item.stop - 1)
    if item.kind == GAP:
        return last.letters_end, last.end - utf16_length(text_map.transcript.words[item.start].tail)
    if item.kind == WORDS:
        return first.start, last.letters_end
    return first.start, first.start


def gap_after(index: int) -> ReviewItem:
    """Return the review item that stands for the gap after the word with this index."""
    return ReviewItem(index, GAP, index + 1)
