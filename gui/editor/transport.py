"""The bar at the bottom: play, speed, the waveform, and cutting."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFrame

from core.session.editor.editor import Editor
from core.session.editor.listening import SKIP_S
from core.session.events import Subscriptions
from core.session.loop import Loop
from core.transcript.model import CUT, HIDE, MUTE
from core.transcript.prose import clock
from gui.editor.waveform import Waveform
from gui.widgets import button, column, icon_button, label, row

SPEEDS = (0.75, 1.0, 1.25, 1.5, 1.75, 2.0)
ZOOM_STEP = 1.6
_CUT_TIP = "Take what is selected out of the recording (Ctrl+Shift+X)"
_MUTE_TIP = "Silence what is selected, and keep the picture (Ctrl+Shift+U)"
_HIDE_TIP = "Blank the video over what is selected, and keep the sound (Ctrl+Shift+B)"


class Transport(QFrame):
    removal_wanted = Signal(str)

    def __init__(self, model: Editor, loop: Loop, subscriptions: Subscriptions) -> None:
        super().__init__()
        self.setObjectName("bottom")
        self._playback = playback = model.playback
        self.play_button = icon_button("play", "Play", model.listening.toggle, "Play or pause (F8)")
        self.play_button.setProperty("tool", False)
        back, forward = (
            icon_button(icon, name, partial(model.listening.skip, seconds), f"{name} ({key})")
            for icon, name, seconds, key in (
                ("rotate-ccw", "Back 3 seconds", -SKIP_S, "F7"),
                ("rotate-cw", "Forward 3 seconds", SKIP_S, "F9"),
            )
        )
        self.speed = QComboBox()
        self.speed.setAccessibleName("Playback speed")
        self.speed.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.speed.addItems([f"{speed:g}×" for speed in SPEEDS])
        self.speed.setCurrentIndex(SPEEDS.index(playback.speed))
        self.speed.currentIndexChanged.connect(lambda index: playback.set_speed(SPEEDS[index]))
        self._time = label(role="quiet")
        self.waveform = Waveform(loop, model.cutting)
        zooms = column(
            icon_button("zoom-in", "Zoom in", partial(self.waveform.zoom, ZOOM_STEP)),
            icon_button("zoom-out", "Zoom out", partial(self.waveform.zoom, 1 / ZOOM_STEP)),
            spacing=2,
        )
        self._cutting = model.cutting
        cut, mute, hide = (partial(self.removal_wanted.emit, kind) for kind in (CUT, MUTE, HIDE))
        self.cut_button = button("Cut", cut, tip=_CUT_TIP, icon="scissors")
        self.mute_button = button("Mute", mute, tip=_MUTE_TIP, icon="volume-x")
        self.hide_button = button("Hide Picture", hide, tip=_HIDE_TIP, icon="eye-off")
        edits = column(
            row(self.cut_button, self.mute_button, spacing=4), self.hide_button, spacing=4
        )
        speed_name = label("Playback speed")
        speed_name.hide()
        buttons = row(back, self.play_button, forward, speed_name, self.speed, spacing=4)
        controls = column(buttons, self._time, spacing=4)
        layout = row(controls, 4, self.waveform, zooms, edits, margin=10)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.waveform.seek_wanted.connect(playback.seek)
        self.waveform.measured.connect(self.refresh)
        subscriptions.add(playback.moved, self.waveform.set_position)
        subscriptions.add(playback.moved, lambda _: self.refresh())
        subscriptions.add(playback.state_changed, self.refresh)

    def change_speed(self, steps: int) -> None:
        self.speed.setCurrentIndex(min(max(self.speed.currentIndex() + steps, 0), len(SPEEDS) - 1))

    def refresh(self) -> None:
        self.waveform.set_source(self._playback.source)
        name = "Pause" if self._playback.is_playing else "Play"
        self.play_button.show_icon(name.lower())
        self.play_button.setAccessibleName(name)
        self.play_button.setEnabled(self._playback.can_play)
        self.cut_button.setEnabled(self._cutting.is_possible)
        self.mute_button.setEnabled(self._cutting.is_possible)
        self.hide_button.setVisible(self._cutting.can_hide_picture)
        self._time.setText(f" {clock(self._playback.position)} of {clock(self.waveform.duration)}")
