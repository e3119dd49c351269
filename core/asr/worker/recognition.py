"""One job in the worker: its language, a draft if one is wanted, the full hearing, the speakers."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from audio.dsp.chunking import Chunk, split_into_chunks
from audio.dsp.loudness import record_loudness
from audio.errors import AudioError
from audio.io.excerpts import read_excerpt
from audio.io.recording import Recording
from audio.io.side_channel import add_side_channels
from audio.recogniser import Recogniser
from audio.samples import FRAMES_PER_S
from audio.store.speech_models import SpeechModel, multilingual_default_model
from core.asr import speed_estimate
from core.asr.decoding.cascade import Cascade, Stage, as_heard
from core.asr.decoding.hypotheses import Draft, words_of
from core.asr.diarisation.diariser import Listener
from core.asr.job import Event, Finished, Job, Progress
from core.asr.journal import Heard, Journal
from core.asr.language.code_switching import Passage
from core.asr.language.traditional_chinese import in_traditional
from core.asr.plan import Pass
from core.asr.worker.batching import Batcher, after
from core.asr.worker.model_cache import Loaded
from core.asr.worker.planning import missing_notice, planned
from core.transcript.model import Word

Report = Callable[[], Event]  # waits for its result, if need be
_OPENING_S = 14  # it is cut at its best pause, near the middle
_PLENTY_S = 240  # with so much sound still to come, no worker will lack chunks


class _Drafted(NamedTuple):
    chunk: Chunk  # as it was heard
    draft: Draft
    passages: list[Passage]
    said: str  # prompts the next chunk's second hearing


def _if_it_loads(loaded: Loaded, model: SpeechModel) -> Recogniser | None:
    with suppress(AudioError):
        return loaded.recogniser(model)
    return None


class Recognition:
    def __init__(
        self,
        job: Job,
        recording: Recording,
        loaded: Loaded,
        is_followed: Callable[[], bool] = bool,
    ) -> None:
        """`is_followed` tells whether another job is waiting."""
        self._recording, self._is_followed = recording, is_followed
        self._job, self._plan, judge, notices = planned(job, recording, loaded)
        self._notices, self._language = list(notices), self._job.language or "en"
        first, *later = (one.model for one in self._plan)
        self._workers, self._pool = loaded.workers(first, later), loaded.pool(first, later)
        loaded.recogniser(first)  # without this one, the job fails
        stages = [self._stage(one, loaded) for one in self._plan]
        judging = Stage(partial(_if_it_loads, loaded, judge)) if judge else None
        self._cascade = Cascade(stages, self._language, job.terms, judging, removes_echo=True)
        self._journal = Journal(self._job, plan=self._plan)
        self._listener = None if job.speakers is None else Listener(self._pool)
        self._drafts: dict[int, Draft] = {}  # that were shown, by first frame
        self._troubles: list[float] = []
        self._echoes: list[bool] = []  # for each chunk with words
        self._timings: list[tuple[float, float]] = []  # of drafts: seconds of work, and of sound
        self._read_until = 0.0
        self._loudness = bytearray()

    def _stage(self, one: Pass, loaded: Loaded) -> Stage:
        """The draft need not wait for the larger model."""
        loading = loaded.loading(one.model)

        def recogniser() -> Recogniser | None:
            try:
                return loading.result()[0]
            except AudioError:
                self._notices.append(missing_notice(one.model))
                return None  # the first model does the job alone

        return Stage(recogniser, one.keep_ratios, one.model.name)

    def _chunks(self, recording: Recording) -> Iterator[Chunk]:
        self._loudness = bytearray()
        chunks = split_into_chunks(record_loudness(recording.blocks(), self._loudness))
        for chunk in add_side_channels(chunks, recording):
            self._read_until, wanted = chunk.end, self._job.within
            if not wanted or any(chunk.start < end and start < chunk.end for start, end in wanted):
                yield chunk

    def _sharers(self) -> int:
        has_plenty = self._recording.duration - self._read_until > _PLENTY_S
        return 1 if has_plenty or self._is_followed() else self._workers

    def steps(self) -> Iterator[Report]:
        if self._job.wants_draft and self._cascade.hears_twice:
            yield from self._draft_steps()
        groups = Batcher(self._drafted, self._pool, self._sharers)
        before: Future[_Drafted] | str = ""
        for chunk in self._chunks(self._recording):
            result: Heard | Future[Heard]
            if known := self._journal.take(chunk.first_frame):
                result, before = known, known.said
            else:
                drafted = groups.submit(chunk)
                needed = [drafted] if isinstance(before, str) else [drafted, before]
                result = after(needed, self._pool, partial(self._heard, drafted, before))
                before = drafted
            if self._listener:
                self._listener.add(chunk)
            yield partial(self._report, result, chunk.end, is_draft=False)
        yield self._finish

    def _draft_steps(self) -> Iterator[Report]:
        groups = Batcher(self._shown_drafts, self._pool, self._sharers)
        with Recording(self._job.path, self._recording.track, self._recording.more_tracks) as ahead:
            for number, chunk in enumerate(self._chunks(ahead)):
                known = self._journal.take_draft(chunk.first_frame)
                if number or known or chunk.end - chunk.start < _OPENING_S:
                    draft = known or groups.submit(chunk)
                    yield partial(self._report, draft, chunk.end, is_draft=True)
                else:
                    yield from self._opening(chunk)

    def _opening(self, chunk: Chunk) -> Iterator[Report]:
        """Its first seconds apart, so that words show soon. Nothing later rests on these drafts."""
        cut = len(chunk.part(0, _OPENING_S * FRAMES_PER_S).halves()[0].voiced)

        def glimpse(part: Chunk) -> Heard:
            return self._as_drafted(*self._cascade.drafts([part])[0])

        def report(heard: Future[Heard], seconds: float) -> Progress:
            return self._report(heard.result(), seconds, is_draft=True)

        for part in (chunk.part(0, cut), chunk.part(cut, len(chunk.voiced))):
            yield partial(report, self._pool.submit(glimpse, part), part.end)

    def _timed_drafts(self, chunks: Sequence[Chunk]) -> list[tuple[Chunk, Draft]]:
        started, drafts = time.perf_counter(), self._cascade.drafts(chunks)
        if chunks and all(draft.has_speech for _, draft in drafts):
            sound_s = sum(chunk.end - chunk.start for chunk in chunks)
            self._timings.append(((time.perf_counter() - started) / self._workers, sound_s))
        return drafts

    def _shown_drafts(self, chunks: Sequence[Chunk]) -> list[Heard]:
        drafts = self._timed_drafts(chunks)
        self._drafts.update((chunk.first_frame, draft) for chunk, draft in drafts)
        return [self._as_drafted(*pair) for pair in drafts]

    def _as_drafted(self, chunk: Chunk, draft: Draft) -> Heard:
        hearing = self._cascade.as_drafted(chunk, draft)
        words = self._in_script(words_of(hearing, self._language))
        return Heard(chunk.first_frame, words, (), is_draft=True)

    def _in_script(self, words: Sequence[Word]) -> tuple[Word, ...]:
        return in_traditional(words, self._job.variant) if self._job.variant else tuple(words)

    def _drafted(self, chunks: Sequence[Chunk]) -> list[_Drafted]:
        shown = [self._drafts.pop(chunk.first_frame, None) for chunk in chunks]
        pairs = list(zip(chunks, shown, strict=True))
        fresh = iter(self._timed_drafts([chunk for chunk, draft in pairs if not draft]))
        results = []
        for own, known in pairs:
            chunk, draft = (as_heard(own, known), known) if known else next(fresh)
            passages = self._cascade.passages(chunk, draft)
            said = draft.text if self._cascade.hears_twice and not passages else ""
            results.append(_Drafted(chunk, draft, passages, said))
        return results

    def _heard(self, drafted: Future[_Drafted], before: Future[_Drafted] | str) -> Heard:
        chunk, draft, passages, said = drafted.result()
        said_before = before if isinstance(before, str) else before.result().said
        words: Sequence[Word]
        if passages:
            words, troubles = self._cascade.in_parts(chunk, passages)
        else:
            hearing = self._cascade.finished(chunk, draft, lambda: said_before)
            words, troubles = words_of(hearing, self._language), hearing.troubles
        has_echo = draft.room is not None
        return Heard(
            chunk.first_frame, self._in_script(words), tuple(troubles), said, False, has_echo
        )

    def _report(self, result: Heard | Future[Heard], seconds: float, is_draft: bool) -> Progress:
        if isinstance(result, Future):
            self._journal.add(result := result.result())
        if not is_draft:
            self._troubles += result.troubles
            if result.words:
                self._echoes.append(result.has_echo)
            if self._listener:
                self._listener.note(result.words)
        job, recording = self._job, self._recording
        tracks = (recording.track, *recording.more_tracks) if recording.tracks > 1 else ()
        return Progress(
            job.number, seconds, recording.duration, result.words, is_draft, job.language, tracks
        )

    def _finish(self) -> Finished:
        job, recording = self._job, self._recording
        sound = None if recording.more_tracks else partial(read_excerpt, job.path, recording.track)
        if self._timings and self._plan[0].model == multilingual_default_model():
            speed_estimate.record(*map(sum, zip(*self._timings, strict=True)))
        return Finished(
            job.number,
            job.language,
            recording.track if recording.tracks > 1 else None,
            tuple(dict.fromkeys((*recording.warnings, *self._notices))),
            tuple(self._troubles),
            journal=self._journal.path,
            duration=recording.duration,
            model=job.model,
            turns=self._listener.turns(job.speakers or None, sound) if self._listener else (),
            more_tracks=recording.more_tracks,
            heard_by=tuple(one.model.name for one in self._plan),
            echo_share=sum(self._echoes) / max(len(self._echoes), 1),
            loudness=bytes(self._loudness),
        )
