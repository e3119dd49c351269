"""How each word is written inside a sentence. The capital that opens one is added when shown."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from core.transcript.model import Word
from models.text import ends_sentence

_DOTTED_I = ("tr", "az")
_ENGLISH_I = re.compile(r"\W*i(['’](m|ve|ll|d))?\W*", re.IGNORECASE)
_GREEK = re.compile("[\u00b5\u0370-\u03ff]")
# A digit after a letter, or a sign inside the word. Abbreviations such as "e.g." end in a period.
_CODE = re.compile(r"[a-z]+\d|[^\W\d]\w*(?:[_@=(\[\\^]|::|://|\.\w{2,}(?![\w.]*\.$))|_")
_UNITS = frozenset("nm mm cm km mg kg ml mmol ppm".split())
_UNITS_AND_KEYWORDS = {"en": _UNITS | set("ms ns def elif printf sudo npm malloc".split())}


def _capital(letter: str, language: str) -> str:
    return "İ" if letter == "i" and language in _DOTTED_I else letter.title()


def lowered(text: str, language: str) -> str:
    dotted = text.replace("İ", "i").replace("I", "ı") if language in _DOTTED_I else text
    return dotted.lower()


def capitalised(text: str, language: str = "") -> str:
    """With a capital on the first letter, unless the word has its own, as "iPhone" does."""
    if not text.islower():
        return text
    first = next(
        index for index, character in enumerate(text) if character.isalnum() or character.islower()
    )
    if language == "nl" and text.startswith("ij", first):
        return f"{text[:first]}IJ{text[first + 2 :]}"
    capital = _capital(text[first], language)
    return text[:first] + capital + text[first + 1 :] if len(capital) == 1 else text


def is_symbol(text: str, language: str) -> bool:
    """A symbol, unit, address or piece of code, which means something else with a capital."""
    bare = text.lstrip("\"'“‘«([{").rstrip("\"'”’»]}")
    is_greek = language != "el" and _GREEK.match(bare)
    return bool(is_greek or bare in _UNITS_AND_KEYWORDS.get(language, _UNITS) or _CODE.match(bare))


def with_opening_capital(text: str, language: str) -> str:
    return text if is_symbol(text, language) else capitalised(text, language)


def with_writers_small_letters(words: Sequence[Word], everyday: Collection[str]) -> list[Word]:
    """A writer who opens nearly every sentence with a capital meant the odd "x" or "numpy"."""
    firsts = [
        index
        for index, word in enumerate(words)
        if (not index or ends_sentence(words[index - 1].source_mark))
        and not word.role
        and word.text[0].lower() != word.text[0].upper()
    ]
    small = [index for index in firsts if words[index].text[0].islower()]
    meant = [
        index for index in small if (own := words[index].text) not in everyday and own[-1] != "."
    ]
    if not everyday or 2 * len(small) > len(firsts) or len(meant) < len(small) / 2:
        return list(words)
    result = list(words)
    for index in meant:
        result[index] = words[index]._replace(exact_case=True)
    return result


def _in_predicted_case(text: str, cased_tokens: Sequence[str]) -> str:
    done = 0
    # After an apostrophe only a name has a capital: "l'Europe", but not "NASA'S".
    parts = (
        part if not place or (len(part) > 2 and part.istitle()) else part.lower()
        for token in cased_tokens
        for place, part in enumerate(token.split("'"))
    )
    for bare in parts:
        if (at := text.find(bare.lower(), done)) >= 0 and len(bare) == len(bare.lower()):
            done = at + len(bare)
            text = text[:at] + bare + text[done:]
    # "u.s." is one token, "US", which the search above does not find.
    return text.upper() if not done and cased_tokens and cased_tokens[0].isupper() else text


def _in_own_capitals(lower: str, guess: str, language: str) -> str:
    if guess == capitalised(lower):
        return capitalised(lower, language)
    return "".join(
        a if a == b else _capital(a, language) for a, b in zip(lower, guess, strict=True)
    )


def _is_all_capitals(words: Sequence[Word]) -> bool:
    """Such a text tells as little about case as one with none."""
    lettered = [w.text for w in words if any(map(str.isalpha, w.text)) and not w.role]
    return sum(map(str.isupper, lettered)) > 0.9 * len(lettered)


def inner_forms(
    words: Sequence[Word],
    language: str,
    predicted: Sequence[Sequence[str]] | None,
    unpunctuated: Sequence[bool],
    usually_lower: Collection[str],
) -> list[str]:
    """`predicted` holds each word's tokens as the network would case them."""
    shouted = _is_all_capitals(words)
    caseless = shouted or not any(
        word.text != word.text.lower() for word in words if not (word.spelled or word.role)
    )
    opens = [True, *(ends_sentence(w.source_mark) or w.seam or bool(w.role) for w in words)]
    inside = Counter(word.text for word, first in zip(words, opens, strict=False) if not first)
    # Where the writer gives the pronoun its capital, a small "i" is a variable.
    knows_i = not caseless and inside["I"] > inside["i"] / 2
    forms = []
    for index, word in enumerate(words):
        text = lowered(word.text, language) if shouted and not word.spelled else word.text
        lower = lowered(text, language)
        guess = _in_predicted_case(lower, predicted[index]) if predicted else lower
        if guess != lower and len(guess) == len(lower) and language in (*_DOTTED_I, "nl"):
            guess = _in_own_capitals(lower, guess, language)
        if word.spelled or word.role:
            form = word.text
        elif language == "en" and _ENGLISH_I.fullmatch(text):
            form = (
                text
                if knows_i and not unpunctuated[index] and len(text) == 1
                else capitalised(text)
            )
        elif text == lower:
            form = guess if caseless or unpunctuated[index] else text
        elif (
            opens[index] and text == capitalised(lower, language) and inside[text] <= inside[lower]
        ):
            is_common = lower in usually_lower or inside[lower] > 0
            is_common = guess == lower if predicted else is_common
            form = lower if is_common else guess if predicted and unpunctuated[index] else text
        else:
            form = text
        forms.append(form)
    return forms
