"""Turning whatever was dropped or chosen into talks, or into an installed model."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

import resources
from core.dropped import sort_dropped
from core.errors import InputError
from core.formats.kinds import RECORDING_SUFFIXES, TRANSCRIPT_SUFFIXES
from gui.talk import Talk
from gui.talk_queue import TalkQueue


def name_filter(title: str, suffixes: Sequence[str]) -> str:
    return f"{title} ({' '.join(f'*.{suffix}' for suffix in suffixes)});;All files (*)"


class Opener(QObject):
    opened = Signal(Talk)
    model_given = Signal(Path)
    problem = Signal(str)

    def __init__(self, window: QWidget, queue: TalkQueue) -> None:
        super().__init__(window)
        self._window, self._queue = window, queue

    def choose(self) -> None:
        kinds = name_filter("Recordings and transcripts", RECORDING_SUFFIXES + TRANSCRIPT_SUFFIXES)
        names, _ = QFileDialog.getOpenFileNames(
            self._window, "Open", filter=kinds, options=QFileDialog.Option.HideNameFilterDetails
        )
        self.open([Path(name) for name in names])

    def open(self, paths: Sequence[Path]) -> None:
        try:
            models, pairs = sort_dropped(paths)
        except InputError as error:
            self.problem.emit(str(error))
            return
        talks = [
            self._already_open(source) or self.transcribe(source, recording)
            for source, recording in pairs
        ]
        if talks:
            self.opened.emit(talks[0])
        for model in models:
            self.model_given.emit(model)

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
    ) -> Talk:
        talk = self._queue.new_talk(source)
        talk.recording, talk.language, talk.track = recording, language, track
        self._queue.start(talk)
        return talk

    def _already_open(self, source: Path) -> Talk | None:
        for talk in self._queue.talks:
            if talk.saved_as == source.absolute() or (talk.source == source and talk.is_working):
                return talk
        return None
