import io
import json
import shutil
import subprocess
from dataclasses import replace

import av
import docx
import pytest
import webvtt
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from core.base.errors import InputError
from core.exporters.outline import format_youtube_chapters, with_heading
from core.exporters.writers import ExportOptions, export, render
from core.subtitles.sheet import make_cues
from core.transcript.editing.rewriting import rewrite
from core.transcript.speakers import assign_speaker
from tests.browser import as_phone
from tests.helpers import SAMPLE, SAMPLE_TEXT, pausemark, spoken, wait_until
from tests.sounds import opening, write

MARKUP = "</script><img src=x onerror=alert(1)> &amp;"


@pytest.fixture
def lecture():
    talk = spoken(SAMPLE_TEXT)
    talk = assign_speaker(
        assign_speaker(talk, range(10), "Ada <1>"), range(10, len(talk.words)), "Ben"
    )
    return with_heading(with_heading(talk, 0, "Welcome"), 10, "The <idea>")


def test_headings_and_names_go_into_each_format(lecture):
    def text(kind, **options):
        return render(lecture, kind, ExportOptions(title="Week 1", **options)).decode()

    later = with_heading(lecture, 44, "Pauses")
    assert format_youtube_chapters(later).splitlines() == ["0:00 The ＜idea＞", "0:15 Pauses"]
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


def test_every_chapter_lasts_ten_seconds():
    talk = spoken(" ".join(["We go on."] * 30), word_s=1)
    for index, title in ((0, "A"), (30, "B"), (36, "C"), (60, "D"), (87, "E")):
        talk = with_heading(talk, index, title)
    assert format_youtube_chapters(talk).splitlines() == ["0:00 A", "0:30 C", "1:00 D"]
    assert render(talk, "txt", ExportOptions()).startswith(b"A\n\nWe go on.\n")


def test_english_terms_inside_arabic_run_their_own_way():
    talk = spoken("نستخدم لغة Python 3 في هذه المحاضرة اليوم.", "ar")
    runs = docx.Document(io.BytesIO(render(talk, "docx", ExportOptions()))).paragraphs[-1].runs
    assert [run.text for run in runs if not run.font.rtl] == ["Python 3"]


def test_webvtt_has_the_cues_that_were_checked(lecture):
    vtt = webvtt.from_string(render(lecture, "vtt", ExportOptions()).decode())
    checked = make_cues(lecture, ExportOptions().cues)
    assert [cue.start for cue in vtt] == [f"00:00:{cue.start_ms / 1000:06.3f}" for cue in checked]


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
    wait_until(lambda: script("player.duration > 40"))
    (sentence := browser.find_elements(By.CSS_SELECTOR, ".s")[3]).click()
    wait_until(lambda: "spoken" in sentence.get_attribute("class"))
    script("player.pause()")
    find("#search input").send_keys("ANSWER", Keys.ENTER)
    assert (find("output").text, find("mark.current").text) == ("2 of 2", "answer")
    find("#p0").send_keys(Keys.ENTER)
    assert script("player.currentTime") < 3
    as_phone(browser)
    assert script("document.documentElement.scrollWidth") <= 360
    assert not script(
        "performance.getEntriesByType('resource').filter(r => !r.name.startsWith('file:'))"
    )
    assert not browser.get_log("browser")
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    browser.refresh()
    assert "Thank you for listening." in find("main").text
    assert not find("#search").is_displayed()
