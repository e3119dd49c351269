"""Showing what an export or a site came to: the details in a dialog, and the files themselves."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from gui.widgets import STRETCH, as_sentence, make_button, make_column, make_label, make_row


def open_on_desktop(path: Path) -> None:
    """Open a folder in the file manager, or a file in its own program."""
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))


def show_report(parent: QWidget, summary: str, lines: Sequence[str]) -> None:
    """Show a summary above a paragraph for each of the lines, until the user closes it."""
    dialog = QDialog(parent)
    dialog.setWindowTitle("Pausemark")
    details = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
    details.setAccessibleName("Details")
    details.setPlainText("\n\n".join(map(as_sentence, lines)))
    close_button = make_button("Close", dialog.accept, primary=True)
    close_button.setDefault(True)
    heading = make_label(as_sentence(summary), wrap=True)
    dialog.setLayout(
        make_column(heading, details, make_row(STRETCH, close_button), margin=20, spacing=12)
    )
    dialog.resize(560, 320)
    close_button.setFocus()
    dialog.exec()
    dialog.deleteLater()
