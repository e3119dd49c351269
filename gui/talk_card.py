"""A talk in the list: its picture, its title, how far it is, and whether it is online."""

from typing import NamedTuple

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPainterPath, QPixmap
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from core.session.site_status import SiteStatus
from gui import icons, theme

Index = QModelIndex | QPersistentModelIndex
ROW_NUMBER = Qt.ItemDataRole.UserRole
PICTURE = QSize(52, 42)
_PADDING = 8
_BAR_HEIGHT = 4
_SMALL_TEXT = 0.9
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
# The icon of each status, and its colour among the theme's.
_SITE_LOOKS = {
    SiteStatus.NOT_PUBLISHED: ("eye-off", "quiet"),
    SiteStatus.PUBLISHED: ("globe", "accent"),
    SiteStatus.CHANGED: ("triangle-alert", "doubt"),
    SiteStatus.HELD_BACK: ("eye-off", "quiet"),
    SiteStatus.STILL_ONLINE: ("triangle-alert", "doubt"),
    SiteStatus.UNREACHABLE: ("circle-alert", "quiet"),
}


class Card(NamedTuple):
    title: str
    status: str
    share: float | None = None  # of its recognition, or of its check
    site: SiteStatus = SiteStatus.UNKNOWN
    is_unsaved: bool = False
    picture: QPixmap | None = None

    @property
    def progress(self) -> str:
        return f"Not saved · {self.status}" if self.is_unsaved else self.status

    @property
    def spoken(self) -> str:
        return "\n".join(filter(None, (self.title, self.progress, self.site.value)))


def _draw_picture(painter: QPainter, box: QRectF, picture: QPixmap | None) -> None:
    colours, outline = theme.colours(), QPainterPath()
    outline.addRoundedRect(box, 5, 5)
    painter.save()
    painter.setClipPath(outline)
    painter.fillRect(box, QColor(colours.line))
    if picture:
        part = QRectF(picture.rect())
        part.setSize(box.size().scaled(part.size(), Qt.AspectRatioMode.KeepAspectRatio))
        part.moveCenter(QRectF(picture.rect()).center())
        painter.drawPixmap(box, picture, part)
    else:
        sign = QRectF(0, 0, 22, 22)
        sign.moveCenter(box.center())
        icons.paint(painter, "audio-lines", sign, colours.quiet)
    painter.restore()


def _draw_bar(painter: QPainter, box: QRectF, share: float) -> None:
    colours = theme.colours()
    painter.setPen(Qt.PenStyle.NoPen)
    for colour, part in ((colours.disabled, 1.0), (colours.accent, share)):
        shade = QColor(colour)
        shade.setAlphaF(0.4 if colour == colours.disabled else 1)
        painter.setBrush(shade)
        painter.drawRoundedRect(QRectF(box.x(), box.y(), part * box.width(), box.height()), 2, 2)


def _draw_line(painter: QPainter, box: QRectF, text: str, font: QFont, colour: str) -> None:
    painter.setFont(font)
    painter.setPen(QColor(colour))
    fitted = QFontMetrics(font).elidedText(text, Qt.TextElideMode.ElideRight, round(box.width()))
    painter.drawText(box, _LEFT, fitted)


class CardPainter(QStyledItemDelegate):
    """A row with no card is a course's heading."""

    def __init__(self, cards: dict[int, Card]) -> None:
        super().__init__()
        self._cards = cards

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        line = option.fontMetrics.height()
        lines = 3 * line + 3 * _BAR_HEIGHT if index.data(ROW_NUMBER) in self._cards else line
        return QSize(0, lines + 2 * _PADDING)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if not (card := self._cards.get(index.data(ROW_NUMBER))):
            super().paint(painter, option, index)
            return
        colours, whole = theme.colours(), QRectF(option.rect).adjusted(1, 1, -1, -1)
        painter.save()
        painter.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
        )
        if option.state & QStyle.StateFlag.State_Selected:
            has_focus = option.state & QStyle.StateFlag.State_HasFocus
            painter.setPen(QColor(colours.accent if has_focus else colours.selection))
            painter.setBrush(QColor(colours.selection))
            painter.drawRoundedRect(whole, 7, 7)
        picture = QRectF(whole.x() + _PADDING - 2, 0, PICTURE.width(), PICTURE.height())
        picture.moveTop(whole.center().y() - picture.height() / 2)
        _draw_picture(painter, picture, card.picture)
        title, small, height = QFont(option.font), QFont(option.font), option.fontMetrics.height()
        title.setWeight(QFont.Weight.DemiBold)
        small.setPointSizeF(_SMALL_TEXT * small.pointSizeF())
        left = picture.right() + _PADDING
        line = QRectF(left, whole.y() + _PADDING - 1, whole.right() - left - _PADDING, height)
        _draw_line(painter, line, card.title, title, colours.text)
        if card.share is not None:
            bar = QRectF(left, line.bottom() + _BAR_HEIGHT, line.width(), _BAR_HEIGHT)
            _draw_bar(painter, bar, card.share)
        line.translate(0, height + 3 * _BAR_HEIGHT)
        _draw_line(painter, line, card.progress, small, colours.quiet)
        line.translate(0, height)
        if card.site != SiteStatus.UNKNOWN:
            icon, colour_name = _SITE_LOOKS[card.site]
            colour = getattr(colours, colour_name)
            sign = QRectF(left, line.y() + 2, height - 4, height - 4)
            icons.paint(painter, icon, sign, colour)
            line.setLeft(sign.right() + 4)
            _draw_line(painter, line, card.site.value, small, colour)
        painter.restore()
