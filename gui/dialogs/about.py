"""The About box."""

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

import resources
from core import VERSION
from core.base import log
from gui.widgets import STRETCH, button, column, label, row


def show_about(parent: QWidget) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle("About Pausemark")
    icon = label()
    icon.setPixmap(QIcon(str(resources.FOLDER / "icon.svg")).pixmap(56))
    credits = QTextBrowser(openLinks=False)
    credits.setAccessibleName("Credits and licences")
    credits.setMarkdown((resources.FOLDER / "CREDITS.md").read_text("utf-8"))
    name = column(
        label(f"Pausemark {VERSION}", "heading", scale=1.4),
        label("Transcripts and subtitles, offline."),
        spacing=2,
    )
    footer = row(label(f"Log file: {log.path()}", "quiet"), STRETCH, button("Close", dialog.accept))
    dialog.setLayout(
        column(row(icon, name, STRETCH, spacing=14), credits, footer, margin=20, spacing=14)
    )
    dialog.resize(640, 520)
    dialog.exec()
    dialog.deleteLater()
