"""The expected harm at a review item: the harm of an error there, times its probability."""

import math
from collections.abc import Sequence
from functools import lru_cache

from core.asr.spellings import is_rare
from core.review.doubts import (
    GAP,
    WORDS,
    ReviewItem,
    ReviewThresholds,
    confidence_of,
    has_low_confidence,
    n_best_span_at,
)
from core.review.notation import find_rivals
from core.transcript.glossary import REVIEW_CONFIDENCE
from core.transcript.model import Word
from core.transcript.term_matching import make_key
from models.text import COMMA, ends_sentence, tokens_of

# The harm of an error, by what is wrong.
_ORDINARY_WORD_HARM = 1.0  # the unit
_CRITICAL_WORD_HARM = 1.6  # a number or a negation
_TERM_HARM = 1.3
_FUNCTION_WORD_HARM = 0.2  # such as "a" for "the"
_SENTENCE_END_HARM = 0.8  # a sentence that runs on, or is broken off
_PERIOD_OR_COMMA_HARM = 0.15  # either reads well
# A word may stand in for a weightier one in its n-best list. It gets this share of that one's harm.
_ALTERNATIVE_WEIGHT = 0.7
# A word is wrong about half as often as its confidence says, if its best alternative is only
# another notation, or if it has none and the doubt is mild. A number or a negation is spared
# no stop on the second ground.
_MILD_DOUBT = 0.2
_UNRIVALLED_WEIGHT = 0.5
_MAX_FUNCTION_WORD_LETTERS = 3  # in languages that have no list here
_ENGLISH_FUNCTION_WORDS = frozenset(
    """a an the this that these those i you he she it we they me him her us them my your his its our
    their is are was were be been am do does did have has had will would can could shall should may
    and or but so if then than as because of to in on at by for with from into about up out there
    here what which who when where how just very really well like now okay ok oh yeah um uh gonna
    going also some all know mean right""".split()
)
_CONTRACTIONS = ("'s", "'re", "'ll", "'ve", "'d", "'m")
_NEGATIONS_AND_NUMBERS = frozenset(
    """no not never none nor cannot without zero one two three four five six seven eight nine ten
    eleven twelve twenty thirty forty fifty hundred thousand million billion half
    nicht kein keine nie pas non jamais nunca não niet geen nie ne inte не нет ні değil لا नहीं
    不 没 無 ない 안 못""".split()
)


def _strip_contraction(token: str) -> str:
    for ending in _CONTRACTIONS:
        if token.endswith(ending):
            return token.removesuffix(ending)
    return token


def _has_digit(text: str) -> bool:
    return any(character.isdigit() for character in text)


def _token_harm(token: str, language: str) -> float:
    if token in _NEGATIONS_AND_NUMBERS or token.endswith("n't"):
        return _CRITICAL_WORD_HARM
    if language != "en":
        is_function_word = len(token) <= _MAX_FUNCTION_WORD_LETTERS and token.isascii()
        return _FUNCTION_WORD_HARM if is_function_word else _ORDINARY_WORD_HARM
    base_form = _strip_contraction(token)
    if base_form in _ENGLISH_FUNCTION_WORDS:
        return _FUNCTION_WORD_HARM
    return _TERM_HARM if is_rare(base_form) else _ORDINARY_WORD_HARM


@lru_cache(maxsize=50_000)
def _text_harm(text: str, language: str) -> float:
    """Return the harm of getting a text wrong, which is that of its weightiest word."""
    tokens = tokens_of(text)
    if tokens and _has_digit(text):
        return _CRITICAL_WORD_HARM
    return max((_token_harm(token, language) for token in tokens), default=0.0)


def can_be_a_term(text: str, language: str) -> bool:
    """Tell whether a word has a digit, or else is no function word, negation or number word."""
    is_content_word = _FUNCTION_WORD_HARM < _text_harm(text, language) < _CRITICAL_WORD_HARM
    return is_content_word or _has_digit(text)


def _error_probability(word: Word, rivals: Sequence[str], is_critical: bool) -> float:
    """Return the probability that a word is wrong, given which of its alternatives are rivals."""
    doubt = 1 - confidence_of(word)
    if has_low_confidence(word):  # such as one for which a glossary offers another spelling
        return doubt
    if word.alternatives:
        is_unrivalled = word.alternatives[0] not in rivals
    else:
        is_unrivalled = doubt <= _MILD_DOUBT and not is_critical
    return _UNRIVALLED_WEIGHT * doubt if is_unrivalled else doubt


def _has_term_in_question(words: Sequence[Word], index: int) -> bool:
    """Tell whether a glossary asks if these everyday words are its term, as with "in design"."""
    word = words[index]
    if not word.alternatives or confidence_of(word) > REVIEW_CONFIDENCE:
        return False
    text = "".join(words[other].text for other in n_best_span_at(words, index))
    return make_key(word.alternatives[0]) == make_key(text)


def _expected_word_harm(words: Sequence[Word], index: int, talk_language: str) -> float:
    word = words[index]
    if word.spelled or word.confidence is None:
        return 0.0
    if _has_term_in_question(words, index):
        return _TERM_HARM * (1 - word.confidence)
    language = word.language or talk_language
    rivals = find_rivals(words, index, language)
    harm = _text_harm(word.text, language)
    rival_harm = max((_text_harm(text, language) for text in rivals), default=0.0)
    may_hide_content_word = harm < _ORDINARY_WORD_HARM <= rival_harm
    if rival_harm == _CRITICAL_WORD_HARM or may_hide_content_word:
        harm = max(harm, _ALTERNATIVE_WEIGHT * rival_harm)
    return harm * _error_probability(word, rivals, is_critical=harm == _CRITICAL_WORD_HARM)


def _expected_gap_harm(word: Word, thresholds: ReviewThresholds) -> float:
    if word.suspect:  # recognition failed here, so words may be missing
        return math.inf
    mark_if_sentence_goes_on = word.inner_mark if ends_sentence(word.mark) else word.mark
    harm = _PERIOD_OR_COMMA_HARM if mark_if_sentence_goes_on == COMMA else _SENTENCE_END_HARM
    return thresholds.error_probability(word) * harm


def expected_harm(
    item: ReviewItem, words: Sequence[Word], language: str, thresholds: ReviewThresholds
) -> float:
    """Return what a stop at the item can be expected to mend, counted in wrong ordinary words."""
    if item.kind == GAP:
        return _expected_gap_harm(words[item.start], thresholds)
    if item.kind == WORDS:
        indices = range(item.start, item.stop)
        return sum(_expected_word_harm(words, index, language) for index in indices)
    return math.inf  # a speaker or a sound is always worth a stop
