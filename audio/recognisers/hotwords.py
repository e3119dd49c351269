"""Whisper is biased towards the glossary's terms, as hotwords, without disturbing the rest.

A prompt changes the whole decoding, often for the worse. So a chunk is first decoded without
hotwords. Only if something in it resembles one is it decoded again, with them in the prompt, and
only the hotwords are taken over from that second hypothesis.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from rapidfuzz import fuzz, process
from rapidfuzz.distance import Prefix

from audio.recogniser import RecognisedWord

_MIN_SIMILARITY = 65  # of spellings, in percent, for a hotword to be tried
_MAX_HOTWORDS = 12  # more would crowd the prompt
_MAX_SPAN_WORDS = 3  # as which one hotword may have been misrecognised
_HIGH_CONFIDENCE = 0.9  # words with as much are left alone
_MIN_STEM_LETTERS = 5
_CONTEXT_WORDS = 2  # on each side of a replacement, which may hold the rest of a long hotword
_TRAILING_MARKS = ".,?!"


def spelling_key(text: str) -> str:
    """Return the key by which spellings are compared: letters and digits only, in lower case."""
    return re.sub(r"[\W_]", "", text.lower())


def _span_key(words: Sequence[RecognisedWord]) -> str:
    return spelling_key("".join(word.text for word in words))


def _span_text(words: Sequence[RecognisedWord]) -> str:
    return " ".join(word.text for word in words)


def _lowest_confidence(words: Sequence[RecognisedWord]) -> float:
    return min(word.confidence for word in words)


def are_forms_of_one_word(heard: str, term: str) -> bool:
    """Tell whether a recognised word and a term differ only in their endings.

    "Resonant" and "resonance" do. A prompt wrongly pulls Whisper to the form that it lists.
    """
    stem_length = Prefix.similarity(heard, term)
    shorter_length = min(len(heard), len(term))
    return heard != term and stem_length >= max(_MIN_STEM_LETTERS, shorter_length - 1)


def matches_only_a_part(recognised: str, term: str) -> bool:
    """Tell whether the term matches only part of the recognised text, as "axis" does "z-axis"."""
    recognised_key = spelling_key(recognised)
    term_key = spelling_key(term)
    if term_key != recognised_key and term_key in recognised_key:
        return True
    parts = re.findall(r"[^\W_]+", recognised.lower())
    if len(parts) <= 1:
        return False
    whole_similarity = fuzz.ratio(recognised_key, term_key)
    return any(
        fuzz.ratio("".join(remaining_parts), term_key) > whole_similarity
        for remaining_parts in (parts[1:], parts[:-1])
    )


def select_hotwords(words: Sequence[RecognisedWord], terms: Sequence[str]) -> list[str]:
    """Return the terms that a low-confidence span of words resembles but lacks, the best first."""
    spans = [
        words[start : start + length]
        for start in range(len(words))
        for length in range(1, _MAX_SPAN_WORDS + 1)
    ]
    low_confidence_keys = [
        _span_key(span) for span in spans if _lowest_confidence(span) < _HIGH_CONFIDENCE
    ]
    ranked_terms = []
    for term in terms:
        term_key = spelling_key(term)
        candidates = [key for key in low_confidence_keys if term_key not in key]
        best_match = process.extractOne(
            term_key, candidates, scorer=fuzz.ratio, score_cutoff=_MIN_SIMILARITY
        )
        if best_match:
            _, similarity, _ = best_match
            ranked_terms.append((-similarity, term))
    return [term for _, term in sorted(ranked_terms)[:_MAX_HOTWORDS]]


def _is_plausible_correction(
    original: Sequence[RecognisedWord], biased: Sequence[RecognisedWord]
) -> bool:
    """Tell whether the original words may be a misrecognition of the biased ones."""
    original_key = _span_key(original)
    biased_key = _span_key(biased)
    if max(len(original), len(biased)) > _MAX_SPAN_WORDS:
        return False
    if len(original) == 1 and are_forms_of_one_word(original_key, biased_key):
        return False
    if matches_only_a_part(_span_text(original), _span_text(biased)):
        return False
    return fuzz.ratio(original_key, biased_key) >= _MIN_SIMILARITY


def _copy_punctuation(source: RecognisedWord, target: RecognisedWord) -> RecognisedWord:
    """Return a copy of the target that has the source's trailing mark and log-odds of marks."""
    mark = source.text[len(source.text.rstrip(_TRAILING_MARKS)) :]
    return replace(
        target,
        text=target.text.rstrip(_TRAILING_MARKS) + mark,
        end_odds=source.end_odds,
        comma_odds=source.comma_odds,
    )


def merge_hotwords(
    first: list[RecognisedWord], guided: Sequence[RecognisedWord], terms: Sequence[str]
) -> list[RecognisedWord]:
    """Return the `first` hypothesis, with its misrecognised hotwords corrected.

    `guided` is the hypothesis that was decoded with the `terms` in its prompt. The two are
    aligned, and a differing span is taken from it only where that brings in a hotword.
    """
    hotword_keys = {spelling_key(term) for term in terms}
    hotword_part_keys = hotword_keys | {
        spelling_key(part) for term in terms for part in term.split()
    }
    first_keys = [spelling_key(word.text) for word in first]
    biased_keys = [spelling_key(word.text) for word in guided]
    alignment = SequenceMatcher(None, first_keys, biased_keys, autojunk=False).get_opcodes()

    corrected: list[RecognisedWord] = []
    for operation, first_start, first_end, biased_start, biased_end in alignment:
        original = first[first_start:first_end]
        biased = guided[biased_start:biased_end]
        context_start = max(biased_start - _CONTEXT_WORDS, 0)
        biased_context = "".join(biased_keys[context_start : biased_end + _CONTEXT_WORDS])
        brings_in_hotword = (
            operation == "replace"
            and any(key in hotword_part_keys for key in biased_keys[biased_start:biased_end])
            and any(key in biased_context for key in hotword_keys)
            and _span_key(original) not in hotword_part_keys
        )
        if brings_in_hotword and _is_plausible_correction(original, biased):
            corrected += biased[:-1]
            corrected.append(_copy_punctuation(source=original[-1], target=biased[-1]))
        else:
            corrected += original
    return corrected
