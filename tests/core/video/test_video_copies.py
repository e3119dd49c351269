"""The subtitled copy is the same video, plus subtitles."""

import sys
from dataclasses import replace
from fractions import Fraction

import av
import pytest

from core.base.errors import InputError
from core.exporters.video import list_copy_warnings
from core.exporters.writers import ExportOptions, export
from core.transcript.languages import LANGUAGE_CODES, three_letter_code
from core.video.edit_lists import EditListEntry, write_edit_lists
from core.video.for_browsers import choose_browser_format, write_for_browsers
from core.video.frames import new_packet
from tests.helpers import SAMPLE, spoken
from tests.videos import ffmpeg, frames, needs_ffmpeg, probe, seconds_of, streams, video

pytestmark = needs_ffmpeg
PLACE = "+48.8577+002.2950/"


def copied(source, kind, language="en"):
    target = source.with_name(f"copy.{kind}")
    talk = replace(spoken("Good morning, all.", language), recording=source)
    export(talk, target, kind, ExportOptions())
    return target


def for_browsers(source):
    target = source.with_name(f"played.{choose_browser_format(source).suffix}")
    write_for_browsers(source, (), target, lambda *_: None)
    return target


def codecs(path):
    with av.open(path) as container:
        both = *container.streams.video, *container.streams.audio
        return [stream.codec_context.codec.canonical_name for stream in both]


def durations(path):
    """Return the seconds that the file states, and the seconds of sound that a player gets."""
    with av.open(path) as container:
        sound = sum(frame.samples / frame.sample_rate for frame in container.decode(audio=0))
        return container.duration / av.time_base, sound


@pytest.mark.parametrize(
    ("name", "options", "kinds"),
    [
        ("a.mp4", "-c:v libx264 -c:a aac", "mp4 mkv"),
        ("a.mov", "-c:v libx264 -c:a pcm_s16le", "mkv"),
        ("a.mkv", "-c:v libx264 -c:a libopus", "mp4 mkv"),
        ("a.webm", "-c:v libvpx-vp9 -deadline realtime -c:a libopus", "mp4 mkv webm"),
        ("a.ts", "-c:v libx264 -c:a aac", "mp4 mkv"),
        ("a.mpg", "-c:v mpeg2video -r 25 -c:a ac3", "mp4 mkv"),
        ("a.flv", "-c:v flv1 -c:a libmp3lame -ar 44100", "mkv"),
        ("a.wmv", "-c:v wmv2 -c:a wmav2", "mkv"),
        ("a.3gp", "-c:v h263 -c:a aac", "mkv"),
        ("a.avi", "-c:v mpeg4 -c:a adpcm_ms", "mkv"),
        ("a.avi", "-c:v msmpeg4 -c:a adpcm_ima_wav", "mkv"),
    ],
)
def test_each_container_and_codec_is_copied_and_reaches_browsers(tmp_path, name, options, kinds):
    source = video(tmp_path / name, *options.split())
    for kind in kinds.split():
        copy = copied(source, kind)
        assert (codecs(copy), frames(copy)) == (codecs(source), frames(source))
        assert b"Good morning, all." in ffmpeg("-i", copy, "-f", "srt", "-")
    played = for_browsers(source)
    assert codecs(played) in (["h264", "aac"], ["h264", "mp3"], ["vp9", "opus"])
    assert durations(played)[0] == pytest.approx(4, abs=0.4)


def test_a_container_that_cannot_hold_it_names_one_that_can(tmp_path):
    with pytest.raises(InputError, match="wmv2, which MP4 cannot hold; choose MKV"):
        copied(video(tmp_path / "a.wmv", "-c:v", "wmv2"), "mp4")


@pytest.mark.parametrize("kind", ["mp4", "mkv"])
@pytest.mark.parametrize("source_kind", ["mp4", "mkv"])
def test_tracks_chapters_and_shape_stay_and_the_place_goes(tmp_path, source_kind, kind):
    (srt := tmp_path / "de.srt").write_text("1\n00:00:01,000 --> 00:00:03,000\nGuten Tag.\n")
    chapter = "[CHAPTER]\nTIMEBASE=1/1\nSTART={}\nEND={}\ntitle={}\n"
    (listed := tmp_path / "chapters.txt").write_text(
        ";FFMETADATA1\n" + chapter.format(0, 2, "One") + chapter.format(2, 4, "Two")
    )
    plain, source = video(tmp_path / "plain.mp4"), tmp_path / f"a.{source_kind}"
    options = (
        "-map 0:v -map 0:a -map 0:a -map 1 -map_chapters 2 -c copy -aspect 16:9 "
        f"-c:s {'mov_text' if source_kind == 'mp4' else 'ass'} -metadata:s:s:0 language=fin "
        f"-disposition:a:0 0 -disposition:a:1 default -metadata location={PLACE} -metadata title=T"
    )
    ffmpeg("-i", plain, "-i", srt, "-i", listed, *options.split(), source)
    assert PLACE[:5] in str(probe(source))
    copy = copied(source, kind, "gu")
    assert [s["tags"]["language"] for s in streams(copy, "subtitle")] == ["fin", "guj"]
    assert b"Guten Tag." in ffmpeg("-i", copy, "-map", "0:s:0", "-f", "srt", "-")
    assert [chapter["tags"]["title"] for chapter in probe(copy)["chapters"]] == ["One", "Two"]
    assert [s["disposition"]["default"] for s in streams(copy, "audio")] == [0, 1]
    assert streams(copy, "video")[0]["display_aspect_ratio"] == "16:9"
    assert probe(copy)["format"]["tags"]["title"] == "T"
    for published in (copy, for_browsers(source)):
        assert PLACE[:5] not in str(probe(published))


def test_a_phones_video_keeps_its_tag_and_its_turn(tmp_path):
    plain = video(tmp_path / "plain.mov", "-c:v", "libx265", "-tag:v", "hvc1", seconds=1)
    ffmpeg("-i", plain, "-c", "copy", "-metadata:s:v", "rotate=90", source := tmp_path / "a.mov")
    before, after = (streams(path, "video")[0] for path in (source, copied(source, "mp4")))
    assert after["codec_tag_string"] == "hvc1"
    assert after.get("side_data_list") == before.get("side_data_list")


@pytest.mark.parametrize(
    "parts", [[(4, 6)], [(0, 6)], [(3, 6)], [(0, 3), (8, 3)], [(1, 2), (6, 2), (9, 2)]], ids=str
)
def test_what_was_trimmed_away_stays_away(tmp_path, parts):
    source, shown_at, edits = video(tmp_path / "a.mp4", "-g", "50", "-bf", "0", seconds=12), 0, []
    for start, length in parts:
        edits.append(EditListEntry(*map(Fraction, (shown_at, start, length))))
        shown_at += length
    write_edit_lists(source, {0: edits, 1: edits})
    assert len(shown := frames(source)) == pytest.approx(60, abs=2)
    assert frames(copied(source, "mp4")) == shown
    assert not list_copy_warnings(source, "mp4")
    for other in (source.with_name("copy.mp4"), copied(source, "mkv"), for_browsers(source)):
        assert len(frames(other)) == pytest.approx(60, abs=2)
        assert durations(other) == pytest.approx((6, 6), abs=0.3)


def test_a_container_that_cannot_hide_a_trim_says_so_first(tmp_path):
    whole = video(tmp_path / "whole.mp4", "-g", "100", seconds=8)
    ffmpeg("-ss", 4, "-i", whole, "-c", "copy", source := tmp_path / "a.mp4")
    assert "MP4 keeps it as it is" in list_copy_warnings(source, "mkv")[0]
    assert frames(copied(source, "mp4")) == frames(source)


@pytest.mark.parametrize("kind", ["mp4", "mkv"])
def test_joined_ts_files_are_copied_whole(tmp_path, kind):
    part = video(tmp_path / "part.ts", "-c:v", "libx264", "-c:a", "aac")
    (source := tmp_path / "a.ts").write_bytes(2 * part.read_bytes())
    copy = copied(source, kind)
    assert (frames(copy), seconds_of(copy)) == (2 * frames(part), pytest.approx(8, abs=0.4))


def test_every_language_has_a_code_of_its_own():
    for bibliographic in (False, True):
        assert len({three_letter_code(code, bibliographic) for code in LANGUAGE_CODES}) == len(
            LANGUAGE_CODES
        )
    found = [three_letter_code(code, False) for code in ("gu", "de", "jw", "nb", "tl", "zh")]
    assert found == ["guj", "deu", "jav", "nor", "tgl", "zho"]


def test_a_muxers_thread_needs_no_python_to_free_a_packet():
    data = bytes(range(100))
    holders = sys.getrefcount(data)
    packet = new_packet(data)
    assert (bytes(packet), sys.getrefcount(data)) == (data, holders)


def colours_of(path):
    """In the middle of each quarter, as a player that heeds the tags shows them."""
    pixels = ffmpeg("-i", path, "-frames:v", 1, "-pix_fmt", "rgb24", "-f", "rawvideo", "-")
    return [value for x in range(32, 256, 64) for value in pixels[3 * x : 3 * x + 3]]


@pytest.mark.parametrize(
    ("into", "tags"),
    [
        ("t=709:p=709:m=709:r=tv,format=yuv422p", "bt709 bt709 bt709"),
        ("t=709:p=709:m=709:r=pc,format=yuv444p", "bt709 bt709 bt709"),
        ("t=709:p=709:m=170m:r=tv,format=yuv422p", "smpte170m bt709 bt709"),
        (
            "m=2020_ncl:p=2020:t=arib-std-b67:npl=203:r=tv,format=yuv420p10le",
            "bt2020nc bt2020 arib-std-b67",
        ),
        (
            "m=2020_ncl:p=2020:t=smpte2084:npl=203:r=tv,format=yuv420p10le",
            "bt2020nc bt2020 smpte2084",
        ),
    ],
)
def test_a_picture_that_is_encoded_again_keeps_its_colours(tmp_path, into, tags):
    wanted = [180, 50, 50, 60, 160, 70, 200, 150, 120, 128, 128, 128]
    (picture := tmp_path / "a.ppm").write_bytes(b"P6 4 1 255\n" + bytes(wanted))
    convert = f"scale=256:64:flags=neighbor,format=gbrp,zscale=tin=709:pin=709:{into}"
    matrix, primaries, transfer = tags.split()
    stated = "-colorspace", matrix, "-color_primaries", primaries, "-color_trc", transfer
    inputs = "-loop", 1, "-i", picture, "-i", SAMPLE
    ffmpeg(*inputs, "-t", 0.2, "-vf", convert, *stated, source := tmp_path / "a.mkv")
    copy = for_browsers(source)
    (stream,) = streams(copy, "video")
    assert [stream[f"color_{name}"] for name in ("space", "primaries", "transfer")] == ["bt709"] * 3
    assert colours_of(copy) == pytest.approx(wanted, abs=20 if "2020" in tags else 4)


def test_av1_is_encoded_again_for_apples_devices(tmp_path):
    source = video(tmp_path / "a.mp4", "-c:v", "libaom-av1", "-cpu-used", 8, seconds=0.3)
    assert codecs(for_browsers(source)) == ["h264", "aac"]


@pytest.mark.parametrize("unknown", [0, 1])
def test_a_sound_track_of_an_unknown_kind_is_left_out_with_a_warning(tmp_path, unknown):
    maps = ["-map", "0:v", "-map", "1:a", "-map", "1:a", "-c:a", "aac", f"-c:a:{unknown}", "alac"]
    source = video(tmp_path / "a.mov", *maps)
    source.write_bytes(source.read_bytes().replace(b"alac", b"apac"))
    assert "sound track" in list_copy_warnings(source, "mp4")[0]
    assert codecs(copied(source, "mp4")) == codecs(for_browsers(source)) == ["h264", "aac"]


def test_the_recording_is_known_under_any_name(tmp_path):
    """A hard link stands in for a disk that ignores case: two names, and one file."""
    source = video(tmp_path / "C0001.MP4")
    (tmp_path / "copy.mp4").hardlink_to(source)
    with pytest.raises(InputError, match="the recording itself"):
        copied(source, "mp4")
