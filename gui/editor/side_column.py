"""The column beside the text: the video, and under it the controls, which get their room first."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from gui.editor.subtitles.video import VideoPane
from gui.widgets import make_column

_MIN_WIDTH = 256  # pixels
_MIN_WIDTH_IN_LINE_HEIGHTS = 15  # so that it grows with a large system font
_MIN_VIDEO_HEIGHT = 120  # in a window that is smaller still, the controls scroll


class SideColumn(QFrame):
    """Makes the video only as high as lets the controls be seen whole."""

    def __init__(self, video: VideoPane, controls: QWidget) -> None:
        super().__init__()
        self._video = video
        self._controls = controls
        self.area = QScrollArea(widgetResizable=True)
        self.area.setObjectName("right")
        self.area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.area.setWidget(controls)
        self.setLayout(make_column(video, self.area, spacing=0))
        width_for_font = _MIN_WIDTH_IN_LINE_HEIGHTS * self.fontMetrics().height()
        self.setMinimumWidth(max(_MIN_WIDTH, width_for_font))
        controls.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self._share_height()
        return False

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_height()

    def _share_height(self) -> None:
        controls = self._controls
        needed = max(controls.minimumSizeHint().height(), controls.heightForWidth(self.width()))
        self._video.limit_height(max(self.height() - needed, _MIN_VIDEO_HEIGHT))
