import json
import tomllib
from dataclasses import replace
from importlib.resources import files

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

import resources
from core.slides.chapters.headings import with_headings
from core.transcript.document import to_document
from tests.helpers import SAMPLE, pausemark, spoken, wait_until
from tests.lectures import DECK, Shot, film, pdf_of, speech_about
from tests.videos import ffmpeg, needs_ffmpeg

pytestmark = needs_ffmpeg
EXTRA = ("Functions", "We print the whole list", "Now print list again", "Is this function pure")
PAGES = (*DECK[1:5], EXTRA, *DECK[5:])
SIZES = [(640, 400), (375, 553), (1280, 720)]
GERMAN = "Heute geht es um Funktionen. Eine Funktion hat einen Wert. " * 5


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    course = tmp_path_factory.mktemp("course")
    shots = [Shot(20 * page, page) for page in range(len(PAGES))]
    silent = film(tmp_path_factory.mktemp("film") / "a.mp4", PAGES, shots, 170, rate=1, g="4")
    ffmpeg(
        "-i", silent, "-stream_loop", 4, "-i", SAMPLE, "-t", 170, "-c:v", "copy", course / "a.mp4"
    )
    (course / "a.pdf").write_bytes(pdf_of(PAGES))
    talk = replace(speech_about(PAGES), recording=course / "a.mp4", duration=None)
    (course / "a.pausemark").write_bytes(to_document(with_headings(talk, {0: "Sorting"})))
    (course / "b.opus").write_bytes(SAMPLE.read_bytes())
    german = replace(spoken(GERMAN, "de"), recording=course / "b.opus")
    (course / "b.pausemark").write_bytes(to_document(german))
    with pytest.MonkeyPatch.context() as patch:
        for name in ("XDG_CACHE_HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME"):
            patch.setenv(name, str(tmp_path_factory.mktemp("home")))
        pausemark("publish", course, "-d", course / "site", "--show-slides")
    return course / "site"


class Student:
    def __init__(self, browser, site):
        self.browser, self._site = browser, site

    def visit(self, address, size=(1280, 720)):
        metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.browser.get("about:blank")
        self.browser.get(f"{self._site.as_uri()}/{address}")
        self.wait("!document.querySelector('#player') || player.readyState")

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def value(self, source):
        return self.browser.execute_script(f"return {source}")

    def wait(self, source):
        wait_until(lambda: self.value(source), 20)

    def jump(self, seconds):
        self.value(f"player.currentTime = {seconds}")
        self.wait(
            f"!player.seeking && document.querySelector('.spoken')?.dataset.start > {seconds - 8}"
        )

    def sees(self, selector):
        """Whether nothing covers its first line."""
        return self.value(
            f"(part => {{ const box = part.getClientRects()[0]; return part.contains("
            "document.elementFromPoint(box.left + box.width / 2, box.top + box.height / 2)); })"
            f"(document.querySelector('{selector}'))"
        )

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def search(self, text):
        self.find("#search input").clear()
        self.find("#search input").send_keys(text)
        return self.find("output").text


@pytest.fixture
def student(browser, site):
    return Student(browser, site)


def test_the_text_follows_the_seek_bar_until_the_student_scrolls(student):
    for size in SIZES:
        student.visit("a.html#t=0", size)
        student.value("player.pause()")
        for seconds in (130, 45):
            student.jump(seconds)
            assert student.sees(".spoken")
        assert student.value("coveredHeight()") <= 0.4 * size[1]
        assert student.value("document.documentElement.scrollWidth") <= size[0]
        assert not student.find("#follow").is_displayed()
        student.value("scrollBy(0, 900)")
        wait_until(student.find("#follow").is_displayed, 20)
        before, spoken_before = student.value("scrollY"), student.value("spoken.dataset.start")
        student.value("void player.play()")
        student.wait(f"spoken.dataset.start > {spoken_before}")
        student.value("player.pause()")
        assert student.value("scrollY") == before
        student.find("#follow").click()
        assert student.sees(".spoken")
        student.search("stirling")
        assert student.sees("mark.current")


def test_a_return_visit_goes_on_where_and_how_the_student_stopped(student):
    student.visit("a.html")
    student.find("#speed").send_keys("1.5")
    student.find("#captions").click()
    student.jump(85)
    student.find(".course a").click()
    assert student.find(".progress").text == "50% played"
    assert student.find("#lectures .time").text == "2:50"
    for come_back in (student.browser.back, lambda: student.visit("a.html")):
        come_back()
        student.wait("player.currentTime === 85 && player.playbackRate === 1.5")
        state = "[player.paused, speed.value, captions.checked, player.textTracks[0].mode]"
        assert student.value(state) == [True, "1.5", False, "hidden"]
        assert student.sees(".spoken")
    student.visit("a.html#t=20")
    student.wait("player.currentTime >= 20 && player.currentTime < 40")


def test_a_link_says_that_it_was_made_and_lands_on_its_own_sentence(student):
    student.visit("a.html")
    start = student.value("sentences.map(startOf).find((start) => start > 9 && start % 1 > 0.3)")
    student.jump(start + 0.1)
    text = student.find(".spoken").text
    student.find("#moment").click()
    assert (
        wait_until(lambda: student.find("#said").text, 20).lower().startswith(("link", "the link"))
    )
    student.visit("a.html" + student.value("location.hash"))
    assert student.find(".spoken").text == text


def test_search_is_forgiving_the_same_everywhere_and_outlasts_a_reload(student):
    # Each line of that page is both said and written on its slide.
    counts = {"print list": 3, "“print list”?": 3, "functions": 3, "pivots": 4, "zebra list": 0}
    student.visit("a.html")
    for query, count in counts.items():
        assert student.search(query).endswith(f"of {count}" if count else "Nothing found")
    student.visit("index.html")
    for query, count in counts.items():
        assert student.search(query) == (f"{count} found" if count else "Nothing found")
    student.search("print list")
    student.browser.refresh()
    assert student.find("#hits span").text == "Now print list again."
    student.find("#hits a").click()
    student.wait("document.querySelector('mark.current')")
    assert student.find(".spoken mark.current").text == "print"
    assert student.sees("mark.current")


def test_sentences_play_by_keyboard_and_a_double_click_only_selects(student):
    student.visit("a.html", (375, 553))
    ActionChains(student.browser).double_click(student.find(".s")).pause(0.7).perform()
    assert student.value("[player.paused, getSelection().isCollapsed]") == [True, False]
    student.find(".time").send_keys(Keys.TAB)
    student.press(Keys.DOWN * 12, Keys.UP * 6)
    assert student.value("document.activeElement === sentences[6]")
    assert student.sees(":focus")
    student.press(Keys.ENTER)
    student.wait("!player.paused && player.currentTime >= startOf(sentences[6])")
    assert student.value("player.poster").endswith("a.jpg")


def test_a_page_speaks_its_talks_language_and_tells_a_student_of_a_failed_load(student):
    student.visit("b.html")
    assert student.search("Funktionen") == "1 von 10"
    assert "Sprachmodell" in student.find("footer").text
    assert student.find("[rel=prev] small").text == "Zurück"
    student.value("player.src = 'gone.opus'")
    assert "Verbindung" in wait_until(lambda: student.find("#missing").text, 20)


def test_every_language_has_all_the_words_with_their_blanks():
    tables = tomllib.loads((resources.FOLDER / "page/wording.toml").read_text("utf-8"))
    assert len(tables) == 19  # English, the 17 measured ones, and Traditional Chinese
    for table in tables.values():
        assert table.keys() == tables["en"].keys()
        for key, text in tables["en"].items():
            assert [f"{{{n}}}" in table[key] for n in (0, 1)] == [
                f"{{{n}}}" in text for n in (0, 1)
            ]


def test_axe_finds_no_violation_of_wcag_aa(student):
    axe = (files("selenium_axe_python") / "axe-core/axe.min.js").read_text("utf-8")
    rules = json.dumps({"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]})
    student.visit("a.html#t=30")
    student.wait("player.currentTime > 30")
    for scheme, size in (("light", SIZES[0]), ("dark", SIZES[1])):
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        student.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
        for address in ("index.html", "index.html?q=sort", "a.html?q=sort", "b.html"):
            student.visit(address, size)
            student.browser.execute_script(axe)
            result = student.browser.execute_async_script(f"axe.run({rules}).then(arguments[0])")
            assert len(result["passes"]) > 10
            assert [(own["id"], own["nodes"][0]["html"]) for own in result["violations"]] == []
