"""The slow steps of a talk's import or transcription, whose results are dropped once it stops."""

from collections.abc import Callable

from core.base.errors import explain_error
from core.base.files import compute_checksum
from core.session.background import Lanes, Result
from core.session.events import Event, Messages
from core.session.talk import State, Talk


class Attempts:
    """Tells each start of a talk from the earlier ones, whose steps may still be running."""

    def __init__(self, lanes: Lanes, messages: Messages) -> None:
        self.cancelled = Event[Talk]()
        self._lanes = lanes
        self._messages = messages
        self._tokens: dict[Talk, object] = {}

    def begin(self, talk: Talk) -> None:
        """Begin a new attempt. The results of an earlier one no longer count."""
        self._tokens[talk] = object()

    def watch(self, talk: Talk) -> Callable[[], bool]:
        """Return a function that tells whether the talk's present attempt still goes on."""
        token = self._tokens.get(talk)
        return lambda: self._tokens.get(talk) is token

    def run_step(
        self, talk: Talk, task: Callable[[], Result], done: Callable[[Result], None]
    ) -> None:
        """Run a task in the background, after the talk's others. If it fails, the talk fails."""
        is_going_on = self.watch(talk)

        def finish(result: Result) -> None:
            if is_going_on():
                done(result)

        def fail(error: BaseException) -> None:
            if is_going_on():
                self._fail(talk, error)

        self._lanes.run(talk, task, finish, fail)

    def cancel(self, talk: Talk) -> None:
        self._tokens.pop(talk, None)
        self.cancelled.emit(talk)
        if talk.is_working:
            self.stop(talk, State.CANCELLED)

    def stop(self, talk: Talk, state: State, message: str = "") -> None:
        """End the talk's work in this state. One that already has all its words is ready again."""
        if not talk.document.is_complete:
            talk.recognition.set_state(state, message)
            return
        talk.recognition.set_state(State.READY)
        if message:
            self._messages.problem.emit(message)

    def _fail(self, talk: Talk, error: BaseException) -> None:
        self.cancel(talk)
        source = talk.source
        if talk.course and not talk.document.path:
            # Its course tries it again once its document differs from the one that failed.
            checksum = compute_checksum(source.path) if source.is_document else None
            talk.document.set_file(None, checksum)
        self.stop(talk, State.FAILED, explain_error(error, source.path))
