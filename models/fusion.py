"""Score fusion: the `auto` scorer, which joins all the evidence for a sentence end.

No single kind of evidence is enough. Speakers pause inside sentences, words alone are ambiguous,
and a recogniser's marks fail at times. So the gap after each token is described by a few features,
and a logistic regression adds them up:

    log-odds of a sentence end = prior + the sum of weight * feature

A feature is named `group.detail`, and is centred so that 0 says nothing either way. The groups are:

- `pause`: the length of the silence.
- `source`: the marks that came with the words, from a recogniser or a writer, and the recogniser's
  log-odds for them.
- `wording`: the punctuation network, which reads the words and pauses.
- `phrases`: the n-gram models, for a pack that has no network.

What a feature is worth depends on what else is known: a pause says much about bare words, and
little beside a recogniser's marks. So there is one set of weights for each *condition*, and each
gap uses the set for its own. A condition is named `model/source/timing`:

- The text model is "neural", "ngram" or "none".
- The source is "bare" (no marks to trust), "marks", or "odds" (marks with their log-odds).
- The timing is "timed" or "text".

`pausemark train --vote` fits the weights, and stores them under these names in `WEIGHTS_FILE`.
Commas have a smaller regression of the same form, and question marks a fixed rule.

`fuse_scores` is the way in. Every array here has one entry for each token.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from models.arrays import Flags, Floats, Ints, logit
from models.gaps import Gaps
from models.network.languages import NETWORK_LANGUAGES
from models.network.offsets import WEIGHTS_FILE as WEIGHTS_FILE
from models.network.offsets import LanguageOffsets, load_fusion_weights, offsets_for
from models.packs.pack import Pack
from models.scoring import score_gaps

if TYPE_CHECKING:
    from models.network.predictor import NetworkPrediction

FusionFeatures = dict[str, Floats]
# A sentence ends above this probability. With less evidence, F1 peaks at a lower one. The peaks
# on the development sets are too flat to be fitted anew each time.
END_THRESHOLDS = {"marks": 0.36, "timed": 0.39, "text": 0.33}
COMMA_THRESHOLD_ODDS = (
    -0.8
)  # the threshold in log-odds: commas are uncertain, and F1 peaks below even odds

# What marks are worth, in log-odds.
_WRITER_ODDS = 3.0  # the least for a writer's mark, or for its absence
_DEFAULT_SOURCE_ODDS = 3  # of a source's mark, or its absence, that came with no odds
_RECOGNISED_QUESTION_ODDS = 3.0  # Whisper's question mark is seldom wrong
_RECOGNISED_PERIOD_ODDS = -1.0  # its period is weaker evidence

# The fitted weights depend on how the features are clipped and scaled.
_MAX_SOURCE_ODDS = 8
_MAX_NETWORK_ODDS = 10
_MAX_NGRAM_ODDS = 15
_ODDS_SCALE = 2  # a feature is its log-odds divided by this
_NGRAM_ODDS_SCALE = 4  # or by this, for the n-grams
_CONTEXT_WEIGHT = 2.5  # brings the context classifier's log-odds to the scale of the n-grams'
_MAX_PAUSE_S = 3
_PAUSE_FLOOR_S = 0.1  # is added to a pause, so that no pause at all has a logarithm
_DEFAULT_PAUSE_THRESHOLD_S = 0.3

_MAX_UNMARKED_TOKENS = 45  # in a longer run with no mark, the source is taken to give none
_MAX_UNENDED_TOKENS = 90  # likewise, in a run with no sentence end
_CAREFUL_WRITER_SHARE = 0.9  # a careful writer has more than this share of tokens in shorter runs
_CAREFUL_WRITER_ALLOWANCE = 2  # and is trusted in runs that are so many times as long

# The feature that speaks for each group, when the user is shown the evidence.
_SHOWN_FEATURES = ("wording.odds", "phrases.odds", "pause.length", "source.odds")


@dataclass(frozen=True)
class SourceMarks:
    """The marks that came with the words, from a recogniser or a writer."""

    ends: Flags  # the source ended a sentence after this token
    commas: Flags  # it put a comma there
    odds: Floats  # the recogniser's log-odds of an end; NaN if it gave none
    seams: Flags  # a chunk boundary: the audio that was decoded at once ended here
    comma_odds: Floats | None = None  # the recogniser's log-odds of a comma; NaN if it gave none

    @cached_property
    def trusted(self) -> Flags:
        """Where the marks count as evidence: not where the source gives none, or has stopped."""
        ends_within_chunks = self.ends & ~self.seams
        has_mark = ends_within_chunks | self.commas
        if not (has_mark[:-1].any() or self.ends[-1]):
            return np.zeros(len(has_mark), bool)
        # Above 1, a run is too long to have been meant.
        relative_lengths = np.maximum(
            _run_lengths(has_mark) / _MAX_UNMARKED_TOKENS,
            _run_lengths(self.ends) / _MAX_UNENDED_TOKENS,
        )
        # A writer who punctuates nearly everywhere meant the odd long sentence too.
        is_writer = not np.isfinite(self.odds).any()
        is_careful = (relative_lengths <= 1).mean() > _CAREFUL_WRITER_SHARE
        allowance = _CAREFUL_WRITER_ALLOWANCE if is_writer and is_careful else 1
        return np.asarray((relative_lengths <= allowance) | ends_within_chunks)


def _run_lengths(flags: Flags) -> Ints:
    """Return, for each gap, the length of the unflagged run that it lies in, or 0 if flagged."""
    run_numbers = flags.cumsum()
    return np.where(flags, 0, np.bincount(run_numbers)[run_numbers])


def choose_text_model(pack: Pack | None, language: str = "") -> str:
    """Choose the best text model that there is: "neural", "ngram" or "none".

    With no pack, it is the shipped network, if that knows the language.
    """
    if pack is None:
        return "neural" if language in NETWORK_LANGUAGES else "none"
    if pack.has("neural"):
        return "neural"
    return "ngram" if pack.has("ngram") else "none"


def run_network(pack: Pack | None, gaps: Gaps, language: str) -> "NetworkPrediction":
    """Run the pack's own network, or else the shipped one, calibrated for the language."""
    from models.network.multilingual import MultilingualPredictor

    predictor = pack.neural if pack else MultilingualPredictor()
    prediction = predictor.predict(gaps.tokens, gaps.pauses)
    if pack and not pack.shares_network:
        return prediction
    return calibrate_prediction(prediction, offsets_for(language))


def calibrate_prediction(
    prediction: "NetworkPrediction", offsets: LanguageOffsets
) -> "NetworkPrediction":
    """Shift the network's log-odds, so that the same thresholds and weights suit every language."""
    return replace(
        prediction,
        end_odds=prediction.end_odds + offsets.ends + logit(np.array(END_THRESHOLDS["text"])),
        comma_odds=prediction.comma_odds + offsets.commas + COMMA_THRESHOLD_ODDS,
        question_odds=prediction.question_odds + offsets.questions,
    )


def condition_masks(wording: str, gaps: Gaps, marks: SourceMarks) -> dict[str, Flags]:
    """Return each condition that occurs, such as "neural/odds/timed", with a mask of its gaps.

    `wording` names the text model.
    """
    trusted_source = "odds" if np.isfinite(marks.odds).any() else "marks"
    source_masks = {"bare": ~marks.trusted, trusted_source: marks.trusted}
    is_timed = np.isfinite(gaps.pauses)
    timing_masks = {"text": ~is_timed, "timed": is_timed}
    return {
        f"{wording}/{source}/{timing}": source_mask & timing_mask
        for source, source_mask in source_masks.items()
        for timing, timing_mask in timing_masks.items()
        if (source_mask & timing_mask).any()
    }


def rescale_pauses(gaps: Gaps, threshold_s: float) -> Gaps:
    """Rescale the pauses for the user's pause threshold. A higher one makes each count less.

    This is needed because the models were trained with the default threshold.
    """
    default_s = _DEFAULT_PAUSE_THRESHOLD_S + _PAUSE_FLOOR_S
    return replace(gaps, pauses=gaps.pauses * default_s / (threshold_s + _PAUSE_FLOOR_S))


def compute_end_features(
    wording: str, pack: Pack | None, gaps: Gaps, marks: SourceMarks, language: str = "en"
) -> FusionFeatures:
    """Compute every feature for a sentence end, with the text model that `wording` names."""
    pauses = np.nan_to_num(gaps.pauses).clip(0, _MAX_PAUSE_S) + _PAUSE_FLOOR_S
    features = {"pause.length": np.log(pauses / (_DEFAULT_PAUSE_THRESHOLD_S + _PAUSE_FLOOR_S))}
    features |= _source_features(marks)
    if pack and wording == "ngram":
        features |= _ngram_features(pack, gaps)
    if wording == "neural":
        features |= compute_network_features(run_network(pack, gaps, language), pack, gaps, marks)
    return features


def _source_features(marks: SourceMarks) -> FusionFeatures:
    """Compute the features of the source's sentence ends.

    Whisper tends to put a period wherever its chunk ends. So chunk boundaries ("seams") have
    features and weights of their own, and each feature is masked to 0 where it does not apply.
    """
    signs = np.where(marks.ends, 1.0, -1.0)
    clipped_odds = marks.odds.clip(-_MAX_SOURCE_ODDS, _MAX_SOURCE_ODDS)
    log_odds = np.where(np.isnan(marks.odds), _DEFAULT_SOURCE_ODDS * signs, clipped_odds)
    return {
        "source.end": signs * ~marks.seams,
        "source.odds": log_odds * ~marks.seams / _ODDS_SCALE,
        "source.end_at_seam": signs * marks.seams,
        "source.odds_at_seam": log_odds * marks.seams / _ODDS_SCALE,
    }


def _ngram_features(pack: Pack, gaps: Gaps) -> FusionFeatures:
    """Compute the feature of a pack with no network, from the words alone."""
    scorer = "mebn" if pack.has("mebn") else "ngram-posterior"
    log_odds = score_gaps(scorer, pack, Gaps.of_text(gaps.tokens))
    if pack.has("context-marks"):
        ids = pack.vocabulary.ids(gaps.tokens)
        context_odds = pack.context_marks.end_odds(ids, pack.classes.of_word[ids])
        log_odds = log_odds / 2 + _CONTEXT_WEIGHT * context_odds
    return {"phrases.odds": log_odds.clip(-_MAX_NGRAM_ODDS, _MAX_NGRAM_ODDS) / _NGRAM_ODDS_SCALE}


def _wording_feature(log_odds: Floats) -> Floats:
    return np.asarray(log_odds.clip(-_MAX_NETWORK_ODDS, _MAX_NETWORK_ODDS) / _ODDS_SCALE)


def compute_network_features(
    prediction: "NetworkPrediction", pack: Pack | None, gaps: Gaps, marks: SourceMarks
) -> FusionFeatures:
    """Compute the features of the network's prediction.

    On bare timed words, the HMM and maxent models add a little through their prosody trees, as
    "wording.counts". Elsewhere, and without those models, the network fills that feature too.
    """
    is_bare_and_timed = gaps.timed and marks.trusted.mean() < 0.5
    if pack and pack.has("classes", "maxent", "prosody") and is_bare_and_timed:
        count_model_odds = score_gaps("hmm-maxent", pack, gaps)
    else:
        count_model_odds = prediction.end_odds
    return {
        "wording.odds": _wording_feature(prediction.end_odds),
        "wording.counts": _wording_feature(count_model_odds),
    }


def compute_comma_features(wording_odds: Floats, marks: SourceMarks) -> FusionFeatures:
    """Compute the features for a comma, given that the sentence goes on.

    `wording_odds` are the text model's log-odds of a comma. "source.odds" is NaN where no
    recogniser gave its odds.
    """
    source_odds: Floats | float = np.nan
    if marks.comma_odds is not None:
        source_odds = marks.comma_odds.clip(-_MAX_SOURCE_ODDS, _MAX_SOURCE_ODDS)
    # The recogniser wrote a comma against such odds only if they left out that script's commas.
    is_uncounted_comma = marks.commas & (source_odds < -_WRITER_ODDS)
    source_odds = np.where(is_uncounted_comma, _WRITER_ODDS, source_odds)
    return {
        "wording.odds": _wording_feature(wording_odds),
        "source.odds": np.where(marks.trusted, source_odds, np.nan) / _ODDS_SCALE,
        "source.mark": np.where(marks.commas | marks.ends, 1.0, -1.0),
    }


def decide_question(question_odds: float, source_has_question_mark: bool) -> bool:
    """Decide whether a sentence is a question, by the text model and the recogniser's mark.

    A recogniser that wrote a question mark had the intonation to go by. It often misses one, so
    its period counts for less.
    """
    source_odds = _RECOGNISED_QUESTION_ODDS if source_has_question_mark else _RECOGNISED_PERIOD_ODDS
    return question_odds + source_odds > 0


def fuse_comma_scores(wording_odds: Floats, marks: SourceMarks) -> Floats:
    """Fuse the text model's log-odds of a comma with the recogniser's. NaN where it gave none."""
    return apply_weights(
        compute_comma_features(wording_odds, marks), load_fusion_weights()["commas"]
    )


def apply_weights(features: FusionFeatures, weights: Mapping[str, float]) -> Floats:
    """Return the regression's log-odds: the "prior" weight, plus each feature times its weight."""
    gap_count = len(next(iter(features.values())))
    log_odds = np.full(gap_count, weights["prior"])
    for name in sorted(weights.keys() - {"prior"}):
        log_odds += weights[name] * features[name]
    return log_odds


def end_threshold(gaps: Gaps, marks: SourceMarks) -> float:
    """Return the probability above which a sentence ends, for the evidence that most gaps have."""
    if marks.trusted.mean() > 0.5:
        return END_THRESHOLDS["marks"]
    return END_THRESHOLDS["timed" if gaps.timed else "text"]


def fuse_scores(
    pack: Pack | None, gaps: Gaps, marks: SourceMarks, language: str = "", wording: str = ""
) -> tuple[Floats, dict[str, Floats]]:
    """Fuse all the evidence into the log-odds of a sentence end after each token.

    `wording` names the text model, which by default is the best that there is. The second result
    holds what each group of features says alone, as rough log-odds, or NaN where it has no say.
    """
    text_model = wording or choose_text_model(pack, language)
    features = compute_end_features(text_model, pack, gaps, marks, language or "en")
    # No real speech has shown that such a pack betters the marks that came with the words.
    defers_to_source = pack is not None and text_model == "ngram" and pack.has("context-marks")
    # Marks that came with no odds are mostly a writer's, and stand. Only English was measured
    # against those of other recognisers, which come with times.
    is_foreign_network = text_model == "neural" and language not in ("", "en")
    keeps_written_marks = is_foreign_network or not gaps.timed

    log_odds = np.zeros(len(gaps.tokens))
    for condition, mask in condition_masks(text_model, gaps, marks).items():
        if defers_to_source and "/bare/" not in condition:
            condition = condition.replace("ngram", "none")
        log_odds[mask] = apply_weights(features, load_fusion_weights()["weights"][condition])[mask]
        if keeps_written_marks and "/marks/" in condition:
            log_odds[mask] = _agree_with_writer(log_odds, marks)[mask]
    return log_odds, _odds_by_group(features, gaps, marks, defers_to_source)


def _agree_with_writer(log_odds: Floats, marks: SourceMarks) -> Floats:
    """Move the log-odds clearly to the writer's side, wherever they are not there already."""
    signs = np.where(marks.ends, 1, -1)
    return np.asarray(signs * np.maximum(signs * log_odds, _WRITER_ODDS))


def _odds_by_group(
    features: FusionFeatures, gaps: Gaps, marks: SourceMarks, defers_to_source: bool
) -> dict[str, Floats]:
    """Turn each group's main feature back into rough log-odds, with NaN where it has no say."""
    group_odds = {
        name.partition(".")[0]: _ODDS_SCALE * features[name]
        for name in _SHOWN_FEATURES
        if name in features
    }
    group_odds["pause"][np.isnan(gaps.pauses)] = np.nan
    if defers_to_source:
        group_odds["phrases"][marks.trusted] = np.nan
    group_odds["source"] += _ODDS_SCALE * features["source.odds_at_seam"]
    group_odds["source"][~marks.trusted] = np.nan
    return group_odds
