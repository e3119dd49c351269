"""Putting a talk's own terms into its words, before or after the user has worked on them."""

from collections.abc import Sequence
from dataclasses import replace

from core.glossary import Glossary
from core.hearing.spellings import mended
from core.transcript import Transcript


def with_terms(transcript: Transcript, more: Sequence[str] = ()) -> Transcript:
    """Words that sound like a term become it, and then terms get their spelling and case."""
    terms = tuple(dict.fromkeys((*transcript.terms, *more)))
    if not terms:
        return transcript
    words = mended(transcript.words, terms, transcript.language)
    spelled = Glossary(tuple((term, term) for term in terms)).apply(
        replace(transcript, words=tuple(words))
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
