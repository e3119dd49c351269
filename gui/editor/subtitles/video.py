"""The picture, with the current subtitle drawn as a player draws it."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from core.session.events import Subscriptions
from core.session.playback import Playback
from core.settings.store import get_settings
from gui.editor.player import Player
from gui.editor.subtitles.cues import Cues
from gui.subtitle_drawing import draw_subtitle
from gui.widgets import STRETCH, column, icon_button, row

if TYPE_CHECKING:
    from PySide6.QtMultimedia import QVideoFrame

_MOST_OF_WINDOW = 0.55


class VideoPane(QWidget):
    """It takes no room until there is a picture."""

    shown_changed = Signal()
    size_wanted = Signal()

    def __init__(
        self, player: Player, playback: Playback, cues: Cues, subscriptions: Subscriptions
    ) -> None:
        super().__init__()
        self.setAccessibleName("Video")
        self._player, self._playback, self._cues = player, playback, cues
        self._is_wanted = get_settings().video
        subscriptions.add(player.picture_changed, self._take)
        subscriptions.add(playback.moved, lambda _: self.update())
        subscriptions.add(playback.state_changed, self.update)
        cues.changed.connect(self.update)
        self.size_button = icon_button("maximize-2", "Make the video large", self.size_wanted.emit)
        self.size_button.setProperty("tool", False)
        self.setLayout(column(row(STRETCH, self.size_button), STRETCH, margin=6))
        self.hide()

    def show_size(self, is_large: bool) -> None:
        name = "Make the video small" if is_large else "Make the video large"
        self.size_button.show_icon("minimize-2" if is_large else "maximize-2")
        self.size_button.setAccessibleName(name)
        self.size_button.setToolTip(f"{name} (Ctrl+5)")
        self._fit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.size_wanted.emit()

    @property
    def picture(self) -> "QVideoFrame | None":
        return self._player.picture

    @property
    def subtitle(self) -> tuple[str, ...]:
        number = self._cues.number_at(self._playback.position)
        is_on = number >= 0 and 1000 * self._playback.position < self._cues.list[number].end_ms
        return self._cues.list[number].lines if is_on else ()

    def set_wanted(self, is_wanted: bool) -> None:
        self._is_wanted = is_wanted
        self._take()

    def _take(self) -> None:
        is_shown = self._is_wanted and self.picture is not None
        if is_shown == self.isHidden():
            self.setVisible(is_shown)
            self._cues.set_viewed(self, is_shown)
            self.shown_changed.emit()
        self._fit()
        self.update()

    def _fit(self) -> None:
        size = self.picture.size() if self.picture else QSize(16, 9)
        height = self.width() * size.height() / max(size.width(), 1)
        self.setFixedHeight(round(min(height, _MOST_OF_WINDOW * self.window().height())))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Qt.GlobalColor.black)
            if self._playback.is_picture_hidden:
                painter.setPen(Qt.GlobalColor.gray)
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Picture hidden")
            elif self.picture and not (image := self.picture.toImage()).isNull():
                ratio = self.devicePixelRatioF()
                fitted = image.scaled(
                    self.size() * ratio,
                    Qt.AspectRatioMode.KeepAspectRatio,
                    Qt.TransformationMode.SmoothTransformation,
                )
                box = QRectF(0, 0, fitted.width() / ratio, fitted.height() / ratio)
                box.moveCenter(QRectF(self.rect()).center())
                painter.drawImage(box, fitted)
            draw_subtitle(painter, self.subtitle, self.font(), self.size())
