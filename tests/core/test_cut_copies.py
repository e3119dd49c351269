"""A cut copy stays in step, and holds nothing of what was removed."""

import random
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from core.errors import InputError
from core.formats.writers import ExportOptions, export
from core.transcript import CUT, MUTE, Edit, Transcript, Word
from tests.helpers import spoken, wait_until
from tests.videos import ffmpeg, frames, needs_ffmpeg, probe, streams, video

pytestmark = needs_ffmpeg
RATE, FPS, SECONDS, SIGNAL_AT = 48_000, 25, 40, 38.0
PLANTED_HZ, BEEP_HZ = 3000, 500
_chance = random.Random(1)
_starts = [
    round(0.3 + 0.55 * n + 6 * (n > 24) + _chance.uniform(0, 0.1), 3) for n in range(50)
]  # with whole groups of frames between the two halves
CUTS = [(start, round(start + _chance.uniform(0.2, 0.35), 3)) for start in _starts]
REMOVED = sum(end - start for start, end in CUTS)
SILENCED = (16.0, 17.0)
RAW_COLOURS = "-enc_time_base", "1:90000", "-f", "rawvideo", "-pix_fmt", "rgb24", "-"


@pytest.fixture(scope="module")
def master(tmp_path_factory):
    """Red, with a high tone, in each cut; then a white flash with a beep."""
    folder, times = tmp_path_factory.mktemp("master"), np.arange(SECONDS * FPS) / FPS
    pictures = np.zeros((len(times), 96, 128, 3), np.uint8)
    pictures[..., 2] = (np.arange(128) + 5 * np.arange(len(times))[:, None])[:, None] % 200
    clock, sound = np.arange(SECONDS * RATE) / RATE, np.zeros(SECONDS * RATE)
    for start, end in CUTS:  # FFmpeg's versions differ by some milliseconds on where Opus starts
        pictures[(start + 0.01 <= times) & (times < end - 0.01)] = 255, 0, 0
    for start, end in (*CUTS, SILENCED):
        inside = (start + 0.06 < clock) & (clock < end - 0.06)
        sound[inside] = np.hanning(inside.sum()) * np.sin(2 * np.pi * PLANTED_HZ * clock[inside])
    pictures[(times >= SIGNAL_AT) & (times < SIGNAL_AT + 0.4)] = 255
    swell = np.clip((0.2 - abs(clock - SIGNAL_AT - 0.2)) / 0.005, 0, 1)  # a click has every pitch
    sound += swell * np.sin(2 * np.pi * BEEP_HZ * clock)
    pictures.tofile(folder / "picture")
    (sound / 2).astype("<f4").tofile(folder / "sound")
    return (
        *(
            "-f",
            "rawvideo",
            "-pix_fmt",
            "rgb24",
            "-s",
            "128x96",
            "-r",
            FPS,
            "-i",
            folder / "picture",
        ),
        *("-f", "f32le", "-ar", RATE, "-i", folder / "sound"),
    )


def colours(path):
    """Each frame's time, as a player counts it, and its mean colour."""
    shown = "-map", "0:v:0", "-fps_mode", "passthrough", "-vf", "scale=1:1:flags=area,showinfo"
    done = subprocess.run(
        ["ffmpeg", "-nostdin", "-v", "level+info", "-copyts", "-i", path, *shown, *RAW_COLOURS],
        capture_output=True,
        check=True,
    )
    assert not re.findall(rb"(?m)^(?!.*(?:showinfo|rawvideo)).*\[error\].*", done.stderr)
    origin = float(probe(path)["format"]["start_time"])
    times = [float(time) - origin for time in re.findall(rb"pts_time:([-\d.e]+)", done.stderr)]
    return np.array(times), np.frombuffer(done.stdout, np.uint8).reshape(-1, 3).astype(int)


def level_at(path, hertz, track=0):
    steps = f"aresample={RATE}:async=1:first_pts=0"
    raw = ffmpeg("-i", path, "-map", f"0:a:{track}", "-af", steps, "-ac", 1, "-f", "f32le", "-")
    sound = np.frombuffer(raw, "<f4")
    blocks = np.lib.stride_tricks.sliding_window_view(sound, 480)[:: RATE // 500]
    wave = np.hanning(480) * np.exp(2j * np.pi * hertz * np.arange(480) / RATE)
    return np.abs(blocks @ wave) / 120


def flash_in(path):
    times, means = colours(path)
    return times[means.min(axis=1) > 200][0]


def beep_in(path):
    return np.argmax(level_at(path, BEEP_HZ) > 0.2) / 500 + 0.004


def cut_talk(source):
    signal = beep_in(source)
    words = (
        Word("private", CUTS[3][0] + 0.02, CUTS[3][1] - 0.02, mark="."),
        Word("name", *SILENCED, mark="."),
        Word("flash", round(signal, 3), round(signal + 0.4, 3), mark="."),
    )
    # A container may start its picture a little after its sound, and the clock with the sound.
    late = flash_in(source) - SIGNAL_AT if streams(source, "video") else signal - SIGNAL_AT
    edits = [Edit(CUT, round(a + late, 3), round(b + late, 3)) for a, b in CUTS]
    edits.append(Edit(MUTE, *SILENCED))
    return Transcript(words, recording=source, edits=tuple(sorted(edits, key=lambda e: e.start)))


UNEVEN = f"-vf select='lt(mod(n,23),14)+gt(t,{SIGNAL_AT - 1})' -fps_mode vfr"
TABLE = [
    ("a.mp4", "-c:v libx264 -g 20 -c:a aac", "mp4"),
    ("a.mp4", "-c:v libx264 -g 20 -c:a aac", "mkv"),
    ("a.mp4", f"-c:v libx264 -g 20 -c:a aac {UNEVEN}", "mp4"),
    ("a.mp4", "-c:v libx264 -x264-params keyint=20:open-gop=1 -c:a aac", "mp4"),
    ("a.mp4", "-c:v libx265 -g 20 -x265-params log-level=none -c:a aac", "mp4"),
    ("a.mov", "-c:v libx264 -g 20 -profile:v baseline -c:a pcm_s16le", "mkv"),
    ("a.mkv", f"-c:v libx264 -g 20 -profile:v main -c:a libopus {UNEVEN}", "mp4"),
    ("a.ts", "-c:v libx264 -g 20 -c:a aac", "mp4"),
    ("a.webm", "-c:v libvpx-vp9 -g 20 -deadline realtime -c:a libopus", "webm"),
    ("a.webm", f"-c:v libvpx -g 20 -deadline realtime -c:a libvorbis {UNEVEN}", "webm"),
    ("a.mpg", "-c:v mpeg2video -c:a ac3", "mp4"),
    ("a.avi", "-c:v mpeg4 -c:a libmp3lame", "mkv"),
    ("a.wmv", "-c:v wmv2 -c:a wmav2", "mkv"),
    ("a.m4a", "-vn -c:a aac", "mp4"),
    ("a.mp3", "-vn", "mkv"),
    ("a.opus", "-vn", "webm"),
    ("a.wav", "-vn", "mkv"),
]


def cut_copy(master, folder, name, options, kind):
    ffmpeg(*master, "-pix_fmt", "yuv420p", *options.split(), source := folder / name)
    before = source.read_bytes()
    export(cut_talk(source), copy := folder / f"copy.{kind}", kind, ExportOptions())
    assert source.read_bytes() == before
    return source, copy


@pytest.mark.parametrize(("name", "options", "kind"), TABLE)
def test_after_fifty_cuts_all_is_in_step_and_nothing_planted_is_left(
    master, tmp_path, name, options, kind
):
    source, copy = cut_copy(master, tmp_path, name, options, kind)
    subtitles = ffmpeg("-i", copy, "-f", "srt", "-").decode()
    seconds = re.search(r"00:00:(\d+,\d+) -->.*\sFlash", subtitles)[1]
    moments = [beep_in(source) - REMOVED, beep_in(copy), float(seconds.replace(",", "."))]
    assert level_at(source, PLANTED_HZ).max() > 0.3 and level_at(copy, PLANTED_HZ).max() < 0.005
    assert "rivate" not in subtitles and "ame" not in subtitles and "[…]" in subtitles
    if streams(source, "video"):
        moments.append(flash_in(copy) - flash_in(source) + beep_in(source))
        is_red = [(m[:, 0] - m[:, 1] > 60).any() for _, m in map(colours, (source, copy))]
        assert is_red == [True, False]
    assert max(moments) - min(moments) < 0.05


@pytest.mark.parametrize("row", [TABLE[n] for n in (0, 2, 6, 7, 8, 9)])
def test_chromium_plays_through_every_joint(browser, master, tmp_path, row):
    _, copy = cut_copy(master, tmp_path, *row)
    (page := tmp_path / "play.html").write_text(f"<video muted src={copy.name}></video>")
    browser.get(page.as_uri())
    browser.execute_script("v = document.querySelector('video'); v.playbackRate = 16; v.play()")
    wait_until(lambda: browser.execute_script("return v.ended || v.error"))
    error, end, quality = browser.execute_script(
        "return [v.error?.message, v.currentTime, v.getVideoPlaybackQuality()]"
    )
    assert (error, quality["corruptedVideoFrames"]) == (None, 0)
    assert end == pytest.approx(SECONDS - REMOVED, abs=0.3)
    assert quality["totalVideoFrames"] >= len(frames(copy)) - 5


def edited_copy(source, *edits, kind="mp4", **options):
    talk = replace(spoken("Good morning, all."), recording=source, edits=edits)
    export(talk, copy := source.with_name(f"copy.{kind}"), kind, ExportOptions(**options))
    return copy


def test_a_mute_copies_the_picture_and_a_cut_all_but_its_edges(tmp_path):
    source = video(tmp_path / "a.mp4", "-c:v", "libx264", "-g", 10, seconds=8)
    own = frames(source)
    assert frames(edited_copy(source, Edit(MUTE, 2, 3))) == own
    cut = frames(edited_copy(source, Edit(CUT, 2.5, 4.5)))
    assert (cut[:20], len(cut), cut[30:]) == (own[:20], 60, own[50:])


@pytest.mark.parametrize("kind", ["mp4", "mkv"])
@pytest.mark.parametrize("edit", [Edit(CUT, 1, 2), Edit(MUTE, 1, 2)])
def test_no_other_track_chapter_or_tag_keeps_what_was_removed(tmp_path, kind, edit):
    (old := tmp_path / "old.srt").write_text("1\n00:00:01,000 --> 00:00:02,000\nSECRET\n")
    (tags := tmp_path / "tags").write_text(
        ";FFMETADATA1\ntitle=SECRET\n[CHAPTER]\nTIMEBASE=1/1\nSTART=1\nEND=2\ntitle=SECRET\n"
    )
    tone = "-f", "lavfi", "-i", f"sine={PLANTED_HZ}"
    tracks = "-map", 0, "-map", 1, "-map", 2, "-map", 3, "-map_metadata", 4, "-map_chapters", 4
    inputs = *tone, "-i", old, "-i", tags
    source = video(tmp_path / "a.mkv", *tracks, "-c:a", "aac", inputs=inputs)
    talk = replace(spoken("Good morning."), recording=source, track=1, edits=(edit,))
    export(talk, copy := tmp_path / f"copy.{kind}", kind, ExportOptions())
    assert b"SECRET" in source.read_bytes() and b"SECRET" not in copy.read_bytes()
    assert [own["codec_type"] for own in probe(copy)["streams"]] == ["video", "audio", "subtitle"]
    assert level_at(copy, PLANTED_HZ).mean() < level_at(source, PLANTED_HZ, 1).mean() / 10


def test_an_edit_list_hides_no_frame_of_a_cut(master, tmp_path):
    _, copy = cut_copy(master, tmp_path, *TABLE[0])
    counted = "-f", "framemd5", "-fps_mode", "passthrough", "-map", "0:v", "-"
    with_hidden = ffmpeg("-ignore_editlist", 1, "-i", copy, *counted).splitlines()
    assert len([row for row in with_hidden if not row.startswith(b"#")]) == len(frames(copy))


def test_a_picture_that_stands_still_outlasts_a_cut_in_its_first_frame(tmp_path):
    still = "-vf", "select='lt(t,1)+eq(n,20)+gt(t,7)'", "-fps_mode", "vfr"
    source = video(tmp_path / "a.mp4", "-c:v", "libx264", *still, seconds=8)
    times, _ = colours(edited_copy(source, Edit(CUT, 1.5, 3)))
    assert times[9:12] == pytest.approx([0.9, 1.5, 5.6], abs=0.01)


def test_a_cut_that_is_cancelled_or_takes_everything_writes_nothing(tmp_path):
    def cancel(*_):
        raise KeyboardInterrupt

    source = video(tmp_path / "a.mp4")
    talk = replace(spoken("Good morning."), recording=source, edits=(Edit(CUT, 1, 2),))
    with pytest.raises(KeyboardInterrupt):
        export(talk, tmp_path / "copy.mp4", "mp4", ExportOptions(), cancel)
    with pytest.raises(InputError, match="all of it is cut"):
        edited_copy(source, Edit(CUT, 0, 10))
    assert list(tmp_path.iterdir()) == [source]


@pytest.mark.parametrize(
    ("language", "text"),
    [("en", "Good morning."), ("ar", "صباح الخير"), ("ja", "おはよう。"), ("hi", "नमस्ते दोस्तों")],
)
def test_subtitles_are_drawn_into_the_picture_while_they_are_on(tmp_path, language, text):
    if not subprocess.check_output(["fc-list", f":lang={language}"]):
        pytest.skip("no font here has that script")
    grey = "-f", "lavfi", "-i", "color=0x404040:s=320x180:r=10"
    ffmpeg(*grey, "-f", "lavfi", "-i", "sine", "-t", 6, source := tmp_path / "a.mp4")
    talk = replace(spoken(text, language), recording=source)
    export(talk, copy := tmp_path / "copy.mp4", "mp4", ExportOptions(burns_subtitles=True))
    raw = ffmpeg("-i", copy, "-f", "rawvideo", "-pix_fmt", "gray", "-")
    is_lit = np.frombuffer(raw, np.uint8).reshape(-1, 180, 320) > 160
    assert is_lit[3, 120:].sum() > 20
    assert not (is_lit[:, :90].any() or is_lit[40:].any() or streams(copy, "subtitle"))
