"""A page of calm text at a comfortable line length."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QResizeEvent, QTextBlockFormat
from PySide6.QtWidgets import QTextEdit

from core.settings.store import get_settings

_FAMILIES = ["Charter", "Georgia", "Noto Serif", "DejaVu Serif"]
_LINE_OF_TEXT = "the quick brown fox jumps over the lazy dog, and is on its way to the hall"
GUTTER = 72  # room for time stamps
MARGIN = 24  # pixels
PARAGRAPH_GAP = 16  # pixels
_ROOM_BELOW = 110  # so that the last lines need not be read at the very foot
MIN_TEXT_SIZE = 9  # points
MAX_TEXT_SIZE = 32  # points


class ReadingPane(QTextEdit):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setObjectName("page")
        self.setAccessibleName(name)
        self.setUndoRedoEnabled(False)  # the talk's history is the one
        self.setAcceptRichText(False)
        self.setAcceptDrops(False)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.set_top_margin(MARGIN)
        self.set_text_size(get_settings().text_size)

    def set_text_size(self, points: int) -> None:
        font = QFont(_FAMILIES, min(max(points, MIN_TEXT_SIZE), MAX_TEXT_SIZE))
        font.setStyleHint(QFont.StyleHint.Serif)
        font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
        self.setFont(font)
        self._centre()

    def set_top_margin(self, pixels: int) -> None:
        page = self.document().rootFrame().frameFormat()
        if page.topMargin() != pixels:
            page.setMargin(MARGIN)
            page.setLeftMargin(GUTTER)
            page.setTopMargin(pixels)
            page.setBottomMargin(_ROOM_BELOW)
            self.document().rootFrame().setFrameFormat(page)

    @staticmethod
    def paragraph_format(top_margin: int) -> QTextBlockFormat:
        block = QTextBlockFormat()
        block.setLineHeight(128, QTextBlockFormat.LineHeightTypes.ProportionalHeight.value)
        block.setTopMargin(top_margin)
        block.setBottomMargin(PARAGRAPH_GAP)
        return block

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._centre()
        super().resizeEvent(event)

    def _centre(self) -> None:
        wanted = self.fontMetrics().horizontalAdvance(_LINE_OF_TEXT) + GUTTER + MARGIN
        spare = max(self.width() - self.verticalScrollBar().sizeHint().width() - wanted, 0)
        if self.viewportMargins().left() + self.viewportMargins().right() != spare:
            self.setViewportMargins(spare // 2, 0, spare - spare // 2, 0)
