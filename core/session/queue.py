"""Getting each talk from its file to a transcript."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Protocol

from rapidfuzz.distance import Levenshtein

from audio.store.model_specs import SPEAKER_MODEL, ModelSpec
from audio.store.speech_models import default_model, find_model_spec, is_installed
from core.asr import journal, model_manager, model_registry
from core.asr.advice import why_hear_best
from core.asr.job import Failed, Finished, Job, Progress
from core.asr.partial_results import Arrivals, Revision, heard_again
from core.asr.plan import BEST
from core.asr.planner import as_draft_only
from core.asr.worker.supervisor import Supervisor
from core.base.errors import InputError, explain
from core.base.file_types import TRANSCRIPT_SUFFIXES, extension
from core.base.files import fingerprint
from core.base.intervals import Intervals
from core.base.keep_awake import staying_awake
from core.course.names import caption_language
from core.course.words import if_it_shows
from core.importers import readers
from core.pipeline import steps
from core.pipeline.jobs import build_job
from core.punctuation import learnt_bias
from core.session.background import Background, Result
from core.session.events import Event, Messages
from core.session.keeping_redactions import keep_redactions
from core.session.loop import Loop, Timer
from core.session.preferences import remember_recent
from core.session.talk import State, Talk
from core.session.talks import OpenTalks
from core.settings.preferences import load_settings
from core.slides.applying import with_terms
from core.slides.terms import slide_terms
from core.transcript.document import SUFFIX
from core.transcript.glossary import own_glossary
from core.transcript.languages import UNKNOWN, find_pack, language_code, language_name
from core.transcript.model import Transcript, Tuning
from core.transcript.prose import counted
from models.scoring import available_scorers

_POLL_S = 0.04
_IDLE_S = 120.0  # after so long, the worker gives its memory back
_NO_MODEL = "the speech model is not on this computer yet. Try again, and choose Download"


class ModelSupply(Protocol):
    """It asks the user about the publishers' models, and fetches them."""

    def want(self, models: Sequence[ModelSpec], is_essential: bool = False) -> None: ...

    def is_open(self, model: ModelSpec) -> bool: ...

    def is_fetching(self, model: ModelSpec) -> bool: ...


def _voter(talk: Talk, is_draft: bool = False) -> Callable[[Transcript], Transcript]:
    """It may run on any thread."""
    own, terms = talk.tuning if talk.is_editable else None, (*talk.terms, *talk.transcript.terms)

    def vote(words: Transcript) -> Transcript:
        tuning: Tuning = own or load_settings().tuning
        if tuning.scorer not in available_scorers(find_pack(words.language)):
            tuning = replace(tuning, scorer="auto")
        if not own and tuning.scorer == "auto":
            tuning = replace(
                tuning, bias=learnt_bias.learnt_bias(learnt_bias.remembered_decisions())
            )
        return steps.finish(replace(words, terms=terms), tuning, talk.glossary(), None, is_draft)

    return vote


def _load_the_vote() -> None:
    """A fault here is told when a talk meets it."""
    steps.finish(readers.parse(b"good morning").transcript, Tuning(), own_glossary())


def _read(talk: Talk) -> tuple[readers.Opened, str | None]:
    if talk.pasted is not None:
        return readers.parse(talk.pasted.encode(errors="replace"), language=talk.language), None
    before = fingerprint(talk.source)  # taken first, so that a change meanwhile is noticed
    stated = caption_language(talk.source.name) if talk.course else ""
    return readers.read(talk.source, stated or talk.language), before


def _job_by_settings(number: int, path: Path, language: str | None, preset: str = "") -> Job:
    settings = load_settings()
    language = language or (None if settings.finds_language else settings.language)
    if language and not model_registry.model_for(language):
        raise InputError(
            f"there is no speech model for {language_name(language)} yet. "
            "Add or download one under Tools ▸ Language and Speech Models, then try again"
        )
    preset = preset or settings.preset
    return build_job(number, path, language=language, preset=preset)


def _begin_imported(talk: Talk, words: Transcript) -> None:
    talk.begin_editing(talk.with_earlier_redactions(words))
    talk.predecessor = None


def _is_whole(talk: Talk) -> bool:
    return talk.is_editable and not talk.is_partial


def _can_start(talk: Talk, job: Job) -> bool:
    """A finished talk gains nothing from the first model alone."""
    return not model_manager.lacking(job) if _is_whole(talk) else model_manager.can_start(job)


@dataclass
class _Running:
    talk: Talk
    job: Job
    imported: Transcript | None
    arrivals: Arrivals = field(default_factory=Arrivals)
    has_drafted: bool = False
    is_only_draft: bool = False  # the larger model is on its way, and will hear it again


class Queue:
    def __init__(
        self, loop: Loop, talks: OpenTalks, models: ModelSupply, messages: Messages
    ) -> None:
        self._talks, self._models, self._messages = talks, models, messages
        self.recognised = Event[
            Talk, Path | None
        ]()  # with the journal, which can go once it is safe
        self.best_advised = Event[Talk, str]()  # with the reason
        self.reading = Background(loop.call_soon)  # of slides, in the order in which talks came
        self.keeps_awake = False
        self._awake, self._waking = ExitStack(), Background(loop.call_soon)
        self._lacking: dict[Talk, Job] = {}  # those that wait for a model
        self._supervisor = Supervisor()
        self._jobs: dict[int, _Running] = {}
        self._asides: dict[int, Callable[[Finished], None]] = {}
        self._aside_numbers = count(-1, -1)
        self._attempts: dict[Talk, object] = {}
        self._poll = Timer(loop, _POLL_S, self._take_events)
        self._idle = Timer(loop, _IDLE_S, self._supervisor.stop)
        talks.removed.connect(self.cancel)

    def prepare(self) -> None:
        """Ask for the default models, or load them, while the user looks for a recording."""
        with suppress(InputError, OSError):  # it is told once a recording comes
            job = _job_by_settings(0, Path(), None)
            self._models.want(model_manager.lacking(job))
            if job.model == default_model() and is_installed(job.model) and not self._talks.all:
                self._supervisor.prepare(model_manager.models_to_preload(job))
                self._idle.start()
        self._talks.lanes.run(None, _load_the_vote, lambda _: None, lambda _: None)

    def read_slides(self, paths: Sequence[Path], use: Callable[[tuple[str, ...]], None]) -> None:
        def failed(error: BaseException) -> None:
            self._messages.problem.emit(explain(error, paths[0] if len(paths) == 1 else ""))
            use(())

        self.reading.run(partial(slide_terms, paths), use, failed)

    def start_with_slides(self, talk: Talk, slides: Sequence[Path]) -> None:
        def start(terms: tuple[str, ...]) -> None:
            talk.terms = terms
            if self._attempts.get(talk) is attempt:
                self.start(talk)

        # A course's recordings wait in the same line as those with slides, to keep their order.
        if slides or (talk.course and talk.source.suffix != SUFFIX):
            attempt = self._attempts[talk] = object()
            self.read_slides(slides, start)
        else:
            self.start(talk)

    def start(self, talk: Talk) -> None:
        """A talk that has some of its words goes on from there."""
        self._attempts[talk] = object()
        talk.set_state(State.WAITING)
        if not talk.is_editable and (talk.pasted or extension(talk.source) in TRANSCRIPT_SUFFIXES):
            self._in_background(talk, partial(_read, talk), lambda read: self._opened(talk, *read))
            return
        try:
            self._submit(talk, self._job_for(talk))
        except (InputError, OSError) as error:
            self._stop(talk, State.FAILED, explain(error))

    def _job_for(self, talk: Talk) -> Job:
        so_far = talk.transcript
        language = (so_far.variant or so_far.language) if talk.is_editable else talk.language
        job = _job_by_settings(talk.number, so_far.recording or talk.source, language, talk.preset)
        terms = (*talk.glossary().terms, *(talk.terms or so_far.terms))
        track, speakers = talk.chosen_track, 0 if SPEAKER_MODEL.is_installed else None
        if _is_whole(talk):  # it keeps its speakers, and shows no draft
            return replace(job, terms=terms, track=track)
        return replace(job, terms=terms, track=track, wants_draft=True, speakers=speakers)

    def hear_best(self, talk: Talk) -> None:
        """A finished talk again, by the most accurate model. Every correction stays."""
        talk.preset = BEST
        self.start(talk)

    def hear_aside(
        self, talk: Talk, terms: Sequence[str], within: Intervals, done: Callable[[Finished], None]
    ) -> None:
        """Parts of a finished talk, which stays ready meanwhile. A failure changes nothing."""
        with suppress(InputError, OSError):
            job = replace(self._job_for(talk), number=next(self._aside_numbers), within=within)
            if _can_start(talk, job):
                self._asides[job.number] = done
                self._supervisor.submit(replace(job, terms=(*terms, *job.terms)))
                self._idle.stop()
                self._poll.start()

    def _stop(self, talk: Talk, state: State, message: str = "") -> None:
        """A finished talk that was being heard again is as good as before."""
        if _is_whole(talk):
            talk.set_state(State.READY)
            if message:
                self._messages.problem.emit(message)
        else:
            talk.set_state(state, message)

    def cancel(self, talk: Talk) -> None:
        self._attempts.pop(talk, None)
        self._lacking.pop(talk, None)
        if self._jobs.pop(talk.number, None):
            self._supervisor.cancel(talk.number)
        if talk.is_working:
            self._stop(talk, State.CANCELLED)

    def close(self) -> None:
        self._supervisor.stop()
        self.reading.close()
        self._set_awake(False)
        self._waking.close(finish=True)

    def _in_background(
        self, talk: Talk, task: Callable[[], Result], done: Callable[[Result], None]
    ) -> None:
        """The result is dropped if the talk was cancelled meanwhile."""
        attempt = self._attempts.get(talk)

        def unless_cancelled(action: Callable[[], None]) -> None:
            if self._attempts.get(talk) is attempt:
                action()

        def fail(error: BaseException) -> None:
            self.cancel(talk)
            if talk.course and not talk.saved_as:  # it is tried again once that file changes
                talk.saved_print = (
                    fingerprint(talk.source) if talk.source.suffix == SUFFIX else None
                )
            self._stop(talk, State.FAILED, explain(error, talk.source))

        self._talks.lanes.run(
            talk,
            task,
            lambda result: unless_cancelled(partial(done, result)),
            lambda error: unless_cancelled(partial(fail, error)),
        )

    def _opened(self, talk: Talk, opened: readers.Opened, saved_print: str | None) -> None:
        words, settings = opened.transcript, load_settings()
        if words.language == UNKNOWN and settings.language != "en" and not opened.is_document:
            words = replace(words, language=language_code(settings.language))
        if opened.is_document:
            self._begin_document(talk, words, saved_print)
        elif talk.recording and (words.timed or model_registry.model_for(words.language)):
            self._submit(talk, build_job(talk.number, talk.recording, imported=words), words)
        else:
            talk.set_state(State.PUNCTUATING)
            self._in_background(talk, partial(_voter(talk), words), partial(_begin_imported, talk))

    def _begin_document(self, talk: Talk, words: Transcript, saved_print: str | None) -> None:
        if talk.course and (
            lecture := talk.lecture
        ):  # a course that was moved needs no saving for that
            words = replace(words, recording=talk.course.record.recording_path(lecture))
        if talk.pasted is None:
            talk.saved_as, talk.saved_print = talk.source.absolute(), saved_print
            if not talk.course:
                remember_recent(talk.source)
        talk.begin_editing(words, is_saved=talk.pasted is None)
        if talk.recording and not talk.course:
            words = replace(words, recording=talk.recording.absolute())
        if talk.course:  # as it will be published
            words = if_it_shows(talk.course.record.glossary().apply, words)
        talk.edit(talk.transcript, with_terms(words, talk.terms) if talk.terms else words)
        if predecessor := talk.predecessor:
            talk.predecessor = None
            keep_redactions(talk, predecessor, self._messages)

    def _submit(self, talk: Talk, job: Job, imported: Transcript | None = None) -> None:
        can_start = _can_start(talk, job)
        self._models.want(model_manager.lacking(job), is_essential=not can_start)
        if not can_start:
            self._wait_for_model(talk, job)
            return
        is_only_draft = imported is None and self._awaits_a_later_model(job)
        self._jobs[job.number] = _Running(talk, job, imported, is_only_draft=is_only_draft)
        if is_only_draft:
            job = as_draft_only(job)
        self._supervisor.submit(job)
        self._idle.stop()
        self._poll.start()
        self._set_awake(True)

    def _awaits_a_later_model(self, job: Job) -> bool:
        later = filter(None, (find_model_spec(one.model) for one in job.plan.passes[1:]))
        return any(not model.is_installed and self._models.is_fetching(model) for model in later)

    def _set_awake(self, is_wanted: bool) -> None:
        if is_wanted != self.keeps_awake:
            self.keeps_awake = is_wanted
            task = (
                (lambda: self._awake.enter_context(staying_awake()))
                if is_wanted
                else self._awake.close
            )
            self._waking.run(task, lambda _: None, lambda _: None)

    def _wait_for_model(self, talk: Talk, job: Job) -> None:
        self._lacking[talk] = job
        talk.set_state(State.LACKS_MODEL)

    def models_changed(self) -> None:
        for talk, job in list(self._lacking.items()):
            lacking = model_manager.lacking(job)
            if talk.is_editable and self._awaits_a_later_model(job):
                continue
            if _can_start(talk, job):
                del self._lacking[talk]
                self.start(talk)
            elif not any(map(self._models.is_open, lacking)):
                del self._lacking[talk]
                self._stop(talk, State.FAILED, "" if _is_whole(talk) else _NO_MODEL)

    def _take_events(self) -> None:
        self._poll.start()
        while event := self._supervisor.next_event(timeout=0):
            if event.number in self._asides:
                self._take_aside(event)
                continue
            running = self._jobs[event.number]
            if isinstance(event, Progress):
                self._progressed(running, event)
                continue
            del self._jobs[event.number]
            if isinstance(event, Failed):
                self._stop(running.talk, State.FAILED, event.message)
            elif running.is_only_draft:
                self._wait_after_draft(running, event)
            else:
                self._finish(running, event)
        if not self._supervisor.busy:
            self._poll.stop()
            self._idle.start()
            self._set_awake(False)

    def _take_aside(self, event: Progress | Finished | Failed) -> None:
        if not isinstance(event, Progress):
            done = self._asides.pop(event.number)
            if isinstance(event, Finished):
                journal.discard(event.journal)
                done(event)

    def _progressed(self, running: _Running, event: Progress) -> None:
        talk = running.talk
        if not event.seconds:
            running.arrivals, running.has_drafted = Arrivals(), False
            talk.set_state(State.LISTENING)
            return
        event = replace(event, is_draft=event.is_draft or running.is_only_draft)
        running.has_drafted |= event.is_draft
        if running.has_drafted and not event.is_draft and talk.state != State.CHECKING:
            talk.set_state(State.CHECKING)
        talk.advance(event.seconds, event.duration)
        if running.imported is None and not _is_whole(talk):
            blank = Transcript(
                (),
                event.language or "en",
                recording=running.job.path.absolute(),
                track=running.job.track,
            )
            blank = replace(blank, duration=event.duration or None, variant=running.job.variant)
            if event.tracks:
                blank = replace(blank, track=event.tracks[0], more_tracks=event.tracks[1:])
            add = partial(running.arrivals.add, event.words, event.seconds, event.is_draft)
            self._in_background(
                talk, partial(add, blank, _voter(talk, event.is_draft)), talk.revise
            )

    def _wait_after_draft(self, running: _Running, event: Finished) -> None:
        def wait(_: None) -> None:
            self._wait_for_model(running.talk, running.job)
            self.models_changed()

        # After the votes on the draft, which are still in line there.
        self._in_background(running.talk, partial(journal.discard, event.journal), wait)

    def _finish(self, running: _Running, event: Finished) -> None:
        talk, vote = running.talk, _voter(running.talk)

        def done(transcript: Transcript) -> None:
            if _is_whole(talk):
                self._take_better_words(talk, transcript)
            elif running.imported is None:
                talk.revise(Revision(transcript, -math.inf, math.inf, True))
                talk.set_state(State.READY)
            else:
                _begin_imported(talk, transcript)
            self.recognised.emit(talk, event.journal)
            if running.imported is None and (reason := why_hear_best(transcript, event.heard_by)):
                self.best_advised.emit(talk, reason)
            self._models.want(
                [SPEAKER_MODEL] if running.imported is None and transcript.words else []
            )

        talk.set_state(State.PUNCTUATING)
        self._in_background(
            talk, lambda: vote(steps.words_from(running.job, event, running.imported)), done
        )

    def _take_better_words(self, talk: Talk, heard: Transcript) -> None:
        """As one step, which can be undone."""
        before = talk.transcript
        after = heard_again(before, heard)
        changed = Levenshtein.distance(
            *([w.text.lower() for w in t.words] for t in (before, after))
        )
        talk.edit(before, after)
        talk.set_state(State.READY)
        self._messages.done.emit(
            f"“{talk.title}” was transcribed again: {counted(changed, 'word')} changed, "
            "and your corrections stay"
        )
