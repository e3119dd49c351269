"""Choosing files to open, and taking them from the clipboard or the system."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QMimeData, QObject
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QFileDialog, QWidget

from core.base.file_types import RECORDING_SUFFIXES, SLIDE_SUFFIXES, TRANSCRIPT_SUFFIXES
from core.session.session import Session
from core.session.talk import Talk


def name_filter(title: str, suffixes: Sequence[str]) -> str:
    return f"{title} ({' '.join(f'*.{suffix}' for suffix in suffixes)});;All files (*)"


def local_files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


class Opener(QObject):
    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        self.open, self.open_sample = session.opening.open, session.opening.open_sample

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
            self._session.courses.open(Path(folder))

    def choose_slides(self, talk: Talk) -> None:
        kinds = name_filter("Slides and notes", (*SLIDE_SUFFIXES, "txt", "md"))
        if paths := self._ask_files("Add Slides", kinds):
            self._session.opening.add_slides(talk, paths)

    def open_data(self, data: QMimeData | None) -> None:
        if data and (files := local_files(data)):
            self.open(files)
        elif data:
            self._session.opening.open_text(data.text())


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
