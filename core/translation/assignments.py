"""What the translator is asked to do: which sentences, into which languages, with which terms."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from audio.translator import WantedTerm
from core.redaction.applying import MUTED
from core.redaction.riders import muted_words_in
from core.transcript.glossary import Glossary
from core.transcript.model import Transcript, Translation
from core.translation.freshness import units_to_translate
from core.translation.pairs import target_languages
from core.translation.units import Basis, Unit

_MIN_INFLECTED_LETTERS = 4  # a shorter word with an ending is likelier another word
_MIN_SECRET_LETTERS = 3  # a shorter word is in the other language by chance


class Assignment(NamedTuple):
    """One unit, with every language in which it is wanted, so that it is encoded only once."""

    basis: Basis
    language: str  # that is spoken in it
    targets: dict[str, tuple[WantedTerm, ...]]
    secrets: tuple[str, ...] = ()  # its words that are muted wherever they are said

    def translated(self, target: str, text: str, fault: str) -> Translation:
        """Return the translation to store, without any secret.

        The translator is given none, but it can guess "Hongkong" from what is left of "Hong Kong".
        """

        def mask(match: re.Match[str]) -> str:
            word = match[0].casefold()
            is_secret = any(
                secret in word if len(secret) >= _MIN_INFLECTED_LETTERS else secret == word
                for secret in self.secrets
            )
            return MUTED if is_secret else match[0]

        return self.basis.translated(target, re.sub(r"\w+", mask, text), fault)

    @property
    def seconds(self) -> float:
        return sum(end - start for start, end in self.basis.sound)


class Workload(NamedTuple):
    """All that a talk lacks in some languages."""

    assignments: list[Assignment]  # in the order of their sound
    impossible: list[Translation]  # empty and marked: passages in a language with no such pair


class TermFinder:
    """Finds in a sentence those terms of a glossary that have a translation into one language."""

    def __init__(self, glossary: Glossary, target: str) -> None:
        latest = {
            entry.term.casefold(): entry
            for entry in glossary.translations
            if entry.language == target
        }
        self._entries = sorted(latest.values(), key=lambda entry: -len(entry.term))

    def terms_in(self, text: str, language: str) -> tuple[WantedTerm, ...]:
        """Return their translations. "Angular momentum" hides the "momentum" within it."""
        counts: Counter[tuple[str, ...]] = Counter()
        for entry in self._entries:
            if entry.term[:2].lower() not in text.lower():
                continue
            text, count = re.subn(_pattern_of(entry.term, language), "…", text)
            counts[entry.forms] += count
        return tuple(WantedTerm(forms, count) for forms, count in counts.items() if count)


def _pattern_of(term: str, language: str) -> str:
    """Return a pattern for a term and its plural. An acronym keeps its case: "IT" is not "it"."""
    body = r"[\s-]+".join(map(re.escape, term.replace("-", " ").split()))
    if term.isupper():
        return rf"(?<!\w){body}s?(?!\w)"
    if language == "en":
        body = f"{body[:-1]}(?:ys?|ies)" if term.endswith("y") else f"{body}(?:s|(?<=[sxzho])es)?"
    elif len(term) >= _MIN_INFLECTED_LETTERS:
        body += r"\w{0,2}"
    return rf"(?i)(?<!\w){body}(?!\w)"


def _find_secrets(unit: Unit, transcript: Transcript) -> tuple[str, ...]:
    if not unit.basis.removed:
        return ()
    muted = muted_words_in(" ".join(unit.basis.removed), transcript)
    return tuple(word.casefold() for word in muted if len(word) >= _MIN_SECRET_LETTERS)


def find_workload(transcript: Transcript, languages: Sequence[str], glossary: Glossary) -> Workload:
    """Return the work on each unit whose translation is missing or stale."""
    targets_by_unit: dict[Unit, dict[str, tuple[WantedTerm, ...]]] = defaultdict(dict)
    impossible = []
    for target in dict.fromkeys(languages):
        finder = TermFinder(glossary, target)
        for unit in units_to_translate(transcript, target):
            if target in target_languages(unit.language) and unit.basis.sound:
                targets_by_unit[unit][target] = finder.terms_in(unit.text, unit.language)
            else:
                impossible.append(unit.basis.translated(target, "", fault="empty"))
    assignments = [
        Assignment(unit.basis, unit.language, targets, _find_secrets(unit, transcript))
        for unit, targets in targets_by_unit.items()
    ]
    assignments.sort(key=lambda assignment: assignment.basis.sound)
    return Workload(assignments, impossible)
