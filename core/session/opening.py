"""Turning whatever was dropped, chosen or pasted into talks, terms or a model to install."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import resources
from core.base.errors import InputError, explain
from core.base.file_markers import COURSE_FILE
from core.base.file_types import TRANSCRIPT_SUFFIXES, extension
from core.course.store import course_holding
from core.session.courses import Courses
from core.session.dropped import document_for, is_course, is_slides, sort_dropped
from core.session.events import Event, Messages
from core.session.queue import Queue
from core.session.saving import Prompts
from core.session.talk import Talk
from core.session.talks import OpenTalks
from core.settings.preferences import load_settings
from core.slides.applying import with_terms
from core.transcript.model import Transcript
from core.transcript.prose import counted


class Opening:
    def __init__(
        self, talks: OpenTalks, queue: Queue, courses: Courses, prompts: Prompts, messages: Messages
    ) -> None:
        self.model_given = Event[Path]()
        self._talks, self._queue, self._courses = talks, queue, courses
        self._prompts, self._messages = prompts, messages

    def open(self, paths: Sequence[Path]) -> None:
        paths = [path.parent if path.name == COURSE_FILE else path for path in paths]
        folders = [path for path in paths if is_course(path)]
        for folder in folders:
            self._courses.open(folder)
        paths = [path for path in paths if path not in folders]
        slides, current = [path for path in paths if is_slides(path)], self._talks.current
        if len(slides) == len(paths) and not current:  # then a Word document can only be a text
            slides = [path for path in slides if extension(path) != "docx"]
        try:
            models, pairs = sort_dropped([path for path in paths if path not in slides])
        except InputError as error:
            self._messages.problem.emit(str(error))
            return
        if slides and not pairs and current:
            self.add_slides(current, slides)
        elif slides and not pairs:
            self._messages.problem.emit(
                f"{slides[0].name}: drop slides together with their recording, or on its open talk"
            )
        homes = {source: home for source, _ in pairs if (home := course_holding(source))}
        for folder, source in {
            folder: source for source, folder in reversed(homes.items())
        }.items():
            self._courses.open(folder, source)
        talks = [
            next(iter(self._talks.with_file(source)), None)
            or self._new_talk(source, recording, slides)
            for source, recording in self._preferring_documents(
                [p for p in pairs if p[0] not in homes]
            )
        ]
        if talks:
            self._courses.show(talks[0])
        for model in models:
            self.model_given.emit(model)

    def open_text(self, text: str) -> None:
        if text.strip():
            talk = self._talks.make(Path.home() / "Pasted text")
            talk.pasted = text
            self._begin(talk)

    def open_sample(self) -> None:
        talk = self._talks.make(resources.FOLDER / "sample.opus")
        talk.title, talk.language = "Sample talk", "en"
        self._begin(talk)

    def transcribe_again(
        self, talk: Talk, language: str | None = None, track: int | None = None
    ) -> None:
        """In a course it takes the talk's place; elsewhere it is a new talk, and the edits stay."""
        track = track or talk.chosen_track
        if talk.lecture:
            question = (
                f"Transcribe “{talk.title}” again? The new words take its place in the course, "
                "and these stay under File ▸ Earlier Versions."
            )
            has_work = talk.saved_as or talk.history.can_undo
            if (
                not has_work or self._prompts.ask(question, "Transcribe Again")
            ) and talk in self._talks.all:
                self._courses.hear_again(talk, language, track)
        elif recording := talk.transcript.recording:
            new = self._talks.make(recording)
            new.language, new.track, new.terms = language, track, talk.transcript.terms
            new.set_decks(talk.decks)
            new.predecessor = talk.transcript
            self._begin(new)
            if language and (talk.history.can_undo or talk.saved_as or talk.is_recovered):
                self._queue.cancel(talk)
            elif language:
                self._talks.remove(talk)

    def _begin(self, talk: Talk) -> None:
        self._queue.start(self._talks.add(talk))
        self._talks.select(talk)

    def _new_talk(self, source: Path, recording: Path | None, slides: Sequence[Path]) -> Talk:
        """Slides named like the talk are its alone; otherwise all of them serve."""
        talk = self._talks.add(self._talks.make(source))
        talk.recording = recording
        own = [path for path in slides if path.stem == source.stem] or slides
        talk.set_decks(own)
        self._queue.start_with_slides(talk, own)
        return talk

    def add_slides(self, talk: Talk, paths: Sequence[Path]) -> None:
        talk.set_decks(paths)
        self._queue.read_slides(paths, partial(self._add_terms, talk))

    def _add_terms(self, talk: Talk, terms: tuple[str, ...]) -> None:
        talk.terms = tuple(dict.fromkeys((*talk.terms, *terms)))
        if not (terms and talk.is_editable):
            return
        basis = talk.transcript

        def done(mended: Transcript) -> None:
            now = talk.transcript
            edited = mended if now is basis else with_terms(now, terms)
            changed = len({w[:2] for w in edited.words} - {w[:2] for w in now.words})
            talk.edit(now, edited)
            gave, mending = counted(len(terms), "term"), counted(changed, "word")
            self._messages.done.emit(f"The slides gave {gave}, and mended {mending}")

        self._talks.lanes.run(
            talk,
            partial(with_terms, basis, terms),
            done,
            lambda e: self._messages.problem.emit(explain(e)),
        )

    def _preferring_documents(
        self, pairs: Sequence[tuple[Path, Path | None]]
    ) -> list[tuple[Path, Path | None]]:
        """A recording that was transcribed and corrected before need not be done again."""
        known = [Path(name) for name in load_settings().recent]
        documents = {
            source: document
            for source, _ in pairs
            if extension(source) not in TRANSCRIPT_SUFFIXES
            and not self._talks.with_file(source)
            and (document := document_for(source, known))
        }
        if not documents:
            return list(pairs)
        source, document = next(iter(documents.items()))
        others = (
            f" So do {counted(len(documents) - 1, 'more recording')}." if len(documents) > 1 else ""
        )
        question = (
            f"“{source.name}” already has a transcript, with your corrections: {document}.{others}"
        )
        answer = self._prompts.ask(question, "Open the Transcript", "Transcribe Again")
        if answer != "Open the Transcript":
            return list(pairs) if answer else []
        return [(documents[s], s) if s in documents else (s, recording) for s, recording in pairs]
