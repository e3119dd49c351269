"""Turning whatever was dropped, chosen or pasted into talks, terms or an installed model."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QMimeData, QObject, Signal
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QFileDialog, QWidget

import resources
from core.dropped import document_for, is_course, is_slides, sort_dropped
from core.errors import InputError, explain
from core.files import is_same_file
from core.formats.kinds import RECORDING_SUFFIXES, SLIDE_SUFFIXES, TRANSCRIPT_SUFFIXES, extension
from core.own_names import COURSE_FILE
from core.settings import load_settings
from core.slides.applying import with_terms
from core.slides.terms import slide_terms
from core.transcript import Transcript
from gui.courses import Courses
from gui.talk import Talk
from gui.talk_queue import TalkQueue
from gui.widgets import ask, counted


def name_filter(title: str, suffixes: Sequence[str]) -> str:
    return f"{title} ({' '.join(f'*.{suffix}' for suffix in suffixes)});;All files (*)"


def local_files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


class Opener(QObject):
    opened = Signal(Talk)
    model_given = Signal(Path)
    problem = Signal(str)
    done = Signal(str)

    def __init__(
        self, window: QWidget, queue: TalkQueue, current: Callable[[], Talk | None]
    ) -> None:
        super().__init__(window)
        self._window, self._queue, self._current = window, queue, current
        self.courses = Courses(queue, self._start_with_slides)
        self.courses.opened.connect(self.opened)
        self.courses.problem.connect(self.problem)

    def _ask_files(self, title: str, kinds: str) -> list[Path]:
        names, _ = QFileDialog.getOpenFileNames(
            self._window, title, filter=kinds, options=QFileDialog.Option.HideNameFilterDetails
        )
        return [Path(name) for name in names]

    def choose(self) -> None:
        suffixes = RECORDING_SUFFIXES + TRANSCRIPT_SUFFIXES + SLIDE_SUFFIXES
        self.open(
            self._ask_files("Open", name_filter("Recordings, transcripts and slides", suffixes))
        )

    def choose_course(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self._window, "Open a Course"):
            self.courses.open(Path(folder))

    def choose_slides(self) -> None:
        kinds = name_filter("Slides and notes", (*SLIDE_SUFFIXES, "txt", "md"))
        if (talk := self._current()) and (paths := self._ask_files("Add Slides", kinds)):
            self._read_slides(paths, partial(self._add_terms, talk))

    def open(self, paths: Sequence[Path]) -> None:
        paths = [path.parent if path.name == COURSE_FILE else path for path in paths]
        folders = [path for path in paths if is_course(path)]
        for folder in folders:
            self.courses.open(folder)
        paths = [path for path in paths if path not in folders]
        slides, current = [path for path in paths if is_slides(path)], self._current()
        if len(slides) == len(paths) and not current:  # then a Word document can only be a text
            slides = [path for path in slides if extension(path) != "docx"]
        try:
            models, pairs = sort_dropped([path for path in paths if path not in slides])
        except InputError as error:
            self.problem.emit(str(error))
            return
        if slides and not pairs and current:
            self._read_slides(slides, partial(self._add_terms, current))
        elif slides and not pairs:
            self.problem.emit(
                f"{slides[0].name}: drop slides together with their recording, or on its open talk"
            )
        talks = [
            self._already_open(source) or self._new_talk(source, recording, slides)
            for source, recording in self._preferring_documents(pairs)
        ]
        if talks:
            self.opened.emit(talks[0])
        for model in models:
            self.model_given.emit(model)

    def open_text(self, text: str) -> None:
        if text.strip():
            talk = self._queue.new_talk(Path.home() / "Pasted text")
            talk.pasted = text
            self._queue.start(talk)
            self.opened.emit(talk)

    def open_data(self, data: QMimeData) -> None:
        if files := local_files(data):
            self.open(files)
        else:
            self.open_text(data.text())

    def open_sample(self) -> None:
        talk = self.transcribe(resources.FOLDER / "sample.opus", language="en")
        talk.title = "Sample talk"
        self.opened.emit(talk)

    def transcribe(
        self,
        source: Path,
        recording: Path | None = None,
        language: str | None = None,
        track: int | None = None,
        terms: tuple[str, ...] = (),
    ) -> Talk:
        talk = self._queue.new_talk(source)
        talk.recording, talk.language, talk.track, talk.terms = recording, language, track, terms
        self._queue.start(talk)
        return talk

    def _new_talk(self, source: Path, recording: Path | None, slides: Sequence[Path]) -> Talk:
        """Slides named like the talk are its alone; otherwise all of them serve."""
        talk = self._queue.new_talk(source)
        talk.recording = recording
        self._start_with_slides(
            talk, [path for path in slides if path.stem == source.stem] or slides
        )
        return talk

    def _start_with_slides(self, talk: Talk, slides: Sequence[Path]) -> None:
        def start(terms: tuple[str, ...]) -> None:
            talk.terms = terms
            if talk in self._queue.talks and talk.is_working:
                self._queue.start(talk)

        if slides or talk.course:  # in the same line as those with slides, to keep their order
            self._read_slides(slides, start)
        else:
            self._queue.start(talk)

    def _read_slides(self, paths: Sequence[Path], use: Callable[[tuple[str, ...]], None]) -> None:
        def failed(error: BaseException) -> None:
            self.problem.emit(explain(error, paths[0] if len(paths) == 1 else ""))
            use(())

        self._queue.background.run(partial(slide_terms, paths), use, failed)

    def _add_terms(self, talk: Talk, terms: tuple[str, ...]) -> None:
        talk.terms = tuple(dict.fromkeys((*talk.terms, *terms)))
        if not (terms and talk.is_editable):
            return
        basis = talk.transcript

        def done(mended: Transcript) -> None:
            edited = mended if talk.transcript is basis else with_terms(talk.transcript, terms)
            changed = len({w[:2] for w in edited.words} - {w[:2] for w in talk.transcript.words})
            talk.edit(edited)
            gave, mending = counted(len(terms), "term"), counted(changed, "word")
            self.done.emit(f"The slides gave {gave}, and mended {mending}")

        self._queue.background.run(
            partial(with_terms, basis, terms), done, lambda e: self.problem.emit(explain(e))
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
            and not self._already_open(source)
            and (document := document_for(source, known))
        }
        if not documents:
            return list(pairs)
        source, document = next(iter(documents.items()))
        others = f" So do {counted(len(documents) - 1, 'more recording')}." * (len(documents) > 1)
        question = (
            f"“{source.name}” already has a transcript, with your corrections: {document}.{others}"
        )
        answer = ask(self._window, question, "Open the Transcript", "Transcribe Again")
        if answer != "Open the Transcript":
            return list(pairs) if answer else []
        return [(documents[s], s) if s in documents else (s, recording) for s, recording in pairs]

    def _already_open(self, source: Path) -> Talk | None:
        for talk in self._queue.talks:
            own = (
                talk.saved_as,
                talk.transcript.recording,
                talk.source if talk.is_working else None,
            )
            if any(path and is_same_file(path, source) for path in own):
                return talk
        return None


class FileOpenFilter(QObject):
    """macOS hands over a double-clicked file as an event, not as an argument."""

    def __init__(self, opener: Opener) -> None:
        super().__init__(opener)
        self._opener = opener

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self._opener.open([Path(event.file())])
            return True
        return False
