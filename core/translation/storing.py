"""Putting translations into a transcript. Only the lecturer replaces what the lecturer checked."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from operator import attrgetter

from core.redaction.clocks import Clock, recording_clock
from core.transcript.model import Transcript, Translation
from core.translation.freshness import Pairing, pair_units, translated_languages
from core.translation.units import find_units


def _holding(transcript: Transcript, translations: Iterable[Translation]) -> Transcript:
    ordered = tuple(sorted(dict.fromkeys(translations), key=attrgetter("language", "start")))
    if ordered == transcript.translations:
        return transcript
    return replace(transcript, translations=ordered)


def with_translations(transcript: Transcript, made: Iterable[Translation]) -> Transcript:
    """Store the translator's work, in place of its own stale work on the same sentences.

    The transcript may have been edited since the translator was asked.
    """
    merged = _holding(transcript, [*transcript.translations, *made])
    return transcript if merged is transcript else without_replaced(merged)


def make_adder(made: Sequence[Translation]) -> Callable[[Transcript], Transcript]:
    """Return a change that only adds the translator's work, and is quick on a whole history.

    That is safe in any version of a talk, since each is asked anew what is fresh in it.
    """
    merged_by_id: dict[int, tuple[Transcript, Transcript]] = {}  # the first keeps its id in use

    def add(transcript: Transcript) -> Transcript:
        key = id(transcript.translations)  # which most steps share
        if key not in merged_by_id:
            merged_by_id[key] = transcript, _holding(transcript, [*transcript.translations, *made])
        return replace(transcript, translations=merged_by_id[key][1].translations)

    return add


def without_replaced(transcript: Transcript) -> Transcript:
    """Drop the translator's own work wherever a sentence has something better, or is gone."""
    units = find_units(transcript)
    in_use: set[Translation] = set()
    for language in translated_languages(transcript):
        for pairing in pair_units(transcript, language, units):
            in_use.update([pairing.fresh] if pairing.fresh else pairing.stale)
    kept = (entry for entry in transcript.translations if entry.checked or entry in in_use)
    return _holding(transcript, kept)


def with_wording(
    transcript: Transcript, pairings: Sequence[Pairing], index: int, text: str
) -> Transcript:
    """Store what the lecturer typed or accepted for one of the transcript's pairings.

    An empty text takes the translation away, so that the sentence can be translated again. An
    earlier wording stays until every sentence that it was made for has been gone through.
    """
    pairing = pairings[index]
    worded = pairing.unit.basis.translated(pairing.language, text)._replace(checked=True)
    if pairing.fresh and pairing.fresh.clock != worded.clock:
        # The text may still repeat what the translator heard before the times were shifted.
        worded = worded._replace(sound=pairing.fresh.sound, clock=pairing.fresh.clock)
    others = [*pairings[:index], *pairings[index + 1 :]]
    still_needed = {entry for other in others if not other.is_checked for entry in other.stale}
    replaced = {pairing.fresh, *pairing.stale} - still_needed
    kept = [entry for entry in transcript.translations if entry not in replaced]
    return _holding(transcript, [*kept, worded] if worded.text else kept)


def without_language(transcript: Transcript, language: str) -> Transcript:
    """Return the transcript without any translation into the language."""
    kept = (entry for entry in transcript.translations if entry.language != language)
    return _holding(transcript, kept)


def carry_translations(old: Transcript, new: Transcript) -> Transcript:
    """Give a new transcription of a recording the translations of the old one.

    They are fresh where it has the same sentences, and elsewhere keep the lecturer's wording.
    """
    if not old.translations:
        return new
    old_clock = recording_clock(replace(old, recording=new.recording or old.recording))
    new_clock = recording_clock(new)
    moved = [_on_clock(translation, old_clock, new_clock) for translation in old.translations]
    return _holding(new, [*new.translations, *moved])


def _on_clock(translation: Translation, old: Clock, new: Clock) -> Translation:
    """Return it for words whose heard clock gives the recording's by `new`, and not by `old`."""
    if old == new:
        return translation

    def move(seconds: float) -> float:
        return new.to_heard(old.of_heard(seconds))

    then = Clock(*translation.clock)
    return translation._replace(
        start=move(translation.start),
        end=move(translation.end),
        sound=tuple((move(start), move(end)) for start, end in translation.sound),
        clock=(
            then.of_heard(old.to_heard(new.shift)),
            then.stretch * new.stretch / old.stretch,
        ),
    )
