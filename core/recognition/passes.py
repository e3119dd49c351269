"""One job in the worker: its language, a draft if one is wanted, the full hearing, the speakers."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import partial

from audio.chunks import Chunk, speech_chunks
from audio.decoding import Recording
from audio.errors import AudioError
from audio.recogniser import Recogniser
from audio.signal import FRAMES_PER_S
from audio.speech_models import SpeechModel
from core.hearing.cascade import Cascade, Stage
from core.hearing.hypotheses import Draft, words_of
from core.hearing.plan import Pass
from core.hearing.traditional import in_traditional
from core.recognition.journal import Heard, Journal
from core.recognition.loaded import Loaded
from core.recognition.messages import Event, Finished, Job, Progress
from core.recognition.planning import missing_notice, planned
from core.speakers.listening import Listener
from core.transcript import Word

Report = Callable[[], Event]  # waits for its result, if need be
_OPENING_S = 14  # it is cut at its best pause, near the middle


def _known(text: str) -> Future[str]:
    future: Future[str] = Future()
    future.set_result(text)
    return future


def _if_it_loads(loaded: Loaded, model: SpeechModel) -> Recogniser | None:
    with suppress(AudioError):
        return loaded.recogniser(model)
    return None


class Recognition:
    def __init__(self, job: Job, recording: Recording, loaded: Loaded) -> None:
        self._recording, self._troubles = recording, list[float]()
        self._drafts: dict[int, Draft] = {}
        self._job, self._plan, judge, notices = planned(job, recording, loaded)
        self._notices, self._language = list(notices), self._job.language or "en"
        first, *later = (one.model for one in self._plan)
        self._pool = loaded.pool(first, later)
        stages = [self._stage(one, loaded) for one in self._plan]
        judging = Stage(partial(_if_it_loads, loaded, judge)) if judge else None
        self._cascade = Cascade(stages, self._language, job.terms, judging)
        self._journal = Journal(self._job, plan=self._plan)
        self._listener = None if job.speakers is None else Listener(self._pool)

    def _stage(self, one: Pass, loaded: Loaded) -> Stage:
        """The draft need not wait for the larger model."""
        loading = loaded.loading(one.model)

        def recogniser() -> Recogniser | None:
            try:
                return loading.result()[0]
            except AudioError:
                self._notices.append(missing_notice(one.model))
                return None  # the first model does the job alone

        return Stage(recogniser, one.on_clear_english, one.elsewhere, one.model.name)

    def steps(self) -> Iterator[Report]:
        if self._job.wants_draft and self._cascade.hears_twice:
            tracks = self._recording.track, self._recording.more_tracks
            with Recording(self._job.path, *tracks) as ahead:
                for number, chunk in enumerate(speech_chunks(ahead.blocks())):
                    known = self._journal.take_draft(chunk.first_frame)
                    if number or known or chunk.end - chunk.start < _OPENING_S:
                        draft = known or self._pool.submit(self._draft, chunk)
                        yield partial(self._report, draft, chunk.end, is_draft=True)
                    else:
                        yield from self._opening(chunk)
        said = _known("")
        for chunk in speech_chunks(self._recording.blocks()):
            known = self._journal.take(chunk.first_frame)
            before, said = said, _known(known.said) if known else Future()
            result = known or self._pool.submit(self._hear, chunk, before, said)
            if self._listener:
                self._listener.add(chunk)
            yield partial(self._report, result, chunk.end, is_draft=False)
        yield self._finish

    def _opening(self, chunk: Chunk) -> Iterator[Report]:
        """Its first seconds apart, so that words show soon. Nothing later rests on these drafts."""
        cut = len(chunk.part(0, _OPENING_S * FRAMES_PER_S).halves()[0].voiced)

        def glimpse(part: Chunk) -> Heard:
            return self._as_drafted(part, self._cascade.draft(part))

        def report(heard: Future[Heard], seconds: float) -> Progress:
            return self._report(heard.result(), seconds, is_draft=True)

        for part in (chunk.part(0, cut), chunk.part(cut, len(chunk.voiced))):
            yield partial(report, self._pool.submit(glimpse, part), part.end)

    def _draft(self, chunk: Chunk) -> Heard:
        draft = self._drafts[chunk.first_frame] = self._cascade.draft(chunk)
        return self._as_drafted(chunk, draft)

    def _as_drafted(self, chunk: Chunk, draft: Draft) -> Heard:
        hearing = self._cascade.as_drafted(chunk, draft)
        words = self._in_script(words_of(hearing, self._language))
        return Heard(chunk.first_frame, words, (), is_draft=True)

    def _in_script(self, words: Sequence[Word]) -> tuple[Word, ...]:
        return in_traditional(words, self._job.variant) if self._job.variant else tuple(words)

    def _hear(self, chunk: Chunk, before: Future[str], said: Future[str]) -> Heard:
        text = ""
        try:
            draft = self._drafts.pop(chunk.first_frame, None) or self._cascade.draft(chunk)
            passages = self._cascade.passages(chunk, draft)
            text = draft.text * (self._cascade.hears_twice and not passages)
        finally:
            said.set_result(text)  # the next chunk waits for it
        if passages:
            mixed, troubles = self._cascade.in_parts(chunk, passages)
            return Heard(chunk.first_frame, self._in_script(mixed), tuple(troubles), text)
        hearing = self._cascade.finished(chunk, draft, before.result)
        words = self._in_script(words_of(hearing, self._language))
        return Heard(chunk.first_frame, words, tuple(hearing.troubles), text)

    def _report(self, result: Heard | Future[Heard], seconds: float, is_draft: bool) -> Progress:
        if isinstance(result, Future):
            self._journal.add(result := result.result())
        if not is_draft:
            self._troubles += result.troubles
            if self._listener:
                self._listener.note(result.words)
        job, recording = self._job, self._recording
        tracks = (recording.track, *recording.more_tracks) if recording.tracks > 1 else ()
        return Progress(
            job.number, seconds, recording.duration, result.words, is_draft, job.language, tracks
        )

    def _finish(self) -> Finished:
        job, recording = self._job, self._recording
        return Finished(
            job.number,
            job.language,
            recording.track if recording.tracks > 1 else None,
            tuple(dict.fromkeys((*recording.warnings, *self._notices))),
            tuple(self._troubles),
            journal=self._journal.path,
            duration=recording.duration,
            model=job.model,
            turns=self._listener.turns(job.speakers or None) if self._listener else (),
            more_tracks=recording.more_tracks,
            heard_by=tuple(one.model.name for one in self._plan),
        )
