"""All the talks in the window, and getting each from its file to a transcript."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from core import library, pipeline
from core.errors import InputError, explain
from core.formats import readers
from core.formats.kinds import TRANSCRIPT_SUFFIXES, extension
from core.glossary import own_glossary
from core.languages import UNKNOWN, find_pack, language_name
from core.recognition.messages import Failed, Finished, Job, Progress
from core.recognition.results import NOT_ENGLISH, sounds_foreign
from core.recognition.supervisor import Supervisor
from core.settings import load_settings
from core.transcript import Transcript
from gui.background import Background, Result
from gui.talk import State, Talk
from models.scorers import available

_POLL_MS, _IDLE_MS, _EARLY_WORDS = 40, 60_000, 150


def _finish(words: Transcript) -> Transcript:
    tuning = load_settings().tuning
    if tuning.scorer not in available(find_pack(words.language)):
        tuning = replace(tuning, scorer="auto")
    return pipeline.finish(words, tuning, own_glossary())


class TalkQueue(QObject):
    added = Signal(Talk)
    removed = Signal(Talk)
    recognised = Signal(Talk, object)  # with the journal, which can go once the talk is safe

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.talks: list[Talk] = []
        self.background = Background(self)
        self._supervisor = Supervisor()
        self._jobs: dict[int, tuple[Talk, Job, Transcript | None]] = {}
        self._attempts: dict[Talk, object] = {}
        self._poll = QTimer(self, interval=_POLL_MS)
        self._poll.timeout.connect(self._take_events)
        self._idle = QTimer(self, interval=_IDLE_MS, singleShot=True)
        self._idle.timeout.connect(self._supervisor.stop)

    def new_talk(self, source: Path) -> Talk:
        talk = Talk(source, self.background)
        self.talks.append(talk)
        self.added.emit(talk)
        return talk

    def start(self, talk: Talk) -> None:
        talk.set_state(State.WAITING)
        if extension(talk.source) in TRANSCRIPT_SUFFIXES:
            self._in_background(
                talk, partial(readers.read, talk.source), partial(self._opened, talk)
            )
            return
        language = talk.language or load_settings().language
        try:
            if not (model := library.model_for(language)):
                raise InputError(
                    f"there is no speech model for {language_name(language)} yet. "
                    "Add or download one under Tools ▸ Language and Speech Models, then try again"
                )
            self._submit(
                talk,
                Job(talk.number, talk.source, model, language, own_glossary().terms, talk.track),
            )
        except (InputError, OSError) as error:
            talk.set_state(State.FAILED, explain(error))

    def cancel(self, talk: Talk) -> None:
        self._attempts.pop(talk, None)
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
        attempt = self._attempts[talk] = object()

        def unless_cancelled(action: Callable[[], None]) -> None:
            if self._attempts.get(talk) is attempt:
                del self._attempts[talk]
                action()

        self.background.run(
            task,
            lambda result: unless_cancelled(partial(done, result)),
            lambda error: unless_cancelled(
                partial(talk.set_state, State.FAILED, explain(error, talk.source))
            ),
        )

    def _opened(self, talk: Talk, opened: readers.Opened) -> None:
        words, chosen = opened.transcript, load_settings().language
        if words.language == UNKNOWN and chosen != "en" and not opened.is_document:
            words = replace(words, language=chosen)
        if opened.is_document:
            talk.begin_editing(words, saved_as=talk.source.absolute())
            if talk.recording:
                talk.edit(replace(words, recording=talk.recording.absolute()))
        elif talk.recording and (words.timed or library.model_for(words.language)):
            self._submit(talk, pipeline.timing_job(talk.number, words, talk.recording), words)
        else:
            talk.set_state(State.PUNCTUATING)
            self._in_background(talk, partial(_finish, words), talk.begin_editing)

    def _submit(self, talk: Talk, job: Job, imported: Transcript | None = None) -> None:
        self._jobs[job.number] = talk, job, imported
        self._supervisor.submit(job)
        self._idle.stop()
        self._poll.start()

    def _take_events(self) -> None:
        while event := self._supervisor.next_event(timeout=0):
            talk, job, imported = self._jobs[event.number]
            if isinstance(event, Progress):
                self._progressed(talk, job, event)
                continue
            del self._jobs[event.number]
            if isinstance(event, Failed):
                talk.set_state(State.FAILED, event.message)
            else:
                self._punctuate(talk, job, event, imported)
        if not self._supervisor.busy:
            self._poll.stop()
            self._idle.start()

    def _progressed(self, talk: Talk, job: Job, event: Progress) -> None:
        if not event.seconds:
            talk.set_state(State.LISTENING)
            return
        if len(talk.heard) < _EARLY_WORDS <= len(talk.heard) + len(event.words):
            talk.message = NOT_ENGLISH if sounds_foreign(job, [*talk.heard, *event.words]) else ""
        talk.advance(event.seconds, event.duration, event.words)

    def _punctuate(
        self, talk: Talk, job: Job, event: Finished, imported: Transcript | None
    ) -> None:
        def done(transcript: Transcript) -> None:
            talk.begin_editing(transcript)
            self.recognised.emit(talk, event.journal)

        talk.set_state(State.PUNCTUATING)
        self._in_background(talk, lambda: _finish(pipeline.words_from(job, event, imported)), done)
