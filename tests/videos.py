"""Makes small videos with ffmpeg, and reads them back.

Starting ffmpeg or ffprobe takes a tenth of a second, so no clip is made or probed twice.
"""

import hashlib
import json
import shutil
import subprocess
from pathlib import Path

import av
import pytest

from tests.helpers import SAMPLE

needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffprobe"), reason="it needs ffmpeg and ffprobe")
_clips_by_recipe = {}
_probes_by_content = {}


def ffmpeg(*arguments):
    command = ["ffmpeg", "-nostdin", "-v", "error", "-y", *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True).stdout


def video(path, *options, seconds=4, inputs=()):
    """Write the sample talk under a picture that changes with every frame."""
    path = Path(path)
    recipe = (path.suffix, options, seconds)
    if not inputs and recipe in _clips_by_recipe:
        path.write_bytes(_clips_by_recipe[recipe])
        return path
    sources = "-f", "lavfi", "-i", "testsrc=s=176x144:r=10", "-i", SAMPLE, *inputs
    coding = "-pix_fmt", "yuv420p", "-aac_coder", "fast", *options
    ffmpeg(*sources, "-t", seconds, *coding, path)
    if not inputs:
        _clips_by_recipe[recipe] = path.read_bytes()
    return path


def probe(path):
    content = hashlib.sha256(Path(path).read_bytes()).digest()
    if content not in _probes_by_content:
        shown = "-show_streams", "-show_chapters", "-show_format", "-of", "json"
        command = ["ffprobe", "-v", "error", *shown, path]
        _probes_by_content[content] = subprocess.check_output(command)
    return json.loads(_probes_by_content[content])


def streams(path, kind):
    return [stream for stream in probe(path)["streams"] if stream["codec_type"] == kind]


def seconds_of(path):
    return float(probe(path)["format"]["duration"])


def frames(path, **demuxer_options):
    """Return a checksum of each picture that a player shows. A decoding error raises."""
    with av.open(path, options=demuxer_options) as container:
        pictures = (frame.to_ndarray(format="yuv420p") for frame in container.decode(video=0))
        return [hashlib.sha256(picture.tobytes()).hexdigest() for picture in pictures]
