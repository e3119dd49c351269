"""Mending what a PDF does to words: it breaks them at a line's end, and draws accents apart."""

import re
import unicodedata

from core.languages import find_pack
from models.vocabulary import UNKNOWN

# PDFium gives one of these for any hyphen at a line's end, be it the word's own or not.
_BROKEN = re.compile(r"(?<!\w)(\w*+)[\ufffe\x02]\s*+(?=(\w*))")
_ACCENTS = dict(zip("`´ˆ˜¯˘˙¨˚˝ˇ¸˛", "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328", strict=True))  # noqa: E501  # fmt: skip
_LOOSE_ACCENT = re.compile(rf"([^\W\d_ˆˇ])?([{''.join(_ACCENTS)}]) ?([^\W\d_ˆˇ])?")
# A bitmap font tells only its own codes: those of TeX's encodings T1 and OT1.
_LIGATURES = {
    chr(first + number): letters
    for first in (27, 11)
    for number, letters in enumerate(("ff", "fi", "fl", "ffi", "ffl"))
}
_LIGATURE = re.compile(r"(?<=[^\W\d_])[\x0b-\x0f\x1b-\x1f](?!\n)|[\x0b-\x0f\x1b-\x1f](?=[a-z])")


def _on_letter(letter: str | None, accent: str) -> str:
    """Empty if there is no such letter."""
    joined = unicodedata.normalize("NFC", (letter or "  ").replace("ı", "i") + _ACCENTS[accent])
    return joined if len(joined) == 1 else ""


def _with_accent(match: re.Match[str]) -> str:
    before, accent, after = match[1] or "", match[2], match[3] or ""
    ends_word = not match.string[match.end() : match.end() + 1].isalpha()
    is_quote = (accent == "`" and not before) or (accent == "´" and after == "s" and ends_word)
    if is_quote:
        return match[0]
    if accented := _on_letter(after, accent):  # TeX draws the accent first
        return before + accented
    if (accented := _on_letter(before, accent)) and (before in "aeiouAEIOU" or accent != "´"):
        return accented + match[0][2:]
    return match[0]


def mended_text(text: str) -> str:
    text = _LIGATURE.sub(lambda match: _LIGATURES[match[0]], text)
    for _ in range(2):  # a match takes up the letter before the next accent
        text = _LOOSE_ACCENT.sub(_with_accent, text)
    pack, unbroken = find_pack("en"), _BROKEN.sub(" ", text).lower()
    elsewhere = {*re.findall(r"\w+", unbroken), *re.findall(r"(?<!\w)(?=(\w++-\w+))", unbroken)}

    def is_word(word: str) -> bool:
        return pack is not None and pack.vocabulary.ids([word.lower()])[0] != UNKNOWN

    def joined(match: re.Match[str]) -> str:
        left, right = match[1], match[2]
        if (left + right).lower() in elsewhere or is_word(left + right):
            return left
        is_name = (right[:1].isupper() and not right.isupper()) or right[:1].isdigit()
        is_compound = min(len(left), len(right)) > 3 and is_word(left) and is_word(right)
        has_own = is_name or is_compound or (left.isupper() and right.islower() and len(left) > 1)
        return left + ("-" if has_own or f"{left}-{right}".lower() in elsewhere else "")

    return _BROKEN.sub(joined, text)
