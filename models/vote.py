"""The `auto` scorer: a logistic vote, with weights for each kind of evidence.

A feature is named `voter.detail`, and is centred so that 0 says nothing either way.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import resources
from models.arrays import Flags, Floats, Ints, logit
from models.gaps import Gaps
from models.multilingual.languages import KNOWN
from models.pack import Pack
from models.scorers import score

if TYPE_CHECKING:
    from models.neural.predictor import Verdict

WEIGHTS_FILE = resources.FOLDER / "vote.json"
Features = dict[str, Floats]
MULTILINGUAL, ANY_LANGUAGE = "multilingual", "*"
COMMA_ODDS = -0.8  # commas are uncertain, and their F1 peaks below even odds
_WRITTEN_ODDS = 3.0  # the least for a writer's mark, or for its absence
_USUAL_THRESHOLD_S = 0.3
_OPINIONS = ("wording.odds", "phrases.odds", "pause.length", "source.odds")
_MAX_UNMARKED, _MAX_UNENDED = 45, 90  # tokens
_CAREFUL_SHARE = 0.9
_CONTEXT_WEIGHT = 2.5  # brings its odds to the scale of those from counts


class Offsets(NamedTuple):
    """For one language: with these added, the multilingual network's F1 peaks at even odds."""

    ends: float = 0.0
    commas: float = 0.0
    questions: float = 0.0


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
    """The best judge of wording. A pack that the user trained comes before our network."""
    is_ours = pack is not None and pack.folder.is_relative_to(resources.FOLDER)
    if language in KNOWN and (pack is None or (is_ours and not pack.has("neural"))):
        return MULTILINGUAL
    return next((name for name in ("neural", "ngram") if pack and pack.has(name)), "none")


def multilingual_verdict(gaps: Gaps, language: str) -> "Verdict":
    """Moved so that the English thresholds suit this language too."""
    from models.multilingual.predictor import shipped

    verdict, offsets = shipped().predict(gaps.tokens, gaps.pauses), _stored()["languages"]
    if language == "en":
        return verdict
    own = Offsets(*offsets.get(language, offsets[ANY_LANGUAGE]))
    return replace(
        verdict,
        end_odds=verdict.end_odds + own.ends + logit(np.array(_stored()["thresholds"]["text"])),
        comma_odds=verdict.comma_odds + own.commas + COMMA_ODDS,
        question_odds=verdict.question_odds + own.questions,
    )


def has_second_opinion(pack: Pack | None, marks: SourceMarks) -> bool:
    """On bare English both networks vote. Beside a recogniser's marks, one is enough."""
    is_ours = pack is not None and pack.folder == resources.FOLDER / "packs/en"
    return is_ours and bool(marks.trusted.mean() < 0.5)


def with_second_opinion(own: "Verdict", pack: Pack, gaps: Gaps, marks: SourceMarks) -> "Verdict":
    """Where both networks vote, commas and questions get the mean of their odds."""
    if not has_second_opinion(pack, marks):
        return own
    second = multilingual_verdict(gaps, "en")
    return replace(
        own,
        comma_odds=(own.comma_odds + second.comma_odds) / 2,
        question_odds=(own.question_odds + second.question_odds) / 2,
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
        # Whisper tends to put a period wherever its chunk ends, so that mark has its own weight.
        "source.end_at_seam": sign * marks.seams,
    }
    if pack and wording == "ngram":
        phrasing = "mebn" if pack.has("mebn") else "ngram-posterior"
        by_counts = score(phrasing, pack, Gaps.of_text(gaps.tokens))
        if pack.has("context-marks"):
            ids = pack.vocabulary.ids(gaps.tokens)
            by_context = pack.context_marks.end_odds(ids, pack.classes.of_word[ids])
            by_counts = by_counts / 2 + _CONTEXT_WEIGHT * by_context
        features["phrases.odds"] = by_counts.clip(-15, 15) / 4
    if pack and wording == "neural":
        by_network = pack.neural.predict(gaps.tokens, gaps.pauses).end_odds
        features["wording.odds"] = by_network.clip(-10, 10) / 2
        # There, Whisper has not heard the next word, and the network has.
        features["wording.at_seam"] = features["wording.odds"] * marks.seams
        if has_second_opinion(pack, marks):
            by_network = multilingual_verdict(gaps, language).end_odds
        features["wording.second"] = by_network.clip(-10, 10) / 2
        features["wording.counts"] = np.zeros(len(by_network))
        if gaps.timed and marks.trusted.mean() < 0.5 and pack.has("classes", "maxent"):
            features["wording.counts"] = score("hmm-maxent", pack, gaps).clip(-10, 10) / 2
    if wording == MULTILINGUAL:
        features["wording.odds"] = multilingual_verdict(gaps, language).end_odds.clip(-10, 10) / 2
        features["wording.at_seam"] = features["wording.odds"] * marks.seams
    return features


def observe_commas(wording_odds: Floats, marks: SourceMarks) -> Features:
    """For a comma, where the sentence goes on. NaN where no recogniser gave its odds."""
    heard = np.nan if marks.comma_odds is None else marks.comma_odds.clip(-8, 8)
    return {
        "wording.odds": wording_odds.clip(-10, 10) / 2,
        "source.odds": np.where(marks.trusted, heard, np.nan) / 2,
        "source.mark": np.where(marks.commas | marks.ends, 1.0, -1.0),
    }


def comma_vote(wording_odds: Floats, marks: SourceMarks) -> Floats:
    return tally(observe_commas(wording_odds, marks), _stored()["commas"])


def tally(features: Features, weights: Mapping[str, float]) -> Floats:
    total = np.full(len(next(iter(features.values()))), weights["prior"])
    for name in sorted(weights.keys() - {"prior"}):
        total += weights[name] * features[name]
    return total


@cache
def _stored() -> Any:
    return json.loads(WEIGHTS_FILE.read_text("utf-8"))


def threshold(gaps: Gaps, marks: SourceMarks) -> float:
    """The probability above which a sentence ends. With less evidence, F1 peaks at a lower one."""
    evidence = "marks" if marks.trusted.mean() > 0.5 else "timed" if gaps.timed else "text"
    return float(_stored()["thresholds"][evidence])


def vote(
    pack: Pack | None, gaps: Gaps, marks: SourceMarks, language: str = ""
) -> tuple[Floats, dict[str, Floats]]:
    """The log-odds, and each voter's own opinion as rough log-odds (NaN where it has no vote)."""
    wording = wording_voter(pack, language)
    features = observe(wording, pack, gaps, marks, language or "en")
    total = np.zeros(len(gaps.tokens))
    # No real speech has shown that such a pack betters the marks that came with the words.
    defers = pack is not None and wording == "ngram" and pack.has("context-marks")
    for kind, here in kinds(wording, gaps, marks).items():
        kind = kind.replace("ngram", "none") if defers and "/bare/" not in kind else kind
        total[here] = tally(features, _stored()["weights"][kind])[here]
        # Marks that came with no odds are mostly a writer's. Only English was measured against
        # those of other recognisers, which come with times.
        if "/marks/" in kind and (wording == MULTILINGUAL or not gaps.timed):
            sign = np.where(marks.ends, 1, -1)
            total[here] = (sign * np.maximum(sign * total, _WRITTEN_ODDS))[here]
    opinions = {
        name.partition(".")[0]: 2 * features[name] for name in _OPINIONS if name in features
    }
    opinions["pause"][np.isnan(gaps.pauses)] = np.nan
    if defers:
        opinions["phrases"][marks.trusted] = np.nan
    opinions["source"] += features["source.end_at_seam"]
    opinions["source"][~marks.trusted] = np.nan
    return total, opinions
