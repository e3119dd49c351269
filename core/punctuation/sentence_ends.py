"""Punctuating a transcript with a scorer's log-odds, keeping what the user has decided."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.base.errors import InputError
from core.punctuation.features import Evidence, gather
from core.punctuation.fluent_words import fluent_words, restore_disfluencies
from core.punctuation.marks import with_marks_and_case
from core.punctuation.paragraphs import with_paragraphs
from core.transcript.languages import UNKNOWN, find_pack, language_name
from core.transcript.model import Transcript, Tuning, Word
from core.transcript.opening_marks import with_opening_marks
from models import fusion, scoring
from models.arrays import Floats, sigmoid
from models.gaps import Gaps
from models.packs.pack import Pack
from models.scorers.catalogue import SCORERS
from models.scorers.hmm import NO_BOUNDARY_ODDS

_NEW_SPEAKER_ODDS = 6.0  # in log-odds: a turn nearly always ends a sentence
_SETTLED_ODDS = 4.0  # tells the search what the user decided


def check_scorer(scorer: str, language: str, pack: Pack | None) -> None:
    if scorer not in (names := scoring.available_scorers(pack)):
        raise InputError(
            f"there is no '{scorer}' scorer for {language_name(language)}; its scorers "
            f"are {', '.join(names)}"
        )


def punctuate(
    transcript: Transcript, pack: Pack | None = None, is_draft: bool = False
) -> Transcript:
    """Vote afresh with the transcript's own tuning, and the language's pack unless one is given.

    A draft that came with marks is not worth the network's time, since better words will follow.
    """
    fluent = fluent_words(transcript.words)
    evidence = gather(fluent)
    if evidence is None:
        return decide(transcript)
    pack = pack or find_pack(transcript.language)
    tuning = transcript.tuning
    check_scorer(tuning.scorer, transcript.language, pack)
    gaps = _with_candidates(evidence.gaps, tuning)
    wording = fusion.choose_text_model(pack, transcript.language)
    has_judge = wording == "neural"
    if has_judge and is_draft and tuning.scorer == "auto" and evidence.marks.trusted.all():
        wording = "none"
    if tuning.scorer == "auto" and not (pack or has_judge or evidence.marks.trusted.any()):
        tuning = replace(tuning, scorer="pauses")  # there is no one else to ask
    elif tuning.scorer == "auto":
        gaps = fusion.rescale_pauses(gaps, tuning.pause_ms / 1000)
    evidence = replace(evidence, gaps=gaps)
    log_odds, voters, threshold = _verdict(evidence, tuning, pack, transcript.language, wording)
    if tuning.scorer == "auto":
        log_odds = _with_settled_ends(log_odds, fluent, evidence)
    words = _with_verdict(fluent, evidence, log_odds, voters)
    words = with_marks_and_case(words, evidence, transcript, pack, wording)
    words = restore_disfluencies(transcript.words, words)
    lasting = (notice for notice in transcript.notices if notice not in transcript.vote_notices)
    own = tuple(_notices(transcript, evidence, bool(pack) or has_judge))
    voted = replace(transcript, words=tuple(words), threshold=threshold, doubt_limits=())
    return decide(replace(voted, notices=(*lasting, *own), vote_notices=own))


def decide(transcript: Transcript) -> Transcript:
    """Set marks and paragraphs from the stored probabilities. It is quick enough for a slider."""
    cutoff, words = transcript.cutoff, list(transcript.words)
    last = next((index for index in reversed(range(len(words))) if not words[index].role), -1)
    for index, word in enumerate(words):
        ends = index == last or (word.probability or 0.0) > cutoff
        mark = word.closing_mark if ends else word.inner_mark
        if mark != word.mark and not word.decided:
            words[index] = word._replace(mark=mark)
    if transcript.language == "es":
        words = with_opening_marks(words)
    return replace(transcript, words=with_paragraphs(words))


def _with_candidates(gaps: Gaps, tuning: Tuning) -> Gaps:
    wanted = tuning.candidates or ("pauses" if SCORERS[tuning.scorer].at_pauses else "all")
    return (
        scoring.restrict_to_pauses(gaps, tuning.pause_ms / 1000)
        if wanted == "pauses" and gaps.timed
        else gaps
    )


def _by_pauses(gaps: Gaps, threshold_s: float) -> Floats:
    pauses = np.round(np.nan_to_num(gaps.pauses), 3)
    return np.asarray(4 * np.log((pauses + 0.01) / (threshold_s + 0.0105)))


def _with_settled_ends(log_odds: Floats, words: Sequence[Word], evidence: Evidence) -> Floats:
    """Where the voters know less than the source does.

    They see no capitals, and so take two surnames for one name. Nor do they know a passage in
    another language.
    """
    settled = log_odds.copy()
    for index, last in zip(evidence.owners, evidence.last_tokens.tolist(), strict=True):
        word, is_end = words[index], evidence.marks.ends[last]
        after = words[min(index + 1, len(words) - 1)].text
        is_between_names = is_end and word.text.istitle() and after.istitle() and not word.seam
        is_foreign = word.language not in ("", UNKNOWN)
        if settled[last] > NO_BOUNDARY_ODDS / 2 and (
            is_foreign or (is_between_names and word.source_odds is None)
        ):
            settled[last] = _SETTLED_ODDS if is_end else -_SETTLED_ODDS
    return settled


def _verdict(
    evidence: Evidence, tuning: Tuning, pack: Pack | None, language: str, wording: str
) -> tuple[Floats, dict[str, Floats], float]:
    """Each token's log-odds without the bias, each voter's opinion, and the threshold."""
    gaps, name, threshold = evidence.gaps, tuning.scorer, 0.5
    if name == "pauses":
        log_odds = _by_pauses(gaps, tuning.pause_ms / 1000)
        voters = {"pause": log_odds}
    elif name == "auto":
        log_odds, voters = fusion.fuse_scores(pack, gaps, evidence.marks, language, wording)
        threshold = fusion.end_threshold(gaps, evidence.marks)
    else:
        assert pack is not None
        favour = math.log(tuning.bias)
        log_odds = scoring.score_gaps(name, pack, gaps, favour) - favour
        voters = {name: log_odds}
    if name in ("auto", "pauses"):
        voters["speaker"] = np.where(gaps.turns, _NEW_SPEAKER_ODDS, np.nan)
        log_odds = log_odds + _NEW_SPEAKER_ODDS * gaps.turns
    return np.where(gaps.candidates, log_odds, NO_BOUNDARY_ODDS), voters, threshold


def _with_verdict(
    words: Sequence[Word], evidence: Evidence, log_odds: Floats, voters: dict[str, Floats]
) -> list[Word]:
    result, at = list(words), evidence.last_tokens
    probabilities = sigmoid(log_odds[at]).round(6).tolist()
    is_open = (log_odds[at] > NO_BOUNDARY_ODDS / 2).tolist()
    opinions = np.stack([part[at] for part in voters.values()], axis=1).round(2).tolist()
    for index, probability, candidate, row in zip(
        evidence.owners, probabilities, is_open, opinions, strict=True
    ):
        votes = tuple(pair for pair in zip(voters, row, strict=True) if not math.isnan(pair[1]))
        result[index] = words[index]._replace(
            probability=probability if candidate else None, votes=votes if candidate else ()
        )
    return result


def _notices(transcript: Transcript, evidence: Evidence, knows_wording: bool) -> list[str]:
    has_pauses = bool(np.isfinite(evidence.gaps.pauses).any())
    if knows_wording:
        lacking = transcript.tuning.scorer == "pauses" and not has_pauses
        return ["these words have no timings, so there are no pauses to go by"] if lacking else []
    has_marks = transcript.tuning.scorer == "auto" and evidence.marks.trusted.any()
    clues = " and ".join(
        (["pauses"] if has_pauses else [])
        + (["the marks that came with the words"] if has_marks else [])
    )
    outcome = f"sentences were found from {clues} alone" if clues else "no sentences could be found"
    return [f"there is no language pack for {language_name(transcript.language)}, so {outcome}"]
