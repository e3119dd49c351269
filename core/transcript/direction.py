"""Whether a line or a paragraph runs from the right.

Browsers, players and Qt go by its first letter. That is wrong for a Hebrew sentence that opens with
"Python", and for an English one that opens with an Arabic word. So its words are counted instead.
"""

import regex

from core.transcript.languages import is_right_to_left

RIGHT_TO_LEFT_MARK = "\u200f"
LEFT_TO_RIGHT_MARK = "\u200e"
_RTL_WORD = regex.compile(r"[\p{Bidi_Class=R}\p{Bidi_Class=AL}]\S*")
_LTR_WORD = regex.compile(r"\p{Bidi_Class=L}\S*")
_WORD = regex.compile(f"(?P<rtl>{_RTL_WORD.pattern})|{_LTR_WORD.pattern}")
_NATIVE_WORD_WEIGHT = 5  # so many foreign terms may go with one word in the talk's own direction


def runs_from_right(text: str, language: str) -> bool:
    """Tell whether this text, in a talk in that language, is laid out from right to left."""
    is_rtl_language = is_right_to_left(language)
    if not _RTL_WORD.search(text):
        return is_rtl_language and not _LTR_WORD.search(text)
    are_rtl = [bool(word["rtl"]) for word in _WORD.finditer(text)]
    rtl_count = sum(are_rtl)
    weight = _NATIVE_WORD_WEIGHT if is_rtl_language else 1
    return weight * rtl_count > len(are_rtl) - rtl_count


def html_direction(text: str, language: str) -> str:
    """Return the `dir` attribute for a text: "auto", unless its first letter would mislead."""
    first_word = _WORD.search(text)
    is_rtl = runs_from_right(text, language)
    if not first_word or bool(first_word["rtl"]) == is_rtl:
        return "auto"
    return "rtl" if is_rtl else "ltr"


def with_direction_mark(line: str, language: str) -> str:
    """Return a line of plain text, opened by an unseen mark if its first letter would mislead."""
    marks = {"auto": "", "rtl": RIGHT_TO_LEFT_MARK, "ltr": LEFT_TO_RIGHT_MARK}
    line = line.lstrip(RIGHT_TO_LEFT_MARK + LEFT_TO_RIGHT_MARK)
    return marks[html_direction(line, language)] + line
