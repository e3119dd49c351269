"""Code-switching: finding the passages of a chunk that are in another language."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np

from audio.dsp.chunking import Chunk
from audio.recogniser import RecognisedWord
from audio.recognisers.fallbacks import has_repetition
from audio.recognisers.hotwords import spelling_key
from audio.recognisers.whisper.recogniser import EncodedChunk, WhisperRecogniser
from audio.samples import FRAMES_PER_S, find_true_runs
from core.transcript.languages import UNKNOWN

_WINDOW = 4 * FRAMES_PER_S  # whose language is told at once
_STEP = FRAMES_PER_S  # between windows
_NEAR = 75  # frames; so near to a chunk's edge, a passage reaches it
_LEAST_VOICE = 100  # voiced frames of a passage
_LEAST_UNSURE_VOICE = 175  # of one whose language is unclear
_SUSPECT = 0.1  # chance of the talk's language, in a window worth a look
_ODD = 0.3  # in a window that the passage takes in
_NOT_OWN = 0.05  # above it, the passage is in the talk's language
_CLEAR = 0.7  # chance of another language, to be believed
_WELL_HEARD = 0.6  # mean confidence of the words
_BETTER = 0.04  # by which the other language must be surer
# Whisper tells these reliably. It takes accents for the others, and the others for these.
_WELL_TOLD = set(
    "ar bg ca cs da de el en es fa fi fr he hi hr hu id it ja ko nl no pl pt ro ru sv ta th tr uk "
    "vi zh".split()
)
_ALIKE = ({"da", "no", "sv"}, {"ru", "uk", "bg"}, {"ca", "es"})


class Passage(NamedTuple):
    """In frames of the chunk. The language is UNKNOWN if it is only likely to be another."""

    start: int
    stop: int
    language: str


def _at_a_pause(chunk: Chunk, frame: int) -> int:
    if not _NEAR < frame < len(chunk.voiced) - _NEAR:
        return 0 if frame <= _NEAR else len(chunk.voiced)
    worth = [
        (min(stop - start, _NEAR) - 0.2 * away, (start + stop) // 2)
        for start, stop in find_true_runs(~chunk.voiced)
        if (away := max(start - frame, frame - stop, 0)) <= _NEAR
    ]
    return max(worth, default=(0, frame))[1]


def suspect_spans(ear: EncodedChunk, chunk: Chunk, language: str) -> tuple[tuple[int, int], ...]:
    """A first sieve that costs one pass of the decoder, since it reads the encoded chunk."""
    size, script = len(chunk.voiced), ear.network.script
    if not script.is_multilingual or language not in script.languages:
        return ()
    starts = np.arange(0, max(size - _WINDOW, 0) + _STEP, _STEP)
    found = ear.network.identify_span_languages(
        ear.sound, [(at, at + _WINDOW) for at in starts.tolist()]
    )
    own = np.array([chances[language] for chances in found])
    is_odd = own < _ODD
    is_odd[1:-1] |= is_odd[:-2] & is_odd[2:]
    spans: list[tuple[int, int]] = []
    for first, last in find_true_runs(is_odd):
        if (own[first:last] < _SUSPECT).sum() >= min(2, len(own)):
            edges = starts[[first, last - 1]] + (_WINDOW + np.array([-_STEP, _STEP])) // 2
            start = _at_a_pause(chunk, int(edges[0])) if first else 0
            stop = _at_a_pause(chunk, int(edges[1])) if last < len(own) else size
            if spans and start <= spans[-1][1]:
                start = spans.pop()[0]
            spans.append((start, stop))
    return tuple((a, b) for a, b in spans if chunk.voiced[a:b].sum() >= _LEAST_VOICE)


def _sureness(words: Sequence[RecognisedWord]) -> float:
    """Whisper grows ever surer of a loop, so a pair of words counts only the first time."""
    firsts: dict[tuple[str, str], float] = {}
    for pair, word in zip(
        pairwise(["", *(spelling_key(w.text) for w in words)]), words, strict=True
    ):
        firsts.setdefault(pair, word.confidence)
    return fmean(firsts.values()) if words else 0.0


def _language_of(part: Chunk, own: str, judge: WhisperRecogniser) -> str:
    """An accent may sound like another language, but its words are heard best in their own."""
    ear = EncodedChunk(judge.network, part.samples)
    chances = judge.network.language_chances(ear.sound)
    best = max(chances, key=chances.__getitem__)
    is_confusable = any({own, best} <= group for group in _ALIKE)
    if chances[own] > _NOT_OWN or is_confusable or not (own in _WELL_TOLD or best == "en"):
        return own
    as_own = _sureness(words := ear.recognise(part.samples, own, ()))
    if as_own > _WELL_HEARD and has_repetition(words):  # a drill sounds like no language
        return own
    if best in _WELL_TOLD and chances[best] > _CLEAR:
        as_other = _sureness(ear.recognise(part.samples, best, ()))
        if as_other > max(_WELL_HEARD, as_own + _BETTER):
            return best
    is_long = part.voiced.sum() >= _LEAST_UNSURE_VOICE
    return UNKNOWN if is_long and (as_own < _WELL_HEARD or chances[best] > _CLEAR) else own


def foreign_passages(
    chunk: Chunk,
    suspects: Sequence[tuple[int, int]],
    language: str,
    first: WhisperRecogniser,
    judge: WhisperRecogniser,
) -> Iterator[Passage]:
    """Each suspect span is heard by itself: by the `first` model, and then by the best at hand."""
    for start, stop in suspects:
        part = chunk.part(start, stop)
        if judge is not first and first.language_chances(part.samples)[language] > _ODD:
            continue
        if (found := _language_of(part, language, judge)) != language:
            yield Passage(start, stop, found)


def with_own_parts(passages: Sequence[Passage], size: int, language: str) -> list[Passage]:
    """The whole chunk, from its start to its end."""
    parts, done = [], 0
    for passage in passages:
        parts += [Passage(done, passage.start, language), passage]
        done = passage.stop
    return [part for part in (*parts, Passage(done, size, language)) if part.stop > part.start]
