"""Small videos made by ffmpeg, and what ffprobe says of them."""

import json
import shutil
import subprocess

import pytest

from tests.helpers import SAMPLE

needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffprobe"), reason="it needs ffmpeg and ffprobe")


def ffmpeg(*arguments):
    command = ["ffmpeg", "-nostdin", "-v", "error", "-y", *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True).stdout


def video(path, *options, seconds=4, inputs=()):
    """The sample talk under a picture that changes with every frame."""
    picture = ["-f", "lavfi", "-i", "testsrc=s=176x144:r=10"]
    ffmpeg(*picture, "-i", SAMPLE, *inputs, "-t", seconds, "-pix_fmt", "yuv420p", *options, path)
    return path


def probe(path):
    shown = ["-show_streams", "-show_chapters", "-show_format", "-of", "json"]
    return json.loads(subprocess.check_output(["ffprobe", "-v", "error", *shown, path]))


def streams(path, kind):
    return [stream for stream in probe(path)["streams"] if stream["codec_type"] == kind]


def seconds_of(path):
    return float(probe(path)["format"]["duration"])


def frames(path):
    """A checksum of each picture that a player shows."""
    rows = ffmpeg("-i", path, "-map", "0:v:0", "-fps_mode", "passthrough", "-f", "framemd5", "-")
    return [row.split()[-1] for row in rows.splitlines() if not row.startswith(b"#")]
