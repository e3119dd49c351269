"""A stream of audio is cut at pauses into chunks that a recogniser can take whole."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from audio.dsp.gain_control import apply_gain_control
from audio.dsp.voice_activity import VoiceActivityDetector
from audio.samples import FRAMES_PER_S, SAMPLES_PER_FRAME, Samples, find_true_runs

_MAX_CHUNK_FRAMES = 30 * FRAMES_PER_S  # Whisper's window
_EARLIEST_CUT_FRAME = 20 * FRAMES_PER_S  # of a chunk that must be cut within running speech
_MARGIN_FRAMES = FRAMES_PER_S * 2 // 5  # of silence, kept on each side of the speech
_LONG_SILENCE_FRAMES = 5 * FRAMES_PER_S  # such a silence always ends a chunk
_LATE_CUT_BONUS = 0.03  # frames of pause that one more frame of chunk is worth


@dataclass(frozen=True)
class Chunk:
    """A chunk is a span of a recording, with its samples and its voice activity."""

    first_frame: int  # counted in 20 ms frames from the start of the recording
    samples: Samples
    voiced: NDArray[np.bool_]  # for each frame, whether it holds voice
    # The side channel, (left - right) / 2, of a stereo chunk that may need dereverberation.
    side_channel: Samples | None = None

    @property
    def start(self) -> float:
        """This is the time at which the chunk starts in the recording, in seconds."""
        return self.first_frame / FRAMES_PER_S

    @property
    def end(self) -> float:
        """This is the time at which the chunk ends in the recording, in seconds."""
        return (self.first_frame + len(self.voiced)) / FRAMES_PER_S

    def part(self, start: int, end: int) -> "Chunk":
        """Return the frames from `start` up to `end`, as views, and without the side channel."""
        return Chunk(
            first_frame=self.first_frame + start,
            samples=self.samples[start * SAMPLES_PER_FRAME : end * SAMPLES_PER_FRAME],
            voiced=self.voiced[start:end],
        )

    def halves(self) -> tuple["Chunk", "Chunk"]:
        """Split the chunk in two, at the longest pause in its middle half."""
        frame_count = len(self.voiced)
        cut = _choose_cut(
            self.voiced[: frame_count * 3 // 4], earliest_frame=frame_count // 4, late_bonus=0
        )
        return self.part(0, cut), self.part(cut, frame_count)


def _choose_cut(voiced: NDArray[np.bool_], earliest_frame: int, late_bonus: float) -> int:
    """Return the middle frame of the best pause to cut at, or the end if there is no pause.

    A pause scores its length in frames, up to one second, plus `late_bonus` for each frame that
    comes before its end.
    """

    def score(pause: tuple[int, int]) -> float:
        start, end = pause
        return min(end - start, FRAMES_PER_S) + late_bonus * end

    pauses = [
        (start, end) for start, end in find_true_runs(~voiced) if end > earliest_frame and start > 0
    ]
    if not pauses:
        return len(voiced)
    start, end = max(pauses, key=score)
    return (start + end) // 2


def _split_off_chunk(buffered: Chunk, is_end_of_stream: bool) -> tuple[Chunk | None, Chunk]:
    """Return the first chunk of the buffered audio, and the audio that remains.

    If the audio opens with silence, only that is dropped, and the chunk is None.
    """
    frame_count = len(buffered.voiced)
    voiced_frames = np.flatnonzero(buffered.voiced)
    if not len(voiced_frames):
        keep_from = frame_count if is_end_of_stream else frame_count - _MARGIN_FRAMES
        return None, buffered.part(keep_from, frame_count)
    if voiced_frames[0] > _MARGIN_FRAMES:
        return None, buffered.part(int(voiced_frames[0]) - _MARGIN_FRAMES, frame_count)

    window = buffered.voiced[:_MAX_CHUNK_FRAMES]
    long_silence_starts = [
        start for start, end in find_true_runs(~window) if end - start >= _LONG_SILENCE_FRAMES
    ]
    if long_silence_starts:
        cut = long_silence_starts[0] + _MARGIN_FRAMES
    elif frame_count <= _MAX_CHUNK_FRAMES:
        cut = frame_count
    else:
        cut = _choose_cut(window, _EARLIEST_CUT_FRAME, _LATE_CUT_BONUS)
    speech_end = int(voiced_frames[voiced_frames < cut][-1]) + 1
    chunk_end = min(cut, speech_end + _MARGIN_FRAMES)
    return buffered.part(0, chunk_end), buffered.part(cut, frame_count)


def split_into_chunks(blocks: Iterable[Samples]) -> Iterator[Chunk]:
    """Apply gain control to a recording's blocks, and yield chunks of at most 30 s, in order.

    Long silences are in no chunk.
    """
    detect_voice = VoiceActivityDetector()
    buffered = Chunk(first_frame=0, samples=np.zeros(0, np.float32), voiced=np.zeros(0, bool))
    for block in apply_gain_control(blocks):
        buffered = Chunk(
            first_frame=buffered.first_frame,
            samples=np.concatenate([buffered.samples, block]),
            voiced=np.concatenate([buffered.voiced, detect_voice(block)]),
        )
        while len(buffered.voiced) > _MAX_CHUNK_FRAMES:
            chunk, buffered = _split_off_chunk(buffered, is_end_of_stream=False)
            if chunk:
                yield chunk
    while len(buffered.voiced):
        chunk, buffered = _split_off_chunk(buffered, is_end_of_stream=True)
        if chunk:
            yield chunk
