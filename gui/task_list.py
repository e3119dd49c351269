"""The exports and other long tasks that are under way, shown under the talks."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QProgressBar, QScrollArea, QSizePolicy, QWidget

from core.session.tasks import Task, Tasks
from gui.widgets import make_button, make_column, make_frame, make_label, make_row

_SHOW_AFTER_MS = 500  # a task that is over sooner would only make the window jump
_MAX_ROWS_IN_VIEW = 3
_BAR_STEPS = 100


class _TaskRow(QWidget):
    """One task: its title, its bar, its step, and Cancel."""

    def __init__(self, task: Task, cancel: Callable[[], object]) -> None:
        super().__init__()
        self._task = task
        self._title = make_label(role="heading")
        self._step = make_label(role="quiet", scale=0.9)
        for label in (self._title, self._step):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName(task.title)
        self._cancel_button = make_button("Cancel", cancel)
        self._cancel_button.setAccessibleDescription(task.title)
        bar_row = make_row(make_column(self._bar, self._step, spacing=2), self._cancel_button)
        bar_row.setStretch(0, 1)
        self.setLayout(make_column(self._title, bar_row, margin=4, spacing=2))

    def show_state(self) -> None:
        task = self._task
        for label, text in ((self._title, task.title), (self._step, task.step)):
            metrics = label.fontMetrics()
            label.setText(metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, label.width()))
        self._bar.setMaximum(0 if task.share is None else _BAR_STEPS)
        self._bar.setValue(round(_BAR_STEPS * (task.share or 0.0)))
        self._cancel_button.setEnabled(not task.is_cancelled)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_state()


class TaskList(QScrollArea):
    """Shows a row for each task, once there have been tasks for a moment."""

    shown_changed = Signal()

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(widgetResizable=True)
        self.setAccessibleName("Work in the background")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._tasks = tasks
        self._rows: dict[Task, _TaskRow] = {}
        self._column = make_column(spacing=0)
        content = make_frame("", self._column)
        self.setWidget(content)
        content.setAutoFillBackground(False)
        self.viewport().setAutoFillBackground(False)
        self.delay = QTimer(self, singleShot=True, interval=_SHOW_AFTER_MS)
        self.delay.timeout.connect(partial(self._set_shown, True))
        tasks.changed.connect(self._show_tasks)
        self.hide()

    def _show_tasks(self) -> None:
        for ended in self._rows.keys() - self._tasks.all:
            row = self._rows.pop(ended)
            row.hide()
            row.deleteLater()
        for task in self._tasks.all:
            if task not in self._rows:
                self._rows[task] = _TaskRow(task, partial(self._tasks.cancel, task))
                self._column.addWidget(self._rows[task])
            self._rows[task].show_state()
        rows_in_view = list(self._rows.values())[:_MAX_ROWS_IN_VIEW]
        self.setFixedHeight(sum(row.sizeHint().height() for row in rows_in_view))
        if not self._rows:
            self.delay.stop()
            self._set_shown(False)
        elif self.isHidden() and not self.delay.isActive():
            self.delay.start()

    def _set_shown(self, is_shown: bool) -> None:
        if is_shown == self.isHidden():
            self.setVisible(is_shown)
            self.shown_changed.emit()
