"""Tokens are timed by dynamic time warping on the cross-attention of the decoding itself.

`attention` is always that of the alignment heads, as (tokens, heads, encoder frames). The encoder
merges frames, so `sizes` tells how many frames of 20 ms each of its frames stands for.
"""

import numpy as np

from audio.recognisers.onnx_graph import Array
from audio.samples import FRAMES_PER_S

_EPSILON = 1e-20  # avoids a division by zero


def _median_filter(values: Array) -> Array:
    """Apply a median filter of width five along the last of three axes, without sorting."""
    padded = np.pad(values, ((0, 0), (0, 0), (2, 2)), "edge")
    far_left, left, centre, right, far_right = (
        padded[..., shift : shift + values.shape[-1]] for shift in range(5)
    )
    # Neither the least nor the greatest of the four neighbours can be the median. Two remain.
    larger_minimum = np.maximum(np.minimum(far_left, left), np.minimum(right, far_right))
    smaller_maximum = np.minimum(np.maximum(far_left, left), np.maximum(right, far_right))
    low = np.minimum(larger_minimum, smaller_maximum)
    high = np.maximum(larger_minimum, smaller_maximum)
    return np.asarray(np.maximum(low, np.minimum(high, centre)))


def _dtw_start_frames(scores: Array) -> list[int]:
    """Return the frame at which each token starts, on the best monotonic path.

    `scores` is (tokens, frames). The path moves to the next frame, the next token, or both.
    """
    cumulative_scores = scores.cumsum(axis=1, dtype=np.float64)
    best_scores = cumulative_scores[0]  # of a path that is in the present token, at each frame
    trace = []
    for token_scores, cumulative in zip(scores[1:], cumulative_scores[1:], strict=True):
        # Entering at frame k and staying until j adds cumulative[j] - cumulative[k] + scores[k].
        diagonal_scores = np.concatenate([best_scores[:1], best_scores[:-1]])
        entry_scores = np.maximum(best_scores, diagonal_scores) + token_scores - cumulative
        trace.append((entry_scores, best_scores))
        best_scores = np.maximum.accumulate(entry_scores) + cumulative

    start_frames = []
    frame = scores.shape[1] - 1
    for entry_scores, previous_token_scores in reversed(trace):
        frame = int(entry_scores[: frame + 1].argmax())
        start_frames.append(frame)
        if frame > 0 and previous_token_scores[frame - 1] > previous_token_scores[frame]:
            frame -= 1  # the path entered diagonally
    return [0, *reversed(start_frames)]


def align_tokens(attention: Array, sizes: Array, frames: int) -> list[float]:
    """Return each token's start in seconds, in audio that is `frames` frames of 20 ms long."""
    audio_positions = max(int(np.searchsorted(sizes.cumsum(), frames)), 1)
    weights = attention[..., :audio_positions]
    weights = weights / (weights.sum(axis=2, keepdims=True) + _EPSILON)
    standardised = (weights - weights.mean(axis=0)) / (weights.std(axis=0) + _EPSILON)
    merged_scores = _median_filter(standardised).mean(axis=1)
    scores = np.repeat(merged_scores, sizes[:audio_positions].astype(int), axis=1)
    return [frame / FRAMES_PER_S for frame in _dtw_start_frames(scores)]


def find_attended_time(attention: Array, sizes: Array, frames: int | None = None) -> float:
    """Return the time in seconds that some tokens attend to: the median over tokens and heads.

    A head that rests on the padding after the audio's `frames` points nowhere, and is left out.
    """
    end_frames = sizes.cumsum()
    peak_frames = end_frames[(attention / sizes).argmax(axis=2)]
    attends_to_audio = end_frames[attention.argmax(axis=2)] <= (frames or end_frames[-1])
    if attends_to_audio.any():
        peak_frames = peak_frames[attends_to_audio]
    return float(np.median(peak_frames)) / FRAMES_PER_S
