"""Truecasing: choosing each word's *form*, which is how it is written inside a sentence.

The capital that opens a sentence is no part of a form. It is added when the word is shown, so that
it follows the sentence ends as they move.
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from core.transcript.model import Word
from models.text import ends_sentence

_DOTTED_I_LANGUAGES = ("tr", "az")  # they pair i with İ, and ı with I
_SPECIAL_CAPITAL_LANGUAGES = (*_DOTTED_I_LANGUAGES, "nl")  # Dutch capitalises "ij" as "IJ"
_ENGLISH_I = re.compile(r"\W*i(['’](m|ve|ll|d))?\W*", re.IGNORECASE)
_GREEK_LETTER = re.compile("[\u00b5\u0370-\u03ff]")
# A digit after a letter, or a sign inside the word. Abbreviations such as "e.g." end in a period.
_CODE = re.compile(r"[a-z]+\d|[^\W\d]\w*(?:[_@=(\[\\^]|::|://|\.\w{2,}(?![\w.]*\.$))|_")
_UNITS = frozenset("nm mm cm km mg kg ml mmol ppm".split())
_UNITS_AND_KEYWORDS = {"en": _UNITS | set("ms ns def elif printf sudo npm malloc".split())}
_ALL_CAPITALS_SHARE = 0.9  # of its words, above which a text counts as written in capitals


def to_lower_case(text: str, language: str) -> str:
    """Return the text in small letters, by the language's rules."""
    if language in _DOTTED_I_LANGUAGES:
        text = text.replace("İ", "i").replace("I", "ı")
    return text.lower()


def capitalise(text: str, language: str = "") -> str:
    """Return a word with a capital first letter, unless it has a capital already, as "iPhone"."""
    if not text.islower():
        return text
    first = next(
        index for index, character in enumerate(text) if character.isalnum() or character.islower()
    )
    if language == "nl" and text.startswith("ij", first):
        return f"{text[:first]}IJ{text[first + 2 :]}"
    capital = _capitalise_letter(text[first], language)
    return text[:first] + capital + text[first + 1 :] if len(capital) == 1 else text


def _capitalise_letter(letter: str, language: str) -> str:
    return "İ" if letter == "i" and language in _DOTTED_I_LANGUAGES else letter.title()


def is_symbol(text: str, language: str) -> bool:
    """Tell whether it is a symbol, unit, address or code, whose meaning a capital would change."""
    unquoted = text.lstrip("\"'“‘«([{").rstrip("\"'”’»]}")
    if language != "el" and _GREEK_LETTER.match(unquoted):
        return True
    return unquoted in _UNITS_AND_KEYWORDS.get(language, _UNITS) or bool(_CODE.match(unquoted))


def add_opening_capital(text: str, language: str) -> str:
    """Return a word as it is written at the start of a sentence."""
    return text if is_symbol(text, language) else capitalise(text, language)


def keep_deliberate_lower_case(words: Sequence[Word], everyday: Collection[str]) -> list[Word]:
    """Set `exact_case` on the words that open a sentence with a small letter on purpose.

    A writer who opens nearly every sentence with a capital meant the odd "x" or "numpy". One who
    also leaves `everyday` words small was only careless.
    """
    openers = [
        index
        for index, word in enumerate(words)
        if (index == 0 or ends_sentence(words[index - 1].source_mark))
        and not word.role
        and word.text[0].lower() != word.text[0].upper()
    ]
    small_openers = [index for index in openers if words[index].text[0].islower()]
    deliberate = [
        index
        for index in small_openers
        if words[index].text not in everyday and not words[index].text.endswith(".")
    ]
    is_careless = len(small_openers) > len(openers) / 2 or len(deliberate) < len(small_openers) / 2
    result = list(words)
    if everyday and not is_careless:
        for index in deliberate:
            result[index] = words[index]._replace(exact_case=True)
    return result


def choose_forms(
    words: Sequence[Word],
    language: str,
    predicted: Sequence[Sequence[str]] | None,
    unpunctuated: Sequence[bool],
    usually_lower: Collection[str],
) -> list[str]:
    """Return each word's form. The source's case stands wherever it can be trusted.

    `predicted` holds each word's tokens as a model would case them, if there is a model.
    `unpunctuated` tells for each word whether it lies in a stretch that came without marks.
    `usually_lower` holds the words that the language mostly writes with a small letter.
    """
    truecaser = _Truecaser(words, language, usually_lower)
    return [
        truecaser.choose_form(index, predicted[index] if predicted else None, unpunctuated[index])
        for index in range(len(words))
    ]


class _Truecaser:
    """This chooses the forms of one text's words, by how its source uses capitals."""

    def __init__(
        self, words: Sequence[Word], language: str, usually_lower: Collection[str]
    ) -> None:
        self._words = words
        self._language = language
        self._usually_lower = usually_lower
        self._is_all_capitals = _is_all_capitals(words)
        # A text in capitals tells as little about case as one with none.
        self._is_caseless = self._is_all_capitals or not any(
            word.text != word.text.lower() for word in words if not (word.spelled or word.role)
        )
        # For each word, whether the source may have given it a capital for its position alone.
        self._is_opener = [
            True,
            *(ends_sentence(word.source_mark) or word.seam or bool(word.role) for word in words),
        ]
        self._inner_counts = Counter(
            word.text
            for word, is_opener in zip(words, self._is_opener, strict=False)
            if not is_opener
        )
        self._capitalises_pronoun_i = (
            not self._is_caseless and self._inner_counts["I"] > self._inner_counts["i"] / 2
        )

    def choose_form(
        self, index: int, predicted_tokens: Sequence[str] | None, is_unpunctuated: bool
    ) -> str:
        word = self._words[index]
        if word.spelled or word.role:
            return word.text
        language = self._language
        text = to_lower_case(word.text, language) if self._is_all_capitals else word.text
        if language == "en" and _ENGLISH_I.fullmatch(text):
            # Where the writer gives the pronoun its capital, a small "i" is a variable.
            is_trusted = self._capitalises_pronoun_i and not is_unpunctuated and len(text) == 1
            return text if is_trusted else capitalise(text)
        lower = to_lower_case(text, language)
        if text == lower:
            if predicted_tokens is not None and (self._is_caseless or is_unpunctuated):
                return _apply_predicted_case(lower, predicted_tokens, language)
            return text
        if not self._may_be_opening_capital(index, text, lower):
            return text
        if predicted_tokens is None:
            is_common = lower in self._usually_lower or self._inner_counts[lower] > 0
            return lower if is_common else text
        predicted_form = _apply_predicted_case(lower, predicted_tokens, language)
        return predicted_form if predicted_form == lower or is_unpunctuated else text

    def _may_be_opening_capital(self, index: int, text: str, lower: str) -> bool:
        """Tell whether the word opens a sentence, and is not mostly capitalised inside them too."""
        return (
            self._is_opener[index]
            and text == capitalise(lower, self._language)
            and self._inner_counts[text] <= self._inner_counts[lower]
        )


def _is_all_capitals(words: Sequence[Word]) -> bool:
    texts = [word.text for word in words if any(map(str.isalpha, word.text)) and not word.role]
    return sum(map(str.isupper, texts)) > _ALL_CAPITALS_SHARE * len(texts)


def _apply_predicted_case(lower: str, cased_tokens: Sequence[str], language: str) -> str:
    """Return a word in small letters with the capitals that a model gave its tokens."""
    cased = _copy_token_case(lower, cased_tokens)
    if language not in _SPECIAL_CAPITAL_LANGUAGES or cased == lower or len(cased) != len(lower):
        return cased
    # The model tells which letters are capitals, and the language what those look like.
    if cased == capitalise(lower):
        return capitalise(lower, language)
    return "".join(
        letter if letter == cased_letter else _capitalise_letter(letter, language)
        for letter, cased_letter in zip(lower, cased, strict=True)
    )


def _copy_token_case(text: str, cased_tokens: Sequence[str]) -> str:
    """Find each token in a word of small letters, and write it there in its own case."""
    # After an apostrophe only a name has a capital: "l'Europe", but not "NASA'S".
    parts = (
        part if position == 0 or (len(part) > 2 and part.istitle()) else part.lower()
        for token in cased_tokens
        for position, part in enumerate(token.split("'"))
    )
    copied_until = 0
    for part in parts:
        start = text.find(part.lower(), copied_until)
        if start >= 0 and len(part) == len(part.lower()):
            copied_until = start + len(part)
            text = text[:start] + part + text[copied_until:]
    # "u.s." is one token, "US", which the search above does not find.
    if not copied_until and cased_tokens and cased_tokens[0].isupper():
        return text.upper()
    return text
