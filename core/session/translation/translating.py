"""Translating talks in the background, one after another, after the model is agreed to."""

from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial

from audio.store.model_specs import CANARY, ModelSpec, format_megabytes
from core.asr import model_manager
from core.base.errors import InputError, explain_error
from core.pipeline.translating import missing_models, translate
from core.redaction.redactions import removes_more
from core.session.course_edits import CourseEdits
from core.session.events import Messages, Subscriptions
from core.session.loop import Loop
from core.session.prompts import Prompts
from core.session.talk import Talk
from core.session.talks import OpenTalks
from core.session.tasks import StepProgress, Task, Tasks, TaskSpec, Work
from core.transcript.glossary import Glossary
from core.transcript.languages import language_name
from core.transcript.model import Transcript, Translation
from core.transcript.prose import format_count
from core.translation.storing import make_adder, with_translations, without_replaced

_PROGRESS_STEPS = 1000


class Translating:
    """The command Translate."""

    def __init__(
        self,
        loop: Loop,
        talks: OpenTalks,
        tasks: Tasks,
        course_edits: CourseEdits,
        prompts: Prompts,
        messages: Messages,
    ) -> None:
        self.loop = loop
        self.talks = talks
        self.tasks = tasks
        self.course_edits = course_edits
        self.messages = messages
        self._prompts = prompts
        self._runs: list[_Run] = []

    def start(self, talks: Sequence[Talk], language: str) -> None:
        """Translate what these talks lack in a language. A download is asked about first."""
        wanted = [talk for talk in talks if not self.task_for(talk, language)]
        models = [] if CANARY.is_installed else self._missing_models(wanted, language)
        if not wanted or (models and not self._may_fetch(models)):
            return
        run = _Run(self, wanted, language, models, self._runs.remove)
        self._runs.append(run)
        run.start_next()

    def task_for(self, talk: Talk, language: str) -> Task | None:
        """Return the task that translates the talk into this language, or that it waits behind."""
        runs = (run for run in self._runs if run.language == language and talk in run.remaining)
        return next((run.task for run in runs), None)

    def _missing_models(self, talks: Sequence[Talk], language: str) -> list[ModelSpec]:
        """Return what must be fetched. Nothing is for talks that cannot be translated anyway."""
        for transcript in self.course_edits.read_talks(talks).values():
            with suppress(InputError):  # that is told when the talk's turn comes
                if models := missing_models(transcript, [language]):
                    return models
        return []

    def _may_fetch(self, models: Sequence[ModelSpec]) -> bool:
        if any(run.agreed_models == models for run in self._runs):
            return True
        size = format_megabytes(sum(model.size for model in models))
        installed_size = format_megabytes(sum(model.installed_size for model in models))
        question = (
            f"To translate, Pausemark needs a download of {size} from {models[0].host}, only "
            f"once. That then takes {installed_size} on this computer. "
            "Your recordings are never sent anywhere."
        )
        return bool(self._prompts.ask(question, "Download"))


class _Run:
    """Some talks on their way into one language. Each is a task in its turn."""

    def __init__(
        self,
        owner: Translating,
        talks: Sequence[Talk],
        language: str,
        agreed_models: Sequence[ModelSpec],
        ended: Callable[["_Run"], object],
    ) -> None:
        self.language = language
        self.remaining = list(talks)  # the first is the task's
        self.agreed_models = agreed_models
        self.task: Task | None = None
        self._owner = owner
        self._ended = ended
        self._talk_count = len(talks)
        self._finished_titles: list[str] = []
        self._failures: list[str] = []
        self._snapshot: Transcript | None = None  # that is being translated
        self._made: list[Translation] = []  # for the task's talk
        self._subscriptions = Subscriptions()
        self._subscriptions.add(owner.talks.talk_changed, self._restart_if_cut)
        self._subscriptions.add(owner.talks.removed, self._follow_removal)

    def start_next(self) -> None:
        if not self.remaining:
            self._end()
            return
        title = f"Translating “{self.remaining[0].title}” into {language_name(self.language)}"
        if self._talk_count > 1:
            title += f" ({self._talk_count - len(self.remaining) + 1} of {self._talk_count})"
        self.task = self._owner.tasks.start(
            TaskSpec(
                title=title,
                prepare=self._prepare,
                done=lambda _: self._finish_talk(),
                failed=self._fail,
                cancelled=self._cancel,
                resources={CANARY},  # memory may hold only one translator
            )
        )
        self._owner.tasks.changed.emit()  # so that views find the task by its talk

    def _prepare(self) -> Work[None]:
        talk = self.remaining[0]
        self._snapshot = None
        transcript = self._snapshot = self._words_of(talk)
        glossary = talk.load_glossary()

        def work(progress: StepProgress) -> None:
            self._fetch_models(progress)
            self._translate(talk, transcript, glossary, progress)

        return work

    def _words_of(self, talk: Talk) -> Transcript:
        if talk not in self._owner.talks.all:
            raise InputError("it was closed")
        if talk.is_outdated:
            raise InputError("its recording was replaced")
        if talk.is_working or (talk.is_editable and talk.why_not_ready):
            raise InputError(talk.why_not_ready)
        transcript = self._owner.course_edits.read_talks([talk]).get(talk)
        if not transcript:
            raise InputError("it is not transcribed")
        return transcript

    def _fetch_models(self, progress: StepProgress) -> None:
        missing = [model for model in self.agreed_models if not model.is_installed]
        for model in missing:
            step = f"Downloading the model from {model.host}"
            model_manager.fetch(model, partial(progress, step), together=missing)

    def _translate(
        self, talk: Talk, transcript: Transcript, glossary: Glossary, progress: StepProgress
    ) -> None:
        """Do the work, on the task's thread."""
        done = 0

        def note_share(share: float) -> None:
            nonlocal done
            done = round(share * _PROGRESS_STEPS)

        def report() -> None:
            progress("Translating", done, _PROGRESS_STEPS if done else 0)

        def should_stop() -> bool:
            try:
                report()
            except CancelledError:
                return True
            return False

        def deliver(made: Sequence[Translation]) -> None:
            self._owner.loop.call_soon(partial(self._take, talk, made))

        translate(transcript, [self.language], glossary, deliver, note_share, should_stop)
        report()  # it raises if the work was stopped

    def _take(self, talk: Talk, made: Sequence[Translation]) -> None:
        """Give an open talk its translations at once. Undo takes none of them away."""
        if self.remaining[:1] != [talk]:  # another has taken its place
            return
        self._made += made
        if talk.is_editable:
            talk.document.amend_all(make_adder(made))

    def _store(self) -> None:
        """Drop the stale translations that were replaced. A closed talk gets all of its own."""
        talk = self.remaining[0]
        if self._made and talk.is_editable:
            talk.document.amend(lambda transcript, _: without_replaced(transcript))
        elif self._made:
            self._owner.course_edits.edit_talk(talk, partial(with_translations, made=self._made))
        self._made = []
        self._snapshot = None

    def _restart_if_cut(self, talk: Talk) -> None:
        """Keep the translator from hearing what has just been removed."""
        if not (self.task and self._snapshot and talk is self.remaining[0] and talk.is_editable):
            return
        if removes_more(self._snapshot, talk.transcript):
            self._owner.tasks.restart(self.task)

    def _follow_removal(self, removed: Talk) -> None:
        """Go on with the talk that takes this one's place in its course, if there is one."""
        if removed not in self.remaining:
            return
        others = self._owner.talks.of_course(removed.course) if removed.course else []
        successors = (talk for talk in others if talk.lecture_id == removed.lecture_id)
        position = self.remaining.index(removed)
        self.remaining[position] = next(successors, removed)
        if position == 0 and self.task:
            self._made = []
            self._owner.tasks.restart(self.task)

    def _finish_talk(self) -> None:
        self._store()
        self._finished_titles.append(self.remaining.pop(0).title)
        self.start_next()

    def _fail(self, error: BaseException) -> None:
        """Go on to the next talk, unless it was the download that failed."""
        had_words = self._snapshot is not None
        self._store()
        talk = self.remaining.pop(0)
        if talk in self._owner.talks.all:
            self._failures.append(f"“{talk.title}” was not translated: {explain_error(error)}")
        if had_words and not all(model.is_installed for model in self.agreed_models):
            self.remaining.clear()
        self.start_next()

    def _cancel(self) -> None:
        self._store()
        self.remaining.clear()
        self._end()

    def _end(self) -> None:
        self._subscriptions.end()
        self._ended(self)
        messages = self._owner.messages
        titles = self._finished_titles
        if titles:
            subject = f"“{titles[0]}” is" if len(titles) == 1 else f"{len(titles)} talks are"
            messages.done.emit(f"{subject} translated into {language_name(self.language)}")
        if self._failures:
            first, *others = self._failures
            more = f"; nor could {format_count(len(others), 'more talk')} be" if others else ""
            messages.problem.emit(first + more)
