"""What a course makes of its files' names, and of files that it cannot use or read."""

import os
import random

import pytest

from core.course import words
from core.course.names import caption_language
from core.course.ordering import sort_by_name
from core.course.record import File, Lecture
from core.course.store import compare_course, open_course
from core.importers.readers import parse
from core.session.dropped import sort_dropped
from core.subtitles.retiming import fit_to_recording
from core.transcript.glossary import Glossary
from tests.helpers import pausemark
from tests.sounds import hum, write

CAPTIONS = "1\n{0}:00:00,200 --> {0}:00:01,900\nGood morning.\n"


@pytest.mark.parametrize(
    "names",
    [
        "Lecture One, Lecture Two, Lecture Four, Lecture Twelve, Lecture Twenty-One, Lecture Wrap",
        "week_one, week_two, week_3, week_four",
        "LectureOne, LectureTwo, LectureThree",
        "First talk, Second talk, Third talk, Fourth talk",
        "Part I, Part II, Part IV, Part V, Part IX, Part Ⅹ, Part XIX",
        "Part A, Part C, Part D, Part I, Part J, Part V",
        "第一讲, 第二讲（上）, 第二讲（中）, 第二讲（下）, 第三讲, 第十讲, 第十一讲, 第二十讲",
        "Teil eins, Teil zwei, Teil drei, Teil fünf",
        "Week Two/b, Week Three/a, Week Four/a",
    ],
)
def test_a_number_in_any_writing_gives_a_talk_its_place(names):
    lectures = [Lecture(name, File(f"{name}.mp4")) for name in names.split(", ")]
    assert sort_by_name(random.Random(1).sample(lectures, len(lectures))) == lectures


def test_a_renamed_talk_keeps_its_place_and_a_new_one_finds_its_own(tmp_path):
    for number in (1, 2, 4):
        write(tmp_path / f"week{number}.wav", hum(number))
    open_course(tmp_path)
    (tmp_path / "week1.wav").rename(tmp_path / "welcome.wav")
    write(tmp_path / "week3.wav", hum(3))
    for _ in range(2):
        names = [lecture.name for lecture in open_course(tmp_path).listed]
        assert names == ["welcome.wav", "week2.wav", "week3.wav", "week4.wav"]


@pytest.mark.parametrize(
    ("name", "language"),
    [
        ("Intro to ML.srt", ""),
        ("Intro to ML-en.srt", "en"),
        ("Intro to ML-pt-BR.vtt", "pt"),
        ("Intro to ML.en-orig.vtt", "en"),
        ("Intro to ML.ger.sdh.srt", "de"),
        ("Intro to ML [EN].srt", "en"),
        ("Intro to ML_Captions_English (United States).srt", "en"),
        ("Intro to ML.wav.srt", ""),
        ("Intro to ML - subtitles.srt", ""),
    ],
)
def test_captions_find_their_recording_whatever_a_platform_added(tmp_path, name, language):
    recording = write(tmp_path / "Intro to ML.wav", hum(1))
    other = write(tmp_path / "Intro to.wav", hum(2))
    (captions := tmp_path / name).write_text(CAPTIONS.format("00"))
    lectures = {lecture.name: lecture for lecture in compare_course(tmp_path).listed}
    assert [file.name for file in lectures[recording.name].captions] == [name]
    assert caption_language(name, recording.name) == language
    assert (captions, recording) in sort_dropped([other, recording, captions])[1]


def test_captions_alone_are_not_joined_by_what_only_looks_like_a_language(tmp_path):
    for name in ("intro.srt", "intro-ml.srt"):
        (tmp_path / name).write_text(CAPTIONS.format("00"))
    assert len(compare_course(tmp_path).listed) == 2
    assert caption_language("intro-ml.srt", "intro-ml.srt") == ""


@pytest.mark.parametrize("hour", ["01", "10"])
def test_captions_from_an_editors_timeline_are_brought_into_the_recording(tmp_path, hour):
    write(tmp_path / "a.wav", hum(2))
    (captions := tmp_path / "a.srt").write_text(CAPTIONS.format(hour))
    course = compare_course(tmp_path).course
    talk = words.stored_words(course, course.lectures[0], captions, Glossary())
    assert talk.words[0].start == 0.2
    assert "timeline" in talk.notices[0]


def test_the_command_fits_late_captions_but_not_twice(tmp_path):
    recording = write(tmp_path / "a.wav", hum(2))
    (captions := tmp_path / "a.srt").write_text(CAPTIONS.format("01"))
    options = "--recording", recording, "-f", "srt", "--shift=-3599"
    out, err = pausemark("punctuate", captions, *options)
    assert out.split()[1] == "00:00:01,200"
    assert "timeline" in err


@pytest.mark.parametrize(("length", "notice_count"), [(30, 1), (3700, 0), (0, 0)])
def test_other_late_captions_are_only_told(length, notice_count):
    talk = parse(CAPTIONS.format("01").replace(":00:0", ":01:0").encode()).transcript
    fitted = fit_to_recording(talk, length)
    assert (fitted.words, len(fitted.notices)) == (talk.words, notice_count)


def test_a_placeholder_is_measured_once_it_can_be_read(tmp_path):
    names = ["a.wav", "b.wav", "b.flac"]
    real = {
        name: write(tmp_path / name, hum(3), **codec).read_bytes()
        for name, codec in zip(names, ({}, {}, {"codec": "flac"}), strict=True)
    }

    def put(name, content):
        (tmp_path / name).write_bytes(content)
        os.utime(tmp_path / name, (1e9, 1e9))

    for name in ("a.wav", "b.flac"):
        put(name, bytes(len(real[name])))
    assert sorted(talk.recording.seconds for talk in open_course(tmp_path).listed) == [0, 0, 3]
    for name in ("a.wav", "b.flac"):
        put(name, real[name])
    first, second = open_course(tmp_path).listed
    assert (first.recording.seconds, len(second.companions)) == (3, 1)


def test_what_is_not_used_is_named_once(tmp_path):
    (course := tmp_path / "course").mkdir()
    (course / "code/deep").mkdir(parents=True)
    (course / "a.srt").write_text(CAPTIONS.format("00"))
    for name in ("syllabus.pdf", "a.key", "code/deep/x.py", "code/y.py", "Thumbs.db", ".hidden"):
        (course / name).write_text("something")

    def unused(*options):
        err = pausemark("publish", course, "-d", tmp_path / "site", *options)[1]
        return err.partition("not used in the course: ")[2].partition(";")[0]

    assert unused("--dry-run") == unused() == "a.key, code/, syllabus.pdf"
    assert unused() == ""
    (course / "photo.jpg").write_text("something")
    assert unused() == "photo.jpg"
