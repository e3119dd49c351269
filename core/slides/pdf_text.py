"""Mending what a PDF does to words: it breaks them at a line's end, and draws accents apart."""

import re
import unicodedata

from core.transcript.languages import find_pack
from models.vocabulary import UNKNOWN

# PDFium gives one of these two characters for any hyphen at a line's end, be it the word's or not.
_BROKEN_WORD = re.compile(r"(?<!\w)(?P<head>\w*+)[\ufffe\x02]\s*+(?=(?P<tail>\w*))")
_HYPHENATED_PAIR = re.compile(r"(?<!\w)(?=(\w++-\w+))")
_MIN_COMPOUND_PART_LETTERS = 4

_COMBINING_ACCENTS = {
    "`": "\N{COMBINING GRAVE ACCENT}",
    "´": "\N{COMBINING ACUTE ACCENT}",
    "ˆ": "\N{COMBINING CIRCUMFLEX ACCENT}",
    "˜": "\N{COMBINING TILDE}",
    "¯": "\N{COMBINING MACRON}",
    "˘": "\N{COMBINING BREVE}",
    "˙": "\N{COMBINING DOT ABOVE}",
    "¨": "\N{COMBINING DIAERESIS}",
    "˚": "\N{COMBINING RING ABOVE}",
    "˝": "\N{COMBINING DOUBLE ACUTE ACCENT}",
    "ˇ": "\N{COMBINING CARON}",
    "¸": "\N{COMBINING CEDILLA}",
    "˛": "\N{COMBINING OGONEK}",
}
_LETTER = r"[^\W\d_ˆˇ]"  # Unicode counts those two accents as letters
_LOOSE_ACCENT = re.compile(
    rf"(?P<before>{_LETTER})?(?P<accent>[{''.join(_COMBINING_ACCENTS)}]) ?(?P<after>{_LETTER})?"
)

# A bitmap font tells only its own codes. TeX's ligatures start at 27 in T1, and at 11 in OT1.
_LIGATURES = {
    chr(first_code + offset): letters
    for first_code in (27, 11)
    for offset, letters in enumerate(("ff", "fi", "fl", "ffi", "ffl"))
}
_LIGATURE = re.compile(r"(?<=[^\W\d_])[\x0b-\x0f\x1b-\x1f](?!\n)|[\x0b-\x0f\x1b-\x1f](?=[a-z])")


def _accented(letter: str, accent: str) -> str:
    """Return the letter with the accent as one character, or "" if Unicode has none such."""
    if not letter:
        return ""
    composed = unicodedata.normalize("NFC", letter.replace("ı", "i") + _COMBINING_ACCENTS[accent])
    return composed if len(composed) == 1 else ""


def _attach_accent(match: re.Match[str]) -> str:
    """Return a match of `_LOOSE_ACCENT` with the accent on the letter that it belongs to."""
    before = match["before"] or ""
    accent = match["accent"]
    after = match["after"] or ""
    ends_word = not match.string[match.end() : match.end() + 1].isalpha()
    is_opening_quote = accent == "`" and not before
    is_apostrophe = accent == "´" and after == "s" and ends_word
    if is_opening_quote or is_apostrophe:
        return match[0]
    accented_after = _accented(after, accent)
    if accented_after:  # TeX draws the accent first
        return before + accented_after
    accented_before = _accented(before, accent)
    if accented_before and (before in "aeiouAEIOU" or accent != "´"):
        return accented_before + match.string[match.end("accent") : match.end()]
    return match[0]


def _rejoin_broken_words(text: str) -> str:
    """Join each word that is broken at a line's end, and keep its hyphen if it has one anyway."""
    pack = find_pack("en")
    unbroken_text = _BROKEN_WORD.sub(" ", text).lower()
    written_elsewhere = {
        *re.findall(r"\w+", unbroken_text),
        *_HYPHENATED_PAIR.findall(unbroken_text),
    }

    def is_english(word: str) -> bool:
        if not word or pack is None:
            return False
        return bool(pack.vocabulary.ids([word.lower()])[0] != UNKNOWN)

    def keeps_hyphen(head: str, tail: str) -> bool:
        if (head + tail).lower() in written_elsewhere or is_english(head + tail):
            return False
        is_name = (tail[:1].isupper() and not tail.isupper()) or tail[:1].isdigit()
        is_compound = all(
            len(part) >= _MIN_COMPOUND_PART_LETTERS and is_english(part) for part in (head, tail)
        )
        follows_acronym = head.isupper() and len(head) > 1 and tail.islower()
        is_hyphenated_elsewhere = f"{head}-{tail}".lower() in written_elsewhere
        return is_name or is_compound or follows_acronym or is_hyphenated_elsewhere

    def rejoin(match: re.Match[str]) -> str:
        head = match["head"]  # the tail is only looked ahead at, and stays
        return f"{head}-" if keeps_hyphen(head, match["tail"]) else head

    return _BROKEN_WORD.sub(rejoin, text)


def mend_pdf_text(text: str) -> str:
    """Return a PDF's text with its ligatures, accents and broken words as they were typed."""
    text = _LIGATURE.sub(lambda match: _LIGATURES[match[0]], text)
    for _ in range(2):  # a match takes up the letter before the next accent
        text = _LOOSE_ACCENT.sub(_attach_accent, text)
    return _rejoin_broken_words(text)
