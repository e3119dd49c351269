"""A page of calm text at a comfortable line length."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QResizeEvent, QTextBlockFormat, QTextCursor
from PySide6.QtWidgets import QTextEdit

_FAMILIES = ["Charter", "Georgia", "Noto Serif", "DejaVu Serif"]
_LINE_OF_TEXT = "the quick brown fox jumps over the lazy dog, and is on its way to the hall"
GUTTER = 72  # room for time stamps
MIN_TEXT_SIZE, MAX_TEXT_SIZE = 9, 32


class ReadingPane(QTextEdit):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setObjectName("page")
        self.setAccessibleName(name)
        self.setReadOnly(True)
        self.setUndoRedoEnabled(False)
        self.setAcceptDrops(False)
        self.setTabChangesFocus(True)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.set_text_size(13)
        self.set_paragraphs([])

    def set_text_size(self, points: int) -> None:
        font = QFont(_FAMILIES, min(max(points, MIN_TEXT_SIZE), MAX_TEXT_SIZE))
        font.setStyleHint(QFont.StyleHint.Serif)
        font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
        font.setWordSpacing(points / 6)  # a gap is something to click on
        self.setFont(font)
        self._centre()

    def set_paragraphs(self, paragraphs: Sequence[str]) -> None:
        document = self.document()
        document.clear()
        page = document.rootFrame().frameFormat()
        page.setMargin(24)
        page.setLeftMargin(GUTTER)
        document.rootFrame().setFrameFormat(page)
        block = QTextBlockFormat()
        block.setLineHeight(128, QTextBlockFormat.LineHeightTypes.ProportionalHeight.value)
        block.setBottomMargin(16)
        cursor = QTextCursor(document)
        cursor.setBlockFormat(block)
        cursor.insertText("\n".join(paragraphs))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._centre()
        super().resizeEvent(event)

    def _centre(self) -> None:
        wanted = self.fontMetrics().horizontalAdvance(_LINE_OF_TEXT) + GUTTER + 24
        spare = max(self.width() - self.verticalScrollBar().sizeHint().width() - wanted, 0)
        if self.viewportMargins().left() + self.viewportMargins().right() != spare:
            self.setViewportMargins(spare // 2, 0, spare - spare // 2, 0)
