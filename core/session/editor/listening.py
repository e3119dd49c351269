"""Correcting while listening: playback gives way to typing, and the text follows playback."""

from bisect import bisect_right

from core.review.doubts import GAP, SPEAKER, WORDS
from core.session.editor.page import Page
from core.session.editor.place import Place
from core.session.events import Event, Subscriptions
from core.session.loop import Loop, Timer
from core.session.playback import Playback

SKIP_S = 3.0
_STEP_BACK_S = 1.0  # when playback resumes after typing
_REACTION_S = 0.25  # from hearing a word to pressing a key
_TYPING_PAUSE_S = 1.5
_AROUND_GAP_S = 2.0  # played on each side
_BEFORE_WORD_S = 1.5  # enough to catch the sentence
_AFTER_WORD_S = 1.0
_LONGEST_TURN_S = 6.0  # played of a turn, or of a sound


class Listening:
    def __init__(
        self, page: Page, playback: Playback, loop: Loop, subscriptions: Subscriptions
    ) -> None:
        self._page, self._playback = page, playback
        self.spoken: int | None = None  # the word at the playhead
        self.spoken_changed = Event[bool]()  # and whether the text is to follow it
        self.resuming = Timer(loop, _TYPING_PAUSE_S, self._resume)
        subscriptions.add(playback.moved, self._follow)

    def give_way(self) -> None:
        """To a key that was typed."""
        if self.resuming.is_active or self._playback.plays_on:
            self._playback.pause()
            self.resuming.start()

    def play_place(self, place: Place | None) -> None:
        """With none, the word at the caret."""
        page, words = self._page, self._page.transcript.words
        if not page.transcript.timed:
            return
        kind, span = (place.kind, place.words(page.map)) if place else (WORDS, page.selection)
        first, last = words[min(span.start, len(words) - 1)], words[max(span.stop - 1, 0)]
        if place and place.examples:
            turn, place.plays = place.plays % (len(place.examples) + 1), place.plays + 1
            first, last = (place.examples[turn - 1],) * 2 if turn else (first, last)
        start = (first.spoken_at or (first.start or 0.0,))[0]
        end = max((last.spoken_at or (last.end or 0.0,))[-1], start)
        self.resuming.stop()
        if place and place.sound:
            self._playback.play(
                place.sound[0], min(place.sound[1], place.sound[0] + _LONGEST_TURN_S)
            )
        elif kind == GAP:
            resumes = words[min(span.stop, len(words) - 1)].start or 0.0
            until = max(min(resumes, end + _AROUND_GAP_S), end) + _AROUND_GAP_S
            self._playback.play(end - _AROUND_GAP_S, until)
        else:
            after = _LONGEST_TURN_S if kind == SPEAKER else _AFTER_WORD_S
            self._playback.play(start - _BEFORE_WORD_S, end + after)

    def stop(self) -> None:
        self.resuming.stop()
        self._playback.pause()

    def stop_excerpt(self) -> None:
        if self._playback.plays_excerpt:
            self._playback.pause()

    def toggle(self) -> None:
        if self.resuming.is_active:  # it counts as playing
            self.resuming.stop()
        else:
            self._playback.toggle()

    def skip(self, seconds: float) -> None:
        self._playback.seek(self._playback.position + seconds)

    @property
    def just_heard(self) -> int | None:
        lag = _REACTION_S if self._playback.is_playing else 0.0
        return self._word_at(self._playback.position - lag)

    def go_to_heard(self) -> None:
        """Put the caret after the word just heard."""
        if (index := self.just_heard) is not None:
            self._page.select(self._page.map.place(index).letters_end)

    def click(self, index: int, with_modifier: bool) -> None:
        start = self._page.transcript.words[index].start
        if start is not None and (
            with_modifier or self.resuming.is_active or self._playback.plays_on
        ):
            self.resuming.stop()
            self._playback.play(start)

    def _resume(self) -> None:
        if not self._playback.is_playing:
            self._playback.play(self._playback.position - _STEP_BACK_S)

    def _word_at(self, seconds: float) -> int | None:
        transcript = self._page.transcript
        count = bisect_right(transcript.words, seconds + 0.001, key=lambda word: word.start or 0.0)
        return count - 1 if transcript.timed and count else None

    def _follow(self, seconds: float) -> None:
        if (index := self._word_at(seconds)) != self.spoken:
            self.spoken = index
            self.spoken_changed.emit(not self._playback.plays_excerpt)
