"""Speech that Parakeet skipped is recovered here, by decoding it without the rest of its chunk.

Now and then Parakeet emits only blanks for a whole sentence, mostly one in a new voice. And where a
speaker breaks off and starts again, it often writes only one take. Given that speech alone, it
transcribes it well. Such gaps are rare and short, so this costs little.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean

from rapidfuzz import fuzz

from audio.dsp.chunking import Chunk
from audio.dsp.voice_activity import has_speech
from audio.recogniser import RecognisedWord
from audio.recognisers.hotwords import spelling_key
from audio.samples import FRAMES_PER_S, Samples

Recognise = Callable[[Samples], list[RecognisedWord]]
# So many voiced frames must a gap between words have, to hold a take or to hold any other speech.
_MIN_TAKE_FRAMES = FRAMES_PER_S // 2
_MIN_SPEECH_FRAMES = FRAMES_PER_S
# Words' times are rough, so these frames beside a word may still hold its sound.
_MARGIN_FRAMES = FRAMES_PER_S // 5
# Fewer or less sure words are mostly a guess at a noise, or at a voice far from the microphone.
_MIN_WORDS = 2
_MIN_MEAN_CONFIDENCE = 0.8
_MIN_TAKE_SIMILARITY = 70  # percent, between the letters of two takes
_MIN_TAKE_LETTERS = 4


def _letters_of(words: Sequence[RecognisedWord]) -> str:
    return spelling_key("".join(word.text for word in words))


def _is_another_take(
    found: Sequence[RecognisedWord],
    before: Sequence[RecognisedWord],
    after: Sequence[RecognisedWord],
) -> bool:
    """Tell whether the words of a gap are those that follow it, or those that precede it."""
    letters = _letters_of(found)
    neighbours = _letters_of(after)[: len(letters)], _letters_of(before)[-len(letters) :]
    return len(letters) >= _MIN_TAKE_LETTERS and any(
        fuzz.ratio(letters, neighbour) >= _MIN_TAKE_SIMILARITY for neighbour in neighbours
    )


def _are_sure(words: Sequence[RecognisedWord]) -> bool:
    if len(words) < _MIN_WORDS:
        return False
    return fmean(word.confidence for word in words) >= _MIN_MEAN_CONFIDENCE


def _decode_gap(
    recognise: Recognise,
    chunk: Chunk,
    before: Sequence[RecognisedWord],
    after: Sequence[RecognisedWord],
) -> list[RecognisedWord]:
    """Return what was said between two runs of words, if it can be told, on the chunk's clock."""
    end_s = after[0].start if after else chunk.end - chunk.start
    start_frame = round(before[-1].end * FRAMES_PER_S) + _MARGIN_FRAMES if before else 0
    end_frame = round(end_s * FRAMES_PER_S) - (_MARGIN_FRAMES if after else 0)
    gap = chunk.part(start_frame, max(end_frame, start_frame))
    voiced_frames = gap.voiced.sum()
    if voiced_frames < _MIN_TAKE_FRAMES or not has_speech(gap.samples):
        return []
    words = recognise(gap.samples)
    is_speech = voiced_frames >= _MIN_SPEECH_FRAMES and _are_sure(words)
    if not (is_speech or _is_another_take(words, before, after)):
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
    for index in range(len(words) + 1):
        recovered += _decode_gap(recognise, chunk, words[:index], words[index:])
        recovered += words[index : index + 1]
    return recovered
