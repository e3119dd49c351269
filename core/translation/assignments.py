"""What the translator is asked to do: which sentences, into which languages, with which terms."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from audio.translator import WantedTerm
from core.transcript.glossary import Glossary
from core.transcript.model import Transcript, Translation
from core.translation.freshness import units_to_translate
from core.translation.pairs import target_languages
from core.translation.units import Basis, Unit

_MIN_INFLECTED_LETTERS = 4  # a shorter term with an ending is likelier another word


class Assignment(NamedTuple):
    """One unit, with every language in which it is wanted, so that it is encoded only once."""

    basis: Basis
    language: str  # that is spoken in it
    targets: dict[str, tuple[WantedTerm, ...]]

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
        Assignment(unit.basis, unit.language, targets) for unit, targets in targets_by_unit.items()
    ]
    assignments.sort(key=lambda assignment: assignment.basis.sound)
    return Workload(assignments, impossible)
