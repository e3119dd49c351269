"""The Help menu's list of keys."""

import html
from collections.abc import Iterable, Sequence

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from gui.widgets import STRETCH, make_button, make_column, make_row, plain_title

_Binding = tuple[str, str]  # the keys, and what they do

_MAX_SHORTCUTS_LISTED = 2  # for one command
_KEYS_OUTSIDE_MENUS: dict[str, Sequence[_Binding]] = {
    "At a place to check": (
        ("A letter or a digit", "Type over the word; at a gap, add a word"),
        ("Backspace, Delete", "Delete the word; at a gap, its mark"),
        (".  ?  ,", "Put that mark after the word"),
        ("Space", "Play or pause"),
        ("Up, Down", "Show each offer; only Enter or typing keeps it"),
        ("Enter", "It is right as it now reads; go on"),
        ("Escape", "End the check"),
    ),
    "While listening through": (
        ("Tab", "Stop at the word that sounded wrong"),
        ("A key that edits", "Stop at the word just heard"),
        ("Space", "Play or pause"),
        ("Enter", "Go on from just before it"),
    ),
    "In a subtitle": (
        ("Enter", "Start or finish editing it"),
        ("Shift+Enter", "Break the line at the caret"),
        ("Escape", "Leave it as it was"),
    ),
    "In the list of cuts": (
        ("Up, Down", "Go to each in the text"),
        ("Enter, Space", "Play what was removed"),
    ),
    "With the mouse": (
        ("Ctrl+click", "Play from that word"),
        ("Right click", "A word’s offers"),
        ("A drag on the waveform", "Select a stretch, which Delete cuts"),
    ),
}


def show_keys(parent: QWidget, menus: Iterable[tuple[str, Iterable[QAction]]]) -> None:
    """Show every key: those of the text, and then those of these menus, each under its title."""
    sections = dict(_KEYS_OUTSIDE_MENUS)
    for title, actions in menus:
        bindings = [(_format_keys(action), plain_title(action.text())) for action in actions]
        sections[title] = [(keys, meaning) for keys, meaning in bindings if keys]
    rows = [_format_section(title, bindings) for title, bindings in sections.items() if bindings]
    page = QTextBrowser()
    page.setHtml(f"<table cellspacing=3>{''.join(rows)}</table>")
    _show_page(parent, page)


def _format_keys(action: QAction) -> str:
    """Return its shortcuts, or else the key that its title only shows, after a tab."""
    shortcuts = action.shortcuts()[:_MAX_SHORTCUTS_LISTED]
    names = [shortcut.toString(QKeySequence.SequenceFormat.NativeText) for shortcut in shortcuts]
    return " or ".join(names) or action.text().partition("\t")[2]


def _format_section(title: str, bindings: Sequence[_Binding]) -> str:
    """Return the rows of an HTML table: a heading, and one for each binding."""
    heading = f"<tr><td colspan=2><h3><br>{html.escape(title)}</h3></td></tr>"
    return heading + "".join(
        f"<tr><td width=220><b>{html.escape(keys)}</b></td><td>{html.escape(meaning)}</td></tr>"
        for keys, meaning in bindings
    )


def _show_page(parent: QWidget, page: QTextBrowser) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle("Keys")
    page.setAccessibleName("Keys")
    page.document().setDocumentMargin(16)
    dialog.setLayout(
        make_column(page, make_row(STRETCH, make_button("Close", dialog.accept)), margin=12)
    )
    dialog.resize(680, 560)
    dialog.exec()
    dialog.deleteLater()
