"""The File menu."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QMenu

from core.session import recent
from gui.editor.page import EditorPage
from gui.menus.builder import MenuBuilder, always
from gui.opener import Opener
from gui.widgets import escape_ampersands


def add_file_menu(menu: MenuBuilder) -> None:
    menu.start_menu("&File")
    _add_opening(menu)
    menu.add_separator()
    _add_saving(menu)
    _add_exporting(menu)
    menu.add_separator()
    menu.add("&Find the Recording…", menu.on_page(EditorPage.locate_recording))
    _add_closing(menu)


def _add_opening(menu: MenuBuilder) -> None:
    opener = menu.commands.opener
    menu.add("&Open…", opener.choose_files, QKeySequence.StandardKey.Open, when=always)
    menu.add("Open a Co&urse…", opener.choose_course, "Ctrl+Shift+D", when=always)
    recent_menu = menu.add_submenu("Open &Recent")
    recent_menu.aboutToShow.connect(partial(_list_recent_files, recent_menu, opener))
    menu.add("&New from the Clipboard", opener.open_clipboard, "Ctrl+Shift+V", when=always)
    menu.add("Add Sli&des…", menu.on_talk(opener.choose_slides), when=menu.has_talk)


def _add_saving(menu: MenuBuilder) -> None:
    commands = menu.commands
    is_editable = menu.if_talk(lambda talk: talk.is_editable)
    is_idle = menu.if_talk(lambda talk: not talk.is_working)
    # Many hands press Ctrl+S by habit, and they are answered.
    QShortcut(QKeySequence.StandardKey.Save, menu.window, menu.on_talk(commands.confirm_saved))
    save_as = menu.on_talk(menu.session.saving.save_as)
    menu.add("Save &As…", save_as, "Ctrl+Shift+S", when=is_editable)
    menu.add("Earl&ier Versions…", menu.on_talk(commands.show_versions), when=is_idle)
    menu.add("Rena&me…", menu.on_talk(commands.rename), when=menu.has_talk)


def _add_exporting(menu: MenuBuilder) -> None:
    commands = menu.commands
    is_editable = menu.if_talk(lambda talk: talk.is_editable)
    is_in_course = menu.if_talk(lambda talk: talk.course)

    def any_talk_has_words() -> bool:
        return any(talk.transcript.words for talk in menu.session.talks.all)

    menu.add("&Export…", menu.on_talk(commands.exporter.export), "Ctrl+E", when=is_editable)
    menu.add("Export A&ll…", commands.export_all, "Ctrl+Shift+E", when=any_talk_has_words)
    menu.add("Descri&be the Course…", menu.on_talk(commands.describe_course), when=is_in_course)
    publish = menu.on_talk(commands.publish)
    menu.add("&Publish the Course…", publish, "Ctrl+Shift+P", when=is_in_course)


def _add_closing(menu: MenuBuilder) -> None:
    is_in_course = menu.if_talk(lambda talk: talk.course)
    menu.add("&Close", menu.on_talk(menu.session.close_talk), "Ctrl+W", when=menu.has_talk)
    close_course = menu.on_talk(menu.session.close_course)
    menu.add("Close &the Course", close_course, "Ctrl+Shift+W", when=is_in_course)
    menu.add("&Quit", menu.window.close, "Ctrl+Q", when=always)


def _add_files(recent_menu: QMenu, paths: list[Path], opener: Opener) -> None:
    for path in paths:
        title = escape_ampersands(recent.describe(path))
        recent_menu.addAction(title, partial(opener.open, [path]))


def _list_recent_files(recent_menu: QMenu, opener: Opener) -> None:
    recent_menu.clear()
    _add_files(recent_menu, recent.list_recent(), opener)
    if older := recent.list_older():
        recent_menu.addSection("Older talks")
        _add_files(recent_menu, older, opener)
    if recent_menu.isEmpty():
        recent_menu.addAction("Nothing yet").setEnabled(False)
