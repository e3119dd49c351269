"""Ten cuts in an hour of 1080p H.264, beside FFmpeg copying that file. It needs `ffmpeg`.

python -m benchmarks.cuts
"""

import subprocess
import tempfile
import time
from pathlib import Path

import resources
from core.exporters.writers import ExportOptions, export
from core.transcript.model import CUT, MUTE, Edit, Transcript, Word

_HOUR_S = 3600


def _ffmpeg(*arguments: object) -> None:
    subprocess.run(["ffmpeg", "-nostdin", "-v", "error", *map(str, arguments)], check=True)


def _hour_of_video(folder: Path) -> Path:
    """Half a minute of a moving picture at 3 Mbit/s, repeated, with x264's usual key frames."""
    part, whole = folder / "part.mp4", folder / "hour.mp4"
    picture = "-f", "lavfi", "-i", "testsrc2=s=1920x1080:r=30"
    _ffmpeg(*picture, "-t", 30, "-c:v", "libx264", "-preset", "veryfast", "-b:v", "3M", part)
    repeated = "-stream_loop", -1, "-i", part, "-stream_loop", -1, "-i"
    sound = resources.FOLDER / "sample.opus", "-c:a", "aac", "-ac", 2, "-ar", 48_000
    _ffmpeg(*repeated, *sound, "-c:v", "copy", "-t", _HOUR_S, whole)
    return whole


def main() -> None:
    words = tuple(Word("word", n * 0.4, n * 0.4 + 0.3) for n in range(9000))
    with tempfile.TemporaryDirectory() as name:
        recording = _hour_of_video(folder := Path(name))
        print(f"the recording: {recording.stat().st_size / 1e6:.0f} MB")
        for kind in (CUT, MUTE):
            edits = tuple(Edit(kind, 101.3 + 337 * n, 121.7 + 337 * n) for n in range(10))
            start = time.perf_counter()
            talk = Transcript(words, recording=recording, edits=edits)
            export(talk, folder / "copy.mp4", "mp4", ExportOptions())
            print(f"ten {kind}s: {time.perf_counter() - start:.1f} s")
        start = time.perf_counter()
        _ffmpeg("-i", recording, "-c:v", "copy", "-c:a", "aac", folder / "peer.mp4")
        print(f"FFmpeg, with the picture copied and no cut: {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    main()
