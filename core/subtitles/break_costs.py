"""How bad a place each gap is to break a line or a cue.

The costs are on the same scale as those of `line_breaking`, which adds them up.
"""

from core.transcript.model import Word
from models.text import ends_sentence, is_title, is_unspaced

# English words that belong with what follows them, strongly or somewhat.
_BINDS_TO_NEXT = frozenset(
    "a an the of to in for with and but or my your our their at by from into on onto about as "
    "than his its nor between through during without within upon".split()
)
_BINDS_LOOSELY_TO_NEXT = frozenset(
    "i we he she they is are was were be will would can could should have has had very this "
    "these those if because that which so not no more most some any each every".split()
)
# English words that it is good to break before.
_OPENS_CLAUSE = frozenset(
    "and but or so because which who when where while if although though unless until "
    "since that".split()
)
_OPENS_PHRASE = frozenset("to in for with at by from on about as into through without than".split())

_PARTICLES = "はがをにでともへのてらば的了是在和"  # Japanese and Chinese ones, which close a phrase
_KATAKANA = frozenset(map(chr, range(0x30A1, 0x30FF))) - {"・"}
_KATAKANA_THAT_OPEN_NO_WORD = "ーッャュョ"

_INNER_MARK_COST = 3.0  # at a comma or the like; no unmarked gap costs less
_PLAIN_GAP_COST = 10.0
# What is added to that.
_STRANDED_WORD_COST = 40.0  # after "the" or "Dr."
_INSIDE_WORD_COST = 20.0  # in a script without spaces
_BEFORE_ENDING_COST = 8.0  # before kana that most likely inflect the word before them
_LOOSE_BOND_COST = 5.0
_INSIDE_NAME_COST = 5.0
_BEFORE_OF_COST = 4.0
# What is taken off it.
_CLAUSE_GAIN = 4.5
_PHRASE_GAIN = 2.5
_PARTICLE_GAIN = 4.0
_PAUSE_GAIN_PER_S = 8
_MAX_PAUSE_GAIN = 4.0
_IMPORTED_EDGE_GAIN = 2.0  # an imported cue's edge is the only place where its times are exact


def binds_to_next_word(word: Word) -> bool:
    """Tell whether it is an English article or the like, which no line should end in."""
    return not word.mark and word.text.lower().rpartition("-")[2] in _BINDS_TO_NEXT


def break_cost(word: Word, following: Word, language: str, ends_phrase: bool = True) -> float:
    """Return the cost of a break after a word: 0 at a sentence end, about 10 at a plain gap.

    `ends_phrase` is false inside a phrase of a script that has no spaces.
    """
    if word.mark:
        return 0.0 if ends_sentence(word.mark) else _INNER_MARK_COST
    cost = _PLAIN_GAP_COST
    if language == "en":
        cost += _weigh_english_gap(word, following)
    elif is_unspaced(word.text[-1]):
        cost += _weigh_unspaced_gap(word.text[-1], following.text[0])
    if not ends_phrase:
        cost += _INSIDE_WORD_COST
    cost -= min(_PAUSE_GAIN_PER_S * (word.pause or 0.0), _MAX_PAUSE_GAIN)
    if word.cue_end:
        cost -= _IMPORTED_EDGE_GAIN
    return max(cost, _INNER_MARK_COST)


def _weigh_english_gap(word: Word, following: Word) -> float:
    """Return what English grammar adds to the cost of a plain gap, or takes off it."""
    next_text = following.text.lower()
    cost = 0.0
    if next_text in _OPENS_CLAUSE:
        cost -= _CLAUSE_GAIN
    if next_text in _OPENS_PHRASE:
        cost -= _PHRASE_GAIN
    if next_text == "of":
        cost += _BEFORE_OF_COST
    if word.text.lower() in _BINDS_LOOSELY_TO_NEXT:
        cost += _LOOSE_BOND_COST
    if binds_to_next_word(word) or is_title(word.text):
        cost += _STRANDED_WORD_COST
    if (word.form or word.text).istitle() and (following.form or following.text).istitle():
        cost += _INSIDE_NAME_COST
    return cost


def _weigh_unspaced_gap(left: str, right: str) -> float:
    """Return the same for the gap between two Chinese or Japanese characters."""
    cost = 0.0
    is_hiragana = "\u3041" <= right <= "\u309f"
    if is_hiragana or right in _KATAKANA_THAT_OPEN_NO_WORD:
        cost += _BEFORE_ENDING_COST
    if left in _PARTICLES:
        cost -= _PARTICLE_GAIN
    if left in _KATAKANA and right in _KATAKANA:
        cost += _INSIDE_WORD_COST
    return cost
