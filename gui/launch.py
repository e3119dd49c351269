"""Starting the window."""

import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from gui.system_libraries import stand_in, window_problem

_SETTLED_MS = 200


def _give_up(problem: str) -> NoReturn:
    print(f"pausemark: the window cannot open: {problem}", file=sys.stderr, flush=True)
    os._exit(1)


def launch(files: Sequence[Path]) -> int:
    if problem := window_problem():
        _give_up(problem)
    try:
        from PySide6.QtCore import QLoggingCategory, QTimer, QtMsgType, qInstallMessageHandler
        from PySide6.QtGui import QFontDatabase, QIcon
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        _give_up(str(error))
    import resources
    from gui import theme
    from gui.opener import FileOpenFilter
    from gui.window import MainWindow

    def on_qt_message(kind: QtMsgType, _: object, text: str) -> None:
        if kind == QtMsgType.QtFatalMsg:
            _give_up(f"Qt could not use the display ({text.splitlines()[0]})")

    QLoggingCategory.setFilterRules("qt.multimedia.*=false")  # it lists every file that it plays
    qInstallMessageHandler(on_qt_message)
    app = QApplication(["Pausemark"])
    app.setApplicationName("Pausemark")
    app.setDesktopFileName("pausemark")
    app.setWindowIcon(QIcon(str(resources.FOLDER / "icon.svg")))
    if not QFontDatabase.families():
        QFontDatabase.addApplicationFont(str(stand_in("DejaVuSans.ttf")))
    theme.follow_system(app)
    window = MainWindow()
    if sys.platform == "darwin":  # elsewhere, a filter on every event would only cost time
        app.installEventFilter(FileOpenFilter(window.opener))
    sys.excepthook = lambda _, error, __: window.recover(error)
    # Work is autosaved and the worker ends with its parent, so Ctrl-C may simply end the process.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window.show()
    QTimer.singleShot(0, lambda: window.opener.open(files))
    QTimer.singleShot(_SETTLED_MS, window.session.queue.prepare)
    status = app.exec()
    os._exit(status)  # all is saved; a vote still running in the background must not hold us up
