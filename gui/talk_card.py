"""A talk's card in the list: its picture, its title, how far it is, and whether it is online."""

from typing import NamedTuple

from PySide6.QtCore import QModelIndex, QObject, QPersistentModelIndex, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPainterPath, QPixmap
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from core.session.site_status import SiteStatus
from gui import icons, theme

ROW_NUMBER = Qt.ItemDataRole.UserRole  # the role in which an item holds the key of its card
Index = QModelIndex | QPersistentModelIndex

# Sizes are in logical pixels.
_PICTURE_SIZE = QSize(57, 32)  # 16:9, so that a slide is shown whole
_PICTURE_RADIUS = 5
_PLACEHOLDER_ICON_SIZE = 22
_CARD_RADIUS = 7
_PADDING = 8
_TEXT_LINES = 3
_BAR_HEIGHT = 4
_BAR_ROOM = 3 * _BAR_HEIGHT  # the bar, with as much space above and below it
_BAR_TRACK_OPACITY = 0.4
_SMALL_TEXT_SCALE = 0.9
# The icon of each status, and the name of its colour in the theme.
_SITE_STATUS_LOOKS = {
    SiteStatus.NOT_PUBLISHED: ("eye-off", "quiet"),
    SiteStatus.PUBLISHED: ("globe", "accent"),
    SiteStatus.CHANGED: ("triangle-alert", "doubt"),
    SiteStatus.HELD_BACK: ("eye-off", "quiet"),
    SiteStatus.STILL_ONLINE: ("triangle-alert", "doubt"),
    SiteStatus.UNREACHABLE: ("circle-alert", "quiet"),
}


class Card(NamedTuple):
    """All that the list shows of one talk."""

    title: str
    status: str
    share: float | None = None  # of its recognition, or of its check; None for no bar
    site: SiteStatus = SiteStatus.UNKNOWN
    is_unsaved: bool = False  # its document cannot be written
    picture: QPixmap | None = None
    share_listened: float | None = None  # None if there is nothing to play

    @property
    def progress(self) -> str:
        """The line under the title."""
        return f"Not saved · {self.status}" if self.is_unsaved else self.status

    @property
    def accessible_text(self) -> str:
        """The card's lines, for a screen reader."""
        listened = "" if self.share_listened is None else f"{self.share_listened:.0%} listened to"
        return "\n".join(filter(None, (self.title, self.progress, listened, self.site.value)))


class CardPainter(QStyledItemDelegate):
    """Paints each row that has a card. A row with none is a heading, which Qt paints."""

    def __init__(self, parent: QObject, cards_by_row: dict[int, Card]) -> None:
        super().__init__(parent)
        self._cards_by_row = cards_by_row

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        height = option.fontMetrics.height()
        if index.data(ROW_NUMBER) in self._cards_by_row:
            height = _TEXT_LINES * height + _BAR_ROOM
        return QSize(0, height + 2 * _PADDING)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        card = self._cards_by_row.get(index.data(ROW_NUMBER))
        if not card:
            super().paint(painter, option, index)
            return
        box = QRectF(option.rect).adjusted(1, 1, -1, -1)
        painter.save()
        painter.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
        )
        if option.state & QStyle.StateFlag.State_Selected:
            _draw_selection(painter, box, bool(option.state & QStyle.StateFlag.State_HasFocus))
        picture_box = QRectF(
            box.x() + _PADDING - 2, 0, _PICTURE_SIZE.width(), _PICTURE_SIZE.height()
        )
        picture_box.moveTop(box.center().y() - picture_box.height() / 2)
        _draw_picture(painter, picture_box, card.picture)
        left = picture_box.right() + _PADDING
        first_line = QRectF(
            left, box.y() + _PADDING - 1, box.right() - left - _PADDING, option.fontMetrics.height()
        )
        _draw_lines(painter, first_line, card, option.font)
        painter.restore()


def _draw_selection(painter: QPainter, box: QRectF, has_focus: bool) -> None:
    colours = theme.current_colours()
    painter.setPen(QColor(colours.accent if has_focus else colours.selection))
    painter.setBrush(QColor(colours.selection))
    painter.drawRoundedRect(box, _CARD_RADIUS, _CARD_RADIUS)


def _draw_picture(painter: QPainter, box: QRectF, picture: QPixmap | None) -> None:
    """Fill the box with the middle of the picture, or else draw the icon for sound."""
    colours = theme.current_colours()
    outline = QPainterPath()
    outline.addRoundedRect(box, _PICTURE_RADIUS, _PICTURE_RADIUS)
    painter.save()
    painter.setClipPath(outline)
    painter.fillRect(box, QColor(colours.line))
    if picture:
        crop = QRectF(picture.rect())
        crop.setSize(box.size().scaled(crop.size(), Qt.AspectRatioMode.KeepAspectRatio))
        crop.moveCenter(QRectF(picture.rect()).center())
        painter.drawPixmap(box, picture, crop)
    else:
        icon_box = QRectF(0, 0, _PLACEHOLDER_ICON_SIZE, _PLACEHOLDER_ICON_SIZE)
        icon_box.moveCenter(box.center())
        icons.paint(painter, "audio-lines", icon_box, colours.quiet)
    painter.restore()


def _draw_lines(painter: QPainter, first_line: QRectF, card: Card, font: QFont) -> None:
    """Draw the title, the bar, the progress and the site's status, one below the other."""
    colours = theme.current_colours()
    title_font = QFont(font)
    title_font.setWeight(QFont.Weight.DemiBold)
    small_font = QFont(font)
    small_font.setPointSizeF(_SMALL_TEXT_SCALE * font.pointSizeF())
    _draw_text(painter, first_line, card.title, title_font, colours.text)
    if card.share is not None:
        bar_box = first_line.translated(0, first_line.height() + _BAR_HEIGHT)
        bar_box.setHeight(_BAR_HEIGHT)
        _draw_bar(painter, bar_box, card.share)
    second_line = first_line.translated(0, first_line.height() + _BAR_ROOM)
    used_width = 0.0
    if card.share_listened is not None:
        used_width = _draw_listened(painter, second_line, card.share_listened, small_font)
    progress_box = second_line.adjusted(0, 0, -used_width, 0)
    _draw_text(painter, progress_box, card.progress, small_font, colours.quiet)
    if card.site != SiteStatus.UNKNOWN:
        third_line = second_line.translated(0, second_line.height())
        _draw_site_status(painter, third_line, card.site, small_font)


def _draw_listened(painter: QPainter, line: QRectF, share: float, font: QFont) -> float:
    """End a line with headphones and the share that was listened to. Return their width."""
    colour = theme.current_colours().quiet
    text = f"{share:.0%}"
    icon_size = line.height() - 4
    width = line.height() + QFontMetrics(font).horizontalAdvance(text)
    left = line.right() - width
    icons.paint(painter, "headphones", QRectF(left, line.y() + 2, icon_size, icon_size), colour)
    text_box = QRectF(line)
    text_box.setLeft(left + icon_size + 2)
    _draw_text(painter, text_box, text, font, colour)
    return width


def _draw_bar(painter: QPainter, box: QRectF, share: float) -> None:
    colours = theme.current_colours()
    track_colour = QColor(colours.disabled)
    track_colour.setAlphaF(_BAR_TRACK_OPACITY)
    filled_box = QRectF(box)
    filled_box.setWidth(share * box.width())
    radius = box.height() / 2
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(track_colour)
    painter.drawRoundedRect(box, radius, radius)
    painter.setBrush(QColor(colours.accent))
    painter.drawRoundedRect(filled_box, radius, radius)


def _draw_site_status(painter: QPainter, line: QRectF, status: SiteStatus, font: QFont) -> None:
    icon_name, colour_name = _SITE_STATUS_LOOKS[status]
    colour = getattr(theme.current_colours(), colour_name)
    icon_size = line.height() - 4
    icons.paint(painter, icon_name, QRectF(line.x(), line.y() + 2, icon_size, icon_size), colour)
    _draw_text(painter, line.adjusted(line.height(), 0, 0, 0), status.value, font, colour)


def _draw_text(painter: QPainter, box: QRectF, text: str, font: QFont, colour: str) -> None:
    """Draw one line, which ends in an ellipsis if it does not fit."""
    painter.setFont(font)
    painter.setPen(QColor(colour))
    fitted = QFontMetrics(font).elidedText(text, Qt.TextElideMode.ElideRight, round(box.width()))
    painter.drawText(box, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter, fitted)
