"""Finding an encoder's pruning masks, by running it in float32 on varied sound.

Errors are shares of a frame's usual length. A neuron is judged by the chunk that stirs it most.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from audio.engine.encoder import HEAD_WIDTH
from audio.engine.graph import Array
from audio.engine.near_attention import blocks_of
from audio.engine.pruning import Masks
from audio.model_file import Weights

_HEAD_ERROR = 0.012  # relative change allowed for one pruned head
_NEURONS_ERROR = 0.012  # and for all pruned neurons of a layer
_NEURON_STEP = 64  # keeps the products' sizes aligned
_LEAST_IDLE = 256  # fewer are only the quiet end of a busy layer, and cost more than they save
# In a deeper encoder, errors that look as small add up, and ruin the words. It is pruned only in
# its first quarter, where that changes a token's probability little.
_DEEP = 12


class LayerStatistics(NamedTuple):
    """One layer on one chunk."""

    head_errors: Array  # if each saw only its near keys
    means: Array  # of each neuron
    variances: Array
    loudness: Array  # the squared length of what each neuron adds, for a value of 1


def _shares(products: Array, weights: Array) -> Array:
    raised = np.exp(products - products.max(axis=1, keepdims=True)) * weights
    return np.asarray(raised / raised.sum(axis=1, keepdims=True))


def _near_weights(frames: Array, sizes: Array) -> Array:
    weights = np.zeros((len(frames), len(frames)), np.float32)
    for queries, keys, key_weights in zip(*blocks_of(frames, sizes), strict=True):
        weights[queries] = np.bincount(keys, np.exp(key_weights), len(frames))
    return weights


def observe(model: Weights, frames: Array, sizes: Array) -> list[LayerStatistics]:
    """`frames` and `sizes` are those that the first layer gets."""

    def widened(x: Array, name: str) -> Array:
        plain = (x - x.mean(axis=1, keepdims=True)) / np.sqrt(x.var(axis=1, keepdims=True) + 1e-5)
        normed = plain * model[f"{name}/layer_norm/gamma"] + model[f"{name}/layer_norm/beta"]
        product = normed @ model[f"{name}/linear_0/weight"].T
        return np.asarray(product + model[f"{name}/linear_0/bias"])

    layers = []
    for number in range(model.layers("encoder")):
        name, errors = f"encoder/layer_{number}/self_attention", []
        parts = widened(frames, name).reshape(len(frames), 3, -1, HEAD_WIDTH).transpose(2, 1, 0, 3)
        outputs = np.split(model[f"{name}/linear_1/weight"].T, len(parts))
        near, usual = _near_weights(frames, sizes), np.median(np.linalg.norm(frames, axis=1))
        for (query, key, value), output in zip(parts, outputs, strict=True):
            products = query @ key.T * HEAD_WIDTH**-0.5
            whole, rough = (_shares(products, one) @ value @ output for one in (sizes, near))
            errors.append(np.sqrt(np.square(whole - rough).sum(axis=1).mean()) / usual)
            frames = frames + whole
        frames = frames + model[f"{name}/linear_1/bias"]

        name = f"encoder/layer_{number}/ffn"
        wide, output = widened(frames, name), model[f"{name}/linear_1/weight"]
        wide *= (1 + np.tanh(math.sqrt(2 / math.pi) * wide * (1 + 0.044715 * wide * wide))) / 2
        frames = frames + wide @ output.T + model[f"{name}/linear_1/bias"]
        loudness = np.square(output / np.median(np.linalg.norm(frames, axis=1))).sum(axis=0)
        layers.append(
            LayerStatistics(np.array(errors), wide.mean(axis=0), wide.var(axis=0), loudness)
        )
    return layers


def _of_layer(chunks: Sequence[LayerStatistics]) -> Masks:
    head_errors, means, variances, loudness = map(np.stack, zip(*chunks, strict=True))
    values = means.mean(axis=0)
    effects = ((variances + np.square(means - values)) * loudness).max(axis=0)
    order = np.argsort(effects)
    count = int(np.searchsorted(effects[order].cumsum(), _NEURONS_ERROR**2))
    count = count - count % _NEURON_STEP if count >= _LEAST_IDLE else 0
    idle = np.sort(order[:count]).astype(np.int16)
    near = np.flatnonzero(np.square(head_errors).mean(axis=0) < _HEAD_ERROR**2)
    return Masks(near.astype(np.int16), idle, values[idle].astype(np.float16))


def masks_from(chunks: Iterable[Sequence[LayerStatistics]]) -> list[Masks]:
    layers = list(zip(*chunks, strict=True))
    pruned = len(layers) if len(layers) <= _DEEP else len(layers) // 4
    return [_of_layer(own) if number < pruned else Masks() for number, own in enumerate(layers)]
