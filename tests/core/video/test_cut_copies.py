"""A cut or hidden copy stays in step, and holds nothing of what was removed."""

import os
import random
import re
import subprocess
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

import av
import numpy as np
import pytest

from core.base.errors import InputError
from core.exporters.writers import ExportOptions, export
from core.redaction.time_map import MediaEdits
from core.transcript.model import CUT, HIDE, MUTE, RecordingEdit, Transcript, Word
from core.video import h264
from core.video.copying import open_copy, open_recording
from core.video.for_browsers import choose_browser_format, write_for_browsers
from tests.helpers import spoken, wait_until
from tests.videos import ffmpeg, frames, needs_ffmpeg, streams, video

pytestmark = needs_ffmpeg
RATE, FPS, SECONDS, SIGNAL_AT = 48_000, 25, 21, 20.0
PLANTED_HZ, BEEP_HZ = 3000, 500
_random = random.Random(1)
# Whole GOPs lie between the two halves.
_starts = [round(0.3 + 0.33 * n + 2.5 * (n // 25) + _random.uniform(0, 0.04), 3) for n in range(50)]
CUTS = [(start, round(start + _random.uniform(0.16, 0.2), 3)) for start in _starts]
REMOVED = sum(end - start for start, end in CUTS)
SILENCED = (9.3, 10.3)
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


class Playback(NamedTuple):
    """What the ffmpeg program makes of a file, with times as a player counts them."""

    times: np.ndarray
    colours: np.ndarray  # each frame's mean red, green and blue
    sound: np.ndarray
    subtitles: str

    def level_at(self, hertz):
        blocks = np.lib.stride_tricks.sliding_window_view(self.sound, 480)[:: RATE // 500]
        wave = np.hanning(480) * np.exp(2j * np.pi * hertz * np.arange(480) / RATE)
        parts = np.array([wave.real, wave.imag], np.float32)
        return np.hypot(*parts @ np.ascontiguousarray(blocks).T) / 120

    def flash_time(self):
        return self.times[self.colours.min(axis=1) > 200][0]

    def beep_time(self):
        return np.argmax(self.level_at(BEEP_HZ) > 0.2) / 500 + 0.004


def play(path, track=0):
    with av.open(path) as container:
        kinds = {stream.type for stream in container.streams}
    colours, sound, srt = (path.with_suffix(suffix) for suffix in (".rgb", ".f32", ".out"))
    command = ["ffmpeg", "-nostdin", "-y", "-v", "level+info", "-i", path]
    command += ["-map", f"0:a:{track}", "-af", f"aresample={RATE}:async=1:first_pts=0"]
    command += ["-ac", "1", "-f", "f32le", sound]
    if "video" in kinds:
        command += ["-map", "0:v:0", "-fps_mode", "passthrough", "-enc_time_base", "1:90000"]
        command += ["-vf", "scale=1:1:flags=area,showinfo", "-pix_fmt", "rgb24"]
        command += ["-f", "rawvideo", colours]
    if "subtitle" in kinds:
        command += ["-map", "0:s:0", "-f", "srt", srt]
    log = subprocess.run(command, capture_output=True, check=True).stderr
    assert not re.findall(rb"(?m)^(?!.*(?:showinfo|rawvideo)).*\[error\].*", log)
    means = np.fromfile(colours, np.uint8) if "video" in kinds else np.zeros(0)
    return Playback(
        times=np.array([float(time) for time in re.findall(rb"pts_time:([-\d.e]+)", log)]),
        colours=means.reshape(-1, 3).astype(int),
        sound=np.fromfile(sound, "<f4"),
        subtitles=srt.read_text("utf-8") if "subtitle" in kinds else "",
    )


def has_red(colours):
    return (colours[:, 0] - colours[:, 1] > 60).any()


def stored_colours(path):
    """Return the mean colour of every frame in the file, whatever an edit list says."""
    with av.open(path, options={"ignore_editlist": "1"}) as container:
        (stream,) = container.streams.video
        packets = [packet for packet in container.demux(stream) if packet.size]
        stored = [frame for packet in [*packets, None] for frame in stream.decode(packet)]
    assert len(stored) == len(packets)  # so none is a mere reference, which is never shown
    return np.array([frame.to_ndarray(format="rgb24").mean(axis=(0, 1)) for frame in stored])


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    """Give a function that makes each recording once, and returns its path and playback.

    It is red, with a high tone, in each cut. At the end comes a white flash with a beep.
    """
    folder = tmp_path_factory.mktemp("master")
    times = np.arange(SECONDS * FPS) / FPS
    pictures = np.zeros((len(times), 48, 64, 3), np.uint8)
    pictures[..., 2] = 60 + (2 * np.arange(64) + 5 * np.arange(len(times))[:, None])[:, None] % 140
    clock = np.arange(SECONDS * RATE) / RATE
    sound = np.zeros(len(clock))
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
    picture_input = f"-f rawvideo -pix_fmt rgb24 -s 64x48 -r {FPS} -i".split()
    inputs = *picture_input, folder / "picture", "-f", "f32le", "-ar", RATE, "-i", folder / "sound"
    quickly = "-preset", "veryfast", "-aac_coder", "fast", "-threads", 1

    @cache
    def make(name, options):
        path = tmp_path_factory.mktemp("recording") / name
        ffmpeg(*inputs, "-pix_fmt", "yuv420p", *quickly, *options.split(), path)
        return path, play(path)

    return make


def planted_spans(original):
    """A container may start its picture a little after its sound, and the clock with the sound."""
    signal = original.flash_time() if original.times.size else original.beep_time()
    late = float(signal - SIGNAL_AT)
    return tuple((round(start + late, 3), round(end + late, 3)) for start, end in CUTS)


@pytest.fixture(scope="module")
def cut_copy(recording):
    """Give a function that makes each copy with fifty cuts once, and returns its path."""

    @cache
    def make(name, options, kind):
        source, original = recording(name, options)
        signal = original.beep_time()
        words = (
            Word("private", CUTS[3][0] + 0.02, CUTS[3][1] - 0.02, mark="."),
            Word("name", *SILENCED, mark="."),
            Word("flash", round(signal, 3), round(signal + 0.4, 3), mark="."),
        )
        edits = [
            *(RecordingEdit(CUT, *span) for span in planted_spans(original)),
            RecordingEdit(MUTE, *SILENCED),
        ]
        edits.sort(key=lambda edit: edit.start)
        talk = Transcript(words, recording=source, edits=tuple(edits))
        before = source.read_bytes()
        export(talk, copy := source.with_name(f"copy.{kind}"), kind, ExportOptions())
        assert source.read_bytes() == before
        return copy

    return make


@pytest.mark.parametrize(("name", "options", "kind"), TABLE)
def test_after_fifty_cuts_all_is_in_step_and_nothing_planted_is_left(
    recording, cut_copy, name, options, kind
):
    _, original = recording(name, options)
    copy = play(path := cut_copy(name, options, kind))
    cue_time = float(
        re.search(r"00:00:(\d+,\d+) -->.*\sFlash", copy.subtitles)[1].replace(",", ".")
    )
    moments = [original.beep_time() - REMOVED, copy.beep_time(), cue_time]
    assert original.level_at(PLANTED_HZ).max() > 0.3
    assert copy.level_at(PLANTED_HZ).max() < 0.005
    assert "rivate" not in copy.subtitles and "ame" not in copy.subtitles
    assert "[…]" in copy.subtitles
    if original.times.size:
        moments.append(copy.flash_time() - original.flash_time() + original.beep_time())
        assert has_red(original.colours) and not has_red(copy.colours)
        stored = stored_colours(path)
        assert len(stored) == len(copy.times) and not has_red(stored)
    assert max(moments) - min(moments) < 0.05


def test_chromium_plays_through_every_joint(browser, cut_copy):
    for row in (TABLE[number] for number in (0, 2, 6, 7, 8, 9)):
        copy = cut_copy(*row)
        (page := copy.with_name("play.html")).write_text(f"<video muted src={copy.name}></video>")
        browser.get(page.as_uri())
        browser.execute_script("v = document.querySelector('video'); v.playbackRate = 16; v.play()")
        wait_until(lambda: browser.execute_script("return v.ended || v.error"))
        error, end, quality = browser.execute_script(
            "return [v.error?.message, v.currentTime, v.getVideoPlaybackQuality()]"
        )
        assert (error, quality["corruptedVideoFrames"]) == (None, 0), row
        assert end == pytest.approx(SECONDS - REMOVED, abs=0.3), row
        assert quality["totalVideoFrames"] >= len(frames(copy)) - 5, row


def browser_copy(source, edits, quality="original", progress=lambda *_: None):
    form = choose_browser_format(source, (), quality, edits)
    assert not form.plays_as_it_is
    copy = source.with_name(f"played.{form.suffix}")
    write_for_browsers(source, (), copy, progress, quality, edits)
    return copy


@pytest.mark.parametrize(
    ("row", "quality"),
    [(0, "original"), (0, "small"), (6, "original"), (8, "original"), (10, "full")],
)
def test_hidden_spans_are_blank_and_keep_their_sound(recording, row, quality):
    source, original = recording(*TABLE[row][:2])
    spans = planted_spans(original)
    copy = play(path := browser_copy(source, MediaEdits(hidden=spans), quality))
    assert not has_red(stored_colours(path))
    late = copy.flash_time() - original.flash_time()
    assert abs(late) < 0.03
    for start, end in spans:
        showing = np.searchsorted(copy.times - late, (start + end) / 2) - 1
        assert copy.colours[showing].max() < 8
    assert copy.colours[(copy.times > 9) & (copy.times < 11), 2].min() > 60
    loudness = [(sound.level_at(PLANTED_HZ) ** 2).sum() for sound in (original, copy)]
    assert loudness[1] == pytest.approx(loudness[0], rel=0.1)


def edited_copy(source, *edits, kind="mp4", **options):
    talk = replace(spoken("Good morning, all."), recording=source, edits=edits)
    export(talk, copy := source.with_name(f"copy.{kind}"), kind, ExportOptions(**options))
    return copy


def test_a_mute_copies_the_picture_and_a_cut_all_but_its_edges(tmp_path):
    source = video(tmp_path / "a.mp4", "-c:v", "libx264", "-g", 10, seconds=8)
    original = frames(source)
    assert frames(edited_copy(source, RecordingEdit(MUTE, 2, 3))) == original
    cut = frames(edited_copy(source, RecordingEdit(CUT, 2.5, 4.5)))
    assert (cut[:20], len(cut), cut[30:]) == (original[:20], 60, original[50:])
    hidden = frames(edited_copy(source, RecordingEdit(HIDE, 2.5, 4.5)))
    assert (hidden[:20], len(hidden), hidden[50:]) == (original[:20], 80, original[50:])


def test_no_other_track_chapter_or_tag_keeps_what_was_removed(tmp_path):
    (old := tmp_path / "old.srt").write_text("1\n00:00:01,000 --> 00:00:02,000\nSECRET\n")
    (tags := tmp_path / "tags").write_text(
        ";FFMETADATA1\ntitle=SECRET\n[CHAPTER]\nTIMEBASE=1/1\nSTART=1\nEND=2\ntitle=SECRET\n"
    )
    (cover := tmp_path / "cover.jpg").write_bytes(b"SECRET")
    inputs = "-f", "lavfi", "-i", f"sine={PLANTED_HZ}", "-i", old, "-i", tags
    tracks = "-map 0 -map 0 -map 1 -map 2 -map 3 -map_metadata 4 -map_chapters 4 -c:a aac".split()
    attachment = "-attach", cover, "-metadata:s:t", "mimetype=image/jpeg"
    source = video(tmp_path / "a.mkv", *tracks, *attachment, inputs=inputs)
    assert b"SECRET" in source.read_bytes() and len(streams(source, "video")) == 3
    tone_level = play(source, track=1).level_at(PLANTED_HZ).mean()
    for edit_kind, kind in product((CUT, MUTE, HIDE), ("mp4", "mkv")):
        edits = (RecordingEdit(edit_kind, 1, 2),)
        talk = replace(spoken("Good morning."), recording=source, track=1, edits=edits)
        export(talk, copy := tmp_path / f"{edit_kind}.{kind}", kind, ExportOptions())
        assert b"SECRET" not in copy.read_bytes()
        with av.open(copy) as container:
            assert [stream.type for stream in container.streams] == ["video", "audio", "subtitle"]
        assert play(copy).level_at(PLANTED_HZ).mean() < tone_level / 10


def test_no_stream_is_passed_on_as_it_is_where_a_span_is_hidden(tmp_path):
    path = video(tmp_path / "a.mp4")
    edits = MediaEdits(hidden=((1, 2),))
    with (
        pytest.raises(ValueError, match="as it is"),
        open_recording(path) as source,
        open_copy(path, source, tmp_path / "copy.mp4", "mp4", edits=edits) as copy,
    ):
        copy.copy_stream(source.streams.video[0])
    assert list(tmp_path.iterdir()) == [path]


def screen_recording(path):
    """It has frames for the first second, at 2 s, and at 6 s, which shows to the end at 8 s."""
    sparse = "-vf", "trim=end=8,select='lt(t,1)+eq(n,20)+eq(n,60)'", "-fps_mode", "vfr"
    return video(path, "-c:v", "libx264", *sparse, seconds=8)


@pytest.mark.parametrize("quality", ["original", "small"])
@pytest.mark.parametrize(
    ("cuts", "hidden", "pictures", "blanks"),
    [
        ((), (3, 4), [2, 4, 6], [3]),  # a frame from before is held across the span
        ((), (1.5, 5.5), [6], [1.5, 2]),  # one from inside shows for only a moment after it
        ((), (1.5, 3), [3, 6], [1.5, 2]),  # one from inside is the slide for long after it
        ((), (7, 99), [2, 6], [7]),  # the span starts after the last frame
        (((1.5, 3),), (2.5, 5.5), [4.5], [1.5]),  # it starts inside a cut
    ],
)
def test_a_frame_that_is_held_gives_way_to_a_blank(
    tmp_path, quality, cuts, hidden, pictures, blanks
):
    edits = MediaEdits(cuts=cuts, hidden=(hidden,))
    with av.open(browser_copy(screen_recording(tmp_path / "a.mp4"), edits, quality)) as copy:
        later = [frame for frame in copy.decode(video=0) if frame.time > 1]
    is_blank = {round(frame.time, 2): frame.to_ndarray(format="rgb24").max() < 8 for frame in later}
    assert is_blank == dict.fromkeys(pictures, False) | dict.fromkeys(blanks, True)


@pytest.mark.parametrize(
    "options",
    [
        "-c:v png -pix_fmt pal8",
        "-c:v mjpeg -pix_fmt yuvj422p",
        "-c:v libx264 -pix_fmt yuv444p10le -flags +ildct+ilme",
    ],
)
def test_a_span_is_hidden_in_any_pixel_format(tmp_path, options):
    source = video(tmp_path / "a.mov", *options.split(), seconds=1)
    brightness = stored_colours(browser_copy(source, MediaEdits(hidden=((0.3, 0.7),)))).max(axis=1)
    assert np.flatnonzero(brightness < 8).tolist() == [3, 4, 5, 6]


def test_subtitles_are_drawn_on_the_blank(tmp_path):
    copy = edited_copy(video(tmp_path / "a.mp4"), RecordingEdit(HIDE, 0, 3), burns_subtitles=True)
    picture = grey_frames(copy)[3]
    assert (picture[100:] > 160).sum() > 10 and picture[:72].max() < 8


def parameter_sets_in_packets(path):
    with av.open(path) as container:
        avcc = h264.is_avcc(container.streams.video[0].codec_context.extradata)
        packets = container.demux(video=0)
        return set().union(*(h264.parameter_sets_in_packet(bytes(p), avcc) for p in packets))


@pytest.mark.parametrize("name", ["a.ts", "a.mp4"])
def test_repeated_parameter_sets_are_dropped_since_firefox_trips_on_them(tmp_path, name):
    options = "-c:v", "libx264", "-g", 10, "-x264-params", "repeat-headers=1", "-c:a", "aac"
    source = video(tmp_path / name, *options)
    copy = browser_copy(source, MediaEdits(cuts=((1.55, 1.75),)))
    assert parameter_sets_in_packets(source) and not parameter_sets_in_packets(copy)
    assert (frames(copy)[:10], frames(copy)[18:]) == (frames(source)[:10], frames(source)[20:])


def test_no_frame_is_lost_where_the_parameter_sets_change(tmp_path):
    options = "-c:v", "libx264", "-g", 10, "-c:a", "aac", "-profile:v"
    parts = [video(tmp_path / f"{name}.ts", *options, name) for name in ("high", "baseline")]
    (source := tmp_path / "a.ts").write_bytes(b"".join(part.read_bytes() for part in parts))
    copy = browser_copy(source, MediaEdits(cuts=((1.55, 2.05), (5.55, 6.05))))
    assert len(frames(copy)) == 70


@pytest.mark.parametrize("edits", [MediaEdits(), MediaEdits(cuts=((1, 2),))])
@pytest.mark.parametrize("is_put_back", [False, True])
def test_a_recording_that_is_truncated_meanwhile_gives_no_copy(tmp_path, edits, is_put_back):
    source = video(tmp_path / "a.mkv", "-c:v", "libx264", "-qp", 1, "-c:a", "aac")
    whole, status = source.read_bytes(), source.stat()

    def sync(done, total):
        if not done:
            os.truncate(source, len(whole) // 2)
        elif done == total and is_put_back:
            source.write_bytes(whole)
            os.utime(source, ns=(status.st_atime_ns, status.st_mtime_ns))

    with pytest.raises(InputError, match=r"a\.mkv: it changed while it was being copied"):
        browser_copy(source, edits, progress=sync)
    assert list(tmp_path.iterdir()) == [source]


def grey_frames(path):
    with av.open(path) as container:
        pictures = [frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)]
    return np.array(pictures)[..., 1]


def test_a_picture_that_stands_still_outlasts_a_cut_in_its_first_frame(tmp_path):
    still = "-vf", "select='lt(t,1)+eq(n,20)+gt(t,7)'", "-fps_mode", "vfr"
    source = video(tmp_path / "a.mp4", "-c:v", "libx264", *still, seconds=8)
    times = play(edited_copy(source, RecordingEdit(CUT, 1.5, 3))).times
    assert times[9:12] == pytest.approx([0.9, 1.5, 5.6], abs=0.01)


def test_a_cut_that_is_cancelled_or_takes_everything_writes_nothing(tmp_path):
    def cancel(*_):
        raise KeyboardInterrupt

    source = video(tmp_path / "a.mp4")
    talk = replace(spoken("Good morning."), recording=source, edits=(RecordingEdit(CUT, 1, 2),))
    with pytest.raises(KeyboardInterrupt):
        export(talk, tmp_path / "copy.mp4", "mp4", ExportOptions(), cancel)
    with pytest.raises(InputError, match="all of it is cut"):
        edited_copy(source, RecordingEdit(CUT, 0, 10))
    assert list(tmp_path.iterdir()) == [source]


@pytest.mark.parametrize(
    ("language", "text"),
    [("en", "Good morning."), ("ar", "صباح الخير"), ("ja", "おはよう。"), ("hi", "नमस्ते दोस्तों")],
)
def test_subtitles_are_drawn_into_the_picture_while_they_are_on(tmp_path, language, text):
    if not subprocess.check_output(["fc-list", f":lang={language}"]):
        pytest.skip("no font here has that script")
    grey = "-vf", "scale=320:180,setsar=1,drawbox=color=0x404040:t=fill"
    source = video(tmp_path / "a.mp4", *grey, seconds=5)
    talk = replace(spoken(text, language), recording=source)
    export(talk, copy := tmp_path / "copy.mp4", "mp4", ExportOptions(burns_subtitles=True))
    is_lit = grey_frames(copy) > 160
    assert is_lit[3, 120:].sum() > 20
    assert not (is_lit[:, :90].any() or is_lit[40:].any() or streams(copy, "subtitle"))
