"""Spoken language identification, from stretches all over a recording."""

from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from itertools import islice
from statistics import fmean

from audio.dsp.voice_activity import has_speech, mark_frames_near_speech
from audio.io.recording import Recording
from audio.recogniser import Recogniser
from audio.samples import SAMPLE_RATE, Samples

# Shares of the length, each far from those before it. An opening may be in another language.
_PLACES = (0.35, 0.7, 0.15, 0.85, 0.5, 0.0, 0.6, 0.25, 0.93, 0.07, 0.43, 0.78)
_STRETCH_S = 8  # enough to tell a language by
_LEAST = 2  # stretches, since a talk may open with music or a greeting
_MOST = 6  # stretches
_CLEAR = 0.85  # chance at which the search stops early
_SHORT_S = 300  # a recording that is told from one stretch at a time
_SECOND_OPINION_WEIGHT = 3  # of the larger model, against 1
_ENGLISH_CONFIDENCE = 0.75  # mean, of words heard as English: it is an accent
_LEAST_ENGLISH_CHANCE = 0.02  # below it, English is not tried


def _stretches(recording: Recording) -> Iterator[Samples]:
    last_start, taken = max(recording.duration - _STRETCH_S, 0), list[float]()
    for at in (place * last_start for place in _PLACES):
        if all(abs(at - other) >= _STRETCH_S / 2 for other in taken):
            taken.append(at)
            if has_speech(samples := recording.excerpt(at)[: _STRETCH_S * SAMPLE_RATE]):
                yield samples


def spoken_language(
    recording: Recording,
    chances_in: Callable[[Samples], dict[str, float]],
    pool: Executor,
    english: Recogniser | None = None,
    second_opinion: Callable[[Samples], dict[str, float]] | None = None,
) -> str | None:
    """None if no speech was met.

    A strong accent misleads a small Whisper. So a larger one gives a `second_opinion` where
    that is unsure, and `english`, a model that knows nothing else, gets a say.
    """
    stretches, heard, total = _stretches(recording), list[Samples](), Counter[str]()
    at_once = 1 if recording.duration < _SHORT_S else _LEAST  # there, a stretch is much of the work
    while len(heard) < _MOST and (more := list(islice(stretches, at_once))):
        heard += more
        for chances in pool.map(chances_in, more):
            total.update(chances)  # a Counter adds floats as well
        # One stretch may be a quotation. English ones are told apart later at little cost.
        is_enough = len(heard) >= _LEAST or total["en"] > _CLEAR
        if is_enough and max(total.values(), default=0) > _CLEAR * len(heard):
            break
    if not total:
        return None
    ((best, chance),) = total.most_common(1)
    if second_opinion and chance <= _CLEAR * len(heard):
        for chances in pool.map(second_opinion, heard):
            total.update({code: _SECOND_OPINION_WEIGHT * own for code, own in chances.items()})
        ((best, _),) = total.most_common(1)
    if best != "en" and english and total["en"] > _LEAST_ENGLISH_CHANCE * len(heard):
        words = [
            w for found in pool.map(lambda s: english.recognise(s, "en", ()), heard) for w in found
        ]
        speech_s = sum(
            float(mark_frames_near_speech(samples).mean()) * len(samples) / SAMPLE_RATE
            for samples in heard
        )
        if len(words) > speech_s and fmean(word.confidence for word in words) > _ENGLISH_CONFIDENCE:
            return "en"
    return best
