"""Choosing each scorer's offset, so that its own threshold gives the best F1 on held-out text."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.arrays import Flags, Floats
from models.gaps import Gaps
from models.pack import Pack
from models.scorers import at_pauses, score
from models.training.corpus import Document
from models.training.material import gaps_of, sample, sentence_ends

_TUNING_TOKENS = 60_000  # enough for a steady threshold
_PIECE = 3000  # tokens from the start of each document
_MIN_ENDS = 50  # with fewer, no offset is fitted
_PAUSE_S = 0.3  # the default threshold
_MAX_OFFSET = 10  # in log-odds
Examples = list[tuple[Gaps, Flags]]


def best_threshold(log_odds: Floats, ends: Flags) -> float:
    """The middle of the thresholds whose F1 is within a hair of the best, which is steadier."""
    order = np.argsort(-log_odds, kind="stable")
    f1 = 2 * ends[order].cumsum() / (np.arange(1, len(ends) + 1) + ends.sum())
    near = np.flatnonzero(f1 >= f1.max() - 0.004)
    return float(log_odds[order][[near[0], min(near[-1] + 1, len(ends) - 1)]].mean())


def _opening(document: Document) -> Document:
    """Many short pieces show more habits of transcription than a few whole documents."""
    lists = {
        name: getattr(document, name)[:_PIECE] for name in ("tokens", "marks", "starts", "ends")
    }
    return replace(document, turn_ends=set(), **lists)


def tuning_examples(held_out: Sequence[Document]) -> dict[str, Examples]:
    text = sample([_opening(d) for d in held_out if not d.starts], _TUNING_TOKENS)
    timed = sample([d for d in held_out if d.starts and gaps_of(d).timed], _TUNING_TOKENS)
    examples = {
        "text": [(gaps_of(d), sentence_ends(d)) for d in text],
        "timed": [(gaps_of(d), sentence_ends(d)) for d in timed],
        "pauses": [(at_pauses(gaps_of(d), _PAUSE_S), sentence_ends(d)) for d in timed],
    }
    return {name: e for name, e in examples.items() if sum(x.sum() for _, x in e) >= _MIN_ENDS}


def tuned_offset(scorer: str, pack: Pack, examples: Examples) -> float:
    log_odds = np.concatenate([score(scorer, pack, gaps)[:-1] for gaps, _ in examples])
    ends = np.concatenate([ends[:-1] for _, ends in examples])
    return round(float(np.clip(-best_threshold(log_odds, ends), -_MAX_OFFSET, _MAX_OFFSET)), 2)
