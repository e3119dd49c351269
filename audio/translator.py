"""Every translator has the interface defined here.

It is given both the text and the sound of a sentence, and uses whichever it can. It need not judge
its own work: the caller picks among its candidates, and asks again if all of them are faulty.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from audio.samples import Samples

# A form of so many letters may take an ending, or end a compound. A shorter one is a whole word.
_MIN_STEM_LETTERS = 5


class WantedTerm(NamedTuple):
    """This is a term that a translation should have, in any one of its forms."""

    forms: tuple[str, ...]

    def is_in(self, text: str) -> bool:
        """Tell whether a text has one of the forms, in any case."""
        lower_case = text.lower()
        return any(_has_form(lower_case, form.lower()) for form in self.forms)


def _has_form(text: str, form: str) -> bool:
    if form not in text:
        return False
    return len(form) >= _MIN_STEM_LETTERS or bool(
        re.search(rf"(?<!\w){re.escape(form)}s?(?!\w)", text)
    )


class Sentence(NamedTuple):
    """This is one sentence to translate. Neither its text nor its sound has anything removed."""

    text: str
    sound: Samples
    language: str
    targets: Mapping[str, Sequence[WantedTerm]]  # each language to put it in, with its terms


class Translator(Protocol):
    """A translator puts sentences into other languages."""

    def translate(
        self, sentences: Sequence[Sentence], retry: bool = False
    ) -> list[dict[str, list[str]]]:
        """Return each sentence's candidates by language, the best first. This is thread-safe.

        A result does not depend on the other sentences. `retry` asks for a different and more
        thorough attempt, after one that failed.
        """
