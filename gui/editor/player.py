"""Playback. Without Qt Multimedia everything else still works."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, QUrl, Signal

from core import folders
from core.formats.kinds import VIDEO_SUFFIXES, extension
from gui.background import Background
from gui.system_libraries import PLAYBACK, install_advice

if TYPE_CHECKING:
    from PySide6.QtMultimedia import QMediaPlayer, QVideoFrame

    from gui.editor.other_tracks import OtherTracks

_TICK_MS = 40


def _playable_copy(path: Path) -> Path:
    from audio.seekable import seekable

    return seekable(path, folders.playable())


class Player(QObject):
    moved = Signal(float)
    reached_end = Signal()
    state_changed = Signal()
    problem = Signal(str)
    picture_changed = Signal(object)  # a QVideoFrame, or None

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.position = 0.0
        self._source: tuple[Path | None, int | None, tuple[int, ...]] = (None, None, ())
        self.others: OtherTracks | None = None
        self._backend: QMediaPlayer | None = None
        self._loaded = self._lacks_backend = False
        self._stop_at: float | None = None
        self._speed = self._pace = 1.0
        self._playable: Path | None = None
        self.background = Background(self)
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)

    @property
    def can_play(self) -> bool:
        return self._source[0] is not None and not self._lacks_backend

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    @property
    def plays_excerpt(self) -> bool:
        return self._stop_at is not None

    def set_source(
        self, path: Path | None, track: int | None = None, more: tuple[int, ...] = ()
    ) -> None:
        if (path, track, more) == self._source:
            return
        self.pause()
        source = self._source = path, track, more
        if self.others:
            self.others.close()
            self.others = None
        self._loaded, self._playable = False, None
        if self._backend:
            self._backend.setSource(QUrl())
        self.picture_changed.emit(None)
        self.seek(0.0)
        self.state_changed.emit()

        def found(playable: Path) -> None:
            if self._source is source:
                self._playable = playable
                if self.is_playing or extension(playable) in VIDEO_SUFFIXES:
                    self._load()

        if path:
            self.background.run(lambda: _playable_copy(path), found, lambda _: found(path))

    def _load(self) -> None:
        if self._playable and (backend := self._ready_backend()) and backend.source().isEmpty():
            backend.setSource(QUrl.fromLocalFile(str(self._playable)))

    def set_speed(self, speed: float) -> None:
        """The user's own."""
        self._speed = speed
        self._set_rate()

    def set_pace(self, factor: float) -> None:
        """On top of the user's speed. Qt keeps the pitch."""
        if factor != self._pace:
            self._pace = factor
            self._set_rate()

    def _set_rate(self) -> None:
        if self._backend:
            self._backend.setPlaybackRate(self._speed * self._pace)

    def seek(self, seconds: float) -> None:
        self.position, self._stop_at = max(seconds, 0.0), None
        if self._backend and self._loaded:
            self._backend.setPosition(round(1000 * self.position))
        self.moved.emit(self.position)

    def play(self, start: float | None = None, stop_at: float | None = None) -> None:
        if start is not None:
            self._timer.stop()  # so that no one takes the jump for listening
            self.seek(start)
        if not (self.can_play and (backend := self._ready_backend())):
            return
        self._stop_at = stop_at
        self._timer.start()
        if self._loaded:
            backend.setPosition(round(1000 * self.position))
            backend.play()
        else:
            self._load()
        self.state_changed.emit()

    def pause(self) -> None:
        self._timer.stop()
        self._stop_at = None
        if self._backend and self._loaded:
            self._backend.pause()
        if self.others:
            self.others.follow()
        self.state_changed.emit()

    def toggle(self) -> None:
        if self.is_playing:
            self.pause()
        else:
            self.play()

    def _ready_backend(self) -> "QMediaPlayer | None":
        """Loaded only for a picture or the first play, since it slows the start."""
        if self._backend is None and not self._lacks_backend:
            os.environ.setdefault("QT_FFMPEG_PROTOCOL_WHITELIST", "file")
            try:
                from PySide6.QtMultimedia import QAudioOutput, QMediaPlayer, QVideoSink
            except ImportError as error:
                self._lacks_backend = True
                self.problem.emit(f"Sound cannot be played: {install_advice(PLAYBACK) or error}")
                self.state_changed.emit()
                return None
            self._backend = QMediaPlayer(self)
            self._backend.setAudioOutput(QAudioOutput(self))
            self._backend.setVideoSink(sink := QVideoSink(self))
            sink.videoFrameChanged.connect(self._show_picture)
            self._set_rate()
            self._backend.mediaStatusChanged.connect(self._status_changed)
            self._backend.errorOccurred.connect(self._failed)
        return self._backend

    def _status_changed(self, status: "QMediaPlayer.MediaStatus") -> None:
        assert self._backend
        if status == type(status).LoadedMedia and not self._loaded:
            self._loaded = True
            if track := self._source[1]:
                self._backend.setActiveAudioTrack(track - 1)
            if more := self._source[2]:
                from gui.editor.other_tracks import OtherTracks

                self.others = OtherTracks(self._backend, more)
            if self.is_playing:
                self.play(stop_at=self._stop_at)
            elif self._backend.hasVideo():
                self._backend.pause()  # which shows a picture
                self._backend.setPosition(round(1000 * self.position))
        elif status == type(status).EndOfMedia:
            self.pause()
            self.reached_end.emit()
            self.position = 0.0

    def _show_picture(self, frame: "QVideoFrame") -> None:
        if self._loaded and frame.isValid():
            self.picture_changed.emit(frame)

    def _failed(self, _: object, cause: str) -> None:
        self.pause()
        self.problem.emit(f"{self._source[0]}: cannot be played ({cause})")

    def _tick(self) -> None:
        if self._backend and self._loaded:
            self.position = self._backend.position() / 1000
            self.moved.emit(self.position)
            if self.others:
                self.others.follow()
            if self._stop_at is not None and self.position >= self._stop_at:
                self.pause()
