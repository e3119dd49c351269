"""The guide for lecturers, which is shown from the Markdown files in docs/."""

import re
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QImage,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

import resources
from gui import theme
from gui.widgets import STRETCH, make_button, make_column, make_row

# A clone, a wheel and the app all have docs/ beside resources/.
GUIDE_INDEX = resources.FOLDER.parent / "docs" / "guide.md"

_PAGE_LINK = re.compile(r"\[([^]]+)\]\((guide/[^)#]+)\)")
# Sizes are in logical pixels.
_PICTURE_WIDTH = 720
_PAGE_MARGIN = 20
_SCROLL_BAR_ROOM = 24
_CELL_PADDING = 5
_SPACE_ABOVE_HEADING = 18
_SPACE_AROUND_TABLE = 8


def heading_anchor(heading: str) -> str:
    """Return the name by which a link reaches a heading. It is the one that GitHub gives it."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


class MarkdownView(QTextBrowser):
    """Shows a Markdown file with its pictures, and follows links to other files and headings."""

    def __init__(self) -> None:
        super().__init__(openExternalLinks=True)
        self.document().setDocumentMargin(_PAGE_MARGIN)
        self.setMinimumWidth(_PICTURE_WIDTH + 2 * _PAGE_MARGIN + _SCROLL_BAR_ROOM)
        self.sourceChanged.connect(self._finish_page)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        """Load a file for the page. A picture is scaled to fit it."""
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        picture = QImage(self.source().resolved(name).toLocalFile())
        ratio = self.devicePixelRatioF()
        width = round(min(picture.width(), _PICTURE_WIDTH) * ratio)
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        return picture

    def _finish_page(self, source: QUrl) -> None:
        """Add what Qt's Markdown reader leaves out: anchors, and room for headings and tables."""
        for heading in self._headings():
            _format_heading(heading)
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _format_table(frame)
        self.scrollToAnchor(source.fragment())

    def _headings(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            if block.blockFormat().headingLevel():
                yield block
            block = block.next()


class GuideDialog(QDialog):
    """Shows one page of the manual, beside the list of the guide's pages."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Guide")
        titled_pages = _list_pages()
        self._paths = list(titled_pages.values())
        self.contents = QListWidget()
        self.contents.setAccessibleName("Pages of the guide")
        self.contents.addItems(list(titled_pages))
        self.contents.setSpacing(3)
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + _SCROLL_BAR_ROOM)
        self.page = MarkdownView()
        self.page.setAccessibleName("Guide")
        back_button = make_button("&Back", self.page.backward)
        self.page.backwardAvailable.connect(back_button.setEnabled)
        self.page.sourceChanged.connect(self._mark_shown_page)
        self.contents.currentRowChanged.connect(self._show_page)
        buttons = make_row(back_button, STRETCH, make_button("Close", self.accept))
        self.setLayout(make_column(make_row(self.contents, self.page), buttons, margin=12))
        self.resize(self.minimumSizeHint().width(), 640)
        self.contents.setCurrentRow(0)

    def _show_page(self, row: int) -> None:
        self.page.setSource(QUrl.fromLocalFile(self._paths[row]))

    def _mark_shown_page(self, source: QUrl) -> None:
        """Select the page in the list, or nothing if a link has led out of the guide."""
        path = Path(source.toLocalFile())
        with QSignalBlocker(self.contents):
            self.contents.setCurrentRow(self._paths.index(path) if path in self._paths else -1)


def show_guide(parent: QWidget) -> None:
    """Show the guide until it is closed."""
    dialog = GuideDialog(parent)
    dialog.exec()
    dialog.deleteLater()


def _list_pages() -> dict[str, Path]:
    """Return the index and each page that it links to, by title."""
    links = _PAGE_LINK.findall(GUIDE_INDEX.read_text("utf-8"))
    return {"Start here": GUIDE_INDEX} | {title: GUIDE_INDEX.parent / path for title, path in links}


def _format_heading(heading: QTextBlock) -> None:
    cursor = QTextCursor(heading)
    block_format = heading.blockFormat()
    block_format.setTopMargin(_SPACE_ABOVE_HEADING)
    cursor.setBlockFormat(block_format)
    anchor = QTextCharFormat()
    anchor.setAnchor(True)
    anchor.setAnchorNames([heading_anchor(heading.text())])
    cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
    cursor.mergeCharFormat(anchor)


def _format_table(table: QTextTable) -> None:
    table_format = table.format()
    table_format.setBorderCollapse(True)
    table_format.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
    table_format.setCellPadding(_CELL_PADDING)
    table_format.setTopMargin(_SPACE_AROUND_TABLE)
    table_format.setBottomMargin(_SPACE_AROUND_TABLE)
    table_format.setBorderBrush(QColor(theme.current_colours().line))
    table.setFormat(table_format)
