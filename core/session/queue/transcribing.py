"""Running a talk's job in the worker, and putting the words into the talk as they come."""

import math
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from audio.store.model_specs import SPEAKER_MODEL
from core.asr import journal, model_manager
from core.asr.advice import explain_why_best
from core.asr.job import Job, JobFailed, JobFinished, JobProgress, ModelsNeeded
from core.asr.job import JobEvent as JobEvent
from core.asr.partial_results import IncrementalPunctuator, Revision, merge_retranscription
from core.asr.planner import as_draft_only
from core.pipeline import steps
from core.review.unseen import note_changes
from core.session.downloads import Downloads
from core.session.events import Event
from core.session.queue.attempts import Attempts
from core.session.queue.jobs import build_punctuator, has_tuning_of
from core.session.queue.model_wait import ModelWait
from core.session.queue.worker import Worker
from core.session.talk import State, Talk
from core.transcript.model import Transcript


@dataclass
class _RunningJob:
    """A job that the worker has, and what has come of it so far."""

    talk: Talk
    job: Job
    imported: Transcript | None  # words from a file, which the job only gives times or pauses
    is_stopgap: bool  # only a draft is made, since a better model is still being downloaded
    awaits_answer: bool  # and the user may not have agreed to that download yet
    arrivals: IncrementalPunctuator = field(default_factory=IncrementalPunctuator)


class Transcriber:
    """Follows each talk's job from its submission to the punctuated transcript."""

    def __init__(
        self,
        worker: Worker,
        attempts: Attempts,
        model_wait: ModelWait,
        downloads: Downloads,
    ) -> None:
        self.finished = Event[Talk, Path | None]()  # with the job's journal
        self.best_advised = Event[Talk, str]()  # with the reason
        self._worker = worker
        self._attempts = attempts
        self._model_wait = model_wait
        self._downloads = downloads
        attempts.cancelled.connect(lambda talk: worker.cancel(talk.number))

    def submit(
        self, talk: Talk, job: Job, imported: Transcript | None = None, awaits_answer: bool = False
    ) -> None:
        """Start the job, or let the talk wait for its model.

        With `awaits_answer`, it is not finished with a lesser model while the user is being asked.
        """
        if not self._model_wait.admit(talk, job):
            return
        is_stopgap = imported is None and self._model_wait.should_draft_meanwhile(
            job, awaits_answer
        )
        running = _RunningJob(
            talk=talk,
            job=job,
            imported=imported,
            is_stopgap=is_stopgap,
            awaits_answer=awaits_answer,
        )
        if is_stopgap:
            job = as_draft_only(job)
        self._worker.submit(job, partial(self._take_event, running))

    def _take_event(self, running: _RunningJob, event: JobEvent) -> None:
        if isinstance(event, JobProgress):
            self._take_progress(running, event)
        elif isinstance(event, JobFailed):
            self._attempts.stop(running.talk, State.FAILED, event.message)
        elif isinstance(event, ModelsNeeded):
            self._resubmit(running, event.job)
        elif running.is_stopgap:
            self._wait_for_better_model(running, event)
        else:
            self._finish(running, event)

    def _resubmit(self, running: _RunningJob, job: Job) -> None:
        """Go on with the job for the language that was found, which lacks a model."""
        requested_before = model_manager.find_missing_models(running.job)
        is_new_need = any(
            spec not in requested_before for spec in model_manager.find_missing_models(job)
        )
        self.submit(running.talk, job, awaits_answer=is_new_need)

    def _take_progress(self, running: _RunningJob, progress: JobProgress) -> None:
        talk = running.talk
        if not progress.seconds:  # the job starts, or starts again after a crash
            running.arrivals = IncrementalPunctuator()
            talk.recognition.set_state(State.TRANSCRIBING)
            return
        is_draft = progress.is_draft or running.is_stopgap
        if progress.is_second_pass and talk.state != State.IMPROVING:
            talk.recognition.set_state(State.IMPROVING)
        talk.recognition.advance(progress.seconds, progress.duration)
        if running.imported is None and not talk.document.is_complete:
            build_revision = partial(
                running.arrivals.add,
                progress.words,
                progress.seconds,
                is_draft,
                _blank_transcript(running.job, progress),
                build_punctuator(talk, is_draft),
            )
            self._attempts.run_step(talk, build_revision, talk.revise)

    def _wait_for_better_model(self, running: _RunningJob, finished: JobFinished) -> None:
        def wait(_: None) -> None:
            self._model_wait.add(running.talk, running.job, running.awaits_answer)
            self._model_wait.check()

        # As a step, it comes after the punctuation of the draft, which may still be queued.
        self._attempts.run_step(running.talk, partial(journal.discard, finished.journal), wait)

    def _finish(self, running: _RunningJob, finished: JobFinished) -> None:
        punctuate = build_punctuator(running.talk)
        running.talk.recognition.set_state(State.PUNCTUATING)
        self._attempts.run_step(
            running.talk,
            lambda: punctuate(steps.collect_words(running.job, finished, running.imported)),
            partial(self._take_transcript, running, finished),
        )

    def _take_transcript(
        self, running: _RunningJob, finished: JobFinished, transcript: Transcript
    ) -> None:
        talk = running.talk
        if not has_tuning_of(talk, transcript):
            self._finish(running, finished)
            return
        if talk.document.is_complete:
            self._merge_better_words(talk, transcript)
        elif running.imported is None:
            replaced = talk.source.predecessor
            talk.revise(Revision(transcript, -math.inf, math.inf, sets_paragraphs=True))
            talk.recognition.set_state(State.READY)
            if replaced:
                _note_differences(talk, replaced)
        else:
            talk.begin_imported(transcript)
        self.finished.emit(talk, finished.journal)
        if running.imported is not None:
            return
        if reason := explain_why_best(transcript, finished.model_names):
            self.best_advised.emit(talk, reason)
        if transcript.words:
            self._downloads.request([SPEAKER_MODEL])

    def _merge_better_words(self, talk: Talk, better: Transcript) -> None:
        """Put a new transcription into a finished talk, as one step that keeps its corrections."""
        before = talk.transcript
        talk.change(before, merge_retranscription(before, better), "Transcribing Again")
        talk.recognition.set_state(State.READY)
        talk.announce_changes(f"“{talk.title}” was transcribed again, and your corrections stay")


def _note_differences(talk: Talk, replaced: Transcript) -> None:
    """Have the user shown where the new words differ, if the two can be compared at all."""
    new = talk.transcript
    is_on_same_clock = (replaced.shift, replaced.stretch) == (new.shift, new.stretch)
    is_same_speech = replaced.language == new.language and replaced.track in (None, new.track)
    if is_on_same_clock and is_same_speech and replaced.timed and replaced.heard_until is None:
        talk.document.amend(lambda transcript, _: note_changes(replaced, transcript))
        talk.announce_changes(f"“{talk.title}” was transcribed again")


def _blank_transcript(job: Job, progress: JobProgress) -> Transcript:
    """Return a transcript with no words, which has all that is known of the recording so far."""
    return Transcript(
        words=(),
        language=progress.language or "en",
        variant=job.variant,
        recording=job.path.absolute(),
        duration=progress.duration or None,
        track=progress.tracks[0] if progress.tracks else job.track,
        more_tracks=progress.tracks[1:],
    )
