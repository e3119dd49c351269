"""A cascade decodes chunks in one pass, or in two whose hypotheses it combines."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from audio.dsp.chunking import Chunk
from audio.dsp.dereverberation import apply_wpe_filter, dereverberate, modulation_depth_db
from audio.dsp.voice_activity import has_speech
from audio.recogniser import RecognisedWord, Recogniser
from audio.recognisers.fallbacks import (
    Hypothesis,
    align_to_recording,
    decode_with_fallbacks,
    find_failed_spans,
    has_repetition,
)
from audio.recognisers.hotwords import spelling_key
from audio.recognisers.whisper.recogniser import EncodedChunk, WhisperRecogniser
from core.asr.decoding.combination import combine
from core.asr.decoding.confidence import calibrate, gather_evidence, is_from_parakeet
from core.asr.decoding.hypotheses import (
    Draft,
    align_hypotheses,
    normalise_words,
    to_transcript_words,
)
from core.asr.decoding.skipped_speech import recover_skipped_speech
from core.asr.decoding.weights import Weights, find_weight_group
from core.asr.language.code_switching import (
    ForeignPassage,
    confirm_foreign_passages,
    fill_between_passages,
    find_suspect_spans,
)
from core.asr.language.high_resource import FAIR_WITH_SMALL
from core.transcript.languages import UNKNOWN_LANGUAGE
from core.transcript.model import Word

PreviousText = Callable[[], str]  # returns the draft of the chunk before, to prompt the second pass
# Of the loudness's modulation. A reverberant hall has 16 to 19, and a near microphone 23 or more.
_MIN_CLEAR_DEPTH_DB = 21.0


class Stage(NamedTuple):
    """A stage is one pass of a cascade. Its model may still be loading."""

    recogniser: Callable[[], Recogniser | None]  # waits for the model; None if that did not load
    # For Whisper's token merging on clear English: the share of the encoder's frames that is left,
    # at evenly spaced depths from its first layer to the decoder. If empty, nothing is merged.
    keep_ratios: tuple[float, ...] = ()
    name: str = ""  # of the model, which may have fitted weights of its own

    def whisper(self) -> WhisperRecogniser | None:
        """Wait for the model, and return it if it is a Whisper."""
        recogniser = self.recogniser()
        return recogniser if isinstance(recogniser, WhisperRecogniser) else None


class _PreparedChunk(NamedTuple):
    """This is a chunk that is ready for the first pass's decoder."""

    chunk: Chunk  # dereverberated, if it needed that
    draft: Draft  # with no words yet
    encoded: EncodedChunk | None = None  # if the first recogniser is a Whisper


def dereverberate_as_drafted(chunk: Chunk, draft: Draft) -> Chunk:
    """Dereverberate a chunk that was read anew, exactly as it was for its draft."""
    if draft.wpe_filter is None:
        return chunk
    dry_samples = apply_wpe_filter(chunk.samples, chunk.side_channel, draft.wpe_filter)
    return Chunk(chunk.first_frame, dry_samples, chunk.voiced)


def is_clear(chunk: Chunk, draft: Draft) -> bool:
    """Tell whether the sound allows token merging.

    Noise and reverberation fill the dips between syllables, so that frames only seem alike. What
    dereverberation leaves over still does so.
    """
    return draft.wpe_filter is None and modulation_depth_db(chunk.samples) > _MIN_CLEAR_DEPTH_DB


class Cascade:
    """A cascade transcribes the chunks of one talk. Several threads may use it at once.

    `draft_batch` runs the first stage, which may be any recogniser. `finish` runs the second, if
    there is one, which must be a Whisper.
    """

    def __init__(
        self,
        stages: Sequence[Stage],
        language: str,
        hotwords: Sequence[str],
        language_judge: Stage | None = None,
        dereverberates: bool = False,
    ) -> None:
        """Wait for the first stage's model.

        `terms` are hotwords. `language_judge` checks the first model where that suspects another
        language. With `removes_echo`, reverberant chunks are dereverberated.
        """
        first_recogniser = stages[0].recogniser()
        assert first_recogniser
        self._first_recogniser = first_recogniser
        self._stages = stages
        self._language = language
        self._hotwords = hotwords
        self._hotword_keys = {spelling_key(term) for term in hotwords}
        self._language_judge = language_judge
        self._dereverberates = dereverberates

    @property
    def has_second_pass(self) -> bool:
        """This tells whether a second pass follows the draft."""
        return len(self._stages) > 1

    def draft(self, chunk: Chunk) -> Draft:
        """Run the first pass on one chunk."""
        ((_, draft),) = self.draft_batch([chunk])
        return draft

    def draft_batch(self, chunks: Sequence[Chunk]) -> list[tuple[Chunk, Draft]]:
        """Run the first pass on a batch. No draft depends on the other chunks.

        Each draft comes with its chunk as it was decoded, which is after dereverberation.
        """
        batch = [self._prepare(chunk) for chunk in chunks]
        encoded_chunks = [prepared.encoded for prepared in batch if prepared.encoded]
        EncodedChunk.decode_in_batch(encoded_chunks, self._language)
        results = []
        for chunk, draft, encoded in batch:
            if draft.has_speech:
                hypothesis = self._decode(encoded or self._first_recogniser, chunk, draft)
                draft = draft._replace(hearing=hypothesis)
            results.append((chunk, draft))
        return results

    def calibrate_draft(self, chunk: Chunk, draft: Draft) -> Hypothesis:
        """Return the draft's own words, calibrated and on the recording's clock."""
        words = normalise_words(draft.hearing, self._language)
        evidence = gather_evidence(words, is_english=self._language == "en")
        calibrated = calibrate(evidence, self._find_calibration_weights(words))
        hypothesis = Hypothesis(calibrated, draft.hearing.troubles)
        return align_to_recording(hypothesis, replace(chunk, voiced=draft.voiced))

    def finish(self, chunk: Chunk, draft: Draft, previous_text: PreviousText) -> Hypothesis:
        """Run any second pass. Return the final words, calibrated and on the recording's clock."""
        if not (self.has_second_pass and draft.has_speech and self._stages[1].whisper()):
            return self.calibrate_draft(chunk, draft)
        second = self.decode_second_pass(chunk, draft, previous_text())
        network = align_hypotheses(draft.hearing, second, self._language)
        drafted_words = draft.hearing.words
        # A model's own weights were fitted against base, and hardly heed the draft. Parakeet is
        # about its equal, which the general weights suit better.
        model = "" if is_from_parakeet(drafted_words) else self._stages[1].name
        words = combine(network, self._language, self._hotword_keys, model)
        if len(words) < len(drafted_words) - 1 and has_repetition(drafted_words):
            # The draft counted the repeats one by one. A larger Whisper skips more of them.
            return self.calibrate_draft(chunk, draft)
        _order_times(words)
        chunk = replace(chunk, voiced=draft.voiced)
        return align_to_recording(Hypothesis(words, find_failed_spans(words, chunk)), chunk)

    def decode_second_pass(self, chunk: Chunk, draft: Draft, previous_text: str) -> Hypothesis:
        """Return the second stage's own hypothesis. The draft serves speculative decoding."""
        stage = self._stages[1]
        whisper = stage.whisper()
        assert whisper
        keep_ratios = self._find_keep_ratios(stage, whisper, chunk, draft)
        encoded = EncodedChunk(whisper.network, chunk.samples, f" {draft.text}", keep_ratios)
        # In other languages the draft may be in a wrong script, which this model would follow.
        if self._language in FAIR_WITH_SMALL:
            encoded.said = previous_text
        return self._decode(encoded, chunk, draft)

    def find_foreign_passages(self, chunk: Chunk, draft: Draft) -> list[ForeignPassage]:
        """Return the passages of a chunk that are in another language than the talk's."""
        first = self._first_recogniser
        if not (draft.suspect_spans and isinstance(first, WhisperRecogniser)):
            return []
        judge = self._language_judge.whisper() if self._language_judge else None
        return list(
            confirm_foreign_passages(
                chunk, draft.suspect_spans, self._language, first, judge or first
            )
        )

    def transcribe_in_parts(
        self, chunk: Chunk, passages: Sequence[ForeignPassage]
    ) -> tuple[list[Word], list[float]]:
        """Transcribe a chunk that has foreign passages, each part by itself and in its language.

        Return the words, and the start of each failed span.
        """
        words: list[Word] = []
        failed_starts: list[float] = []
        unmerged_stages = [stage._replace(keep_ratios=()) for stage in self._stages]
        for passage in fill_between_passages(passages, len(chunk.voiced), self._language):
            part = chunk.part(passage.start, passage.stop)
            language = self._language if passage.language == UNKNOWN_LANGUAGE else passage.language
            cascade = Cascade(unmerged_stages, language, self._hotwords)
            hypothesis = cascade.finish(part, cascade.draft(part), previous_text=lambda: "")
            tag = "" if passage.language == self._language else passage.language
            words += (
                word._replace(language=tag) for word in to_transcript_words(hypothesis, language)
            )
            failed_starts += hypothesis.troubles
            if tag and not (hypothesis.words or hypothesis.troubles):
                failed_starts.append(part.start)
        return words, failed_starts

    def _prepare(self, chunk: Chunk) -> _PreparedChunk:
        """Dereverberate a chunk if it needs that. For Whisper, also encode it."""
        draft = Draft(Hypothesis(), chunk.voiced.copy(), has_speech(chunk.samples))
        if not draft.has_speech:
            return _PreparedChunk(chunk, draft)
        if self._dereverberates:
            dereverberated = dereverberate(chunk.samples, chunk.side_channel)
            if dereverberated:
                wpe_filter, dry_samples = dereverberated
                draft = draft._replace(wpe_filter=wpe_filter)
                chunk = Chunk(chunk.first_frame, dry_samples, chunk.voiced)
        whisper = self._first_recogniser
        if not isinstance(whisper, WhisperRecogniser):
            return _PreparedChunk(chunk, draft)
        keep_ratios = self._find_keep_ratios(self._stages[0], whisper, chunk, draft)
        encoded = EncodedChunk(whisper.network, chunk.samples, keep_ratios=keep_ratios)
        draft = draft._replace(suspect_spans=find_suspect_spans(encoded, chunk, self._language))
        return _PreparedChunk(chunk, draft, encoded)

    def _find_keep_ratios(
        self, stage: Stage, whisper: WhisperRecogniser, chunk: Chunk, draft: Draft
    ) -> list[float]:
        """Return the keep ratio for each encoder layer and the decoder, or none for no merging.

        Other languages than English lose too much by it.
        """
        if not (stage.keep_ratios and self._language == "en" and is_clear(chunk, draft)):
            return []
        given_depths = np.linspace(0, 1, len(stage.keep_ratios))
        layer_depths = np.linspace(0, 1, whisper.network.encoder.layer_count + 1)
        return [float(ratio) for ratio in np.interp(layer_depths, given_depths, stage.keep_ratios)]

    def _decode(self, recogniser: Recogniser, chunk: Chunk, draft: Draft) -> Hypothesis:
        """Decode with fallbacks. Noise that is found is marked in the draft's voice activity."""
        chunk = replace(chunk, voiced=draft.voiced)
        hypothesis = decode_with_fallbacks(recogniser, chunk, self._language, self._hotwords)
        if not is_from_parakeet(hypothesis.words):
            return hypothesis
        words = recover_skipped_speech(
            hypothesis.words,
            chunk,
            recognise=lambda samples: recogniser.recognise(samples, self._language, self._hotwords),
        )
        if len(words) == len(hypothesis.words):
            return hypothesis
        return Hypothesis(words, find_failed_spans(words, chunk))

    def _find_calibration_weights(self, words: Sequence[RecognisedWord]) -> Weights:
        """Return the weights for the first recogniser's words alone."""
        if is_from_parakeet(words):
            family = "parakeet"
            group = find_weight_group(self._language)
        elif self._first_recogniser.can_derail:
            family = "whisper"
            group = find_weight_group(self._language, self._stages[0].name)
        else:
            family = "vosk"
            group = find_weight_group("en")  # it was fitted on no other language
        return dict(group["confidence"][family])


def _order_times(words: list[RecognisedWord]) -> None:
    """Make the words' times run forwards, in place. Those of two recognisers may cross."""
    for before, word in pairwise(words):
        word.start = max(word.start, before.start)
        word.end = max(word.end, word.start)
        before.end = min(before.end, word.start)
