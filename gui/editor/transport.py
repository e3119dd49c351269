"""The bar at the bottom: play, speed and the waveform."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFrame

from core.prose import clock
from gui.editor.player import Player
from gui.editor.waveform import Waveform
from gui.widgets import button, column, label, row

SPEEDS = (0.75, 1.0, 1.25, 1.5, 1.75, 2.0)
ZOOM_STEP = 1.6


class Transport(QFrame):
    def __init__(self, player: Player) -> None:
        super().__init__()
        self.setObjectName("bottom")
        self._player = player
        self.play_button = button("Play", player.toggle, tip="Play or pause (F8)")
        self.play_button.setMinimumWidth(72)
        self.speed = QComboBox()
        self.speed.setAccessibleName("Playback speed")
        self.speed.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.speed.addItems([f"{speed:g}×" for speed in SPEEDS])
        self.speed.setCurrentIndex(SPEEDS.index(1.0))
        self.speed.currentIndexChanged.connect(lambda index: player.set_speed(SPEEDS[index]))
        self._time = label(role="quiet")
        self.waveform = Waveform()
        zooms = column(spacing=2)
        for sign, name, factor in (("+", "Zoom in", ZOOM_STEP), ("−", "Zoom out", 1 / ZOOM_STEP)):
            zoom = button(sign, partial(self.waveform.zoom, factor), tip=name)
            zoom.setAccessibleName(name)
            zooms.addWidget(zoom)
        controls = column(row(self.play_button, self.speed), self._time, spacing=4)
        layout = row(controls, 4, self.waveform, zooms, margin=10)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.waveform.seek_wanted.connect(player.seek)
        player.moved.connect(self.waveform.set_position)
        player.moved.connect(self.refresh)
        player.state_changed.connect(self.refresh)

    def change_speed(self, steps: int) -> None:
        self.speed.setCurrentIndex(min(max(self.speed.currentIndex() + steps, 0), len(SPEEDS) - 1))

    def refresh(self) -> None:
        self.play_button.setText("Pause" if self._player.is_playing else "Play")
        self.play_button.setEnabled(self._player.can_play)
        self._time.setText(f" {clock(self._player.position)} of {clock(self.waveform.duration)}")
