"""The Sentences tab: the method, the pause threshold and the slider, and what they did."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QSlider, QSpinBox, QWidget

from core.punctuation.explaining import describe_ends, describe_moves, has_pauses
from core.punctuation.learnt_bias import fit_bias, load_decisions
from core.session.editor.moved_ends import MovedEnds
from core.session.talk import Talk
from core.settings.store import get_settings, remember
from core.transcript.languages import find_pack
from core.transcript.model import MAX_PAUSE_MS, Tuning
from gui.widgets import STRETCH, make_button, make_column, make_frame, make_label, make_row
from models.scorers.catalogue import SCORERS
from models.scoring import available_scorers

# These are listed at once, and the others under More.
_MAIN_METHODS = {
    "auto": "Weighs the wording, the pauses and the voice together. It makes the fewest errors.",
    "pauses": "Every pause ends a sentence, whatever the words are.",
    "ngram": "At each pause, the few words on both sides vote on whether a sentence ends.",
    "slm": "At each pause, the grammar of the sentence so far decides whether it ends.",
}
_OTHER_METHOD = "A method from research, to compare with. Automatic makes fewer errors."
_SLIDER_STEPS = 10  # on each side of the middle
_LOG_BIAS_PER_STEP = 0.3  # 20 times the odds at the ends
_POPUP_PADDING = 32  # pixels


def _bias_at(step: int) -> float:
    """Return the factor on the odds of a sentence end for a slider step. Right is longer."""
    return round(math.exp(-step * _LOG_BIAS_PER_STEP), 4)


def _step_for(bias: float) -> int:
    return round(-math.log(bias) / _LOG_BIAS_PER_STEP)


def _describe_method(scorer: str) -> str:
    description = _MAIN_METHODS.get(scorer, _OTHER_METHOD)
    if scorer != "auto" and scorer == get_settings().tuning.scorer:
        return f"{description} New recordings start with it."
    return description


class TuningPanel(QWidget):
    """Shows how a talk's sentence ends are found, and emits each change that the user makes."""

    tuned = Signal(Tuning)
    moved_end_wanted = Signal()  # the next one

    def __init__(self) -> None:
        super().__init__()
        self._tuning = Tuning()
        self._scorers: Sequence[str] = ()  # all that the talk's language has
        self._language = ""
        # A learnt bias lies between two steps, and must come back exactly.
        self._bias_by_step: dict[int, float] = {}
        self.scorer = QComboBox()
        self.scorer.setAccessibleName("How sentence ends are found")
        self.scorer.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.scorer.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.scorer.activated.connect(self._choose_scorer)
        self._method = make_label(role="quiet", wrap=True)
        self.pause = QSpinBox(maximum=MAX_PAUSE_MS, singleStep=50, suffix=" ms")
        self.pause.setKeyboardTracking(False)
        self.pause.setAccessibleName("Pause threshold")
        self.pause.valueChanged.connect(lambda value: self._change(pause_ms=value))
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(-_SLIDER_STEPS, _SLIDER_STEPS)
        self.slider.setPageStep(2)
        self.slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.slider.setAccessibleName("Shorter or longer sentences")
        self.slider.valueChanged.connect(
            lambda step: self._change(bias=self._bias_by_step.get(step, _bias_at(step)))
        )
        self._learnt_bias_text = make_label(role="quiet", wrap=True)
        reset = make_button("Reset", self._forget_learnt_bias, tip="Forget what was learnt")
        self._learnt_bias_row = make_frame("", make_row(self._learnt_bias_text, reset))
        self._learnt_bias_row.hide()
        self.ends = make_label(wrap=True)  # how they lie to the pauses
        self.moves = make_label(role="heading", wrap=True)
        self.next_button = make_button(
            "Next", self.moved_end_wanted.emit, tip="Go to the next end that moved, and listen"
        )
        self._lay_out()

    def _lay_out(self) -> None:
        pause_row = make_row(make_label("A pause is over"), self.pause)
        pause_row.setStretch(1, 1)
        slider_row = make_row(make_label("Shorter"), self.slider, make_label("Longer"))
        moves_row = make_row(self.moves, self.next_button)
        moves_row.setStretch(0, 1)
        method_row = make_row(make_label("Method"), self.scorer)
        method_row.setStretch(1, 1)
        layout = make_column(
            method_row,
            self._method,
            pause_row,
            slider_row,
            self._learnt_bias_row,
            self.ends,
            moves_row,
            STRETCH,
            spacing=6,
        )
        self.setLayout(layout)

    def show_tuning(self, tuning: Tuning, language: str) -> None:
        self._tuning = tuning
        step = _step_for(tuning.bias)
        if step or tuning.bias == 1:
            self._bias_by_step[step] = tuning.bias
        if language != self._language:
            self._language = language
            self._scorers = available_scorers(find_pack(language))
            self._list_scorers(is_whole=False)
        if self.scorer.findData(tuning.scorer) < 0:
            self._list_scorers(is_whole=True)
        self.scorer.setCurrentIndex(self.scorer.findData(tuning.scorer))
        self._method.setText(_describe_method(tuning.scorer))
        with QSignalBlocker(self.slider), QSignalBlocker(self.pause):
            self.slider.setValue(step)
            if self.pause.value() != tuning.pause_ms:  # else it would undo what is being typed
                self.pause.setValue(tuning.pause_ms)

    def show_result(self, talk: Talk, moved_ends: MovedEnds) -> None:
        """Show what the method has made of the pauses, and what the last change moved."""
        transcript = talk.transcript
        moved = [transcript.words[index] for index in moved_ends.find_in(transcript.words)]
        self.pause.setEnabled(has_pauses(transcript))
        self.ends.setText(describe_ends(transcript))
        if talk.is_repunctuating:
            self.moves.setText("Working…")
        elif moved or moved_ends.is_idle_change_to(transcript):
            self.moves.setText(describe_moves(moved))
        else:
            self.moves.clear()
        self.next_button.setVisible(bool(moved) and not talk.is_repunctuating)

    def _list_scorers(self, is_whole: bool) -> None:
        """List the main methods, and then the others or else the item that asks for them."""
        self.scorer.clear()
        others = [name for name in self._scorers if name not in _MAIN_METHODS]
        for name in _MAIN_METHODS:
            if name in self._scorers:
                self.scorer.addItem(SCORERS[name].title, name)
        if others:
            self.scorer.insertSeparator(self.scorer.count())
        if others and not is_whole:
            self.scorer.addItem("More…")
        for name in others if is_whole else ():
            self.scorer.addItem(SCORERS[name].title, name)
        self.scorer.setMaxVisibleItems(self.scorer.count())
        popup = self.scorer.view()
        popup.setMinimumWidth(popup.sizeHintForColumn(0) + _POPUP_PADDING)

    def _choose_scorer(self) -> None:
        if name := self.scorer.currentData():
            self._change(scorer=name, candidates=None)
            return
        self._list_scorers(is_whole=True)
        self.scorer.setCurrentIndex(self.scorer.findData(self._tuning.scorer))
        self.scorer.showPopup()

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
