"""Each language's offsets are fitted here, which calibrate the punctuation network on bare text.

An offset is added to the network's log-odds of a sentence end, a comma or a question, so that F1
peaks at a threshold of 0. Arrays here have a row for each of those three, in that order.
"""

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

_TRIED_OFFSETS = np.arange(-3, 3.01, 0.1)
_ENDS_ROW = 0
_QUESTIONS_ROW = 2
# A language has some 500 sentences and 40 questions, so its offsets are shrunk towards those that
# suit all languages. This is the F1 that a squared step away from there must gain, for each row.
_SHRINKAGE = np.array([0.003, 0.003, 0.3])
_USUAL_TOKEN_COUNT = 12_000  # a language with more text is shrunk less
# F1 hardly tells offsets for questions apart. Of those so near the best, the boldest is taken.
_QUESTION_TOLERANCE = 0.005
_SMOOTHING_WINDOW = np.hanning(9)[1:-1] / 4  # sums to 1
_ROUNDS = 2  # commas and questions depend on where the ends are


class LabelledPrediction(NamedTuple):
    """This is the network's prediction for a reference's bare tokens, and their true marks."""

    prediction: NetworkPrediction
    marks: list[str]


def find_references(folder: Path) -> dict[str, list[Path]]:
    """Find each language's references: text/LANGUAGE/NAME.ref.txt, and the English sets of text."""
    references = {
        language_folder.name: sorted(language_folder.glob("*.ref.txt"))
        for language_folder in sorted(folder.glob("text/*"))
    }
    references["en"] = sorted(folder.glob("*-text/*.ref.txt"))
    return {language: paths for language, paths in references.items() if paths}


def predict_reference(reference: Path) -> LabelledPrediction:
    """Run the shipped network on a reference's tokens, with no marks, capitals or pauses."""
    document = document_from_text(reference.name, reference.read_text("utf-8"))
    pauses = np.full(len(document.tokens), np.nan)
    return LabelledPrediction(
        MultilingualPredictor().predict(document.tokens, pauses), document.marks
    )


def _compute_f1_curve(log_odds: Floats, is_allowed: Flags, is_true: Flags) -> Floats:
    """Return the smoothed F1 of one kind of mark, for each offset that is tried."""
    is_given = (log_odds + _TRIED_OFFSETS[:, None] > 0) & is_allowed
    hits = (is_given & is_true).sum(axis=1)
    scores = 2 * hits / np.maximum(is_given.sum(axis=1) + is_true.sum(), 1)
    padded = np.pad(scores, len(_SMOOTHING_WINDOW) // 2, "edge")
    return np.convolve(padded, _SMOOTHING_WINDOW, "valid")


def _compute_f1_curves(documents: Sequence[LabelledPrediction], end_offset: float) -> Floats:
    """Return one language's F1 curves. Commas and questions take the ends of `end_offset`."""
    marks = np.concatenate([document.marks for document in documents])
    end_odds = np.concatenate([document.prediction.end_odds for document in documents])
    comma_odds = np.concatenate([document.prediction.comma_odds for document in documents])
    question_odds = np.concatenate([document.prediction.question_odds for document in documents])
    is_end = end_odds + end_offset > 0
    everywhere = np.ones(len(marks), bool)
    return np.stack(
        [
            _compute_f1_curve(end_odds, everywhere, (marks == PERIOD) | (marks == QUESTION)),
            _compute_f1_curve(comma_odds, ~is_end, marks == COMMA),
            _compute_f1_curve(question_odds, is_end, marks == QUESTION),
        ]
    )


def _find_common_offsets(curves: Sequence[Floats]) -> Floats:
    """Return the offsets that suit all the languages best."""
    mean_curves = np.mean(curves, axis=0)
    offsets: Floats = _TRIED_OFFSETS[mean_curves.argmax(axis=1)]
    question_curve = mean_curves[_QUESTIONS_ROW]
    is_near_best = question_curve >= question_curve.max() - _QUESTION_TOLERANCE
    offsets[_QUESTIONS_ROW] = _TRIED_OFFSETS[is_near_best].max()
    return offsets


def fit_offsets(languages: dict[str, list[LabelledPrediction]]) -> dict[str, LanguageOffsets]:
    """Fit each language's offsets, and those for `ANY_LANGUAGE` that has no references."""
    end_offsets = dict.fromkeys(languages, 0.0)
    fitted: dict[str, Floats] = {}
    for _ in range(_ROUNDS):
        curves = {
            language: _compute_f1_curves(documents, end_offsets[language])
            for language, documents in languages.items()
        }
        fitted[ANY_LANGUAGE] = _find_common_offsets(list(curves.values()))
        penalties = _SHRINKAGE[:, None] * (_TRIED_OFFSETS - fitted[ANY_LANGUAGE][:, None]) ** 2
        for language, documents in languages.items():
            token_count = sum(len(document.marks) for document in documents)
            evidence_weight = max(token_count / _USUAL_TOKEN_COUNT, 1) ** 2
            penalised = curves[language] - penalties / evidence_weight
            fitted[language] = _TRIED_OFFSETS[penalised.argmax(axis=1)]
            end_offsets[language] = fitted[language][_ENDS_ROW]
    # Adding 0.0 turns a negative zero into a plain one.
    return {
        language: LanguageOffsets(*(round(float(offset), 1) + 0.0 for offset in offsets))
        for language, offsets in fitted.items()
    }
