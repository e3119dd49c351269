"""The dialogs for the subtitle rules, and for shifting or stretching all times."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDoubleSpinBox, QFormLayout, QWidget

from core.settings.store import get_settings, remember
from core.subtitles.retiming import MAX_SHIFT_S, MAX_STRETCH, MIN_STRETCH
from core.subtitles.rules import CUE_PRESET_TITLES, CUE_PRESETS, RULE_RANGES, RULE_TITLES, CueRules
from core.transcript.model import Transcript
from gui.widgets import make_column, make_dialog_buttons, make_label


class RulesDialog(QDialog):
    """Has a field for each rule, and a list of presets that fills them all.

    Where a preset's figures depend on the language, those for `language` are shown.
    """

    def __init__(self, parent: QWidget, rules: CueRules, language: str = "en") -> None:
        super().__init__(parent)
        self._unedited = rules
        self._language = language
        self.setWindowTitle("Subtitle Rules")
        form = QFormLayout()
        self.preset = QComboBox()
        for name, title in CUE_PRESET_TITLES.items():
            self.preset.addItem(title, name)
        self.preset.setPlaceholderText("Your own")
        form.addRow("Follow the rules of", self.preset)
        self.fields: dict[str, QDoubleSpinBox] = {}
        for name, (minimum, maximum) in RULE_RANGES.items():
            field = QDoubleSpinBox(decimals=3 if "seconds" in name else 0)
            self.fields[name] = field
            field.setRange(minimum, maximum)
            field.setValue(getattr(rules.for_language(language), name))
            form.addRow(RULE_TITLES[name].capitalize(), field)
            field.valueChanged.connect(self._show_preset)
        self._show_preset()
        self.preset.currentIndexChanged.connect(self._take_preset)
        self.setLayout(make_column(form, make_dialog_buttons(self, "Apply"), margin=20, spacing=16))

    def _show_preset(self) -> None:
        """Name the preset that the fields match, if there is one."""
        name = next((name for name, rules in CUE_PRESETS.items() if rules == self.rules), None)
        with QSignalBlocker(self.preset):
            self.preset.setCurrentIndex(self.preset.findData(name))

    def _take_preset(self) -> None:
        self._unedited = CUE_PRESETS[self.preset.currentData()]
        rules = self._unedited.for_language(self._language)
        for name, field in self.fields.items():
            with QSignalBlocker(field):
                field.setValue(getattr(rules, name))

    @property
    def rules(self) -> CueRules:
        """The rules as the fields now have them."""
        values = {}
        for name, field in self.fields.items():
            int_or_float = type(getattr(CueRules, name))
            values[name] = int_or_float(field.value())
        values["min_seconds"] = min(values["min_seconds"], values["max_seconds"])
        shown = self._unedited.for_language(self._language)
        edited = {name: value for name, value in values.items() if value != getattr(shown, name)}
        return self._unedited.with_limits(**edited)


def ask_rules(parent: QWidget, language: str) -> None:
    """Let the user change the subtitle rules in the settings, which the open talk follows."""
    dialog = RulesDialog(parent, get_settings().cues, language)
    if dialog.exec():
        remember(cues=dialog.rules)
    dialog.deleteLater()


class ShiftDialog(QDialog):
    """Asks for a shift in seconds and a stretch in per cent, both from the original times."""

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
        advice = make_label(
            "If 12 seconds were cut from the start of the video, shift by −12. If it was sped up "
            "1.25 times, stretch to 80 %. 0 and 100 % bring back the original times.",
            "quiet",
            wrap=True,
        )
        self.setLayout(
            make_column(
                form,
                advice,
                self.other_video,
                make_dialog_buttons(self, "Apply"),
                margin=20,
                spacing=14,
            )
        )
