"""Whisper judges the spans of a Parakeet hypothesis that are suspect, and mends those that need it.

`core.asr.language.drift` finds the spans. Most talks have none, and then no Whisper is loaded.
A chunk that has one is searched for foreign passages, and is cut apart at any. Else only the span
is transcribed again, since Parakeet's words around it are better than Whisper's.
"""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple, cast

from audio.dsp.chunking import Chunk
from audio.recognisers.whisper.recogniser import EncodedChunk, WhisperRecogniser
from audio.store.model_specs import PARAKEET_LANGUAGES, WHISPER_SMALL
from audio.store.speech_models import ANY_LANGUAGE, SpeechModel, model_from_spec
from core.asr.decoding.cascade import Cascade, Stage
from core.asr.decoding.hypotheses import Draft, to_transcript_words
from core.asr.language.code_switching import (
    ForeignPassage,
    confirm_foreign_passages,
    fill_between_passages,
    find_suspect_spans,
    is_long_enough,
)
from core.asr.language.drift import SuspectSpan, find_suspects
from core.asr.worker.model_cache import ModelCache
from core.transcript.languages import UNKNOWN_LANGUAGE
from core.transcript.model import Word

# Whisper's probabilities of the talk's language, in a suspect span.
_DRIFT_PROBABILITY = 0.7  # with more, words in another language are Parakeet's drift
_NATIVE_PROBABILITY = 0.5  # with more, speech that has no words is in the talk's language
_MIN_CONFIDENCE = 0.5  # the mean of Whisper's words; with less, they mend nothing
_SLACK_S = 0.5  # by which a word's start may have been trimmed since its span was found to fail


class ChunkWords(NamedTuple):
    """These are a chunk's words and the starts of its failed spans, on the recording's clock."""

    words: Sequence[Word]
    failed_starts: Sequence[float]


class WhisperFallback:
    """This mends the chunks of one talk. Several threads may use it at once."""

    def __init__(
        self,
        parakeet: Stage,
        base: SpeechModel,
        models: ModelCache,
        language: str,
        hotwords: Sequence[str],
    ) -> None:
        self._parakeet = parakeet
        self._base = base
        self._models = models
        self._language = language
        self._hotwords = hotwords

    def mend(self, chunk: Chunk, draft: Draft, result: ChunkWords) -> ChunkWords:
        """Return a chunk's result with its suspect spans mended. `draft` is Parakeet's own."""
        if not draft.has_speech or self._base.language != ANY_LANGUAGE:
            return result
        suspects = [
            suspect
            for suspect in find_suspects(draft.hearing.words, draft.voiced, self._language)
            if suspect.text_language
            or suspect.wordless
            or is_long_enough(chunk, suspect.start, suspect.stop)
        ]
        passages = self._find_passages(chunk) if suspects else []
        if passages:
            return self._transcribe_in_parts(chunk, passages)
        for suspect in suspects:
            if suspect.text_language:
                result = self._mend_other_text(chunk, suspect, result)
            for start, stop in suspect.wordless:
                result = self._fill_in(chunk.part(start, stop), result)
        return result

    def _find_passages(self, chunk: Chunk) -> list[ForeignPassage]:
        """Find the passages of a chunk that sound like another language, and are in one."""
        base = self._load_whisper(prefers_small=False).whisper()
        if base is None:
            return []
        spans = find_suspect_spans(EncodedChunk(base.network, chunk.samples), chunk, self._language)
        judge = self._load_whisper(prefers_small=True).whisper() if spans else None
        return list(confirm_foreign_passages(chunk, spans, self._language, base, judge or base))

    def _transcribe_in_parts(self, chunk: Chunk, passages: Sequence[ForeignPassage]) -> ChunkWords:
        """Transcribe each passage by itself, and also each part between them.

        Beside another language, Parakeet drops or translates much of the talk's own.
        """
        words: list[Word] = []
        failed_starts: list[float] = []
        for passage in fill_between_passages(passages, len(chunk.voiced), self._language):
            part = chunk.part(passage.start, passage.stop)
            language = self._language if passage.language == UNKNOWN_LANGUAGE else passage.language
            found = ChunkWords((), ())
            if language in PARAKEET_LANGUAGES:
                draft, found = self._transcribe(part, self._parakeet, language)
                if passage.language == self._language:  # it is shorter than the chunk, so this ends
                    found = self.mend(part, draft, found)
            if not found.words and passage.language != self._language:
                found = self._transcribe_by_whisper(part, language)
            tag = "" if passage.language == self._language else passage.language
            words += (word._replace(language=word.language or tag) for word in found.words)
            failed_starts += found.failed_starts
        return ChunkWords(words, failed_starts)

    def _mend_other_text(
        self, chunk: Chunk, suspect: SuspectSpan, result: ChunkWords
    ) -> ChunkWords:
        """Replace words that have drifted, or tag those that really are in another language."""
        part = chunk.part(suspect.start, suspect.stop)
        probabilities = self._identify(part)
        native_probability = probabilities.get(self._language, 0.0)
        if native_probability > _DRIFT_PROBABILITY:
            return _replace_if_sure(result, part, self._transcribe_by_whisper(part, self._language))
        if probabilities.get(suspect.text_language, 0.0) > native_probability:
            return _tag_language(result, part, suspect.text_language)
        return result

    def _fill_in(self, part: Chunk, result: ChunkWords) -> ChunkWords:
        """Add the words of a part that Parakeet left empty, unless a second pass has done so."""
        if any(_is_within(word, part) for word in result.words):
            return result
        # Told the talk's language, Whisper would translate speech in another, and be sure of it.
        if self._identify(part).get(self._language, 0.0) > _NATIVE_PROBABILITY:
            return _replace_if_sure(result, part, self._transcribe_by_whisper(part, self._language))
        passages = self._find_passages(part)
        return (
            _replace(result, part, self._transcribe_in_parts(part, passages))
            if passages
            else result
        )

    def _identify(self, part: Chunk) -> dict[str, float]:
        """Return each language's probability by Whisper base, or nothing if that is missing."""
        base = self._models.recogniser_if_intact(self._base)
        return cast(WhisperRecogniser, base).language_chances(part.samples) if base else {}

    def _load_whisper(self, prefers_small: bool) -> Stage:
        """Return a stage with a Whisper that is installed. None is fetched for a mere passage."""
        small = model_from_spec(WHISPER_SMALL)
        model = small if prefers_small and self._models.recogniser_if_intact(small) else self._base
        recogniser = self._models.recogniser_if_intact(model)
        return Stage(lambda: recogniser, name=model.name)

    def _transcribe_by_whisper(self, part: Chunk, language: str) -> ChunkWords:
        stage = self._load_whisper(prefers_small=language != "en")  # base is fair in English
        if stage.recogniser() is None:
            return ChunkWords(words=(), failed_starts=[part.start])
        _, found = self._transcribe(part, stage, language)
        return found

    def _transcribe(self, part: Chunk, stage: Stage, language: str) -> tuple[Draft, ChunkWords]:
        cascade = Cascade([stage], language, self._hotwords)
        draft = cascade.draft(part)
        hypothesis = cascade.calibrate_draft(part, draft)
        return draft, ChunkWords(to_transcript_words(hypothesis, language), hypothesis.troubles)


def _middle_of(word: Word) -> float:
    return ((word.start or 0.0) + (word.end or 0.0)) / 2


def _is_within(word: Word, part: Chunk) -> bool:
    return part.start <= _middle_of(word) < part.end


def _tag_language(result: ChunkWords, part: Chunk, language: str) -> ChunkWords:
    words = [
        word._replace(language=language) if _is_within(word, part) else word
        for word in result.words
    ]
    return result._replace(words=words)


def _replace(result: ChunkWords, part: Chunk, replacement: ChunkWords) -> ChunkWords:
    """Return a result with new words and failed spans for a part of its chunk."""
    before = [word for word in result.words if _middle_of(word) < part.start]
    after = [word for word in result.words if _middle_of(word) >= part.end]
    # A failed span starts with the word before the speech that was lost.
    mended_from = (before[-1].start or 0.0) - _SLACK_S if before else 0.0
    if before:
        before[-1] = before[-1]._replace(pause=None)  # it is measured once the chunks are joined
    still_failed = [start for start in result.failed_starts if not mended_from <= start < part.end]
    return ChunkWords(
        words=[*before, *replacement.words, *after],
        failed_starts=sorted([*still_failed, *replacement.failed_starts]),
    )


def _replace_if_sure(result: ChunkWords, part: Chunk, replacement: ChunkWords) -> ChunkWords:
    confidences = [word.confidence or 0.0 for word in replacement.words]
    is_sure = bool(confidences) and fmean(confidences) > _MIN_CONFIDENCE
    return _replace(result, part, replacement) if is_sure else result
