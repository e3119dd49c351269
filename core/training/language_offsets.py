"""Where each language's sentence ends, commas and questions are best cut off, on bare text."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from models.arrays import Flags, Floats
from models.network.multilingual import MultilingualPredictor
from models.network.offsets import ANY_LANGUAGE, LanguageOffsets
from models.network.predictor import NetworkPrediction
from models.text import COMMA, PERIOD, QUESTION
from models.training.corpus import document_from_text

_TRIED = np.arange(-3, 3.01, 0.1)
# A language has some 500 sentences and 40 questions, so it is drawn towards what suits them all.
_PULL = (0.003, 0.003, 0.3)  # F1 given up for a step of one from there
_USUAL_TOKENS = 12_000  # a language with more text is drawn less
# F1 hardly tells offsets for questions apart. Of those so near the best, the boldest is taken.
_QUESTION_TOLERANCE = 0.005


class Predicted(NamedTuple):
    verdict: NetworkPrediction
    marks: list[str]


def references_in(folder: Path) -> dict[str, list[Path]]:
    """By language: text/LANGUAGE/NAME.ref.txt, and the English sets of text."""
    found = {own.name: sorted(own.glob("*.ref.txt")) for own in sorted(folder.glob("text/*"))}
    found["en"] = sorted(folder.glob("*-text/*.ref.txt"))
    return {language: paths for language, paths in found.items() if paths}


def predicted(reference: Path) -> Predicted:
    document = document_from_text(reference.name, reference.read_text("utf-8"))
    pauses = np.full(len(document.tokens), np.nan)
    return Predicted(MultilingualPredictor().predict(document.tokens, pauses), document.marks)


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


def fit_offsets(languages: dict[str, list[Predicted]]) -> dict[str, LanguageOffsets]:
    """What is added to the log-odds, so that F1 peaks at 0."""
    ends = dict.fromkeys(languages, 0.0)
    sizes = {code: sum(len(one.marks) for one in own) for code, own in languages.items()}
    weights = {code: max(size / _USUAL_TOKENS, 1) ** 2 for code, size in sizes.items()}
    for _ in range(2):  # commas and questions depend on where the ends are
        curves = {code: _curves(own, ends[code]) for code, own in languages.items()}
        means = np.mean([*curves.values()], axis=0)
        usual = _TRIED[means.argmax(axis=1)]
        usual[2] = _TRIED[means[2] >= means[2].max() - _QUESTION_TOLERANCE].max()
        penalties = np.array(_PULL)[:, None] * (_TRIED - usual[:, None]) ** 2
        best = {
            code: _TRIED[(own - penalties / weights[code]).argmax(axis=1)]
            for code, own in curves.items()
        }
        ends = {code: own[0] for code, own in best.items()}
    rows = {ANY_LANGUAGE: usual, **best}
    return {
        code: LanguageOffsets(*(round(float(value), 1) + 0.0 for value in own))
        for code, own in rows.items()
    }
