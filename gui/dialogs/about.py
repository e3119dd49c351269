"""The About box: the version, the credits and licences, and where the log is."""

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialog, QLayout, QTextBrowser, QWidget

import resources
from core import VERSION
from core.base import log
from gui.widgets import STRETCH, button, column, label, row

_LOGO_PIXELS = 56


def show_about(parent: QWidget) -> None:
    """Show the box until it is closed."""
    dialog = QDialog(parent)
    dialog.setWindowTitle("About Pausemark")
    credits_view = QTextBrowser(openLinks=False)
    credits_view.setAccessibleName("Credits and licences")
    credits_view.setMarkdown((resources.FOLDER / "CREDITS.md").read_text("utf-8"))
    log_label = label(f"Log file: {log.path()}", "quiet")
    footer = row(log_label, STRETCH, button("Close", dialog.accept))
    dialog.setLayout(column(_build_header(), credits_view, footer, margin=20, spacing=14))
    dialog.resize(640, 520)
    dialog.exec()
    dialog.deleteLater()


def _build_header() -> QLayout:
    logo = label()
    logo.setPixmap(QIcon(str(resources.FOLDER / "icon.svg")).pixmap(_LOGO_PIXELS))
    name_and_purpose = column(
        label(f"Pausemark {VERSION}", "heading", scale=1.4),
        label("Transcripts and subtitles, offline."),
        spacing=2,
    )
    return row(logo, name_and_purpose, STRETCH, spacing=14)
