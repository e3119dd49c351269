"""Scoring each gap as a sentence end, with the scorer that a transcript's tuning names.

The scorer is one of the papers', "pauses", or "auto", which is score fusion over all the evidence
(`models.fusion`). All odds are log-odds.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.punctuation.features import Evidence, extract_features
from core.punctuation.fluent_words import fluent_words
from core.transcript.languages import UNKNOWN_LANGUAGE, language_name
from core.transcript.model import Transcript, Tuning, Word
from models import fusion, scoring
from models.arrays import Floats, sigmoid
from models.gaps import Gaps
from models.packs.pack import Pack
from models.scorers.catalogue import SCORERS
from models.scorers.hmm import NO_BOUNDARY_ODDS

_NEW_SPEAKER_ODDS = 6.0  # a turn nearly always ends a sentence
_SOURCE_KNOWS_BEST_ODDS = 4.0  # for or against an end, where the source's mark is to stand
_MIN_CANDIDATE_ODDS = NO_BOUNDARY_ODDS / 2  # below this, no sentence may end in the gap
# The "pauses" scorer: the odds grow with the logarithm of the pause.
_ODDS_PER_LOG_PAUSE = 4
_PAUSE_OFFSET_S = 0.01  # keeps that logarithm finite
_THRESHOLD_OFFSET_S = 0.0105  # a little more, so that a pause of just the threshold is no end


class ScoredWords(NamedTuple):
    """A transcript's fluent words with new scores, and what those were made from."""

    words: list[Word]
    threshold: float
    notices: tuple[str, ...]  # of evidence that the scorer lacked
    evidence: Evidence
    text_model: str  # "neural", "ngram" or "none"


class _GapScores(NamedTuple):
    """The odds of a sentence end after each token, without the user's bias."""

    log_odds: Floats
    by_scorer: dict[str, Floats]  # what each kind of evidence says; NaN where it says nothing
    threshold: float  # the probability above which a sentence ends


def score_words(transcript: Transcript, pack: Pack | None, is_draft: bool) -> ScoredWords | None:
    """Score the gaps after the fluent words, or return None if no word has a letter or a digit.

    A draft that came with marks is not worth the network's time, since better words will follow.
    """
    words = fluent_words(transcript.words)
    evidence = extract_features(words)
    if evidence is None:
        return None
    language = transcript.language
    tuning = transcript.tuning
    text_model = fusion.choose_text_model(pack, language)
    knows_language = pack is not None or text_model == "neural"
    gaps = _restrict_candidates(evidence.gaps, tuning)
    if tuning.scorer == "auto":
        if text_model == "neural" and is_draft and evidence.marks.trusted.all():
            text_model = "none"
        if knows_language or evidence.marks.trusted.any():
            gaps = fusion.rescale_pauses(gaps, tuning.pause_ms / 1000)
        else:
            tuning = replace(tuning, scorer="pauses")  # there is nothing else to go by
    evidence = replace(evidence, gaps=gaps)

    scores = _score_gaps(evidence, tuning, pack, language, text_model)
    if tuning.scorer == "auto":
        scores = scores._replace(log_odds=_defer_to_source(scores.log_odds, words, evidence))
    return ScoredWords(
        words=_store_scores(words, evidence, scores),
        threshold=scores.threshold,
        notices=_describe_missing_evidence(transcript, evidence, knows_language),
        evidence=evidence,
        text_model=text_model,
    )


def ends_only_at_pauses(tuning: Tuning) -> bool:
    """Tell whether the tuning, or else its scorer, lets a sentence end at a pause alone."""
    if tuning.candidates:
        return tuning.candidates == "pauses"
    return SCORERS[tuning.scorer].at_pauses


def _restrict_candidates(gaps: Gaps, tuning: Tuning) -> Gaps:
    if ends_only_at_pauses(tuning) and gaps.timed:
        return scoring.restrict_to_pauses(gaps, tuning.pause_ms / 1000)
    return gaps


def _score_gaps(
    evidence: Evidence, tuning: Tuning, pack: Pack | None, language: str, text_model: str
) -> _GapScores:
    gaps = evidence.gaps
    scorer = tuning.scorer
    threshold = 0.5
    if scorer == "pauses":
        log_odds = _score_pauses(gaps, tuning.pause_ms / 1000)
        by_scorer = {"pause": log_odds}
    elif scorer == "auto":
        log_odds, by_scorer = fusion.fuse_scores(pack, gaps, evidence.marks, language, text_model)
        threshold = fusion.end_threshold(gaps, evidence.marks)
    else:
        assert pack is not None  # see sentence_ends.check_scorer
        # The bias steers the scorer's search, and is taken out again, since deciding adds it.
        log_bias = math.log(tuning.bias) if SCORERS[scorer].searches else 0.0
        log_odds = scoring.score_gaps(scorer, pack, gaps, log_bias) - log_bias
        by_scorer = {scorer: log_odds}
    if scorer in ("auto", "pauses"):
        by_scorer["speaker"] = np.where(gaps.turns, _NEW_SPEAKER_ODDS, np.nan)
        log_odds = log_odds + _NEW_SPEAKER_ODDS * gaps.turns
    return _GapScores(
        log_odds=np.where(gaps.candidates, log_odds, NO_BOUNDARY_ODDS),
        by_scorer=by_scorer,
        threshold=threshold,
    )


def _score_pauses(gaps: Gaps, threshold_s: float) -> Floats:
    pauses = np.round(np.nan_to_num(gaps.pauses), 3)
    ratios = (pauses + _PAUSE_OFFSET_S) / (threshold_s + _THRESHOLD_OFFSET_S)
    return np.asarray(_ODDS_PER_LOG_PAUSE * np.log(ratios))


def _defer_to_source(log_odds: Floats, words: Sequence[Word], evidence: Evidence) -> Floats:
    """Return the odds with the source's choice put in, where the scorers know less than it does.

    They see no capitals, and so take a writer's "Smith. Jones" for one name. Nor do they know a
    passage in another language.
    """
    result = log_odds.copy()
    for index, last_token in zip(evidence.owners, evidence.last_tokens.tolist(), strict=True):
        word = words[index]
        following = words[min(index + 1, len(words) - 1)]
        is_source_end = evidence.marks.ends[last_token]
        is_writers_end = is_source_end and word.source_odds is None and not word.seam
        is_between_names = is_writers_end and word.text.istitle() and following.text.istitle()
        is_foreign = word.language not in ("", UNKNOWN_LANGUAGE)
        if (is_between_names or is_foreign) and log_odds[last_token] > _MIN_CANDIDATE_ODDS:
            result[last_token] = (
                _SOURCE_KNOWS_BEST_ODDS if is_source_end else -_SOURCE_KNOWS_BEST_ODDS
            )
    return result


def _store_scores(words: Sequence[Word], evidence: Evidence, scores: _GapScores) -> list[Word]:
    """Return the words with `probability` and `votes` set. A gap that is no candidate has none."""
    last_tokens = evidence.last_tokens
    word_odds = scores.log_odds[last_tokens]
    probabilities = sigmoid(word_odds).round(6).tolist()
    candidates = (word_odds > _MIN_CANDIDATE_ODDS).tolist()
    columns = [token_odds[last_tokens] for token_odds in scores.by_scorer.values()]
    rows = np.stack(columns, axis=1).round(2).tolist()
    result = list(words)
    for index, probability, is_candidate, row in zip(
        evidence.owners, probabilities, candidates, rows, strict=True
    ):
        if is_candidate:
            named_odds = zip(scores.by_scorer, row, strict=True)
            votes = tuple((scorer, odds) for scorer, odds in named_odds if not math.isnan(odds))
            result[index] = words[index]._replace(probability=probability, votes=votes)
        else:
            result[index] = words[index]._replace(probability=None, votes=())
    return result


def _describe_missing_evidence(
    transcript: Transcript, evidence: Evidence, knows_language: bool
) -> tuple[str, ...]:
    """Return a notice for the user, if the scorer lacked what it needs."""
    scorer = transcript.tuning.scorer
    has_pauses = bool(np.isfinite(evidence.gaps.pauses).any())
    if knows_language:
        if scorer == "pauses" and not has_pauses:
            return ("these words have no timings, so there are no pauses to go by",)
        return ()
    clues = []
    if has_pauses:
        clues.append("pauses")
    if scorer == "auto" and evidence.marks.trusted.any():
        clues.append("the marks that came with the words")
    outcome = "no sentences could be found"
    if clues:
        outcome = f"sentences were found from {' and '.join(clues)} alone"
    return (f"there is no language pack for {language_name(transcript.language)}, so {outcome}",)
