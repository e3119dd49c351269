"""Speakers' names at the start of a line."""

import re
from collections import Counter
from collections.abc import Sequence

_NUMBERED = r"(?i:speaker|spk|sprecher|locuteur|hablante|unknown speaker)[ _]?(?:\d{1,3}|[A-Z])"
_SURE_LABEL = re.compile(
    rf"\s*(?:>>\s*)?(?:[\[(]({_NUMBERED})[\])]:?|({_NUMBERED}):|\[([^\[\]]{{1,60}})\]:)\s*"
)
_LABEL = re.compile(r"\s*(?:>>\s*)?([^\s:<>\d\[(-][^:<>?!]{0,59}):\s+(?=\S)")
_MAX_NAME_WORDS = 4


def speaker_names(lines: Sequence[str], mostly: float = 0.7) -> set[str]:
    """ "Name: " is a label if most lines have one, or if it is a name that comes up again."""
    labels = Counter(match[1] for line in lines if (match := _LABEL.match(line)))
    if labels.total() > mostly * len(lines) and (
        len(lines) > 1 or all(" " in name and name.istitle() for name in labels)
    ):
        return set(labels)
    fitting = {
        n for n in labels if (n.istitle() or n.isupper()) and len(n.split()) <= _MAX_NAME_WORDS
    }
    again = {name for name in fitting if labels[name] > 1}
    after_sign = {m[1] for line in lines if line.startswith(">>") and (m := _LABEL.match(line))}
    return (again if len(again) > 1 else set()) | (after_sign & fitting)


def labelled(line: str, names: set[str]) -> tuple[str | None, str]:
    """The speaker that a line names, if any, and the rest of the line."""
    if match := _SURE_LABEL.match(line):
        return match[1] or match[2] or match[3], line[match.end() :]
    if (match := _LABEL.match(line)) and match[1] in names:
        return match[1], line[match.end() :]
    return None, line
