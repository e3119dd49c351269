"""The picture, with the current subtitle drawn as a player draws it."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from core.session.editor.live_cues import LiveCues
from core.session.events import Subscriptions
from core.session.playback import Playback
from core.settings.store import get_settings
from gui.editor.player import Player
from gui.subtitle_drawing import draw_subtitle
from gui.widgets import STRETCH, make_column, make_icon_button, make_row

if TYPE_CHECKING:
    from PySide6.QtMultimedia import QVideoFrame


class VideoPane(QWidget):
    """Shows the player's latest frame. It takes no room until there is one."""

    shown_changed = Signal()
    size_wanted = Signal()  # the other one: large, or small

    def __init__(
        self, player: Player, playback: Playback, cues: LiveCues, subscriptions: Subscriptions
    ) -> None:
        super().__init__()
        self.setAccessibleName("Video")
        self._player = player
        self._playback = playback
        self._cues = cues
        self._is_wanted = get_settings().video
        self._max_height = 0
        subscriptions.add(player.picture_changed, self._refresh)
        subscriptions.add(playback.moved, lambda _: self.update())
        subscriptions.add(playback.state_changed, self.update)
        subscriptions.add(cues.changed, self.update)
        self.size_button = make_icon_button(
            "maximize-2", "Make the video large", self.size_wanted.emit
        )
        self.size_button.setProperty("tool", False)
        self.setLayout(make_column(make_row(STRETCH, self.size_button), STRETCH, margin=6))
        self.hide()

    def show_size(self, is_large: bool) -> None:
        """Let the button in the corner offer the other size."""
        name = "Make the video small" if is_large else "Make the video large"
        self.size_button.show_icon("minimize-2" if is_large else "maximize-2")
        self.size_button.setAccessibleName(name)
        self.size_button.setToolTip(f"{name} (Ctrl+5)")
        self._fit_height()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.size_wanted.emit()

    @property
    def picture(self) -> "QVideoFrame | None":
        return self._player.picture

    @property
    def subtitle(self) -> tuple[str, ...]:
        """The lines that are on the screen at the playhead."""
        return self._cues.lines_at(self._playback.position)

    def stop_viewing_cues(self) -> None:
        self._cues.set_viewed(self, False)

    def set_wanted(self, is_wanted: bool) -> None:
        """Take the user's choice of whether to see the video at all."""
        self._is_wanted = is_wanted
        self._refresh()

    def limit_height(self, pixels: int) -> None:
        self._max_height = pixels
        self._fit_height()

    def _refresh(self) -> None:
        is_shown = self._is_wanted and self.picture is not None
        if is_shown == self.isHidden():
            self.setVisible(is_shown)
            self._cues.set_viewed(self, is_shown)
            self.shown_changed.emit()
        self._fit_height()
        self.update()

    def _fit_height(self) -> None:
        size = self.picture.size() if self.picture else QSize(16, 9)
        height = self.width() * size.height() / max(size.width(), 1)
        self.setFixedHeight(round(min(height, self._max_height)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_height()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Qt.GlobalColor.black)
            if self._playback.is_picture_hidden:
                painter.setPen(Qt.GlobalColor.gray)
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Picture hidden")
            elif self.picture:
                self._draw_centred(painter, self.picture.toImage())
            draw_subtitle(painter, self.subtitle, self.font(), self.size())

    def _draw_centred(self, painter: QPainter, image: QImage) -> None:
        if image.isNull():
            return
        pixel_ratio = self.devicePixelRatioF()
        fitted = image.scaled(
            self.size() * pixel_ratio,
            Qt.AspectRatioMode.KeepAspectRatio,
            Qt.TransformationMode.SmoothTransformation,
        )
        box = QRectF(0, 0, fitted.width() / pixel_ratio, fitted.height() / pixel_ratio)
        box.moveCenter(QRectF(self.rect()).center())
        painter.drawImage(box, fitted)
