"""What a place is worth: the harm that an error there would do, times its chance."""

import math
from collections.abc import Sequence
from functools import lru_cache

from core.asr.spellings import is_rare
from core.review.doubts import GAP, WORDS, Doubt, Limits
from core.transcript.model import Word
from models.text import COMMA, ends_sentence, tokens_of

# The harm of an error, where that of a wrong ordinary word is 1.
_VITAL = 1.6  # a number or a negation
_TERM = 1.3
_GRAMMAR = 0.2  # such as "a" for "the"
_HIDING = 0.7  # a grammar word that may be a misheard word of substance
_MARK = 0.8  # a sentence that runs on, or is broken off
_TASTE = 0.15  # a period against a comma
_ENGLISH_GRAMMAR = frozenset(
    """a an the this that these those i you he she it we they me him her us them my your his its our
    their is are was were be been am do does did have has had will would can could shall should may
    and or but so if then than as because of to in on at by for with from into about up out there
    here what which who when where how just very really well like now okay ok oh yeah um uh gonna
    going also some all know mean right""".split()
)
_CONTRACTIONS = ("'s", "'re", "'ll", "'ve", "'d", "'m")
_VITAL_WORDS = frozenset(
    """no not never none nor cannot without zero one two three four five six seven eight nine ten
    eleven twelve twenty thirty forty fifty hundred thousand million billion half
    nicht kein keine nie pas non jamais nunca não niet geen nie ne inte не нет ні değil لا नहीं
    不 没 無 ない 안 못""".split()
)
_SHORT = 3  # letters; in other languages, so short a word is taken for grammar


@lru_cache(maxsize=50_000)
def harm_of(text: str, language: str) -> float:
    """Of the worst of its words."""
    harms = [0.0]
    for token in tokens_of(text):
        bare = next((token[: -len(end)] for end in _CONTRACTIONS if token.endswith(end)), token)
        if token in _VITAL_WORDS or token.endswith("n't") or any(map(str.isdigit, text)):
            harms.append(_VITAL)
        elif language == "en":
            harms.append(_GRAMMAR if bare in _ENGLISH_GRAMMAR else _TERM if is_rare(bare) else 1.0)
        else:
            harms.append(_GRAMMAR if len(token) <= _SHORT and token.isascii() else 1.0)
    return max(harms)


def can_be_a_term(text: str, language: str) -> bool:
    return _GRAMMAR < harm_of(text, language) < _VITAL or any(map(str.isdigit, text))


def _word_worth(word: Word, language: str) -> float:
    if word.spelled or word.confidence is None:
        return 0.0
    harm = harm_of(word.text, language)
    offered = max((harm_of(text, language) for text in word.alternatives), default=0.0)
    if offered == _VITAL or (harm < 1 <= offered):
        harm = max(harm, _HIDING * offered)
    return harm * (1 - word.confidence)


def _gap_worth(word: Word, limits: Limits) -> float:
    if word.suspect:
        return math.inf
    chance = word.probability or 0.0
    wrong = 1 - chance if chance > limits.cutoff else chance
    reads_well = (word.inner_mark if ends_sentence(word.mark) else word.mark) == COMMA
    return wrong * (_TASTE if reads_well else _MARK)


def worth_of(doubt: Doubt, words: Sequence[Word], language: str, limits: Limits) -> float:
    """The wrong words that a stop there can be expected to mend."""
    if doubt.kind == GAP:
        return _gap_worth(words[doubt.start], limits)
    if doubt.kind == WORDS:
        return sum(_word_worth(w, w.language or language) for w in words[doubt.start : doubt.stop])
    return math.inf  # a speaker, or a sound
