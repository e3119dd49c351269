"""The base of the text view: a serif text, centred at a comfortable line length."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QResizeEvent, QTextBlockFormat
from PySide6.QtWidgets import QTextEdit

from core.settings.store import get_settings

_FONT_FAMILIES = ["Charter", "Georgia", "Noto Serif", "DejaVu Serif"]
# A line is at most as wide as this one.
_SAMPLE_LINE = "the quick brown fox jumps over the lazy dog, and is on its way to the hall"
GUTTER = 72  # pixels to the left of the text, for time stamps
MARGIN = 24  # pixels
PARAGRAPH_GAP = 16  # pixels
_ROOM_BELOW = 110  # so that the last lines need not be read at the very foot
_LINE_HEIGHT_PERCENT = 128
MIN_TEXT_SIZE = 9  # points
MAX_TEXT_SIZE = 32  # points


class ReadingPane(QTextEdit):
    """Sets the font and the margins of a plain text, and keeps it in the middle of its room."""

    def __init__(self, accessible_name: str) -> None:
        super().__init__()
        self.setObjectName("page")
        self.setAccessibleName(accessible_name)
        self.setUndoRedoEnabled(False)  # the talk keeps the history
        self.setAcceptRichText(False)
        self.setAcceptDrops(False)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.set_top_margin(MARGIN)
        self.set_text_size(get_settings().text_size)

    def set_text_size(self, points: int) -> None:
        font = QFont(_FONT_FAMILIES, min(max(points, MIN_TEXT_SIZE), MAX_TEXT_SIZE))
        font.setStyleHint(QFont.StyleHint.Serif)
        font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
        self.setFont(font)
        self._centre()

    def set_top_margin(self, pixels: int) -> None:
        frame_format = self.document().rootFrame().frameFormat()
        if frame_format.topMargin() != pixels:
            frame_format.setMargin(MARGIN)
            frame_format.setLeftMargin(GUTTER)
            frame_format.setTopMargin(pixels)
            frame_format.setBottomMargin(_ROOM_BELOW)
            self.document().rootFrame().setFrameFormat(frame_format)

    @staticmethod
    def paragraph_format(top_margin: int) -> QTextBlockFormat:
        block_format = QTextBlockFormat()
        proportional = QTextBlockFormat.LineHeightTypes.ProportionalHeight.value
        block_format.setLineHeight(_LINE_HEIGHT_PERCENT, proportional)
        block_format.setTopMargin(top_margin)
        block_format.setBottomMargin(PARAGRAPH_GAP)
        return block_format

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._centre()
        super().resizeEvent(event)

    def _centre(self) -> None:
        page_width = self.fontMetrics().horizontalAdvance(_SAMPLE_LINE) + GUTTER + MARGIN
        spare = max(self.width() - self.verticalScrollBar().sizeHint().width() - page_width, 0)
        if self.viewportMargins().left() + self.viewportMargins().right() != spare:
            self.setViewportMargins(spare // 2, 0, spare - spare // 2, 0)
