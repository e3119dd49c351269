import shutil
import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from core.importers.readers import read
from core.transcript.editing import word_edits
from gui.editor.word_layout import WordLayout
from tests.cli.test_publish import save
from tests.gui.conftest import press
from tests.helpers import SAMPLE, slides


@pytest.fixture
def folder(user, tmp_path):
    (folder := tmp_path / "Speech").mkdir()
    for number in (10, 2, 1):
        save(shutil.copy(SAMPLE, folder / f"week {number}.opus"))
    user.open(folder)
    return folder


def titles(user):
    return [talk.title for talk in user.talks]


def test_titles_and_order_move_with_the_folder(user, folder, tmp_path):
    def name(dialog):
        dialog.findChild(QLineEdit).setText("The <end>")
        dialog.accept()

    panel = user.window.panel
    assert titles(user) == ["week 1", "week 2", "week 10"]
    user.will_answer(name)
    press(panel, "Rename…")
    press(panel, "Move down")
    user.wait(lambda: panel.list.item(1).text().endswith("\nNot published"))
    user.wait(lambda: not user.window.talk.is_unsaved)
    assert "Not saved" not in panel.list.item(1).text()
    assert str(tmp_path) not in (folder / "pausemark-course.json").read_text("utf-8")
    user.start()
    talk = user.open(moved := folder.rename(tmp_path / "Elsewhere"))
    assert titles(user) == ["week 2", "The <end>", "week 10"]
    assert (talk.transcript.recording.parent, talk.is_unsaved) == (moved, False)


def test_replace_runs_across_the_course_and_publishing_takes_the_corrections(user, folder):
    bar = user.window.find_bar
    user.keys("Ctrl+F")
    user.type("Good morning")
    bar.whole_course.setChecked(True)
    assert "more in 2 other talks" in bar.found.text()
    bar.replacement.setText("Hello")
    press(bar, "Replace All")
    user.publish()
    assert "Published 3 talks" in user.told
    assert "Hello, and welcome" in (folder / "site/week-10.html").read_text("utf-8")
    assert read(folder / "week 2.pausemark").transcript.words[0].text.lower() == "hello"


def test_export_all_takes_several_formats_tells_what_it_left_out_and_keeps_its_folder(
    user, folder, tmp_path
):
    (tmp_path / "bad.mp4").write_text("no video")
    (out := tmp_path / "out").mkdir()
    user.open(tmp_path / "bad.mp4")
    user.export(formats=("txt", "md", "srt"), folder=out, of_all=True)
    assert "Exported 9 files" in user.told
    assert "Left out: bad: " in user.told
    (out / "week 1.srt").write_text("stale")
    user.will_answer("Export", "Replace")
    press(user.window.panel, "Export All…")
    user.wait(lambda: not user.session.tasks.all)
    assert "Good morning" in (out / "week 1.srt").read_text("utf-8")


def test_a_late_subtitle_and_then_a_shorter_talk(user, folder):
    save(folder / "week 2.opus", "Just this.")
    user.session.courses.refresh()
    user.wait(lambda: len(user.talks[1].transcript.words) == 2)
    user.keys("Ctrl+2")
    user.wait(lambda: user.model.subtitles.chosen)
    user.editor.subtitles.table.selectRow(len(user.model.subtitles.cues.all) - 1)
    user.show(user.talks[1])
    user.type("x")
    assert (user.shown, user.window.windowTitle()[:6]) == ("xJust this.", "week 2")
    assert not user.talks[0].history.can_undo


def test_after_an_internal_error_the_view_is_built_again(user, folder, monkeypatch):
    def fail_once(*_):
        monkeypatch.setattr(WordLayout, "_write", write)
        raise IndexError

    write, broken = WordLayout._write, user.editor
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: user.window.recover(error))
    monkeypatch.setattr(WordLayout, "_write", fail_once)
    talk = user.window.talk
    talk.edit(talk.transcript, word_edits.delete_words(talk.transcript, 0, 4))
    user.type("x")  # into the text that is out of date
    user.wait(lambda: user.editor is not broken)
    assert user.shown.startswith("To this short talk")
    assert "Your work is kept" in user.told


def test_a_lone_talk_is_listed_apart_and_the_start_page_has_the_course(user, folder, document):
    user.open(document)
    rows = [user.window.panel.list.item(n).text().split("\n")[0] for n in range(6)]
    assert rows == ["Speech", "week 1", "week 2", "week 10", "Other talks", "lecture"]
    user.start()
    press(user.window.welcome, "Course: Speech")
    user.wait(lambda: len(user.talks) == 3 and user.editor)


def test_a_message_covers_no_text(user, folder):
    user.window.resize(820, 460)
    user.keys("Ctrl+End")
    for number in range(2):
        user.window.banner.show_message(f"Message {number}")
    user.wait(lambda: user.window.banner.y() >= user.text.height())
    assert user.window.banner.parent() is user.editor.views.parent()
    assert user.text.is_caret_in_view


def test_an_earlier_version_is_listed_and_restored(user, folder):
    def look(dialog):
        seen.extend([dialog.list.topLevelItem(0).text(1), dialog.view.list.topLevelItem(0).text(2)])
        press(dialog, "Use This Version")

    seen, before, words = [], user.shown, len(user.window.talk.transcript.words)
    user.keys("Ctrl+A", "X", "Ctrl+S")
    user.will_answer(look)
    user.window.menus.actions["Earlier Versions"].trigger()
    assert (seen[0], user.shown) == (f"{words} words", before)
    assert "Good morning" in seen[1]


def test_the_dialog_shows_the_plan_and_its_ticks_last(user, folder):
    def rows(dialog):
        return [dialog.talks.topLevelItem(n) for n in range(3)]

    def untick(dialog):
        assert [row.text(1) for row in rows(dialog)] == ["Added"] * 3
        assert rows(dialog)[0].child(0).text(0) == "week 1.pptx"
        for item in (rows(dialog)[0].child(0), rows(dialog)[1]):
            item.setCheckState(0, Qt.CheckState.Unchecked)
        dialog.zip.setChecked(True)

    def look(dialog):
        assert [row.text(1) for row in rows(dialog)] == ["Unchanged", "Not published", "Unchanged"]

    slides(folder / "week 1.pptx", "About PauseMark")
    user.publish(choose=untick)
    assert "packed Speech.zip" in user.told
    assert {path.name for path in folder.glob("site/*.html")} == {
        "index.html",
        "week-1.html",
        "week-10.html",
    }
    assert not list(folder.glob("site/files/*.pptx"))
    user.wait(lambda: "Held back" in user.window.panel.item_of(user.talks[1]).text())
    user.publish(choose=look)
