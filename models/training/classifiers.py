"""Fitting the linear models and the bagged trees."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_matrix
from scipy.special import softmax
from sklearn.tree import DecisionTreeClassifier

from models.arrays import Array, Flags, Floats, Ints, coarse, sigmoid
from models.linear import Linear
from models.prosody import Forest

_BATCH = 256  # examples
_RATE = 0.25  # the learning rate of the many-class models
_LOGISTIC_RATE = 0.12  # of the two-class ones


def _design(keys: Array, min_count: int) -> tuple[Array, csr_matrix]:
    """The features seen often enough, and which rows have them."""
    known, columns, counts = np.unique(keys.ravel(), return_inverse=True, return_counts=True)
    common = counts >= min_count
    present = common[columns]
    row_starts = np.concatenate([[0], present.reshape(keys.shape).sum(axis=1).cumsum()])
    kept = (np.cumsum(common) - 1).astype(np.int32)[columns[present]]
    values = np.ones(len(kept), np.float32)
    return known[common], csr_matrix((values, kept, row_starts), (len(keys), int(common.sum())))


def _linear(keys: Array, weights: Array, steps_per_unit: int) -> Linear:
    rounded = coarse(weights, steps_per_unit)
    used = rounded.any(axis=1) if rounded.ndim > 1 else rounded != 0
    return Linear({"keys": keys[used], "weights": rounded[used]})


def _descend(
    rows: csr_matrix,
    weights: Array,
    errors_of: Callable[[Array, Ints], Array],
    passes: int,
    rate: float,
    damping: float,
) -> None:
    """AdaGrad, in place. `errors_of` gets a batch's scores and its row numbers."""
    squares, random, size = np.full_like(weights, damping), np.random.default_rng(0), rows.shape[0]
    for _ in range(passes):
        for batch in np.array_split(random.permutation(size), size // _BATCH + 1):
            whole = rows[batch]
            used, columns = np.unique(whole.indices, return_inverse=True)
            local = csr_matrix((whole.data, columns, whole.indptr), (len(batch), len(used)))
            gradient = local.T @ errors_of(local @ weights[used], batch)
            squares[used] += gradient**2
            weights[used] -= rate * gradient / np.sqrt(squares[used])


def fit_softmax(keys: Array, labels: Ints, classes: int, min_count: int = 2) -> Linear:
    """A many-class model."""
    known, rows = _design(keys, min_count)
    weights, wanted = np.zeros((len(known), classes), np.float32), np.eye(classes, dtype=np.float32)
    _descend(rows, weights, lambda x, at: softmax(x, axis=1) - wanted[labels[at]], 4, _RATE, 0.1)
    return _linear(known, weights, 4)


def fit_logistic(keys: Array, labels: Flags, min_count: int, passes: int = 2) -> Linear:
    """A two-class model, for more rows than L-BFGS can go over often."""
    known, rows = _design(keys, min_count)
    weights = np.zeros(len(known), np.float32)
    _descend(rows, weights, lambda x, at: sigmoid(x) - labels[at], passes, _LOGISTIC_RATE, 1.0)
    return _linear(known, weights, 12)


def fit_maxent(keys: Array, labels: Flags, variance: float = 0.1) -> Linear:
    """A two-class model by L-BFGS with a Gaussian prior, on features seen more than once."""
    known, rows = _design(keys, 2)
    # Scaling by frequency does not move the optimum, and cuts the iterations tenfold.
    scale = 1 / np.sqrt(0.03 * np.bincount(rows.indices, minlength=len(known)) + 1 / variance)

    def loss(scaled: Floats) -> tuple[float, Floats]:
        weights = scaled * scale
        odds = (rows @ weights.astype(np.float32)).astype(np.float64)
        value = (np.logaddexp(0, odds) - labels * odds).sum() + weights @ weights / (2 * variance)
        errors = (sigmoid(odds) - labels).astype(np.float32)
        return float(value), (rows.T @ errors + weights / variance) * scale

    start = np.zeros(len(known))
    best = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": 70})
    return _linear(known, best.x * scale, 32)


def fit_scaling(keys: Array, labels: Flags, min_count: int, rounds: int = 60) -> Linear:
    """A two-class model by generalised iterative scaling. A weight is log(α₁ / α₀)."""
    known, rows = _design(keys, min_count)
    seen = np.bincount(rows.indices, minlength=len(known))
    wanted = rows.T @ labels.astype(np.float32)
    weights = np.zeros(len(known), np.float32)
    for _ in range(rounds):
        expected = rows.T @ sigmoid(rows @ weights).astype(np.float32)
        # One more count on each side keeps a string seen with one outcome only from running away.
        ratio = (wanted + 1) / (expected + 1) * (seen - expected + 1) / (seen - wanted + 1)
        weights += np.log(np.maximum(ratio, 1e-6)) / keys.shape[1]
    return _linear(known, weights, 16)


def fit_forest(rows: Floats, labels: Flags, trees: int = 25) -> Forest:
    random = np.random.default_rng(0)
    size = min(len(rows), 150_000)
    parts: dict[str, list[Array]] = {"feature": [], "limit": [], "children": [], "posterior": []}
    roots, depth = [0], 0
    for seed in range(trees):
        bag = random.integers(len(rows), size=size)
        learner = DecisionTreeClassifier(
            criterion="entropy",
            max_depth=10,
            min_samples_leaf=max(size // 1500, 15),
            random_state=seed,
        ).fit(rows[bag], labels[bag])
        tree = learner.tree_
        children = np.stack([tree.children_left, tree.children_right], axis=1)
        children = np.where(children < 0, np.arange(tree.node_count)[:, None], children)
        parts["children"].append((children + roots[-1]).astype(np.int32))
        parts["feature"].append(np.maximum(tree.feature, 0).astype(np.uint8))
        parts["limit"].append(tree.threshold.astype(np.float32))
        parts["posterior"].append((tree.value[:, 0] @ learner.classes_).astype(np.float32))
        roots.append(roots[-1] + tree.node_count)
        depth = max(depth, tree.max_depth)
    whole = {"roots": roots[:-1], "depth": [depth], "prior": [labels.mean()]}
    return Forest(
        {name: np.concatenate(arrays) for name, arrays in parts.items()}
        | {name: np.array(values) for name, values in whole.items()}
    )
