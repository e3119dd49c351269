"""One rule for the whole application: the wheel changes no control that lacks the focus.

Qt lets it change whatever the pointer passes over. Here it scrolls what lies behind instead.
"""

from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QProxyStyle, QSlider, QTabBar, QWidget

_WHEEL_CONTROLS = (QSlider, QComboBox, QAbstractSpinBox, QTabBar)


class WheelGuardStyle(QProxyStyle):
    """Looks like the style that it is given, and guards each control before that is first shown.

    A style meets every widget once. A filter on the application would run Python for every event.
    """

    def polish(self, target: Any, /) -> Any:
        if isinstance(target, _WHEEL_CONTROLS):
            target.installEventFilter(self)
            if target.focusPolicy() == Qt.FocusPolicy.WheelFocus:  # the wheel would give the focus
                target.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        return super().polish(target)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_wheel = event.type() == QEvent.Type.Wheel
        if is_wheel and isinstance(watched, QWidget) and not watched.hasFocus():
            event.ignore()  # so it goes on to the parent
            return True
        return False
