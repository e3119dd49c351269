"""Which stored translations still hold. All that publishes or shows one asks here first.

A translation is fresh while its sentence has the same ends, the same words of it are cut or muted,
and nothing that could be heard of it then has been removed since. The last two back each other up,
as marks and spans do in core.redaction.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from core.base.intervals import Intervals
from core.redaction.clocks import Clock, recording_clock
from core.redaction.redactions import redactions_of
from core.transcript.model import Transcript, Translation
from core.translation.units import SOUND_MARGIN_S, Basis, Unit, find_units
from models.text import tokens_of

_SAME_TIME_S = 0.02  # rounding between clocks leaves less, and it holds no sound
_SAME_WORD_WITHIN_S = 1.0  # how far another decoding pass may move a sentence's first or last word


class Pairing(NamedTuple):
    """A unit, with what the document holds for it in one language."""

    unit: Unit
    language: str
    fresh: Translation | None
    stale: tuple[Translation, ...]  # those that were made for some of the same speech

    @property
    def needs_translation(self) -> bool:
        """Whether it is speech in another language. Any other unit stands as it is."""
        return self.unit.language not in ("", self.language)

    @property
    def text(self) -> str:
        """What may be published for it. It is empty if nothing may."""
        if self.fresh:
            return self.fresh.text
        return "" if self.needs_translation else self.unit.text

    @property
    def is_left_out(self) -> bool:
        return not self.text

    @property
    def is_reworded(self) -> bool:
        """Whether the sentence's words were changed after its translation was made or checked."""
        return bool(self.fresh and _tokens(self.fresh.source) != _tokens(self.unit.text))

    @property
    def is_checked(self) -> bool:
        """Whether the lecturer has gone through it as it now stands, or has no need to."""
        if self.fresh:
            return self.fresh.checked and not self.is_reworded
        return not self.needs_translation

    @property
    def earlier_wording(self) -> str:
        """What the lecturer typed or accepted here, before the sentence changed."""
        return " ".join(translation.text for translation in self.stale if translation.checked)

    @property
    def is_to_check(self) -> bool:
        """Whether there is a reason to doubt it. The translator hears, and sees no corrections."""
        if not self.fresh or self.is_checked:
            return False
        is_corrected = self.unit.has_corrections or self.is_reworded
        return bool(self.fresh.fault or is_corrected or self.earlier_wording)


def translated_languages(transcript: Transcript) -> tuple[str, ...]:
    """Return the codes of the other languages in which it has any translation, fresh or stale."""
    languages = {translation.language for translation in transcript.translations}
    return tuple(sorted(languages - {transcript.language}))


def pair_units(
    transcript: Transcript, language: str, units: Sequence[Unit] | None = None
) -> list[Pairing]:
    """Return each unit with its translations. A caller that has the `units` may give them."""
    if units is None:
        units = find_units(transcript)
    stored = [entry for entry in transcript.translations if entry.language == language]
    starts = [translation.start for translation in stored]
    latest_ends = list(accumulate((translation.end for translation in stored), max))
    redactions = redactions_of(transcript)
    clock = recording_clock(transcript)

    def holds(translation: Translation, basis: Basis) -> bool:
        if translation.removed != basis.removed or not _has_same_ends(translation, basis):
            return False
        # After a shift, its sound may have stayed where it was, or have moved with the words.
        return not any(
            _was_heard(translation, on_clock, redactions.cuts, redactions.mutes)
            for on_clock in {Clock(*translation.clock), clock}
        )

    nearby = [
        stored[bisect_left(latest_ends, unit.basis.start) : bisect_right(starts, unit.basis.end)]
        for unit in units
    ]
    fresh = [
        [translation for translation in near if holds(translation, unit.basis)]
        for unit, near in zip(units, nearby, strict=True)
    ]
    in_use = {translation for translations in fresh for translation in translations}
    return [
        Pairing(
            unit=unit,
            language=language,
            fresh=max(holding, key=lambda entry: (entry.checked, bool(entry.text)), default=None),
            stale=tuple(
                translation
                for translation in near
                if translation not in in_use and shares_speech(translation, unit.basis)
            ),
        )
        for unit, near, holding in zip(units, nearby, fresh, strict=True)
    ]


def units_to_translate(transcript: Transcript, language: str) -> list[Unit]:
    """Return the units whose translation is missing or stale."""
    pairings = pair_units(transcript, language)
    return [pairing.unit for pairing in pairings if pairing.needs_translation and not pairing.fresh]


def shares_speech(first: Translation | Basis, second: Translation | Basis) -> bool:
    """Tell whether two sentences overlap by more than another pass would move their ends."""
    overlap = min(first.end, second.end) - max(first.start, second.start)
    shorter = min(first.end - first.start, second.end - second.start)
    return overlap >= min(shorter / 2, _SAME_WORD_WITHIN_S)


def _tokens(text: str) -> list[str]:
    return [token for word in text.split() for token in tokens_of(word)]


def _has_same_ends(translation: Translation, basis: Basis) -> bool:
    """An end is the same if it has its time, as after a correction, or else its word."""
    start_moved = abs(translation.start - basis.start)
    end_moved = abs(translation.end - basis.end)
    if max(start_moved, end_moved) <= _SAME_TIME_S:
        return True
    if max(start_moved, end_moved) > _SAME_WORD_WITHIN_S or not shares_speech(translation, basis):
        return False
    then = _tokens(translation.source)
    now = _tokens(basis.source)
    has_same_start = start_moved <= _SAME_TIME_S or then[:1] == now[:1]
    has_same_end = end_moved <= _SAME_TIME_S or then[-1:] == now[-1:]
    return has_same_start and has_same_end


def _was_heard(translation: Translation, clock: Clock, cuts: Intervals, mutes: Intervals) -> bool:
    """Tell whether any of its sound is now removed.

    The cut of a neighbouring sentence takes some of the pause between the two. So a cut that comes
    from outside, and ends within the margin, does not count.
    """
    sound = [(clock.of_heard(start), clock.of_heard(end)) for start, end in translation.sound]
    if not sound:
        return False
    first = sound[0][0]
    last = sound[-1][1]
    inner_cuts = [
        (start, end)
        for start, end in _spans_within(cuts, first, last)
        if not (start <= first and end <= min(first + SOUND_MARGIN_S + _SAME_TIME_S, last))
        and not (end >= last and start >= max(last - SOUND_MARGIN_S - _SAME_TIME_S, first))
    ]
    return any(
        min(end, removed_end) - max(start, removed_start) > _SAME_TIME_S
        for removed_start, removed_end in (*inner_cuts, *_spans_within(mutes, first, last))
        for start, end in sound
    )


def _spans_within(spans: Intervals, start: float, end: float) -> Intervals:
    first = bisect_right(spans, start, key=lambda span: span[1])
    return spans[first : bisect_left(spans, end, key=lambda span: span[0])]
