"""Where each language's sentence ends, commas and questions are best cut off, on bare text."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from models.arrays import Flags, Floats
from models.multilingual.predictor import shipped
from models.neural.predictor import Verdict
from models.text import COMMA, PERIOD, QUESTION
from models.training.corpus import text_document
from models.vote import ANY_LANGUAGE, Offsets

_TRIED = np.arange(-3, 3.01, 0.1)
# A language has some 500 sentences and 40 questions, so it is drawn towards what suits them all.
_PULL = (0.003, 0.003, 0.03)  # F1 given up for a step of one from there


class Predicted(NamedTuple):
    verdict: Verdict
    marks: list[str]


def predicted_in(folder: Path) -> dict[str, list[Predicted]]:
    """For LANGUAGE/NAME.ref.txt."""

    def predicted(path: Path) -> Predicted:
        document = text_document(path.name, path.read_text("utf-8"))
        pauses = np.full(len(document.tokens), np.nan)
        return Predicted(shipped().predict(document.tokens, pauses), document.marks)

    return {
        own.name: list(map(predicted, paths))
        for own in sorted(folder.glob("*"))
        if (paths := sorted(own.glob("*.ref.txt")))
    }


def _f1s(odds: Floats, allowed: Flags, wanted: Flags) -> Floats:
    given = (odds + _TRIED[:, None] > 0) & allowed
    scores = 2 * (given & wanted).sum(1) / np.maximum(given.sum(1) + wanted.sum(), 1)
    return np.convolve(np.pad(scores, 3, "edge"), np.hanning(9)[1:-1] / 4, "valid")


def _curves(documents: Sequence[Predicted], end_offset: float) -> list[Floats]:
    marks = np.concatenate([one.marks for one in documents])
    ends, commas, questions = (
        np.concatenate([getattr(one.verdict, name) for one in documents])
        for name in ("end_odds", "comma_odds", "question_odds")
    )
    is_end = ends + end_offset > 0
    return [
        _f1s(ends, np.ones(len(ends), bool), (marks == PERIOD) | (marks == QUESTION)),
        _f1s(commas, ~is_end, marks == COMMA),
        _f1s(questions, is_end, marks == QUESTION),
    ]


def fit_offsets(languages: dict[str, list[Predicted]]) -> dict[str, Offsets]:
    """What is added to the log-odds, so that F1 peaks at 0."""
    ends = dict.fromkeys(languages, 0.0)
    for _ in range(2):  # commas and questions depend on where the ends are
        curves = {code: _curves(own, ends[code]) for code, own in languages.items()}
        usual = _TRIED[np.mean([*curves.values()], axis=0).argmax(axis=1)]
        penalties = np.array(_PULL)[:, None] * (_TRIED - usual[:, None]) ** 2
        best = {code: _TRIED[(own - penalties).argmax(axis=1)] for code, own in curves.items()}
        ends = {code: own[0] for code, own in best.items()}
    rows = {ANY_LANGUAGE: usual, **best}
    return {
        code: Offsets(*(round(float(value), 1) + 0.0 for value in own))
        for code, own in rows.items()
    }
