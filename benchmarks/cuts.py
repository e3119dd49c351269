"""Time ten cuts in an hour of 1080p H.264, beside FFmpeg copying that file. It needs `ffmpeg`.

python -m benchmarks.cuts
"""

import subprocess
import tempfile
import time
from argparse import ArgumentParser
from pathlib import Path

import resources
from core.exporters.writers import ExportOptions, export
from core.transcript.model import CUT, MUTE, RecordingEdit, Transcript, Word

_HOUR_S = 3600
_WORD_S = 0.4
_FIRST_EDIT_S = (101.3, 121.7)  # start and end
_EDIT_INTERVAL_S = 337


def _run_ffmpeg(*arguments: object) -> None:
    subprocess.run(["ffmpeg", "-nostdin", "-v", "error", *map(str, arguments)], check=True)


def _write_hour_of_video(folder: Path) -> Path:
    """Repeat half a minute of a moving picture at 3 Mbit/s, with x264's usual key frames."""
    clip = folder / "part.mp4"
    test_pattern = ["-f", "lavfi", "-i", "testsrc2=s=1920x1080:r=30"]
    video_encoding = ["-c:v", "libx264", "-preset", "veryfast", "-b:v", "3M"]
    _run_ffmpeg(*test_pattern, "-t", 30, *video_encoding, clip)
    hour = folder / "hour.mp4"
    looped_video = ["-stream_loop", -1, "-i", clip]
    looped_audio = ["-stream_loop", -1, "-i", resources.FOLDER / "sample.opus"]
    audio_encoding = ["-c:a", "aac", "-ac", 2, "-ar", 48_000]
    _run_ffmpeg(*looped_video, *looped_audio, *audio_encoding, "-c:v", "copy", "-t", _HOUR_S, hour)
    return hour


def main() -> None:
    ArgumentParser(description=__doc__).parse_args()
    words = tuple(Word("word", index * _WORD_S, index * _WORD_S + 0.3) for index in range(9000))
    offsets = [_EDIT_INTERVAL_S * number for number in range(10)]
    start, end = _FIRST_EDIT_S
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        recording = _write_hour_of_video(folder)
        print(f"the recording: {recording.stat().st_size / 1e6:.0f} MB")
        for kind in (CUT, MUTE):
            edits = tuple(RecordingEdit(kind, start + offset, end + offset) for offset in offsets)
            started = time.perf_counter()
            talk = Transcript(words, recording=recording, edits=edits)
            export(talk, folder / "copy.mp4", "mp4", ExportOptions())
            print(f"ten {kind}s: {time.perf_counter() - started:.1f} s")
        started = time.perf_counter()
        _run_ffmpeg("-i", recording, "-c:v", "copy", "-c:a", "aac", folder / "peer.mp4")
        print(f"FFmpeg, with the picture copied and no cut: {time.perf_counter() - started:.1f} s")


if __name__ == "__main__":
    main()
