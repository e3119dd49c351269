"""Fitting the linear classifiers and the bagged decision trees.

A linear model's `keys` are hashed binary features, shaped [examples, templates], and its `labels`
have one entry for each example. Features that occur fewer than `min_count` times are dropped.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_matrix
from scipy.special import softmax
from sklearn.tree import DecisionTreeClassifier

from models.arrays import Array, Flags, Floats, Ints, round_for_storage, sigmoid
from models.linear import LinearClassifier
from models.scorers.prosody import ProsodyForest

_BATCH_SIZE = 256  # examples
_SOFTMAX_LEARNING_RATE = 0.25
_SOFTMAX_EPOCHS = 4
_LOGISTIC_LEARNING_RATE = 0.12
_MAX_LBFGS_ITERATIONS = 70
_CURVATURE_PER_EXAMPLE = 0.03  # a rough value of p * (1 - p), for preconditioning
_MIN_SCALING_RATIO = 1e-6  # keeps an update of iterative scaling finite

_MAX_BAG_SIZE = 150_000  # examples for one tree
_MAX_TREE_DEPTH = 10
_MAX_LEAVES = 1500  # roughly: it sets the size of the smallest leaf
_MIN_LEAF_SIZE = 15  # examples


def _design_matrix(keys: Array, min_count: int) -> tuple[Array, csr_matrix]:
    """Return the sorted keys of the frequent features, and their matrix [examples, features]."""
    distinct_keys, key_indices, counts = np.unique(
        keys.ravel(), return_inverse=True, return_counts=True
    )
    is_frequent = counts >= min_count
    is_kept = is_frequent[key_indices]  # for each entry of `keys`
    row_starts = np.concatenate([[0], is_kept.reshape(keys.shape).sum(axis=1).cumsum()])
    column_of_key = (np.cumsum(is_frequent) - 1).astype(np.int32)
    columns = column_of_key[key_indices[is_kept]]
    values = np.ones(len(columns), np.float32)
    shape = (len(keys), int(is_frequent.sum()))
    return distinct_keys[is_frequent], csr_matrix((values, columns, row_starts), shape)


def _compact_model(feature_keys: Array, weights: Array, steps_per_unit: int) -> LinearClassifier:
    """Round the weights for storing, and drop the features whose weights all become 0."""
    rounded = round_for_storage(weights, steps_per_unit)
    is_used = rounded.any(axis=1) if rounded.ndim > 1 else rounded != 0
    return LinearClassifier({"keys": feature_keys[is_used], "weights": rounded[is_used]})


def _run_adagrad(
    design: csr_matrix,
    weights: Array,
    compute_errors: Callable[[Array, Ints], Array],
    epochs: int,
    learning_rate: float,
    initial_accumulator: float,
) -> None:
    """Train the weights in place, by AdaGrad on shuffled batches.

    `compute_errors` takes a batch's scores and its example indices, and returns the gradient of
    the loss with respect to those scores.
    """
    squared_gradients = np.full_like(weights, initial_accumulator)
    rng = np.random.default_rng(0)
    example_count = design.shape[0]
    batch_count = example_count // _BATCH_SIZE + 1
    for _ in range(epochs):
        for batch in np.array_split(rng.permutation(example_count), batch_count):
            # Only the few features that occur in the batch are touched.
            rows = design[batch]
            active, columns = np.unique(rows.indices, return_inverse=True)
            active_rows = csr_matrix((rows.data, columns, rows.indptr), (len(batch), len(active)))
            gradient = active_rows.T @ compute_errors(active_rows @ weights[active], batch)
            squared_gradients[active] += gradient**2
            weights[active] -= learning_rate * gradient / np.sqrt(squared_gradients[active])


def fit_softmax(keys: Array, labels: Ints, classes: int, min_count: int = 2) -> LinearClassifier:
    """Fit a softmax classifier of so many `classes`, by AdaGrad."""
    feature_keys, design = _design_matrix(keys, min_count)
    weights = np.zeros((len(feature_keys), classes), np.float32)
    one_hot = np.eye(classes, dtype=np.float32)
    _run_adagrad(
        design,
        weights,
        compute_errors=lambda scores, batch: softmax(scores, axis=1) - one_hot[labels[batch]],
        epochs=_SOFTMAX_EPOCHS,
        learning_rate=_SOFTMAX_LEARNING_RATE,
        initial_accumulator=0.1,
    )
    return _compact_model(feature_keys, weights, steps_per_unit=4)


def fit_logistic(keys: Array, labels: Flags, min_count: int, passes: int = 2) -> LinearClassifier:
    """Fit a two-class model by AdaGrad, for more examples than L-BFGS can go over often."""
    feature_keys, design = _design_matrix(keys, min_count)
    weights = np.zeros(len(feature_keys), np.float32)
    _run_adagrad(
        design,
        weights,
        compute_errors=lambda scores, batch: sigmoid(scores) - labels[batch],
        epochs=passes,
        learning_rate=_LOGISTIC_LEARNING_RATE,
        initial_accumulator=1.0,
    )
    return _compact_model(feature_keys, weights, steps_per_unit=12)


def fit_maxent(keys: Array, labels: Flags, variance: float = 0.1) -> LinearClassifier:
    """Fit a two-class maximum-entropy model by L-BFGS, with a Gaussian prior of that `variance`."""
    feature_keys, design = _design_matrix(keys, min_count=2)
    # Scaling by frequency does not move the optimum, and cuts the iterations tenfold.
    feature_counts = np.bincount(design.indices, minlength=len(feature_keys))
    scales = 1 / np.sqrt(_CURVATURE_PER_EXAMPLE * feature_counts + 1 / variance)

    def loss_and_gradient(scaled_weights: Floats) -> tuple[float, Floats]:
        weights = scaled_weights * scales
        log_odds = (design @ weights.astype(np.float32)).astype(np.float64)
        log_loss = (np.logaddexp(0, log_odds) - labels * log_odds).sum()
        penalty = weights @ weights / (2 * variance)
        errors = (sigmoid(log_odds) - labels).astype(np.float32)
        gradient = design.T @ errors + weights / variance
        return float(log_loss + penalty), gradient * scales

    optimum = minimize(
        loss_and_gradient,
        x0=np.zeros(len(feature_keys)),
        jac=True,
        method="L-BFGS-B",
        options={"maxiter": _MAX_LBFGS_ITERATIONS},
    )
    return _compact_model(feature_keys, optimum.x * scales, steps_per_unit=32)


def fit_iterative_scaling(
    keys: Array, labels: Flags, min_count: int, rounds: int = 60
) -> LinearClassifier:
    """Fit a two-class maximum-entropy model by generalised iterative scaling (GIS).

    GIS gives a feature a factor α for each of the two outcomes. Its weight here is log(α₁ / α₀).
    """
    feature_keys, design = _design_matrix(keys, min_count)
    features_per_example = keys.shape[1]
    # For each feature: how often it occurs at all, and how often with a positive label.
    totals = np.bincount(design.indices, minlength=len(feature_keys))
    observed = design.T @ labels.astype(np.float32)
    weights = np.zeros(len(feature_keys), np.float32)
    for _ in range(rounds):
        expected = design.T @ sigmoid(design @ weights).astype(np.float32)
        # One more count on each side keeps a feature seen with one outcome only from running away.
        ratio = (observed + 1) / (expected + 1) * (totals - expected + 1) / (totals - observed + 1)
        weights += np.log(np.maximum(ratio, _MIN_SCALING_RATIO)) / features_per_example
    return _compact_model(feature_keys, weights, steps_per_unit=16)


def _flatten_tree(classifier: DecisionTreeClassifier, first_node: int) -> dict[str, Array]:
    """Return a tree's nodes as `ProsodyForest` stores them, numbered from `first_node`."""
    tree = classifier.tree_
    children = np.stack([tree.children_left, tree.children_right], axis=1)
    # scikit-learn gives a leaf negative children. Here a leaf leads to itself.
    children = np.where(children < 0, np.arange(tree.node_count)[:, None], children)
    return {
        "feature": np.maximum(tree.feature, 0).astype(np.uint8),
        "limit": tree.threshold.astype(np.float32),
        "children": (children + first_node).astype(np.int32),
        "posterior": (tree.value[:, 0] @ classifier.classes_).astype(np.float32),
    }


def fit_forest(rows: Floats, labels: Flags, trees: int = 25) -> ProsodyForest:
    """Fit bagged decision trees, each on a bootstrap sample of the rows [examples, features]."""
    rng = np.random.default_rng(0)
    bag_size = min(len(rows), _MAX_BAG_SIZE)
    flat_trees = []
    roots = []
    node_count = 0
    depth = 0
    for seed in range(trees):
        bag = rng.integers(len(rows), size=bag_size)
        classifier = DecisionTreeClassifier(
            criterion="entropy",
            max_depth=_MAX_TREE_DEPTH,
            min_samples_leaf=max(bag_size // _MAX_LEAVES, _MIN_LEAF_SIZE),
            random_state=seed,
        ).fit(rows[bag], labels[bag])
        flat_trees.append(_flatten_tree(classifier, node_count))
        roots.append(node_count)
        node_count += classifier.tree_.node_count
        depth = max(depth, classifier.tree_.max_depth)
    arrays = {name: np.concatenate([tree[name] for tree in flat_trees]) for name in flat_trees[0]}
    arrays["roots"] = np.array(roots)
    arrays["depth"] = np.array([depth])
    arrays["prior"] = np.array([labels.mean()])
    return ProsodyForest(arrays)
