"""The review's way through a talk: which place is next, and which were visited."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable

from core.review.doubts import GAP, NOISE, WORDS, ReviewItem
from core.session.editor import answers
from core.session.editor.bookmarks import Bookmarks
from core.session.editor.doubts import OpenDoubts
from core.session.editor.place import ReviewPlace, gap_after, text_range_of
from core.session.editor.text_buffer import TextBuffer

# Review items sort by their first word, then their kind, then their end. So a made-up one can name
# a point between two real ones, from which the next or the previous is found by bisection.
RoutePoint = ReviewItem
_BEFORE_ALL_KINDS = -1
_BEFORE_ALL_ENDS = 0
_AFTER_ALL_ENDS = 1 << 30
_START_OF_TALK = RoutePoint(0, _BEFORE_ALL_KINDS, _BEFORE_ALL_ENDS)

_REMEMBERED_PLACES = 40


class Route:
    """Finds the next and the previous place, and remembers the latest ones for going back."""

    def __init__(self, buffer: TextBuffer, doubts: OpenDoubts) -> None:
        self._buffer = buffer
        self._doubts = doubts
        self.visited: list[ReviewPlace] = []  # the latest is last
        self._asked_spellings: set[str] = set()  # of the terms that have come up

    def begin_round(self) -> None:
        """Let the terms that were skipped come up again."""
        self._asked_spellings.clear()

    def next_term(self) -> ReviewPlace | None:
        """Return a term that has not come up in this round."""
        for term in self._doubts.terms:
            if self._asked_spellings.isdisjoint(term.spellings):
                self._asked_spellings.update(term.spellings)
                return answers.place_for_term(self._buffer, term)
        return None

    def term_before(self, place: ReviewPlace) -> ReviewPlace | None:
        """Return the term that was visited last, other than this place."""
        for earlier in reversed(self.visited):
            if earlier.examples and earlier is not place:
                return earlier
        return None

    def visit(self, place: ReviewPlace) -> None:
        """Note a place as the latest that was visited."""
        others = [other for other in self.visited if other is not place]
        self.visited = [*others[-_REMEMBERED_PLACES:], place]

    def point_at_caret(self, is_under_way: bool) -> RoutePoint:
        """Return the caret's point. Once the review is under way, the gap that it is in is past."""
        buffer = self._buffer
        if not buffer.transcript.words:
            return _START_OF_TALK
        index = buffer.selected_words.start
        word = buffer.map.extent_of(index)
        if is_under_way and buffer.start >= word.letters_end:
            return RoutePoint(index, GAP, _AFTER_ALL_ENDS)
        if buffer.start > word.start:
            return RoutePoint(index, WORDS, _AFTER_ALL_ENDS)
        return RoutePoint(index, _BEFORE_ALL_KINDS, _BEFORE_ALL_ENDS)

    def point_before(self, place: ReviewPlace) -> RoutePoint:
        return self._point_at(place, _BEFORE_ALL_ENDS)

    def point_after(self, place: ReviewPlace) -> RoutePoint:
        return self._point_at(place, _AFTER_ALL_ENDS)

    def _point_at(self, place: ReviewPlace, end: int) -> RoutePoint:
        span = place.words(self._buffer.map)
        if span:
            return RoutePoint(span[-1] if place.kind == GAP else span.start, place.kind, end)
        if place.sound:
            return RoutePoint(max(span.start - 1, 0), NOISE, end)
        # Deleted words stood after the gap before them, and a noise is the kind that sorts there.
        return RoutePoint(span.start - 1, NOISE, end)

    def next_place(self, point: RoutePoint, wraps: bool) -> ReviewPlace | None:
        """Return the first open place after a point. With `wraps`, the first follows the last."""
        doubts = self._doubts.all
        number = bisect_right(doubts, point)
        if not doubts or (number == len(doubts) and not wraps):
            return None
        return answers.place_for(self._buffer, doubts[number % len(doubts)])

    def previous_place(self, point: RoutePoint, wraps: bool) -> ReviewPlace | None:
        """Return the last place before a point: an open one, or one that was already answered."""
        doubts = self._doubts.all
        number = bisect_left(doubts, point)
        item = doubts[number - 1] if doubts and (number > 0 or wraps) else None
        visited_before = [
            place for place in reversed(self.visited) if self.point_before(place) < point
        ]
        if visited_before:
            nearest = max(visited_before, key=self.point_before)
            nearest_point = self.point_before(nearest)
            if not item or (nearest_point.start, nearest_point.kind) >= (item.start, item.kind):
                return nearest
        return answers.place_for(self._buffer, item) if item else None

    def renew(self, place: ReviewPlace) -> None:
        """Give a place the range and the offers that it first had, if it is in doubt again."""
        if fresh := self._fresh_place_at(place):
            place.start = fresh.start
            place.stop = fresh.stop
            place.offers = fresh.offers

    def _fresh_place_at(self, place: ReviewPlace) -> ReviewPlace | None:
        span = place.words(self._buffer.map)
        if place.examples:
            for term in self._doubts.terms:
                if span.start in term.word_indices:
                    return answers.place_for_term(self._buffer, term)
        last_index = max(span.start, span.stop - 1)
        for item in self._doubts.all:
            if item.kind == place.kind and item.start <= last_index and span.start < item.stop:
                return answers.place_for(self._buffer, item)
        return None

    def bookmark_places(self, bookmarks: Bookmarks) -> Callable[[], None]:
        """Return a function that puts the visited places back on their words after a change."""
        bookmarked = []
        for place in self.visited:
            is_gap = place.kind == GAP
            start = bookmarks.add(place.start, is_end=is_gap)
            stop = bookmarks.add(place.stop, is_end=is_gap or place.stop > place.start)
            bookmarked.append((place, start, stop))

        def move_places() -> None:
            text_map = self._buffer.map
            for place, start, stop in bookmarked:
                place.start, place.stop = sorted((start(), stop()))
                if place.kind != GAP or place.is_typed_in:
                    continue
                if span := place.words(text_map):
                    place.start, place.stop = text_range_of(text_map, gap_after(span.start))

        return move_places
