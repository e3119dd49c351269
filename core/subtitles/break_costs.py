"""How bad a place each gap is to break a line or a cue."""

from core.transcript.model import Word
from models.text import ends_sentence, is_title, is_unspaced

_LEANS_FORWARD = frozenset(
    "a an the of to in for with and but or my your our their at by from into on onto about as "
    "than his its nor between through during without within upon".split()
)
_LEANS_A_LITTLE = frozenset(
    "i we he she they is are was were be will would can could should have has had very this "
    "these those if because that which so not no more most some any each every".split()
)
_OPENS_CLAUSE = frozenset(
    "and but or so because which who when where while if although though unless until "
    "since that".split()
)
_OPENS_PHRASE = frozenset("to in for with at by from on about as into through without than".split())
_PARTICLES = "はがをにでともへのてらば的了是在和"
_STRANDED = 40.0
_INSIDE_A_WORD = 20.0
_KATAKANA = frozenset(map(chr, range(0x30A1, 0x30FF))) - {"・"}


def leans_forward(word: Word) -> bool:
    """Whether it is an English article or the like, which no line should end in."""
    return not word.mark and word.text.lower().rpartition("-")[2] in _LEANS_FORWARD


def break_cost(word: Word, following: Word, language: str, ends_phrase: bool = True) -> float:
    """0 at a sentence end, about 10 between two ordinary words."""
    if word.mark:
        return 0.0 if ends_sentence(word.mark) else 3.0
    left, right = word.text.lower(), following.text.lower()
    cost = 10.0
    if language == "en":
        cost -= 4.5 * (right in _OPENS_CLAUSE) + 2.5 * (right in _OPENS_PHRASE)
        cost += 5.0 * (left in _LEANS_A_LITTLE) + 4.0 * (right == "of")
        cost += _STRANDED * (leans_forward(word) or is_title(word.text))
        cost += 5.0 * (
            (word.form or word.text).istitle() and (following.form or following.text).istitle()
        )
    elif is_unspaced(left[-1]):
        is_kana = "\u3041" <= right[0] <= "\u309f" or right[0] in "ーッャュョ"
        cost += 8.0 * is_kana - 4.0 * (left[-1] in _PARTICLES)
        cost += _INSIDE_A_WORD * (left[-1] in _KATAKANA and right[0] in _KATAKANA)
    cost += _INSIDE_A_WORD * (not ends_phrase)
    # An imported cue's edge is the only place where its times are exact.
    return max(cost - min(8 * (word.pause or 0.0), 4.0) - 2.0 * word.cue_end, 3.0)
