"""Comparing a course's folder with its record."""

import json
import os
import shutil
import subprocess

import pytest

from core.base.errors import InputError
from core.course import choosing, words
from core.course.comparing import TalkChange
from core.course.store import (
    compare_course,
    hash_recording,
    open_course,
    unhashed_recordings,
    update_course,
)
from core.pipeline.spoken_language import identify_language
from tests.cli.test_publish import save
from tests.helpers import COMMAND, KOREAN, SAMPLE, needs_posix, pausemark
from tests.sounds import hum, write
from tests.videos import ffmpeg, needs_ffmpeg, video

CAPTIONS = "1\n00:00:00,200 --> 00:00:01,900\n{}\n"


def recorded(folder):
    course = open_course(folder).course
    for file in unhashed_recordings(course):
        course = update_course(course, hash_recording(course, file))
    return course


@pytest.fixture
def course(tmp_path):
    (folder := tmp_path / "course").mkdir()
    for number in (1, 2, 3):
        save(write(folder / f"week{number}.wav", hum(1) / number), f"Talk number {number}.")
    return recorded(folder)


def test_new_changed_renamed_and_missing_are_told_apart(course):
    folder = course.folder
    write(folder / "week1.wav", hum(1) / 9)  # of just the same size
    shutil.copy(folder / "week2.wav", folder / "week2b.wav")  # with a new date
    for name in ("week2.wav", "week3.wav"):
        (folder / name).unlink()
    write(folder / "week4.wav", hum(2))
    today = open_course(folder)
    assert [today.changes[one.id] for one in today.listed] == [
        TalkChange.CHANGED,
        TalkChange.RENAMED,
        TalkChange.MISSING,
        TalkChange.NEW,
    ]
    assert [one.id for one in today.listed[:3]] == [one.id for one in course.lectures]
    assert [bool(one.heard_from) for one in today.listed] == [True, False, False, False]
    write(folder / "week1.wav", hum(1))
    assert not open_course(folder).listed[0].heard_from


@pytest.mark.parametrize("suffixes", [["wav"], ["wav", "pausemark"]])
def test_talks_that_swap_names_keep_their_words(course, suffixes):
    for suffix in suffixes:
        one, two, spare = (course.folder / f"week{n}.{suffix}" for n in (1, 2, 9))
        for source, target in ((one, spare), (two, one), (spare, two)):
            source.rename(target)
    for path in course.folder.glob("*.pausemark"):  # and are corrected before anyone looks
        path.write_text(path.read_text("utf-8").replace("Talk", "Lecture"), "utf-8")
    today = open_course(course.folder).course
    first = today.lecture(course.lectures[0].id)
    assert (first.recording.name, first.heard_from) == ("week2.wav", None)
    assert '"text":"1"' in today.path_of(first.document).read_text("utf-8")


@pytest.mark.skipif(not shutil.which("strace"), reason="it needs strace")
def test_no_unchanged_recording_is_opened(course, tmp_path):
    pausemark("publish", course.folder, "-d", site := tmp_path / "site")
    (course.folder / "week3.wav").rename(course.folder / "week4.wav")
    save(course.folder / "week1.wav", "Corrected words.")
    trace = ["strace", "-f", "-e", "trace=open,openat", "-o", log := tmp_path / "trace"]
    subprocess.run([*trace, *COMMAND, "publish", course.folder, "-d", site], check=True)
    assert "Corrected words" in (site / "week1.html").read_text("utf-8")
    assert "week1.pausemark" in log.read_text("utf-8")
    assert ".wav" not in log.read_text("utf-8")


@needs_ffmpeg
@pytest.mark.parametrize(
    "names",
    [
        [
            "GMT20240304-091500_Recording_1280x720.mp4",
            "GMT20240304-091500_Recording.m4a",
            "GMT20240304-091500_Recording.transcript.vtt",
        ],
        ["video1234567890.mp4", "audio1234567890.m4a", "Audio Record/audioAnn11234567890.m4a"],
        ["zoom_0.mp4", "audio_only.m4a"],
        ["2024-03-04 09-15-00.mp4", "2024-03-04 09-15-00.mkv"],
    ],
)
def test_one_lecture_in_several_files_is_one_talk(tmp_path, names):
    main = video(tmp_path / names[0])
    for path in (tmp_path / name for name in names[1:]):
        path.parent.mkdir(exist_ok=True)
        if path.suffix == ".vtt":
            path.write_text("WEBVTT\n\n00:00.200 --> 00:01.000\nHello.\n")
        else:
            ffmpeg("-i", main, *(["-vn"] if path.suffix == ".m4a" else []), "-c", "copy", path)
    today = compare_course(tmp_path)
    (lecture,) = today.listed
    assert (lecture.name, today.doubts) == (names[0], ())
    assert sorted(file.name for file in lecture.source_files) == sorted(names)


@needs_ffmpeg
@pytest.mark.parametrize(("name", "seconds"), [("a.mp3", 9), ("b.m4a", 4)])
def test_what_may_be_one_lecture_is_named(tmp_path, name, seconds):
    video(tmp_path / "a.mp4")
    ffmpeg("-i", SAMPLE, "-t", seconds, tmp_path / name)
    today = compare_course(tmp_path)
    assert len(today.listed) == 2
    assert f"a.mp4 and {name}" in today.doubts[0]


@needs_posix
@needs_ffmpeg
def test_rare_containers_linked_folders_and_a_cameras_parts_are_listed_in_order(tmp_path):
    (folder := tmp_path / "course").mkdir()
    (outside := tmp_path / "disk").mkdir()
    names = [
        "a.flv",
        "b.ts",
        "c.mxf",
        "GH010042.MP4",
        "GH020042.MP4",
        "GH010043.MP4",
        "linked/z.mp4",
    ]
    (folder / "linked").symlink_to(outside)
    (outside / "loop").symlink_to(folder)
    (folder / "exercise.ts").write_text("const x: number = 1;\n" * 99)
    for name in names:
        video(folder / name, "-r", 25, "-ar", 44100 if name == "a.flv" else 48000, seconds=1)
    assert [one.name for one in open_course(folder).listed] == names
    outside.rename(tmp_path / "unplugged")
    today = open_course(folder)
    assert today.unreachable == {today.listed[-1].id}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"published": true', '"published": "no"', "must be true or false"),
        ('"published": true', '"publised": false', "there is no “publised”"),
        ('"terms": []', '"terms": ["a => b => c"]', "expected a short term"),
        ('"title": ""', '"title": ""x', "damaged"),
        ('"published": true', '"address": "../x"', "expected an address"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_fault_in_a_hand_edited_file_is_told_with_its_line(course, old, new, cause, encoding):
    path = course.folder / "pausemark-course.json"
    before, _, after = path.read_text("utf-8").rpartition(old)
    path.write_text(before + new + after, encoding, newline="\r\n")
    with pytest.raises(
        InputError, match=f"course.json: line {before.count(chr(10)) + 1}: .*{cause}"
    ):
        open_course(course.folder)


def test_a_record_names_no_file_outside_its_folder(course, tmp_path):
    (tmp_path / "private.pdf").write_text("private")
    path = course.folder / "pausemark-course.json"
    stored = json.loads(path.read_bytes())
    stored["talks"][0] |= {
        "slides": ["../private.pdf"],
        "captions": [str(tmp_path / "private.pdf")],
    }
    path.write_text(json.dumps(stored))
    first = open_course(course.folder).listed[0]
    assert first.slides == first.captions == ()


def test_a_recording_kept_elsewhere_serves_but_not_another_courses(course, tmp_path):
    (other := tmp_path / "next year").mkdir()
    shutil.copy(course.folder / "week1.pausemark", other)
    save(write(tmp_path / "kept.wav", hum(1)), "Elsewhere.")
    shutil.move(tmp_path / "kept.pausemark", other)
    assert [one.recording and one.recording.name for one in open_course(other).listed] == [
        "../kept.wav",
        None,
    ]


@pytest.mark.parametrize(("recording", "taken"), [(SAMPLE, "a.en.srt"), (KOREAN, None)])
def test_captions_are_those_of_the_language_that_is_spoken(tmp_path, recording, taken):
    shutil.copy(recording, tmp_path / "a.opus")
    for language in ("cy", "en"):
        (tmp_path / f"a.{language}.srt").write_text(CAPTIONS.format(language))
    course = compare_course(tmp_path).course
    assert words.needs_language_identification(course, course.lectures[0], None)
    source = words.source_of(course, course.lectures[0], identify_language(recording))
    assert (source and source.name) == taken


def test_a_new_edition_of_slides_that_were_held_back_is_held_back(course):
    (slides := course.folder / "week1.pdf").write_text("with the answers")
    first = open_course(course.folder).course
    update_course(
        first, lambda own: choosing.with_tick(own, own.lectures[0].id, "week1.pdf", False)
    )
    slides.unlink()
    open_course(course.folder)
    slides.with_name("Week1.PDF").write_text("with more answers")
    assert [file.is_published for file in open_course(course.folder).listed[0].slides] == [False]


def test_a_name_must_mean_one_talk(course):
    (course.folder / "more").mkdir()
    os.link(course.folder / "week1.wav", course.folder / "more/week1.wav")
    today = open_course(course.folder).course
    assert choosing.find_talk(today, "week1.wav")[0].name == "week1.wav"
    assert choosing.find_talk(today, "WEEK2")[0].name == "week2.wav"
    for name, cause in (("week1", "may be"), ("week7", "no talk")):
        with pytest.raises(InputError, match=cause):
            choosing.find_talk(today, name)
