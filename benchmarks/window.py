"""How quickly the window and the commands answer: at the start, and on a 3-hour transcript."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks import dev
from benchmarks.processes import fresh_environment
from core.transcript.document import to_document
from gui import theme
from gui.editor.page import EditorPage
from gui.window import MainWindow

WORDS = 30_000
EXIT_AT_FIRST_PAINT = """
import os, main
from gui.welcome import Welcome
Welcome.paintEvent = lambda *_: os._exit(0)
main.main()
"""


def milliseconds(action, until=lambda: True) -> float:
    """Including the repaint."""
    started = time.perf_counter()
    action()
    while not until():
        QApplication.processEvents()
        time.sleep(0.001)
    QApplication.processEvents()
    return 1000 * (time.perf_counter() - started)


def report(title: str, times: list[float]) -> None:
    dev.print_row(title, round(median(times)), round(max(times)))


def time_typing(editor: EditorPage) -> None:
    keys, undos, slides = [], [], []
    for place in range(100, WORDS, 3300):
        milliseconds(partial(editor.model.buffer.select, editor.text.map.extent_of(place).end))
        for key in [*" new. words", Qt.Key.Key_Backspace, Qt.Key.Key_Return]:
            keys.append(milliseconds(partial(QTest.keyClick, editor.text, key)))
            QTest.qWait(30)
        undos.append(milliseconds(partial(editor.model.step_history, True)))
        slides.append(milliseconds(partial(editor.tuning.slider.setValue, place % 19 - 9)))
    report("A keystroke", keys)
    report("Undo", undos)
    report("The slider", slides)


def time_cue_edits(editor: EditorPage) -> None:
    view, times = editor.subtitles, []
    report(
        "Show the subtitles",
        [
            milliseconds(
                partial(editor.model.show_subtitles, True), lambda: editor.model.subtitles.chosen
            )
        ],
    )
    for number in range(10, len(editor.model.subtitles.cues.all), 400):
        view.table.selectRow(number)
        for name in ("Split", "Merge with Next", "Word Down", "Release"):
            times.append(milliseconds(view.commands[name], lambda: editor.model.subtitles.chosen))
    report("A subtitle edit", times)


def main() -> None:
    data = dev.arguments(__doc__).parse_args().data
    with tempfile.TemporaryDirectory() as home:
        document = Path(home, "long.pausemark")
        document.write_bytes(to_document(dev.long_talk(data, WORDS)))
        os.environ.update(fresh_environment(home))
        app = QApplication([])
        theme.follow_system(app)
        dev.print_head(["Step", "Median ms", "Slowest ms"])
        for title, command in (
            ("`--help`", [*dev.PAUSEMARK, "--help"]),
            ("The window appears", [sys.executable, "-c", EXIT_AT_FIRST_PAINT]),
        ):
            run = partial(subprocess.run, command, capture_output=True, check=True)
            report(title, [milliseconds(run) for _ in range(5)])
        window = MainWindow()
        window.show()
        session, firsts, colds, cancels, removals, opens = window.session, [], [], [], [], []
        for recording in sorted(dev.recordings(data), key=os.path.getsize)[-3:]:
            session.queue.prepare()
            QTest.qWait(4000)  # the user looks for the file
            for times in (firsts, colds):
                times.append(
                    milliseconds(partial(window.opener.open, [recording]), lambda: window.editor)
                )
                cancels.append(milliseconds(lambda: session.queue.cancel(window.talk)))
                removals.append(milliseconds(lambda: session.talks.remove(window.talk)))
                window.commands.clear_unfinished()
        report("First words after a drop", firsts)
        report("The same, before the models are loaded", colds)
        report("Cancel", cancels)
        report("Remove the talk", removals)
        for _ in range(3):
            window.commands.with_talk(session.talks.remove)
            opens.append(
                milliseconds(partial(window.opener.open, [document]), lambda: window.editor)
            )
        report("Open 30,000 words", opens)
        time_typing(window.editor)
        time_cue_edits(window.editor)
        window.shut_down()


if __name__ == "__main__":
    main()
