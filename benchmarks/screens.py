"""Take a screenshot of every screen and dialog, for a person to look at.

Set QT_SCALE_FACTOR=2 for 200%.
"""

import os
import shutil
import tempfile
from argparse import ArgumentParser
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
    *("Translate", "Describe the Course", "See Changes", "Keys", "Guide", "About Pausemark"),
)


def pause(milliseconds: int) -> None:
    """Run the event loop for a while. QTest.qWait would stall Python's other threads."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_until(condition: Callable[[], object]) -> None:
    while not condition():
        pause(20)


def capture_all_screens(window: MainWindow, course: Path, folder: Path) -> None:
    """Lead the window through a course, and save a picture of each state into the folder."""

    def capture(name: str) -> None:
        pause(1200)
        window.grab().save(f"{folder}/{name}.png")

    def capture_dialog(name: str) -> None:
        if dialog := QApplication.activeModalWidget():
            dialog.grab().save(f"{folder}/dialog {name}.png")
            dialog.close()

    session = window.session
    actions = window.menus.actions
    capture("start")
    window.opener.open_sample()
    wait_until(lambda: window.editor)
    capture("recognition")
    session.talks.remove(window.talk)
    window.opener.open([course])
    wait_until(lambda: window.editor and not any(talk.is_working for talk in session.talks.all))
    capture("course")
    session.courses.show(session.talks.all[-1])
    for key in (Key.TAB, Key.ENTER):
        session.editor.press(key)
    capture("review")
    actions["Sentences"].trigger()
    window.editor.tuning.slider.setValue(-9)
    capture("sentences")
    actions["Undo"].trigger()
    actions["Outline"].trigger()
    wait_until(lambda: not session.editor.outline.is_searching)
    window.editor.outline.list.setCurrentItem(window.editor.outline.list.topLevelItem(0))
    window.editor.outline.accept_button.click()
    capture("outline")
    actions["Subtitles"].trigger()
    window.editor.toggle_video_size()
    capture("subtitles")
    window.commands.run_on_current_talk(window.commands.confirm_saved)
    capture("success")
    window.banner.show_error("talk.mp4: there is no room left on the disk")
    capture("error")
    for name in DIALOGS:
        timer = QTimer(singleShot=True)
        timer.timeout.connect(lambda name=name: capture_dialog(name))
        timer.start(700)
        actions[name].trigger()
        timer.stop()  # there may have been nothing to ask
        pause(100)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("course", type=Path, help="a course whose talks are transcribed")
    parser.add_argument("folder", type=Path, help="where the pictures go")
    parser.add_argument("width", type=int)
    parser.add_argument("height", type=int)
    parser.add_argument("theme")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)

    with tempfile.TemporaryDirectory() as home:
        os.environ.update(fresh_environment(home))
        app = QApplication([])
        theme.install_theme(app)
        theme.choose_appearance(options.theme)
        window = MainWindow()
        window.resize(options.width, options.height)
        window.show()
        course_copy = Path(shutil.copytree(options.course, Path(home, options.course.name)))
        capture_all_screens(window, course_copy, options.folder)
        window.shut_down()
        app.quit()


if __name__ == "__main__":
    main()
