"""All the talks in the window, and getting each from its file to a transcript."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from audio.fetching.published import SMALL, VOICES
from audio.speech_models import default_model, is_here, second_model
from core import leaning, library, model_supply, pipeline
from core.course.course import Course
from core.errors import InputError, explain
from core.files import fingerprint
from core.formats import readers
from core.formats.kinds import TRANSCRIPT_SUFFIXES, extension
from core.glossary import own_glossary
from core.languages import UNKNOWN, find_pack, language_code, language_name
from core.recognition import journal
from core.recognition.arriving import Arrivals, Revision
from core.recognition.messages import Failed, Finished, Job, Progress
from core.recognition.supervisor import Supervisor
from core.settings import load_settings
from core.slides.applying import with_terms
from core.transcript import Transcript, Tuning
from gui.background import Background, Result
from gui.model_bar import ModelBar
from gui.talk import State, Talk
from models.scorers import available

_POLL_MS, _IDLE_MS = 40, 120_000
_NO_MODEL = "the speech model is not on this computer yet. Try again, and choose Download"


def _voter(talk: Talk) -> Callable[[Transcript], Transcript]:
    """It may run on any thread."""
    own, terms = talk.tuning if talk.is_editable else None, (*talk.terms, *talk.transcript.terms)

    def vote(words: Transcript) -> Transcript:
        tuning: Tuning = own or load_settings().tuning
        if tuning.scorer not in available(find_pack(words.language)):
            tuning = replace(tuning, scorer="auto")
        if not own and tuning.scorer == "auto":
            tuning = replace(tuning, bias=leaning.learnt_bias(leaning.remembered_decisions()))
        return pipeline.finish(replace(words, terms=terms), tuning, talk.glossary())

    return vote


def _load_the_vote() -> None:
    """A fault here is told when a talk meets it."""
    pipeline.finish(readers.parse(b"good morning").transcript, Tuning(), own_glossary())


def _read(talk: Talk) -> tuple[readers.Opened, str | None]:
    if talk.pasted is not None:
        return readers.parse(talk.pasted.encode(errors="replace"), language=talk.language), None
    before = fingerprint(talk.source)  # taken first, so that a change meanwhile is noticed
    return readers.read(talk.source, talk.language), before


def _job_by_settings(number: int, path: Path, language: str | None) -> Job:
    settings = load_settings()
    language = language or (None if settings.finds_language else settings.language)
    if language and not library.model_for(language):
        raise InputError(
            f"there is no speech model for {language_name(language)} yet. "
            "Add or download one under Tools ▸ Language and Speech Models, then try again"
        )
    return pipeline.recognition_job(
        number, path, language, None, settings.quick, settings.unhurried
    )


@dataclass
class _Running:
    talk: Talk
    job: Job
    imported: Transcript | None
    arrivals: Arrivals = field(default_factory=Arrivals)
    has_drafted: bool = False
    is_only_draft: bool = False  # the larger model is on its way, and will hear it again


class TalkQueue(QObject):
    added = Signal(Talk)
    removed = Signal(Talk)
    reordered = Signal()
    recognised = Signal(Talk, object)  # with the journal, which can go once the talk is safe

    def __init__(self, parent: QObject, models: ModelBar) -> None:
        super().__init__(parent)
        self._models = models
        self._lacking: dict[Talk, Job] = {}  # those that wait for a model
        models.changed.connect(self._models_changed)
        self.talks: list[Talk] = []
        self.background = Background(self)
        self._supervisor = Supervisor()
        self._jobs: dict[int, _Running] = {}
        self._attempts: dict[Talk, object] = {}
        self._poll = QTimer(self, interval=_POLL_MS)
        self._poll.timeout.connect(self._take_events)
        self._idle = QTimer(self, interval=_IDLE_MS, singleShot=True)
        self._idle.timeout.connect(self._supervisor.stop)

    def prepare(self) -> None:
        """Ask for the default models, or load them, while the user looks for a recording."""
        with suppress(InputError, OSError):  # it is told once a recording comes
            job = _job_by_settings(0, Path(), None)
            self._models.want(model_supply.lacking(job))
            usual = [default_model(), *[second_model()] * job.is_careful]
            if job.model == usual[0] and is_here(usual[0]) and not self.talks:
                self._supervisor.prepare(list(filter(is_here, usual)))
                self._idle.start()
        self.background.run(_load_the_vote, lambda _: None, lambda _: None)

    def new_talk(self, source: Path) -> Talk:
        talk = Talk(source, self.background)
        self.talks.append(talk)
        self.added.emit(talk)
        return talk

    def talks_of(self, course: Course) -> list[Talk]:
        return [talk for talk in self.talks if talk.course is course]

    def set_order(self, talks: Sequence[Talk]) -> None:
        """Those that are not named keep their places."""
        moved = iter(talks)
        self.talks[:] = [next(moved) if talk in talks else talk for talk in self.talks]
        self.reordered.emit()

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
            talk.set_state(State.FAILED, explain(error))

    def _job_for(self, talk: Talk) -> Job:
        so_far = talk.transcript
        language = (so_far.variant or so_far.language) if talk.is_editable else talk.language
        job = _job_by_settings(talk.number, so_far.recording or talk.source, language)
        terms = (*talk.glossary().terms, *(talk.terms or so_far.terms))
        track, speakers = talk.chosen_track, 0 if VOICES.is_here else None
        return replace(job, terms=terms, track=track, wants_draft=True, speakers=speakers)

    def cancel(self, talk: Talk) -> None:
        self._attempts.pop(talk, None)
        self._lacking.pop(talk, None)
        if self._jobs.pop(talk.number, None):
            self._supervisor.cancel(talk.number)
        if talk.is_working:
            talk.set_state(State.CANCELLED)

    def remove(self, talk: Talk) -> None:
        self.cancel(talk)
        self.talks.remove(talk)
        self.removed.emit(talk)

    def close(self) -> None:
        self._poll.stop()
        self._idle.stop()
        self._supervisor.stop()
        self.background.close()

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
            talk.set_state(State.FAILED, explain(error, talk.source))

        self.background.run(
            task,
            lambda result: unless_cancelled(partial(done, result)),
            lambda error: unless_cancelled(partial(fail, error)),
        )

    def _opened(self, talk: Talk, opened: readers.Opened, saved_print: str | None) -> None:
        words, settings = opened.transcript, load_settings()
        if words.language == UNKNOWN and settings.language != "en" and not opened.is_document:
            words = replace(words, language=language_code(settings.language))
        if opened.is_document:
            if talk.course and talk.recording:  # a course that was moved needs no saving for that
                words = replace(words, recording=talk.recording.absolute())
            talk.begin_editing(words, None if talk.pasted else talk.source.absolute(), saved_print)
            if talk.recording and talk.recording.absolute() != words.recording:
                talk.edit(replace(words, recording=talk.recording.absolute()))
            if talk.terms:
                talk.edit(with_terms(talk.transcript, talk.terms))
        elif talk.recording and (words.timed or library.model_for(words.language)):
            self._submit(talk, pipeline.timing_job(talk.number, words, talk.recording), words)
        else:
            talk.set_state(State.PUNCTUATING)
            self._in_background(talk, partial(_voter(talk), words), talk.begin_editing)

    def _submit(self, talk: Talk, job: Job, imported: Transcript | None = None) -> None:
        can_start = not job.model or is_here(job.model)
        self._models.want(lacking := model_supply.lacking(job), is_essential=not can_start)
        if not can_start:
            self._wait_for_model(talk, job)
            return
        is_only_draft = imported is None and SMALL in lacking and self._models.is_fetching(SMALL)
        if is_only_draft:
            job = replace(job, is_careful=False, speakers=None)
        self._jobs[job.number] = _Running(talk, job, imported, is_only_draft=is_only_draft)
        self._supervisor.submit(job)
        self._idle.stop()
        self._poll.start()

    def _wait_for_model(self, talk: Talk, job: Job) -> None:
        self._lacking[talk] = job
        talk.set_state(State.LACKS_MODEL)

    def _models_changed(self) -> None:
        for talk, job in list(self._lacking.items()):
            lacking = model_supply.lacking(job)
            if not job.is_careful and talk.is_editable and self._models.is_fetching(SMALL):
                continue
            if job.model and is_here(job.model):
                del self._lacking[talk]
                self.start(talk)
            elif not any(map(self._models.is_open, lacking)):
                del self._lacking[talk]
                talk.set_state(State.FAILED, _NO_MODEL)

    def _take_events(self) -> None:
        while event := self._supervisor.next_event(timeout=0):
            running = self._jobs[event.number]
            if isinstance(event, Progress):
                self._progressed(running, event)
                continue
            del self._jobs[event.number]
            if isinstance(event, Failed):
                running.talk.set_state(State.FAILED, event.message)
            elif running.is_only_draft:
                self._wait_after_draft(running, event)
            else:
                self._finish(running, event)
        if not self._supervisor.busy:
            self._poll.stop()
            self._idle.start()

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
        if running.imported is None:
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
            self._in_background(talk, partial(add, blank, _voter(talk)), talk.revise)

    def _wait_after_draft(self, running: _Running, event: Finished) -> None:
        def wait(_: None) -> None:
            self._wait_for_model(running.talk, running.job)
            self._models_changed()

        # After the votes on the draft, which are still in line there.
        self._in_background(running.talk, partial(journal.discard, event.journal), wait)

    def _finish(self, running: _Running, event: Finished) -> None:
        talk, vote = running.talk, _voter(running.talk)

        def done(transcript: Transcript) -> None:
            if running.imported is None:
                talk.revise(Revision(transcript, -math.inf, math.inf, True))
                talk.set_state(State.READY)
            else:
                talk.begin_editing(transcript)
            self.recognised.emit(talk, event.journal)
            self._models.want([VOICES] * (running.imported is None and bool(transcript.words)))

        talk.set_state(State.PUNCTUATING)
        self._in_background(
            talk, lambda: vote(pipeline.words_from(running.job, event, running.imported)), done
        )
