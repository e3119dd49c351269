"""Putting a talk's own terms into its words, before or after the user has worked on them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from core.glossary import Glossary
from core.hearing.spellings import is_beyond_a_term, mended
from core.transcript import Transcript, Word
from models.text import join_words

_ASKED_ABOUT = 0.35  # a confidence at which every review stops
_UNSURE = 0.5  # confidence
_LONGEST_ACRONYM = 6  # letters; a longer word in capitals is only a title's style


def _is_only_styled(heard: str, term: str) -> bool:
    """Whether the term is the same word as a title would write it."""
    is_shouted = term.isupper() and len(term) > _LONGEST_ACRONYM
    is_titled = all(part[1:] == part[1:].lower() for part in term.split("-"))
    return heard.lower() == term.lower() and (is_shouted or is_titled)


def _guarded(
    language: str, has_case: bool, asked: set[str], run: Sequence[Word], term: str
) -> list[Word] | None:
    """The words as they were heard, if the term has no right to replace them."""
    heard = join_words(word.text for word in run).strip('"“”()[]')
    is_unsure = any((word.confidence or 1) < _UNSURE for word in run)
    if heard == term or (is_unsure and len(run) == 1):
        return None
    if has_case and _is_only_styled(heard, term):
        return list(run)
    if not is_beyond_a_term(run, language, is_same_word=heard.lower() == term.lower()):
        return None
    offered = [word._replace(alternatives=(term,)) for word in run]
    if term not in asked and heard.lower() != term.lower():  # once is enough to ask
        asked.add(term)
        offered[0] = offered[0]._replace(confidence=_ASKED_ABOUT)
    return offered


def with_terms(transcript: Transcript, more: Sequence[str] = ()) -> Transcript:
    """Words that sound like a term become it, and then terms get their spelling and case.

    Sure, ordinary words only get the term on offer: a slide may hold code, a title or a slip.
    """
    terms = tuple(dict.fromkeys((*transcript.terms, *more)))
    if not terms:
        return transcript
    words = mended(transcript.words, terms, transcript.language)
    has_case = any(word.text != word.text.lower() for word in transcript.words)
    spelled = Glossary(tuple((term, term) for term in terms)).apply(
        replace(transcript, words=tuple(words)),
        partial(_guarded, transcript.language, has_case, set()),
    )
    # A glossary settles its words. A guess from the slides must stay open to review.
    guesses = {
        (word.start, word.text): word for word in words if word.alternatives and word.text in terms
    }
    kept = (
        guesses.get((word.start, word.text), word) if transcript.timed else word
        for word in spelled.words
    )
    return replace(transcript, words=tuple(kept), terms=terms)
