"""A talk with passages in other languages: which is its own, and telling the user of the rest."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from core.transcript.languages import UNKNOWN, language_name
from core.transcript.model import Word
from core.transcript.prose import clock

_LISTED = 5


def in_main_language(words: Sequence[Word], guessed: str) -> tuple[list[Word], str]:
    """The language is guessed from a few stretches. All the words tell it better."""
    seconds = Counter[str]()
    for word in words:
        own = guessed if word.language in ("", UNKNOWN) else word.language
        seconds.update({own: (word.end or 0) - (word.start or 0)})
    main = max(seconds, key=seconds.__getitem__, default=guessed)
    if main == guessed:
        return list(words), guessed
    tags = {"": guessed, main: ""}
    return [w._replace(language=tags.get(w.language, w.language)) for w in words], main


def with_passages_told(words: Sequence[Word]) -> tuple[list[Word], list[str]]:
    """A passage whose language is unsure becomes a place to check. Each language gets a notice."""
    marked, times = list[Word](), dict[str, list[str]]()
    for language, group in groupby(words, lambda word: word.language):
        first, *rest = run = list(group)
        marked += [first._replace(suspect=True) if language == UNKNOWN else first, *rest]
        if language:
            span = f"{clock(first.start or 0)} to {clock(run[-1].end or 0)}"
            times.setdefault(language, []).append(span)
    notices = []
    for language, spans in times.items():
        where = ", ".join(spans[:_LISTED]) + (" and elsewhere" if len(spans) > _LISTED else "")
        notices.append(
            f"the speech from {where} may be in another language, and then is written wrongly"
            if language == UNKNOWN
            else f"the speech from {where} is in {language_name(language)}, and is written so"
        )
    return marked, notices
