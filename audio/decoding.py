"""Any recording or video as a stream of 16 kHz mono blocks on the file's own clock."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Self

from audio.channels import mix_down
from audio.errors import AudioError
from audio.signal import RATE, Samples
from audio.sources import pieces, tracks
from audio.sources.container import ContainerSource
from audio.sources.sound_file import DamagedError, SoundFileSource

MAX_HOURS = 24
BLOCK = pieces.BLOCK


class Recording:
    """An open recording. `warnings` is complete once `blocks()` has been read to its end."""

    def __init__(self, path: Path, track: int | None = None, more: Sequence[int] = ()) -> None:
        """With no `track`, all that have speech of their own are heard: `track`, `more_tracks`."""
        self.path = path
        self._others: dict[int, ContainerSource] = {}
        self.warnings: list[str] = []
        self._source = SoundFileSource.open(path, _first_bytes(path)) or ContainerSource(path)
        try:
            self.tracks = self._source.tracks if isinstance(self._source, ContainerSource) else 1
            self.duration = self._source.duration
            self._check_length(self.duration)
            self.track, *others = self._choose_tracks([] if track is None else [track, *more])
            self.more_tracks = tuple(others)
            self._others.update((number, ContainerSource(path)) for number in others)
        except BaseException:
            self.__exit__()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for source in (self._source, *self._others.values()):
            source.close()

    def blocks(self) -> Iterator[Samples]:
        count, own = 0, pieces.regrouped(self._pieces())
        others = [pieces.regrouped(source.pieces(n)) for n, source in self._others.items()]
        for block in tracks.mixed([own, *others]) if others else own:
            count += len(block)
            self._check_length(count / RATE)
            yield block
        if not self.path.exists():
            raise AudioError(f"{self.path}: the file vanished while it was being read")
        if isinstance(self._source, ContainerSource):
            self._check_wholeness(self._source, count / RATE)
        self.duration = count / RATE

    def excerpt(self, seconds: float) -> Samples:
        """About a block from near that time. It moves the place that `blocks()` reads from."""
        own = self._source.excerpt(self.track, seconds)
        others = [source.excerpt(number, seconds) for number, source in self._others.items()]
        return tracks.mix_of([own, *others]) if others else own

    def mixed_by(self, mix: pieces.Mix) -> Iterator[Samples]:
        """The blocks of its first track, with the channels mixed in another way."""
        return pieces.regrouped(self._pieces(mix))

    def _pieces(self, mix: pieces.Mix = mix_down) -> Iterator[Samples]:
        given = 0
        if isinstance(self._source, SoundFileSource):
            try:
                for piece in self._source.pieces(mix):
                    given += len(piece)
                    yield piece
                return
            except DamagedError:  # FFmpeg reads past damage; it goes on from here
                self._source.close()
                self._source = ContainerSource(self.path)
                self._source.damaged = True
        for piece in self._source.pieces(self.track, mix=mix):
            yield piece[given:]
            given = max(given - len(piece), 0)

    def _check_wholeness(self, source: ContainerSource, seconds: float) -> None:
        if source.damaged and not seconds:
            raise AudioError(f"{self.path}: the sound is damaged and cannot be read")
        if source.is_cut_off(self.track, seconds):
            self.warnings.append("the file is cut off; only the part that is there was transcribed")
        elif source.damaged:
            self.warnings.append("parts of the sound are damaged and were skipped")

    def _check_length(self, seconds: float) -> None:
        if seconds > MAX_HOURS * 3600:
            raise AudioError(f"{self.path}: longer than the limit of {MAX_HOURS} hours; split it")

    def _choose_tracks(self, wanted: list[int]) -> list[int]:
        if not self.tracks:
            raise AudioError(f"{self.path}: the file has no sound")
        for track in wanted:
            if not 1 <= track <= self.tracks:
                raise AudioError(f"{self.path}: no sound track {track}; the file has {self.tracks}")
        if wanted or self.tracks == 1:
            return wanted or [1]
        assert isinstance(self._source, ContainerSource)
        *first, last = chosen = tracks.with_own_speech(
            {track: self._activity(track) for track in self._source.preferred_tracks()}
        )
        named = f"tracks {', '.join(map(str, first))} and {last} were" if first else ""
        used = named or f"track {last} was"
        self.warnings.append(f"the file has {self.tracks} sound tracks; {used} used")
        return chosen

    def _activity(self, track: int) -> tracks.Activity:
        with closing(ContainerSource(self.path)) as source:
            return tracks.activity_of(pieces.regrouped(source.pieces(track)))


def _first_bytes(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise AudioError(f"{path}: not a file")
        with path.open("rb") as file:
            start = file.read(12)
    except FileNotFoundError as error:
        raise AudioError(f"{path}: no such file") from error
    except OSError as error:
        raise AudioError(f"{path}: cannot be read ({error.strerror})") from error
    if not start:
        raise AudioError(f"{path}: the file is empty")
    return start
