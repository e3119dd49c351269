"""Choosing the style of punctuation that the teacher passes on to the student. It needs torch.

Transcribers differ in where they end sentences, so the teacher learns a style vector for each
source. The chosen style is the mean of a few of them.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor

from models.arrays import Array, Flags, Floats
from models.errors import PackError
from models.network.word_pieces import WINDOW_PIECES
from models.text import COMMA, MARKS, PERIOD, QUESTION
from models.training.distillation.batches import ANY_STYLE_NAME, WindowSampler
from models.training.distillation.network import TrainableModel
from models.training.distillation.rows import MARK_COLUMN

_MAX_CANDIDATES = 13  # so many sources are tried: those that training draws most often
_MIXTURE_SIZES = (2, 3, 5)  # so many of the best sources are tried together
_COMMA_WEIGHT = 1 / 3  # of the commas' F1, beside that of the sentence ends
_END_LABELS = [MARKS.index(PERIOD), MARKS.index(QUESTION)]
_COMMA_LABEL = MARKS.index(COMMA)


def _best_f1(probabilities: Floats, is_positive: Flags) -> float:
    """Return the F1 at the best threshold on the probabilities."""
    true_positives = is_positive[np.argsort(-probabilities)].cumsum()
    predicted_positives = np.arange(1, len(true_positives) + 1)
    return float((2 * true_positives / (predicted_positives + is_positive.sum())).max())


def _evaluate_style(teacher: TrainableModel, style: Tensor, references: Sequence[Array]) -> float:
    """Rate a style vector by the teacher's F1 on the sentence ends and commas of the references."""
    rows = np.concatenate(references).astype(np.int64)
    windows = np.array_split(rows, math.ceil(len(rows) / WINDOW_PIECES))
    with torch.no_grad():
        logits = torch.cat([teacher.logits(window[None], style[None])[0] for window in windows])
    has_label = rows[:, MARK_COLUMN] >= 0
    probabilities = logits[:, : len(MARKS)].softmax(1).cpu().numpy()[has_label]
    marks = rows[has_label, MARK_COLUMN]
    end_f1 = _best_f1(probabilities[:, _END_LABELS].sum(1), np.isin(marks, _END_LABELS))
    comma_f1 = _best_f1(probabilities[:, _COMMA_LABEL], marks == _COMMA_LABEL)
    return end_f1 + _COMMA_WEIGHT * comma_f1


def check_style_names(names: Sequence[str], sampler: WindowSampler) -> None:
    """Raise `PackError` if the recipe asks for the style of a corpus that it does not have."""
    unknown_names = sorted(set(names) - set(sampler.style_names))
    if unknown_names:
        raise PackError(f"neural_styles: there is no corpus named {', '.join(unknown_names)}")


def choose_style(
    teacher: TrainableModel,
    sampler: WindowSampler,
    is_english: bool,
    requested_names: Sequence[str],
    references: Sequence[Array],
    report: Callable[[str], None],
) -> Tensor:
    """Return the style vector for English, or the one for all other languages.

    It is the mean of the requested sources that are in those languages. If there are none, it is
    the mixture that best predicts the `references`, which are the rows of punctuated texts.
    """

    def mean_style(names: Sequence[str]) -> Tensor:
        indices = [sampler.style_names.index(name) for name in names]
        return teacher.network.styles.weight[indices].mean(0).detach()

    def evaluate(names: Sequence[str]) -> float:
        return _evaluate_style(teacher, mean_style(names), references)

    source_shares = Counter[str]()
    for corpus in np.flatnonzero(sampler.is_english == is_english):
        source_shares[sampler.style_names[sampler.styles[corpus]]] += sampler.probabilities[corpus]
    chosen_names = [name for name in requested_names if name in source_shares]
    if references and not chosen_names:
        largest_sources = [name for name, _ in source_shares.most_common(_MAX_CANDIDATES)]
        best_first = sorted([ANY_STYLE_NAME, *largest_sources], key=lambda name: -evaluate([name]))
        chosen_names = max((best_first[:size] for size in _MIXTURE_SIZES), key=evaluate)
    chosen_names = chosen_names or [ANY_STYLE_NAME]
    languages = "English" if is_english else "other languages"
    report(f"the style of {languages}: {', '.join(chosen_names)}")
    return mean_style(chosen_names)
