"""A course site as a student uses it. `--browser` runs these in Firefox or WebKit."""

import datetime
import json
import re
import tomllib
from dataclasses import replace
from importlib.resources import files

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

import resources
from core.course.store import open_course, update_course
from core.slides.chapters.headings import with_headings
from core.transcript.document import to_document
from tests.helpers import SAMPLE, pausemark, spoken, wait_until
from tests.lectures import DECK, Shot, film, pdf_of, speech_about
from tests.student import DESKTOP, PHONE, PHONE_ON_ITS_SIDE, Student, platform_with
from tests.translations import translated, worded
from tests.videos import ffmpeg, needs_ffmpeg

pytestmark = needs_ffmpeg
EXTRA = ("Functions", "We print the whole list", "Now print list again", "Is this function pure")
PAGES = (*DECK[1:5], EXTRA, *DECK[5:])
SECONDS = 170
GERMAN = "Heute geht es um Funktionen. Eine Funktion hat einen Wert. " * 5
FORMS = (
    "Take a note. He noted it. It is not so. Nothing came. We use it. Using helps. Tell us. "
    "It runs. Keep running. One study. Two studies. "
)
LONG = FORMS + "This goes on and on. " * 1500 + "The very end."
MARKUP = "<b>Bold</b> & </header><h1 >"


def describe(course):
    sorting, functions, _ = course.lectures
    course = course.with_lecture(
        sorting.id,
        group="Week 1",
        date=datetime.date(2026, 9, 28),
        description=f"How to sort. {MARKUP}",
    )
    course = course.with_lecture(functions.id, group="Week 2")
    return replace(course, introduction="Welcome.\n\nSee https://example.org/a?b=1&c.")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Publish a video with slides and chapters, a German talk in sound, and a long text."""
    course = tmp_path_factory.mktemp("course")
    shots = [Shot(20 * page, page) for page in range(len(PAGES))]
    silent = film(tmp_path_factory.mktemp("film") / "a.mp4", PAGES, shots, SECONDS, rate=1, g="4")
    sound = ("-f", "lavfi", "-i", "anullsrc=r=8000:cl=mono", "-t", SECONDS)
    ffmpeg("-i", silent, *sound, "-c:v", "copy", course / "a.mp4")
    slides = [*PAGES[:5], (*PAGES[5], "Unspoken footnote"), *PAGES[6:]]
    (course / "a.pdf").write_bytes(pdf_of(slides))
    talk = replace(speech_about(PAGES), recording=course / "a.mp4", duration=None)
    # A heading is kept in view while its first sentence plays, so that is a long one.
    after_120 = next(
        index
        for index, word in enumerate(talk.words)
        if word.start >= 120 and word.text.lower() == "so"
    )
    talk = with_headings(talk, {0: "Sorting", after_120: "Limitations"})
    talk = worded(translated(talk, "de", "fr"), "de", 1, "Wir sortieren <b>Funktionen</b>.")
    talk = worded(talk, "de", 2, "")
    (course / "a.pausemark").write_bytes(to_document(talk))
    (course / "b.opus").write_bytes(SAMPLE.read_bytes())
    german = replace(spoken(GERMAN, "de"), recording=course / "b.opus")
    (course / "b.pausemark").write_bytes(to_document(german))
    (course / "c.pausemark").write_bytes(to_document(spoken(LONG)))
    with pytest.MonkeyPatch.context() as patch:
        for name in ("XDG_CACHE_HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME"):
            patch.setenv(name, str(tmp_path_factory.mktemp("home")))
        update_course(open_course(course).course, describe)
        pausemark("publish", course, "-d", course / "site", "--show-slides")
    return course / "site"


@pytest.fixture
def student(chosen_browser, site):
    with platform_with(site) as platform:
        yield Student(chosen_browser, platform)
        chosen_browser.get("about:blank")


@pytest.fixture
def devtools(chosen_browser):
    """Give the test Chromium's means of emulating print and a dark screen."""
    if not isinstance(chosen_browser, webdriver.Chrome):
        pytest.skip("only Chromium emulates media")
    yield lambda **media: chosen_browser.execute_cdp_cmd("Emulation.setEmulatedMedia", media)
    chosen_browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {})


@pytest.mark.parametrize("size", [PHONE, PHONE_ON_ITS_SIDE, DESKTOP])
def test_the_text_follows_until_the_student_scrolls_away_and_again_once_they_are_back(
    student, size
):
    student.visit("a.html", size)
    for seconds in (130, 40):
        student.jump(seconds)
        assert student.sees(".spoken")
    covered = student.value("document.querySelector('main').style.getPropertyValue('--covered')")
    assert float(covered.removesuffix("px")) <= 0.4 * size[1]
    assert student.value("document.documentElement.scrollWidth <= innerWidth")
    assert student.is_following()

    student.value("scrollBy(0, 900)")
    wait_until(lambda: not student.is_following())
    away = student.value("scrollY")
    student.play_until(student.value("+document.querySelector('.spoken ~ .s').dataset.start") + 0.3)
    assert student.spoken_start() > 40.5
    assert student.value("scrollY") == away
    student.value("scrollBy(0, -900)")
    wait_until(student.is_following)

    student.search("stirling")
    assert student.sees("mark.current")
    assert not student.is_following()
    student.tap("#follow")
    assert student.sees(".spoken")


def test_the_pinned_controls_are_a_few_tabs_from_mid_lecture_and_leave_the_page_still(student):
    student.visit("a.html", PHONE)
    student.jump(85)
    student.value("document.querySelector('.spoken').focus({preventScroll: true})")
    place = student.value("scrollY")
    assert place > 1000
    for control in (
        "#search input",
        "#languages select",
        "#moment",
        "#captions",
        "#speed",
        ".chapters summary",
    ):
        student.tab_back()
        student.settle()
        assert student.value(f"document.activeElement.matches('{control}')")
        assert student.value("scrollY") == place
    student.press(Keys.ENTER)
    assert student.sees(".chapters li:last-child a")
    student.press(Keys.ESCAPE, Keys.TAB * 6)
    assert student.value("document.activeElement.matches('.spoken')")
    for control in ("#captions", "#search input", "#speed"):
        student.tap(control)
        student.settle()
        assert student.value("scrollY") == place
    student.press(Keys.ESCAPE)
    assert student.is_following()


def test_a_chapter_plays_from_the_menu(student):
    student.visit("a.html", PHONE)
    student.tap(".chapters summary")
    student.tap(".chapters li:last-child a")
    student.wait("player.currentTime > 120 && !player.paused")
    assert student.sees("h2:last-of-type")
    assert student.is_following()
    assert not student.value("document.querySelector('.chapters').open")


def test_the_picture_is_large_in_a_small_laptop_window(student):
    student.visit("a.html", (960, 540))
    assert student.value("player.getBoundingClientRect().height") > 230


def test_a_return_visit_goes_on_where_and_how_the_student_stopped(student):
    student.visit("a.html")
    Select(student.find("#speed")).select_by_value("1.5")
    student.find("#captions").click()
    student.jump(85)
    student.upload = 2
    student.visit("index.html")
    assert student.find("#continue").text.split() == ["Continue", "a", "1:25"]
    assert student.texts(".progress") == []  # a jump plays nothing

    def go_away_and_back():
        student.follow_link(".course a")
        student.browser.back()

    for come_back in (lambda: student.follow_link("#continue"), go_away_and_back):
        come_back()
        student.wait("Math.abs(window.player?.currentTime - 85) < 0.1 && player.playbackRate > 1")
        state = "[player.paused, speed.value, captions.checked, player.textTracks[0].mode]"
        assert student.value(state) == [True, "1.5", False, "hidden"]
        assert student.sees(".spoken")


def test_a_glance_through_a_link_keeps_the_place_and_counts_only_what_was_played(student):
    student.visit("a.html")
    student.jump(30)
    student.visit("a.html#t=160")
    student.play_until(162, rate=4)
    student.visit("index.html")
    assert student.texts(".progress")[0] in ("1% played", "2% played", "3% played")
    assert student.texts("#continue .place") == ["0:30"]


def test_a_glance_that_goes_on_for_a_minute_moves_the_place(student):
    student.visit("a.html#t=60")
    student.wait("player.currentTime > 60")
    student.play_until(125, rate=16)
    student.visit("index.html")
    assert student.texts("#continue .place")[0].startswith("2:")


def test_progress_of_earlier_releases_is_taken_over_and_a_finished_lecture_stays_so(student):
    def store(path, seconds, length):
        stored = json.dumps({"seconds": seconds, "length": length})
        student.value(f"localStorage.setItem('pausemark progress {path}', '{stored}')")

    student.visit("index.html")
    store("/0/a", 164, SECONDS)  # an earlier upload
    store("/elsewhere/b", 500, 1000)  # another course's talk of that name
    student.visit("index.html")
    assert student.texts(".progress") == ["96% played"]
    student.follow_link("#continue")
    student.wait("player.currentTime > 163")
    student.play_until(SECONDS + 1, rate=8)
    assert wait_until(lambda: student.texts("#ended .offer")) == ["Next lectureb"]
    assert student.sees("#ended .offer")
    assert student.texts("main .offer") == ["Next lectureb"]

    student.visit("a.html")
    assert student.value("player.currentTime") == 0
    student.follow_link(".course a")
    assert student.texts("#continue bdi") == ["b"]
    student.visit("a.html")
    student.play_until(0.5)
    student.visit("index.html")
    assert student.texts(".progress") == ["100% played"]


def test_a_link_says_that_it_was_made_and_lands_on_its_own_sentence(student):
    student.visit("a.html")
    starts = student.value("[...document.querySelectorAll('.s')].map(s => +s.dataset.start)")
    start = next(start for start in starts if start > 9 and start % 1 > 0.3)
    student.jump(start + 0.1)
    student.find("#moment").click()
    notice = wait_until(lambda: student.find("#said").text, 20)
    assert notice.lower().startswith(("link", "the link"))
    student.visit("a.html" + student.value("location.hash"))
    assert student.spoken_start() == start


def test_search_is_forgiving_the_same_everywhere_and_outlasts_a_reload(student):
    # Each line of that page is both said and written on its slide.
    counts = {"print list": 3, "“print list”?": 2, '"list print"': 0, "pivots": 4, "zebra list": 0}
    student.visit("a.html")
    for query, count in counts.items():
        assert student.search(query).endswith(f"of {count}" if count else "Nothing found")
    student.visit("index.html")
    for query, count in counts.items():
        assert student.search(query) == (f"{count} found" if count else "Nothing found")
    student.find("#search input").clear()
    student.find("#search input").send_keys("print list")
    student.browser.refresh()
    assert student.find("#hits span").text == "Now print list again."
    student.follow_link("#hits a")
    assert student.texts(".spoken mark.current") == ["print", "list"]
    assert student.sees("mark.current")


def test_search_finds_a_words_forms_and_no_other_words(student):
    expected = {
        "note": {"note", "noted"},
        "noting": {"note", "noted"},
        "using": {"use", "Using"},
        "runs": {"runs", "running"},
        "studied": {"study", "studies"},
        '"not"': {"not"},
        '"is not s': {"is not s"},
    }
    student.visit("c.html")
    for query, marked in expected.items():
        student.search(query)
        assert set(student.texts("mark")) == marked, query


@pytest.mark.parametrize("size", [PHONE, PHONE_ON_ITS_SIDE])
@pytest.mark.parametrize(("query", "part"), [("footnote", ".slide-text"), ("limitations", "h2")])
def test_a_hit_on_a_slide_or_a_heading_arrives_in_view_and_following(student, size, query, part):
    student.visit(f"index.html?q={query}", size)
    student.follow_link("#hits a")
    student.wait("player.currentTime > 90")
    student.pause()
    assert student.sees(f"{part} mark.current")
    assert student.is_following()


def test_a_search_whose_data_did_not_load_says_so(student):
    student.platform.lost = {"files/a.search.js", "files/c.data.js"}
    for address in ("index.html", "c.html"):
        student.visit(address)
        assert not student.find("#incomplete").is_displayed()
        assert student.search("stirling") == ""
        assert "incomplete" in student.find("#incomplete").text
    assert student.find("#rest").text == "The rest of the text is in the Word document."


def test_a_long_text_is_whole_even_if_the_script_fails(student, site):
    assert "The very end." not in (site / "c.html").read_text("utf-8")
    student.platform.alter = lambda content: content.replace(b'"use strict";', b"unreadable(")
    student.visit("c.html")
    assert not student.find("#search").is_displayed()
    assert student.texts(".s")[-1] == "The very end."
    assert student.texts("#rest") == []


def test_sentences_play_by_keyboard_and_a_double_click_only_selects(student):
    student.visit("a.html", DESKTOP)
    ActionChains(student.browser).double_click(student.find(".s")).pause(0.5).perform()
    assert student.value("[player.paused, getSelection().isCollapsed]") == [True, False]
    student.visit("a.html", PHONE)
    student.find("#search input").send_keys(Keys.TAB)
    student.press(Keys.UP, Keys.ENTER)
    assert student.value("document.querySelector('figure details').open")
    student.press(Keys.DOWN * 14, Keys.UP * 4)
    # Without a window manager, WebKit's window is not active, and nothing in it matches :focus.
    assert student.value("document.activeElement.matches('.s[aria-describedby]')")
    assert student.sees(".s[aria-describedby]")
    start = student.value("Number(document.activeElement.dataset.start)")
    assert start > 20
    student.press(Keys.ENTER)
    student.wait(f"!player.paused && player.currentTime >= {start}")


def test_space_pauses_and_goes_on_without_jumping_back(student):
    student.visit("a.html")
    student.tap(".s")
    student.wait("!player.paused && player.currentTime > 0")
    student.jump(45)
    student.press(Keys.SPACE)
    assert student.value("player.paused")
    student.press(Keys.SPACE)
    assert student.value("[player.paused, player.currentTime >= 45]") == [False, True]


def test_the_index_shows_a_course_with_the_lecturers_text_as_text(student):
    student.visit("index.html", PHONE)
    assert student.texts(".introduction p") == ["Welcome.", "See https://example.org/a?b=1&c."]
    assert student.find(".introduction a").get_attribute("href") == "https://example.org/a?b=1&c"
    assert student.texts("#lectures :is(h2, h3)") == ["Week 1", "a", "Week 2", "b", "c"]
    assert student.texts(".facts")[0] == "September 28, 2026 · 2:50"
    assert student.texts(".description") == [f"How to sort. {MARKUP}"]
    student.wait("[...document.images].filter(image => image.naturalWidth).length === 3")
    assert not student.find("#continue").is_displayed()
    assert student.value("document.documentElement.scrollWidth <= innerWidth")
    student.follow_link(".title a")
    assert student.texts("header p") == ["Week 1 · September 28, 2026", f"How to sort. {MARKUP}"]
    assert student.value("player.poster").endswith("a.jpg")


def test_a_page_speaks_its_talks_language_and_tells_a_student_of_a_failed_load(student):
    student.visit("b.html")
    student.play_until(0.3)
    assert student.search("Funktionen") == "1 von 10"
    assert "Sprachmodell" in student.find("footer").text
    assert student.find("[rel=prev] small").text == "Zurück"
    student.value("player.src = 'gone.m4a'")
    assert "Verbindung" in wait_until(lambda: student.find("#missing").text, 20)


def test_the_language_that_a_student_chooses_holds_for_text_captions_and_search(student):
    def caption():
        return student.value("player.textTracks[0].activeCues[0]?.text ?? ''")

    student.visit("a.html", PHONE)
    original = student.texts(".s")
    student.jump(60)
    Select(student.find("#languages select")).select_by_visible_text("Deutsch")
    student.settle()
    german = student.texts(".s")
    assert german[0].startswith("de")
    assert german[2:4] == ["Wir sortieren <b>Funktionen</b>.", original[3]]  # the last has none
    assert student.sees(".spoken")
    assert wait_until(caption, 20).startswith("de")
    assert student.find("#languages small").text == "Maschinelle Übersetzung"
    assert student.value("document.querySelector('aside').offsetHeight") < 0.5 * PHONE[1]
    assert student.texts(".files [hreflang]:not([hidden])") == ["Deutsch (SRT)", "Deutsch (Word)"]
    assert student.search("Funktionen") == "1 of 1"

    student.visit("index.html?q=Funktionen")  # the German talk has it ten times
    student.wait("document.querySelector('output').value === '11 found'")
    student.follow_link("#hits a")
    assert student.texts("mark.current") == ["Funktionen"]
    Select(student.find("#languages select")).select_by_visible_text("English")
    assert student.texts(".s") == original
    assert student.texts("#languages small") == [""]
    assert not wait_until(caption, 20).startswith("de")


def test_a_translation_that_did_not_load_cannot_be_chosen_or_is_said_to_be_missing(student):
    student.platform.lost = {"files/a.fr.js", "files/a.fr.search.js"}
    student.visit("a.html?lang=fr")
    assert student.texts("#languages option:disabled") == ["Français"]
    assert student.value("document.querySelector('#languages select').value") == ""
    student.visit("index.html?lang=fr&q=sort")
    wait_until(student.find("#incomplete").is_displayed, 20)


def test_a_printed_page_has_the_text_and_chapters_and_nothing_of_the_screen(student, devtools):
    student.visit("a.html?q=sort")
    student.jump(45)
    devtools(media="print")
    shown = {
        selector: student.find(selector).is_displayed()
        for selector in ("#player", "#speed", "#search", ".offer", ".files", ".chapters a", ".s")
    }
    assert [selector for selector in shown if shown[selector]] == [".chapters a", ".s"]
    for selector in (".spoken", "mark"):
        assert student.find(selector).value_of_css_property("background-color").endswith(" 0)")
    assert student.find(".spoken").value_of_css_property("font-size") == student.find(
        ".s:not(.spoken)"
    ).value_of_css_property("font-size")


def test_every_language_has_all_the_words_with_their_blanks():
    tables = tomllib.loads((resources.FOLDER / "page/wording.toml").read_text("utf-8"))
    assert len(tables) == 19  # English, the 17 measured ones, and Traditional Chinese
    for table in tables.values():
        assert table.keys() == tables["en"].keys()
        for key, text in tables["en"].items():
            assert set(re.findall(r"{\d}", table[key])) == set(re.findall(r"{\d}", text))


@pytest.mark.parametrize(("scheme", "size"), [("light", DESKTOP), ("dark", PHONE)])
def test_axe_finds_no_violation_of_wcag_aa(student, devtools, scheme, size):
    axe = (files("selenium_axe_python") / "axe-core/axe.min.js").read_text("utf-8")
    rules = json.dumps({"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]})
    devtools(features=[{"name": "prefers-color-scheme", "value": scheme}])
    student.visit("a.html")
    student.play_until(2, rate=8)
    for address in ("index.html", "index.html?q=sort", "a.html?q=sort&lang=de", "b.html"):
        student.visit(address, size)
        student.browser.execute_script(axe)
        result = student.browser.execute_async_script(f"axe.run({rules}).then(arguments[0])")
        assert len(result["passes"]) > 10
        assert [(rule["id"], rule["nodes"][0]["html"]) for rule in result["violations"]] == []
