"""Which mark each gap gets if a sentence ends there and if not, and each word's casing."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.punctuation.features import Evidence, inside_titles
from core.transcript.casing import inner_forms
from core.transcript.languages import UNKNOWN
from core.transcript.model import Transcript, Word
from core.transcript.phrases import is_in_joined_script
from models import fusion
from models.marking.string_marks import MarkPrediction
from models.packs.pack import Pack
from models.text import COMMA, NONE, PERIOD, QUESTION, ends_sentence, is_title, mark_kind

_LIKELY_END = 0.35
_COMMAS = (COMMA, "，", "、", "،")
_PERIODS = (PERIOD, "。", "।", "۔")
COMMA_ODDS = fusion.COMMA_THRESHOLD_ODDS
VOTED_COMMA_ODDS = -0.4  # with Whisper's odds too, F1 is higher, and so peaks higher
_WEAKENED_END_COMMA_ODDS = -1.5


def _prediction(
    scorer: str,
    pack: Pack | None,
    words: Sequence[Word],
    evidence: Evidence,
    language: str,
    wording: str,
) -> MarkPrediction | None:
    """The papers' scorers find sentence ends only."""
    gaps = evidence.gaps
    if scorer in ("auto", "neural") and wording == "neural":
        return fusion.run_network(pack, gaps, language)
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
    if stands and not (is_voted and word.source_mark in _COMMAS):
        return word.source_mark
    if is_voted:
        return (word.source_mark if stands else COMMA) if voted > VOTED_COMMA_ODDS else NONE
    least = _WEAKENED_END_COMMA_ODDS if was_end else COMMA_ODDS
    has_comma = was_end if comma_odds is None else comma_odds > least
    return COMMA if has_comma and not is_title(word.text) else NONE


def _closing_mark(word: Word, was_end: bool, question_odds: float, is_voted: bool) -> str:
    """A recogniser's periods and question marks may be put to the vote. A writer's stand."""
    if not was_end:
        return QUESTION if question_odds > 0 else PERIOD
    is_open = is_voted and word.source_odds is not None and word.language in ("", UNKNOWN)
    asked = mark_kind(word.source_mark) == QUESTION
    is_plain = asked or word.source_mark in _PERIODS
    if is_open and is_plain and fusion.decide_question(question_odds, asked) != asked:
        return PERIOD if asked else QUESTION
    return word.source_mark


def with_marks_and_case(
    words: Sequence[Word],
    evidence: Evidence,
    transcript: Transcript,
    pack: Pack | None,
    wording: str = "",
) -> list[Word]:
    keeps_marks = transcript.tuning.scorer == "auto"
    wording = wording or fusion.choose_text_model(pack, transcript.language)
    prediction = _prediction(
        transcript.tuning.scorer, pack, words, evidence, transcript.language, wording
    )
    trusted, size = evidence.marks.trusted.tolist(), len(words)
    unpunctuated, cased = [False] * size, list[Sequence[str]]([()] * size)
    comma_odds, question_odds = list[float | None]([None] * size), [-math.inf] * size
    voted, first = np.full(size, np.nan), 0
    is_voted = keeps_marks and wording == "neural"
    # In English, Whisper's question marks measure no worse than a vote on them.
    votes_on_questions = is_voted and transcript.language != "en"
    if prediction and is_voted:
        by_token = fusion.fuse_comma_scores(prediction.comma_odds, evidence.marks)
        voted[evidence.owners] = by_token[evidence.last_tokens]
    for index, last in zip(evidence.owners, evidence.last_tokens.tolist(), strict=True):
        unpunctuated[index] = not trusted[last]
        if prediction:
            if not (keeps_marks and trusted[last]) or ends_sentence(words[index].source_mark):
                comma_odds[index] = prediction.comma_odds[last]
            question_odds[index] = prediction.question_odds[last]
            cased[index], first = prediction.cased[first : last + 1], last + 1
    predicted = cased if prediction and prediction.cased else None
    forms = inner_forms(
        words, transcript.language, predicted, unpunctuated, pack.lower_case if pack else ()
    )
    marked, titles = [], inside_titles(words)
    for index, (word, form) in enumerate(zip(words, forms, strict=True)):
        was_end = keeps_marks and ends_sentence(word.source_mark)
        inner = _inner_mark(word, keeps_marks, was_end, comma_odds[index], voted[index])
        closing = _closing_mark(word, was_end, question_odds[index], votes_on_questions)
        if index in titles or (word.space == "" and is_in_joined_script(word.text)):
            inner = word.source_mark
        own = "" if form == word.text else form
        if word.language not in ("", UNKNOWN):  # as it was heard
            inner, own = NONE if was_end else word.source_mark, ""
        marked.append(word._replace(inner_mark=inner, closing_mark=closing, form=own))
    return marked
