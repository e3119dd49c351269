"""Finding, after one correction, the other places where the recogniser made the same error."""

from collections.abc import Sequence
from dataclasses import replace

from rapidfuzz import fuzz, process

from audio.recognisers.hotwords import are_forms_of_one_word, spelling_key
from core.asr.spellings import is_rare, phonetic_key
from core.transcript.model import Transcript, Word

_MAX_SPAN_WORDS = 3  # as which one word may have been recognised
_MIN_PHONETIC_KEY_LENGTH = 3  # shorter words match by chance
_MAX_SPANS = 50  # more would be a poor match
_MAX_CANDIDATES = 10 * _MAX_SPANS
_MIN_SIMILARITY = 75  # of two phonetic keys, in percent
_HOMOPHONE_SIMILARITY = 92
_HIGH_CONFIDENCE = 0.97
_FLAGGED_CONFIDENCE = 0.3  # so low that every review stops at it
_MAX_ALTERNATIVES = 3


def _candidate_spans(words: Sequence[Word], correct_key: str) -> tuple[list[range], list[str]]:
    """Return each short span of unsettled words within one clause, and the spans' phonetic keys."""
    key_by_text = {text: phonetic_key(text) for text in {word.text for word in words}}
    spans = []
    phonetic_keys = []
    for start in range(len(words)):
        span_key = ""
        for stop, word in enumerate(words[start : start + _MAX_SPAN_WORDS], start + 1):
            if word.spelled or word.role or spelling_key(word.text) == correct_key:
                break
            span_key += key_by_text[word.text]
            spans.append(range(start, stop))
            phonetic_keys.append(span_key)
            if word.mark:
                break
    return spans, phonetic_keys


def _is_likely_error(
    words: Sequence[Word], similarity: float, is_correction_rare: bool, language: str
) -> bool:
    """Tell whether words that sound like a correction are worth a question.

    Rare words always are. Ordinary words must sound just the same and have low confidence; where
    the correction is itself a rare term, either of the two is enough.
    """
    if any(is_rare(word.text, language) for word in words):
        return True
    is_homophone = similarity >= _HOMOPHONE_SIMILARITY
    is_low_confidence = any((word.confidence or 1.0) < _HIGH_CONFIDENCE for word in words)
    if is_correction_rare:
        return is_homophone or is_low_confidence
    return is_homophone and is_low_confidence


def find_sound_alikes(transcript: Transcript, old: str, new: str) -> list[range]:
    """Return the unsettled spans that sound like `old`, or like its correction `new`, in order."""
    correct_key = spelling_key(new)
    queries = [key for key in map(phonetic_key, (old, new)) if len(key) >= _MIN_PHONETIC_KEY_LENGTH]
    if not (queries and correct_key):
        return []
    spans, phonetic_keys = _candidate_spans(transcript.words, correct_key)
    matches = [
        (similarity, spans[position])
        for query in queries
        for _, similarity, position in process.extract(
            query,
            phonetic_keys,
            scorer=fuzz.ratio,
            score_cutoff=_MIN_SIMILARITY,
            limit=_MAX_CANDIDATES,
        )
    ]
    matches.sort(key=lambda match: (-match[0], len(match[1])))  # the closest, then the shortest
    is_correction_rare = is_rare(new, transcript.language)
    chosen_spans = []
    chosen_indices: set[int] = set()
    for similarity, span in matches:
        words = transcript.words[span.start : span.stop]
        key = spelling_key("".join(word.text for word in words))
        is_correct = key == correct_key or are_forms_of_one_word(key, correct_key)
        if is_correct or not chosen_indices.isdisjoint(span):
            continue
        if _is_likely_error(words, similarity, is_correction_rare, transcript.language):
            chosen_indices.update(span)
            chosen_spans.append(span)
    return sorted(chosen_spans[:_MAX_SPANS], key=lambda span: span.start)


def with_alternative(transcript: Transcript, runs: Sequence[range], text: str) -> Transcript:
    """Return a copy in which each run is flagged, with `text` as its first alternative.

    No word's text changes.
    """
    words = list(transcript.words)
    for run in runs:
        old_alternatives = words[run.start].alternatives if len(run) == 1 else ()
        alternatives = tuple(dict.fromkeys((text, *old_alternatives)))[:_MAX_ALTERNATIVES]
        for index in run:
            confidence = min(words[index].confidence or _FLAGGED_CONFIDENCE, _FLAGGED_CONFIDENCE)
            words[index] = words[index]._replace(confidence=confidence, alternatives=alternatives)
    return replace(transcript, words=tuple(words))
