"""Choosing files to open, and taking them from the clipboard or the system."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QMimeData, QObject
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from core.base.file_types import RECORDING_SUFFIXES, SLIDE_SUFFIXES, TRANSCRIPT_SUFFIXES
from core.session.session import Session
from core.session.talk import Talk

_OPENABLE_SUFFIXES = (*RECORDING_SUFFIXES, *TRANSCRIPT_SUFFIXES, *SLIDE_SUFFIXES)
_SLIDE_AND_NOTE_SUFFIXES = (*SLIDE_SUFFIXES, "txt", "md")


def format_name_filter(title: str, suffixes: Sequence[str]) -> str:
    """Return a file dialog's filter for these extensions, with "All files" as the other choice."""
    patterns = " ".join(f"*.{suffix}" for suffix in suffixes)
    return f"{title} ({patterns});;All files (*)"


def local_files(data: QMimeData) -> list[Path]:
    """Return the files on this computer that were dropped or copied."""
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


class Opener(QObject):
    """Asks the user what to open, and hands it to the session."""

    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self._window = window
        self._session = session

    def open(self, paths: Sequence[Path]) -> None:
        """Open recordings, transcripts, slides, courses or models, as if they were dropped."""
        self._session.opening.open(paths)

    def open_sample(self) -> None:
        """Open the recording that comes with Pausemark."""
        self._session.opening.open_sample()

    def open_clipboard(self) -> None:
        """Open the files that are on the clipboard, or else its text as a new talk."""
        self.open_data(QApplication.clipboard().mimeData())

    def open_data(self, data: QMimeData | None) -> None:
        """Open the files that the data names, or else its text as a new talk."""
        if not data:
            return
        paths = local_files(data)
        if paths:
            self.open(paths)
        else:
            self._session.opening.open_text(data.text())

    def choose_files(self) -> None:
        """Ask for files, and open them."""
        file_filter = format_name_filter("Recordings, transcripts and slides", _OPENABLE_SUFFIXES)
        self.open(self._ask_for_files("Open", file_filter))

    def choose_course(self) -> None:
        """Ask for a folder, and open it as a course."""
        folder = QFileDialog.getExistingDirectory(self._window, "Open a Course")
        if folder:
            self._session.courses.open(Path(folder))

    def choose_slides(self, talk: Talk) -> None:
        """Ask for slides or notes, and add them to the talk."""
        file_filter = format_name_filter("Slides and notes", _SLIDE_AND_NOTE_SUFFIXES)
        paths = self._ask_for_files("Add Slides", file_filter)
        if paths:
            self._session.opening.add_slides(talk, paths)

    def _ask_for_files(self, title: str, file_filter: str) -> list[Path]:
        hide_patterns = QFileDialog.Option.HideNameFilterDetails
        names, _ = QFileDialog.getOpenFileNames(
            self._window, title, filter=file_filter, options=hide_patterns
        )
        return [Path(name) for name in names]


class FileOpenFilter(QObject):
    """Opens a double-clicked file on macOS, which sends it as an event and not as an argument."""

    def __init__(self, opener: Opener) -> None:
        super().__init__(opener)
        self._opener = opener

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self._opener.open([Path(event.file())])
            return True
        return False
