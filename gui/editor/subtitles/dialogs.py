"""The subtitle rules, and shifting or stretching all times."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDoubleSpinBox, QFormLayout, QWidget

from core.session.preferences import remember
from core.settings.store import get_settings
from core.subtitles.retiming import MAX_SHIFT_S, MAX_STRETCH, MIN_STRETCH
from core.subtitles.rules import CUE_PRESETS, PRESET_TITLES, RULE_RANGES, RULE_TITLES, CueRules
from core.transcript.model import Transcript
from gui.widgets import column, dialog_buttons, label


class RulesDialog(QDialog):
    def __init__(self, parent: QWidget, rules: CueRules) -> None:
        super().__init__(parent)
        self.setWindowTitle("Subtitle Rules")
        form = QFormLayout()
        self.preset = QComboBox()
        for name, title in PRESET_TITLES.items():
            self.preset.addItem(title, name)
        self.preset.setPlaceholderText("Your own")
        form.addRow("Follow the rules of", self.preset)
        self.fields: dict[str, QDoubleSpinBox] = {}
        for name, (least, most) in RULE_RANGES.items():
            field = self.fields[name] = QDoubleSpinBox(decimals=3 if "seconds" in name else 0)
            field.setRange(least, most)
            field.setValue(getattr(rules, name))
            form.addRow(RULE_TITLES[name].capitalize(), field)
            field.valueChanged.connect(self._show_preset)
        self._show_preset()
        self.preset.currentIndexChanged.connect(self._take_preset)
        self.setLayout(column(form, dialog_buttons(self, "Apply"), margin=20, spacing=16))

    def _show_preset(self) -> None:
        name = next((name for name, own in CUE_PRESETS.items() if own == self.rules), None)
        with QSignalBlocker(self.preset):
            self.preset.setCurrentIndex(self.preset.findData(name))

    def _take_preset(self) -> None:
        rules = CUE_PRESETS[self.preset.currentData()]
        for name, field in self.fields.items():
            with QSignalBlocker(field):
                field.setValue(getattr(rules, name))

    @property
    def rules(self) -> CueRules:
        values = {
            name: type(getattr(CueRules, name))(field.value())
            for name, field in self.fields.items()
        }
        return replace(
            CueRules(**values), min_seconds=min(values["min_seconds"], values["max_seconds"])
        )


def ask_rules(parent: QWidget) -> bool:
    """Whether new ones were set."""
    dialog = RulesDialog(parent, get_settings().cues)
    if is_set := bool(dialog.exec()):
        remember(cues=dialog.rules)
    dialog.deleteLater()
    return is_set


class ShiftDialog(QDialog):
    def __init__(self, parent: QWidget, transcript: Transcript) -> None:
        super().__init__(parent)
        self.setWindowTitle("Shift or Stretch All Times")
        self.shift = QDoubleSpinBox(
            decimals=3, minimum=-MAX_SHIFT_S, maximum=MAX_SHIFT_S, suffix=" s"
        )
        self.stretch = QDoubleSpinBox(
            decimals=3, minimum=100 * MIN_STRETCH, maximum=100 * MAX_STRETCH, suffix=" %"
        )
        self.shift.setValue(transcript.shift)
        self.stretch.setValue(100 * transcript.stretch)
        self.shift.selectAll()
        self.other_video = QCheckBox("Then choose the trimmed video")
        form = QFormLayout()
        form.addRow("Shift by", self.shift)
        form.addRow("Stretch to", self.stretch)
        advice = label(
            "If 12 seconds were cut from the start of the video, shift by −12. If it was sped up "
            "1.25 times, stretch to 80 %. 0 and 100 % bring back the original times.",
            "quiet",
            wrap=True,
        )
        self.setLayout(
            column(
                form, advice, self.other_video, dialog_buttons(self, "Apply"), margin=20, spacing=14
            )
        )
