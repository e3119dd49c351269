"""The window's menu bar, and the context menu of the transcript."""

from collections.abc import Callable

from PySide6.QtCore import QPoint
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QMenu

from core.session.session import Session
from gui.commands import Commands
from gui.editor.find_bar import FindBar
from gui.editor.page import EditorPage
from gui.menus.builder import MenuBuilder
from gui.menus.edit import add_edit_menu
from gui.menus.file import add_file_menu
from gui.menus.review import add_playback_menu, add_review_menu
from gui.menus.subtitles import add_subtitles_menu
from gui.menus.tools import add_help_menu, add_tools_menu
from gui.menus.view import add_view_menu
from gui.widgets import escape_ampersands

# The items of the menu bar that the context menu repeats, in groups.
_CONTEXT_MENU_TITLES = (
    ("Cut", "Copy", "Paste"),
    ("Cut from the Recording", "Mute in the Recording", "Hide Picture", "Restore"),
    ("Listen Again", "Heading"),
)


class MenuBar:
    """Builds all of a window's menus. `actions` has each item by its title, without "&" and "…"."""

    def __init__(
        self,
        window: QMainWindow,
        session: Session,
        commands: Commands,
        find_bar: FindBar,
        current_page: Callable[[], EditorPage | None],
    ) -> None:
        builder = MenuBuilder(window, session, commands, current_page)
        add_file_menu(builder)
        add_edit_menu(builder, find_bar)
        add_review_menu(builder)
        add_subtitles_menu(builder)
        add_playback_menu(builder)
        add_view_menu(builder)
        add_tools_menu(builder)
        add_help_menu(builder)
        self.actions = builder.actions
        self.recent = builder.submenus["Open Recent"]
        self.speakers = builder.submenus["Speaker"]
        self.presets = builder.submenus["How Carefully to Transcribe"]
        self.appearance = builder.submenus["Appearance"]
        self._conditions = builder.conditions
        self._changing_titles = builder.changing_titles
        self._current_page = current_page
        self._context_menu = self._build_context_menu(window)
        self._offer_actions: list[QAction] = []  # at the top of the context menu

    def update(self) -> None:
        """Enable the items that can be used now, disable the others, and renew their titles."""
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))
        for action, get_title in self._changing_titles.items():
            action.setText(get_title())

    def show_context(self, point: QPoint) -> None:
        """Open the context menu at a point of the text, led by the offers for the word there."""
        page = self._current_page()
        if page:
            self._replace_offers(page)
            self._context_menu.popup(page.text.viewport().mapToGlobal(point))

    def _build_context_menu(self, window: QMainWindow) -> QMenu:
        menu = QMenu(window)
        for titles in _CONTEXT_MENU_TITLES:
            menu.addSeparator()
            menu.addActions([self.actions[title] for title in titles])
        menu.addMenu(self.speakers)
        return menu

    def _replace_offers(self, page: EditorPage) -> None:
        menu = self._context_menu
        for action in self._offer_actions:
            menu.removeAction(action)
            action.deleteLater()
        first_fixed_action = menu.actions()[0]
        self._offer_actions = [
            self._make_offer_action(text, take_offer)
            for text, take_offer in page.model.offers_at_caret().items()
        ]
        if self._offer_actions:
            menu.insertActions(first_fixed_action, self._offer_actions)
            self._offer_actions.append(menu.insertSeparator(first_fixed_action))

    def _make_offer_action(self, text: str, take_offer: Callable[[], object]) -> QAction:
        action = QAction(escape_ampersands(text) or "(nothing)", self._context_menu)
        action.triggered.connect(lambda: take_offer())  # without Qt's argument `checked`
        return action
