"""A change of slide is found to the frame, and nothing else that moves is taken for one."""

import numpy as np
import pytest

from audio.io.slide_changes import find_slide_changes
from tests.helpers import SAMPLE
from tests.videos import ffmpeg, needs_ffmpeg

pytestmark = needs_ffmpeg
FPS, FRAMES, CHANGE_FRAME = 25, 200, 128
CHANGE_S = CHANGE_FRAME / FPS


def slide(seed):
    """Three lines of made-up print on the left of a white page."""
    page = np.full((108, 192), 240.0)
    for top in (12, 36, 60):
        page[top : top + 6, 12:108] = np.random.default_rng([seed, top]).choice([20, 240], (6, 96))
    return page


def two_slides(fade_frames=1):
    share = np.clip((np.arange(FRAMES) - CHANGE_FRAME + 1) / fade_frames, 0, 1)[:, None, None]
    return (1 - share) * slide(1) + share * slide(2)


def with_speaker_and_cursor(pictures):
    pictures[:, 40:, 140:] = np.random.default_rng(0).integers(0, 255, (FRAMES, 68, 52))
    for number, picture in enumerate(pictures):
        left = 10 + 37 * (number // 30) % 100
        picture[80:90, left : left + 10] = 0
    return pictures


def recorded(path, pictures, *options):
    pictures.astype(np.uint8).tofile(raw := path.with_suffix(".raw"))
    source = "-f", "rawvideo", "-pix_fmt", "gray", "-s", "192x108", "-r", FPS, "-i", raw
    # At the size of a thumbnail, no scaling evens out an encoder's noise, so there must be little.
    coding = "-c:v", "libx264", "-preset", "ultrafast", "-bf", 2, "-qp", 14, "-pix_fmt", "yuv420p"
    ffmpeg(*source, *coding, *options, path)
    return path


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.ts"])
def test_a_change_is_found_to_the_frame_within_a_second(tmp_path, name):
    path = recorded(tmp_path / name, with_speaker_and_cursor(two_slides()), "-g", 60)
    for offset in (-0.95, 0, 0.95):
        (change,) = find_slide_changes(path, CHANGE_S + offset)
        assert CHANGE_S - 0.002 < change.start == change.end < CHANGE_S
    for seconds in (0, 2.5, CHANGE_S - 1.1, CHANGE_S + 1.1, 60):
        assert find_slide_changes(path, seconds) == []


def test_a_fade_is_found_from_its_first_frame_to_its_last(tmp_path):
    (change,) = find_slide_changes(recorded(tmp_path / "a.mp4", two_slides(12)), CHANGE_S)
    assert change == pytest.approx((CHANGE_S, CHANGE_S + 11 / FPS), abs=0.002)


def test_a_screen_recorders_only_two_frames_are_a_change(tmp_path):
    sparse = "-vf", f"select='eq(n,0)+eq(n,{CHANGE_FRAME})'", "-fps_mode", "vfr"
    (change,) = find_slide_changes(recorded(tmp_path / "a.mkv", two_slides(), *sparse), 5)
    assert change == pytest.approx((CHANGE_S, CHANGE_S), abs=0.002)


def test_a_hand_that_comes_to_rest_on_the_slide_is_no_change(tmp_path):
    pictures = np.array([slide(1)] * FRAMES)
    for number in range(CHANGE_FRAME, FRAMES):
        pictures[number, 20:80, : min(7 * (number - CHANGE_FRAME), 120)] = 120
    assert find_slide_changes(recorded(tmp_path / "a.mp4", pictures), CHANGE_S) == []


def test_sound_alone_or_an_unreadable_file_has_no_changes(tmp_path):
    (damaged := tmp_path / "a.mp4").write_bytes(b"not a video")
    for path in (SAMPLE, damaged, tmp_path / "missing.mp4"):
        assert find_slide_changes(path, 1) == []
