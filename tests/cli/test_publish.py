"""`pausemark publish`, and its site in a browser."""

import json
import re
import shutil
import subprocess
import threading
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from core.base.errors import InputError
from core.course.store import compare_course
from core.exporters.outline import with_heading
from core.exporters.writers import ExportOptions, export
from core.subtitles.retiming import retime_transcript
from core.transcript.document import to_document
from tests.browser import as_phone
from tests.helpers import COMMAND, SAMPLE, SAMPLE_TEXT, pausemark, slides, spoken, wait_until
from tests.sounds import opening, write
from tests.videos import needs_ffmpeg, video

ODD_NAME = "Lecture 10 <b>#&"
LATE = "Gödel wrote </script><img src=x onerror=alert(1)> in a café."


def save(recording, text=SAMPLE_TEXT, language="en"):
    talk = with_heading(replace(spoken(text, language), recording=recording), 0, "A <start>")
    recording.with_suffix(".pausemark").write_bytes(to_document(talk))
    return talk


@pytest.fixture
def course(tmp_path):
    (folder := tmp_path / "My Course").mkdir()
    save(shutil.copy(SAMPLE, folder / "Lecture 2.opus"))
    save(shutil.copy(SAMPLE, folder / "Lecture 3.opus"), "今日は言語の歴史について話します。", "ja")
    slides(folder / "Lecture 2.pptx", "About PauseMark")
    return folder


def state_of(site):
    files = (path for path in site.rglob("*") if path.is_file())
    return {path.relative_to(site).as_posix(): path.stat().st_mtime_ns for path in files}


def check_is_whole(site):
    for page in site.glob("*.html"):
        for address in re.findall(r'(?:href|src)="([^"#:]+)[#"]', page.read_text("utf-8")):
            assert (site / address).is_file()


def test_talks_come_in_natural_order_with_their_files_and_without_our_exports(course):
    for week in ("week10", "week2"):
        (course / week).mkdir()
        talk = save(write(course / week / "lecture.mp4", opening(), codec="aac", video=True))
    for kind in ("mkv", "docx", "srt", "txt"):
        export(talk, course / f"week2/lecture.{kind}", kind, ExportOptions())
    pausemark("publish", course, "-d", course / "site")
    lectures = compare_course(course).listed
    assert [one.name for one in lectures] == [
        "Lecture 2.opus",
        "Lecture 3.opus",
        "week2/lecture.mp4",
        "week10/lecture.mp4",
    ]
    assert [len(one.slides) for one in lectures] == [1, 0, 0, 0]
    assert all(one.document for one in lectures)
    assert {"week2-lecture.html", "week10-lecture.html"} <= state_of(course / "site").keys()


def test_a_second_run_touches_only_what_changed_even_after_a_move(course, tmp_path):
    write(course / "Lecture 1.wav", opening())
    (course / "Lecture 4.mp4").write_text("not a video")
    site = tmp_path / "site"
    _, err = pausemark("publish", course, "-d", site, "--quick", status=1)
    assert re.search("left out: .*Lecture 4.mp4: not a sound or video file", err)
    assert "Good morning" in (site / "files/lecture-1.srt").read_text("utf-8")
    copies = sorted(path.name for path in site.glob("files/*.m4a"))
    assert copies == ["lecture-1.m4a", "lecture-2.m4a"]  # talks 2 and 3 have the same recording
    assert not [n for n in state_of(site) if str(tmp_path).encode() in (site / n).read_bytes()]
    (course / "Lecture 4.mp4").unlink()
    (site / "mine.txt").write_text("kept")
    before, course = state_of(site), course.rename(tmp_path / "Moved")
    pausemark("publish", course, "-d", site, "--title", "My Course")
    assert state_of(site) == before

    save(course / "Lecture 2.opus", SAMPLE_TEXT.replace("morning", "evening"))
    for path in course.glob("Lecture 3.*"):
        path.unlink()
    pausemark("publish", course, "-d", site, "--title", "My Course")
    after = state_of(site)
    assert "Good evening" in (site / "lecture-2.html").read_text("utf-8")
    assert not [name for name in after if "lecture-3" in name]
    for name in ("mine.txt", "lecture-1.html", "files/lecture-2.m4a"):
        assert after[name] == before[name]
    check_is_whole(site)


def test_a_page_that_someone_else_wrote_is_not_replaced(course, tmp_path):
    (page := tmp_path / "www/index.html").parent.mkdir()
    page.write_text("mine")
    assert "did not write this" in pausemark("publish", course, "-d", page.parent, status=1)[1]
    assert page.read_text() == "mine"


@needs_ffmpeg
def test_a_kill_leaves_the_old_site(course, tmp_path):
    pausemark("publish", course, "-d", site := tmp_path / "site")
    before = state_of(site)
    save(video(course / "Lecture 4.avi", "-s", "640x480", seconds=40))
    with subprocess.Popen([*COMMAND, "publish", course, "-d", site]) as process:
        wait_until(lambda: any(tmp_path.glob(".pausemark-staging*/*/*.part")))
        process.kill()
    untouched = before.keys() - {".pausemark-site.json"}
    assert all(state_of(site)[name] == before[name] for name in untouched)
    assert state_of(site).keys() == before.keys()
    check_is_whole(site)
    for path in course.glob("Lecture 4.*"):
        path.unlink()
    pausemark("publish", course, "-d", site)
    assert not list(tmp_path.glob(".pausemark*"))


@pytest.mark.parametrize(
    ("content", "cause"), [("{", "damaged"), ('{"version": 4}', "newer"), ("[]", "damaged")]
)
def test_a_damaged_or_newer_course_file_is_named(course, content, cause):
    (course / "pausemark-course.json").write_text(content)
    with pytest.raises(InputError, match=f"pausemark-course.json: .*{cause}"):
        compare_course(course)


@needs_ffmpeg
def test_a_single_page_gets_a_recording_that_plays_and_warns_of_shifted_times(tmp_path):
    talk = replace(save(video(tmp_path / "a.avi"), "Good morning, all."), duration=4.0)
    (document := tmp_path / "a.pausemark").write_bytes(
        to_document(retime_transcript(talk, 2.0, 1.0))
    )
    _, err = pausemark("punctuate", document, "-o", page := tmp_path / "page.html")
    assert "no longer fit a.avi" in err
    assert re.search(r'<video[^>]* src="[^"]*\.mp4"', page.read_text("utf-8"))
    assert [one.name for one in compare_course(tmp_path).listed] == ["a.avi"]


@pytest.fixture(params=["disk", "server"])
def address_of(request, tmp_path):
    if request.param == "disk":
        yield lambda path: path.as_uri()
        return
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield lambda path: f"http://127.0.0.1:{server.server_port}/{path.relative_to(tmp_path)}"
        server.shutdown()


@needs_ffmpeg
def test_a_student_searches_follows_a_hit_and_sees_a_caption(browser, address_of, course, tmp_path):
    def find(selector):
        return browser.find_element(By.CSS_SELECTOR, selector)

    def script(source):
        return browser.execute_script(f"return {source}")

    recording = video(course / f"{ODD_NAME}.wmv", "-c:v", "wmv2", seconds=20)
    talk = save(recording, f"Good morning, all. {'| ' * 10}{LATE}")
    pausemark("publish", course, "-d", tmp_path / "first")
    site = (tmp_path / "first").rename(tmp_path / "moved")
    browser.get(address_of(site / "index.html"))
    titles = [h.text for h in browser.find_elements(By.CSS_SELECTOR, "h2")]
    assert titles == ["Lecture 2", "Lecture 3", ODD_NAME]
    wait_until(lambda: script("[...document.images].every(image => image.naturalWidth)"))
    find("input").send_keys("歴史")
    assert find("#hits mark").text == "歴史"
    find("input").clear()
    find("input").send_keys("GODEL", Keys.ENTER)
    assert find("#hits span").text == LATE
    browser.switch_to.active_element.send_keys(Keys.ENTER)
    wait_until(lambda: browser.title == ODD_NAME)
    start = talk.words[3].start
    wait_until(lambda: script(f"player.currentTime > {start + 0.1} && !player.paused"))
    script("player.pause()")
    assert script("player.currentTime") < start + 3
    assert "Gödel" in script("player.textTracks[0].activeCues[0].getCueAsHTML().textContent")
    assert script("player.textTracks[0].mode") == "showing"
    find("#speed").send_keys("2")
    assert script("player.playbackRate") == 2
    as_phone(browser)
    assert script("document.documentElement.scrollWidth") <= 360
    find("[rel=prev]").send_keys(Keys.ENTER)
    wait_until(lambda: browser.title == "Lecture 3")
    assert not browser.get_log("browser")
    assert json.loads((site / ".pausemark-site.json").read_bytes())["version"] == 3
