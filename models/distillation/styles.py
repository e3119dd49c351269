"""The teacher's style vector: transcribers differ in where they end sentences."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor

from models.arrays import Array, Flags, Floats
from models.distillation.examples import ANY_STYLE, Examples
from models.distillation.network import Model
from models.distillation.rows import MARK
from models.errors import PackError
from models.multilingual.pieces import WINDOW
from models.text import COMMA, MARKS, PERIOD, QUESTION

_MOST_TRIED = 13  # sources: those with the largest shares
_MIXED = (2, 3, 5)  # how many of the best ones are tried together
_COMMA_WEIGHT = 1 / 3
_ENDS = [MARKS.index(PERIOD), MARKS.index(QUESTION)]


def _best_f1(chances: Floats, wanted: Flags) -> float:
    right = wanted[np.argsort(-chances)].cumsum()
    return float((2 * right / (np.arange(1, len(right) + 1) + wanted.sum())).max())


def _quality(teacher: Model, style: Tensor, references: Sequence[Array]) -> float:
    rows = np.concatenate(references).astype(np.int64)
    windows = np.array_split(rows, -(-len(rows) // WINDOW))
    with torch.no_grad():
        logits = torch.cat([teacher.logits(window[None], style[None])[0] for window in windows])
    is_known = rows[:, MARK] >= 0
    chances, marks = (
        logits[:, : len(MARKS)].softmax(1).cpu().numpy()[is_known],
        rows[is_known, MARK],
    )
    ends = _best_f1(chances[:, _ENDS].sum(1), np.isin(marks, _ENDS))
    commas = _best_f1(chances[:, MARKS.index(COMMA)], marks == MARKS.index(COMMA))
    return ends + _COMMA_WEIGHT * commas


def check_styles(names: Sequence[str], examples: Examples) -> None:
    if unknown := sorted(set(names) - set(examples.style_names)):
        raise PackError(f"neural_styles: there is no corpus named {', '.join(unknown)}")


def chosen_style(
    teacher: Model,
    examples: Examples,
    is_english: bool,
    named: Sequence[str],
    references: Sequence[Array],
    report: Callable[[str], None],
) -> Tensor:
    """The mean of the `named` sources in those languages, or else of the most suitable ones."""

    def mean_of(names: Sequence[str]) -> Tensor:
        return (
            teacher.network.styles.weight[list(map(examples.style_names.index, names))]
            .mean(0)
            .detach()
        )

    def quality(names: Sequence[str]) -> float:
        return _quality(teacher, mean_of(names), references)

    shares = Counter[str]()
    for number in np.flatnonzero(examples.is_english == is_english):
        shares[examples.style_names[examples.styles[number]]] += examples.shares[number]
    names = [name for name in named if name in shares]
    if references and not names:
        tried = [ANY_STYLE, *(name for name, _ in shares.most_common(_MOST_TRIED))]
        tried.sort(key=lambda name: -quality([name]))
        names = max((tried[:count] for count in _MIXED), key=quality)
    names = names or [ANY_STYLE]
    report(f"the style of {'English' if is_english else 'other languages'}: {', '.join(names)}")
    return mean_of(names)
