"""Starting the window. Qt is imported only once the system is known to have what it needs."""

import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import resources
from gui.system_libraries import add_font_if_none, find_window_problem

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

_PREPARE_AFTER_MS = 200  # the window is drawn first, and only then are the models loaded


def launch(files: Sequence[Path]) -> int:
    """Open the window with these files, and end the process when it is closed."""
    problem = find_window_problem()
    if problem:
        _exit_with_problem(problem)
    try:
        app = _create_application()
    except ImportError as error:
        _exit_with_problem(str(error))
    from PySide6.QtCore import QTimer

    from gui import theme
    from gui.opener import FileOpenFilter
    from gui.window import MainWindow

    theme.install_theme(app)
    window = MainWindow()
    if sys.platform == "darwin":  # elsewhere, a filter on every event would only cost time
        app.installEventFilter(FileOpenFilter(window.opener))
    sys.excepthook = lambda error_type, error, traceback: window.recover(error)
    # Talks save themselves and the worker ends with its parent, so Ctrl-C may just end it all.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window.show()
    QTimer.singleShot(0, lambda: window.opener.open(files))
    QTimer.singleShot(_PREPARE_AFTER_MS, window.session.queue.prepare)
    status = app.exec()
    os._exit(status)  # all is saved, so a thread that is still punctuating must not hold us up


def _create_application() -> "QApplication":
    from PySide6.QtCore import QLoggingCategory, QtMsgType, qInstallMessageHandler
    from PySide6.QtGui import QIcon
    from PySide6.QtWidgets import QApplication

    def exit_if_fatal(severity: QtMsgType, context: object, text: str) -> None:
        if severity == QtMsgType.QtFatalMsg:  # Qt would abort with a core dump
            _exit_with_problem(f"Qt could not use the display ({text.splitlines()[0]})")

    QLoggingCategory.setFilterRules("qt.multimedia.*=false")  # it lists every file that it plays
    qInstallMessageHandler(exit_if_fatal)
    app = QApplication(["Pausemark"])
    app.setApplicationName("Pausemark")
    app.setDesktopFileName("pausemark")
    app.setWindowIcon(QIcon(str(resources.FOLDER / "icon.svg")))
    add_font_if_none()
    return app


def _exit_with_problem(problem: str) -> NoReturn:
    print(f"pausemark: the window cannot open: {problem}", file=sys.stderr, flush=True)
    os._exit(1)
