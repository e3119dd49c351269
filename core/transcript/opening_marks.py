"""Spanish opens a question with ¿. Where the words have none, it follows the closing mark."""

from collections.abc import Sequence

from core.transcript.model import Word
from core.transcript.prose import sentence_spans
from models.text import QUESTION, mark_kind

_SIGN = "¿"


def with_opening_marks(words: Sequence[Word]) -> list[Word]:
    """The sign goes into `form`, so it is never confused with one that came with the text."""
    marked = list(words)
    for span in sentence_spans(words, range(len(words))):
        last, spoken = words[span[-1]], [index for index in span if not words[index].role]
        asks = mark_kind(last.mark) == QUESTION and not last.exact_mark
        is_wanted = asks and not any(_SIGN in words[index].text for index in span)
        for index in spoken:
            word = words[index]
            if not (word.spelled or _SIGN in word.text):
                sign = _SIGN if is_wanted and index == spoken[0] else ""
                form = sign + (word.form or word.text).lstrip(_SIGN)
                if form != (word.form or word.text):
                    marked[index] = word._replace(form="" if form == word.text else form)
    return marked
