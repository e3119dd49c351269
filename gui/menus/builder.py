"""Adding items to menus, and binding their commands to whichever talk is shown at the time."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from core.session.editor.editor import Editor
from core.session.session import Session
from core.session.talk import Talk
from gui.commands import Commands
from gui.editor.page import EditorPage
from gui.widgets import plain_title

Shortcut = str | QKeySequence.StandardKey
Command = Callable[[], object]
Condition = Callable[[], object]  # an item is enabled while this gives a true value


def always() -> bool:
    """Enable an item whatever is shown."""
    return True


class MenuBuilder:
    """Adds items to the menu that was started last, and remembers when each is enabled.

    The menus outlive every talk and page. So `on_talk`, `on_page` and `on_editor` wrap a function
    of the present one, for use as a command. The last two also serve as conditions.
    """

    def __init__(
        self,
        window: QMainWindow,
        session: Session,
        commands: Commands,
        current_page: Callable[[], EditorPage | None],
    ) -> None:
        self.window = window
        self.session = session
        self.commands = commands
        self.current_page = current_page
        # Each by its title, without "&" and "…".
        self.menus: dict[str, QMenu] = {}
        self.submenus: dict[str, QMenu] = {}
        self.actions: dict[str, QAction] = {}
        self.conditions: dict[QAction, Condition] = {}
        self.changing_titles: dict[QAction, Callable[[], str]] = {}

    def start_menu(self, title: str) -> None:
        self._menu = self.window.menuBar().addMenu(title)
        self.menus[plain_title(title)] = self._menu

    def add(
        self, title: str, command: Command, *shortcuts: Shortcut, when: Condition | None = None
    ) -> QAction:
        """Add an item. Without `when`, it is enabled while a talk is shown in the editor."""
        action = self._menu.addAction(title)
        action.setShortcuts(_key_sequences(shortcuts))
        action.triggered.connect(lambda: command())  # without Qt's argument `checked`
        self.actions[plain_title(title)] = action
        self.conditions[action] = when or self.current_page
        return action

    def add_submenu(self, title: str, when: Condition = always) -> QMenu:
        submenu = self._menu.addMenu(title)
        self.submenus[plain_title(title)] = submenu
        self.conditions[submenu.menuAction()] = when
        return submenu

    def add_separator(self) -> None:
        self._menu.addSeparator()

    def on_talk(self, command: Callable[[Talk], object]) -> Command:
        """Return a command for the present talk, which first takes in what is being typed."""
        return partial(self.commands.run_on_current_talk, command)

    def on_page(self, function: Callable[[EditorPage], object]) -> Callable[[], object]:
        """Return a call of the function with the editor's page, which gives None without one."""

        def call_with_page() -> object:
            page = self.current_page()
            return function(page) if page else None

        return call_with_page

    def on_editor(self, function: Callable[[Editor], object]) -> Callable[[], object]:
        """Return a call of the function with the state behind that page."""
        return self.on_page(lambda page: function(page.model))

    def has_talk(self) -> bool:
        return self.session.talks.current is not None

    def if_talk(self, condition: Callable[[Talk], object]) -> Condition:
        """Return the condition that there is a present talk, and that this holds for it."""

        def holds() -> bool:
            talk = self.session.talks.current
            return bool(talk and condition(talk))

        return holds


def _key_sequences(shortcuts: Iterable[Shortcut]) -> list[QKeySequence]:
    """Return each key once. Qt would take one that is listed twice as ambiguous, and ignore it."""
    sequences: list[QKeySequence] = []
    for shortcut in shortcuts:
        if isinstance(shortcut, str):
            sequences.append(QKeySequence(shortcut))
        else:
            sequences += QKeySequence.keyBindings(shortcut)
    return list({sequence.toString(): sequence for sequence in sequences}.values())
