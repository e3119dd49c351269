"""Code-switching is a change of language within a talk. Whisper finds such passages here.

A cheap sieve over the encoded chunk gives suspect spans. Each is then encoded by itself, and is a
foreign passage only if it is also transcribed better in the other language. Spans are in frames of
20 ms from the start of the chunk.
"""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from audio.dsp.chunking import Chunk
from audio.recogniser import RecognisedWord
from audio.recognisers.fallbacks import has_repetition
from audio.recognisers.hotwords import spelling_key
from audio.recognisers.whisper.recogniser import EncodedChunk, WhisperRecogniser
from audio.samples import FRAMES_PER_S, find_true_runs
from core.transcript.languages import UNKNOWN_LANGUAGE

_WINDOW_FRAMES = 4 * FRAMES_PER_S  # the language of so many is identified at once
_HOP_FRAMES = FRAMES_PER_S
_SNAP_FRAMES = 75  # a passage's edge moves so far to a pause, or to the chunk's edge
_SNAP_COST = 0.2  # frames of pause that a move of one frame costs
_MIN_VOICED_FRAMES = 100  # of a passage
_MIN_VOICED_FRAMES_IF_UNSURE = 175  # of one whose language is unclear

# Probabilities of the talk's language.
_SUSPECT_PROBABILITY = 0.1  # with less, a window is worth a look
_ODD_PROBABILITY = 0.3  # with less, a window next to a suspect one belongs to its span
_NATIVE_PROBABILITY = 0.05  # with more, a span is in the talk's language after all
_CLEAR_PROBABILITY = 0.7  # another language needs more, to be believed

_GOOD_CONFIDENCE = 0.6  # the mean of words that were decoded in the right language
_CONFIDENCE_MARGIN = 0.04  # by which the other language's words must be surer
# Whisper identifies these reliably. It takes accents for the others, and the others for these.
_RELIABLE_LANGUAGES = frozenset(
    "ar bg ca cs da de el en es fa fi fr he hi hr hu id it ja ko nl no pl pt ro ru sv ta th tr uk "
    "vi zh".split()
)
_CONFUSABLE_LANGUAGES = ({"da", "no", "sv"}, {"ru", "uk", "bg"}, {"ca", "es"})


class ForeignPassage(NamedTuple):
    """A passage is a span of a chunk's frames that is in one language."""

    start: int
    stop: int
    language: str  # UNKNOWN if it is only likely to be another than the talk's


def _snap_to_pause(chunk: Chunk, frame: int) -> int:
    """Move a frame to the chunk's edge if that is near, or else into the best pause nearby."""
    if frame <= _SNAP_FRAMES:
        return 0
    if frame >= len(chunk.voiced) - _SNAP_FRAMES:
        return len(chunk.voiced)
    scored_middles = []
    for start, stop in find_true_runs(~chunk.voiced):
        distance = max(start - frame, frame - stop, 0)
        if distance <= _SNAP_FRAMES:
            score = min(stop - start, _SNAP_FRAMES) - _SNAP_COST * distance
            scored_middles.append((score, (start + stop) // 2))
    return max(scored_middles)[1] if scored_middles else frame


def find_suspect_spans(
    encoded: EncodedChunk, chunk: Chunk, language: str
) -> tuple[tuple[int, int], ...]:
    """Find the spans that may not be in the talk's language. This costs one pass of the decoder."""
    tokenizer = encoded.network.script
    if not tokenizer.is_multilingual or language not in tokenizer.languages:
        return ()
    frame_count = len(chunk.voiced)
    starts = range(0, max(frame_count - _WINDOW_FRAMES, 0) + _HOP_FRAMES, _HOP_FRAMES)
    windows = [(start, start + _WINDOW_FRAMES) for start in starts]
    identified = encoded.network.identify_span_languages(encoded.sound, windows)
    probabilities = np.array([by_language[language] for by_language in identified])
    is_odd = probabilities < _ODD_PROBABILITY
    is_odd[1:-1] |= is_odd[:-2] & is_odd[2:]  # one window does not part two odd ones

    spans: list[tuple[int, int]] = []
    for first, after_last in find_true_runs(is_odd):
        suspect_count = (probabilities[first:after_last] < _SUSPECT_PROBABILITY).sum()
        if suspect_count < min(2, len(windows)):
            continue
        # A window stands for the one hop at its middle.
        start = _snap_to_pause(chunk, starts[first] + (_WINDOW_FRAMES - _HOP_FRAMES) // 2)
        stop = _snap_to_pause(chunk, starts[after_last - 1] + (_WINDOW_FRAMES + _HOP_FRAMES) // 2)
        if first == 0:
            start = 0
        if after_last == len(windows):
            stop = frame_count
        if spans and start <= spans[-1][1]:
            start, _ = spans.pop()
        spans.append((start, stop))
    return tuple(span for span in spans if is_long_enough(chunk, *span))


def is_long_enough(chunk: Chunk, start: int, stop: int) -> bool:
    """Tell whether a span has enough voice to identify its language by."""
    return bool(chunk.voiced[start:stop].sum() >= _MIN_VOICED_FRAMES)


def _mean_confidence(words: Sequence[RecognisedWord]) -> float:
    """Average over each bigram's first time only, since Whisper grows ever surer of a loop."""
    confidence_by_bigram: dict[tuple[str, str], float] = {}
    previous_key = ""
    for word in words:
        key = spelling_key(word.text)
        confidence_by_bigram.setdefault((previous_key, key), word.confidence)
        previous_key = key
    return fmean(confidence_by_bigram.values()) if words else 0.0


def _judge_language(part: Chunk, talk_language: str, judge: WhisperRecogniser) -> str:
    """Return a suspect part's language, or UNKNOWN if it is only likely not to be the talk's.

    An accent may sound like another language, but its words are decoded best in their own.
    """
    encoded = EncodedChunk(judge.network, part.samples)
    probabilities = judge.network.language_chances(encoded.sound)
    likeliest = max(probabilities, key=probabilities.__getitem__)
    is_confusable = any({talk_language, likeliest} <= group for group in _CONFUSABLE_LANGUAGES)
    can_be_told = talk_language in _RELIABLE_LANGUAGES or likeliest == "en"
    if probabilities[talk_language] > _NATIVE_PROBABILITY or is_confusable or not can_be_told:
        return talk_language

    native_words = encoded.recognise(part.samples, talk_language, ())
    native_confidence = _mean_confidence(native_words)
    if native_confidence > _GOOD_CONFIDENCE and has_repetition(native_words):
        return talk_language  # a drill sounds like no language
    is_clear = probabilities[likeliest] > _CLEAR_PROBABILITY
    if is_clear and likeliest in _RELIABLE_LANGUAGES:
        foreign_confidence = _mean_confidence(encoded.recognise(part.samples, likeliest, ()))
        if foreign_confidence > max(_GOOD_CONFIDENCE, native_confidence + _CONFIDENCE_MARGIN):
            return likeliest
    is_long = part.voiced.sum() >= _MIN_VOICED_FRAMES_IF_UNSURE
    is_doubtful = is_clear or native_confidence < _GOOD_CONFIDENCE
    return UNKNOWN_LANGUAGE if is_long and is_doubtful else talk_language


def confirm_foreign_passages(
    chunk: Chunk,
    suspects: Sequence[tuple[int, int]],
    language: str,
    first: WhisperRecogniser,
    judge: WhisperRecogniser,
) -> Iterator[ForeignPassage]:
    """Yield the suspect spans that really are in another language than the talk's.

    `judge` is the best Whisper at hand. The quicker `first` one spares it the plain cases.
    """
    for start, stop in suspects:
        part = chunk.part(start, stop)
        if judge is not first and first.language_chances(part.samples)[language] > _ODD_PROBABILITY:
            continue
        spoken = _judge_language(part, language, judge)
        if spoken != language:
            yield ForeignPassage(start, stop, spoken)


def fill_between_passages(
    passages: Sequence[ForeignPassage], frame_count: int, language: str
) -> list[ForeignPassage]:
    """Cover a whole chunk: return the passages, and ones in the talk's language between them."""
    parts = []
    covered_until = 0
    for passage in passages:
        parts += [ForeignPassage(covered_until, passage.start, language), passage]
        covered_until = passage.stop
    parts.append(ForeignPassage(covered_until, frame_count, language))
    return [part for part in parts if part.stop > part.start]
