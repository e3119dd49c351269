"""Placing a change of speaker between two words, by listening closely around it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from audio.samples import SAMPLE_RATE, Samples, amplify_if_quiet
from core.transcript.model import Word
from models.speaker.embedding import speaker_embedding
from models.text import ends_sentence

Sound = Callable[[float, float], Samples]  # of the recording, between two times
_WINDOW_S = 1.2
_HOP_S = 0.4
_CLEAR = 0.25  # a print that is so much nearer to one voice is wholly that voice's
# What speaks for a gap, in seconds of clear voice.
_PAUSE_WORTH = 0.8  # for each second of it, up to one
_SENTENCE_END_WORTH = 0.45
_LEAST_PAUSE_S = 0.15
_LEAST_LEAD = 0.2  # over a gap that is two words away or more


class Change(NamedTuple):
    first_word: int  # of the new speaker
    is_unsure: bool


def placed_change(
    words: Sequence[Word], gaps: range, span: tuple[float, float], voices: Samples, sound: Sound
) -> Change:
    """The best of the `gaps`, each before the word of that number. `voices`: the old, the new."""
    start, end = span
    samples, size = sound(start, end), round(_WINDOW_S * SAMPLE_RATE)
    firsts = np.arange(0, max(len(samples) - size, 0) + 1, round(_HOP_S * SAMPLE_RATE))
    prints = np.stack(
        [speaker_embedding(amplify_if_quiet(samples[at : at + size])) for at in firsts]
    )
    leanings = (prints @ (voices[0] - voices[1]) / _CLEAR).clip(-1, 1)  # towards the old voice
    own = words[gaps.start - 1 : gaps.stop]
    times = np.array([(word.start, word.end) for word in own], float)
    of_words = np.interp(times.mean(axis=1), start + firsts / SAMPLE_RATE + _WINDOW_S / 2, leanings)
    pauses = (times[1:, 0] - times[:-1, 1]).clip(0, 1)
    ends = np.array([ends_sentence(word.source_mark) for word in own[:-1]])
    worth = (of_words * np.diff(times).ravel()).cumsum()[:-1]
    worth += _PAUSE_WORTH * pauses + _SENTENCE_END_WORTH * ends
    best = int(worth.argmax())
    rivals = worth[np.abs(np.arange(len(worth)) - best) > 1]
    is_plain = ends[best] or pauses[best] >= _LEAST_PAUSE_S
    return Change(gaps[best], not is_plain or bool((rivals > worth[best] - _LEAST_LEAD).any()))
