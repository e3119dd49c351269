"""The review's way through a talk: which place is next, and which were visited."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable

from core.review.doubts import GAP, NOISE, WORDS, Doubt
from core.session.editor import answers
from core.session.editor.doubts import OpenDoubts
from core.session.editor.page import Page
from core.session.editor.place import Bookmarks, Place, extent

_REMEMBERED_PLACES = 40
_AFTER_ALL = 1 << 30


class Route:
    """Doubts sort in the order of the text, so one also serves to name a point between two."""

    def __init__(self, page: Page, doubts: OpenDoubts) -> None:
        self._page, self._doubts = page, doubts
        self.visited: list[Place] = []
        self._asked: set[str] = set()  # the spellings of the terms that have come up

    def next_term(self, again: bool = False) -> Place | None:
        """Each comes up once. `again` begins another round with those that were left open."""
        if again:
            self._asked.clear()
        for term in self._doubts.terms:
            if self._asked.isdisjoint(term.spellings):
                self._asked.update(term.spellings)
                return answers.place_for_term(self._page, term)
        return None

    def term_before(self, place: Place) -> Place | None:
        earlier = (own for own in reversed(self.visited) if own.examples and own is not place)
        return next(earlier, None)

    def visit(self, place: Place) -> None:
        others = [own for own in self.visited if own is not place]
        self.visited = [*others[-_REMEMBERED_PLACES:], place]

    def at_caret(self, is_under_way: bool) -> Doubt:
        page = self._page
        if not page.transcript.words:
            return Doubt(0, -1, 0)
        index = page.selection.start
        if is_under_way and page.start >= page.map.place(index).letters_end:
            return Doubt(index, GAP, _AFTER_ALL)
        is_past = page.start > page.map.place(index).start
        return Doubt(index, WORDS, _AFTER_ALL) if is_past else Doubt(index, -1, 0)

    def at_place(self, place: Place, is_past: bool) -> Doubt:
        span, side = place.words(self._page.map), _AFTER_ALL if is_past else 0
        if place.sound and not span:
            return Doubt(max(span.start - 1, 0), NOISE, side)
        if not span:  # deleted words stood after the gap before them
            return Doubt(span.start - 1, NOISE, side)
        return Doubt(span[-1] if place.kind == GAP else span.start, place.kind, side)

    def next(self, here: Doubt, wraps: bool) -> Place | None:
        found = self._doubts.all
        at = bisect_right(found, here)
        if not found or (at == len(found) and not wraps):
            return None
        return answers.place_for(self._page, found[at % len(found)])

    def previous(self, here: Doubt, wraps: bool) -> Place | None:
        """Whether it was answered or not."""
        found = self._doubts.all
        at = bisect_left(found, here)
        doubt = found[at - 1] if found and (at or wraps) else None
        keys = {place: self.at_place(place, False) for place in reversed(self.visited)}
        last = max((p for p in keys if keys[p] < here), key=keys.__getitem__, default=None)
        if last and (not doubt or keys[last][:2] >= doubt[:2]):
            return last
        return answers.place_for(self._page, doubt) if doubt else None

    def renew(self, place: Place) -> None:
        """If it is in doubt again, it gets the words and the offers that it first had."""
        span = place.words(self._page.map)
        for term in self._doubts.terms if place.examples else ():
            if span.start in term.places:
                fresh = answers.place_for_term(self._page, term)
                place.start, place.stop, place.offers = fresh.start, fresh.stop, fresh.offers
                return
        for doubt in self._doubts.all:
            overlaps = doubt.start <= max(span.start, span.stop - 1) and span.start < doubt.stop
            if doubt.kind == place.kind and overlaps:
                fresh = answers.place_for(self._page, doubt)
                place.start, place.stop, place.offers = fresh.start, fresh.stop, fresh.offers
                return

    def bookmarked(self, marks: Bookmarks) -> Callable[[], None]:
        """Call the result after a change that was not typed, such as words that arrive."""
        ends = [
            (
                p,
                marks.at(p.start, p.kind == GAP),
                marks.at(p.stop, p.kind == GAP or p.stop > p.start),
            )
            for p in self.visited
        ]

        def restore() -> None:
            page = self._page.map
            for own, start, stop in ends:
                own.start, own.stop = sorted((start(), stop()))
                if own.kind == GAP and not own.is_typed_in and (span := own.words(page)):
                    own.start, own.stop = extent(page, Doubt(span.start, GAP, span.start + 1))

        return restore
