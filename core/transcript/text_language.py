"""Identifying the language of an imported text.

py3langid is slow to load and weak on a few words. So the script is asked first, then the
vocabularies of the shipped packs, and py3langid only where those leave a doubt.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import resources
from audio.language_aliases import LANGUAGE_ALIASES
from core.transcript.languages import LANGUAGE_CODES, UNKNOWN_LANGUAGE, open_pack
from models.text import tokens_of
from models.vocabulary import UNKNOWN as UNKNOWN_WORD_ID

_SAMPLE_WORDS = 2000  # enough to tell a language by
# Each language that its script tells, with the share of the letters that must be in that script.
_SCRIPTS = (("ja", "[\u3041-\u30ff]", 0.1), ("zh", "[\u3400-\u9fff]", 0.3), ("ko", "[가-힣]", 0.3))
_TOLD_BY_VOCABULARY = ("en", "de", "fr", "es")
_FUNCTION_WORDS = 200  # so many of a pack's commonest words count as its function words
_BRIEF_TOKENS = 20  # a text with fewer is taken for English, unless it plainly is not
_SHORT_TOKENS = 40  # the same, if it has some English function words
_TELLING_TOKENS = 5  # so many function words of one language tell it even in a brief text

# Shares of a text's tokens that are function words of a language.
_SOME_FUNCTION_WORDS = 0.12
_MANY_FUNCTION_WORDS = 0.2
_NATIVE_FUNCTION_WORDS = 0.35
# Shares of a text's tokens that are in a language's vocabulary.
_HALF_KNOWN = 0.55  # as English is in a mixed text
_MOSTLY_KNOWN = 0.65  # enough where py3langid has no answer
_NEARLY_ALL_KNOWN = 0.85  # enough for English
_ALL_KNOWN = 0.93  # enough for another language, without asking py3langid


class _Coverage(NamedTuple):
    """The shares of a text's tokens that one language's vocabulary accounts for."""

    function_words: float
    known: float


def guess_language(words: Sequence[str]) -> str:
    """Return the code of the language that these words are in, or UNKNOWN."""
    sample = words[:_SAMPLE_WORDS]
    tokens = [token for word in sample for token in tokens_of(word)]
    letters = "".join(tokens)
    english = _measure_coverage(tokens, "en")
    # An English text may well quote much Chinese, so the script does not tell then.
    has_english = (
        english.function_words * len(tokens) >= 2 and english.function_words > _SOME_FUNCTION_WORDS
    )
    for code, script, min_share in _SCRIPTS:
        if len(re.findall(script, letters)) > min_share * len(letters) and not has_english:
            return code
    if english.known > _NEARLY_ALL_KNOWN and english.function_words > _NATIVE_FUNCTION_WORDS:
        return "en"

    best, best_code = max((_measure_coverage(tokens, code), code) for code in _TOLD_BY_VOCABULARY)
    is_plainly_best = (
        best.function_words * len(tokens) >= _TELLING_TOKENS
        and best.function_words > _NATIVE_FUNCTION_WORDS
        and best.function_words > 2 * english.function_words
    )
    is_brief = len(tokens) < _BRIEF_TOKENS and sum(map(str.isascii, letters)) >= len(letters) / 2
    is_brief_english = is_brief and (english.known > _HALF_KNOWN or len(tokens) < _TELLING_TOKENS)
    is_short_english = (
        has_english
        and len(tokens) < _SHORT_TOKENS
        and english.function_words > _MANY_FUNCTION_WORDS
    )
    if (is_brief_english or is_short_english) and not is_plainly_best:
        return "en"
    quotes_other_script = any(re.search(script, letters) for _, script, _ in _SCRIPTS)
    if best_code == "en" and has_english and quotes_other_script:
        return "en"
    if is_plainly_best and best.known > _ALL_KNOWN:
        return best_code

    if identified_code := _ask_py3langid(" ".join(sample)):
        return identified_code
    if is_brief:
        return "en"
    return best_code if best.known > _MOSTLY_KNOWN else UNKNOWN_LANGUAGE


def _measure_coverage(tokens: list[str], language: str) -> _Coverage:
    folder = resources.FOLDER / "packs" / language
    if not (tokens and folder.exists()):
        return _Coverage(function_words=0.0, known=0.0)
    word_ids = open_pack(folder).vocabulary.ids(tokens)  # the commonest words have the lowest
    is_known = word_ids != UNKNOWN_WORD_ID
    is_alphabetic = [token.isalpha() for token in tokens]
    is_function_word = is_known & (word_ids < _FUNCTION_WORDS) & is_alphabetic
    return _Coverage(function_words=float(is_function_word.mean()), known=float(is_known.mean()))


def _ask_py3langid(text: str) -> str | None:
    """Return the language that is likelier than all our others together, if there is one."""
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    # The model is not kept: it takes 100 MB, and is needed once for a text.
    identifier = LanguageIdentifier.from_model_file(MODEL_FILE, norm_probs=True)
    ranking = [
        (LANGUAGE_ALIASES.get(code, code), probability)
        for code, probability in identifier.rank(text.lower())
    ]
    top_code, _ = ranking[0]
    if top_code == "zxx":  # its code for what is no language
        return None
    # It knows dialects, such as Egyptian Arabic, that are punctuated as their standard is.
    supported = [(code, probability) for code, probability in ranking if code in LANGUAGE_CODES]
    best_code, best_probability = supported[0]
    total_probability = sum(probability for _, probability in supported)
    return best_code if best_probability > total_probability / 2 else None
