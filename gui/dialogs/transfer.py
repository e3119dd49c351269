"""A copy or download in the background, with a progress bar and Cancel."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial
from threading import Event
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from audio.store.local_install import ByteProgress
from core.base.keep_awake import staying_awake
from core.session.background import Result
from gui.background import background_of
from gui.widgets import button, column, label, row


class Transfer(QWidget):
    busy_changed = Signal()
    failed = Signal(object)
    _advanced = Signal(float, float)

    def __init__(self) -> None:
        super().__init__()
        self.background = background_of(self)
        self.is_busy = False
        self._cancelled = Event()
        self._title, self._amount, self._bar = (
            label(),
            label(role="quiet"),
            QProgressBar(textVisible=False),
        )
        self._bar.setAccessibleName("Progress")
        self.cancel_button = button("Cancel", self.cancel)
        self.setLayout(row(self._title, self._bar, self._amount, self.cancel_button))
        self._advanced.connect(self._show_progress)
        self.hide()

    def start(
        self, title: str, task: Callable[[ByteProgress], Result], done: Callable[[Result], object]
    ) -> None:
        cancelled = self._cancelled = Event()

        def progress(so_far: int, total: int) -> None:
            if cancelled.is_set():
                raise CancelledError
            self._advanced.emit(so_far / 1e6, total / 1e6)

        def finish(action: Callable[[], object]) -> None:
            if not cancelled.is_set():
                self._set_busy(False)
                action()

        self._title.setText(title)
        self._amount.clear()
        self._bar.setRange(0, 0)
        self._set_busy(True)
        self.background.run(
            lambda: task(progress),
            lambda result: finish(lambda: done(result)),
            lambda error: finish(lambda: self.failed.emit(error)),
        )

    def cancel(self) -> None:
        self._cancelled.set()
        self._set_busy(False)

    def _set_busy(self, busy: bool) -> None:
        self.is_busy = busy
        self.setVisible(busy)
        self.busy_changed.emit()

    def _show_progress(self, megabytes: float, total: float) -> None:
        self._bar.setRange(0, round(total) or 1)
        self._bar.setValue(round(megabytes))
        self._amount.setText(
            f"{megabytes:.0f} of {total:.0f} MB" if megabytes < total else "Finishing…"
        )


class Steps(QDialog):
    named, advanced = Signal(str), Signal(int)


def run_in_steps(
    parent: QWidget, title: str, task: Callable[[Callable[[str, int, int], None]], Result]
) -> Result | None:
    """For a task that names its steps. None if it was cancelled; its own error is raised."""
    dialog, step, bar = Steps(parent), label(role="quiet"), QProgressBar(textVisible=False)
    bar.setAccessibleName("Progress")
    step.setMinimumWidth(1)
    dialog.setWindowTitle("Pausemark")
    cancel = button("Cancel", dialog.reject)
    dialog.setLayout(column(label(title, wrap=True), step, row(bar, cancel), margin=20, spacing=12))
    dialog.setMinimumWidth(440)
    dialog.named.connect(step.setText)
    dialog.advanced.connect(bar.setValue)
    background, cancelled = background_of(dialog), Event()
    results, errors = list[Result](), list[BaseException]()

    def progress(name: str, done: int, total: int) -> None:
        if cancelled.is_set():
            raise CancelledError
        dialog.named.emit(name)
        dialog.advanced.emit(100 * done // (total or 1))

    def work() -> Result:
        with staying_awake():
            return task(progress)

    def end(kept: list[Any], outcome: object) -> None:
        kept.append(outcome)
        dialog.accept()

    background.run(work, partial(end, results), partial(end, errors))
    dialog.exec()
    cancelled.set()
    background.close(finish=True)
    dialog.deleteLater()
    if errors:
        raise errors[0]
    return next(iter(results), None)


def run_with_progress(parent: QWidget, title: str, task: Callable[[ByteProgress], object]) -> bool:
    """In a dialog. False if it was cancelled; the task's own error is raised."""
    dialog, transfer, errors = QDialog(parent), Transfer(), list[BaseException]()
    dialog.setWindowTitle("Pausemark")
    dialog.setLayout(column(label(title, wrap=True), transfer, margin=20, spacing=12))
    dialog.setMinimumWidth(440)
    transfer.failed.connect(errors.append)
    transfer.failed.connect(dialog.reject)
    transfer.cancel_button.clicked.connect(dialog.reject)
    transfer.start("", task, lambda _: dialog.accept())
    is_done = bool(dialog.exec())
    transfer.cancel()
    transfer.background.close(finish=True)  # so that its unfinished file is gone
    dialog.deleteLater()
    if errors:
        raise errors[0]
    return is_done
