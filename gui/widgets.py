"""Small makers of ordinary widgets. None of them reads a user's text as markup."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from PySide6.QtCore import QEvent, QRectF, QSize, Qt
from PySide6.QtGui import QAction, QIcon, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QMessageBox,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from core.base.text_files import visible
from gui import icons, theme

_NEW_LOOK = (QEvent.Type.PaletteChange, QEvent.Type.StyleChange, QEvent.Type.DevicePixelRatioChange)
_GAP_AFTER_ICON = 4
STRETCH = None
Item = QWidget | QLayout | int | None  # a number is a space of that size


def as_sentence(message: str) -> str:
    """A message from the core, which may open with a file's name, as the window shows it."""
    opening = (
        message[:1]
        if ": " in message[:200] and "." in message.partition(": ")[0]
        else message[:1].upper()
    )
    return opening + message[1:] + ("" if message.endswith((".", "?")) else ".")


def label(text: str = "", role: str = "", wrap: bool = False, scale: float = 1.0) -> QLabel:
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setProperty("role", role)
    made.setWordWrap(wrap)
    if scale != 1:
        font = made.font()
        font.setPointSizeF(font.pointSizeF() * scale)
        made.setFont(font)
    return made


class Button(QPushButton):
    """Its icon follows the theme and the screen."""

    _icon_name = ""

    def show_icon(self, name: str) -> None:
        if name != self._icon_name:
            self._icon_name = name
            self._draw_icon()

    def set_primary(self, is_primary: bool) -> None:
        """The one main action in view."""
        if is_primary != self.property("primary"):
            self.setProperty("primary", is_primary)
            self.style().unpolish(self)
            self.style().polish(self)
            self.updateGeometry()
            self._draw_icon()

    def _draw_icon(self) -> None:
        if not self._icon_name:
            return
        colours, ratio = theme.colours(), self.devicePixelRatioF()
        ink = colours.on_accent if self.property("primary") else colours.text
        gap = _GAP_AFTER_ICON if self.text() else 0
        icon = QIcon(icons.pixmap(self._icon_name, ink, ratio, gap))
        icon.addPixmap(
            icons.pixmap(self._icon_name, colours.disabled, ratio, gap), QIcon.Mode.Disabled
        )
        self.setIconSize(QSize(icons.SIZE + gap, icons.SIZE))
        self.setIcon(icon)

    def event(self, event: QEvent) -> bool:
        if event.type() in _NEW_LOOK:
            self._draw_icon()
        return super().event(event)


def button(
    text: str, action: Callable[[], object], primary: bool = False, tip: str = "", icon: str = ""
) -> Button:
    made = Button(text)
    made.setProperty("primary", primary)
    made.show_icon(icon)
    made.setToolTip(tip)
    made.setAutoDefault(False)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # after a click, typing still goes to the text
    made.clicked.connect(lambda: action())
    return made


def icon_button(icon: str, name: str, action: Callable[[], object], tip: str = "") -> Button:
    made = button("", action, tip=tip or name, icon=icon)
    made.setProperty("tool", True)
    made.setAccessibleName(name)
    return made


class IconLabel(QWidget):
    def __init__(self, name: str, colour: str) -> None:
        """`colour` is a name among the theme's."""
        super().__init__()
        self._name, self._colour = name, colour
        self.setFixedSize(icons.SIZE, icons.SIZE)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            colour = getattr(theme.colours(), self._colour)
            icons.paint(painter, self._name, QRectF(self.rect()), colour)


class Disclosure(QWidget):
    """Details that stay folded until they are wanted."""

    def __init__(self, title: str, details: QLayout, is_open: bool = False) -> None:
        super().__init__()
        self._details = frame("", details)
        self.toggle = button(title, self._show)
        self.toggle.setProperty("disclosure", True)
        self.toggle.setCheckable(True)
        self.toggle.setChecked(is_open)
        self.setLayout(column(self.toggle, self._details, spacing=4))
        self._show()

    def _show(self) -> None:
        self.toggle.show_icon("chevron-down" if self.toggle.isChecked() else "chevron-right")
        self._details.setVisible(self.toggle.isChecked())


def _filled(layout: QBoxLayout, items: Sequence[Item], margin: int, spacing: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, int):
            layout.addSpacing(item)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def row(*items: Item, margin: int = 0, spacing: int = 8) -> QBoxLayout:
    for name, field in pairwise(items):
        # On Linux, a screen reader takes a combo box's name only from its label.
        if isinstance(name, QLabel) and isinstance(field, QComboBox):
            name.setBuddy(field)
    return _filled(QHBoxLayout(), items, margin, spacing)


def column(*items: Item, margin: int = 0, spacing: int = 8) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, margin, spacing)


def frame(name: str, layout: QLayout) -> QFrame:
    made = QFrame()
    made.setObjectName(name)
    made.setLayout(layout)
    return made


def dialog_buttons(dialog: QDialog, accept: str) -> QDialogButtonBox:
    box = QDialogButtonBox()
    box.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
    box.addButton(accept, QDialogButtonBox.ButtonRole.AcceptRole).setProperty("primary", True)
    box.accepted.connect(dialog.accept)
    box.rejected.connect(dialog.reject)
    return box


def ask(parent: QWidget, question: str, *answers: str) -> str | None:
    """The chosen answer, or None for Cancel. The first answer is the default."""
    box = QMessageBox(parent)
    box.setWindowTitle("Pausemark")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setEscapeButton(box.addButton("Cancel", QMessageBox.ButtonRole.RejectRole))
    box.setDefaultButton(buttons[0])
    box.exec()
    chosen = next(
        (a for a, b in zip(answers, buttons, strict=True) if b is box.clickedButton()), None
    )
    box.deleteLater()
    return chosen


def ask_text(parent: QWidget, question: str, text: str, most: int) -> str | None:
    """One line. None for Cancel."""
    dialog = QDialog(parent)
    dialog.setWindowTitle("Pausemark")
    field = QLineEdit(text, maxLength=most)
    field.setAccessibleName(question)
    field.setMinimumWidth(320)
    field.selectAll()
    dialog.setLayout(
        column(label(question), field, dialog_buttons(dialog, "OK"), margin=20, spacing=12)
    )
    answer = " ".join(visible(field.text()).split()) if dialog.exec() else None
    dialog.deleteLater()
    return answer


def menu_text(text: str) -> str:
    """A menu or button would take "&" for the mark of a shortcut."""
    return text.replace("&", "&&")


def is_menu_key(widget: QWidget, event: QKeyEvent) -> bool:
    """A text would keep some of the menus' keys, such as Undo, for itself."""
    pressed = QKeySequence(event.keyCombination())
    return bool(event.modifiers()) and any(
        a.isEnabled() and pressed in a.shortcuts() for a in widget.window().findChildren(QAction)
    )
