"""Undo and redo."""

from collections.abc import Callable

from core.transcript.model import Transcript

_MAX_STEPS = 1000


class History:
    """Whole transcripts are kept. They share their words, so a step costs a pointer for each."""

    def __init__(self, transcript: Transcript) -> None:
        self.current = transcript
        self._undone: list[Transcript] = []
        self._done: list[Transcript] = []
        self._gesture: str | None = None
        self._steps, self._undone_steps, self._made = [0], list[int](), 0

    @property
    def step(self) -> int:
        """Tells the current state from all others, however it is amended."""
        return self._steps[-1]

    @property
    def undone_step(self) -> int | None:
        """The one that `redo` brings back."""
        return self._undone_steps[-1] if self._undone_steps else None

    @property
    def can_undo(self) -> bool:
        return bool(self._done)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def apply(self, transcript: Transcript, gesture: str | None = None) -> None:
        """Changes in a row with the same `gesture`, such as a slider's, are undone as one."""
        if transcript == self.current:
            return
        if not self.continues(gesture):
            self.add_step()
        self.current, self._gesture = transcript, gesture

    def add_step(self) -> None:
        """One that has changed nothing yet."""
        self._done.append(self.current)
        self._made += 1
        self._steps.append(self._made)
        del self._done[:-_MAX_STEPS], self._steps[: -_MAX_STEPS - 1]
        self._gesture = None
        self.forget_undone()

    def forget_undone(self) -> None:
        self._undone.clear()
        self._undone_steps.clear()

    def continues(self, gesture: str | None) -> bool:
        return gesture is not None and gesture == self._gesture

    def amend(self, transcript: Transcript) -> None:
        """Put a change that is not the user's in place of the current state, with no step."""
        self.current = transcript

    def amend_all(self, change: Callable[[Transcript], Transcript]) -> None:
        """In the states that undo and redo lead to, too."""
        self.current = change(self.current)
        self._done, self._undone = [*map(change, self._done)], [*map(change, self._undone)]

    def undo(self) -> None:
        if self._done:
            self._undone_steps.append(self._steps.pop())
        self._step(self._done, self._undone)

    def redo(self) -> None:
        if self._undone:
            self._steps.append(self._undone_steps.pop())
        self._step(self._undone, self._done)

    def _step(self, source: list[Transcript], target: list[Transcript]) -> None:
        if source:
            target.append(self.current)
            self.current, self._gesture = source.pop(), None
