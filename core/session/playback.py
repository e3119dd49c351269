"""What is being played, and where. A player makes the sound, and tells how far it has got."""

import logging
from pathlib import Path
from typing import NamedTuple

from core.base.intervals import interval_at
from core.redaction.time_map import MediaEdits
from core.session.events import Event
from core.transcript.model import Transcript

# A player reports its position only now and then, so cuts and mutes are met this much early.
_LOOKAHEAD_S = 0.05
logger = logging.getLogger(__name__)


class PlaybackSource(NamedTuple):
    """A recording, and the sound tracks of it that are played."""

    path: Path | None = None
    track: int | None = None
    more_tracks: tuple[int, ...] = ()
    modified_ns: int = 0  # a file that is replaced is another source


def source_of(transcript: Transcript) -> PlaybackSource:
    """Return what to play for a transcript, which is nothing if its recording cannot be found."""
    path = transcript.recording
    try:
        if path and path.is_file():
            return PlaybackSource(
                path, transcript.track, transcript.more_tracks, path.stat().st_mtime_ns
            )
    except OSError as error:
        logger.warning("The recording could not be examined: %s", type(error).__name__)
    return PlaybackSource()


class Playback:
    """The state that a player follows. It skips cuts, and tells when to be silent or dark.

    All times are seconds on the recording's clock.
    """

    def __init__(self) -> None:
        self.source = PlaybackSource()
        self.edits = MediaEdits()
        self.position = 0.0
        self.is_playing = False
        self.has_player = True  # until one is found to be missing
        self.speed = 1.0  # as the user chose it
        self.plays_removed = False  # an excerpt is played as it was recorded, whatever the edits
        self._pace = 1.0  # a factor on top of that speed
        self._stop_at: float | None = None
        self.source_changed = Event[()]()
        self.state_changed = Event[()]()  # whether it plays, or how fast
        self.sought = Event[()]()  # the player has to jump to `position`
        self.moved = Event[float]()  # with the new position
        self.reached_end = Event[()]()

    @property
    def can_play(self) -> bool:
        return self.source.path is not None and self.has_player

    @property
    def plays_excerpt(self) -> bool:
        """Whether it will stop by itself, at the end of an excerpt."""
        return self._stop_at is not None

    @property
    def is_playing_through(self) -> bool:
        """Whether it plays with no end set, as opposed to an excerpt."""
        return self.is_playing and not self.plays_excerpt

    @property
    def rate(self) -> float:
        """The speed at which the player has to play."""
        return self.speed * self._pace

    @property
    def is_silent(self) -> bool:
        moments = self.position, self._position_ahead
        is_muted = any(interval_at(self.edits.mutes, moment) for moment in moments)
        return is_muted and not self.plays_removed

    @property
    def is_picture_hidden(self) -> bool:
        return bool(interval_at(self.edits.hidden, self.position)) and not self.plays_removed

    @property
    def _position_ahead(self) -> float:
        return self.position + _LOOKAHEAD_S * self.rate

    def set_source(self, source: PlaybackSource) -> None:
        if source != self.source:
            self.pause()
            self.source = source
            self.source_changed.emit()
            self.seek(0.0)
            self.state_changed.emit()

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self.state_changed.emit()

    def set_pace(self, factor: float) -> None:
        """Play faster or slower by this factor, on top of the user's speed."""
        if factor != self._pace:
            self._pace = factor
            self.state_changed.emit()

    def seek(self, seconds: float) -> None:
        played_removed = self.plays_removed
        self.position = max(seconds, 0.0)
        self._stop_at = None
        self.plays_removed = False
        self.sought.emit()
        self.moved.emit(self.position)
        self._skip_cut()
        if played_removed:
            self.state_changed.emit()

    def play(self, start: float | None = None, stop_at: float | None = None) -> None:
        """Play from `start`, or else from here. With `stop_at`, it is only an excerpt."""
        if start is not None:
            self.is_playing = False  # so that no one takes the jump for listening
            self.seek(start)
        self.is_playing = self.can_play
        self.plays_removed = False
        self._stop_at = stop_at if self.is_playing else None
        self._skip_cut()
        self.state_changed.emit()

    def play_removed(self, start: float, stop_at: float) -> None:
        """Play an excerpt with what is cut, muted or hidden in it."""
        self.pause()
        self.seek(start)
        if self.can_play:
            self.is_playing = True
            self.plays_removed = True
            self._stop_at = stop_at
            self.state_changed.emit()

    def pause(self) -> None:
        self.is_playing = False
        self.plays_removed = False
        self._stop_at = None
        self.state_changed.emit()

    def toggle(self) -> None:
        if self.is_playing:
            self.pause()
        else:
            self.play()

    def report_position(self, seconds: float) -> None:
        """Take the position that the player has reached."""
        self.position = seconds
        self.moved.emit(seconds)
        self._skip_cut()
        if self._stop_at is not None and self.position >= self._stop_at:
            self.pause()

    def _skip_cut(self) -> None:
        cuts = self.edits.cuts
        cut = interval_at(cuts, self._position_ahead) or interval_at(cuts, self.position)
        if cut and self.is_playing and not self.plays_removed:
            _, self.position = cut
            self.sought.emit()
            self.moved.emit(self.position)

    def report_end(self) -> None:
        """Take the player's word that the recording is over."""
        self.pause()
        self.reached_end.emit()
        self.position = 0.0
