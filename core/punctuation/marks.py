"""Choosing both of each gap's possible marks, and each word's case.

The *closing mark* stands if a sentence ends in the gap, and the *inner mark* if it goes on. Which
of those happens is decided later. A writer's marks are kept. A recogniser's come with log-odds, and
are fused with the text model's. All odds here are log-odds.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.punctuation.features import Evidence, find_gaps_in_titles
from core.transcript.casing import choose_forms
from core.transcript.languages import UNKNOWN_LANGUAGE
from core.transcript.model import Transcript, Word
from core.transcript.phrases import is_in_joined_script
from models import fusion
from models.marking.string_marks import MarkPrediction
from models.packs.pack import Pack
from models.text import COMMA, NONE, PERIOD, QUESTION, ends_sentence, is_title, mark_kind

# The odds above which a gap gets a comma.
COMMA_ODDS = fusion.COMMA_THRESHOLD_ODDS  # by the text model alone
FUSED_COMMA_ODDS = -0.7  # fused with the recogniser's; F1 is nearly flat from -1 to 0
_COMMA_ODDS_AT_SOURCE_END = -1.5  # where the source ended a sentence that may now go on

_LIKELY_END_PROBABILITY = 0.35  # above this, the context model is told that a sentence ends
COMMAS = (COMMA, "，", "、", "،")
PERIODS = (PERIOD, "。", "।", "۔")


class _WordScores(NamedTuple):
    """What the text model says of one word and its gap. The defaults say nothing."""

    is_unpunctuated: bool = False  # it lies in a stretch that came with no marks to trust
    comma_odds: float | None = None  # the text model's, unless the source settles the comma
    fused_comma_odds: float = math.nan  # with the recogniser's, if it gave any
    question_odds: float = -math.inf
    cased_tokens: Sequence[str] = ()


def choose_marks_and_case(
    words: Sequence[Word],
    evidence: Evidence,
    transcript: Transcript,
    pack: Pack | None,
    text_model: str = "",
) -> list[Word]:
    """Set `inner_mark`, `closing_mark` and `form` on words whose gaps have been scored.

    `text_model` is "neural", "ngram" or "none". By default it is the best that there is.
    """
    language = transcript.language
    text_model = text_model or fusion.choose_text_model(pack, language)
    fuses_marks = text_model == "neural"
    # In English, Whisper's question marks measure no worse than fused ones.
    fuses_questions = fuses_marks and language != "en"

    prediction = _predict_marks(words, evidence, transcript, pack, text_model)
    scores = _score_words(words, evidence, prediction, fuses_marks)
    predicts_case = prediction is not None and bool(prediction.cased)
    forms = choose_forms(
        words,
        language,
        predicted=[score.cased_tokens for score in scores] if predicts_case else None,
        unpunctuated=[score.is_unpunctuated for score in scores],
        usually_lower=pack.lower_case if pack else (),
    )

    in_title = find_gaps_in_titles(words)
    marked = []
    for index, (word, score, form) in enumerate(zip(words, scores, forms, strict=True)):
        is_source_end = ends_sentence(word.source_mark)
        is_foreign = word.language not in ("", UNKNOWN_LANGUAGE)  # the model cannot judge it
        if is_foreign:
            inner_mark = NONE if is_source_end else word.source_mark
        elif index in in_title or (word.space == "" and is_in_joined_script(word.text)):
            inner_mark = word.source_mark
        else:
            inner_mark = _choose_inner_mark(word, score, is_source_end)
        marked.append(
            word._replace(
                inner_mark=inner_mark,
                closing_mark=_choose_closing_mark(
                    word, score, is_source_end, may_overrule=fuses_questions and not is_foreign
                ),
                form="" if is_foreign or form == word.text else form,
            )
        )
    return marked


def _predict_marks(
    words: Sequence[Word],
    evidence: Evidence,
    transcript: Transcript,
    pack: Pack | None,
    text_model: str,
) -> MarkPrediction | None:
    """Run the best model of marks and case, if there is one."""
    tokens = evidence.gaps.tokens
    if text_model == "neural":
        return fusion.run_network(pack, evidence.gaps, transcript.language)
    if not pack:
        return None
    if pack.has("context-marks", "capitals"):
        likely_ends = np.zeros(len(tokens), bool)
        likely_ends[evidence.last_tokens] = [
            (words[index].probability or 0.0) > _LIKELY_END_PROBABILITY for index in evidence.owners
        ]
        word_ids = pack.vocabulary.ids(tokens)
        word_classes = pack.classes.of_word[word_ids]
        prediction = pack.context_marks.predict(word_ids, word_classes, likely_ends)
        return replace(prediction, cased=pack.capitals.cased(tokens, word_classes))
    return pack.marks.predict(pack.vocabulary.ids(tokens)) if pack.has("marks") else None


def _score_words(
    words: Sequence[Word],
    evidence: Evidence,
    prediction: MarkPrediction | None,
    fuses_marks: bool,
) -> list[_WordScores]:
    """Turn a prediction, which is by token, into scores for each word."""
    scores = [_WordScores()] * len(words)
    is_trusted = evidence.marks.trusted.tolist()
    fused_comma_odds = np.full(len(is_trusted), np.nan)
    if prediction and fuses_marks:
        fused_comma_odds = fusion.fuse_comma_scores(prediction.comma_odds, evidence.marks)
    first_token = 0
    for index, last_token in zip(evidence.owners, evidence.last_tokens.tolist(), strict=True):
        if not prediction:
            scores[index] = _WordScores(is_unpunctuated=not is_trusted[last_token])
            continue
        source_settles_comma = is_trusted[last_token] and not ends_sentence(
            words[index].source_mark
        )
        scores[index] = _WordScores(
            is_unpunctuated=not is_trusted[last_token],
            comma_odds=None if source_settles_comma else prediction.comma_odds[last_token],
            fused_comma_odds=fused_comma_odds[last_token],
            question_odds=prediction.question_odds[last_token],
            cased_tokens=prediction.cased[first_token : last_token + 1],
        )
        first_token = last_token + 1
    return scores


def _choose_inner_mark(word: Word, score: _WordScores, is_source_end: bool) -> str:
    """Return the mark if the sentence goes on.

    A recogniser's commas may be overruled. A writer's stand, and so do stronger marks.
    """
    is_scored_end = is_source_end and word.probability is not None
    has_inner_source_mark = bool(word.source_mark) and not is_scored_end
    is_fused = not (math.isnan(score.fused_comma_odds) or word.tail or is_title(word.text))
    if has_inner_source_mark and not (is_fused and word.source_mark in COMMAS):
        return word.source_mark
    if is_fused:
        comma = word.source_mark if has_inner_source_mark else COMMA
        return comma if score.fused_comma_odds > FUSED_COMMA_ODDS else NONE
    if score.comma_odds is None:
        has_comma = is_source_end
    else:
        has_comma = score.comma_odds > (_COMMA_ODDS_AT_SOURCE_END if is_source_end else COMMA_ODDS)
    return COMMA if has_comma and not is_title(word.text) else NONE


def _choose_closing_mark(
    word: Word, score: _WordScores, is_source_end: bool, may_overrule: bool
) -> str:
    """Return the mark if the sentence ends.

    A recogniser's period or question mark may become the other. A writer's stands.
    """
    if not is_source_end:
        return QUESTION if score.question_odds > 0 else PERIOD
    was_question = mark_kind(word.source_mark) == QUESTION
    is_recognisers = word.source_odds is not None
    if may_overrule and is_recognisers and (was_question or word.source_mark in PERIODS):
        is_question = fusion.decide_question(score.question_odds, was_question)
        if is_question != was_question:
            return QUESTION if is_question else PERIOD
    return word.source_mark
