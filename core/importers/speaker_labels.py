"""Recognising a speaker's name at the start of a line."""

import re
from collections import Counter
from collections.abc import Sequence

from core.transcript.everyday_terms import is_ordinary_word
from models.text import tokens_of

_NUMBERED = r"(?i:speaker|spk|sprecher|locuteur|hablante|unknown speaker)[ _]?(?:\d{1,3}|[A-Z])"
# "[Speaker 1]", "Speaker 1:" or "[Any name]:", which cannot be speech. ">>" may come first.
_CERTAIN_LABEL = re.compile(
    rf"\s*(?:>>\s*)?(?:[\[(]({_NUMBERED})[\])]:?|({_NUMBERED}):|\[([^\[\]]{{1,60}})\]:)\s*"
)
# "Any words: " before more text, which may as well be speech, as in "Remember: it is due".
_POSSIBLE_LABEL = re.compile(r"\s*(?:>>\s*)?([^\s:<>\d\[(-][^:<>?!]{0,59}):\s+(?=\S)")
_MAX_NAME_WORDS = 4
_DIALOGUE_SHARE = 0.7  # of the lines; where more have a label, even an everyday word is a speaker
# What opens a part of a lecturer's notes, in English, German, French, Spanish, Italian, Portuguese,
# Dutch, Russian, Chinese and Japanese.
_HEADWORDS = frozenset(
    """algorithm assumption axiom case caution claim conclusion conjecture corollary definition
    example exercise fact figure goal hint homework hypothesis idea important input lemma note
    observation output problem proof proposition recall remark remember reminder result rule
    slide solution step summary task theorem tip warning
    achtung aufgabe behauptung beispiel bemerkung beweis folgerung hinweis korollar lösung merke
    satz schritt übung
    corollaire définition démonstration étape exemple exercice lemme preuve propriété rappel
    remarque théorème
    corolario definición demostración ejemplo ejercicio lema nota observación paso solución teorema
    definizione dimostrazione esempio esercizio osservazione definição demonstração exemplo
    exercício prova bewijs definitie opgave opmerking stelling voorbeeld
    доказательство задача замечание лемма определение пример решение теорема
    定义 定義 定理 例 证明 證明 証明 注意""".split()
)
# Everyday English words that are also what a speaker is called.
_ROLES_AND_NAMES = frozenset(
    """announcer audience both boy caller chair child doctor dr everyone girl guest host instructor
    interviewee interviewer judge lecturer man me moderator mr mrs ms narrator operator participant
    patient presenter prof professor reporter respondent speaker student students teacher tutor
    voice witness woman
    bill bob carol chuck dawn dean drew frank gene grace grant guy hope jack joy mark max may pat
    ray rich rob robin rose ruby sue will""".split()
)


def _count_possible_labels(lines: Sequence[str]) -> Counter[str]:
    matches = (_POSSIBLE_LABEL.match(line) for line in lines)
    return Counter(match[1] for match in matches if match)


def _looks_like_name(label: str) -> bool:
    return (label.istitle() or label.isupper()) and len(label.split()) <= _MAX_NAME_WORDS


def _is_headword(label: str) -> bool:
    """Tell whether a label is such as "Definition" or "Example 2"."""
    first, *rest = label.lower().split()
    return first in _HEADWORDS and not any(part.isalpha() and len(part) > 3 for part in rest)


def _is_a_person(label: str) -> bool:
    """Tell whether a label has a name, an initial or a role, and not only everyday words."""
    tokens = [token for token in tokens_of(label) if token.isalpha()]
    return any(
        token in _ROLES_AND_NAMES or not is_ordinary_word(token, "en") for token in tokens
    ) or all(len(token) == 1 for token in tokens)


def find_speaker_names(lines: Sequence[str], mostly: float = 0.7) -> set[str]:
    """Return which of the texts that open a line as "Text: " are speakers' names.

    A headword never is. All others are, if more than the share `mostly` of the lines have one.
    Otherwise a text must look like a name, and either follow ">>" or be one of at least two that
    recur. Among those must be a person, unless nearly every line is someone's turn.
    """
    labels = _count_possible_labels(lines).elements()
    counts = Counter(label for label in labels if not _is_headword(label))
    if counts.total() > mostly * len(lines):
        are_full_names = all(" " in label and label.istitle() for label in counts)
        if len(lines) > 1 or are_full_names:
            return set(counts)
    names = {label for label in counts if _looks_like_name(label)}
    recurring = {name for name in names if counts[name] > 1}
    announced = names & set(_count_possible_labels([line for line in lines if line[:2] == ">>"]))
    is_dialogue = counts.total() > _DIALOGUE_SHARE * len(lines)
    are_speakers = len(recurring) > 1 and (is_dialogue or any(map(_is_a_person, recurring)))
    return recurring | announced if are_speakers else announced


def split_speaker_label(line: str, names: set[str]) -> tuple[str | None, str]:
    """Return the speaker that a line names, if any, and the rest of the line."""
    if match := _CERTAIN_LABEL.match(line):
        return match[1] or match[2] or match[3], line[match.end() :]
    match = _POSSIBLE_LABEL.match(line)
    if match and match[1] in names:
        return match[1], line[match.end() :]
    return None, line
