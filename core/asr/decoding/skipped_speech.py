"""Speech that Parakeet skipped is recovered here, by decoding it without the rest of its chunk.

Now and then Parakeet emits only blanks for a whole sentence, mostly one in a new voice. Given that
sentence alone, it transcribes it well. Such gaps are rare and short, so this costs little.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean

from audio.dsp.chunking import Chunk
from audio.dsp.voice_activity import has_speech
from audio.recogniser import RecognisedWord
from audio.samples import FRAMES_PER_S, Samples

Recognise = Callable[[Samples], list[RecognisedWord]]
_MIN_VOICED_FRAMES = FRAMES_PER_S  # in a gap between words, for it to be decoded
# Words' times are rough, so these frames at each end of a gap may still hold a neighbour's sound.
_MARGIN_FRAMES = FRAMES_PER_S // 5
# Fewer or less sure words are mostly a guess at a noise, or at a voice far from the microphone.
_MIN_WORDS = 2
_MIN_MEAN_CONFIDENCE = 0.8


def _decode_gap(
    recognise: Recognise, chunk: Chunk, start_s: float, end_s: float
) -> list[RecognisedWord]:
    """Return the sure words in a gap, if it has any, on the chunk's clock."""
    start_frame = round(start_s * FRAMES_PER_S) + _MARGIN_FRAMES
    end_frame = round(end_s * FRAMES_PER_S) - _MARGIN_FRAMES
    gap = chunk.part(start_frame, max(end_frame, start_frame))
    if gap.voiced.sum() < _MIN_VOICED_FRAMES or not has_speech(gap.samples):
        return []
    words = recognise(gap.samples)
    if len(words) < _MIN_WORDS or fmean(word.confidence for word in words) < _MIN_MEAN_CONFIDENCE:
        return []
    offset_s = start_frame / FRAMES_PER_S
    return [
        replace(word, start=word.start + offset_s, end=min(word.end + offset_s, end_s))
        for word in words
    ]


def recover_skipped_speech(
    words: Sequence[RecognisedWord], chunk: Chunk, recognise: Recognise
) -> list[RecognisedWord]:
    """Return a chunk's words, together with those found in the voiced gaps around them."""
    recovered: list[RecognisedWord] = []
    gap_start_s = 0.0
    for word in words:
        recovered += _decode_gap(recognise, chunk, gap_start_s, word.start)
        recovered.append(word)
        gap_start_s = word.end
    return recovered + _decode_gap(recognise, chunk, gap_start_s, chunk.end - chunk.start)
