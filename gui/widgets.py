"""The ordinary widgets, layouts and questions that the window is built from.

None of them reads a user's text as markup. Their looks come from the style sheet in `gui.theme`,
which selects them by the properties and object names that are set here.
"""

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

from core.base.text_files import clean_text
from gui import icons, theme

STRETCH = None  # in a row or a column: a space that takes all spare room
LayoutItem = QWidget | QLayout | int | None  # a number is a space of that many pixels

_LOOK_CHANGES = (
    QEvent.Type.PaletteChange,
    QEvent.Type.StyleChange,
    QEvent.Type.DevicePixelRatioChange,
)
_GAP_AFTER_ICON = 4
_MAX_LEADING_NAME_LENGTH = 200
_TEXT_FIELD_WIDTH = 320


def as_sentence(message: str) -> str:
    """Return a message of the core with a capital and a full stop, as the window shows it."""
    if not _opens_with_file_name(message):
        message = message[:1].upper() + message[1:]
    return message if message.endswith((".", "?")) else f"{message}."


def _opens_with_file_name(message: str) -> bool:
    """Tell whether it reads like "talk.mp4: no such file", whose name must keep its case."""
    subject, separator, _ = message[:_MAX_LEADING_NAME_LENGTH].partition(": ")
    return bool(separator) and "." in subject


def escape_ampersands(text: str) -> str:
    """Return the text for a menu or a button, which takes a lone "&" for a shortcut's mark."""
    return text.replace("&", "&&")


def plain_title(menu_title: str) -> str:
    """Return a menu item's title without its shortcut's mark, its dots, or a key after a tab."""
    return menu_title.partition("\t")[0].replace("&", "").rstrip("…")


def make_label(text: str = "", role: str = "", wrap: bool = False, scale: float = 1.0) -> QLabel:
    """Make a label of plain text. Its role is "heading", "quiet", "warning" or none."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap)
    if scale != 1:
        font = widget.font()
        font.setPointSizeF(font.pointSizeF() * scale)
        widget.setFont(font)
    return widget


class Button(QPushButton):
    """A push button whose icon is drawn again when the theme or the screen changes."""

    _icon_name = ""  # a class attribute, since Qt sends events before `__init__` has returned

    def show_icon(self, name: str) -> None:
        """Show the icon of this name in resources/icons."""
        if name != self._icon_name:
            self._icon_name = name
            self._draw_icon()

    def set_primary(self, is_primary: bool) -> None:
        """Fill the button with the accent colour, as the one main action in view, or stop that."""
        if is_primary == self.property("primary"):
            return
        self.setProperty("primary", is_primary)
        self.style().unpolish(self)  # the style sheet does not notice a new property by itself
        self.style().polish(self)
        self.updateGeometry()
        self._draw_icon()

    def event(self, event: QEvent) -> bool:
        if event.type() in _LOOK_CHANGES:
            self._draw_icon()
        return super().event(event)

    def _draw_icon(self) -> None:
        if not self._icon_name:
            return
        scheme = theme.current_colours()
        colour = scheme.on_accent if self.property("primary") else scheme.text
        pixel_ratio = self.devicePixelRatioF()
        gap = _GAP_AFTER_ICON if self.text() else 0
        icon = QIcon(icons.render_pixmap(self._icon_name, colour, pixel_ratio, gap))
        disabled_picture = icons.render_pixmap(self._icon_name, scheme.disabled, pixel_ratio, gap)
        icon.addPixmap(disabled_picture, QIcon.Mode.Disabled)
        self.setIconSize(QSize(icons.SIZE + gap, icons.SIZE))
        self.setIcon(icon)


def make_button(
    text: str, action: Callable[[], object], primary: bool = False, tip: str = "", icon: str = ""
) -> Button:
    """Make a button that calls `action` with no arguments."""
    widget = Button(text)
    widget.setProperty("primary", primary)
    widget.show_icon(icon)
    widget.setToolTip(tip)
    widget.setAutoDefault(False)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # after a click, typing still goes to the text
    widget.clicked.connect(lambda: action())  # without Qt's argument `checked`
    return widget


def make_icon_button(icon: str, name: str, action: Callable[[], object], tip: str = "") -> Button:
    """Make a flat button with only an icon. Screen readers, and its tip, give its name."""
    widget = make_button("", action, tip=tip or name, icon=icon)
    widget.setProperty("tool", True)
    widget.setAccessibleName(name)
    return widget


class IconLabel(QWidget):
    """An icon by itself, in the colour of the present theme that has this field name."""

    def __init__(self, icon_name: str, colour_name: str) -> None:
        super().__init__()
        self._icon_name = icon_name
        self._colour_name = colour_name
        self.setFixedSize(icons.SIZE, icons.SIZE)

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = getattr(theme.current_colours(), self._colour_name)
        with QPainter(self) as painter:
            icons.paint(painter, self._icon_name, QRectF(self.rect()), colour)


class Disclosure(QWidget):
    """Details that stay folded under their title until the user opens them with `toggle`."""

    def __init__(self, title: str, details: QLayout, is_open: bool = False) -> None:
        super().__init__()
        self._details = make_frame("", details)
        self.toggle = make_button(title, self._follow_toggle)
        self.toggle.setProperty("disclosure", True)
        self.toggle.setCheckable(True)
        self.toggle.setChecked(is_open)
        self.setLayout(make_column(self.toggle, self._details, spacing=4))
        self._follow_toggle()

    def _follow_toggle(self) -> None:
        is_open = self.toggle.isChecked()
        self.toggle.show_icon("chevron-down" if is_open else "chevron-right")
        self._details.setVisible(is_open)


def make_row(*items: LayoutItem, margin: int = 0, spacing: int = 8) -> QBoxLayout:
    """Lay the items out side by side."""
    for item, next_item in pairwise(items):
        # On Linux, a screen reader takes a combo box's name only from its label.
        if isinstance(item, QLabel) and isinstance(next_item, QComboBox):
            item.setBuddy(next_item)
    return _fill_layout(QHBoxLayout(), items, margin, spacing)


def make_column(*items: LayoutItem, margin: int = 0, spacing: int = 8) -> QBoxLayout:
    """Lay the items out from top to bottom."""
    return _fill_layout(QVBoxLayout(), items, margin, spacing)


def _fill_layout(
    layout: QBoxLayout, items: Sequence[LayoutItem], margin: int, spacing: int
) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:  # STRETCH
            layout.addStretch(1)
        elif isinstance(item, int):
            layout.addSpacing(item)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def make_frame(name: str, layout: QLayout) -> QFrame:
    """Make a widget of a layout. The style sheet knows it as #name."""
    widget = QFrame()
    widget.setObjectName(name)
    widget.setLayout(layout)
    return widget


def make_dialog_buttons(dialog: QDialog, accept: str) -> QDialogButtonBox:
    """Make a dialog's Cancel button, and its main button with the title `accept`."""
    buttons = QDialogButtonBox()
    buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
    accept_button = buttons.addButton(accept, QDialogButtonBox.ButtonRole.AcceptRole)
    accept_button.setProperty("primary", True)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons


def ask(parent: QWidget, question: str, *answers: str) -> str | None:
    """Ask a question, and return the answer, or None for Cancel. The first is the default."""
    box = QMessageBox(parent)
    box.setWindowTitle("Pausemark")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    buttons = {
        answer: box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers
    }
    box.setEscapeButton(box.addButton("Cancel", QMessageBox.ButtonRole.RejectRole))
    box.setDefaultButton(buttons[answers[0]])
    box.exec()
    chosen = next((answer for answer in answers if buttons[answer] is box.clickedButton()), None)
    box.deleteLater()
    return chosen


def ask_text(parent: QWidget, question: str, text: str, max_length: int) -> str | None:
    """Let the user edit one line of text, and return it tidied, or None for Cancel."""
    dialog = QDialog(parent)
    dialog.setWindowTitle("Pausemark")
    field = QLineEdit(text, maxLength=max_length)
    field.setAccessibleName(question)
    field.setMinimumWidth(_TEXT_FIELD_WIDTH)
    field.selectAll()
    buttons = make_dialog_buttons(dialog, "OK")
    dialog.setLayout(make_column(make_label(question), field, buttons, margin=20, spacing=12))
    answer = " ".join(clean_text(field.text()).split()) if dialog.exec() else None
    dialog.deleteLater()
    return answer


def is_menu_key(widget: QWidget, event: QKeyEvent) -> bool:
    """Tell whether a key is the shortcut of an enabled menu item.

    A text field must leave such a key to the menu. It would keep some, such as Undo, for itself.
    """
    if not event.modifiers():
        return False
    pressed = QKeySequence(event.keyCombination())
    actions = widget.window().findChildren(QAction)
    return any(action.isEnabled() and pressed in action.shortcuts() for action in actions)
