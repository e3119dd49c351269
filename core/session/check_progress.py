"""How far the user has checked a talk, as the list of talks shows it."""

from typing import NamedTuple

from core.review import listening_plan
from core.review.places import count_stops
from core.session.editor.doubts import chosen_thoroughness
from core.session.talk import Talk
from core.transcript.model import Transcript


class CheckProgress(NamedTuple):
    """A line such as "12 to check · 40% listened", and the share of marked places answered."""

    text: str
    share: float


def measure_check_progress(talk: Talk) -> CheckProgress:
    """Count the talk's marked places. In a long talk, this is too slow to do at every key."""
    stops_left = count_stops(talk.transcript, talk.doubt_limits(chosen_thoroughness()))
    if stops_left:
        answers = _count_answers(talk.transcript)
        text = f"{stops_left} to check"
        share = answers / (answers + stops_left)
    else:
        text = "Checked" if talk.transcript.words else "No words"
        share = 1.0
    share_listened = _share_listened(talk)
    if share_listened is not None:
        text += f" · {share_listened:.0%} listened"
    return CheckProgress(text, share)


def _count_answers(transcript: Transcript) -> int:
    """Count the runs of words that the user has settled. Each run was one answer."""
    answers = 0
    is_in_run = False
    for word in transcript.words:
        is_settled = word.spelled or word.decided
        if is_settled and not is_in_run:
            answers += 1
        is_in_run = is_settled
    return answers


def _share_listened(talk: Talk) -> float | None:
    """Return the share of the speech that was listened to, or None if there is none to tell."""
    if not talk.listened:
        return None
    plan = listening_plan.plan_playback_without_removals(talk.transcript)
    if not plan:
        return None
    seconds_left = listening_plan.playback_seconds(
        listening_plan.subtract_intervals(plan, talk.listened)
    )
    return 1 - seconds_left / (listening_plan.playback_seconds(plan) or 1)
