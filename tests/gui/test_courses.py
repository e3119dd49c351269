import shutil

import pytest
from PySide6.QtWidgets import QFileDialog, QLineEdit

from core import glossary
from core.course.course import Course
from core.formats.readers import read
from tests.cli.test_publish import save
from tests.gui.conftest import press
from tests.helpers import SAMPLE


@pytest.fixture
def folder(user, tmp_path):
    (folder := tmp_path / "Speech").mkdir()
    for number in (10, 2, 1):
        save(shutil.copy(SAMPLE, folder / f"week {number}.opus"))
    user.open(folder)
    return folder


def titles(user):
    return [talk.title for talk in user.window.queue.talks]


def test_titles_and_order_move_with_the_folder(user, folder, tmp_path):
    def name(dialog):
        dialog.findChild(QLineEdit).setText("The <end>")
        dialog.accept()

    panel = user.window.panel
    assert titles(user) == ["week 1", "week 2", "week 10"]
    user.will_answer(name)
    press(panel, "Rename…")
    press(panel, "↓")
    user.wait(lambda: "Checked\nNot saved" in panel.list.item(1).text())
    press(panel, "Save All")
    assert panel.list.item(1).text().endswith("\nSaved")
    assert str(tmp_path) not in (folder / "pausemark-course.json").read_text()
    user.start()
    talk = user.open(moved := folder.rename(tmp_path / "Elsewhere"))
    assert titles(user) == ["week 2", "The <end>", "week 10"]
    assert (talk.transcript.recording.parent, talk.is_unsaved) == (moved, False)


def test_a_term_belongs_to_the_course_and_is_offered_in_its_other_talks(user, folder):
    user.select("answer")
    user.type("Ansa")
    user.editor.typist.leave()
    press(user.window.banner, "Replace and Remember Anyway")
    assert (Course.of(folder).terms, glossary.own_text()) == (["answer => Ansa"], "")
    user.window.panel.select(user.window.queue.talks[1])
    press(user.window.banner, "Replace")
    assert user.shown.count("Ansa") == 2


def test_replace_runs_across_the_course_and_publishing_takes_the_corrections(user, folder):
    bar = user.editor.find_bar
    user.keys("Ctrl+F")
    user.type("Good morning")
    bar.everywhere.setChecked(True)
    assert "more in 2 other talks" in bar.found.text()
    bar.replacement.setText("Hello")
    press(bar, "Replace All")
    user.will_answer("Publish")
    press(user.window.panel, "Publish…")
    assert "Published 3 talks" in user.told
    assert "Hello, and welcome" in (folder / "site/week-10.html").read_text("utf-8")
    assert read(folder / "week 2.pausemark").transcript.words[0].text.lower() == "hello"


def test_export_all_takes_several_formats_tells_what_it_left_out_and_keeps_its_folder(
    user, folder, tmp_path
):
    def formats(dialog):
        dialog.formats["srt"].setChecked(True)
        press(dialog, "Export…")

    def same_folder(dialog):
        assert isinstance(dialog, QFileDialog)
        dialog.accept()

    (tmp_path / "bad.mp4").write_text("no video")
    (out := tmp_path / "out").mkdir()
    user.open(tmp_path / "bad.mp4")
    user.will_answer(formats, out)
    press(user.window.panel, "Export All…")
    assert "Exported 6 files" in user.told
    assert "Left out: bad: " in user.told
    (out / "week 1.srt").write_text("stale")
    user.will_answer("Export…", same_folder, "Replace")
    press(user.window.panel, "Export All…")
    assert "Good morning" in (out / "week 1.srt").read_text("utf-8")
