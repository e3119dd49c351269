"""The guide, and the list of keys."""

import html
import re
from collections.abc import Iterable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

import resources
from gui.widgets import STRETCH, button, column, row

_KEYS_OUTSIDE_MENUS = {
    "At a place to check": (
        ("A letter or a digit", "Type over the word; at a gap, add a word"),
        ("Backspace, Delete", "Delete the word; at a gap, its mark"),
        (".  ?  ,", "Put that mark after the word"),
        ("Space", "Play or pause"),
        ("Up, Down", "Put each offer into the text"),
        ("Enter", "It is right as it now reads; go on"),
        ("Escape", "Drop the offer, and end the check"),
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


def _show(parent: QWidget, title: str, text: QTextBrowser) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    text.setAccessibleName(title)
    text.document().setDocumentMargin(16)
    dialog.setLayout(column(text, row(STRETCH, button("Close", dialog.accept)), margin=12))
    dialog.resize(680, 560)
    dialog.exec()
    dialog.deleteLater()


def show_guide(parent: QWidget) -> None:
    # A wheel has it among the resources, and a clone among the docs.
    path = next(
        p
        for p in (resources.FOLDER / "guide.md", resources.FOLDER.parent / "docs/guide.md")
        if p.exists()
    )
    text = QTextBrowser(openLinks=False)
    text.setMarkdown(re.sub(r"!\[.*\)\n", "", path.read_text("utf-8")))
    _show(parent, "Guide", text)


def show_keys(parent: QWidget, menus: Iterable[tuple[str, Iterable[QAction]]]) -> None:
    def keys_of(action: QAction) -> str:
        names = (
            key.toString(QKeySequence.SequenceFormat.NativeText) for key in action.shortcuts()[:2]
        )
        return " or ".join(names) or action.text().partition("\t")[2]

    def name_of(action: QAction) -> str:
        return action.text().partition("\t")[0].replace("&", "").rstrip("…")

    groups = {t: [(keys_of(a), name_of(a)) for a in actions if keys_of(a)] for t, actions in menus}
    rows = (
        f"<tr><td colspan=2><h3><br>{html.escape(title)}</h3></td></tr>"
        + "".join(
            f"<tr><td width=220><b>{html.escape(k)}</b></td><td>{html.escape(n)}</td></tr>"
            for k, n in keys
        )
        for title, keys in (_KEYS_OUTSIDE_MENUS | groups).items()
        if keys
    )
    text = QTextBrowser()
    text.setHtml(f"<table cellspacing=3>{''.join(rows)}</table>")
    _show(parent, "Keys", text)
