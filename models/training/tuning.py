"""Tuning each scorer's offset on held-out text, so that log-odds above 0 give the best F1.

A scorer gets one offset for each *condition*: plain "text", "timed" words, and timed words of which
only the "pauses" are candidates.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.arrays import Flags, Floats
from models.gaps import Gaps
from models.packs.pack import Pack
from models.scoring import restrict_to_pauses, score_gaps
from models.training.corpus import TrainingDocument
from models.training.data import gaps_of, sample_documents, sentence_ends

_TUNING_TOKENS = 60_000  # enough for a steady threshold
_OPENING_TOKENS = 3000  # so many are taken from the start of each untimed document
_MIN_SENTENCE_ENDS = 50  # with fewer, a condition gets no offset
_PAUSE_THRESHOLD_S = 0.3  # the default one
_MAX_OFFSET = 10  # in log-odds
_F1_TOLERANCE = 0.004
TuningExamples = list[tuple[Gaps, Flags]]  # for each document, its gaps and its true sentence ends


def best_threshold(log_odds: Floats, ends: Flags) -> float:
    """Return the threshold on the log-odds that best finds the true sentence `ends`.

    It is the middle of the thresholds whose F1 is nearly the best, which is steadier than the best.
    """
    order = np.argsort(-log_odds, kind="stable")
    true_positives = ends[order].cumsum()
    predicted_positives = np.arange(1, len(ends) + 1)
    f1 = 2 * true_positives / (predicted_positives + ends.sum())
    near_best = np.flatnonzero(f1 >= f1.max() - _F1_TOLERANCE)
    highest = near_best[0]
    lowest = min(near_best[-1] + 1, len(ends) - 1)
    return float(log_odds[order][[highest, lowest]].mean())


def _opening(document: TrainingDocument) -> TrainingDocument:
    """Return a document's first tokens, with no turns.

    Many short pieces show more habits of transcription than a few whole documents.
    """
    return replace(
        document,
        tokens=document.tokens[:_OPENING_TOKENS],
        marks=document.marks[:_OPENING_TOKENS],
        starts=document.starts[:_OPENING_TOKENS],
        ends=document.ends[:_OPENING_TOKENS],
        turn_ends=set(),
    )


def _sample_examples(documents: Sequence[TrainingDocument]) -> TuningExamples:
    chosen = sample_documents(documents, _TUNING_TOKENS)
    return [(gaps_of(document), sentence_ends(document)) for document in chosen]


def tuning_examples(held_out: Sequence[TrainingDocument]) -> dict[str, TuningExamples]:
    """Return examples for each condition that has enough sentence ends among the documents."""
    text_examples = _sample_examples(
        [_opening(document) for document in held_out if not document.starts]
    )
    timed_examples = _sample_examples(
        [document for document in held_out if document.starts and gaps_of(document).timed]
    )
    examples_by_condition = {
        "text": text_examples,
        "timed": timed_examples,
        "pauses": [
            (restrict_to_pauses(gaps, _PAUSE_THRESHOLD_S), ends) for gaps, ends in timed_examples
        ],
    }
    return {
        condition: examples
        for condition, examples in examples_by_condition.items()
        if sum(ends.sum() for _, ends in examples) >= _MIN_SENTENCE_ENDS
    }


def tune_offset(scorer: str, pack: Pack, examples: TuningExamples) -> float:
    """Return the offset that moves a scorer's best threshold to 0."""
    # A document's last gap is always an end, so it is left out.
    log_odds = np.concatenate([score_gaps(scorer, pack, gaps)[:-1] for gaps, _ in examples])
    true_ends = np.concatenate([ends[:-1] for _, ends in examples])
    offset = np.clip(-best_threshold(log_odds, true_ends), -_MAX_OFFSET, _MAX_OFFSET)
    return round(float(offset), 2)
