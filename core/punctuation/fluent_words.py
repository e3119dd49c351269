"""Hiding fillers and stutters from the sentence scorers, which were trained on fluent text.

`fluent_words` gives the words to score, and `restore_disfluencies` puts the others back. A sentence
then ends after a fluent word, and a filler opens the next one: "We are done. Um next we add".
"""

from collections.abc import Sequence

from core.transcript.disfluencies.detection import disfluent_indexes
from core.transcript.model import STUTTER, Word
from models.text import COMMA, ends_sentence, mark_kind

_EVEN_ODDS = 0.0  # in log-odds
# What scoring sets on a word. Its marks and paragraphs are decided from these afterwards.
_SCORED_FIELDS = ("form", "probability", "votes", "inner_mark", "closing_mark")


def fluent_words(words: Sequence[Word]) -> list[Word]:
    """Return the words without fillers and stutters, each with the evidence of its whole gap."""
    disfluent = set(disfluent_indexes(words))
    fluent: list[Word] = []
    is_restarting = False  # the pauses and commas inside "we, uh, we could" tell of no boundary
    for index, word in enumerate(words):
        if index not in disfluent:
            fluent.append(word)
            is_restarting = False
        elif word.disfluency == STUTTER:
            is_restarting = True
        elif fluent and not is_restarting and fluent[-1].speaker == word.speaker:
            fluent[-1] = _with_gap_across(fluent[-1], word)
    return fluent


def restore_disfluencies(words: Sequence[Word], scored: Sequence[Word]) -> list[Word]:
    """Return all the words, with the scores that `fluent_words(words)` were given."""
    disfluent = set(disfluent_indexes(words))
    if not disfluent:
        return list(scored)
    scored_words = iter(scored)
    restored = []
    for index, word in enumerate(words):
        if index in disfluent:
            restored.append(_unscored(word))
        else:
            scores = next(scored_words)
            restored.append(word._replace(**{key: getattr(scores, key) for key in _SCORED_FIELDS}))
    return restored


def _with_gap_across(word: Word, filler: Word) -> Word:
    """Return the word, with the gaps on both sides of the filler after it joined into one."""
    if word.pause is not None and filler.pause is not None:
        word = word._replace(pause=round(word.pause + filler.pause, 3))
    word = word._replace(seam=word.seam or filler.seam)
    if ends_sentence(word.source_mark):
        return word
    if ends_sentence(filler.source_mark):
        return word._replace(source_mark=filler.source_mark, source_odds=filler.source_odds)
    if mark_kind(word.source_mark) == COMMA and mark_kind(filler.source_mark) == COMMA:
        # The commas may only have set the filler off, so the wording must decide.
        comma_odds = None if word.source_comma_odds is None else _EVEN_ODDS
        return word._replace(source_mark="", source_comma_odds=comma_odds)
    return word


def _unscored(word: Word) -> Word:
    """Return a filler or stutter as it is written inside a sentence, with no mark after it."""
    is_english_i = word.text.replace("’", "'").partition("'")[0] == "I"
    form = word.text if is_english_i else word.text.lower()
    return word._replace(
        form="" if form == word.text else form, probability=None, votes=(), inner_mark=""
    )
