"""The Edit menu."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter
from typing import Literal

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QPlainTextEdit, QTextEdit

from core.session.editor.editor import Editor
from core.transcript.history import History
from core.transcript.model import CUT, HIDE, MUTE
from gui.editor.find_bar import FindBar
from gui.editor.page import EditorPage
from gui.menus.builder import Command, MenuBuilder, always
from gui.widgets import escape_ampersands

_Keys = QKeySequence.StandardKey
_FieldMethod = Literal["cut", "copy", "paste", "selectAll"]  # every kind of text field has these


def add_edit_menu(menu: MenuBuilder, find_bar: FindBar) -> None:
    menu.start_menu("&Edit")
    _add_history(menu)
    menu.add_separator()
    _add_clipboard(menu)
    menu.add_separator()
    _add_redactions(menu)
    menu.add_separator()
    _add_headings_and_speakers(menu)
    menu.add_separator()
    _add_finding(menu, find_bar)


def _add_history(menu: MenuBuilder) -> None:
    def with_step_name(title: str, name_of: Callable[[History], str]) -> str:
        page = menu.current_page()
        name = name_of(page.talk.history) if page else ""
        return f"{title} {escape_ampersands(name)}".rstrip()

    undo = menu.on_editor(lambda editor: editor.step_history(back=True))
    can_undo = menu.on_editor(lambda editor: editor.talk.history.can_undo)
    undo_action = menu.add("&Undo", undo, _Keys.Undo, when=can_undo)
    menu.changing_titles[undo_action] = partial(with_step_name, "&Undo", attrgetter("undo_name"))
    redo = menu.on_editor(lambda editor: editor.step_history(back=False))
    can_redo = menu.on_editor(lambda editor: editor.talk.history.can_redo)
    redo_action = menu.add("&Redo", redo, _Keys.Redo, "Ctrl+Y", when=can_redo)
    menu.changing_titles[redo_action] = partial(with_step_name, "&Redo", attrgetter("redo_name"))


def _add_clipboard(menu: MenuBuilder) -> None:
    menu.add("Cu&t", partial(_call_focused_field, menu, "cut"), _Keys.Cut)
    menu.add("&Copy", partial(_call_focused_field, menu, "copy"), _Keys.Copy)
    menu.add("&Paste", partial(_call_focused_field, menu, "paste"), _Keys.Paste, when=always)
    menu.add("Select &All", partial(_call_focused_field, menu, "selectAll"), _Keys.SelectAll)
    menu.add("Copy All as Pr&ose", menu.on_talk(menu.commands.copy_prose), "Ctrl+Shift+C")


def _add_redactions(menu: MenuBuilder) -> None:
    def redact_selection(kind: str) -> Command:
        return menu.on_editor(lambda editor: editor.remove(kind))

    can_cut = menu.on_editor(lambda editor: editor.cutting.is_possible)
    can_hide_picture = menu.on_editor(lambda editor: editor.cutting.can_hide_picture)
    has_redactions = menu.on_editor(lambda editor: editor.talk.transcript.edits)
    restore = menu.on_editor(lambda editor: editor.cutting.restore())
    menu.add("Cut from the Recor&ding", redact_selection(CUT), "Ctrl+Shift+X", when=can_cut)
    menu.add("&Mute in the Recording", redact_selection(MUTE), "Ctrl+Shift+U", when=can_cut)
    menu.add("Hide Picture", redact_selection(HIDE), "Ctrl+Shift+B", when=can_hide_picture)
    menu.add("R&estore", restore, when=has_redactions)
    menu.add("List of Cuts", menu.on_page(EditorPage.show_redactions), "Ctrl+6")
    menu.add("Cut S&ilences…", menu.on_page(EditorPage.offer_silences), when=can_cut)
    offer_fillers = menu.on_editor(lambda editor: editor.disfluencies.offer_to_cut())
    menu.add("Cut Fillers and Stutters…", offer_fillers, when=can_cut)


def _add_headings_and_speakers(menu: MenuBuilder) -> None:
    menu.add("&Heading…", menu.on_page(lambda page: page.labelling.edit_heading()), "Ctrl+Shift+H")
    menu.add("Sentences", menu.on_page(EditorPage.show_sentence_controls), "Ctrl+7")
    menu.add("Outline", menu.on_page(EditorPage.show_outline), "Ctrl+4")
    menu.add("Copy Chapter &List", menu.on_talk(menu.commands.copy_chapters))
    speaker_menu = menu.add_submenu("&Speaker", when=menu.current_page)
    speaker_menu.aboutToShow.connect(
        menu.on_page(lambda page: page.labelling.fill_speaker_menu(speaker_menu))
    )


def _add_finding(menu: MenuBuilder, find_bar: FindBar) -> None:
    def open_find_bar(editor: Editor) -> None:
        selected_text = editor.buffer.text_between(editor.buffer.start, editor.buffer.stop)
        editor.turn_to_text()
        find_bar.open(selected_text)

    search = menu.session.search
    menu.add("&Find and Replace…", menu.on_editor(open_find_bar), _Keys.Find, _Keys.Replace)
    menu.add("Find &Next", search.find_next, _Keys.FindNext)
    menu.add("Find Pre&vious", partial(search.find_next, forward=False), _Keys.FindPrevious)


def _call_focused_field(menu: MenuBuilder, method: _FieldMethod) -> None:
    """Act on whichever text has the keyboard. In an empty window, pasting opens a new talk."""
    field = QApplication.focusWidget()
    if isinstance(field, QTextEdit | QPlainTextEdit | QLineEdit):
        getattr(field, method)()
        page = menu.current_page()
        if page:
            page.text.report_changes()
    elif method == "paste" and not menu.has_talk():
        menu.commands.opener.open_clipboard()
