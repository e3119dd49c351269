"""The spoken language of a recording is identified here, from excerpts all over it."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from itertools import chain, islice
from statistics import fmean

from audio.dsp.voice_activity import has_speech, mark_frames_near_speech
from audio.io.recording import Recording
from audio.recogniser import Recogniser
from audio.samples import SAMPLE_RATE, Samples

LanguageIdentifier = Callable[[Samples], dict[str, float]]  # gives each language's probability

# Where excerpts are taken, as shares of the length. Each is far from those before it. The opening
# does not come first, since it may be in another language.
_EXCERPT_POSITIONS = (0.35, 0.7, 0.15, 0.85, 0.5, 0.0, 0.6, 0.25, 0.93, 0.07, 0.43, 0.78)
_EXCERPT_S = 8  # enough to tell a language by
_MIN_EXCERPTS = 2  # one may be a quotation
_MAX_EXCERPTS = 6
_CLEAR_PROBABILITY = 0.85  # the mean at which the search stops early
_SHORT_RECORDING_S = 300  # there an excerpt is much of the work, so they are taken one by one
_SECOND_OPINION_WEIGHT = 3  # of the larger model, against 1
_ACCENT_CONFIDENCE = 0.75  # the mean of words decoded as English; above it, they are English
_MIN_ENGLISH_PROBABILITY = 0.02  # below it, English is not tried


def _read_excerpts(recording: Recording) -> Iterator[Samples]:
    """Yield excerpts that have speech, and that overlap each other by half at most."""
    last_start = max(recording.duration - _EXCERPT_S, 0)
    taken_starts: list[float] = []
    for position in _EXCERPT_POSITIONS:
        start = position * last_start
        if any(abs(start - taken) < _EXCERPT_S / 2 for taken in taken_starts):
            continue
        taken_starts.append(start)
        samples = recording.excerpt(start)[: _EXCERPT_S * SAMPLE_RATE]
        if has_speech(samples):
            yield samples


def _is_clear(totals: Counter[str], excerpt_count: int) -> bool:
    return max(totals.values(), default=0) > _CLEAR_PROBABILITY * excerpt_count


def _identify_until_clear(
    recording: Recording, identify: LanguageIdentifier, pool: Executor
) -> tuple[list[Samples], Counter[str]]:
    """Return the excerpts that it took, and each language's probabilities summed over them."""
    unread = _read_excerpts(recording)
    batch_size = 1 if recording.duration < _SHORT_RECORDING_S else _MIN_EXCERPTS
    excerpts: list[Samples] = []
    totals = Counter[str]()  # a Counter adds floats as well
    while len(excerpts) < _MAX_EXCERPTS:
        batch = list(islice(unread, batch_size))
        if not batch:
            break
        excerpts += batch
        for probabilities in pool.map(identify, batch):
            totals.update(probabilities)
        # If one English excerpt was only a quotation, that is found out later at little cost.
        has_enough = len(excerpts) >= _MIN_EXCERPTS or totals["en"] > _CLEAR_PROBABILITY
        if has_enough and _is_clear(totals, len(excerpts)):
            break
    return excerpts, totals


def _is_accented_english(excerpts: Sequence[Samples], english: Recogniser, pool: Executor) -> bool:
    """Tell whether a model that knows only English finds a word a second, and is sure of them."""
    hypotheses = pool.map(lambda samples: english.recognise(samples, "en", ()), excerpts)
    confidences = [word.confidence for word in chain.from_iterable(hypotheses)]
    speech_s = sum(
        float(mark_frames_near_speech(samples).mean()) * len(samples) / SAMPLE_RATE
        for samples in excerpts
    )
    return len(confidences) > speech_s and fmean(confidences) > _ACCENT_CONFIDENCE


def identify_spoken_language(
    recording: Recording,
    chances_in: LanguageIdentifier,
    pool: Executor,
    english: Recogniser | None = None,
    second_opinion: LanguageIdentifier | None = None,
) -> str | None:
    """Identify a recording's language, or return None if no speech is met.

    `chances_in` is a small Whisper's identifier, which a strong accent misleads. So a larger model
    gives a `second_opinion` where that is unsure, and `english`, a model that knows nothing else,
    gets a say.
    """
    excerpts, totals = _identify_until_clear(recording, chances_in, pool)
    if not totals:
        return None
    if second_opinion and not _is_clear(totals, len(excerpts)):
        for probabilities in pool.map(second_opinion, excerpts):
            totals.update(
                {code: _SECOND_OPINION_WEIGHT * value for code, value in probabilities.items()}
            )
    ((likeliest, _),) = totals.most_common(1)
    may_be_english = likeliest != "en" and totals["en"] > _MIN_ENGLISH_PROBABILITY * len(excerpts)
    if english and may_be_english and _is_accented_english(excerpts, english, pool):
        return "en"
    return likeliest
