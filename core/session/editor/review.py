"""The review: going through the words, gaps and turns that are in doubt, in order.

Only Enter and Tab move on. At an untouched place Space plays, a mark goes after the word, and only
a letter, a digit, Backspace or Delete changes it. After that, keys edit as in plain text.

To *settle* a place is to confirm it as it reads, so that it is not asked about again. Enter does
so, and so does any change that the user makes there. An offer that the arrow keys put in the text
is no such change: it is dropped when the place is left in any other way.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from core.review.doubts import GAP, SPEAKER, WORDS, ReviewItem
from core.review.places import strip_common_words
from core.review.terms import TermAnswer
from core.review.unseen import count_unseen
from core.session.editor import answers, prompts, spacing
from core.session.editor.bookmarks import Bookmarks
from core.session.editor.doubts import OpenDoubts
from core.session.editor.keys import Key, KeyPress, is_space
from core.session.editor.place import ReviewPlace, gap_after, text_range_of
from core.session.editor.route import Route, RoutePoint
from core.session.editor.spacing import Replacement
from core.session.editor.text_buffer import Selection, TextBuffer
from core.session.editor.text_map import utf16_length
from core.session.editor.typist import Typist
from core.session.events import Event
from core.session.talk import Talk
from core.transcript.prose import format_count
from core.transcript.step_names import quoted
from models.text import NONE, is_mark, mark_kind


class Review:
    """Holds the open place, and gives the keys their meaning there."""

    def __init__(self, talk: Talk, buffer: TextBuffer, typist: Typist, doubts: OpenDoubts) -> None:
        self._talk = talk
        self._buffer = buffer
        self._typist = typist
        self._doubts = doubts
        self._route = Route(buffer, doubts)
        self.changed = Event[()]()
        self.place_opened = Event[()]()
        self.ended = Event[()]()
        self.play_wanted = Event[()]()
        self.corrected = Event[str, str]()  # the words that stood there, and those that now do
        self.terms_given = Event[Sequence[TermAnswer]]()
        self.interruption_ended = Event[ReviewPlace]()  # listening is to go on from that place
        self.is_active = False  # also past the last place, when none is open
        self.is_interrupting = False  # the place was opened while the user listened through
        self.place: ReviewPlace | None = None
        self._text_on_arrival = ""
        # What stood at the place before the arrow keys put an offer there, until that is taken.
        self._answer_before_browsing: str | None = None
        # After a mark is typed at some words, the gap after them is open. Enter settles both.
        self._words_before_gap: ReviewPlace | None = None
        self._ended_at_place = False
        self._point_after_terms: RoutePoint | None = None  # None if the review ends after them
        self._unreported_terms: list[TermAnswer] = []

    @property
    def prompt(self) -> prompts.ReviewPrompt | None:
        """What the user is being asked, if the review is active."""
        if not self.is_active:
            return None
        if self.place:
            return prompts.prompt_at(self._buffer, self.place)
        are_places_left = bool(self._doubts.all or self._doubts.terms)
        return prompts.prompt_at_end(self._ended_at_place, are_places_left)

    @property
    def is_untouched(self) -> bool:
        """Whether a place is open and selected, and nothing has been typed in it."""
        return bool(self.place and not self.place.is_typed_in and self._is_place_selected)

    @property
    def _is_place_selected(self) -> bool:
        place = self.place
        return bool(place and (self._buffer.start, self._buffer.stop) == (place.start, place.stop))

    # Moving from place to place

    def go(self, forward: bool = True, settles: bool = False) -> None:
        """Go to the next or the previous place. One that was changed is settled in any case."""
        place = self.place
        is_beginning = not self.is_active
        if not settles:
            self.drop_browsed_offer()
        self._close_place(settles)
        if place and forward and self.is_interrupting:
            self._buffer.select(place.stop, reveal=False)
            self.leave()
            self.interruption_ended.emit(place)
            return
        target = self._place_after(place) if forward else self._place_before(place, is_beginning)
        if target:
            self._open_place(target)
        else:
            self._show_end(place)
        if not (target and target.examples):
            self._report_terms()

    def _place_after(self, place: ReviewPlace | None) -> ReviewPlace | None:
        """The terms come first. Those that were skipped come again after the last place."""
        route = self._route
        if not place:
            self._point_after_terms = route.point_at_caret(self.is_active)
            if not route.next_place(self._point_after_terms, wraps=False):
                route.begin_round()
        elif not place.examples:
            if following := route.next_place(route.point_after(place), wraps=False):
                return following
            self._point_after_terms = None
            route.begin_round()
        if term := route.next_term():
            return term
        point = self._point_after_terms
        return route.next_place(point, wraps=True) if point else None

    def _place_before(self, place: ReviewPlace | None, wraps: bool) -> ReviewPlace | None:
        """At the first place, the review stays where it is."""
        route = self._route
        if place and place.examples:
            return route.term_before(place) or place
        point = route.point_before(place) if place else route.point_at_caret(self.is_active)
        return route.previous_place(point, wraps) or place

    def open_at(self, item: ReviewItem, is_interrupting: bool = False) -> None:
        """Begin the review anew at this item."""
        self.leave()
        if item.stop <= len(self._buffer.transcript.words):
            self.is_interrupting = is_interrupting
            self._open_place(answers.place_for(self._buffer, item))

    def answer_at(self, item: ReviewItem, offer: str) -> None:
        """Take one of an item's offers without staying in the review, as the context menu does."""
        place = answers.place_for(self._buffer, item)
        self._open_place(place, is_quiet=True)
        self.take_offer(place.offers.index(offer))
        self.leave()

    def widen(self, forward: bool = True) -> None:
        """Take the next word, or the one before, into the open place."""
        if place := self.place:
            self.drop_browsed_offer()
            answers.widen(self._buffer, place, forward)
            self._text_on_arrival = place.offers[0] if place.kind == WORDS else ""
            self._select_place(place, reveal=True)

    def reopen_at_step(self, step: int) -> None:
        """Open the place at which a step of the history was made, after its undo or redo."""
        places_of_step = [place for place in self._route.visited if step in place.undo_steps]
        place = places_of_step[-1] if places_of_step else self.place
        self.place = None
        self._words_before_gap = None
        if place and self._buffer.transcript.words:
            self._route.renew(place)
            self._open_place(place)
        else:
            self._show_end(None)

    def leave(self) -> None:
        """End the review, if it is active."""
        if not self.is_active:
            return
        self.drop_browsed_offer()
        if self._is_place_selected:  # or the next key, even Space, would replace the word
            self._buffer.select(self._buffer.stop, reveal=False)
        self._close_place(settles=False)
        self.is_active = False
        self.is_interrupting = False
        self._route.visited.clear()
        self._report_terms()
        self.changed.emit()
        self.ended.emit()

    def _report_terms(self) -> None:
        if term_answers := self._unreported_terms:
            self._unreported_terms = []
            self.terms_given.emit(term_answers)

    def bookmark_places(self, bookmarks: Bookmarks) -> Callable[[], Selection | None]:
        """Return a function that puts the places back on their words after an untyped change.

        That function returns the open place's new range, if the place was selected.
        """
        place = self.place
        was_selected = self._is_place_selected
        move_places = self._route.bookmark_places(bookmarks)

        def follow_change() -> Selection | None:
            move_places()
            if not place:
                return None
            self._refresh_offers(place)
            return (place.start, place.stop) if was_selected else None

        return follow_change

    def _refresh_offers(self, place: ReviewPlace) -> None:
        """Add the offers of newly transcribed words, unless the user has answered already."""
        if place.kind != WORDS or place.undo_steps or place.sound or place.examples:
            return
        if span := place.words(self._buffer.map):
            fresh = answers.place_for(self._buffer, ReviewItem(span.start, WORDS, span.stop))
            place.offers = list(dict.fromkeys([*fresh.offers, *place.offers[1:]]))
            self._text_on_arrival = self._buffer.text_between(place.start, place.stop)

    # Keys

    def press(self, key: KeyPress) -> bool:
        """Act on a key, and return whether the review has dealt with it. Others edit the text."""
        place = self.place
        if key in (Key.TAB, Key.BACK_TAB):
            self.go(forward=key == Key.TAB)
        elif not self.is_active:
            return False
        elif key == Key.ENTER:
            if place:
                self.go(settles=True)
        elif key == Key.ESCAPE:
            self.leave()
        elif place and key in (Key.UP, Key.DOWN):
            self._browse_offers(place, 1 if key == Key.DOWN else -1)
        elif is_space(key) and (self.is_untouched or not place):
            self.play_wanted.emit()
        elif not (place and self.is_untouched and self._buffer.transcript.words):
            return False
        elif isinstance(key, str):
            self._type_first_key(place, key)
        elif key in (Key.BACKSPACE, Key.DELETE):
            return self._delete(place, forward=key == Key.DELETE)
        else:
            return False
        return True

    def _type_first_key(self, place: ReviewPlace, text: str) -> None:
        """Type at an untouched place: over its words, or beside them if it is no letter."""
        last_index = max(place.words(self._buffer.map).stop - 1, 0)
        if is_mark(text):
            gap = place if place.kind == GAP else self._open_gap_after(place, last_index)
            self._set_mark(gap, text)
            return
        is_opening = answers.opens_phrase(text)
        names_sound = bool(place.sound) and is_opening
        begins_word = names_sound or any(character.isalnum() for character in text)
        if place.kind == GAP and (begins_word or is_opening):
            replacement = spacing.insertion_after(self._buffer, last_index, text)
        elif begins_word:
            replacement = spacing.replacement_for(self._buffer, place.start, place.stop, text)
        else:
            position = place.start if is_opening else place.stop
            replacement = Replacement(position, position, text)
        self._apply(replacement)
        if place.kind == WORDS and begins_word:
            place.start = replacement.text_start
            place.stop = replacement.text_stop
        else:
            place.stop = max(place.stop, replacement.text_stop)
        place.is_typed_in = True
        place.chosen_offer = None
        self.changed.emit()

    def _open_gap_after(self, place: ReviewPlace, index: int) -> ReviewPlace:
        """Open the gap after a place's last word, so that further keys leave the word alone."""
        self._close_place(settles=False)
        gap = answers.place_for(self._buffer, gap_after(index))
        self._open_place(gap, is_quiet=True)
        self._words_before_gap = place
        return gap

    def _set_mark(self, gap: ReviewPlace, typed: str) -> None:
        if kind := answers.mark_typed_as(typed, self._buffer.transcript.language):
            self.take_offer(gap.offers.index(kind))
        else:
            self._apply(Replacement(gap.start, gap.stop, typed))
            gap.chosen_offer = None
            self._select_place(gap)

    def _delete(self, place: ReviewPlace, forward: bool) -> bool:
        """Delete an untouched place's words or mark, and return whether the key is dealt with."""
        is_empty = place.start == place.stop
        if place.kind == GAP:
            if not forward and is_empty and place.undo_steps:
                return False  # the mark is gone, and the user goes on into the word
            self.take_offer(place.offers.index(NONE))
            return True
        if is_empty:
            return place.kind == SPEAKER  # there, the key would join two speakers' turns
        self._replace_words(place, "", forward)
        place.chosen_offer = place.offers.index("") if "" in place.offers else None
        self._end_browsing()
        self._select_place(place)
        return True

    # Offers

    def take_offer(self, number: int) -> None:
        """Put one of the open place's offers in the text."""
        place = self.place
        if not place or number >= len(place.offers):
            return
        self._put_in(place, place.offers[number])
        place.chosen_offer = number
        self._end_browsing()
        if place.kind == WORDS or not place.is_typed_in:
            self._select_place(place, reveal=True)
        self.changed.emit()

    def _put_in(self, place: ReviewPlace, answer: str) -> None:
        if place.kind == WORDS:
            self._replace_words(place, answer)
        elif place.words(self._buffer.map):
            edited = answers.with_mark_or_speaker(self._buffer, place, answer)
            self._talk.edit(self._buffer.transcript, edited, place.gesture)
            self._note_undo_step(place)

    def _browse_offers(self, place: ReviewPlace, step: int) -> None:
        answer_before = self._answer_before_browsing
        if answer_before is None:  # browsing is an undo step of its own, which can be retracted
            answer_before = self._present_answer(place, place.words(self._buffer.map))
            place.begin_undo_step()
            self._typist.use_gesture(place.gesture)
        number = 0 if place.chosen_offer is None else place.chosen_offer + step
        self.take_offer(number % len(place.offers))
        self._answer_before_browsing = answer_before
        self._talk.history.is_tentative = self._talk.history.continues(place.gesture)

    def _end_browsing(self) -> None:
        """Let the offer that is in the text stay."""
        self._answer_before_browsing = None
        self._talk.history.is_tentative = False

    def drop_browsed_offer(self) -> None:
        """Put back what stood at the open place, if an offer there was only looked at."""
        place = self.place
        answer_before = self._answer_before_browsing
        if not place or answer_before is None:
            return
        is_last_step = self._talk.history.continues(place.gesture)
        if self._present_answer(place, place.words(self._buffer.map)) != answer_before:
            self._put_in(place, answer_before)  # so that all places keep their words
        self._end_browsing()
        if is_last_step:  # else another edit came in between
            self._talk.retract()
        is_offered = answer_before in place.offers
        place.chosen_offer = place.offers.index(answer_before) if is_offered else None
        self._select_place(place)

    # Changing the text

    def type(self, start: int, stop: int, text: str, selection: Selection) -> None:
        """Put a text in place of a range.

        All typing comes through here, in the review or not, so that places stay on their words.
        """
        for place in self._route.visited:
            was_typed_in = place.follow_typing(start, stop, utf16_length(text))
            if was_typed_in and place is self.place:
                place.is_typed_in = True
                place.chosen_offer = None
        self._end_browsing()
        self._typist.type(start, stop, text, selection)
        if self.place:
            self._note_undo_step(self.place)
            self.changed.emit()

    def _replace_words(self, place: ReviewPlace, text: str, forward: bool = False) -> None:
        if text:
            replacement = spacing.replacement_for(self._buffer, place.start, place.stop, text)
        else:
            replacement = spacing.deletion_of(self._buffer, place.start, place.stop, forward)
        self._apply(replacement)
        place.start = replacement.text_start
        place.stop = replacement.text_stop

    def _apply(self, replacement: Replacement) -> None:
        """Type a replacement, and put the caret after its text."""
        caret = replacement.text_stop
        text = replacement.spaced_text
        if text != self._buffer.text_between(replacement.start, replacement.stop):
            self.type(replacement.start, replacement.stop, text, (caret, caret))
        self._buffer.select(caret)

    def _note_undo_step(self, place: ReviewPlace) -> None:
        if self._talk.history.continues(place.gesture):
            place.undo_steps.add(self._talk.history.step)

    # Opening and closing one place

    def _open_place(self, place: ReviewPlace, is_quiet: bool = False) -> None:
        """Select a place and show its offers. A quiet one is neither played nor announced."""
        self._route.visit(place)
        self.place = place
        self.is_active = True
        self._end_browsing()
        place.begin_undo_step()
        self._typist.use_gesture(place.gesture)
        span = place.words(self._buffer.map)
        if place.kind == GAP and span:
            place.start, place.stop = text_range_of(self._buffer.map, gap_after(span[-1]))
        self._text_on_arrival = self._buffer.text_between(place.start, place.stop)
        present_answer = self._present_answer(place, span)
        if present_answer not in place.offers:
            place.offers.append(present_answer)
        place.chosen_offer = place.offers.index(present_answer)
        self._select_place(place, reveal=True)
        if not is_quiet:
            self.place_opened.emit()

    def _present_answer(self, place: ReviewPlace, span: range) -> str:
        """Return the mark, the speaker or the words that stand at a place now."""
        words = self._buffer.transcript.words
        if place.kind == GAP:
            return mark_kind(words[span[-1]].mark) if span else NONE
        if place.kind == SPEAKER and span:
            return words[span.start].speaker
        return self._buffer.text_between(place.start, place.stop)

    def _select_place(self, place: ReviewPlace, reveal: bool = False) -> None:
        place.is_typed_in = False
        self._buffer.select(place.start, place.stop, reveal)
        self.changed.emit()

    def _close_place(self, settles: bool) -> None:
        """Tidy the open place, settle it if that is asked or it was changed, and let go of it."""
        place = self.place
        words_before_gap = self._words_before_gap
        self._words_before_gap = None
        self._end_browsing()
        if not place:
            self._typist.use_gesture(None)
            return
        if place.is_typed_in:
            self._delete_doubled(place)
        old_text = self._text_on_arrival
        new_text = self._buffer.text_between(place.start, place.stop)
        are_words_changed = place.kind == WORDS and new_text != old_text
        if settles or are_words_changed or (place.kind != WORDS and place.is_typed_in):
            self._take_answer(place, words_before_gap if settles else None)
        self.place = None
        self._typist.use_gesture(None)
        if are_words_changed and not place.sound:
            self.corrected.emit(*strip_common_words(old_text, new_text))

    def _delete_doubled(self, place: ReviewPlace) -> None:
        for doubled in spacing.doubled_at_edges(self._buffer, place.start, place.stop):
            if not doubled:
                continue
            caret = self._buffer.caret
            if caret > doubled.start:
                caret = max(caret - len(doubled), doubled.start)
            self.type(doubled.start, doubled.stop, "", (caret, caret))

    def _take_answer(self, place: ReviewPlace, words_before_gap: ReviewPlace | None) -> None:
        """Settle a place as it reads, and count that as one of the review's answers."""
        term_answer = answers.term_answer(self._buffer, place)
        self._settle(place, place.gesture)
        if words_before_gap:
            self._settle(words_before_gap, place.gesture)
        if term_answer:
            self._answer_term(place, term_answer)
        if self._talk.history.continues(place.gesture):  # else it was settled already
            transcript = self._buffer.transcript
            counted = replace(transcript, answer_count=transcript.answer_count + 1)
            self._talk.edit(transcript, counted, place.gesture, self._talk.history.undo_name)
        self._note_undo_step(place)

    def _answer_term(self, place: ReviewPlace, answer: TermAnswer) -> None:
        self._unreported_terms.append(answer)
        before = self._buffer.transcript
        after = answers.with_term_everywhere(before, place, answer)
        term = quoted(answer.spelling)
        name = f"Writing {term} Everywhere" if answer.is_correction else f"Confirming {term}"
        self._talk.edit(before, after, place.gesture, name)
        changed_count = count_unseen(after) - count_unseen(before)
        if changed_count > 0:
            places = format_count(changed_count, "more place")
            self._talk.change_announced.emit(f"{term} was written in {places}")

    def _settle(self, place: ReviewPlace, gesture: str) -> None:
        settled = answers.with_place_settled(self._buffer, place, self._doubts.thresholds)
        self._talk.edit(self._buffer.transcript, settled, gesture)

    def _show_end(self, last_place: ReviewPlace | None) -> None:
        self.is_active = True
        self._ended_at_place = last_place is not None
        self._typist.use_gesture(None)
        self._buffer.select(last_place.stop if last_place else self._buffer.stop, reveal=False)
        self.changed.emit()
        self.ended.emit()
