"""Telling the user how the sentence ends came about: in all, and at one gap."""

from collections.abc import Sequence

from core.transcript.model import Transcript, Tuning, Word
from core.transcript.prose import format_count, text_of
from models.scorers.catalogue import SCORERS
from models.text import ends_sentence

# The kinds of evidence that score fusion weighs at a gap, in the lecturer's words.
_EVIDENCE_TITLES = {
    "wording": "The wording",
    "phrases": "Common phrases",
    "pause": "The pause",
    "source": "The voice",
    "speaker": "A new speaker",
}
_WEAK_LOG_ODDS = 0.4
_FIRM_LOG_ODDS = 2.0


def is_long_pause(word: Word, tuning: Tuning) -> bool:
    """Tell whether the silence after a word is over the tuning's threshold."""
    return round(word.pause or 0.0, 3) > tuning.pause_ms / 1000


def has_pauses(transcript: Transcript) -> bool:
    """Tell whether any silence between the words was measured."""
    return any(word.pause is not None for word in transcript.words[:-1])


def describe_ends(transcript: Transcript) -> str:
    """Return how many pauses became sentence ends. The end of the talk does not count."""
    words = transcript.words[:-1]
    end_count = sum(ends_sentence(word.mark) for word in words)
    if not has_pauses(transcript):
        return f"{format_count(end_count + 1, 'sentence')}. These words have no measured pauses."
    before_pauses = [word for word in words if is_long_pause(word, transcript.tuning)]
    at_pause_count = sum(ends_sentence(word.mark) for word in before_pauses)
    text = f"Sentences end at {at_pause_count:,} of {format_count(len(before_pauses), 'pause')}"
    if other_count := end_count - at_pause_count:
        return f"{text}, and at {format_count(other_count, 'other place')}."
    return f"{text}."


def describe_moves(moved: Sequence[Word]) -> str:
    """Return how many ends came and went, given the words after which they did."""
    added_count = sum(ends_sentence(word.mark) for word in moved)
    removed_count = len(moved) - added_count
    if added_count and removed_count:
        return f"{format_count(added_count, 'end')} added, {removed_count:,} removed"
    if moved:
        return f"{format_count(len(moved), 'end')} {'added' if added_count else 'removed'}"
    return "No end moved"


def explain_gap(transcript: Transcript, index: int) -> str:
    """Return some lines on the evidence for and against a sentence end after a word."""
    word = transcript.words[index]
    lines = [f"“{text_of(transcript, range(index, index + 2))}”"]
    if word.pause is not None:
        lines.append(f"A pause of {word.pause:.2f} s." if word.pause else "No pause.")
    if word.decided:
        lines.append("You settled this place, so no setting changes it.")
    elif word.probability is None:
        lines.append("No sentence end was considered here.")
    else:
        lines.append(f"{_percentage(word.probability)} likely to end a sentence.")
        lines += [f"{_title_of(name)}: {_describe_log_odds(odds)}" for name, odds in word.votes]
    return "\n".join(lines)


def _title_of(evidence: str) -> str:
    if evidence in SCORERS:
        return SCORERS[evidence].title
    return _EVIDENCE_TITLES.get(evidence, evidence)


def _describe_log_odds(log_odds: float) -> str:
    if abs(log_odds) < _WEAK_LOG_ODDS:
        return "no hint"
    verdict = "an end" if log_odds > 0 else "no end"
    return verdict if abs(log_odds) >= _FIRM_LOG_ODDS else f"maybe {verdict}"


def _percentage(probability: float) -> str:
    """Return a probability in per cent. It never claims certainty."""
    return f"{min(max(probability, 0.01), 0.99):.0%}"
