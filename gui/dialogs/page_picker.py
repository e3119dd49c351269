"""The dialog in which a slide's page is chosen, among the pictures of all pages of the deck."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QWidget

from core.session.editor.slide_outline import SlideOutline
from core.session.events import Subscriptions
from core.slides.choosing import Slide
from core.slides.deck import DeckPage
from gui import theme
from gui.widgets import make_column, make_dialog_buttons

_ICON_SIZE = QSize(192, 108)
_CELL_MARGIN = 16  # pixels
_COLUMNS = 4
_ROWS = 3


def slide_icon(jpeg: bytes, size: QSize, pixel_ratio: float) -> QIcon:
    """Return a slide's picture with a thin frame, which is not tinted while it is selected."""
    picture = QPixmap()
    if not picture.loadFromData(jpeg):
        return QIcon()
    picture = picture.scaled(
        size * pixel_ratio,
        Qt.AspectRatioMode.KeepAspectRatio,
        Qt.TransformationMode.SmoothTransformation,
    )
    with QPainter(picture) as painter:
        painter.setPen(QColor(theme.current_colours().line))
        painter.drawRect(picture.rect().adjusted(0, 0, -1, -1))
    picture.setDevicePixelRatio(pixel_ratio)
    icon = QIcon(picture)
    icon.addPixmap(picture, QIcon.Mode.Selected)
    return icon


class PagePicker(QDialog):
    """Asks for the page of `slide`, or of a new one. None stands for the video's own picture."""

    def __init__(
        self,
        parent: QWidget,
        slides: SlideOutline,
        slide: Slide | None,
        take_page: Callable[[DeckPage | None], object],
    ) -> None:
        super().__init__(parent)
        self._slides = slides
        self._take_page = take_page
        self._frame_time = slide.frame_time if slide else None
        self._pages: list[DeckPage | None] = [*slides.pages]
        if self._frame_time is not None:
            self._pages.append(None)
            slides.ask_for_previews([self._frame_time])
        self.setWindowTitle("Which Page Is This Slide?" if slide else "Add a Slide")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.list = QListWidget()
        self.list.setAccessibleName("Pages")
        self.list.addItems([_name_of(page) for page in self._pages])
        cell = _ICON_SIZE + QSize(_CELL_MARGIN, _CELL_MARGIN + self.fontMetrics().height())
        if slides.pages[0].can_be_drawn:
            self.list.setViewMode(QListWidget.ViewMode.IconMode)
            self.list.setMovement(QListWidget.Movement.Static)
            self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
            self.list.setIconSize(_ICON_SIZE)
            self.list.setGridSize(cell)
        has_its_page = slide is not None and slide.page in self._pages
        self.list.setCurrentRow(self._pages.index(slide.page) if slide and has_its_page else 0)
        self.list.itemDoubleClicked.connect(self.accept)
        self.setLayout(
            make_column(self.list, make_dialog_buttons(self, "Use This Page"), margin=12)
        )
        self.resize(
            _COLUMNS * cell.width() + 4 * _CELL_MARGIN, round((_ROWS + 0.6) * cell.height())
        )
        self._subscriptions = Subscriptions()
        self._subscriptions.add(slides.changed, self._show_pictures)
        self._show_pictures()

    def _show_pictures(self) -> None:
        """Give each page its picture, once that is drawn."""
        for row, page in enumerate(self._pages):
            item: QListWidgetItem = self.list.item(row)
            if item.icon().isNull():
                jpeg = self._slides.preview_of(page, None if page else self._frame_time)
                item.setIcon(slide_icon(jpeg, _ICON_SIZE, self.devicePixelRatioF()))

    def done(self, result: int) -> None:
        self._subscriptions.end()
        super().done(result)
        if result == QDialog.DialogCode.Accepted:
            self._take_page(self._pages[self.list.currentRow()])


def _name_of(page: DeckPage | None) -> str:
    return f"{page.label}  {page.title}".strip() if page else "No page: as in the video"
