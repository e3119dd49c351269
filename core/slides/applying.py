"""Putting a talk's own terms into its words, before or after the user has worked on them."""

import re
from collections.abc import Sequence
from dataclasses import replace

from core.asr.spellings import correct_spellings, is_sure_and_ordinary
from core.transcript.everyday_terms import distinctive_terms, split_at_capitals
from core.transcript.glossary import REVIEW_CONFIDENCE, Glossary
from core.transcript.model import Transcript, Word
from models.text import join_words

_LOW_CONFIDENCE = 0.5  # below it, a term may replace any single word
_MIN_WORD_LETTERS = 3
_MAX_ACRONYM_LETTERS = 6  # a longer word in capitals is only a title's style


def _differs_only_in_title_style(recognised: str, term: str) -> bool:
    """Return whether the term is the same word, as a title would write it."""
    is_all_capitals = term.isupper() and len(term) > _MAX_ACRONYM_LETTERS
    is_title_case = all(part[1:] == part[1:].lower() for part in re.split(r"\W", term))
    return recognised.lower() == term.lower() and (is_all_capitals or is_title_case)


def _only_joins_sure_words(words: Sequence[Word], term: str) -> bool:
    """Return whether the term is a phrase as code writes it, such as GaussianMixture."""
    parts = split_at_capitals(term)
    are_words = all(len(part) >= _MIN_WORD_LETTERS for part in parts)  # unlike those of PyTorch
    are_sure = all((word.confidence or 1) >= _LOW_CONFIDENCE for word in words)
    is_joined = len(parts) > 1 and parts == [word.text.lower() for word in words]
    return is_joined and are_words and are_sure


class _TermGuard:
    """Keeps a term from replacing words that were probably recognised rightly."""

    def __init__(self, transcript: Transcript) -> None:
        self._language = transcript.language
        self._has_capitals = any(word.text != word.text.lower() for word in transcript.words)
        self._terms_sent_to_review: set[str] = set()

    def protected_words(self, words: Sequence[Word], term: str) -> list[Word] | None:
        """Return the words that stay in place of the term, or None if it may replace them."""
        recognised = join_words(word.text for word in words)
        if recognised == term:
            return None
        if self._has_capitals and _differs_only_in_title_style(recognised, term):
            return list(words)
        if len(words) == 1 and (words[0].confidence or 1) < _LOW_CONFIDENCE:
            return None
        is_same_word = recognised.lower() == term.lower()
        is_ordinary = is_sure_and_ordinary(words, self._language, is_same_word=is_same_word)
        if not (is_ordinary or _only_joins_sure_words(words, term)):
            return None
        with_offer = [word._replace(alternatives=(term,)) for word in words]
        if not is_same_word and term not in self._terms_sent_to_review:  # asking once is enough
            self._terms_sent_to_review.add(term)
            with_offer[0] = with_offer[0]._replace(confidence=REVIEW_CONFIDENCE)
        return with_offer


def with_terms(transcript: Transcript, more: Sequence[str] = ()) -> Transcript:
    """Return the transcript with its own terms, and `more`, written into its words.

    Words that sound like a term become it, and then terms get their spelling and case. Confident,
    ordinary words only get the term as an alternative: a slide may hold code, a title or a typo.
    """
    terms = tuple(dict.fromkeys((*transcript.terms, *more)))
    if not terms:
        return transcript
    # A number at the end of a term may be a footnote's, and is not guessed.
    unnumbered = [term for term in terms if not term[-1:].isdigit()]
    sought_by_sound = distinctive_terms(unnumbered, transcript.language)
    matched_by_sound = correct_spellings(transcript.words, sought_by_sound, transcript.language)
    glossary = Glossary(tuple((term, term) for term in terms))
    words = glossary.apply(
        replace(transcript, words=tuple(matched_by_sound)), _TermGuard(transcript).protected_words
    ).words
    if transcript.timed:
        # A glossary settles its words, but a guess from the slides must stay open to review.
        guesses = {
            (word.start, word.text): word
            for word in matched_by_sound
            if word.alternatives and word.text in terms
        }
        words = tuple(guesses.get((word.start, word.text), word) for word in words)
    return replace(transcript, words=words, terms=terms)
