"""Starting and cancelling the work that gets each talk its words."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from audio.store.model_specs import PARAKEET
from core.asr import model_manager, planner
from core.asr.job import Job
from core.base.errors import InputError, explain_error
from core.base.file_types import TRANSCRIPT_SUFFIXES, extension
from core.importers import readers
from core.pipeline import steps
from core.session.background import Background
from core.session.downloads import Downloads
from core.session.events import Messages
from core.session.loop import Loop
from core.session.queue.attempts import Attempts
from core.session.queue.importing import Importer
from core.session.queue.jobs import build_job_by_settings, build_talk_job
from core.session.queue.model_wait import ModelWait
from core.session.queue.term_search import TermSearch
from core.session.queue.transcribing import Transcriber
from core.session.queue.worker import Worker
from core.session.talk import State, Talk
from core.session.talks import OpenTalks
from core.settings.preset import Preset
from core.slides.terms import slide_terms
from core.transcript.glossary import read_user_glossary
from core.transcript.model import Tuning

logger = logging.getLogger(__name__)


class Queue:
    """Sends each talk to be imported or transcribed. Recordings are taken in their order."""

    def __init__(
        self, loop: Loop, talks: OpenTalks, downloads: Downloads, messages: Messages
    ) -> None:
        self._talks = talks
        self._downloads = downloads
        self._messages = messages
        self._worker = Worker(loop)
        self._attempts = Attempts(talks.lanes, messages)
        model_wait = ModelWait(downloads, self._attempts)
        self._transcriber = Transcriber(self._worker, self._attempts, model_wait, downloads)
        self._importer = Importer(self._attempts, self._transcriber, messages)
        self.term_search = TermSearch(talks, self._worker)
        # What comes before a talk's start runs on one thread, so that the talks keep their order.
        self.preparation = Background(loop.call_soon)

        # With the job's journal, which can be discarded once the words are safe elsewhere.
        self.transcription_finished = self._transcriber.finished
        self.best_advised = self._transcriber.best_advised  # with the reason
        model_wait.can_start.connect(self.start)
        talks.removed.connect(self.cancel)

    def prepare(self) -> None:
        """Ask for the default models, or load them, while the user looks for a recording."""
        try:
            self._prepare_speech_models()
        except (InputError, OSError) as error:  # the user is told once a recording comes
            logger.warning("the speech models cannot be prepared: %s", type(error).__name__)
        self._talks.lanes.run(None, _load_punctuation_models)

    def _prepare_speech_models(self) -> None:
        job = build_job_by_settings(0, Path())
        self._downloads.resume()
        self._downloads.request(model_manager.find_missing_models(job))
        self._offer_parakeet_once(job)
        models = model_manager.models_to_preload(job)
        if models and not self._talks.all:
            self._worker.preload(models)

    def _offer_parakeet_once(self, job: Job) -> None:
        """Offer Parakeet to someone who goes on with the Whisper models of an earlier release."""
        if not planner.should_offer_parakeet(job):
            return
        text = f"{planner.parakeet_offer()}. It comes from {PARAKEET.host}"
        if self._downloads.offer(PARAKEET, text):
            planner.note_parakeet_offered()

    def start(self, talk: Talk) -> None:
        """Start a talk. One that has some of its words goes on from there."""
        self._attempts.begin(talk)
        talk.recognition.set_state(State.WAITING)
        is_text = talk.source.pasted_text or extension(talk.source.path) in TRANSCRIPT_SUFFIXES
        if (is_text or talk.source.kept) and not talk.is_editable:
            self._importer.start(talk)
            return
        try:
            self._transcriber.submit(talk, build_talk_job(talk))
        except (InputError, OSError) as error:
            self._attempts.stop(talk, State.FAILED, explain_error(error))

    def start_with_slides(self, talk: Talk, slides: Sequence[Path]) -> None:
        """Start a talk once the terms of its slides are read."""
        # A course's recordings wait in the same line as those with slides, to keep their order.
        waits_in_line = slides or (
            talk.course and not (talk.source.is_document or talk.source.kept)
        )
        if not waits_in_line:
            self.start(talk)
            return
        self._attempts.begin(talk)
        is_going_on = self._attempts.watch(talk)

        def start_with_terms(terms: tuple[str, ...]) -> None:
            talk.source.set_terms(terms)
            if is_going_on():
                self.start(talk)

        self.read_slide_terms(slides, start_with_terms)

    def read_slide_terms(
        self, slides: Sequence[Path], done: Callable[[tuple[str, ...]], None]
    ) -> None:
        """Read the slides' terms in the background. If that fails, `done` gets none."""

        def fail(error: BaseException) -> None:
            self._messages.problem.emit(explain_error(error, slides[0] if len(slides) == 1 else ""))
            done(())

        self.preparation.run(partial(slide_terms, slides), done, fail)

    def transcribe_with_best(self, talk: Talk) -> None:
        """Transcribe a finished talk again, with the most accurate model. Its corrections stay."""
        talk.source.set_preset(Preset.BEST)
        self.start(talk)

    def cancel(self, talk: Talk) -> None:
        self._attempts.cancel(talk)

    def close(self) -> None:
        self._worker.close()
        self.preparation.close()


def _load_punctuation_models() -> None:
    """Punctuate two words, so that the first talk does not wait for the models to load."""
    steps.spell_and_punctuate(
        readers.parse(b"good morning").transcript, Tuning(), read_user_glossary()
    )
