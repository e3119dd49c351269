"""The bar at the bottom: play, speed, the waveform, and cutting."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFrame, QLayout

from core.session.editor.editor import Editor
from core.session.editor.listening import SKIP_S
from core.session.events import Subscriptions
from core.session.loop import Loop
from core.transcript.model import CUT, HIDE, MUTE
from core.transcript.prose import format_time
from gui.editor.end_signs import Legend
from gui.editor.waveform import Waveform
from gui.widgets import make_button, make_column, make_icon_button, make_label, make_row

SPEEDS = (0.75, 1.0, 1.25, 1.5, 1.75, 2.0)
_CUT_TIP = "Take what is selected out of the recording (Ctrl+Shift+X)"
_MUTE_TIP = "Silence what is selected, and keep the picture (Ctrl+Shift+U)"
_HIDE_TIP = "Blank the video over what is selected, and keep the sound (Ctrl+Shift+B)"


class Transport(QFrame):
    """Holds the playback's controls, the waveform, and the buttons that cut, mute and hide."""

    def __init__(self, editor: Editor, loop: Loop, subscriptions: Subscriptions) -> None:
        super().__init__()
        self.setObjectName("bottom")
        self._editor = editor
        self._playback = editor.playback
        self.play_button = make_icon_button(
            "play", "Play", editor.listening.toggle, "Play or pause (F8)"
        )
        self.play_button.setProperty("tool", False)
        self.speed = self._make_speed_box()
        self._time = make_label(role="quiet")
        self.waveform = Waveform(loop, editor.cutting)
        self.legend = Legend()
        self.cut_button = make_button(
            "Cut", partial(editor.remove, CUT), tip=_CUT_TIP, icon="scissors"
        )
        self.mute_button = make_button(
            "Mute", partial(editor.remove, MUTE), tip=_MUTE_TIP, icon="volume-x"
        )
        self.hide_button = make_button(
            "Hide Picture", partial(editor.remove, HIDE), tip=_HIDE_TIP, icon="eye-off"
        )
        self._lay_out()
        self.waveform.seek_wanted.connect(self._playback.seek)
        self.waveform.peaks_loaded.connect(self.refresh)
        self.waveform.peaks_loaded.connect(self._show_playhead)
        subscriptions.add(self._playback.moved, self.waveform.set_playhead)
        subscriptions.add(self._playback.moved, lambda _: self.refresh())
        subscriptions.add(self._playback.state_changed, self.refresh)
        self._show_playhead()

    def _show_playhead(self) -> None:
        """Bring the playhead into view. It may be where the user left it another time."""
        self.waveform.set_playhead(self._playback.position)

    def _make_speed_box(self) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName("Playback speed")
        box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        box.addItems([f"{speed:g}×" for speed in SPEEDS])
        box.setCurrentIndex(SPEEDS.index(self._playback.speed))
        box.currentIndexChanged.connect(lambda index: self._playback.set_speed(SPEEDS[index]))
        return box

    def _lay_out(self) -> None:
        removals = make_column(
            make_row(self.cut_button, self.mute_button, spacing=4), self.hide_button, spacing=4
        )
        picture = make_column(self.waveform, self.legend, spacing=2)
        layout = make_row(self._make_playback_controls(), 4, picture, 4, removals, margin=8)
        layout.setStretch(2, 1)
        self.setLayout(layout)

    def _make_playback_controls(self) -> QLayout:
        skip = self._editor.listening.skip
        back = make_icon_button(
            "rotate-ccw", "Back 3 seconds", partial(skip, -SKIP_S), "Back 3 seconds (F7)"
        )
        forward = make_icon_button(
            "rotate-cw", "Forward 3 seconds", partial(skip, SKIP_S), "Forward 3 seconds (F9)"
        )
        speed_label = make_label("Playback speed")  # only for screen readers
        speed_label.hide()
        buttons = make_row(back, self.play_button, forward, speed_label, self.speed, spacing=4)
        return make_column(buttons, self._time, spacing=4)

    def change_speed(self, steps: int) -> None:
        """Go some steps up the list of speeds or, if negative, down."""
        self.speed.setCurrentIndex(min(max(self.speed.currentIndex() + steps, 0), len(SPEEDS) - 1))

    def refresh(self) -> None:
        """Show the playback's state and time, and enable what this recording allows."""
        cutting = self._editor.cutting
        self.waveform.set_source(self._playback.source)
        action = "Pause" if self._playback.is_playing else "Play"
        self.play_button.show_icon(action.lower())
        self.play_button.setAccessibleName(action)
        self.play_button.setEnabled(self._playback.can_play)
        self.cut_button.setEnabled(cutting.is_possible)
        self.mute_button.setEnabled(cutting.is_possible)
        self.hide_button.setVisible(cutting.can_hide_picture)
        self._time.setText(
            f" {format_time(self._playback.position)} of {format_time(self.waveform.duration)}"
        )
