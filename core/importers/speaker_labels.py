"""Recognising a speaker's name at the start of a line."""

import re
from collections import Counter
from collections.abc import Sequence

_NUMBERED = r"(?i:speaker|spk|sprecher|locuteur|hablante|unknown speaker)[ _]?(?:\d{1,3}|[A-Z])"
# "[Speaker 1]", "Speaker 1:" or "[Any name]:", which cannot be speech. ">>" may come first.
_CERTAIN_LABEL = re.compile(
    rf"\s*(?:>>\s*)?(?:[\[(]({_NUMBERED})[\])]:?|({_NUMBERED}):|\[([^\[\]]{{1,60}})\]:)\s*"
)
# "Any words: " before more text, which may as well be speech, as in "Remember: it is due".
_POSSIBLE_LABEL = re.compile(r"\s*(?:>>\s*)?([^\s:<>\d\[(-][^:<>?!]{0,59}):\s+(?=\S)")
_MAX_NAME_WORDS = 4


def _count_possible_labels(lines: Sequence[str]) -> Counter[str]:
    matches = (_POSSIBLE_LABEL.match(line) for line in lines)
    return Counter(match[1] for match in matches if match)


def _looks_like_name(label: str) -> bool:
    return (label.istitle() or label.isupper()) and len(label.split()) <= _MAX_NAME_WORDS


def find_speaker_names(lines: Sequence[str], mostly: float = 0.7) -> set[str]:
    """Return which of the texts that open a line as "Text: " are speakers' names.

    All are, if more than the share `mostly` of the lines have one. Otherwise a text must look like
    a name, and either follow ">>" or be one of at least two that recur.
    """
    counts = _count_possible_labels(lines)
    if counts.total() > mostly * len(lines):
        are_full_names = all(" " in label and label.istitle() for label in counts)
        if len(lines) > 1 or are_full_names:
            return set(counts)
    names = {label for label in counts if _looks_like_name(label)}
    recurring = {name for name in names if counts[name] > 1}
    announced = names & set(_count_possible_labels([line for line in lines if line[:2] == ">>"]))
    return recurring | announced if len(recurring) > 1 else announced


def split_speaker_label(line: str, names: set[str]) -> tuple[str | None, str]:
    """Return the speaker that a line names, if any, and the rest of the line."""
    if match := _CERTAIN_LABEL.match(line):
        return match[1] or match[2] or match[3], line[match.end() :]
    match = _POSSIBLE_LABEL.match(line)
    if match and match[1] in names:
        return match[1], line[match.end() :]
    return None, line
