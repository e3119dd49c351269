"""Which mark each gap gets if a sentence ends there and if not, and each word's casing."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.casing import inner_forms
from core.evidence import Evidence
from core.languages import UNKNOWN
from core.transcript import Transcript, Word
from models import vote
from models.marks import Prediction
from models.pack import Pack
from models.text import COMMA, NONE, PERIOD, QUESTION, ends_sentence, is_title

_LIKELY_END = 0.35
COMMA_ODDS = vote.COMMA_ODDS
_WEAKENED_END_COMMA_ODDS = -1.5


def _prediction(
    scorer: str, pack: Pack | None, words: Sequence[Word], evidence: Evidence, language: str
) -> Prediction | None:
    """The papers' scorers find sentence ends only."""
    gaps = evidence.gaps
    if pack and pack.has("neural") and scorer in ("auto", "neural"):
        own = pack.neural.predict(gaps.tokens, gaps.pauses)
        if scorer == "neural":
            return own
        return vote.with_second_opinion(own, pack, gaps, evidence.marks)
    if scorer == "auto" and vote.wording_voter(pack, language) == vote.MULTILINGUAL:
        return vote.multilingual_verdict(gaps, language)
    if not (pack and scorer == "auto"):
        return None
    if pack.has("context-marks", "capitals"):
        ids, ends = pack.vocabulary.ids(gaps.tokens), np.zeros(len(gaps.tokens), bool)
        ends[evidence.last_tokens] = [
            (words[index].probability or 0.0) > _LIKELY_END for index in evidence.owners
        ]
        classes = pack.classes.of_word[ids]
        prediction = pack.context_marks.predict(ids, classes, ends)
        return replace(prediction, cased=pack.capitals.cased(gaps.tokens, classes))
    return pack.marks.predict(pack.vocabulary.ids(gaps.tokens)) if pack.has("marks") else None


def _inner_mark(
    word: Word, keeps_marks: bool, was_end: bool, comma_odds: float | None, voted: float
) -> str:
    """A recogniser's commas are put to the vote. A writer's, and stronger marks, stand."""
    stands = keeps_marks and word.source_mark and (not was_end or word.probability is None)
    is_voted = not (math.isnan(voted) or word.tail or is_title(word.text))
    if stands and not (is_voted and word.source_mark == COMMA):
        return word.source_mark
    if is_voted:
        return COMMA if voted > COMMA_ODDS else NONE
    least = _WEAKENED_END_COMMA_ODDS if was_end else COMMA_ODDS
    has_comma = was_end if comma_odds is None else comma_odds > least
    return COMMA if has_comma and not is_title(word.text) else NONE


def with_marks_and_case(
    words: Sequence[Word], evidence: Evidence, transcript: Transcript, pack: Pack | None
) -> list[Word]:
    keeps_marks = transcript.tuning.scorer == "auto"
    prediction = _prediction(transcript.tuning.scorer, pack, words, evidence, transcript.language)
    trusted, size = evidence.marks.trusted.tolist(), len(words)
    unpunctuated, cased = [False] * size, list[Sequence[str]]([()] * size)
    comma_odds, asks = list[float | None]([None] * size), [False] * size
    voted, first = np.full(size, np.nan), 0
    if prediction and keeps_marks and vote.wording_voter(pack) == "neural":
        by_token = vote.comma_vote(prediction.comma_odds, evidence.marks)
        voted[evidence.owners] = by_token[evidence.last_tokens]
    for index, last in zip(evidence.owners, evidence.last_tokens.tolist(), strict=True):
        unpunctuated[index] = not trusted[last]
        if prediction:
            if not (keeps_marks and trusted[last]) or ends_sentence(words[index].source_mark):
                comma_odds[index] = prediction.comma_odds[last]
            asks[index] = prediction.question_odds[last] > 0
            cased[index], first = prediction.cased[first : last + 1], last + 1
    predicted = cased if prediction and prediction.cased else None
    forms = inner_forms(
        words, transcript.language, predicted, unpunctuated, pack.lower_case if pack else ()
    )
    marked = []
    for index, (word, form) in enumerate(zip(words, forms, strict=True)):
        was_end = keeps_marks and ends_sentence(word.source_mark)
        inner = _inner_mark(word, keeps_marks, was_end, comma_odds[index], voted[index])
        closing = word.source_mark if was_end else QUESTION if asks[index] else PERIOD
        own = "" if form == word.text else form
        if word.language not in ("", UNKNOWN):  # as it was heard
            inner, own = NONE if was_end else word.source_mark, ""
        marked.append(word._replace(inner_mark=inner, closing_mark=closing, form=own))
    return marked
