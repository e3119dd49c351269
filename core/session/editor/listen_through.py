"""Playing the whole talk quickly, and keeping track of how much of it has been heard."""

from core.review import listening_plan
from core.review.listening_plan import Stretch
from core.session.editor.page import Page
from core.session.editor.place import Place
from core.session.events import Event, Subscriptions
from core.session.playback import Playback
from core.session.talk import Talk

_LEAD_S = 1.0  # before the place that it starts from
_REACTION_S = 0.3
_LONGEST_TICK_S = 1.0  # a longer step of the playhead is a jump, and was not heard
_NOTE_EVERY_S = 3.0
_LEAST_JUMP_S = 0.15


class ListenThrough:
    def __init__(
        self, talk: Talk, page: Page, playback: Playback, subscriptions: Subscriptions
    ) -> None:
        self._talk, self._page, self._playback = talk, page, playback
        self.changed = Event[()]()  # whether it is on, or how much is left
        self.is_on = False
        self._plan: list[Stretch] = []
        self._planned_for: object = None
        self._hearing: tuple[float, float] | None = None  # not yet noted in the talk
        subscriptions.add(playback.moved, self._follow)
        subscriptions.add(playback.state_changed, self._note_if_paused)
        subscriptions.add(playback.reached_end, self.stop)

    @property
    def plan(self) -> list[Stretch]:
        """Typing hardly changes it, so it is made again only for new words or times."""
        transcript = self._page.transcript
        basis = self._talk.revision, transcript.shift, transcript.stretch, transcript.timed
        if (basis, transcript.edits) != self._planned_for:
            self._planned_for = basis, transcript.edits
            self._plan = listening_plan.plan_without_edits(transcript)
        return self._plan

    @property
    def left(self) -> list[Stretch]:
        return listening_plan.unheard(self.plan, self._talk.listened)

    @property
    def likeliest_error(self) -> int | None:
        position = self._playback.position - _REACTION_S
        return listening_plan.likeliest_error(self._page.transcript.words, position)

    def start(self) -> None:
        """Where the unheard part does, or over again."""
        self._planned_for = None
        self._start(left[0].start - _LEAD_S if (left := self.left) else 0.0)

    def go_on_from(self, place: Place) -> None:
        words, span = self._page.transcript.words, place.words(self._page.map)
        if words:
            self._start((words[min(span.start, len(words) - 1)].start or 0.0) - _LEAD_S)

    def _start(self, seconds: float) -> None:
        if self.plan and self._playback.can_play:
            self.is_on = True
            self._page.select(self._page.stop, reveal=False)
            self._playback.play(seconds)
            self.changed.emit()

    def stop(self) -> None:
        if self.is_on:
            self.is_on = False
            if not self._playback.plays_excerpt:
                self._playback.pause()
            self._playback.set_pace(1.0)
            self.changed.emit()

    def note(self) -> None:
        """Hand what was just heard to the talk."""
        hearing, self._hearing = self._hearing, None
        if hearing and hearing[1] > hearing[0]:
            self._talk.note_listened(*hearing)
            self.changed.emit()

    def _note_if_paused(self) -> None:
        if not self._playback.is_playing:
            self.note()

    def _follow(self, seconds: float) -> None:
        if not self._playback.plays_on:
            return
        start, until = self._hearing or (seconds, seconds)
        if not until - _LEAST_JUMP_S <= seconds <= until + _LONGEST_TICK_S:
            self.note()
            start = seconds
        self._hearing = start, seconds
        if seconds - start > _NOTE_EVERY_S:
            self.note()
            self._hearing = seconds, seconds
        if self.is_on:
            self._keep_to_plan(seconds)

    def _keep_to_plan(self, seconds: float) -> None:
        stretch = listening_plan.stretch_from(self.plan, seconds)
        if stretch is None:
            self.stop()
            return
        self._playback.set_pace(stretch.speed)
        if stretch.start - seconds > _LEAST_JUMP_S:
            self._hearing = (self._hearing or (seconds,))[0], stretch.start
            self._playback.seek(stretch.start)
