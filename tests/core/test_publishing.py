import io
import json
import os
import shutil
import subprocess
from dataclasses import replace

import av
import docx
import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from core.errors import InputError
from core.formats.writers import ExportOptions, export, render
from core.publishing.outline import chapter_list, with_heading
from core.speakers.naming import given_to
from core.writing.rewriting import rewrite
from tests.helpers import SAMPLE, SAMPLE_TEXT, pausemark, spoken, wait_until
from tests.sounds import opening, write

MARKUP = "</script><img src=x onerror=alert(1)> &amp;"


@pytest.fixture
def lecture():
    talk = spoken(SAMPLE_TEXT)
    talk = given_to(given_to(talk, range(10), "Ada <1>"), range(10, len(talk.words)), "Ben")
    return with_heading(with_heading(talk, 0, "Welcome"), 10, "The <idea>")


def test_headings_and_names_go_into_each_format(lecture):
    def text(kind, **options):
        return render(lecture, kind, ExportOptions(title="Week 1", **options)).decode()

    later = with_heading(lecture, 44, "Pauses")
    assert chapter_list(later).splitlines() == ["0:00 The <idea>", "0:15 Pauses"]
    assert "## Welcome" in text("md")
    assert "**Ben:**" in text("md")
    assert "<v Ada &lt;1&gt;>" in text("vtt")
    assert text("srt").count("Ben:") == 1
    assert not [
        kind for kind in ("txt", "md", "srt", "vtt", "html") if "Ben" in text(kind, names=False)
    ]


def test_docx_has_a_title_styles_and_its_language(lecture):
    document = docx.Document(io.BytesIO(render(lecture, "docx", ExportOptions(title="Week 1"))))
    title, heading, first = document.paragraphs[:3]
    assert (title.style.name, title.text, document.core_properties.title) == (
        "Title",
        "Week 1",
        "Week 1",
    )
    assert (heading.style.name, heading.text) == ("Heading 1", "Welcome")
    assert first.runs[0].bold or first.runs[0].style.font.bold
    assert "w:bidi" not in first._p.xml
    arabic = docx.Document(io.BytesIO(render(spoken("صباح الخير.", "ar"), "docx", ExportOptions())))
    assert "w:bidi" in arabic.paragraphs[-1]._p.xml
    assert 'w:bidi="ar' in arabic.styles.element.xml


def packets(path):
    with av.open(str(path)) as container:
        return [bytes(p) for p in container.demux(container.streams.audio[0]) if p.size]


@pytest.mark.skipif(not shutil.which("ffprobe"), reason="it needs ffprobe")
@pytest.mark.parametrize(
    ("kind", "codec"), [("mp4", "mov_text"), ("mkv", "subrip"), ("webm", "webvtt")]
)
def test_a_video_gets_a_subtitle_track_and_is_not_encoded_again(tmp_path, kind, codec):
    source, target = tmp_path / f"in.{kind}", tmp_path / f"out.{kind}"
    picture = ["-f", "lavfi", "-i", "color=s=32x32:r=2", "-t", "5"]
    subprocess.run(["ffmpeg", "-v", "error", "-i", SAMPLE, *picture, source], check=True)
    export(replace(spoken("Good morning, café."), recording=source), target, kind, ExportOptions())
    probe = subprocess.check_output(
        ["ffprobe", "-v", "error", "-show_streams", "-of", "json", target]
    )
    streams = {stream["codec_type"]: stream for stream in json.loads(probe)["streams"]}
    assert streams.keys() == {"video", "audio", "subtitle"}
    assert (streams["subtitle"]["codec_name"], streams["subtitle"]["tags"]["language"]) == (
        codec,
        "eng",
    )
    assert (
        "Good morning, café."
        in subprocess.check_output(
            ["ffmpeg", "-v", "error", "-i", target, "-f", "srt", "-"]
        ).decode()
    )
    assert packets(target) == packets(source)


def test_a_cancelled_copy_leaves_nothing_and_the_original_is_never_replaced(tmp_path, lecture):
    def cancel(*_):
        raise KeyboardInterrupt

    source = write(tmp_path / "a.mp4", opening(), codec="aac", video=True)
    lecture, before = replace(lecture, recording=source), source.read_bytes()
    with pytest.raises(KeyboardInterrupt):
        export(lecture, tmp_path / "b.mp4", "mp4", ExportOptions(), cancel)
    with pytest.raises(InputError, match="the recording itself"):
        export(lecture, source, "mp4", ExportOptions())
    assert "choose MKV" in pausemark("transcribe", source, "-o", tmp_path / "b.webm", status=1)[1]
    assert list(tmp_path.iterdir()) == [source]
    assert source.read_bytes() == before


@pytest.fixture
def browser():
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("it needs chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    flags = [
        "--headless",
        "--mute-audio",
        "--disable-dev-shm-usage",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]
    for flag in flags + ["--no-sandbox"] * (os.getuid() == 0):  # its sandbox cannot run as root
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as running:
        yield running


def test_the_page_in_a_browser(browser, tmp_path, lecture):
    def find(selector):
        return browser.find_element(By.CSS_SELECTOR, selector)

    def script(source):
        return browser.execute_script(f"return {source}")

    recording = tmp_path / 'a #1 ?"é%20<.opus'
    shutil.copy(SAMPLE, recording)
    lecture = replace(rewrite(lecture, range(10), f"Good morning {MARKUP}."), recording=recording)
    export(lecture, page := tmp_path / "talk.html", "html", ExportOptions(title=MARKUP))
    browser.get(page.as_uri())
    assert browser.title == find("h1").text == MARKUP
    assert MARKUP in find("main").text
    wait_until(lambda: script("player.duration > 40"), 20)
    (sentence := browser.find_elements(By.CSS_SELECTOR, ".s")[3]).click()
    wait_until(lambda: "spoken" in sentence.get_attribute("class"), 20)
    script("player.pause()")
    find("input").send_keys("ANSWER", Keys.ENTER)
    assert (find("output").text, find("mark.current").text) == ("2 of 2", "answer")
    find("#p0").send_keys(Keys.ENTER)
    assert script("player.currentTime") < 3
    browser.execute_cdp_cmd(
        "Emulation.setDeviceMetricsOverride",
        {"width": 360, "height": 640, "deviceScaleFactor": 1, "mobile": True},
    )
    assert script("document.documentElement.scrollWidth") <= 360
    assert not script(
        "performance.getEntriesByType('resource').filter(r => !r.name.startsWith('file:'))"
    )
    assert not browser.get_log("browser")
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    browser.refresh()
    assert "Thank you for listening." in find("main").text
    assert not find("#search").is_displayed()
