"""How far the user has checked a talk, as the list of talks shows it."""

from statistics import fmean
from typing import NamedTuple

from core.review import listening_plan
from core.review.places import count_stops
from core.review.unseen import count_unseen
from core.session.editor.doubts import chosen_thoroughness
from core.session.talk import Talk
from core.transcript.model import Transcript
from core.transcript.prose import format_count

_NEARLY_ALL = 0.99


class CheckProgress(NamedTuple):
    """What is left in a talk, and how far its check has come."""

    text: str  # such as "12 to check"
    share: float  # for the bar
    share_listened: float | None  # None if there is nothing to play


def measure_check_progress(talk: Talk) -> CheckProgress:
    """Count the talk's marked places. In a long talk, this is too slow to do at every key.

    Many errors are at no marked place. So those places fill only half of the bar, and listening
    fills the other half.
    """
    transcript = talk.transcript
    if not transcript.words:
        return CheckProgress("No words", share=0.0, share_listened=None)
    stops_left = count_stops(transcript, talk.doubt_limits(chosen_thoroughness()))
    changes_left = count_unseen(transcript)
    if changes_left:
        text = f"{format_count(changes_left, 'change')} to see"
    elif stops_left:
        text = f"{stops_left} to check"
    else:
        text = describe_no_places_left(transcript)
    shares = []
    if place_count := transcript.answer_count + stops_left + changes_left:
        shares.append(transcript.answer_count / place_count)
    share_listened = _share_listened(talk)
    if share_listened is not None:
        shares.append(share_listened)
    return CheckProgress(text, fmean(shares) if shares else 0.0, share_listened)


def describe_no_places_left(transcript: Transcript) -> str:
    """Say that the review has nothing to ask, without claiming that the talk is right."""
    return "Marked places done" if transcript.answer_count else "No marked places"


def _share_listened(talk: Talk) -> float | None:
    """Return the share of the speech that was listened to, or None if it cannot be played."""
    if not talk.transcript.recording:
        return None
    plan = listening_plan.plan_playback_without_removals(talk.transcript)
    total_s = listening_plan.playback_seconds(plan)
    if not total_s:
        return None
    left_s = listening_plan.playback_seconds(listening_plan.subtract_intervals(plan, talk.listened))
    return min(1 - left_s / total_s, _NEARLY_ALL) if left_s else 1.0
