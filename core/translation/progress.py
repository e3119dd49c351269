"""How far a talk is translated and checked, and what its outputs must therefore say."""

from collections.abc import Sequence
from typing import NamedTuple

from core.redaction.clocks import word_clock
from core.transcript.languages import language_name
from core.transcript.model import Transcript
from core.transcript.prose import format_count, format_time
from core.translation.freshness import Pairing, pair_units
from core.translation.units import find_units

_NAMED_PLACES = 3


class Tally(NamedTuple):
    """How many of a talk's units that need translating are in each state."""

    total: int
    left_out: int
    to_check: int
    checked: int


def tally(pairings: Sequence[Pairing]) -> Tally:
    spoken = [pairing for pairing in pairings if pairing.needs_translation]
    return Tally(
        total=len(spoken),
        left_out=len([pairing for pairing in spoken if pairing.is_left_out]),
        to_check=len([pairing for pairing in spoken if pairing.is_to_check]),
        checked=len([pairing for pairing in spoken if pairing.is_checked]),
    )


def translation_warnings(transcript: Transcript, languages: Sequence[str]) -> list[str]:
    """Tell, for each language, which sentences an output leaves out, and how many are doubtful."""
    units = find_units(transcript) if languages else []
    warnings = []
    for language in languages:
        pairings = pair_units(transcript, language, units)
        name = f"the {language_name(language)} translation"
        left_out = [pairing for pairing in pairings if pairing.is_left_out]
        if left_out:
            warnings.append(f"{name} {_describe_left_out(transcript, left_out)}")
        to_check = tally(pairings).to_check
        if to_check:
            warnings.append(f"{name} has {format_count(to_check, 'sentence')} still to check")
    return warnings


def _describe_left_out(transcript: Transcript, pairings: Sequence[Pairing]) -> str:
    clock = word_clock(transcript)
    times = [format_time(clock.of_heard(pairing.unit.basis.start)) for pairing in pairings]
    places = ", ".join(times[:_NAMED_PLACES]) + (" and later" if times[_NAMED_PLACES:] else "")
    has_failed = all(pairing.fresh for pairing in pairings)
    reason = "that could not be translated" if has_failed else "changed or not yet translated"
    advice = "type in what is missing" if has_failed else "translate again"
    return f"leaves out {format_count(len(pairings), 'sentence')} {reason} ({places}); {advice}"
