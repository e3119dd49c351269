"""One job in the worker: its language, a draft if one is wanted, the full hearing, the speakers."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import cast

from audio.chunks import Chunk, speech_chunks
from audio.decoding import Recording
from audio.engine.ears import BuiltInWhisper
from audio.errors import AudioError
from audio.speech_models import ANY_LANGUAGE, SpeechModel, base_model, default_model
from core import library
from core.hearing.hearer import Draft, Hearer, words_of
from core.hearing.spoken_language import spoken_language
from core.recognition.journal import Heard, Journal
from core.recognition.loaded import Loaded
from core.recognition.messages import Event, Finished, Job, Progress
from core.speakers.listening import Listener

Report = Callable[[], Event]  # waits for its result, if need be
_WITHOUT_BASE = (
    "the built-in model base is missing or damaged, so this was heard once, and as English; "
    "reinstall Pausemark to have it back"
)


def _known(text: str) -> Future[str]:
    future: Future[str] = Future()
    future.set_result(text)
    return future


class Recognition:
    def __init__(self, job: Job, recording: Recording, loaded: Loaded) -> None:
        assert job.model
        self._recording, self._loaded = recording, loaded
        self._notices, self._troubles = list[str](), list[float]()
        self._drafts: dict[int, Draft] = {}
        base = self._base_for(job, job.model)
        self._job = job = self._with_language(job, job.model, base)
        assert job.model
        self._pool, self._language = loaded.pool(job.model), job.language or "en"
        second = base if job.is_careful else None
        self._hearer = Hearer(loaded.recogniser(job.model), second, self._language, job.terms)
        self._journal = Journal(job)
        self._listener = None if job.speakers is None else Listener(self._pool)

    def _base_for(self, job: Job, model: SpeechModel) -> BuiltInWhisper | None:
        is_needed = job.is_careful or job.finds_language
        base = base_model() if is_needed else None
        self._loaded.keep_only([model, *filter(None, [base])])
        try:
            if base:
                return cast(BuiltInWhisper, self._loaded.recogniser(base))
        except AudioError:
            pass  # the first model does the job alone
        self._notices += [_WITHOUT_BASE] * is_needed
        return None

    def _with_language(self, job: Job, model: SpeechModel, base: BuiltInWhisper | None) -> Job:
        first = self._loaded.recogniser(model)
        is_open = (job.language or model.language) == ANY_LANGUAGE
        judge = cast(BuiltInWhisper, first) if is_open else base if job.finds_language else None
        if judge is None:
            return replace(
                job,
                language=job.language or model.own_language,
                is_careful=job.is_careful and bool(base),
            )
        with Recording(job.path, self._recording.track) as sampled:
            english = first if model.language == "en" else None
            language = spoken_language(
                sampled, judge.language_chances, self._loaded.pool(model), english
            )
        if is_open or language in (None, "en"):
            return replace(job, language=language or job.language)
        other = library.choose_model(None, language)
        self._loaded.keep_only(
            [other, *filter(None, [default_model(), base_model()])]
            if other == base_model()
            else [other]
        )
        return replace(job, model=other, language=language, is_careful=False)

    def steps(self) -> Iterator[Report]:
        if self._job.wants_draft and self._hearer.hears_twice:
            with Recording(self._job.path, self._recording.track) as ahead:
                for chunk in speech_chunks(ahead.blocks()):
                    known = self._journal.take_draft(chunk.first_frame)
                    yield partial(
                        self._report,
                        known or self._pool.submit(self._draft, chunk),
                        chunk.end,
                        True,
                    )
        said = _known("")
        for chunk in speech_chunks(self._recording.blocks()):
            known = self._journal.take(chunk.first_frame)
            before, said = said, _known(known.said) if known else Future()
            result = known or self._pool.submit(self._hear, chunk, before, said)
            if self._listener:
                self._listener.add(chunk)
            yield partial(self._report, result, chunk.end, False)
        yield self._finish

    def _draft(self, chunk: Chunk) -> Heard:
        draft = self._hearer.draft(chunk)
        self._drafts[chunk.first_frame] = draft
        hearing = self._hearer.as_drafted(chunk, draft)
        return Heard(chunk.first_frame, words_of(hearing, self._language), (), is_draft=True)

    def _hear(self, chunk: Chunk, before: Future[str], said: Future[str]) -> Heard:
        text = ""
        try:
            draft = self._drafts.pop(chunk.first_frame, None) or self._hearer.draft(chunk)
            text = draft.text * self._hearer.hears_twice
        finally:
            said.set_result(text)  # the next chunk waits for it
        hearing = self._hearer.finished(chunk, draft, before.result)
        words = words_of(hearing, self._language)
        return Heard(chunk.first_frame, words, tuple(hearing.troubles), text)

    def _report(self, result: Heard | Future[Heard], seconds: float, is_draft: bool) -> Progress:
        if isinstance(result, Future):
            result = result.result()
            self._journal.add(result)
        if not is_draft:
            self._troubles += result.troubles
            if self._listener:
                self._listener.note(result.words)
        duration = self._recording.duration
        return Progress(
            self._job.number, seconds, duration, result.words, is_draft, self._job.language
        )

    def _finish(self) -> Finished:
        job, recording = self._job, self._recording
        return Finished(
            job.number,
            job.language,
            recording.track if recording.tracks > 1 else None,
            (*recording.warnings, *self._notices),
            tuple(self._troubles),
            journal=self._journal.path,
            duration=recording.duration,
            model=job.model,
            turns=self._listener.turns(job.speakers or None) if self._listener else (),
        )
