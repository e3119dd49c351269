"""Going through a talk's translation: a sentence is heard, and then accepted or retyped."""

from bisect import bisect_left

from core.redaction.clocks import word_clock
from core.session.events import Event, Subscriptions
from core.session.playback import Playback
from core.session.talk import Talk
from core.settings.store import get_settings, remember
from core.transcript.languages import language_name
from core.transcript.prose import format_count
from core.translation.freshness import Pairing, pair_units, translated_languages
from core.translation.pairs import target_languages
from core.translation.progress import tally
from core.translation.storing import with_wording, without_language
from core.translation.units import SOUND_MARGIN_S, Unit, find_units, one_line

_FAULTS = {
    "loop": "The translator repeated itself here.",
    "empty": "The translator gave nothing here.",
    "untranslated": "The translator may have left this untranslated.",
    "missing_term": "This lacks the glossary’s translation of a term.",
}


def offered_translations(talk: Talk) -> list[str]:
    """Return the languages that the talk has, and then those that it can be translated into."""
    transcript = talk.transcript
    offered = sorted(target_languages(transcript.language), key=language_name)
    return list(dict.fromkeys((*translated_languages(transcript), *offered)))


def why_not_translatable(talk: Talk) -> str:
    """Return why the talk has no translation to make or to check. It is empty if it has."""
    transcript = talk.transcript
    if talk.why_not_ready:
        return talk.why_not_ready
    if not transcript.timed:
        return "It is the sound that is translated, and these words have no times in a recording"
    if not (translated_languages(transcript) or target_languages(transcript.language)):
        return f"Translation from {language_name(transcript.language)} is not offered"
    return ""


def needs_attention(pairing: Pairing) -> bool:
    """Tell whether it is doubtful, or was translated once and is left out now."""
    return pairing.is_to_check or (pairing.is_left_out and bool(pairing.fresh or pairing.stale))


def describe_doubt(pairing: Pairing) -> str:
    """Return why a sentence needs attention, as whole sentences, or else ""."""
    if not needs_attention(pairing):
        return ""
    reasons = []
    if not pairing.fresh:
        reasons.append("The sentence has changed, so it is left out until it is translated again.")
    elif pairing.fresh.fault:
        reasons.append(_FAULTS[pairing.fresh.fault])
    if pairing.fresh and (pairing.is_reworded or pairing.unit.has_corrections):
        reasons.append("Its words were corrected, and the translator goes only by the sound.")
    if pairing.earlier_wording:
        reasons.append(f"Your earlier wording: {pairing.earlier_wording}")
    return " ".join(reasons)


class TranslationCheck:
    """Holds a talk's sentences in one language, the chosen one, and what is typed for it.

    The talk may change at any time, as translations arrive. Typing is handed to it when the
    sentence is accepted or left, and nothing that arrives replaces it.
    """

    def __init__(self, talk: Talk, playback: Playback) -> None:
        self.talk = talk
        self.languages = offered_translations(talk)
        self.language = self._first_language()
        self.pairings: list[Pairing] = []
        self.index = 0
        self.changed = Event[()]()  # the pairings, or which is chosen
        self._playback = playback
        self._typed: str | None = None
        self._typed_for: Pairing | None = None  # as it was when the typing began
        self._units: list[Unit] = []
        self._units_basis: tuple[object, ...] = ()
        self._subscriptions = Subscriptions()
        self._subscriptions.add(talk.changed, self._follow_talk)
        self._follow_talk()
        self.index = self._first_not_gone_through()

    @property
    def chosen(self) -> Pairing | None:
        return self.pairings[self.index] if self.pairings else None

    @property
    def text(self) -> str:
        """The chosen sentence's translation, as it is being typed."""
        if self._typed is not None:
            return self._typed
        return self.chosen.text if self.chosen else ""

    @property
    def untranslated_count(self) -> int:
        """The number of sentences that Translate would do."""
        return sum(pairing.needs_translation and not pairing.fresh for pairing in self.pairings)

    @property
    def has_translation(self) -> bool:
        return self.language in translated_languages(self.talk.transcript)

    @property
    def summary(self) -> str:
        counts = tally(self.pairings)
        total = format_count(counts.total, "sentence")
        if not self.has_translation:
            return f"{total}, not translated yet"
        if counts.checked == counts.total:
            return f"You have gone through all {total}"
        parts = [f"{counts.checked:,} of {total} gone through"]
        parts += [f"{counts.to_check:,} to check"] if counts.to_check else []
        parts += [f"{counts.left_out:,} left out"] if counts.left_out else []
        return " · ".join(parts)

    def start_of(self, pairing: Pairing) -> float:
        return word_clock(self.talk.transcript).of_heard(pairing.unit.basis.start)

    def choose_language(self, language: str) -> None:
        self.commit()
        self.language = language
        remember(translation_language=language)
        self._follow_talk()

    def choose(self, index: int) -> None:
        """Keep what was typed, go to another sentence, and play it."""
        self.commit()
        if 0 <= index < len(self.pairings):
            self.index = index
            self.changed.emit()
            self.play()

    def choose_next_doubtful(self) -> None:
        count = len(self.pairings)
        onward = ((self.index + step) % count for step in range(1, count + 1))
        self.choose(next((n for n in onward if needs_attention(self.pairings[n])), self.index))

    def play(self) -> None:
        if self.chosen:
            clock = word_clock(self.talk.transcript)
            basis = self.chosen.unit.basis
            start, end = clock.of_heard(basis.start), clock.of_heard(basis.end)
            self._playback.play(start - SOUND_MARGIN_S, end + SOUND_MARGIN_S)

    def type(self, text: str) -> None:
        self._typed_for = self._typed_for or self.chosen
        self._typed = text

    def accept(self) -> None:
        """Take the text as it stands for the lecturer's own, and go on to the next sentence."""
        self._store(is_accepted=True)
        if self.index + 1 < len(self.pairings):
            self.choose(self.index + 1)

    def commit(self) -> None:
        """Hand the talk what was typed, if that changed anything."""
        self._store(is_accepted=False)

    def delete_translation(self) -> None:
        """Take the whole translation out of the talk, as a step that can be undone."""
        self._typed = self._typed_for = None
        basis = self.talk.transcript
        name = f"Deleting the {language_name(self.language)} Translation"
        self.talk.edit(basis, without_language(basis, self.language), name=name)

    def close(self) -> None:
        self.commit()
        self._subscriptions.end()
        self._playback.pause()

    def _store(self, is_accepted: bool) -> None:
        pairing = self._typed_for or self.chosen
        text = self.text
        self._typed = self._typed_for = None
        if not pairing or (one_line(text) == pairing.text and not (is_accepted and pairing.fresh)):
            return
        is_still_there = self.chosen is not None and self.chosen.unit.basis == pairing.unit.basis
        # For a sentence that changed meanwhile, the text is kept as an earlier wording.
        pairings, index = (self.pairings, self.index) if is_still_there else ([pairing], 0)
        basis = self.talk.transcript
        edited = with_wording(basis, pairings, index, text)
        self.talk.edit(basis, edited, name="Checking the Translation")

    def _first_language(self) -> str:
        """Return the language that was chosen last, unless the talk has only others."""
        candidates = translated_languages(self.talk.transcript) or self.languages
        last = get_settings().translation_language
        return last if last in candidates else candidates[0]

    def _first_not_gone_through(self) -> int:
        numbers = (n for n, pairing in enumerate(self.pairings) if not pairing.is_checked)
        return next(numbers, 0)

    def _follow_talk(self) -> None:
        transcript = self.talk.transcript
        chosen = self.chosen
        units_basis = transcript.words, transcript.edits, transcript.shift, transcript.stretch
        if units_basis != self._units_basis:
            self._units = find_units(transcript)
            self._units_basis = units_basis
        self.pairings = pair_units(transcript, self.language, self._units)
        if chosen and self._units[self.index : self.index + 1] != [chosen.unit]:
            start = chosen.unit.basis.start
            later = bisect_left(self._units, start, key=lambda unit: unit.basis.end)
            self.index = max(min(later, len(self._units) - 1), 0)
        self.changed.emit()
