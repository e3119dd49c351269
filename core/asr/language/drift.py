"""Parakeet cannot be told the language, so its hypotheses are sifted here for signs of another.

There are three signs. A sentence is written in another language: that is either a real passage, or
drift, in which the model translates. A sentence has low confidence, as in a language that the model
does not know. Or there is speech with no words, as in a language whose script was masked. The signs
cost next to nothing to find. Only Whisper can tell what they mean; see `whisper_fallback`.
"""

import threading
from collections.abc import Iterator, Sequence
from functools import cache
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from audio.recogniser import RecognisedWord
from audio.samples import FRAMES_PER_S
from audio.store.model_specs import PARAKEET_LANGUAGES
from core.transcript.languages import find_pack
from models.text import tokens_of
from models.vocabulary import UNKNOWN as UNKNOWN_WORD_ID

_SENTENCE_END_MARKS = (".", "?", "!")
_SENTENCE_GAP_S = 1.0  # a longer gap ends a sentence too
# A sentence's mean confidence is over 0.75 even in jargon, and under 0.6 in an unknown language.
_LOW_CONFIDENCE = 0.65
_MIN_WORDLESS_VOICED_FRAMES = 2 * FRAMES_PER_S
_MIN_WORDS_TO_IDENTIFY = 5
_CLEAR_TEXT_PROBABILITY = 0.9
_FUNCTION_WORDS = 200  # so many of a pack's commonest words count as its function words
_NATIVE_FUNCTION_WORD_SHARE = 0.25  # of a sentence's tokens
# English function words are over half of most English, and a fifth at most of other languages.
_PLAIN_ENGLISH_SHARE = 0.4
_MIN_TOKENS_OF_PLAIN_ENGLISH = 10
# One sentence does not tell these apart, and Whisper base often takes one for another.
_RELATED_LANGUAGES = (
    {"bg", "ru", "uk"},
    {"cs", "hr", "sk", "sl"},
    {"da", "sv"},
    {"et", "fi"},
)
_loading_lock = threading.Lock()


class SuspectSpan(NamedTuple):
    """This span of a chunk's frames may be in another language, or may have lost its words."""

    start: int
    stop: int
    text_language: str = ""  # the other language that its words are written in, if they are
    wordless: tuple[tuple[int, int], ...] = ()  # its spans of speech that have no words


@cache
def _load_text_identifier() -> Any:
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    identifier = LanguageIdentifier.from_model_file(MODEL_FILE, norm_probs=True)
    identifier.set_languages(sorted(PARAKEET_LANGUAGES))
    identifier._full_model = None  # 28 MB for the languages that were just left out
    return identifier


def identify_text(words: Sequence[RecognisedWord]) -> str:
    """Return the language that Parakeet has clearly written these words in, or else "".

    Function words tell most English. For any other text, a model of 55 MB is loaded once.
    """
    if len(words) < _MIN_WORDS_TO_IDENTIFY or _has_low_confidence(words):
        return ""
    tokens = _tokens_in(words)
    is_long = len(tokens) >= _MIN_TOKENS_OF_PLAIN_ENGLISH
    if is_long and _share_of_function_words(tokens, "en") >= _PLAIN_ENGLISH_SHARE:
        return "en"
    with _loading_lock:
        identifier = _load_text_identifier()
    language, probability = identifier.classify(" ".join(word.text for word in words).lower())
    return str(language) if probability > _CLEAR_TEXT_PROBABILITY else ""


def _tokens_in(words: Sequence[RecognisedWord]) -> list[str]:
    return [token for word in words for token in tokens_of(word.text)]


def _has_low_confidence(words: Sequence[RecognisedWord]) -> bool:
    return fmean(word.confidence for word in words) < _LOW_CONFIDENCE


def _share_of_function_words(tokens: list[str], language: str) -> float:
    pack = find_pack(language)
    if not (pack and tokens):
        return 0.0
    word_ids = pack.vocabulary.ids(tokens)  # the commonest words have the lowest
    return float(((word_ids != UNKNOWN_WORD_ID) & (word_ids < _FUNCTION_WORDS)).mean())


def _find_other_language(sentence: Sequence[RecognisedWord], language: str) -> str:
    """Return the language that a sentence is written in, or "" if it may be the talk's.

    Where the talk's language has a pack, its function words settle nearly every sentence.
    """
    tokens = _tokens_in(sentence)
    native_share = _share_of_function_words(tokens, language)
    is_native = native_share >= _NATIVE_FUNCTION_WORD_SHARE
    if is_native and native_share >= _share_of_function_words(tokens, "en"):
        return ""
    written = identify_text(sentence)
    is_related = any({written, language} <= group for group in _RELATED_LANGUAGES)
    return "" if written == language or is_related else written


def _split_sentences(words: Sequence[RecognisedWord]) -> Iterator[range]:
    start = 0
    for stop, word in enumerate(words, 1):
        is_before_gap = stop == len(words) or words[stop].start - word.end > _SENTENCE_GAP_S
        if is_before_gap or word.text.endswith(_SENTENCE_END_MARKS):
            yield range(start, stop)
            start = stop


def _join_neighbours(spans: Sequence[SuspectSpan]) -> list[SuspectSpan]:
    """Join the spans that touch and are of one kind, since more sound tells a language better."""
    joined: list[SuspectSpan] = []
    for span in sorted(spans):
        touches = joined and span.start <= joined[-1].stop
        if touches and span.text_language == joined[-1].text_language:
            earlier = joined.pop()
            span = span._replace(start=earlier.start, wordless=earlier.wordless + span.wordless)
        joined.append(span)
    return joined


def find_suspects(
    words: Sequence[RecognisedWord], voiced: NDArray[np.bool_], language: str
) -> list[SuspectSpan]:
    """Find the suspect spans of a chunk that has speech. They are in order, and do not overlap.

    The words are on the chunk's clock, with Parakeet's own confidences.
    """
    if not words:
        return [SuspectSpan(0, len(voiced), wordless=((0, len(voiced)),))]
    # Gap i lies before word i. The last one lies after all the words.
    gap_starts = [0, *(round(word.end * FRAMES_PER_S) for word in words)]
    gap_stops = [*(round(word.start * FRAMES_PER_S) for word in words), len(voiced)]
    gaps = list(zip(gap_starts, gap_stops, strict=True))
    is_wordless = [voiced[start:stop].sum() >= _MIN_WORDLESS_VOICED_FRAMES for start, stop in gaps]
    suspects = [
        SuspectSpan(*gap, wordless=(gap,)) for index, gap in enumerate(gaps) if is_wordless[index]
    ]
    # A sentence reaches to the middle of the gaps beside it, unless those are spans themselves.
    middles = [0, *((start + stop) // 2 for start, stop in gaps[1:-1]), len(voiced)]
    for indexes in _split_sentences(words):
        sentence = words[indexes.start : indexes.stop]
        text_language = _find_other_language(sentence, language)
        if text_language or _has_low_confidence(sentence):
            before = indexes.start
            after = indexes.stop
            start = gap_stops[before] if is_wordless[before] else middles[before]
            stop = gap_starts[after] if is_wordless[after] else middles[after]
            suspects.append(SuspectSpan(start, stop, text_language))
    return _join_neighbours(suspects)
