"""Turning whatever was dropped, chosen or pasted into talks, terms or a model to install."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import resources
from core.base.errors import InputError, explain_error
from core.base.file_markers import COURSE_FILE
from core.base.file_types import TRANSCRIPT_SUFFIXES, extension
from core.course.store import course_holding
from core.course.words import has_corrections
from core.session import library
from core.session.courses.courses import Courses
from core.session.dropped import document_for, is_course, is_slides, sort_dropped
from core.session.events import Event, Messages
from core.session.prompts import Prompts
from core.session.queue.queue import Queue
from core.session.saving.saving import Saving
from core.session.talk import Talk, TalkSource
from core.session.talks import OpenTalks
from core.settings.store import get_settings
from core.slides.applying import with_terms
from core.transcript.document import read_header
from core.transcript.model import Transcript
from core.transcript.prose import format_count
from resources.file_system import allow_long_path

_SAMPLE = resources.FOLDER / "sample.opus"


class Opening:
    """The commands that bring new talks, or slides for an open one, into the window."""

    def __init__(
        self,
        talks: OpenTalks,
        queue: Queue,
        courses: Courses,
        saving: Saving,
        prompts: Prompts,
        messages: Messages,
    ) -> None:
        self.model_given = Event[Path]()  # a dropped file or folder holds a model
        self._talks = talks
        self._queue = queue
        self._courses = courses
        self._saving = saving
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
            self.open_sources(sources, slides)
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
            talk = self._talks.add(self._talks.make(source))
            self._queue.start(talk)
            self._talks.select(talk)

    def open_sample(self) -> None:
        self.open_sources([TalkSource(_SAMPLE, language="en")])

    def transcribe_again(
        self, talk: Talk, language: str | None = None, track: int | None = None
    ) -> None:
        """Transcribe a talk anew. Its words become an earlier version, and its cuts stay."""
        if not (talk.lecture or talk.transcript.recording):
            return
        if self._confirm_replacing(talk) and talk in self._talks.all:
            self._courses.transcribe_again(talk, language, track or talk.chosen_track)

    def add_slides(self, talk: Talk, paths: Sequence[Path]) -> None:
        """Give an open talk slides, and mend its words by their terms."""
        talk.document.set_decks(paths)
        self._queue.read_slide_terms(paths, partial(self._apply_slide_terms, talk))

    def _confirm_replacing(self, talk: Talk) -> bool:
        if not (talk.history.can_undo or has_corrections(talk.transcript)):
            return True
        question = (
            f"Transcribe “{talk.title}” again? New words take the place of these, which "
            "stay under File ▸ Earlier Versions. What you cut, muted or hid stays out."
        )
        return bool(self._prompts.ask(question, "Transcribe Again"))

    def _find_slides(self, paths: Sequence[Path]) -> list[Path]:
        slides = [path for path in paths if is_slides(path)]
        if len(slides) == len(paths) and not self._talks.current:
            # With no talk to be the notes of, a Word document can only be a text.
            return [path for path in slides if extension(path) != "docx"]
        return slides

    def open_sources(self, sources: Sequence[TalkSource], slides: Sequence[Path] = ()) -> None:
        """Open each source's talk. One that belongs to a course opens that course instead."""
        self._saving.save_changed(self._talks.of_course(None))  # so that the library has them all
        first_file_by_course: dict[Path, Path] = {}
        lone_sources = []
        for given in sources:
            source = given if course_holding(given.path) else _with_earlier_work(given)
            if folder := course_holding(source.path):
                first_file_by_course.setdefault(folder, source.path)
            else:
                lone_sources.append(source)
        # The course that is opened last is the one that stays shown.
        for folder, file in reversed(first_file_by_course.items()):
            self._courses.open(folder, file)
        talks = [self._find_or_add_talk(source, slides) for source in lone_sources]
        if talks:
            self._courses.show(talks[0])

    def _find_or_add_talk(self, source: TalkSource, slides: Sequence[Path]) -> Talk:
        """Return the source's talk. Slides named like a new one are its alone; else all serve."""
        files = (source.path, source.kept.file) if source.kept else (source.path,)
        if open_talks := self._talks.with_file(*files):
            return open_talks[0]
        talk = self._talks.make(source)
        if source.kept and not os.path.exists(source.path):
            talk.document.set_title(source.kept.file.stem, is_named=False)
        if source.path == _SAMPLE:
            talk.document.set_title("Sample talk", is_named=False)
        if source.recording and (source.kept or source.is_document):
            self._messages.done.emit(f"“{talk.title}” was open before, and is as you left it")
        self._talks.add(talk)
        talk_slides = [path for path in slides if path.stem == source.path.stem] or slides
        talk.document.set_decks(talk_slides)
        self._queue.start_with_slides(talk, talk_slides)
        return talk

    def _apply_slide_terms(self, talk: Talk, terms: tuple[str, ...]) -> None:
        talk.source.set_terms((*talk.source.terms, *terms))
        if not (terms and talk.is_editable):
            return
        basis = talk.transcript

        def finish(mended: Transcript) -> None:
            current = talk.transcript
            if current is not basis:  # the user went on meanwhile
                mended = with_terms(current, terms)
            talk.change(current, mended, "Applying the Slides’ Terms")
            talk.announce_changes(f"The slides gave {format_count(len(terms), 'term')}")

        def fail(error: BaseException) -> None:
            self._messages.problem.emit(explain_error(error))

        self._talks.lanes.run(talk, partial(with_terms, basis, terms), finish, fail)


def _with_earlier_work(source: TalkSource) -> TalkSource:
    """Return the source of the talk that a file has already, or this one if it has none."""
    if library.holds(source.path):
        kept = library.read_label(source.path)
        if kept.moved_to:
            return _with_earlier_work(replace(source, path=kept.moved_to))
        path = kept.source or kept.document or kept.file
        return replace(source, path=path, kept=library.waiting_for(kept.file) or kept)
    if waiting := library.waiting_for(source.path):
        return replace(source, kept=waiting)
    if source.is_document:
        return source
    is_text = extension(source.path) in TRANSCRIPT_SUFFIXES
    found = replace(source, recording=source.recording if is_text else source.path)
    for kept in library.made_from(source.path):
        document = kept.moved_to or kept.file
        # A text that comes with a recording for the first time has yet to get its times from it.
        if source.recording and not read_header(document).get("recording"):
            continue
        if kept.moved_to:
            return _with_earlier_work(replace(found, path=document))
        return replace(found, kept=library.waiting_for(document) or kept)
    if not is_text and (known := document_for(source.path, _known_documents())):
        return _with_earlier_work(replace(found, path=known))
    return replace(source, content_key=library.content_key(source.path))


def _known_documents() -> list[Path]:
    """Return the documents that a recording may have, besides those beside it or made from it."""
    recent = [Path(name) for name in get_settings().recent]
    labels = map(library.read_label, library.list_files())
    others = [
        kept.file
        for kept in labels
        if kept.document or not kept.source or extension(kept.source) in TRANSCRIPT_SUFFIXES
    ]
    return [*(path for path in recent if not library.holds(path)), *others]
