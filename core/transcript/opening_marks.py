"""The ¿ that opens a Spanish question, which is added and removed as the closing mark changes."""

from collections.abc import Sequence

from core.transcript.model import Word
from core.transcript.prose import sentence_spans
from models.text import QUESTION, mark_kind

_OPENING_MARK = "¿"


def update_opening_marks(words: Sequence[Word]) -> list[Word]:
    """Return the words with a ¿ before each question that has none, and before nothing else.

    It goes into the word's `form`, so it is never confused with one that came with the `text`.
    """
    result = list(words)
    for sentence in sentence_spans(words, range(len(words))):
        last = words[sentence[-1]]
        is_question = mark_kind(last.mark) == QUESTION and not last.exact_mark
        needs_mark = is_question and not any(
            _OPENING_MARK in words[index].text for index in sentence
        )
        spoken_indexes = [index for index in sentence if not words[index].role]
        for index in spoken_indexes:
            result[index] = _set_opening_mark(
                words[index], needs_mark and index == spoken_indexes[0]
            )
    return result


def _set_opening_mark(word: Word, is_wanted: bool) -> Word:
    """Return the word with or without a ¿. One that was typed, or came with its own, stays."""
    if word.spelled or _OPENING_MARK in word.text:
        return word
    old_form = word.form or word.text
    form = old_form.lstrip(_OPENING_MARK)
    if is_wanted:
        form = _OPENING_MARK + form
    if form == old_form:
        return word
    return word._replace(form="" if form == word.text else form)
