"""A Whisper encoder's pruning masks are found by running it in float32 on varied audio.

The masks name the heads that need only local attention, and the feed-forward neurons that can be
replaced by their mean activation. Errors are relative to the median norm of a frame. A neuron is
judged by the chunk in which it strays furthest from its mean.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from audio.recognisers.onnx_graph import Array
from audio.recognisers.weights import Weights
from audio.recognisers.whisper.encoder import HEAD_WIDTH
from audio.recognisers.whisper.local_attention import make_attention_blocks
from audio.recognisers.whisper.pruning import PruningMasks

_MAX_HEAD_ERROR = 0.012  # for one head that is made local
_MAX_NEURONS_ERROR = 0.012  # for all pruned neurons of a layer together
_PRUNED_NEURON_MULTIPLE = 64  # keeps the products' sizes aligned
# Fewer neurons than this are only the quiet end of a busy layer, and cost more than they save.
_MIN_PRUNED_NEURONS = 256
# In a deeper encoder, errors that look as small add up, and ruin the words. It is pruned only in
# its first quarter, where that changes a token's probability little.
_MAX_FULLY_PRUNED_LAYERS = 12
_LAYER_NORM_EPSILON = 1e-5


class LayerStatistics(NamedTuple):
    """These measurements describe one encoder layer on one chunk."""

    head_errors: Array  # each head's error if it had only local attention
    activation_means: Array  # of each feed-forward neuron
    activation_variances: Array
    output_gains: Array  # the squared relative norm of what each neuron adds at an activation of 1


def _weighted_softmax(scores: Array, key_weights: Array) -> Array:
    exponentials = np.exp(scores - scores.max(axis=1, keepdims=True)) * key_weights
    return np.asarray(exponentials / exponentials.sum(axis=1, keepdims=True))


def _local_key_weights(frames: Array, sizes: Array) -> Array:
    """Return the weight that local attention gives each key, as (queries, keys)."""
    weights = np.zeros((len(frames), len(frames)), np.float32)
    for queries, keys, key_bias in zip(*make_attention_blocks(frames, sizes), strict=True):
        weights[queries] = np.bincount(keys, np.exp(key_bias), len(frames))
    return weights


def _median_norm(frames: Array) -> Array:
    return np.asarray(np.median(np.linalg.norm(frames, axis=1)))


def _normalise_and_project(model: Weights, frames: Array, block_name: str) -> Array:
    """Apply a block's layer normalisation and its first linear layer."""
    centred = frames - frames.mean(axis=1, keepdims=True)
    standardised = centred / np.sqrt(frames.var(axis=1, keepdims=True) + _LAYER_NORM_EPSILON)
    gamma = model[f"{block_name}/layer_norm/gamma"]
    beta = model[f"{block_name}/layer_norm/beta"]
    projected = (standardised * gamma + beta) @ model[f"{block_name}/linear_0/weight"].T
    return np.asarray(projected + model[f"{block_name}/linear_0/bias"])


def _gelu(x: Array) -> Array:
    """Apply GELU, in its tanh approximation."""
    gate = (1 + np.tanh(math.sqrt(2 / math.pi) * x * (1 + 0.044715 * x * x))) / 2
    return np.asarray(x * gate)


def _run_attention(
    model: Weights, frames: Array, sizes: Array, block_name: str
) -> tuple[Array, Array]:
    """Return the frames after a self-attention block, and each head's error if it were local."""
    projected = _normalise_and_project(model, frames, block_name)
    # The shape becomes (heads, queries keys and values, frames, head width).
    heads = projected.reshape(len(frames), 3, -1, HEAD_WIDTH).transpose(2, 1, 0, 3)
    output_weights_by_head = np.split(model[f"{block_name}/linear_1/weight"].T, len(heads))
    local_weights = _local_key_weights(frames, sizes)
    median_norm = _median_norm(frames)
    head_errors = []
    for (queries, keys, values), output_weights in zip(heads, output_weights_by_head, strict=True):
        scores = queries @ keys.T * HEAD_WIDTH**-0.5
        full_output = _weighted_softmax(scores, sizes) @ values @ output_weights
        local_output = _weighted_softmax(scores, local_weights) @ values @ output_weights
        rms_error = np.sqrt(np.square(full_output - local_output).sum(axis=1).mean())
        head_errors.append(rms_error / median_norm)
        frames = frames + full_output
    return frames + model[f"{block_name}/linear_1/bias"], np.array(head_errors)


def collect_layer_statistics(model: Weights, frames: Array, sizes: Array) -> list[LayerStatistics]:
    """Run the encoder's layers on one chunk, and return each layer's statistics.

    `frames` is the first layer's input, as (frames, width). `sizes` tells how many frames of 20 ms
    each stands for.
    """
    statistics = []
    for layer in range(model.layers("encoder")):
        attention_name = f"encoder/layer_{layer}/self_attention"
        frames, head_errors = _run_attention(model, frames, sizes, attention_name)

        feed_forward_name = f"encoder/layer_{layer}/ffn"
        activations = _gelu(_normalise_and_project(model, frames, feed_forward_name))
        output_weights = model[f"{feed_forward_name}/linear_1/weight"]
        output_bias = model[f"{feed_forward_name}/linear_1/bias"]
        frames = frames + activations @ output_weights.T + output_bias
        statistics.append(
            LayerStatistics(
                head_errors=head_errors,
                activation_means=activations.mean(axis=0),
                activation_variances=activations.var(axis=0),
                output_gains=np.square(output_weights / _median_norm(frames)).sum(axis=0),
            )
        )
    return statistics


def _choose_layer_masks(chunks: Sequence[LayerStatistics]) -> PruningMasks:
    """Choose one layer's masks, from its statistics on each chunk."""
    head_errors = np.stack([chunk.head_errors for chunk in chunks])
    local_heads = np.flatnonzero(np.square(head_errors).mean(axis=0) < _MAX_HEAD_ERROR**2)

    means = np.stack([chunk.activation_means for chunk in chunks])
    variances = np.stack([chunk.activation_variances for chunk in chunks])
    output_gains = np.stack([chunk.output_gains for chunk in chunks])
    overall_means = means.mean(axis=0)
    squared_errors = ((variances + np.square(means - overall_means)) * output_gains).max(axis=0)
    least_error_first = np.argsort(squared_errors)
    cumulative_errors = squared_errors[least_error_first].cumsum()
    pruned_count = int(np.searchsorted(cumulative_errors, _MAX_NEURONS_ERROR**2))
    if pruned_count < _MIN_PRUNED_NEURONS:
        pruned_count = 0
    pruned_count -= pruned_count % _PRUNED_NEURON_MULTIPLE
    pruned_neurons = np.sort(least_error_first[:pruned_count]).astype(np.int16)
    return PruningMasks(
        near_heads=local_heads.astype(np.int16),
        idle_neurons=pruned_neurons,
        idle_values=overall_means[pruned_neurons].astype(np.float16),
    )


def choose_pruning_masks(chunks: Iterable[Sequence[LayerStatistics]]) -> list[PruningMasks]:
    """Choose every layer's masks, given all layers' statistics for each chunk."""
    statistics_by_layer = list(zip(*chunks, strict=True))
    layer_count = len(statistics_by_layer)
    pruned_layers = layer_count if layer_count <= _MAX_FULLY_PRUNED_LAYERS else layer_count // 4
    return [
        _choose_layer_masks(statistics) if layer < pruned_layers else PruningMasks()
        for layer, statistics in enumerate(statistics_by_layer)
    ]
