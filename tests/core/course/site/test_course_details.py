"""A course's introduction, dates, descriptions, groups and pictures, from record to site."""

import datetime
import json
from dataclasses import replace

import pytest
from PIL import Image

from core.base.errors import InputError
from core.course.details import TalkDetails, talk_details
from core.course.site.manifest_file import read_manifest
from core.course.store import compare_course, open_course, update_course
from core.exporters.wording import format_date
from core.transcript.document import to_document
from core.transcript.model import HIDE, RecordingEdit
from tests.helpers import pausemark, spoken
from tests.videos import ffmpeg, needs_ffmpeg

DAY = datetime.date(2026, 9, 28)


def save_talks(folder, *names):
    for name in names:
        path = folder / f"{name}.pausemark"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(to_document(spoken("Good morning, all.")))
    return folder


def edit_talk(folder, index, **changes):
    course = open_course(folder).course
    update_course(course, lambda now: now.with_lecture(course.lectures[index].id, **changes))


def files_holding(site, text):
    paths = (path for path in site.rglob("*") if path.is_file())
    return {path.name for path in paths if text.encode() in path.read_bytes()}


@pytest.mark.parametrize(
    "groups_by_name",
    [
        {"Week 1/a": "Week 1", "Week 1/more/b": "Week 1", "Week 2/c": "Week 2", "welcome": ""},
        {"Videos/Part A/a": "Part A", "Videos/Part B/b": "Part B"},
        {"Videos/a": "", "Videos/b": ""},
        {"2026-09-28 10.00.00 Class/a": "", "2026-10-05 10.00.00 Class/b": ""},
    ],
)
def test_subfolders_suggest_groups_where_they_tell_talks_apart(tmp_path, groups_by_name):
    course = compare_course(save_talks(tmp_path, *groups_by_name)).course
    assert [talk.group for talk in talk_details(course).values()] == [*groups_by_name.values()]


def test_the_record_keeps_details_and_a_chosen_group_overrules_the_folder(tmp_path):
    save_talks(tmp_path, "Week 1/a", "Week 2/b")
    edit_talk(tmp_path, 0, date=DAY, description="One.\n\nTwo.", group="")
    details = talk_details(compare_course(tmp_path).course)
    assert [*details.values()] == [TalkDetails(DAY, "One.\n\nTwo."), TalkDetails(group="Week 2")]


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("date", "2026-02-30", "expected a date"),
        ("date", 28, "must be text"),
        ("description", "x" * 1001, "at most 1000 characters"),
        ("group", ["Week"], "must be text"),
    ],
)
def test_a_wrong_detail_in_the_record_is_told_with_its_line(tmp_path, key, value, cause):
    open_course(save_talks(tmp_path, "a"))
    path = tmp_path / "pausemark-course.json"
    record = json.loads(path.read_bytes())
    record["talks"][0][key] = value
    path.write_text(json.dumps(record, indent=1))
    with pytest.raises(InputError, match=rf"line \d\d: .*{cause}"):
        compare_course(tmp_path)


def test_dates_are_written_in_the_pages_language():
    written = [format_date(DAY, language) for language in ("de", "zh-Hant", "xx")]
    assert written == ["28. September 2026", "2026年9月28日", "September 28, 2026"]


def test_details_reach_the_site_change_by_themselves_and_leave_with_their_talk(tmp_path):
    course = save_talks(tmp_path / "course", "Basics/a", "Mock exam/b")
    site = tmp_path / "site"

    def publish(*flags):
        return pausemark("publish", course, "-d", site, *flags)

    edit_talk(course, 1, date=DAY, description="Zanzibar")
    update_course(open_course(course).course, lambda now: replace(now, introduction="Welcome!"))
    publish()
    everywhere = {"index.html", "mock-exam-b.html", ".pausemark-site.json"}
    assert files_holding(site, "Zanzibar") == files_holding(site, "2026-09-28") == everywhere
    picture = site / read_manifest(site).talks["mock-exam-b"].card.picture
    assert picture.is_file()

    edit_talk(course, 1, description="Timbuktu")
    plan, _ = publish("--dry-run")
    assert [line.split()[0] for line in plan.splitlines()[:2]] == ["Unchanged", "Changed"]
    assert "under “Mock exam”" in plan
    assert "files written: 2" in publish()[1]
    assert files_holding(site, "Timbuktu") == everywhere
    assert not files_holding(site, "Zanzibar")

    publish("--hold", "b")
    for secret in ("Timbuktu", "2026-09-28", "Mock exam"):
        assert not files_holding(site, secret)
    assert not picture.exists()
    assert "index.html" in files_holding(site, "Welcome!")


@needs_ffmpeg
@pytest.mark.parametrize(("hidden_until", "suffix"), [(2.4, ".jpg"), (5, ".svg")])
def test_a_talks_picture_is_neither_from_a_hidden_span_nor_blank(tmp_path, hidden_until, suffix):
    course = tmp_path / "course"
    course.mkdir()
    red_then_blue = "color=blue:64x36:5:4,drawbox=c=red:t=fill:enable='lt(t,2)'"
    ffmpeg("-f", "lavfi", "-i", red_then_blue, "-f", "lavfi", "-i", "sine=d=4", course / "a.mp4")
    talk = replace(
        spoken("Good morning."),
        recording=course / "a.mp4",
        edits=(RecordingEdit(HIDE, 0, hidden_until),),
    )
    (course / "a.pausemark").write_bytes(to_document(talk))
    pausemark("publish", course, "-d", tmp_path / "site")
    picture = tmp_path / "site" / read_manifest(tmp_path / "site").talks["a"].card.picture
    assert picture.suffix == suffix
    if suffix == ".jpg":
        with Image.open(picture) as image:
            red, _, blue = image.getpixel((9, 9))
        assert red < 30 < 200 < blue
