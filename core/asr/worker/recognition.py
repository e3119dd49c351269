"""One job is run here, in the worker: its language, any draft, its final words, its speakers.

The job is a generator of pending events. Advancing it cuts the next chunk and starts that chunk's
work on the pool. Calling a pending event waits for the work. `process` does these two things on
different threads, so the work runs ahead while the events stay in order.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

from audio.dsp.chunking import Chunk, split_into_chunks
from audio.dsp.loudness import record_loudness
from audio.io.excerpts import read_excerpt
from audio.io.recording import Recording
from audio.io.side_channel import add_side_channels
from audio.samples import FRAMES_PER_S
from audio.store.speech_models import PARAKEET_KIND
from core.asr import model_manager, speed_estimate
from core.asr.diarisation.diariser import Diariser
from core.asr.job import Job, JobEvent, JobFinished, JobProgress, ModelsNeeded, Turn
from core.asr.journal import ChunkResult, Journal
from core.asr.worker import planning
from core.asr.worker.batching import Batcher, submit_after
from core.asr.worker.model_cache import ModelCache
from core.asr.worker.transcriber import ChunkTranscriber, FirstPass

PendingEvent = Callable[[], JobEvent]  # calling it waits for the event's work, if need be
_OPENING_S = 14  # of the first chunk; the preview ends at the best pause near the middle of these
_PLENTY_S = 240  # with so much sound still to come, no thread will lack chunks


def recognise(
    job: Job,
    recording: Recording,
    models: ModelCache,
    is_followed: Callable[[], bool] = lambda: False,
) -> Iterator[PendingEvent]:
    """Yield a job's pending events. `is_followed` tells whether another job is waiting."""
    planned = planning.settle_language(job, recording, models)
    if job.can_wait_for_models and model_manager.find_missing_models(planned.job):
        yield partial(ModelsNeeded, job.number, replace(planned.job, can_wait_for_models=False))
        return
    planned = planning.load_models(planned, recording.duration, models)
    yield from _Recognition(planned, recording, models, is_followed).run()


class _Recognition:
    """This schedules the chunks of a job whose language and plan are settled."""

    def __init__(
        self,
        planned: planning.PlannedJob,
        recording: Recording,
        models: ModelCache,
        is_followed: Callable[[], bool],
    ) -> None:
        job = planned.job
        first_model, *later_models = job.plan.models
        self._job = job
        self._notices = planned.notices
        self._recording = recording
        self._is_followed = is_followed
        self._drafts_first = job.wants_draft and bool(later_models)
        # Parakeet's first whole chunk takes seconds.
        self._previews_opening = (
            job.wants_draft and not later_models and first_model.kind == PARAKEET_KIND
        )
        self._thread_count = models.count_threads(first_model, later_models)
        self._pool = models.pool(first_model, later_models)
        self._transcriber = ChunkTranscriber(job, models)
        self._journal = Journal(job)
        self._diariser = None if job.speakers is None else Diariser(self._pool)
        self._failed_starts: list[float] = []
        self._dereverberated: list[bool] = []  # for each chunk with words
        self._read_until = 0.0
        self._loudness = bytearray()

    def run(self) -> Iterator[PendingEvent]:
        """Yield the pending events. With two passes, a wanted draft of it all comes first."""
        if self._drafts_first:
            yield from self._run_draft()
        yield from self._run_final()
        yield self._finish

    def _read_chunks(self, recording: Recording) -> Iterator[Chunk]:
        """Yield the chunks that the job asks for, and measure the loudness on the way."""
        self._loudness = bytearray()
        spans = self._job.within
        chunks = split_into_chunks(record_loudness(recording.blocks(), self._loudness))
        for chunk in add_side_channels(chunks, recording):
            self._read_until = chunk.end
            if not spans or any(chunk.start < end and start < chunk.end for start, end in spans):
                yield chunk

    def _count_sharers(self) -> int:
        """Count the threads that must share the waiting chunks, since they have no other work."""
        has_plenty = self._recording.duration - self._read_until > _PLENTY_S
        return 1 if has_plenty or self._is_followed() else self._thread_count

    def _run_draft(self) -> Iterator[PendingEvent]:
        """Draft the whole recording, from a reading of its own."""
        transcriber = self._transcriber
        batcher = Batcher(
            transcriber.draft_to_show, self._pool, self._count_sharers, transcriber.max_batch_size
        )
        with Recording(self._job.path, self._recording.track, self._recording.more_tracks) as ahead:
            for index, chunk in enumerate(self._read_chunks(ahead)):
                journaled = self._journal.take_draft(chunk.first_frame)
                parts = _split_opening(chunk) if index == 0 and not journaled else ()
                yield from map(self._start_preview, parts)
                if not parts:
                    yield partial(self._report_draft, journaled or batcher.submit(chunk), chunk.end)

    def _run_final(self) -> Iterator[PendingEvent]:
        transcriber = self._transcriber
        batcher = Batcher(
            transcriber.run_first_pass, self._pool, self._count_sharers, transcriber.max_batch_size
        )
        previous: Future[FirstPass] | str = ""  # the chunk before, or its journaled prompt
        for index, chunk in enumerate(self._read_chunks(self._recording)):
            result: ChunkResult | Future[ChunkResult]
            journaled = self._journal.take(chunk.first_frame)
            if journaled:
                result = journaled
                previous = journaled.said
            else:
                if index == 0 and self._previews_opening:
                    yield from map(self._start_preview, _split_opening(chunk)[:1])
                first_pass = batcher.submit(chunk)
                result = self._finish_after(first_pass, previous)
                previous = first_pass
            if self._diariser:
                self._diariser.add(chunk)
            yield partial(self._report_final, result, chunk.end)

    def _finish_after(
        self, first_pass: Future[FirstPass], previous: Future[FirstPass] | str
    ) -> Future[ChunkResult]:
        """Finish a chunk once its first pass is done, and also that of the chunk before."""

        def finish() -> ChunkResult:
            prompt = previous if isinstance(previous, str) else previous.result().prompt_for_next
            return self._transcriber.finish(first_pass.result(), prompt)

        prerequisites = [first_pass] if isinstance(previous, str) else [first_pass, previous]
        return submit_after(prerequisites, self._pool, finish)

    def _start_preview(self, part: Chunk) -> PendingEvent:
        preview = self._pool.submit(self._transcriber.preview, part)
        return lambda: self._report_draft(preview.result(), part.end)

    def _wait_and_journal(self, result: ChunkResult | Future[ChunkResult]) -> ChunkResult:
        """Return a result that is at hand, or else wait for it and add it to the journal."""
        if isinstance(result, ChunkResult):
            return result
        self._journal.add(result.result())
        return result.result()

    def _report_draft(
        self, pending: ChunkResult | Future[ChunkResult], seconds: float
    ) -> JobProgress:
        return replace(self._progress(self._wait_and_journal(pending), seconds), is_draft=True)

    def _report_final(
        self, pending: ChunkResult | Future[ChunkResult], seconds: float
    ) -> JobProgress:
        result = self._wait_and_journal(pending)
        self._failed_starts += result.troubles
        if result.words:
            self._dereverberated.append(result.has_echo)
        if self._diariser:
            self._diariser.note(result.words)
        return replace(self._progress(result, seconds), is_second_pass=self._drafts_first)

    def _progress(self, result: ChunkResult, seconds: float) -> JobProgress:
        recording = self._recording
        return JobProgress(
            number=self._job.number,
            seconds=seconds,
            duration=recording.duration,
            words=result.words,
            language=self._job.language,
            tracks=(recording.track, *recording.more_tracks) if recording.tracks > 1 else (),
        )

    def _find_turns(self) -> tuple[Turn, ...]:
        if not self._diariser:
            return ()
        read_track = partial(read_excerpt, self._job.path, self._recording.track)
        is_mixed = bool(self._recording.more_tracks)
        return self._diariser.turns(self._job.speakers or None, None if is_mixed else read_track)

    def _record_pace(self) -> None:
        timings = self._transcriber.timings
        working_s = sum(thread_s for thread_s, _ in timings) / self._thread_count
        sound_s = sum(batch_s for _, batch_s in timings)
        speed_estimate.record(self._job.plan.models[0], working_s, sound_s)

    def _finish(self) -> JobFinished:
        job = self._job
        recording = self._recording
        self._record_pace()
        damage_notices = map(planning.describe_missing_model, self._transcriber.damaged_models)
        return JobFinished(
            number=job.number,
            language=job.language,
            track=recording.track if recording.tracks > 1 else None,
            notices=tuple(dict.fromkeys((*recording.warnings, *self._notices, *damage_notices))),
            troubles=tuple(self._failed_starts),
            journal=self._journal.path,
            duration=recording.duration,
            model=job.model,
            turns=self._find_turns(),
            more_tracks=recording.more_tracks,
            model_names=tuple(model.name for model in job.plan.models),
            dereverberated_share=sum(self._dereverberated) / max(len(self._dereverberated), 1),
            loudness=bytes(self._loudness),
        )


def _split_opening(chunk: Chunk) -> tuple[Chunk, ...]:
    """Split a chunk into its first seconds and the rest. A short one gives no parts.

    The first seconds are decoded by themselves, so that words show soon.
    """
    if chunk.end - chunk.start < _OPENING_S:
        return ()
    opening, _ = chunk.part(0, _OPENING_S * FRAMES_PER_S).halves()
    return opening, chunk.part(len(opening.voiced), len(chunk.voiced))
