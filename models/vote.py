"""The `auto` scorer: a logistic vote, with weights for each kind of evidence.

A feature is named `voter.detail`, and is centred so that 0 says nothing either way.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from models.arrays import Flags, Floats, Ints, logit
from models.gaps import Gaps
from models.multilingual.languages import KNOWN
from models.multilingual.offsets import WEIGHTS_FILE as WEIGHTS_FILE
from models.multilingual.offsets import Offsets, offsets_for, stored_vote
from models.pack import Pack
from models.scorers import score

if TYPE_CHECKING:
    from models.neural.predictor import Verdict

Features = dict[str, Floats]
# A sentence ends above this probability. With less evidence, F1 peaks at a lower one. The peaks
# on the development sets are too flat to be fitted anew each time.
THRESHOLDS = {"marks": 0.36, "timed": 0.39, "text": 0.33}
COMMA_ODDS = -0.8  # commas are uncertain, and their F1 peaks below even odds
_WRITTEN_ODDS = 3.0  # the least for a writer's mark, or for its absence
_HEARD_QUESTION_ODDS = 3.0  # in log-odds: Whisper's question mark is seldom wrong
_HEARD_PERIOD_ODDS = -1.0  # its period is weaker evidence
_USUAL_THRESHOLD_S = 0.3
_OPINIONS = ("wording.odds", "phrases.odds", "pause.length", "source.odds")
_MAX_UNMARKED = 45  # tokens, after which the source is taken to have no marks
_MAX_UNENDED = 90  # likewise, for sentence ends
_CAREFUL_SHARE = 0.9
_CONTEXT_WEIGHT = 2.5  # brings its odds to the scale of those from counts


@dataclass(frozen=True)
class SourceMarks:
    """The marks that came with the words, one entry for each token."""

    ends: Flags
    commas: Flags
    odds: Floats  # the recogniser's own log-odds of an end; NaN if it gave none
    seams: Flags  # the recogniser's chunk ended here
    comma_odds: Floats | None = None  # the recogniser's own; NaN if it gave none

    @cached_property
    def trusted(self) -> Flags:
        """False where the source has no marks, or has stopped giving them."""
        real_ends = self.ends & ~self.seams
        marked = real_ends | self.commas
        if not (marked[:-1].any() or self.ends[-1]):
            return np.zeros(len(marked), bool)
        lengths = np.maximum(
            _run_lengths(marked) / _MAX_UNMARKED, _run_lengths(self.ends) / _MAX_UNENDED
        )
        # A writer who punctuates nearly everywhere meant the odd long sentence too.
        is_careful = (lengths <= 1).mean() > _CAREFUL_SHARE and not np.isfinite(self.odds).any()
        return np.asarray((lengths <= 1 + is_careful) | real_ends)


def _run_lengths(flags: Flags) -> Ints:
    """For each gap, the length of the unflagged stretch that it lies in."""
    stretch = flags.cumsum()
    return np.where(flags, 0, np.bincount(stretch)[stretch])


def wording_voter(pack: Pack | None, language: str = "") -> str:
    """The best judge of wording that the pack holds. With no pack, it is the shipped network."""
    if pack is None:
        return "neural" if language in KNOWN else "none"
    return next((name for name in ("neural", "ngram") if pack.has(name)), "none")


def network_verdict(pack: Pack | None, gaps: Gaps, language: str) -> "Verdict":
    from models.multilingual.predictor import MultilingualPredictor

    verdict = (pack.neural if pack else MultilingualPredictor()).predict(gaps.tokens, gaps.pauses)
    return verdict if pack and not pack.shares_network else moved(verdict, offsets_for(language))


def moved(verdict: "Verdict", offsets: Offsets) -> "Verdict":
    """So that the same thresholds and weights suit every language."""
    return replace(
        verdict,
        end_odds=verdict.end_odds + offsets.ends + logit(np.array(THRESHOLDS["text"])),
        comma_odds=verdict.comma_odds + offsets.commas + COMMA_ODDS,
        question_odds=verdict.question_odds + offsets.questions,
    )


def kinds(wording: str, gaps: Gaps, marks: SourceMarks) -> dict[str, Flags]:
    """Which gaps have which kind of evidence."""
    trusted, soft = marks.trusted, bool(np.isfinite(marks.odds).any())
    timed = np.isfinite(gaps.pauses)
    sources = {"bare": ~trusted, "odds" if soft else "marks": trusted}
    sounds = {"text": ~timed, "timed": timed}
    return {
        f"{wording}/{source}/{sound}": here & there
        for source, here in sources.items()
        for sound, there in sounds.items()
        if (here & there).any()
    }


def against_threshold(gaps: Gaps, threshold_s: float) -> Gaps:
    """The voters learnt with the usual threshold; a higher one makes each pause count less."""
    return replace(gaps, pauses=gaps.pauses * (_USUAL_THRESHOLD_S + 0.1) / (threshold_s + 0.1))


def observe(
    wording: str, pack: Pack | None, gaps: Gaps, marks: SourceMarks, language: str = "en"
) -> Features:
    pauses = np.nan_to_num(gaps.pauses).clip(0, 3) + 0.1
    sign = np.where(marks.ends, 1.0, -1.0)
    odds = np.where(np.isnan(marks.odds), 3 * sign, marks.odds.clip(-8, 8))
    features = {
        "pause.length": np.log(pauses / (_USUAL_THRESHOLD_S + 0.1)),
        "source.end": sign * ~marks.seams,
        "source.odds": odds * ~marks.seams / 2,
        # Whisper tends to put a period wherever its chunk ends, so there it has another weight.
        "source.end_at_seam": sign * marks.seams,
        "source.odds_at_seam": odds * marks.seams / 2,
    }
    if pack and wording == "ngram":
        phrasing = "mebn" if pack.has("mebn") else "ngram-posterior"
        by_counts = score(phrasing, pack, Gaps.of_text(gaps.tokens))
        if pack.has("context-marks"):
            ids = pack.vocabulary.ids(gaps.tokens)
            by_context = pack.context_marks.end_odds(ids, pack.classes.of_word[ids])
            by_counts = by_counts / 2 + _CONTEXT_WEIGHT * by_context
        features["phrases.odds"] = by_counts.clip(-15, 15) / 4
    if wording == "neural":
        features |= observe_network(network_verdict(pack, gaps, language), pack, gaps, marks)
    return features


def observe_network(
    verdict: "Verdict", pack: Pack | None, gaps: Gaps, marks: SourceMarks
) -> Features:
    """On bare timed words, prosody trees add a little. Without them, the network has their say."""
    by_network = by_counts = verdict.end_odds
    if (
        pack
        and pack.has("classes", "maxent", "prosody")
        and gaps.timed
        and marks.trusted.mean() < 0.5
    ):
        by_counts = score("hmm-maxent", pack, gaps)
    return {
        "wording.odds": by_network.clip(-10, 10) / 2,
        "wording.counts": by_counts.clip(-10, 10) / 2,
    }


def observe_commas(wording_odds: Floats, marks: SourceMarks) -> Features:
    """For a comma, where the sentence goes on. NaN where no recogniser gave its odds."""
    heard = np.nan if marks.comma_odds is None else marks.comma_odds.clip(-8, 8)
    # It wrote a comma against such odds only if they did not count that script's commas.
    heard = np.where(marks.commas & (heard < -_WRITTEN_ODDS), _WRITTEN_ODDS, heard)
    return {
        "wording.odds": wording_odds.clip(-10, 10) / 2,
        "source.odds": np.where(marks.trusted, heard, np.nan) / 2,
        "source.mark": np.where(marks.commas | marks.ends, 1.0, -1.0),
    }


def asks_by_vote(question_odds: float, was_heard_to_ask: bool) -> bool:
    """A recogniser that heard a question has its tone to go by; it often misses one, though."""
    return question_odds + (_HEARD_QUESTION_ODDS if was_heard_to_ask else _HEARD_PERIOD_ODDS) > 0


def comma_vote(wording_odds: Floats, marks: SourceMarks) -> Floats:
    return tally(observe_commas(wording_odds, marks), stored_vote()["commas"])


def tally(features: Features, weights: Mapping[str, float]) -> Floats:
    total = np.full(len(next(iter(features.values()))), weights["prior"])
    for name in sorted(weights.keys() - {"prior"}):
        total += weights[name] * features[name]
    return total


def threshold(gaps: Gaps, marks: SourceMarks) -> float:
    """The probability above which a sentence ends."""
    evidence = "marks" if marks.trusted.mean() > 0.5 else "timed" if gaps.timed else "text"
    return THRESHOLDS[evidence]


def vote(
    pack: Pack | None, gaps: Gaps, marks: SourceMarks, language: str = "", wording: str = ""
) -> tuple[Floats, dict[str, Floats]]:
    """The log-odds, and each voter's own opinion as rough log-odds (NaN where it has no vote)."""
    wording = wording or wording_voter(pack, language)
    features = observe(wording, pack, gaps, marks, language or "en")
    total = np.zeros(len(gaps.tokens))
    # No real speech has shown that such a pack betters the marks that came with the words.
    defers = pack is not None and wording == "ngram" and pack.has("context-marks")
    for kind, here in kinds(wording, gaps, marks).items():
        kind = kind.replace("ngram", "none") if defers and "/bare/" not in kind else kind
        total[here] = tally(features, stored_vote()["weights"][kind])[here]
        # Marks that came with no odds are mostly a writer's. Only English was measured against
        # those of other recognisers, which come with times.
        if "/marks/" in kind and (
            (wording == "neural" and language not in ("", "en")) or not gaps.timed
        ):
            sign = np.where(marks.ends, 1, -1)
            total[here] = (sign * np.maximum(sign * total, _WRITTEN_ODDS))[here]
    opinions = {
        name.partition(".")[0]: 2 * features[name] for name in _OPINIONS if name in features
    }
    opinions["pause"][np.isnan(gaps.pauses)] = np.nan
    if defers:
        opinions["phrases"][marks.trusted] = np.nan
    opinions["source"] += 2 * features["source.odds_at_seam"]
    opinions["source"][~marks.trusted] = np.nan
    return total, opinions
