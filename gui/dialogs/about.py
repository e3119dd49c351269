"""The About box: the version, the credits and licences, and where the log is."""

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialog, QLayout, QTextBrowser, QWidget

import resources
from core import VERSION
from core.base import log
from gui.widgets import STRETCH, make_button, make_column, make_label, make_row

_LOGO_PIXELS = 56


def show_about(parent: QWidget) -> None:
    """Show the box until it is closed."""
    dialog = QDialog(parent)
    dialog.setWindowTitle("About Pausemark")
    credits_view = QTextBrowser(openLinks=False)
    credits_view.setAccessibleName("Credits and licences")
    credits_view.setMarkdown((resources.FOLDER / "CREDITS.md").read_text("utf-8"))
    log_label = make_label(f"Log file: {log.path()}", "quiet")
    footer = make_row(log_label, STRETCH, make_button("Close", dialog.accept))
    dialog.setLayout(make_column(_build_header(), credits_view, footer, margin=20, spacing=14))
    dialog.resize(640, 520)
    dialog.exec()
    dialog.deleteLater()


def _build_header() -> QLayout:
    logo = make_label()
    logo.setPixmap(QIcon(str(resources.FOLDER / "icon.svg")).pixmap(_LOGO_PIXELS))
    name_and_purpose = make_column(
        make_label(f"Pausemark {VERSION}", "heading", scale=1.4),
        make_label("Transcripts and subtitles, offline."),
        spacing=2,
    )
    return make_row(logo, name_and_purpose, STRETCH, spacing=14)
