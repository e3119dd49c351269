"""Playing further sound tracks along, since a Qt player plays only one."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtMultimedia import QAudioOutput, QMediaPlayer

_MAX_DRIFT_MS = 200  # a track that is further from the main one is put back


class OtherTracks:
    """Keeps a player for each further track, numbered from 1, in step with the main player."""

    def __init__(self, main_player: QMediaPlayer, tracks: Sequence[int]) -> None:
        self._main_player = main_player
        self.players = [QMediaPlayer(main_player) for _ in tracks]
        for player, track in zip(self.players, tracks, strict=True):
            player.setAudioOutput(QAudioOutput(player))
            player.tracksChanged.connect(partial(player.setActiveAudioTrack, track - 1))
            player.setSource(main_player.source())

    def synchronise(self) -> None:
        """Give every player the main one's speed, position and state."""
        main_player = self._main_player
        for player in self.players:
            player.setPlaybackRate(main_player.playbackRate())
            if abs(player.position() - main_player.position()) > _MAX_DRIFT_MS:
                player.setPosition(main_player.position())
            if main_player.isPlaying() and not player.isPlaying():
                player.play()
            elif player.isPlaying() and not main_player.isPlaying():
                player.pause()

    def close(self) -> None:
        for player in self.players:
            player.stop()
            player.deleteLater()
