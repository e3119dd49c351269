"""The keys for local attention are chosen here, for the encoder heads that need no more.

The frames are split into blocks of queries. A block attends to three sets of keys: a window of
frames around it, a strided sample of all frames, and the attention sinks, which are the frames
with huge values. Each key is weighted by the audio that it stands for, so that together a block's
keys stand for the whole chunk exactly once.
"""

from typing import NamedTuple

import numpy as np

from audio.recognisers.onnx_graph import Array

_BLOCK_FRAMES = 64  # queries that share their keys
_MARGIN_FRAMES = 32  # by which the window reaches past each side of its block
_DISTANT_KEY_STRIDE = 16  # of the distant frames, every nth is a key
_SINK_COUNT = 16  # the frames with the greatest norms, which every block sees


class AttentionBlocks(NamedTuple):
    """Each array has a row for each block."""

    queries: Array  # frame indices; the last frame is repeated to fill its block
    keys: Array  # frame indices: the window, then the strided sample, then the sinks
    key_bias: Array  # the log of how many frames of 20 ms each key stands for


def make_attention_blocks(frames: Array, sizes: Array) -> AttentionBlocks:
    """Choose each block's queries and keys.

    `frames` is (frames, width), and `sizes` tells how many frames of 20 ms each stands for.
    """
    frame_count = len(frames)
    block_starts = np.arange(0, frame_count, _BLOCK_FRAMES)[:, None]
    one_row_per_block = (len(block_starts), 1)
    window_length = min(_BLOCK_FRAMES + 2 * _MARGIN_FRAMES, frame_count)
    window_starts = (block_starts - _MARGIN_FRAMES).clip(0, frame_count - window_length)
    window_keys = window_starts + np.arange(window_length)

    squared_norms = np.einsum("ij,ij->i", frames, frames)
    sinks = np.argsort(squared_norms, kind="stable")[-_SINK_COUNT:]
    ordinary_frames = np.delete(np.arange(frame_count), sinks)
    strided_keys = ordinary_frames[_DISTANT_KEY_STRIDE // 2 :: _DISTANT_KEY_STRIDE]

    # A strided key stands for the frames nearest to it, except for sinks and the block's window.
    ordinary_sizes = sizes.copy()
    ordinary_sizes[sinks] = 0
    cumulative_sizes = np.concatenate([[0], ordinary_sizes.cumsum()])
    midpoints = (strided_keys[1:] + strided_keys[:-1] + 1) // 2
    edges = np.concatenate([[0], midpoints, [frame_count]])
    edges_in_window = edges.clip(window_starts, window_starts + window_length)
    sizes_in_window = np.diff(cumulative_sizes[edges_in_window], axis=1)
    strided_sizes = np.diff(cumulative_sizes[edges]) - sizes_in_window

    shared_keys = np.tile(np.concatenate([strided_keys, sinks]), one_row_per_block)
    sink_sizes = np.tile(sizes[sinks], one_row_per_block)
    key_sizes = np.hstack([ordinary_sizes[window_keys], strided_sizes, sink_sizes])
    return AttentionBlocks(
        queries=(block_starts + np.arange(_BLOCK_FRAMES)).clip(max=frame_count - 1),
        keys=np.hstack([window_keys, shared_keys]),
        key_bias=np.log(key_sizes + 1e-20, dtype=np.float32),  # a size may be zero
    )
