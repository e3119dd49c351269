"""Playing further sound tracks along, since a Qt player plays only one."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtMultimedia import QAudioOutput, QMediaPlayer

_DRIFT_MS = 200


class OtherTracks:
    def __init__(self, lead: QMediaPlayer, tracks: Sequence[int]) -> None:
        self._lead = lead
        self.players = [QMediaPlayer(lead) for _ in tracks]
        for player, track in zip(self.players, tracks, strict=True):
            player.setAudioOutput(QAudioOutput(player))
            player.tracksChanged.connect(partial(player.setActiveAudioTrack, track - 1))
            player.setSource(lead.source())

    def follow(self) -> None:
        lead = self._lead
        for player in self.players:
            player.setPlaybackRate(lead.playbackRate())
            if abs(player.position() - lead.position()) > _DRIFT_MS:
                player.setPosition(lead.position())
            if player.isPlaying() != lead.isPlaying():
                (player.play if lead.isPlaying() else player.pause)()

    def close(self) -> None:
        for player in self.players:
            player.stop()
            player.deleteLater()
