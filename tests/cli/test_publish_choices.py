"""A site holds what the lecturer chose, and its zip plays in a learning platform."""

import io
import json
import shutil
import threading
import zipfile
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from xml.etree import ElementTree

import docx
import pptx
import pytest
from PIL import Image
from pptx.opc.package import Part
from pptx.opc.packuri import PackURI
from selenium.webdriver.common.by import By

from core.course.site.plan import GITHUB_FILE_BYTES, size_cautions
from core.course.store import compare_course
from tests.cli.test_publish import check_is_whole, save, state_of
from tests.helpers import DATA, SAMPLE, SAMPLE_TEXT, pausemark, wait_until
from tests.sounds import opening, write
from tests.videos import ffmpeg, needs_ffmpeg, streams, video

OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def unpacked(data):
    if not data.startswith(b"PK"):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return b"".join(unpacked(archive.read(name)) for name in archive.namelist())


def holds(site, text):
    return any(text.encode() in unpacked(p.read_bytes()) for p in site.rglob("*") if p.is_file())


@pytest.fixture
def course(tmp_path):
    (folder := tmp_path / "course").mkdir()
    for number, topic in ((1, "glaciers"), (2, "tides")):
        save(write(folder / f"week{number}.wav", opening()[number:]), f"All about {topic}.")
    return folder


@pytest.fixture
def site(tmp_path):
    return tmp_path / "site"


@pytest.fixture
def publish(course, site):
    return lambda *options, **more: "".join(
        pausemark("publish", course, "-d", site, *options, **more)
    )


def private_deck(path):
    deck = pptx.Presentation()
    shown, hidden = (deck.slides.add_slide(deck.slide_layouts[1]) for _ in range(2))
    shown.shapes.title.text, hidden.shapes.title.text = "Moraines", "SECRET answers"
    shown.shapes.title.click_action.target_slide = hidden
    shown.notes_slide.notes_text_frame.text = "SECRET note"
    deck.core_properties.author = deck.core_properties.last_modified_by = "SECRET author"
    Image.new("RGB", (4, 4)).save(picture := io.BytesIO(), "JPEG", comment="SECRET picture")
    hidden.shapes.add_picture(picture, 0, 0)
    hidden.element.set("show", "0")
    comment = Part(
        PackURI("/ppt/comments/a.xml"), "application/xml", deck.part.package, b"<a>SECRET</a>"
    )
    shown.part.relate_to(comment, f"{OFFICE}/comments")
    deck.save(path)


def test_private_parts_stay_at_home_and_notes_go_on_request(course, site, publish):
    private_deck(course / "week1.pptx")
    notes = docx.Document()
    notes.add_paragraph("SECRET script")
    notes.save(course / "week2.docx")
    publish()
    assert not holds(site, "SECRET")
    (slide,) = pptx.Presentation(site / "files/week1.slides.pptx").slides
    assert slide.shapes.title.text == "Moraines"
    publish("--unhold", "week2.docx", "--hold", "week1.pptx")
    assert holds(site, "SECRET script")
    assert not holds(site, "Moraines")
    check_is_whole(site)


@needs_ffmpeg
@pytest.mark.parametrize(
    "suffix", ["mp3", "opus", "ogg", "flac", "m4a", "wav", "mp4", "webm", "mkv"]
)
def test_no_tag_of_a_recording_is_published_nor_any_wav(tmp_path, site, suffix):
    (course := tmp_path / "course").mkdir()
    (chapters := tmp_path / "c.txt").write_text(
        ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=1\ntitle=SECRET\n"
    )
    tags = [
        "-metadata",
        "artist=SECRET",
        "-metadata:s:a",
        "title=SECRET",
        "-metadata:s:a",
        "handler_name=SECRET",
    ]
    path = course / f"a.{suffix}"
    if suffix in ("mp4", "webm", "mkv"):
        video(path, *tags, inputs=("-i", chapters), seconds=2)
    else:
        ffmpeg("-i", SAMPLE, "-i", chapters, "-t", 2, *tags, path)
    assert b"SECRET" in path.read_bytes()
    save(path, "Hello.")
    pausemark("publish", course, "-d", site)
    assert not holds(site, "SECRET")
    (copy,) = (
        p
        for p in site.glob("files/a.*")
        if p.suffix not in (".docx", ".srt", ".js", ".svg", ".jpg")
    )
    assert streams(copy, "audio")[0]["codec_name"] in ("aac", "mp3", "opus", "vorbis")


def test_a_dry_run_tells_and_changes_nothing_and_a_hold_lasts(course, site, publish):
    assert "Added           week1 (week1.wav)" in publish("--dry-run")
    assert not site.exists()
    publish()
    before = state_of(site), state_of(course)
    assert "Removed         week2" in publish("--dry-run", "--hold", "week2")
    assert (state_of(site), state_of(course)) == before
    publish("--hold", "week2")
    (course / "week2.wav").rename(course / "renamed.wav")
    publish()
    assert not holds(site, "tides")
    assert not holds(site, "week2")
    publish("--unhold", "renamed.wav")
    assert "tides" in (site / "week2.html").read_text("utf-8")


def test_corrections_for_a_replaced_recording_are_asked_about(course, site, publish):
    publish()
    before = state_of(site)
    for number in (1, 2):
        write(course / f"week{number}.wav", opening()[9 + number :])
    assert "--keep-words" in publish(status=1)
    changed = {name for name, _ in state_of(site).items() ^ before.items()}
    assert changed == {".pausemark-site.json"}  # which now knows the talks by both recordings
    publish("--keep-words", "week1", "--transcribe-again", "week2", "--quick")
    assert holds(site, "glaciers")
    assert "Good morning" in (site / "week2.html").read_text("utf-8")
    write(course / "week2.wav", opening()[:40_000])
    assert "was replaced, so it is transcribed" in publish("--quick")


def test_a_move_keeps_its_site_and_a_copy_or_another_course_does_not_get_it(course, site, tmp_path):
    pausemark("publish", course, "-d", site)
    moved = course.rename(tmp_path / "moved")
    pausemark("publish", moved, "-d", site)
    before, copy = state_of(site), shutil.copytree(moved, course)
    (other := tmp_path / "x/moved").mkdir(parents=True)
    save(write(other / "week1.wav", opening()[5:]), "Groups.")
    for folder in (copy, other):
        assert "another course" in pausemark("publish", folder, "-d", site, status=1)[1]
    assert state_of(site) == before
    (moved / "pausemark-course.json").unlink()
    pausemark("publish", moved, "-d", site)
    assert state_of(site) == before
    pausemark("publish", other, "-d", site, "--take-over")
    assert not holds(site, "tides")


def test_a_course_and_a_site_of_version_1_keep_everything(tmp_path, site):
    course = shutil.copytree(DATA / "version-1/course", tmp_path / "course")
    shutil.copytree(DATA / "version-1/site", site)
    pages = {path.name for path in site.glob("*.html")}
    (course / "Intro.srt").write_bytes(b"\0\1")  # so that one talk must stay as version 1 wrote it
    pausemark("publish", course, "-d", site, status=1)
    record = compare_course(course)
    assert json.loads((course / "pausemark-course.json").read_bytes())["version"] == 3
    assert (record.course.title, record.course.terms) == ("Earth", ("tides => Tides",))
    assert [(one.name, one.title) for one in record.listed] == [
        ("Week 1.mp4", ""),
        ("Intro.opus", "Last"),
    ]
    assert "On another disk" in [one.title for one in record.course.lectures]
    assert {path.name for path in site.glob("*.html")} == pages
    assert "Tides" in (site / "files/intro.search.js").read_text("utf-8")
    check_is_whole(site)


@needs_ffmpeg
def test_a_smaller_picture_or_sound_only_is_kept_as_the_courses_choice(course, site, publish):
    save(video(course / "week3.mp4", "-s", "1280x720", seconds=1))
    publish("--media", "small")
    assert streams(site / "files/week3.mp4", "video")[0]["height"] == 540
    publish("--media", "sound")
    publish()
    assert not [*site.glob("files/*.mp4"), *site.glob("files/*.jpg")]
    assert "<audio" in (site / "week3.html").read_text("utf-8")


def test_a_hosts_limits_are_told():
    assert not size_cautions([("a.mp4", GITHUB_FILE_BYTES)], is_zipped=True)
    assert (
        "a.mp4 is over the 100 MiB" in size_cautions([("a.mp4", GITHUB_FILE_BYTES + 1)], False)[0]
    )
    assert "600 MB" in size_cautions([("a.mp4", 10**8)] * 6, is_zipped=True)[0]


class Platform(SimpleHTTPRequestHandler):
    """As Canvas does, it serves only a small page itself, and sends all else to another host."""

    def do_GET(self):
        path = self.server.root / self.path.partition("?")[0].lstrip("/")
        if not self.server.elsewhere or (path.suffix == ".html" and path.stat().st_size < 128_000):
            return super().do_GET()
        self.send_response(302)
        self.send_header("Location", self.server.elsewhere + self.path)
        return self.end_headers()


@contextmanager
def serving(root, elsewhere=""):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Platform, directory=root)) as server:
        server.root, server.elsewhere = root, elsewhere
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@needs_ffmpeg
def test_the_zip_plays_in_a_frame_whose_media_are_redirected(browser, course, publish, tmp_path):
    def script(source):
        return browser.execute_script(f"return {source}")

    save(video(course / "long.mp4", seconds=10), f"{SAMPLE_TEXT} " * 150 + "The very end.")
    publish("--zip", package := tmp_path / "course.zip", "--title", "Ice & <fire>")
    with zipfile.ZipFile(package) as archive:
        archive.extractall(root := tmp_path / "platform")
    manifest = ElementTree.parse(root / "imsmanifest.xml")
    (resource,) = manifest.iterfind(".//{*}resource")
    assert (manifest.findtext(".//{*}schemaversion"), manifest.findtext(".//{*}title")) == (
        "1.2",
        "Ice & <fire>",
    )
    assert {file.get("href") for file in resource} == state_of(root).keys() - {"imsmanifest.xml"}
    assert max(page.stat().st_size for page in root.glob("*.html")) < 128_000
    frame = f'<iframe src="{resource.get("href")}" width=900 height=600></iframe>'
    (root / "frame.html").write_text(f'<link rel="icon" href="data:,">{frame}')
    with serving(root) as files, serving(root, elsewhere=files) as platform:
        browser.get(f"{platform}/frame.html")
        browser.switch_to.frame(0)
        wait_until(lambda: script("[...document.images].every(image => image.naturalWidth)"))
        browser.find_element(By.CSS_SELECTOR, "input").send_keys("good morning")
        browser.find_element(By.CSS_SELECTOR, "#hits a").click()
        wait_until(lambda: script("window.player?.currentTime > 0.5 && !player.paused"))
        assert script("location.origin") == platform
        assert "Good morning" in script("player.textTracks[0].cues[0].text")
        assert script("[...document.querySelectorAll('.s')].at(-1).textContent") == "The very end."
        assert not browser.get_log("browser")
