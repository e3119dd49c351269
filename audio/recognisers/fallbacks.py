"""One chunk is transcribed here, with fallbacks for when the recogniser loops or skips speech.

Each hypothesis is checked against the chunk's voice activity. Words over noise and repetitions
faster than speech are hallucinations, and are removed. If there was a loop, or if there is more
speech than the words account for, the chunk is decoded again: first without a prompt, and then in
halves, recursively. What still fails is reported as a failed span.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from audio.dsp.chunking import Chunk
from audio.dsp.pauses import assign_pauses
from audio.dsp.prosody import add_prosody
from audio.dsp.voice_activity import has_speech, mark_frames_near_speech
from audio.recogniser import RecognisedWord, Recogniser
from audio.samples import FRAMES_PER_S, SAMPLE_RATE

# Finding repetitions and loops.
_MAX_PHRASE_WORDS = 40  # in a phrase that may repeat
_MIN_SHORT_PHRASE_COPIES = 3  # twice is common in speech
_MIN_LONG_PHRASE_COPIES = 2  # once more is odd for a whole sentence
_MIN_REPETITION_WORDS = 6  # in all the copies together; a phrase of this many counts as long
_MAX_CHARACTERS_PER_S = 30  # nobody speaks faster
_LOOP_TOO_FAST_SHARE = 0.75  # of the repeated words; if more are faster than that, it is a loop
_MAX_WORD_CHARACTERS = 60  # a longer word is a loop without spaces

# Finding words that were hallucinated over noise.
_TRUSTED_CONFIDENCE = 0.6  # a phrase whose words all have more is not checked
_PHRASE_END_MARKS = ".?!。"
_PHRASE_GAP_S = 1  # a longer gap ends a phrase too
_PHRASE_MARGIN_S = 0.15  # searched for speech on each side of a phrase

# Finding skipped speech: voiced time beyond what the words can account for.
_UNEXPLAINED_S_TO_RETRY = 1.0
_UNEXPLAINED_S_TO_REPORT = 2.0
_S_PER_LETTER = 0.07  # the time that a letter may take to say
_S_PER_DIGIT = 0.6  # a digit may be a whole word
_DIGITS_AND_SIGNS = "0123456789$%"
_MIN_WORDS_PER_S = 0.9  # slower speech has lost words
_VAD_LEAD_FRAMES = FRAMES_PER_S // 2  # given to the speech detector before the frames in question

# Limits of the fallbacks.
_HOPELESS_MEAN_CONFIDENCE = 0.5
_MIN_SPLIT_S = 4.0  # a shorter part gives Whisper too little context
_MAX_SPLIT_DEPTH = 2  # into quarters
_MAX_SPLIT_DEPTH_WITH_REPETITION = 5


@dataclass
class Hypothesis:
    """A hypothesis holds the words recognised in one chunk, and tells where recognition failed."""

    words: list[RecognisedWord] = field(default_factory=list)
    # The start of each failed span, in seconds: words may be lost or wrong there.
    troubles: list[float] = field(default_factory=list)


class _UnexplainedSpeech(NamedTuple):
    """This is speech that the recognised words are too few for."""

    start: float  # in seconds from the start of the chunk
    duration: float  # in seconds


def transcribe_chunk(
    recogniser: Recogniser, chunk: Chunk, language: str, terms: Sequence[str]
) -> Hypothesis:
    """Transcribe a chunk. The words are on the recording's clock, and have pauses and prosody.

    `terms` are hotwords. The chunk is not changed.
    """
    if not has_speech(chunk.samples):
        return Hypothesis()
    chunk = replace(chunk, voiced=chunk.voiced.copy())
    return align_to_recording(decode_with_fallbacks(recogniser, chunk, language, terms), chunk)


def decode_with_fallbacks(
    recogniser: Recogniser, chunk: Chunk, language: str, terms: Sequence[str]
) -> Hypothesis:
    """Decode a chunk with fallbacks. The words are on the chunk's clock, without pauses or prosody.

    `terms` are hotwords. Noise that is found on the way is marked as unvoiced in `chunk.voiced`.
    """
    return _decode_recursively(recogniser, chunk, language, terms, depth=0, repeated_phrases=set())


def align_to_recording(hearing: Hypothesis, chunk: Chunk) -> Hypothesis:
    """Return a copy of a hypothesis whose times count from the start of the recording.

    Each word also gets the measured pause after it, and its pitch and energy.
    """
    words = [replace(word) for word in hearing.words]
    assign_pauses(words, chunk.voiced)
    add_prosody(words, chunk.samples)
    aligned = Hypothesis(words, hearing.troubles)
    _shift_times(aligned, chunk.start)
    return aligned


def _decode_once(
    recogniser: Recogniser, chunk: Chunk, language: str, hotwords: Sequence[str], is_retry: bool
) -> tuple[Hypothesis, bool]:
    """Return a hypothesis without hallucinations, and whether it seems to have skipped speech."""
    words = recogniser.recognise(chunk.samples, language, hotwords, retry=is_retry)
    words = _drop_phrases_over_noise(words, chunk)
    hypothesis = _remove_loops(words, chunk) if recogniser.can_derail else Hypothesis(words)
    unexplained = _find_unexplained_speech(hypothesis.words, chunk)
    hypothesis.troubles += _starts_worth_reporting(unexplained)
    return hypothesis, bool(unexplained)


def _decode_recursively(
    recogniser: Recogniser,
    chunk: Chunk,
    language: str,
    hotwords: Sequence[str],
    depth: int,
    repeated_phrases: set[str],
) -> Hypothesis:
    """Decode a chunk that has been halved `depth` times, and fall back if the result is suspect.

    `repeated_phrases` gathers, over all parts of the chunk, the phrases that the speaker repeats.
    Whisper skips some of their copies with no sign.
    """
    first_try, skips_speech = _decode_once(
        recogniser, chunk, language, hotwords, is_retry=depth >= _MAX_SPLIT_DEPTH
    )
    if not recogniser.can_derail:
        return first_try

    is_whole_chunk = depth == 0
    phrases_repeated_here = _find_repeated_phrases(first_try.words)
    repeated_phrases |= phrases_repeated_here
    text = " ".join(_normalise_words(first_try.words))
    needs_fallback = (
        first_try.troubles
        or any(phrase in text for phrase in repeated_phrases)
        or (skips_speech and (repeated_phrases or is_whole_chunk))
    )
    if not needs_fallback:
        return first_try

    # The prompt is the usual cause, and without it the chunk can stay whole.
    if is_whole_chunk and not phrases_repeated_here:
        unprompted, still_skips = _decode_once(recogniser, chunk, language, hotwords, is_retry=True)
        if not (unprompted.troubles or still_skips or has_repetition(unprompted.words)):
            return unprompted

    max_depth = _MAX_SPLIT_DEPTH_WITH_REPETITION if repeated_phrases else _MAX_SPLIT_DEPTH
    can_split = depth < max_depth and chunk.end - chunk.start >= _MIN_SPLIT_S
    if not can_split or (not is_whole_chunk and _is_hopeless(first_try.words)):
        return first_try
    from_halves = _decode_halves(recogniser, chunk, language, hotwords, depth, repeated_phrases)
    is_mended = (first_try.troubles or phrases_repeated_here) and not from_halves.troubles
    if is_mended or len(from_halves.words) > len(first_try.words):
        return from_halves
    return first_try


def _decode_halves(
    recogniser: Recogniser,
    chunk: Chunk,
    language: str,
    hotwords: Sequence[str],
    depth: int,
    repeated_phrases: set[str],
) -> Hypothesis:
    """Decode each half of a chunk by itself, and join the hypotheses on the chunk's clock."""
    joined = Hypothesis()
    for half in chunk.halves():
        if has_speech(half.samples):
            hypothesis = _decode_recursively(
                recogniser, half, language, hotwords, depth + 1, repeated_phrases
            )
            _shift_times(hypothesis, half.start - chunk.start)
            joined.words += hypothesis.words
            joined.troubles += hypothesis.troubles
    if repeated_phrases:  # a half may be too short to show that it has a copy too many
        joined.words = _remove_loops(joined.words, chunk).words
    return joined


def _is_hopeless(words: list[RecognisedWord]) -> bool:
    """Tell whether so many words have low confidence that no fallback can help.

    That means another language, or very bad sound.
    """
    return (
        len(words) > _MIN_REPETITION_WORDS
        and fmean(word.confidence for word in words) < _HOPELESS_MEAN_CONFIDENCE
    )


def _shift_times(hypothesis: Hypothesis, seconds: float) -> None:
    """Move all of a hypothesis later by this many seconds, in place."""
    for word in hypothesis.words:
        word.start += seconds
        word.end += seconds
    hypothesis.troubles = [start + seconds for start in hypothesis.troubles]


def _split_into_phrases(words: list[RecognisedWord]) -> Iterator[list[RecognisedWord]]:
    """Split the words at sentence ends and at long gaps."""
    start = 0
    for end, word in enumerate(words, 1):
        if (
            end == len(words)
            or word.text[-1] in _PHRASE_END_MARKS
            or words[end].start > word.end + _PHRASE_GAP_S
        ):
            yield words[start:end]
            start = end


def _has_speech_under(phrase: list[RecognisedWord], chunk: Chunk) -> bool:
    start_sample = max(0, int((phrase[0].start - _PHRASE_MARGIN_S) * SAMPLE_RATE))
    end_sample = int((phrase[-1].end + _PHRASE_MARGIN_S) * SAMPLE_RATE)
    return has_speech(chunk.samples[start_sample:end_sample])


def _drop_phrases_over_noise(words: list[RecognisedWord], chunk: Chunk) -> list[RecognisedWord]:
    """Return the words without the phrases that were hallucinated over music, applause or noise."""
    spoken_words = []
    for phrase in _split_into_phrases(words):
        is_trusted = min(word.confidence for word in phrase) > _TRUSTED_CONFIDENCE
        if is_trusted or _has_speech_under(phrase, chunk):
            spoken_words += phrase
    return spoken_words


def _normalise_words(words: Sequence[RecognisedWord]) -> list[str]:
    """Return the words' texts in lower case and without punctuation, for comparing them."""
    return [word.text.lower().strip(".,?!") for word in words]


def _find_repetition_at(texts: list[str], start: int) -> tuple[int, int]:
    """Return the length of the phrase that repeats from `start`, and the index after its copies.

    The length is 0 if nothing repeats there.
    """
    for phrase_length in range(1, _MAX_PHRASE_WORDS + 1):
        end = start + phrase_length
        while end < len(texts) and texts[end] == texts[end - phrase_length]:
            end += 1
        is_short = phrase_length < _MIN_REPETITION_WORDS
        min_copies = _MIN_SHORT_PHRASE_COPIES if is_short else _MIN_LONG_PHRASE_COPIES
        if end - start >= max(min_copies * phrase_length, _MIN_REPETITION_WORDS):
            return phrase_length, end
    return 0, start


def _find_repeated_phrases(words: Sequence[RecognisedWord]) -> set[str]:
    """Return the normalised text of each phrase that comes several times in a row."""
    texts = _normalise_words(words)
    phrases = set()
    for start in range(len(texts)):
        phrase_length, _ = _find_repetition_at(texts, start)
        if phrase_length:
            phrases.add(" ".join(texts[start : start + phrase_length]))
    return phrases


def has_repetition(words: Sequence[RecognisedWord]) -> bool:
    """Tell whether any phrase comes several times in a row, be that a loop or real speech."""
    return bool(_find_repeated_phrases(words))


def _is_faster_than_speech(repetition: list[RecognisedWord], phrase_length: int) -> bool:
    """Tell whether a repetition is the decoder's loop. A speaker's repetition takes time."""
    too_fast_count = sum(
        len(word.text) > _MAX_CHARACTERS_PER_S * (word.end - word.start) for word in repetition
    )
    repeated_count = len(repetition) - phrase_length
    return too_fast_count > min(len(repetition) / 2, _LOOP_TOO_FAST_SHARE * repeated_count)


def _remove_loops(words: list[RecognisedWord], chunk: Chunk) -> Hypothesis:
    """Return a hypothesis in which each loop is cut back to one copy, and is a failed span."""
    texts = _normalise_words(words)
    hypothesis = Hypothesis()
    index = 0
    while index < len(words):
        word = words[index]
        phrase_length, end = _find_repetition_at(texts, index)
        repetition = words[index:end]
        if len(word.text) > _MAX_WORD_CHARACTERS:
            hypothesis.troubles.append(word.start)
            index += 1
        elif not phrase_length:
            hypothesis.words.append(word)
            index += 1
        elif _is_faster_than_speech(repetition, phrase_length):
            hypothesis.words += repetition[:phrase_length]
            hypothesis.troubles.append(word.start)
            index = end
        else:
            hypothesis.words += _drop_unspoken_copies(repetition, phrase_length, chunk)
            index = end
    return hypothesis


def _voiced_seconds(chunk: Chunk, start_frame: int, end_frame: int) -> float:
    return float(chunk.voiced[start_frame:end_frame].sum() / FRAMES_PER_S)


def _drop_unspoken_copies(
    repetition: list[RecognisedWord], phrase_length: int, chunk: Chunk
) -> list[RecognisedWord]:
    """Return a real repetition without the copies that span too little speech to have been said.

    Whisper miscounts repetitions, and adds such copies.
    """
    words = list(repetition)
    index = 0
    while index + phrase_length <= len(words) and len(words) >= 2 * phrase_length:
        copy = words[index : index + phrase_length]
        start_frame = int(copy[0].start * FRAMES_PER_S)
        end_frame = int(copy[-1].end * FRAMES_PER_S)
        sayable_characters = _MAX_CHARACTERS_PER_S * _voiced_seconds(chunk, start_frame, end_frame)
        if sum(len(word.text) for word in copy) > sayable_characters:
            del words[index : index + phrase_length]
            if index < len(words):
                words[index].start = copy[0].start
        else:
            index += 1
    return words


def _seconds_to_say(text: str) -> float:
    return sum(
        _S_PER_DIGIT if character in _DIGITS_AND_SIGNS else _S_PER_LETTER for character in text
    )


def _mark_noise_as_unvoiced(chunk: Chunk, start_frame: int, end_frame: int) -> None:
    """Clear the voice flag of those frames that are not near speech, in place."""
    lead_start = max(start_frame - _VAD_LEAD_FRAMES, 0)
    is_near_speech = mark_frames_near_speech(chunk.part(lead_start, end_frame).samples)
    chunk.voiced[start_frame:end_frame] &= is_near_speech[start_frame - lead_start :]


def _find_unexplained_speech(words: list[RecognisedWord], chunk: Chunk) -> list[_UnexplainedSpeech]:
    """Find where there is more speech than the words account for.

    Each word must explain the voiced time up to the start of the next. Applause and music found on
    the way are marked as unvoiced in `chunk.voiced`, and so become pauses.
    """
    texts = [word.text for word in words] or [""]
    inner_boundaries = [int(word.start * FRAMES_PER_S) for word in words[1:]]
    frame_spans = pairwise([0, *inner_boundaries, len(chunk.voiced)])
    unexplained = []
    for text, (start_frame, end_frame) in zip(texts, frame_spans, strict=True):
        explained_s = _seconds_to_say(text)
        if _voiced_seconds(chunk, start_frame, end_frame) > explained_s + _UNEXPLAINED_S_TO_RETRY:
            _mark_noise_as_unvoiced(chunk, start_frame, end_frame)
        excess_s = _voiced_seconds(chunk, start_frame, end_frame) - explained_s
        if excess_s > _UNEXPLAINED_S_TO_RETRY:
            unexplained.append(_UnexplainedSpeech(start_frame / FRAMES_PER_S, excess_s))
    if unexplained:
        return unexplained

    # No one word stands out, but the chunk as a whole may still have too few.
    excess_s = _voiced_seconds(chunk, 0, len(chunk.voiced)) - len(words) / _MIN_WORDS_PER_S
    if excess_s > _UNEXPLAINED_S_TO_REPORT:
        return [_UnexplainedSpeech(0.0, excess_s)]
    return []


def _starts_worth_reporting(unexplained: list[_UnexplainedSpeech]) -> list[float]:
    return [speech.start for speech in unexplained if speech.duration > _UNEXPLAINED_S_TO_REPORT]


def find_failed_spans(words: list[RecognisedWord], chunk: Chunk) -> list[float]:
    """Return the start of each failed span: speech that the words are far too few for.

    Times are on the chunk's clock. Noise found on the way is marked as unvoiced in the chunk.
    """
    return _starts_worth_reporting(_find_unexplained_speech(words, chunk))
