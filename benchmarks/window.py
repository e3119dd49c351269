"""Time how quickly the window and the commands answer: at the start, and on a 3-hour transcript."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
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
from gui.welcome import WelcomePage
WelcomePage.paintEvent = lambda *_: os._exit(0)
main.main()
"""


def time_ms(action: Callable[[], object], until: Callable[[], object] = lambda: True) -> float:
    """Return the milliseconds from starting an action until a condition holds and is painted."""
    started = time.perf_counter()
    action()
    while not until():
        QApplication.processEvents()
        time.sleep(0.001)
    QApplication.processEvents()
    return 1000 * (time.perf_counter() - started)


def report(title: str, times_ms: list[float]) -> None:
    dev.print_row(title, round(median(times_ms)), round(max(times_ms)))


def time_start_up() -> None:
    commands = {
        "`--help`": [*dev.PAUSEMARK, "--help"],
        "The window appears": [sys.executable, "-c", EXIT_AT_FIRST_PAINT],
    }
    for title, command in commands.items():
        run = partial(subprocess.run, command, capture_output=True, check=True)
        report(title, [time_ms(run) for _ in range(5)])


def time_opening(window: MainWindow, path: Path) -> float:
    return time_ms(partial(window.opener.open, [path]), until=lambda: window.editor)


def time_drops(window: MainWindow, recordings: list[Path]) -> None:
    """Drop each recording twice: with the models loaded, and again at once after cancelling."""
    session = window.session
    warm_times = []
    cold_times = []
    cancel_times = []
    removal_times = []
    for recording in recordings:
        session.queue.prepare()
        QTest.qWait(4000)  # the user looks for the file
        for first_word_times in (warm_times, cold_times):
            first_word_times.append(time_opening(window, recording))
            cancel_times.append(time_ms(lambda: session.queue.cancel(window.talk)))
            removal_times.append(time_ms(lambda: session.talks.remove(window.talk)))
            window.commands.clear_unfinished()
    report("First words after a drop", warm_times)
    report("The same, before the models are loaded", cold_times)
    report("Cancel", cancel_times)
    report("Remove the talk", removal_times)


def time_typing(editor: EditorPage) -> None:
    """Type, undo and move the slider, at places all through the transcript."""
    key_times = []
    undo_times = []
    slider_times = []
    for word_index in range(100, WORDS, 3300):
        time_ms(partial(editor.model.buffer.select, editor.text.map.extent_of(word_index).end))
        for key in [*" new. words", Qt.Key.Key_Backspace, Qt.Key.Key_Return]:
            key_times.append(time_ms(partial(QTest.keyClick, editor.text, key)))
            QTest.qWait(30)
        undo_times.append(time_ms(partial(editor.model.step_history, True)))
        slider_value = word_index % 19 - 9  # a different one each time
        slider_times.append(time_ms(partial(editor.tuning.slider.setValue, slider_value)))
    report("A keystroke", key_times)
    report("Undo", undo_times)
    report("The slider", slider_times)


def time_cue_edits(editor: EditorPage) -> None:
    view = editor.subtitles
    subtitles = editor.model.subtitles
    show_subtitles = partial(editor.model.show_subtitles, True)
    report("Show the subtitles", [time_ms(show_subtitles, until=lambda: subtitles.chosen)])
    edit_times = []
    for row in range(10, len(subtitles.cues.all), 400):
        view.table.selectRow(row)
        for name in ("Split", "Merge with Next", "Word Down", "Release"):
            edit_times.append(time_ms(view.commands[name], until=lambda: subtitles.chosen))
    report("A subtitle edit", edit_times)


def main() -> None:
    data = dev.arguments(__doc__).parse_args().data
    with tempfile.TemporaryDirectory() as home:
        document = Path(home, "long.pausemark")
        document.write_bytes(to_document(dev.long_talk(data, WORDS)))
        os.environ.update(fresh_environment(home))
        app = QApplication([])
        theme.install_theme(app)
        dev.print_head(["Step", "Median ms", "Slowest ms"])
        time_start_up()
        window = MainWindow()
        window.show()
        time_drops(window, sorted(dev.recordings(data), key=os.path.getsize)[-3:])
        opening_times = []
        for _ in range(3):
            window.commands.run_on_current_talk(window.session.talks.remove)
            opening_times.append(time_opening(window, document))
        report("Open 30,000 words", opening_times)
        time_typing(window.editor)
        time_cue_edits(window.editor)
        window.shut_down()


if __name__ == "__main__":
    main()
