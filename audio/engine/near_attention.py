"""Local attention for pruned heads: a block sees near keys, strided far ones and the sinks.

They are the frames around the block, a sample of the others, and the attention sinks, which are
the frames with huge values.
"""

from typing import NamedTuple

import numpy as np

from audio.engine.graph import Array

_BLOCK = 64  # frames that share their keys
_MARGIN = 32  # frames seen whole on each side of a block
_STRIDE = 16  # of the far frames, one in so many is a key
_SINKS = 16  # the strongest frames, which every block sees


class Blocks(NamedTuple):
    """A row for each block."""

    queries: Array  # places of frames; the last is repeated to fill its block
    keys: Array
    key_weights: Array  # the log of how many frames of 20 ms each key stands for


def blocks_of(frames: Array, sizes: Array) -> Blocks:
    count = len(frames)
    firsts, reach = np.arange(0, count, _BLOCK)[:, None], min(_BLOCK + 2 * _MARGIN, count)
    low = (firsts - _MARGIN).clip(0, count - reach)
    around = low + np.arange(reach)
    sinks = np.argsort(np.einsum("ij,ij->i", frames, frames), kind="stable")[-_SINKS:]
    others = np.delete(np.arange(count), sinks)
    sampled = others[_STRIDE // 2 :: _STRIDE]
    plain = sizes.copy()
    plain[sinks] = 0
    totals = np.concatenate([[0], plain.cumsum()])
    edges = np.concatenate([[0], (sampled[1:] + sampled[:-1] + 1) // 2, [count]])
    beyond = np.diff(totals[edges]) - np.diff(totals[edges.clip(low, low + reach)], axis=1)
    shared = np.tile(np.concatenate([sampled, sinks]), (len(firsts), 1))
    weights = np.hstack([plain[around], beyond, np.tile(sizes[sinks], (len(firsts), 1))])
    return Blocks(
        (firsts + np.arange(_BLOCK)).clip(max=count - 1),
        np.hstack([around, shared]),
        np.log(weights + 1e-20, dtype=np.float32),
    )
