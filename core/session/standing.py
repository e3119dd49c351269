"""How far a talk is checked, for the course list."""

from typing import NamedTuple

from core.review import listening_plan
from core.review.places import count_stops
from core.session.editor.doubts import chosen_level
from core.session.talk import Talk
from core.transcript.model import Transcript, Word


class Checking(NamedTuple):
    text: str
    share: float


def _is_answered(word: Word) -> bool:
    return word.spelled or word.decided


def _answers(transcript: Transcript) -> int:
    """A run of settled words was one answer."""
    words = transcript.words
    return sum(
        _is_answered(w) and not (at and _is_answered(words[at - 1])) for at, w in enumerate(words)
    )


def how_far_checked(talk: Talk) -> Checking:
    left = count_stops(talk.transcript, talk.limits(chosen_level()))
    text = f"{left} to check" if left else "Checked" if talk.transcript.words else "No words"
    done = _answers(talk.transcript)
    if talk.listened and (plan := listening_plan.plan_without_edits(talk.transcript)):
        unheard = listening_plan.seconds_for(listening_plan.unheard(plan, talk.listened))
        text += f" · {1 - unheard / (listening_plan.seconds_for(plan) or 1):.0%} listened"
    return Checking(text, done / (done + left) if left else 1.0)
