"""The work on one job's chunks is done here. `recognition` decides when, and on which thread."""

import time
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, cast

from audio.dsp.chunking import Chunk
from audio.errors import AudioError
from audio.recogniser import Recogniser
from audio.recognisers.whisper.decoder import DECODER_BATCH_SIZE
from audio.store.model_specs import PARAKEET, WHISPER_SMALL
from audio.store.speech_models import PARAKEET_KIND, SpeechModel, find_model_spec
from core.asr.decoding.cascade import Cascade, Stage, dereverberate_as_drafted
from core.asr.decoding.hypotheses import Draft, to_transcript_words
from core.asr.encoder_cache import CachingRecogniser, trim_encoder_cache
from core.asr.job import Job
from core.asr.journal import ChunkResult
from core.asr.language.code_switching import ForeignPassage
from core.asr.language.traditional_chinese import convert_to_traditional
from core.asr.worker.model_cache import Loading, ModelCache
from core.asr.worker.whisper_fallback import ChunkWords, WhisperFallback
from core.transcript.everyday_terms import distinctive_terms
from core.transcript.model import Word

if TYPE_CHECKING:
    from audio.recognisers.fastconformer.parakeet import ParakeetRecogniser


class FirstPass(NamedTuple):
    """This is a chunk after the first pass, with all that finishing it needs."""

    chunk: Chunk  # as it was decoded, which is after any dereverberation
    draft: Draft
    foreign_passages: list[ForeignPassage]
    prompt_for_next: str  # for the next chunk's second pass


class ChunkTranscriber:
    """This transcribes chunks by a job's plan. Several threads may use it at once.

    Attributes:
        damaged_models: Those of later passes that did not load. The job goes on without them.
        timings: For each batch of drafts, the seconds of one thread's work and of sound.
    """

    def __init__(self, job: Job, models: ModelCache) -> None:
        """The job's language must be settled, and its first model must be loadable."""
        self._language = job.language or "en"
        self._variant = job.variant
        self._shown_drafts: dict[int, Draft] = {}  # by first frame, until the chunk comes again
        self.damaged_models: list[SpeechModel] = []
        self.timings: list[tuple[float, float]] = []

        stages = []
        language_judge = None
        for model, keep_ratios in job.plan.passes:
            wait_for_model = partial(self._wait_for, model, models.start_loading(model))
            stages.append(Stage(wait_for_model, keep_ratios, model.name))
            if find_model_spec(model) == WHISPER_SMALL:  # beside turbo, there is no room for it
                language_judge = stages[-1]

        hotwords = distinctive_terms(job.terms, self._language)
        self._parakeet: CachingRecogniser | None = None
        self._fallback: WhisperFallback | None = None
        first_model = job.plan.models[0]
        if first_model.kind == PARAKEET_KIND:
            trim_encoder_cache()
            engine = cast("ParakeetRecogniser", models.recogniser(first_model))
            self._parakeet = CachingRecogniser(engine, first_model.folder)
            stages[0] = Stage(lambda: self._parakeet, name=PARAKEET.name)
            if job.plan.fallback:
                self._fallback = WhisperFallback(
                    stages[0], job.plan.fallback, models, self._language, hotwords
                )
        self._cascade = Cascade(
            stages, self._language, hotwords, language_judge, dereverberates=True
        )

    @property
    def max_batch_size(self) -> int:
        """So many chunks at most are worth drafting together. Only Whisper gains by a batch."""
        return 1 if self._parakeet else DECODER_BATCH_SIZE

    def _wait_for(self, model: SpeechModel, loading: Loading) -> Recogniser | None:
        try:
            return loading.result()[0]
        except AudioError:
            self.damaged_models.append(model)
            return None

    def preview(self, part: Chunk) -> ChunkResult:
        """Draft a part of a chunk, only to be shown. Nothing later rests on it."""
        ((decoded_part, draft),) = self._cascade.draft_batch([part])
        return self._draft_result(decoded_part, draft)

    def draft_to_show(self, chunks: Sequence[Chunk]) -> list[ChunkResult]:
        """Draft chunks to be shown. `run_first_pass` will not decode them again."""
        drafted = self._draft(chunks)
        self._shown_drafts.update((chunk.first_frame, draft) for chunk, draft in drafted)
        return [self._draft_result(chunk, draft) for chunk, draft in drafted]

    def run_first_pass(self, chunks: Sequence[Chunk]) -> list[FirstPass]:
        """Draft a batch of chunks, and find their passages in other languages."""
        new_chunks = [chunk for chunk in chunks if chunk.first_frame not in self._shown_drafts]
        new_drafts = iter(self._draft(new_chunks))
        first_passes = []
        for chunk in chunks:
            draft = self._shown_drafts.pop(chunk.first_frame, None)
            if draft:
                decoded_chunk = dereverberate_as_drafted(chunk, draft)
            else:
                decoded_chunk, draft = next(new_drafts)
            passages = self._cascade.find_foreign_passages(decoded_chunk, draft)
            prompt = draft.text if self._cascade.has_second_pass and not passages else ""
            first_passes.append(FirstPass(decoded_chunk, draft, passages, prompt))
        return first_passes

    def finish(self, first_pass: FirstPass, prompt: str) -> ChunkResult:
        """Run any second pass, and return the chunk's result. `prompt` is from the chunk before."""
        chunk = first_pass.chunk
        words: Sequence[Word]
        failed_starts: Sequence[float]
        if first_pass.foreign_passages:
            words, failed_starts = self._cascade.transcribe_in_parts(
                chunk, first_pass.foreign_passages
            )
        else:
            hypothesis = self._cascade.finish(chunk, first_pass.draft, lambda: prompt)
            words = to_transcript_words(hypothesis, self._language)
            failed_starts = hypothesis.troubles
        if self._fallback:
            unmended = ChunkWords(words, failed_starts)
            words, failed_starts = self._fallback.mend(chunk, first_pass.draft, unmended)
        return ChunkResult(
            first_frame=chunk.first_frame,
            words=self._convert_script(words),
            troubles=tuple(failed_starts),
            said=first_pass.prompt_for_next,
            has_echo=first_pass.draft.wpe_filter is not None,
        )

    def _draft(self, chunks: Sequence[Chunk]) -> list[tuple[Chunk, Draft]]:
        started = time.perf_counter()
        drafted = self._cascade.draft_batch(chunks)
        is_sped_by_cache = self._parakeet and self._parakeet.has_reused_output
        if chunks and all(draft.has_speech for _, draft in drafted) and not is_sped_by_cache:
            sound_s = sum(chunk.end - chunk.start for chunk in chunks)
            self.timings.append((time.perf_counter() - started, sound_s))
        return drafted

    def _draft_result(self, chunk: Chunk, draft: Draft) -> ChunkResult:
        words = to_transcript_words(self._cascade.calibrate_draft(chunk, draft), self._language)
        return ChunkResult(
            chunk.first_frame, self._convert_script(words), troubles=(), is_draft=True
        )

    def _convert_script(self, words: Sequence[Word]) -> tuple[Word, ...]:
        return convert_to_traditional(words, self._variant) if self._variant else tuple(words)
