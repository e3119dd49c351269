"""Playing the whole talk quickly, and keeping track of how much the user has listened to."""

from core.review import listening_plan
from core.review.listening_plan import PlaybackSpan
from core.session.editor.place import ReviewPlace
from core.session.editor.text_buffer import TextBuffer
from core.session.events import Event, Subscriptions
from core.session.playback import Playback
from core.session.talk import Talk

_LEAD_IN_S = 1.0  # played before the point that it starts from
_REACTION_S = 0.3  # from hearing a wrong word to pressing a key
_LONGEST_TICK_S = 1.0  # a longer step of the playhead is a jump, and was not listened to
_SHORTEST_JUMP_S = 0.15
_RECORD_EVERY_S = 3.0


class ListenThrough:
    """Plays the talk by a plan that is slower where the words are unsure and skips the pauses.

    It also records what the user listens to in ordinary playback, when it is not on.
    """

    def __init__(
        self, talk: Talk, buffer: TextBuffer, playback: Playback, subscriptions: Subscriptions
    ) -> None:
        self._talk = talk
        self._buffer = buffer
        self._playback = playback
        self.changed = Event[()]()  # whether it is on, or how much is left
        self.is_on = False
        self._plan: list[PlaybackSpan] = []
        self._plan_inputs: object = None
        # The start and end of what was listened to, and is not yet recorded in the talk.
        self._unrecorded: tuple[float, float] | None = None
        subscriptions.add(playback.moved, self._follow_playhead)
        subscriptions.add(playback.state_changed, self._record_if_paused)
        subscriptions.add(playback.reached_end, self.stop)

    @property
    def plan(self) -> list[PlaybackSpan]:
        """The stretches to play, each with its speed.

        Typing hardly changes them, so they are planned again only for new words, times or cuts.
        """
        transcript = self._buffer.transcript
        inputs = (
            self._talk.revision_count,
            transcript.shift,
            transcript.stretch,
            transcript.timed,
            transcript.edits,
        )
        if inputs != self._plan_inputs:
            self._plan_inputs = inputs
            self._plan = listening_plan.plan_playback_without_removals(transcript)
        return self._plan

    @property
    def left(self) -> list[PlaybackSpan]:
        """The part of the plan that the user has not listened to."""
        return listening_plan.subtract_intervals(self.plan, self._talk.listened)

    @property
    def likeliest_error(self) -> int | None:
        """The index of the word just played that most likely sounded wrong."""
        seconds = self._playback.position - _REACTION_S
        return listening_plan.find_likeliest_error(self._buffer.transcript.words, seconds)

    def start(self) -> None:
        """Play from the first part that the user has not listened to, or else from the start."""
        self._plan_inputs = None
        remaining = self.left
        self._play_from(remaining[0].start - _LEAD_IN_S if remaining else 0.0)

    def resume_from(self, place: ReviewPlace) -> None:
        """Go on from a place that the user stopped to correct."""
        words = self._buffer.transcript.words
        if words:
            index = min(place.words(self._buffer.map).start, len(words) - 1)
            self._play_from((words[index].start or 0.0) - _LEAD_IN_S)

    def _play_from(self, seconds: float) -> None:
        if self.plan and self._playback.can_play:
            self.is_on = True
            self._buffer.select(self._buffer.stop, reveal=False)
            self._playback.play(seconds)
            self.changed.emit()

    def stop(self) -> None:
        if not self.is_on:
            return
        self.is_on = False
        if not self._playback.plays_excerpt:
            self._playback.pause()
        self._playback.set_pace(1.0)
        self.changed.emit()

    def record_listened(self) -> None:
        """Tell the talk what the user has just listened to."""
        if not self._unrecorded:
            return
        start, end = self._unrecorded
        self._unrecorded = None
        if end > start:
            self._talk.note_listened(start, end)
            self.changed.emit()

    def _record_if_paused(self) -> None:
        if not self._playback.is_playing:
            self.record_listened()

    def _follow_playhead(self, seconds: float) -> None:
        if not self._playback.is_playing_through:
            return
        start, end = self._unrecorded or (seconds, seconds)
        has_jumped = not end - _SHORTEST_JUMP_S <= seconds <= end + _LONGEST_TICK_S
        if has_jumped:
            self.record_listened()
            start = seconds
        self._unrecorded = start, seconds
        if seconds - start > _RECORD_EVERY_S:
            self.record_listened()
            self._unrecorded = seconds, seconds
        if self.is_on:
            self._keep_to_plan(seconds)

    def _keep_to_plan(self, seconds: float) -> None:
        """Set the speed for this moment, and skip to the next stretch if it lies in a pause."""
        stretch = listening_plan.playback_span_from(self.plan, seconds)
        if stretch is None:
            self.stop()
            return
        self._playback.set_pace(stretch.speed)
        if stretch.start - seconds > _SHORTEST_JUMP_S:
            start = self._unrecorded[0] if self._unrecorded else seconds
            self._unrecorded = start, stretch.start  # a skipped pause counts as listened to
            self._playback.seek(stretch.start)
