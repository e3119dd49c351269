"""Random training windows from a weighted mix of corpora."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.arrays import Array, Flags, Floats, Ints
from models.distillation.rows import MARK, PAUSE, language_of
from models.multilingual.pieces import WINDOW
from models.neural.encoding import PAUSE_CLASSES, UNKNOWN_PAUSE
from models.neural.mishearing import IGNORED
from models.text import MARKS
from models.training.recipe import Corpus, Recipe

ANY_STYLE = "any"
# Mostly long and half as long, and now and then as short as a brief text.
_WINDOW_SIZES = (*[WINDOW, 126] * 9, 62, 30)
_MOST_EPOCHS = 2.0  # of the teacher, over any one corpus
_BALANCING_ROUNDS = 30
# How often a window has pauses. Only English comes with times; the others borrow its pauses.
_REAL_PAUSES = 0.85  # share of windows that show their pauses, in timed text
_DRAWN_IN_ENGLISH = 0.1  # share that get drawn ones, in untimed English
_DRAWN_ELSEWHERE = 0.25  # and in other languages


class Batch(NamedTuple):
    rows: Ints  # by window, place and column
    styles: Ints  # of each window's source
    is_english: Flags


def style_of(corpus: Corpus) -> str:
    """Translations of one source share its name, and its manner."""
    return corpus.path.name.split(".")[0]


def _shares(recipe: Recipe, sizes: Ints, is_english: Flags) -> Floats:
    by_language = dict(recipe.language_weights)
    own = [c.neural_weight * by_language.get(language_of(c.path), 1) for c in recipe.corpora]
    weights = np.array(own) * sizes**recipe.size_power
    seen = recipe.teacher_steps * recipe.neural_batch
    if recipe.english_share is not None and is_english.any() and not is_english.all():
        for _ in range(_BALANCING_ROUNDS):
            weights[is_english] *= recipe.english_share / weights[is_english].sum()
            weights[~is_english] *= (1 - recipe.english_share) / weights[~is_english].sum()
            weights = np.minimum(weights, _MOST_EPOCHS * sizes / max(seen, 1))
    return np.asarray(weights / weights.sum())


class Examples:
    def __init__(self, recipe: Recipe, rows: Sequence[Array]) -> None:
        """`rows` are those of each of the recipe's corpora."""
        self.style_names = [ANY_STYLE, *sorted(set(map(style_of, recipe.corpora)))]
        self.styles = np.array([self.style_names.index(style_of(c)) for c in recipe.corpora])
        self.is_english = np.array([language_of(corpus.path) == "en" for corpus in recipe.corpora])
        self.shares = _shares(recipe, np.array([len(own) for own in rows]), self.is_english)
        self._rows, self._batch = rows, recipe.neural_batch
        self._is_timed = np.array([own[:, PAUSE].any() for own in rows])
        counts = np.zeros((len(MARKS), PAUSE_CLASSES))
        for own in rows:
            heard = own[(own[:, MARK] >= 0) & (own[:, PAUSE] != UNKNOWN_PAUSE)]
            np.add.at(counts, (heard[:, MARK], heard[:, PAUSE]), 1)
        counts[~counts.any(1), UNKNOWN_PAUSE] = 1
        self._pauses_up_to = counts.cumsum(1) / counts.sum(1, keepdims=True)  # for each mark

    def draw(self, step: int) -> Batch:
        """The same for the same step, so that an interrupted run goes on as it would have."""
        chance, size = np.random.default_rng(step), _WINDOW_SIZES[step % len(_WINDOW_SIZES)]
        chosen = chance.choice(len(self._rows), max(self._batch // (size + 2), 1), p=self.shares)
        corpora = (self._rows[number] for number in chosen)
        rows = np.array(
            [own[(chance.integers(len(own)) + np.arange(size)) % len(own)] for own in corpora],
            np.int64,
        )
        marks, is_timed, is_english = (
            rows[..., MARK],
            self._is_timed[chosen],
            self.is_english[chosen],
        )
        drawn = (chance.random((*marks.shape, 1)) > self._pauses_up_to[marks.clip(0), :-1]).sum(2)
        pauses = np.where(is_timed[:, None], rows[..., PAUSE], drawn)
        share = np.select(
            [is_timed, is_english], [_REAL_PAUSES, _DRAWN_IN_ENGLISH], _DRAWN_ELSEWHERE
        )
        is_known = (chance.random(len(chosen)) < share)[:, None] & (marks != IGNORED)
        rows[..., PAUSE] = np.where(is_known, pauses, UNKNOWN_PAUSE)
        return Batch(rows, self.styles[chosen], is_english)
