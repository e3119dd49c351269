"""Random training windows for the multilingual network, from a weighted mix of corpora.

A corpus comes as rows, one for each word piece, with the columns piece, pause, mark and casing.
Only English comes with times. The other corpora get pauses that are drawn at random, from those
that English has after the same mark.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.arrays import Array, Flags, Floats, Ints
from models.network.encoding import PAUSE_CLASS_COUNT, UNKNOWN_PAUSE
from models.network.word_pieces import WINDOW_PIECES
from models.text import MARKS
from models.training.augmentation import IGNORED
from models.training.distillation.rows import MARK_COLUMN, PAUSE_COLUMN, corpus_language
from models.training.recipe import Corpus, Recipe

ANY_STYLE_NAME = "any"  # the style of the windows that are not told their source
# The steps cycle through these: mostly long and half as long, and now and then a brief text.
_WINDOW_SIZES = (*[WINDOW_PIECES, 126] * 9, 62, 30)
_CONTROL_PIECES = 2  # the network adds one at each end of a window
_MAX_EPOCHS = 2.0  # of the teacher, over any one corpus
_BALANCING_ROUNDS = 30
# The share of the windows that show pauses to the network.
_PAUSE_SHARE_IF_TIMED = 0.85
_PAUSE_SHARE_IN_UNTIMED_ENGLISH = 0.1
_PAUSE_SHARE_IN_OTHER_LANGUAGES = 0.25


class WindowBatch(NamedTuple):
    """The windows of one training step, which all have the same length."""

    rows: Ints  # [windows, positions, columns]
    styles: Ints  # [windows]: the index of the source's style
    is_english: Flags  # [windows]


def _style_name(corpus: Corpus) -> str:
    """Name a corpus's style after its file. Translations of one source share a name and a style."""
    return corpus.path.name.split(".")[0]


def _sampling_probabilities(recipe: Recipe, sizes: Ints, is_english: Flags) -> Floats:
    """Return the probability of drawing from each corpus, given their sizes in pieces.

    If the recipe sets a share for English, two aims are met in turn until they settle: that share,
    and that no corpus is read too often.
    """
    language_weights = dict(recipe.language_weights)
    recipe_weights = [
        corpus.neural_weight * language_weights.get(corpus_language(corpus.path), 1)
        for corpus in recipe.corpora
    ]
    weights = np.array(recipe_weights) * sizes**recipe.size_power
    pieces_seen = recipe.teacher_steps * recipe.neural_batch
    if recipe.english_share is not None and is_english.any() and not is_english.all():
        for _ in range(_BALANCING_ROUNDS):
            weights[is_english] *= recipe.english_share / weights[is_english].sum()
            weights[~is_english] *= (1 - recipe.english_share) / weights[~is_english].sum()
            weights = np.minimum(weights, _MAX_EPOCHS * sizes / max(pieces_seen, 1))
    return np.asarray(weights / weights.sum())


def _pause_distributions(rows_by_corpus: Sequence[Array]) -> Floats:
    """Return the cumulative distribution of pauses after each mark, as [marks, pause classes]."""
    counts = np.zeros((len(MARKS), PAUSE_CLASS_COUNT))
    for rows in rows_by_corpus:
        timed_rows = rows[(rows[:, MARK_COLUMN] >= 0) & (rows[:, PAUSE_COLUMN] != UNKNOWN_PAUSE)]
        np.add.at(counts, (timed_rows[:, MARK_COLUMN], timed_rows[:, PAUSE_COLUMN]), 1)
    is_never_timed = ~counts.any(1)
    counts[is_never_timed, UNKNOWN_PAUSE] = 1
    return np.asarray(counts.cumsum(1) / counts.sum(1, keepdims=True))


class WindowSampler:
    """Draws batches of windows from the rows of a recipe's corpora."""

    def __init__(self, recipe: Recipe, rows_by_corpus: Sequence[Array]) -> None:
        corpus_styles = [_style_name(corpus) for corpus in recipe.corpora]
        self.style_names = [ANY_STYLE_NAME, *sorted(set(corpus_styles))]
        self._pieces_per_batch = recipe.neural_batch
        self._pause_distributions = _pause_distributions(rows_by_corpus)
        # Each of these has one entry for each corpus.
        self._rows = rows_by_corpus
        self.styles = np.array([self.style_names.index(name) for name in corpus_styles])
        self.is_english = np.array(
            [corpus_language(corpus.path) == "en" for corpus in recipe.corpora]
        )
        self._is_timed = np.array([rows[:, PAUSE_COLUMN].any() for rows in rows_by_corpus])
        sizes = np.array([len(rows) for rows in rows_by_corpus])
        self.probabilities = _sampling_probabilities(recipe, sizes, self.is_english)

    def draw(self, step: int) -> WindowBatch:
        """Draw a step's batch. The step is the seed, so a resumed run goes on as it would have."""
        rng = np.random.default_rng(step)
        size = _WINDOW_SIZES[step % len(_WINDOW_SIZES)]
        window_count = max(self._pieces_per_batch // (size + _CONTROL_PIECES), 1)
        corpora = rng.choice(len(self._rows), window_count, p=self.probabilities)
        windows = np.array([self._draw_window(corpus, size, rng) for corpus in corpora], np.int64)
        windows[..., PAUSE_COLUMN] = self._draw_pauses(windows, corpora, rng)
        return WindowBatch(
            rows=windows, styles=self.styles[corpora], is_english=self.is_english[corpora]
        )

    def _draw_window(self, corpus: int, size: int, rng: np.random.Generator) -> Array:
        """Return `size` rows from a random place in a corpus, wrapping round at its end."""
        rows = self._rows[corpus]
        start = rng.integers(len(rows))
        return rows[(start + np.arange(size)) % len(rows)]

    def _draw_pauses(self, windows: Ints, corpora: Ints, rng: np.random.Generator) -> Ints:
        """Return the pause classes [windows, positions] to show: real, made up, or unknown."""
        marks = windows[..., MARK_COLUMN]
        is_timed = self._is_timed[corpora]
        quantiles = rng.random((*marks.shape, 1))
        made_up_pauses = (quantiles > self._pause_distributions[marks.clip(0), :-1]).sum(2)
        pauses = np.where(is_timed[:, None], windows[..., PAUSE_COLUMN], made_up_pauses)
        pause_shares = np.select(
            [is_timed, self.is_english[corpora]],
            [_PAUSE_SHARE_IF_TIMED, _PAUSE_SHARE_IN_UNTIMED_ENGLISH],
            default=_PAUSE_SHARE_IN_OTHER_LANGUAGES,
        )
        shows_pauses = rng.random(len(corpora)) < pause_shares
        ends_token = marks != IGNORED
        return np.where(shows_pauses[:, None] & ends_token, pauses, UNKNOWN_PAUSE)
