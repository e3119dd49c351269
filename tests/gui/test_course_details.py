"""Describing a course in the window."""

import datetime

import pytest
from PySide6.QtCore import QDate

from core.course.details import TalkDetails, talk_details
from core.course.store import compare_course
from tests.core.course.site.test_course_details import edit_talk, save_talks
from tests.gui.conftest import press


@pytest.fixture
def folder(user, tmp_path):
    folder = save_talks(tmp_path / "Speech", "Week 1/a", "Week 1/b", "Week 2/c")
    user.open(folder)
    return folder


def describe(user, fill_in):
    user.will_answer(fill_in)
    user.window.menus.actions["Describe the Course"].trigger()


def select(dialog, *rows):
    dialog.talks.clearSelection()
    for row in rows:
        dialog.talks.topLevelItem(row).setSelected(True)


def test_what_the_lecturer_writes_reaches_the_record_and_the_site(user, folder):
    def fill_in(dialog):
        dialog.introduction.setPlainText("Welcome  <all>.\n\n\n\nBring a pen.")
        assert dialog.group.currentText() == "Week 1"
        dialog.has_date.click()
        dialog.date.setDate(QDate(2026, 9, 28))
        dialog.description.setPlainText("Vowels")
        select(dialog, 1)
        assert dialog.description.toPlainText() == ""
        dialog.has_date.click()  # it offers the week after
        select(dialog, 1, 2)
        dialog.group.setEditText("Consonants")
        edit_talk(folder, 2, description="From another window")
        press(dialog, "Save")

    describe(user, fill_in)
    course = compare_course(folder).course
    assert course.introduction == "Welcome <all>.\n\nBring a pen."
    assert list(talk_details(course).values()) == [
        TalkDetails(datetime.date(2026, 9, 28), "Vowels", "Week 1"),
        TalkDetails(datetime.date(2026, 10, 5), "", "Consonants"),
        TalkDetails(None, "From another window", "Consonants"),
    ]
    assert course.lectures[0].group is None  # so it still follows its folder
    user.publish()
    index = (folder / "site/index.html").read_text("utf-8")
    for text in ("Welcome &lt;all&gt;.", "October 5, 2026", "Vowels", "Consonants"):
        assert text in index


def test_a_text_too_long_is_named_and_cancel_changes_nothing(user, folder):
    def fill_in(dialog):
        dialog.description.setPlainText("x" * 1001)
        press(dialog, "Save")
        assert dialog.isVisible()
        assert "“a” has 1001 characters" in dialog.problem.text()
        press(dialog, "Cancel")

    before = (folder / "pausemark-course.json").read_bytes()
    describe(user, fill_in)
    assert (folder / "pausemark-course.json").read_bytes() == before
