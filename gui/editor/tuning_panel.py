"""The sentence-length slider, and the method and pause threshold behind a disclosure."""

import math
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QSlider, QSpinBox, QWidget

from core.punctuation.learnt_bias import learnt_bias, remembered_decisions
from core.session.preferences import remember
from core.settings.store import get_settings
from core.transcript.languages import find_pack
from core.transcript.model import MAX_PAUSE_MS, Tuning
from gui.widgets import STRETCH, Disclosure, button, column, frame, label, row
from models.scorers.catalogue import SCORERS
from models.scoring import available_scorers

_STEPS = 10  # on each side of the middle
_LOG_BIAS_PER_STEP = 0.3  # 20 times the odds at the ends


class TuningPanel(QWidget):
    tuned = Signal(Tuning)

    def __init__(self) -> None:
        super().__init__()
        self._tuning, self._language = Tuning(), ""
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(-_STEPS, _STEPS)
        self.slider.setPageStep(2)
        self.slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.slider.setAccessibleName("Shorter or longer sentences")
        self.slider.valueChanged.connect(
            lambda step: self._change(bias=round(math.exp(-step * _LOG_BIAS_PER_STEP), 4))
        )
        self.scorer = QComboBox()
        self.scorer.setAccessibleName("How sentence ends are found")
        self.scorer.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.scorer.activated.connect(
            lambda: self._change(scorer=self.scorer.currentData(), candidates=None)
        )
        self.pause = QSpinBox(maximum=MAX_PAUSE_MS, singleStep=50, suffix=" ms")
        self.pause.setKeyboardTracking(False)
        self.pause.setAccessibleName("Pause threshold")
        self.pause.valueChanged.connect(lambda value: self._change(pause_ms=value))
        self._busy = label(role="quiet")
        scorer = row(label("Found by"), self.scorer)
        scorer.setStretch(1, 1)
        details = column(scorer, row(label("A pause is over"), self.pause), spacing=4)
        more = Disclosure("How sentences are found", details, get_settings().advanced)
        self.advanced = more.toggle
        self.advanced.toggled.connect(lambda shown: remember(advanced=shown))
        ends = row(label("Shorter", "quiet"), self.slider, label("Longer", "quiet"))
        heading = row(label("Sentence length", "heading"), STRETCH, self._busy)
        self.leaning = label(role="quiet", wrap=True)
        self._learnt = frame(
            "",
            row(self.leaning, button("Reset", self._reset_leaning, tip="Forget what was learnt")),
        )
        self._learnt.hide()
        self.setLayout(column(heading, ends, self._learnt, more, spacing=6))

    def show_tuning(self, tuning: Tuning, language: str, is_busy: bool) -> None:
        self._tuning = tuning
        with QSignalBlocker(self.slider), QSignalBlocker(self.pause):
            if language != self._language:
                self._language = language
                self.scorer.clear()
                for name in available_scorers(find_pack(language)):
                    self.scorer.addItem(SCORERS[name].title, name)
                self.scorer.view().setMinimumWidth(self.scorer.view().sizeHintForColumn(0) + 32)
            self.scorer.setCurrentIndex(self.scorer.findData(tuning.scorer))
            self.slider.setValue(round(-math.log(tuning.bias) / _LOG_BIAS_PER_STEP))
            self.pause.setValue(tuning.pause_ms)
        self._busy.setText("Working…" if is_busy else "")

    def show_leaning(self, tuning: Tuning) -> None:
        """If this talk began with the user's leaning."""
        bias = learnt_bias(remembered_decisions())
        self.leaning.setText(
            f"Set to {'shorter' if bias > 1 else 'longer'} sentences, as you decided before."
        )
        self._learnt.setVisible(bias != 1 and tuning.bias != 1 and (bias > 1) == (tuning.bias > 1))

    def _reset_leaning(self) -> None:
        remember(decisions={})
        self._learnt.hide()
        self._change(bias=1.0)

    def _change(self, **changes: Any) -> None:
        self.tuned.emit(replace(self._tuning, **changes))
