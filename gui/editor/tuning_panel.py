"""The sentence-length slider, and the method and pause threshold behind a disclosure."""

import math
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QSlider, QSpinBox, QWidget

from core.punctuation.learnt_bias import fit_bias, load_decisions
from core.settings.store import get_settings, remember
from core.transcript.languages import find_pack
from core.transcript.model import MAX_PAUSE_MS, Tuning
from gui.widgets import (
    STRETCH,
    Disclosure,
    make_button,
    make_column,
    make_frame,
    make_label,
    make_row,
)
from models.scorers.catalogue import SCORERS
from models.scoring import available_scorers

_SLIDER_STEPS = 10  # on each side of the middle
_LOG_BIAS_PER_STEP = 0.3  # 20 times the odds at the ends


def _bias_at(step: int) -> float:
    """Return the factor on the odds of a sentence end for a slider step. Right is longer."""
    return round(math.exp(-step * _LOG_BIAS_PER_STEP), 4)


def _step_for(bias: float) -> int:
    return round(-math.log(bias) / _LOG_BIAS_PER_STEP)


class TuningPanel(QWidget):
    """Shows how a talk's sentence ends are found, and emits each change that the user makes."""

    tuned = Signal(Tuning)

    def __init__(self) -> None:
        super().__init__()
        self._tuning = Tuning()
        self._language = ""  # whose scorers are listed
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(-_SLIDER_STEPS, _SLIDER_STEPS)
        self.slider.setPageStep(2)
        self.slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.slider.setAccessibleName("Shorter or longer sentences")
        self.slider.valueChanged.connect(lambda step: self._change(bias=_bias_at(step)))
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
        self._busy = make_label(role="quiet")
        self._learnt_bias_text = make_label(role="quiet", wrap=True)
        reset = make_button("Reset", self._forget_learnt_bias, tip="Forget what was learnt")
        self._learnt_bias_row = make_frame("", make_row(self._learnt_bias_text, reset))
        self._learnt_bias_row.hide()
        self._lay_out()

    def _lay_out(self) -> None:
        scorer_row = make_row(make_label("Found by"), self.scorer)
        scorer_row.setStretch(1, 1)
        details = make_column(
            scorer_row, make_row(make_label("A pause is over"), self.pause), spacing=4
        )
        more = Disclosure("How sentences are found", details, get_settings().advanced)
        more.toggle.toggled.connect(lambda is_open: remember(advanced=is_open))
        slider_row = make_row(
            make_label("Shorter", "quiet"), self.slider, make_label("Longer", "quiet")
        )
        heading = make_row(make_label("Sentence length", "heading"), STRETCH, self._busy)
        self.setLayout(make_column(heading, slider_row, self._learnt_bias_row, more, spacing=6))

    def show_tuning(self, tuning: Tuning, language: str, is_busy: bool) -> None:
        self._tuning = tuning
        with QSignalBlocker(self.slider), QSignalBlocker(self.pause):
            if language != self._language:
                self._list_scorers(language)
            self.scorer.setCurrentIndex(self.scorer.findData(tuning.scorer))
            self.slider.setValue(_step_for(tuning.bias))
            self.pause.setValue(tuning.pause_ms)
        self._busy.setText("Working…" if is_busy else "")

    def _list_scorers(self, language: str) -> None:
        self._language = language
        self.scorer.clear()
        for name in available_scorers(find_pack(language)):
            self.scorer.addItem(SCORERS[name].title, name)
        popup = self.scorer.view()
        popup.setMinimumWidth(popup.sizeHintForColumn(0) + 32)

    def show_learnt_bias(self, tuning: Tuning) -> None:
        """Say so if the talk began with a bias that was learnt from the user's earlier answers."""
        bias = fit_bias(load_decisions())
        length = "shorter" if bias > 1 else "longer"
        self._learnt_bias_text.setText(f"Set to {length} sentences, as you decided before.")
        are_both_shorter = bias > 1 and tuning.bias > 1
        are_both_longer = bias < 1 and tuning.bias < 1
        self._learnt_bias_row.setVisible(are_both_shorter or are_both_longer)

    def _forget_learnt_bias(self) -> None:
        remember(decisions={})
        self._learnt_bias_row.hide()
        self._change(bias=1.0)

    def _change(self, **changes: Any) -> None:
        self.tuned.emit(replace(self._tuning, **changes))
