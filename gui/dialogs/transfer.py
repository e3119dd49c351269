"""Progress bars, with Cancel, for downloads, copies and other long tasks."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from core.base.keep_awake import staying_awake
from core.session.background import ByteProgress, Result, Transfer
from gui.background import make_background
from gui.widgets import make_button, make_column, make_label, make_row

StepProgress = Callable[[str, int, int], None]  # gets a step's name, how much is done, and of what
_DIALOG_WIDTH = 440
_BYTES_PER_MEGABYTE = 1e6


class TransferBar(QWidget):
    """Shows a transfer's title and megabytes. It is hidden while the transfer is idle."""

    def __init__(self, transfer: Transfer, cancel: Callable[[], object]) -> None:
        super().__init__()
        self._transfer = transfer
        self._title = make_label()
        self._amount = make_label(role="quiet")
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Progress")
        self.setLayout(
            make_row(self._title, self._bar, self._amount, make_button("Cancel", cancel))
        )
        transfer.changed.connect(self._show_state)
        self.hide()

    def _show_state(self) -> None:
        transfer = self._transfer
        self.setVisible(transfer.is_busy)
        self._title.setText(transfer.title)
        if transfer.bytes_total is None:
            self._bar.setRange(0, 0)  # busy, with no measure
            self._amount.clear()
            return
        done = transfer.bytes_done / _BYTES_PER_MEGABYTE
        total = transfer.bytes_total / _BYTES_PER_MEGABYTE
        self._bar.setRange(0, round(total) or 1)
        self._bar.setValue(round(done))
        self._amount.setText(f"{done:.0f} of {total:.0f} MB" if done < total else "Finishing…")


class StepsDialog(QDialog):
    """A dialog that shows the step that a task is at. Any thread may emit its signals."""

    step_named = Signal(str)
    percent_reached = Signal(int)

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Pausemark")
        self.setMinimumWidth(_DIALOG_WIDTH)
        step_label = make_label(role="quiet")
        step_label.setMinimumWidth(1)  # a long name must not widen the dialog
        bar = QProgressBar(textVisible=False)
        bar.setAccessibleName("Progress")
        bar_row = make_row(bar, make_button("Cancel", self.reject))
        self.setLayout(
            make_column(make_label(title, wrap=True), step_label, bar_row, margin=20, spacing=12)
        )
        self.step_named.connect(step_label.setText)
        self.percent_reached.connect(bar.setValue)


def run_in_steps(
    parent: QWidget, title: str, task: Callable[[StepProgress], Result]
) -> Result | None:
    """Run a task that names its steps, under a dialog.

    Return its result, or None if it was cancelled. The task's own error is raised.
    """
    dialog = StepsDialog(parent, title)
    cancelled = threading.Event()
    results: list[Result] = []
    errors: list[BaseException] = []

    def report_progress(step_name: str, done: int, total: int) -> None:
        if cancelled.is_set():
            raise CancelledError
        dialog.step_named.emit(step_name)
        dialog.percent_reached.emit(100 * done // (total or 1))

    def run_task() -> Result:
        with staying_awake():
            return task(report_progress)

    def finish(result: Result) -> None:
        results.append(result)
        dialog.accept()

    def fail(error: BaseException) -> None:
        errors.append(error)
        dialog.accept()

    background = make_background(dialog)
    background.run(run_task, finish, fail)
    dialog.exec()
    cancelled.set()
    background.close(finish=True)
    dialog.deleteLater()
    if errors:
        raise errors[0]
    return results[0] if results else None


def run_with_progress(parent: QWidget, title: str, task: Callable[[ByteProgress], object]) -> bool:
    """Run a task that counts bytes, under a dialog.

    Return False if it was cancelled. The task's own error is raised.
    """
    dialog = QDialog(parent)
    dialog.setWindowTitle("Pausemark")
    dialog.setMinimumWidth(_DIALOG_WIDTH)
    transfer = Transfer(make_background(dialog))
    transfer_bar = TransferBar(transfer, cancel=dialog.reject)
    dialog.setLayout(make_column(make_label(title, wrap=True), transfer_bar, margin=20, spacing=12))
    errors: list[BaseException] = []

    def fail(error: BaseException) -> None:
        errors.append(error)
        dialog.reject()

    transfer.failed.connect(fail)
    transfer.start("", task, lambda _: dialog.accept())
    is_done = bool(dialog.exec())
    transfer.close(finish=True)  # so that its unfinished file is gone
    dialog.deleteLater()
    if errors:
        raise errors[0]
    return is_done
