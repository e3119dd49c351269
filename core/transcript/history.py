"""Undo and redo for a transcript."""

from collections.abc import Callable
from typing import NamedTuple

from core.transcript.model import Transcript
from core.transcript.step_names import name_step

_MAX_STEPS = 1000


class _State(NamedTuple):
    """A transcript that undo or redo leads to, with the step that made it."""

    transcript: Transcript
    step: int
    name: str


class History:
    """The current transcript, and those that undo and redo lead to.

    Whole transcripts are kept. They share their words, so a step costs a pointer for each word.
    """

    def __init__(self, transcript: Transcript) -> None:
        self.current = transcript
        # The current step only shows something, such as an offer, and so is not to be saved.
        self.is_tentative = False
        self._step = 0
        self._name = ""
        self._basis: Transcript | None = None  # of the current step, while nothing was amended
        self._steps_made = 0
        self._undo_stack: list[_State] = []
        self._redo_stack: list[_State] = []
        self._gesture: str | None = None  # that made the current step, while it may go on

    @property
    def step(self) -> int:
        """A number that tells the current step from all others, however it is amended."""
        return self._step

    @property
    def lasting(self) -> Transcript:
        """The transcript to store: the current one, without a tentative step."""
        return self._undo_stack[-1].transcript if self.is_tentative else self.current

    @property
    def undone_step(self) -> int | None:
        """The number of the step that `redo` would bring back."""
        return self._redo_stack[-1].step if self._redo_stack else None

    @property
    def can_undo(self) -> bool:
        return bool(self._undo_stack)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo_stack)

    @property
    def undo_name(self) -> str:
        """What `undo` would take back, such as "Cut". It is empty if nothing."""
        return self._name if self._undo_stack else ""

    @property
    def redo_name(self) -> str:
        """What `redo` would bring back. It is empty if nothing."""
        return self._redo_stack[-1].name if self._redo_stack else ""

    def apply(self, transcript: Transcript, gesture: str | None = None, name: str = "") -> None:
        """Make an edited transcript the current one, as a step that can be undone.

        Changes in a row with the same `gesture`, such as a slider's, are undone as one. A step
        without a `name` is named after what it changed.
        """
        if transcript == self.current:
            return
        if not self.continues(gesture):
            self.add_step(name)
        if name:
            self._name = name
        elif self._basis is not None:
            self._name = name_step(self._basis, transcript)
        self.current = transcript
        self._gesture = gesture

    def continues(self, gesture: str | None) -> bool:
        """Tell whether a change by this gesture would join the current step."""
        return gesture is not None and gesture == self._gesture

    def add_step(self, name: str) -> None:
        """Begin a step that has changed nothing yet."""
        self._undo_stack.append(_State(self.current, self._step, self._name))
        del self._undo_stack[:-_MAX_STEPS]
        self._steps_made += 1
        self._step = self._steps_made
        self._name = name
        self._basis = self.current
        self.is_tentative = False
        self._gesture = None
        self.forget_undone()

    def forget_undone(self) -> None:
        """Drop the steps that could be redone."""
        self._redo_stack.clear()

    def amend(self, transcript: Transcript) -> None:
        """Replace the current transcript with no new step, for a change that is not the user's."""
        self.current = transcript
        self._basis = None
        self.is_tentative = False  # the state before it lacks this change, and must not be stored

    def amend_lasting(self, change: Callable[[Transcript], Transcript]) -> None:
        """Make a change in the current transcript that outlasts a tentative step."""
        is_tentative = self.is_tentative
        if is_tentative:
            before = self._undo_stack[-1]
            self._undo_stack[-1] = before._replace(transcript=change(before.transcript))
        self.amend(change(self.current))
        self.is_tentative = is_tentative

    def amend_all(self, change: Callable[[Transcript], Transcript]) -> None:
        """Make a change in the current transcript, and in all that undo and redo lead to."""
        self.amend(change(self.current))
        for stack in (self._undo_stack, self._redo_stack):
            stack[:] = [state._replace(transcript=change(state.transcript)) for state in stack]

    def undo(self) -> None:
        self._move(source=self._undo_stack, target=self._redo_stack)

    def redo(self) -> None:
        self._move(source=self._redo_stack, target=self._undo_stack)

    def _move(self, source: list[_State], target: list[_State]) -> None:
        """Make the top of one stack current, if it has one, and put the current on the other."""
        if source:
            target.append(_State(self.current, self._step, self._name))
            self.current, self._step, self._name = source.pop()
            self.is_tentative = False
            self._gesture = None
