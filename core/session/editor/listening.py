"""Correcting while listening: playback gives way to typing, and the text follows playback."""

from bisect import bisect_right

from core.review.doubts import GAP, SPEAKER, WORDS
from core.session.editor.place import ReviewPlace
from core.session.editor.text_buffer import TextBuffer
from core.session.events import Event, Subscriptions
from core.session.loop import Loop, Timer
from core.session.playback import Playback
from core.transcript.model import Word

SKIP_S = 3.0  # how far the Back and Forward keys jump
_STEP_BACK_S = 1.0  # when playback resumes after typing
_REACTION_S = 0.25  # from hearing a word to pressing a key
_TYPING_PAUSE_S = 1.5  # playback resumes after so long without a key
_ROUNDING_S = 0.001  # the player counts whole milliseconds
# How much is played at a place of the review:
_AROUND_GAP_S = 2.0  # on each side
_BEFORE_WORD_S = 1.5  # enough to catch the sentence
_AFTER_WORD_S = 1.0
_LONGEST_EXCERPT_S = 6.0  # of a speaker's turn, or of a sound


def _spoken_times(word: Word) -> tuple[float, float]:
    """Return when a word is really said. That differs from its times if it overlaps other talk."""
    if word.spoken_at:
        return word.spoken_at[0], word.spoken_at[-1]
    return (word.start or 0.0, word.end or 0.0)


class Listening:
    """Ties the playback to the text: it plays places, and knows which word is being spoken."""

    def __init__(
        self, buffer: TextBuffer, playback: Playback, loop: Loop, subscriptions: Subscriptions
    ) -> None:
        self._buffer = buffer
        self._playback = playback
        self.spoken: int | None = None  # the index of the word at the playhead
        self.spoken_changed = Event[bool]()  # with whether the text is to scroll after it
        self._resume_timer = Timer(loop, _TYPING_PAUSE_S, self._resume)
        subscriptions.add(playback.moved, self._follow_playhead)

    @property
    def is_paused_for_typing(self) -> bool:
        """Whether playback will resume by itself. To the user, that counts as playing."""
        return self._resume_timer.is_active

    @property
    def word_just_heard(self) -> int | None:
        """The index of the word that the user is reacting to."""
        lag = _REACTION_S if self._playback.is_playing else 0.0
        return self._word_at(self._playback.position - lag)

    def pause_for_typing(self) -> None:
        """Pause the playback until no key has been typed for a moment."""
        if self.is_paused_for_typing or self._playback.is_playing_through:
            self._playback.pause()
            self._resume_timer.start()

    def play_place(self, place: ReviewPlace | None) -> None:
        """Play an excerpt around a place of the review or, with none, around the selection."""
        if self._buffer.transcript.timed:
            self._resume_timer.stop()
            self._playback.play(*self._next_excerpt(place))

    def _next_excerpt(self, place: ReviewPlace | None) -> tuple[float, float]:
        """Return the times to play. For a term, each call moves on to another occurrence."""
        if place and place.sound:
            start, end = place.sound
            return start, min(end, start + _LONGEST_EXCERPT_S)
        words = self._buffer.transcript.words
        kind = place.kind if place else WORDS
        span = place.words(self._buffer.map) if place else self._buffer.selected_words
        first = words[min(span.start, len(words) - 1)]
        last = words[max(span.stop - 1, 0)]
        if place and place.examples:
            occurrence = place.play_count % (len(place.examples) + 1)
            place.play_count += 1
            if occurrence > 0:
                first = last = place.examples[occurrence - 1]
        start, _ = _spoken_times(first)
        _, end = _spoken_times(last)
        end = max(end, start)
        if kind == GAP:
            next_word_start = words[min(span.stop, len(words) - 1)].start or 0.0
            gap_end = max(min(next_word_start, end + _AROUND_GAP_S), end)
            return end - _AROUND_GAP_S, gap_end + _AROUND_GAP_S
        seconds_after = _LONGEST_EXCERPT_S if kind == SPEAKER else _AFTER_WORD_S
        return start - _BEFORE_WORD_S, end + seconds_after

    def stop(self) -> None:
        """Pause the playback, and do not let it resume by itself."""
        self._resume_timer.stop()
        self._playback.pause()

    def stop_excerpt(self) -> None:
        """Pause the playback if it is playing only an excerpt."""
        if self._playback.plays_excerpt:
            self._playback.pause()

    def toggle(self) -> None:
        """Play or pause."""
        if self.is_paused_for_typing:
            self._resume_timer.stop()
        else:
            self._playback.toggle()

    def skip(self, seconds: float) -> None:
        """Move the playhead forward or, by a negative time, back."""
        self._playback.seek(self._playback.position + seconds)

    def put_caret_after_heard_word(self) -> None:
        index = self.word_just_heard
        if index is not None:
            self._buffer.select(self._buffer.map.extent_of(index).letters_end)

    def click_word(self, index: int, with_modifier: bool) -> None:
        """Play from a clicked word, if the talk is playing or a modifier key is held."""
        start = self._buffer.transcript.words[index].start
        is_playing = self.is_paused_for_typing or self._playback.is_playing_through
        if start is not None and (with_modifier or is_playing):
            self._resume_timer.stop()
            self._playback.play(start)

    def _resume(self) -> None:
        if not self._playback.is_playing:
            self._playback.play(self._playback.position - _STEP_BACK_S)

    def _word_at(self, seconds: float) -> int | None:
        """Return the index of the last word that has started by then."""
        transcript = self._buffer.transcript
        started = bisect_right(
            transcript.words, seconds + _ROUNDING_S, key=lambda word: word.start or 0.0
        )
        return started - 1 if transcript.timed and started else None

    def _follow_playhead(self, seconds: float) -> None:
        index = self._word_at(seconds)
        if index != self.spoken:
            self.spoken = index
            self.spoken_changed.emit(not self._playback.plays_excerpt)
