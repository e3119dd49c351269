"""Screenshots of every screen and dialog, for looking at: screens COURSE FOLDER WIDTH HEIGHT THEME.

COURSE is a course whose talks are transcribed. Set QT_SCALE_FACTOR=2 for 200%.
"""

import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from benchmarks.processes import fresh_environment
from core.session.editor.keys import Key
from gui import theme
from gui.window import MainWindow

DIALOGS = (
    *("Export", "Publish the Course", "Earlier Versions", "Cut Silences", "Subtitle Rules"),
    *("Shift or Stretch All Times", "Language and Speech Models", "Glossary", "Rename"),
    *("Describe the Course", "Keys", "Guide", "About Pausemark"),
)


def pause(milliseconds: int) -> None:
    """QTest.qWait would keep Python's other threads from running."""
    QTimer.singleShot(milliseconds, (loop := QEventLoop()).quit)
    loop.exec()


def wait(condition: Callable[[], object]) -> None:
    while not condition():
        pause(20)


def tour(window: MainWindow, course: Path, folder: str) -> None:
    def shoot(name: str) -> None:
        pause(1200)
        window.grab().save(f"{folder}/{name}.png")

    def shoot_dialog(name: str) -> None:
        if dialog := QApplication.activeModalWidget():
            dialog.grab().save(f"{folder}/dialog {name}.png")
            dialog.close()

    session, actions = window.session, window.menus.actions
    shoot("start")
    window.opener.open_sample()
    wait(lambda: window.editor)
    shoot("recognition")
    session.talks.remove(window.talk)
    window.opener.open([course])
    wait(lambda: window.editor and not any(talk.is_working for talk in session.talks.all))
    shoot("course")
    session.courses.show(session.talks.all[-1])
    for key in (Key.TAB, Key.ENTER):
        session.editor.press(key)
    shoot("review")
    actions["Chapters"].trigger()
    wait(lambda: not session.editor.outline.is_searching)
    window.editor.outline.list.setCurrentItem(window.editor.outline.list.topLevelItem(0))
    window.editor.outline.accept_button.click()
    shoot("outline")
    actions["Subtitles"].trigger()
    window.editor.toggle_video_size()
    shoot("subtitles")
    actions["Save"].trigger()
    shoot("success")
    window.banner.complain("talk.mp4: there is no room left on the disk")
    shoot("error")
    for name in DIALOGS:
        QTimer.singleShot(700, lambda name=name: shoot_dialog(name))
        actions[name].trigger()
        pause(100)


def main() -> None:
    course, folder, width, height, appearance = sys.argv[1:]
    Path(folder).mkdir(parents=True, exist_ok=True)

    with tempfile.TemporaryDirectory() as home:
        os.environ.update(fresh_environment(home))
        theme.follow_system(app := QApplication([]))
        theme.choose(appearance)
        window = MainWindow()
        window.resize(int(width), int(height))
        window.show()
        tour(window, Path(shutil.copytree(course, Path(home, Path(course).name))), folder)
        window.shut_down()
        app.quit()


if __name__ == "__main__":
    main()
