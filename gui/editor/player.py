"""The sound and picture of the session's playback. Without Qt Multimedia all else works."""

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, QUrl, Signal

from core.base import folders
from core.base.file_types import VIDEO_SUFFIXES, extension
from core.session.background import Background
from core.session.events import Event
from core.session.session import Session
from gui.system_libraries import PLAYBACK_LIBRARIES, describe_missing_libraries

if TYPE_CHECKING:
    from PySide6.QtMultimedia import QMediaPlayer, QVideoFrame

    from gui.editor.other_tracks import OtherTracks

logger = logging.getLogger(__name__)

_TICK_MS = 40  # how often the playhead is reported


def _seekable_file(path: Path) -> Path:
    """Return the recording, or a copy of it if a player could not seek exactly in it."""
    from audio.io.seekable_copy import ensure_seekable

    return ensure_seekable(path, folders.playable())


class Player(QObject):
    """Makes Qt's media player do what the session's playback says, and reports back the time."""

    problem = Signal(str)

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self._playback = session.playback
        self.picture: QVideoFrame | None = None
        self.picture_changed = Event[()]()
        self._other_tracks: OtherTracks | None = None
        self._media_player: QMediaPlayer | None = None
        self._is_loaded = False
        self._file_to_play: Path | None = None
        self._background = Background(session.loop.call_soon)
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)
        self._playback.source_changed.connect(self._change_source)
        self._playback.state_changed.connect(self._follow_playback)
        self._playback.sought.connect(self._seek)

    def shut_down(self) -> None:
        self._timer.stop()
        self._background.close()

    def _change_source(self) -> None:
        source = self._playback.source
        if self._other_tracks:
            self._other_tracks.close()
        self._other_tracks = None
        self._is_loaded = False
        self._file_to_play = None
        self.picture = None
        if self._media_player:
            self._media_player.setSource(QUrl())
        self.picture_changed.emit()

        path = source.path
        if not path:
            return

        def use_file(file: Path) -> None:
            if self._playback.source is source:
                self._file_to_play = file
                if self._playback.is_playing or extension(file) in VIDEO_SUFFIXES:
                    self._load()

        def use_original(error: BaseException) -> None:
            logger.warning("No seekable copy could be made: %s", type(error).__name__)
            use_file(path)

        self._background.run(lambda: _seekable_file(path), use_file, use_original)

    def _load(self) -> None:
        media_player = self._ensure_media_player()
        if media_player and self._file_to_play and media_player.source().isEmpty():
            media_player.setSource(QUrl.fromLocalFile(str(self._file_to_play)))

    def _seek(self) -> None:
        if self._media_player and self._is_loaded:
            self._update_muting()
            self._media_player.setPosition(round(1000 * self._playback.position))

    def _update_muting(self) -> None:
        """Silence every track while the playhead is in a muted part, and only then."""
        players = [self._media_player] if self._media_player else []
        if self._other_tracks:
            players += self._other_tracks.players
        for player in players:
            player.audioOutput().setMuted(self._playback.is_silent)

    def _follow_playback(self) -> None:
        playback = self._playback
        was_playing = self._timer.isActive()
        if not playback.is_playing:
            self._timer.stop()
        elif not was_playing:
            self._timer.start()
        if not (self._media_player and self._is_loaded):
            if playback.is_playing:
                self._load()
            return
        self._media_player.setPlaybackRate(playback.rate)  # Qt keeps the pitch
        if playback.is_playing and not self._media_player.isPlaying():
            self._seek()
            self._media_player.play()
        elif was_playing and not playback.is_playing:
            self._media_player.pause()
        if self._other_tracks:
            self._other_tracks.synchronise()

    def _ensure_media_player(self) -> "QMediaPlayer | None":
        """Return Qt's player, if there can be one. It is made late, since it slows the start."""
        if self._media_player is None and self._playback.has_player:
            os.environ.setdefault("QT_FFMPEG_PROTOCOL_WHITELIST", "file")
            try:
                from PySide6.QtMultimedia import QAudioOutput, QMediaPlayer, QVideoSink
            except ImportError as error:
                self._playback.has_player = False
                self._playback.pause()
                cause = describe_missing_libraries(PLAYBACK_LIBRARIES) or error
                self.problem.emit(f"Sound cannot be played: {cause}")
                return None
            self._media_player = QMediaPlayer(self)
            self._media_player.setAudioOutput(QAudioOutput(self))
            sink = QVideoSink(self)
            self._media_player.setVideoSink(sink)
            sink.videoFrameChanged.connect(self._show_picture)
            self._media_player.mediaStatusChanged.connect(self._follow_media_status)
            self._media_player.errorOccurred.connect(self._report_failure)
        return self._media_player

    def _follow_media_status(self, status: "QMediaPlayer.MediaStatus") -> None:
        assert self._media_player
        if status == type(status).LoadedMedia and not self._is_loaded and self._file_to_play:
            self._is_loaded = True
            self._choose_tracks(self._media_player)
            if self._playback.is_playing:
                self._follow_playback()
            elif self._media_player.hasVideo():
                self._media_player.pause()  # which shows a picture
                self._seek()
        elif status == type(status).EndOfMedia:
            self._playback.report_end()

    def _choose_tracks(self, media_player: "QMediaPlayer") -> None:
        """Play the sound tracks that were transcribed, and the picture that is published."""
        path, track, more_tracks, _ = self._playback.source
        if path and len(media_player.videoTracks()) > 1:
            from audio.io.video_tracks import main_video_track

            media_player.setActiveVideoTrack(main_video_track(path) - 1)
        if track:
            media_player.setActiveAudioTrack(track - 1)
        if more_tracks:
            from gui.editor.other_tracks import OtherTracks

            self._other_tracks = OtherTracks(media_player, more_tracks)

    def _show_picture(self, frame: "QVideoFrame") -> None:
        if self._is_loaded and frame.isValid():
            self.picture = frame
            self.picture_changed.emit()

    def _report_failure(self, _error: object, cause: str) -> None:
        self._playback.pause()
        self.problem.emit(f"{self._playback.source.path}: cannot be played ({cause})")

    def _tick(self) -> None:
        if self._media_player and self._is_loaded:
            self._playback.report_position(self._media_player.position() / 1000)
            self._update_muting()
            if self._other_tracks:
                self._other_tracks.synchronise()
