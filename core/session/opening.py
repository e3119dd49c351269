"""Turning whatever was dropped, chosen or pasted into talks, terms or a model to install."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import resources
from core.base.errors import InputError, explain_error
from core.base.file_markers import COURSE_FILE
from core.base.file_types import TRANSCRIPT_SUFFIXES, extension
from core.course.store import course_holding
from core.session.courses.courses import Courses
from core.session.dropped import document_for, is_course, is_slides, sort_dropped
from core.session.events import Event, Messages
from core.session.prompts import Prompts
from core.session.queue.queue import Queue
from core.session.talk import Talk, TalkSource
from core.session.talks import OpenTalks
from core.settings.store import get_settings
from core.slides.applying import with_terms
from core.transcript.model import Transcript
from core.transcript.prose import format_count
from resources.file_system import allow_long_path


class Opening:
    """The commands that bring new talks, or slides for an open one, into the window."""

    def __init__(
        self, talks: OpenTalks, queue: Queue, courses: Courses, prompts: Prompts, messages: Messages
    ) -> None:
        self.model_given = Event[Path]()  # a dropped file or folder holds a model
        self._talks = talks
        self._queue = queue
        self._courses = courses
        self._prompts = prompts
        self._messages = messages

    def open(self, paths: Sequence[Path]) -> None:
        """Open any mixture of courses, recordings, transcripts, slides and models."""
        other_paths = []
        for path in map(allow_long_path, paths):
            folder = path.parent if path.name == COURSE_FILE else path
            if is_course(folder):
                self._courses.open(folder)
            else:
                other_paths.append(folder)
        slides = self._find_slides(other_paths)
        try:
            models, talk_files = sort_dropped([path for path in other_paths if path not in slides])
        except InputError as error:
            self._messages.problem.emit(str(error))
            return
        if talk_files:
            sources = [TalkSource(path, recording=recording) for path, recording in talk_files]
            self._open_sources(sources, slides)
        elif slides and self._talks.current:
            self.add_slides(self._talks.current, slides)
        elif slides:
            self._messages.problem.emit(
                f"{slides[0].name}: drop slides together with their recording, or on its open talk"
            )
        for model in models:
            self.model_given.emit(model)

    def open_text(self, text: str) -> None:
        """Open pasted or dropped text as a new talk."""
        if text.strip():
            source = TalkSource(Path.home() / "Pasted text", pasted_text=text)
            self._start_and_show(self._talks.make(source))

    def open_sample(self) -> None:
        talk = self._talks.make(TalkSource(resources.FOLDER / "sample.opus", language="en"))
        talk.document.set_title("Sample talk", is_named=False)
        self._start_and_show(talk)

    def transcribe_again(
        self, talk: Talk, language: str | None = None, track: int | None = None
    ) -> None:
        """Transcribe a talk anew. In a course that replaces it; elsewhere it is a second talk."""
        track = track or talk.chosen_track
        if talk.lecture:
            if self._confirm_replacing(talk) and talk in self._talks.all:
                self._courses.transcribe_again(talk, language, track)
            return
        if not talk.transcript.recording:
            return
        source = TalkSource(
            path=talk.transcript.recording,
            language=language,
            track=track,
            terms=talk.transcript.terms,
            predecessor=talk.transcript,
        )
        new_talk = self._talks.make(source)
        new_talk.document.set_decks(talk.decks)
        self._start_and_show(new_talk)
        if language:  # the old talk was in the wrong language, and stays only for the user's work
            if talk.history.can_undo or talk.document.path or talk.document.is_recovered:
                self._queue.cancel(talk)
            else:
                self._talks.remove(talk)

    def add_slides(self, talk: Talk, paths: Sequence[Path]) -> None:
        """Give an open talk slides, and mend its words by their terms."""
        talk.document.set_decks(paths)
        self._queue.read_slide_terms(paths, partial(self._apply_slide_terms, talk))

    def _confirm_replacing(self, talk: Talk) -> bool:
        if not (talk.document.path or talk.history.can_undo):
            return True
        question = (
            f"Transcribe “{talk.title}” again? The new words take its place in the course, "
            "and these stay under File ▸ Earlier Versions."
        )
        return bool(self._prompts.ask(question, "Transcribe Again"))

    def _find_slides(self, paths: Sequence[Path]) -> list[Path]:
        slides = [path for path in paths if is_slides(path)]
        if len(slides) == len(paths) and not self._talks.current:
            # With no talk to be the notes of, a Word document can only be a text.
            return [path for path in slides if extension(path) != "docx"]
        return slides

    def _open_sources(self, sources: Sequence[TalkSource], slides: Sequence[Path]) -> None:
        """Open each source as a talk. One that belongs to a course opens that course instead."""
        first_file_by_course: dict[Path, Path] = {}
        lone_sources = []
        for source in sources:
            if folder := course_holding(source.path):
                first_file_by_course.setdefault(folder, source.path)
            else:
                lone_sources.append(source)
        # The course that is opened last is the one that stays shown.
        for folder, file in reversed(first_file_by_course.items()):
            self._courses.open(folder, file)
        talks = [
            self._find_or_add_talk(source, slides)
            for source in self._offer_saved_documents(lone_sources)
        ]
        if talks:
            self._courses.show(talks[0])

    def _find_or_add_talk(self, source: TalkSource, slides: Sequence[Path]) -> Talk:
        """Return the source's talk. Slides named like a new one are its alone; else all serve."""
        if open_talks := self._talks.with_file(source.path):
            return open_talks[0]
        talk = self._talks.add(self._talks.make(source))
        talk_slides = [path for path in slides if path.stem == source.path.stem] or slides
        talk.document.set_decks(talk_slides)
        self._queue.start_with_slides(talk, talk_slides)
        return talk

    def _start_and_show(self, talk: Talk) -> None:
        self._queue.start(self._talks.add(talk))
        self._talks.select(talk)

    def _offer_saved_documents(self, sources: list[TalkSource]) -> list[TalkSource]:
        """Offer the documents of recordings that were corrected before. Return what to open."""
        documents = self._find_saved_documents(sources)
        if not documents:
            return sources
        recording, document = next(iter(documents.items()))
        question = (
            f"“{recording.name}” already has a transcript, with your corrections: {document}."
        )
        if len(documents) > 1:
            question += f" So do {format_count(len(documents) - 1, 'more recording')}."
        answer = self._prompts.ask(question, "Open the Transcript", "Transcribe Again")
        if answer != "Open the Transcript":
            return sources if answer else []
        return [
            TalkSource(documents[source.path], recording=source.path)
            if source.path in documents
            else source
            for source in sources
        ]

    def _find_saved_documents(self, sources: Sequence[TalkSource]) -> dict[Path, Path]:
        """Return, by recording, the document of each that has one and is not open."""
        recent_files = [Path(name) for name in get_settings().recent]
        documents = {}
        for source in sources:
            if extension(source.path) in TRANSCRIPT_SUFFIXES or self._talks.with_file(source.path):
                continue
            if document := document_for(source.path, recent_files):
                documents[source.path] = document
        return documents

    def _apply_slide_terms(self, talk: Talk, terms: tuple[str, ...]) -> None:
        talk.source.set_terms((*talk.source.terms, *terms))
        if not (terms and talk.is_editable):
            return
        basis = talk.transcript

        def finish(mended: Transcript) -> None:
            current = talk.transcript
            if current is not basis:  # the user went on meanwhile
                mended = with_terms(current, terms)
            old_words = {(word.text, word.start) for word in current.words}
            new_words = {(word.text, word.start) for word in mended.words}
            talk.edit(current, mended)
            self._messages.done.emit(
                f"The slides gave {format_count(len(terms), 'term')}, "
                f"and mended {format_count(len(new_words - old_words), 'word')}"
            )

        def fail(error: BaseException) -> None:
            self._messages.problem.emit(explain_error(error))

        self._talks.lanes.run(talk, partial(with_terms, basis, terms), finish, fail)
