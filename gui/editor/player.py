"""The sound and picture of the session's playback. Without Qt Multimedia all else works."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, QUrl, Signal

from core.base import folders
from core.base.file_types import VIDEO_SUFFIXES, extension
from core.session.background import Background
from core.session.events import Event
from core.session.session import Session
from gui.system_libraries import PLAYBACK, install_advice

if TYPE_CHECKING:
    from PySide6.QtMultimedia import QMediaPlayer, QVideoFrame

    from gui.editor.other_tracks import OtherTracks

_TICK_MS = 40


def _playable_copy(path: Path) -> Path:
    from audio.io.seekable_copy import ensure_seekable

    return ensure_seekable(path, folders.playable())


class Player(QObject):
    problem = Signal(str)

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self._playback = playback = session.playback
        self.picture: QVideoFrame | None = None
        self.picture_changed = Event[()]()
        self.others: OtherTracks | None = None
        self._backend: QMediaPlayer | None = None
        self._is_loaded = False
        self._playable: Path | None = None
        self._background = Background(session.loop.call_soon)
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)
        playback.source_changed.connect(self._change_source)
        playback.state_changed.connect(self._follow)
        playback.sought.connect(self._seek)

    def shut_down(self) -> None:
        self._timer.stop()
        self._background.close()

    def _change_source(self) -> None:
        source = self._playback.source
        if self.others:
            self.others.close()
        self.others, self._is_loaded, self._playable, self.picture = None, False, None, None
        if self._backend:
            self._backend.setSource(QUrl())
        self.picture_changed.emit()

        def found(playable: Path) -> None:
            if self._playback.source is source:
                self._playable = playable
                if self._playback.is_playing or extension(playable) in VIDEO_SUFFIXES:
                    self._load()

        if path := source.path:
            self._background.run(lambda: _playable_copy(path), found, lambda _: found(path))

    def _load(self) -> None:
        if (backend := self._ready_backend()) and self._playable and backend.source().isEmpty():
            backend.setSource(QUrl.fromLocalFile(str(self._playable)))

    def _seek(self) -> None:
        if self._backend and self._is_loaded:
            self._mute()
            self._backend.setPosition(round(1000 * self._playback.position))

    def _mute(self) -> None:
        for player in filter(None, (self._backend, *(self.others.players if self.others else ()))):
            player.audioOutput().setMuted(self._playback.is_silent)

    def _follow(self) -> None:
        playback, was_playing = self._playback, self._timer.isActive()
        if playback.is_playing != was_playing:
            (self._timer.start if playback.is_playing else self._timer.stop)()
        if not (self._backend and self._is_loaded):
            if playback.is_playing:
                self._load()
            return
        self._backend.setPlaybackRate(playback.rate)  # Qt keeps the pitch
        if playback.is_playing and not self._backend.isPlaying():
            self._seek()
            self._backend.play()
        elif was_playing and not playback.is_playing:
            self._backend.pause()
        if self.others:
            self.others.follow()

    def _ready_backend(self) -> "QMediaPlayer | None":
        """Loaded only for a picture or the first play, since it slows the start."""
        if self._backend is None and self._playback.has_player:
            os.environ.setdefault("QT_FFMPEG_PROTOCOL_WHITELIST", "file")
            try:
                from PySide6.QtMultimedia import QAudioOutput, QMediaPlayer, QVideoSink
            except ImportError as error:
                self._playback.has_player = False
                self._playback.pause()
                self.problem.emit(f"Sound cannot be played: {install_advice(PLAYBACK) or error}")
                return None
            self._backend = QMediaPlayer(self)
            self._backend.setAudioOutput(QAudioOutput(self))
            self._backend.setVideoSink(sink := QVideoSink(self))
            sink.videoFrameChanged.connect(self._show_picture)
            self._backend.mediaStatusChanged.connect(self._status_changed)
            self._backend.errorOccurred.connect(self._failed)
        return self._backend

    def _status_changed(self, status: "QMediaPlayer.MediaStatus") -> None:
        assert self._backend
        if status == type(status).LoadedMedia and not self._is_loaded and self._playable:
            self._is_loaded, (_, track, more, _) = True, self._playback.source
            if track:
                self._backend.setActiveAudioTrack(track - 1)
            if more:
                from gui.editor.other_tracks import OtherTracks

                self.others = OtherTracks(self._backend, more)
            if self._playback.is_playing:
                self._follow()
            elif self._backend.hasVideo():
                self._backend.pause()  # which shows a picture
                self._seek()
        elif status == type(status).EndOfMedia:
            self._playback.end()

    def _show_picture(self, frame: "QVideoFrame") -> None:
        if self._is_loaded and frame.isValid():
            self.picture = frame
            self.picture_changed.emit()

    def _failed(self, _: object, cause: str) -> None:
        self._playback.pause()
        self.problem.emit(f"{self._playback.source.path}: cannot be played ({cause})")

    def _tick(self) -> None:
        if self._backend and self._is_loaded:
            self._playback.reach(self._backend.position() / 1000)
            self._mute()
            if self.others:
                self.others.follow()
