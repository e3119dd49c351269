"""Copies of what screen recorders, calls and lecture halls really write."""

from dataclasses import replace

import av
import numpy as np
import pytest

from audio.io.video_tracks import main_video_track
from core.exporters.warnings import warnings_after_export, warnings_before_export
from core.exporters.writers import ExportOptions, export
from core.redaction.time_map import MediaEdits
from core.transcript.model import CUT, HIDE, MUTE, RecordingEdit, Transcript, Word
from core.video.centring import is_off_centre
from core.video.copying import open_recording
from tests.core.video.test_cut_copies import browser_copy
from tests.helpers import SAMPLE, spoken
from tests.videos import ffmpeg, needs_ffmpeg, streams, video

pytestmark = needs_ffmpeg
H264 = "-c:v", "libx264", "-preset", "ultrafast", "-c:a", "aac"


def pictures(path):
    """Return each frame's green, by its time."""
    with av.open(path) as container:
        decoded = container.decode(video=0)
        return {frame.time: frame.to_ndarray(format="rgb24")[..., 1] for frame in decoded}


def shown_at(by_time, seconds):
    return by_time[max(time for time in by_time if time <= seconds)]


def sound(path):
    with av.open(path) as container:
        return np.concatenate([frame.to_ndarray() for frame in container.decode(audio=0)], axis=1)


@pytest.mark.parametrize("name", ["a.ts", "a.mkv"])
def test_subtitles_and_blanks_go_on_before_the_first_frame_and_after_the_last(tmp_path, name):
    grey = "color=0x404040:s=320x180:r=10:d=1"
    sources = "-f", "lavfi", "-i", grey, "-t", 9, "-i", SAMPLE
    late = "-vf", "setpts=PTS+2/TB", "-fps_mode", "passthrough"
    ffmpeg(*sources, *late, *H264, source := tmp_path / name)
    words = (Word("Early", 0.3, 1.0, mark="."), Word("Late", 5.0, 5.6, mark="."))
    talk = Transcript(words, recording=source, edits=(RecordingEdit(HIDE, 7, 8),))
    export(talk, copy := tmp_path / "copy.mp4", "mp4", ExportOptions(burns_subtitles=True))
    shown = pictures(copy)
    has_text = [shown_at(shown, seconds).max() > 160 for seconds in (0.6, 2.5, 4.5, 5.3, 6.7)]
    assert has_text == [True, False, False, True, False]
    assert shown_at(shown, 7.5).max() < 8 < shown_at(shown, 8.5).min()
    assert shown_at(shown, 1.8).max() < 8
    assert max(shown) > 8.5


@pytest.mark.parametrize(
    "edits", [MediaEdits(), MediaEdits(cuts=((3, 3.5),), hidden=((0.5, 1.5),))]
)
def test_a_call_that_starts_small_is_copied_at_its_full_size_and_in_shape(tmp_path, edits):
    parts = [
        video(
            tmp_path / "part.ts",
            "-vf",
            f"scale={size},setsar=1,drawbox=c=white:t=fill",
            *H264,
            seconds=seconds,
        ).read_bytes()
        for size, seconds in (("80:44", 1), ("120:120", 1), ("320:176", 3))
    ]
    (joined := tmp_path / "joined.ts").write_bytes(b"".join(parts))
    ffmpeg("-i", joined, "-c", "copy", source := tmp_path / "call.mkv")
    shown = pictures(browser_copy(source, edits))
    assert {picture.shape for picture in shown.values()} == {(176, 320)}
    assert shown_at(shown, 0.3).min() > 200
    assert (shown_at(shown, 1.85)[88] > 128).sum() == pytest.approx(176, abs=2)
    assert (shown_at(shown, 1.2).max() < 8) == bool(edits)


CAMERA = "testsrc=s=160x96:r=10,noise=alls=20:allf=t"
SCREEN = "color=white:s=160x96:r=10,drawbox=20:20:60:10:black:fill"
BLANK = "color=blue:s=320x180:r=10"


def hall_recording(path, *tracks):
    sources = [part for track in tracks for part in ("-f", "lavfi", "-i", track)]
    maps = [part for number in range(len(tracks) + 1) for part in ("-map", number)]
    ffmpeg(*sources, "-i", SAMPLE, *maps, "-t", 3, "-pix_fmt", "yuv420p", *H264, path)
    return path


@pytest.mark.parametrize(
    ("tracks", "chosen"), [((SCREEN, CAMERA), 1), ((BLANK, CAMERA), 2), ((CAMERA, CAMERA), 1)]
)
def test_the_picture_is_the_screen_or_else_the_first_that_shows_something(tmp_path, tracks, chosen):
    assert main_video_track(hall_recording(tmp_path / "a.mkv", *tracks)) == chosen


def test_a_copy_has_the_screen_with_its_edits_and_says_so(tmp_path):
    source = hall_recording(tmp_path / "a.mp4", CAMERA, SCREEN)
    talk = replace(spoken("Good morning."), recording=source)
    _, played = export(talk, page := tmp_path / "a.html", "html", ExportOptions())
    assert shown_at(pictures(played), 1).mean() > 230
    assert "only track 2 is used" in warnings_after_export(talk, page, "html")[0]
    assert "only track 2 is used" in warnings_before_export(source, "mp4", is_remade=True)[0]
    talk = replace(talk, edits=(RecordingEdit(CUT, 0.5, 1), RecordingEdit(HIDE, 2, 3)))
    export(talk, copy := tmp_path / "copy.mp4", "mp4", ExportOptions())
    shown = pictures(copy)
    assert len(streams(copy, "video")) == 1
    assert shown_at(shown, 1.4).mean() > 230 and shown_at(shown, 1.6).max() < 8


def stereo(path, left, right, *options):
    mixing = f"aresample=16000,aeval='{left}|{right}':c=stereo"
    ffmpeg("-t", 8, "-i", SAMPLE, "-af", mixing, *options, path)
    return path


@pytest.mark.parametrize(
    ("left", "right", "is_moved"),
    [
        ("0", "val(0)", True),
        ("val(0)", "0.05*sin(314*t)", True),  # the open input hums
        ("val(0)*lt(t,4)", "val(0)*gt(t,4)", True),  # a microphone for each speaker
        ("val(0)", "-val(0)", True),
        ("val(0)", "0.5*val(0)", False),
        ("0", "0", False),
    ],
)
def test_sound_on_one_side_is_copied_into_the_middle_as_loud(tmp_path, left, right, is_moved):
    source = stereo(tmp_path / "a.wav", left, right, "-c:a", "pcm_f32le")
    with open_recording(source) as container:
        assert is_off_centre(container.streams.audio[0]) == is_moved
    if is_moved:
        (middle,) = sound(browser_copy(source, MediaEdits()))
        original = sound(source).reshape(2, -1, 2)  # two halves, of two channels
        for half, copied in zip(original, np.array_split(middle, 2), strict=True):
            assert 0.75 < copied.std() / half.std(axis=0).max() < 1.3


@pytest.mark.parametrize("edits", [(), (RecordingEdit(MUTE, 1, 3),)])
def test_a_video_with_sound_on_one_side_is_exported_with_it_in_the_middle(tmp_path, edits):
    source = video(tmp_path / "a.mp4", "-af", "pan=stereo|c1=c0", *H264)
    talk = replace(spoken("Good morning."), recording=source, edits=edits)
    export(talk, copy := tmp_path / "copy.mp4", "mp4", ExportOptions())
    (middle,) = sound(copy)
    assert np.abs(middle).max() > 0.05
    assert (np.abs(middle[53_000:139_000]).max() < 1e-3) == bool(edits)
