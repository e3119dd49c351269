"""Every translator has the interface defined here.

It is given both the text and the sound of a sentence, and uses whichever it can. It need not judge
its own work: the caller picks among its candidates, and asks again if all of them are faulty.
"""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, Protocol

from audio.samples import Samples

# A form of so many letters may take an ending, or end a compound. A shorter one is a whole word.
_MIN_STEM_LETTERS = 5


class WantedTerm(NamedTuple):
    """This is a term that a translation should have, in any one of its forms."""

    forms: tuple[str, ...]
    times: int = 1  # how often the sentence has it

    def count_in(self, text: str) -> int:
        """Count the places where a text has one of the forms, in any case."""
        return len(_compile_forms(self.forms).findall(text.lower()))

    def is_in(self, text: str) -> bool:
        return self.count_in(text) > 0


@lru_cache(maxsize=256)
def _compile_forms(forms: tuple[str, ...]) -> re.Pattern[str]:
    patterns = [
        re.escape(form) if len(form) >= _MIN_STEM_LETTERS else rf"(?<!\w){re.escape(form)}s?(?!\w)"
        for form in map(str.lower, forms)
    ]
    return re.compile("|".join(patterns))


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
