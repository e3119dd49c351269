"""The choice of a recognition preset, with this computer's time for each."""

from PySide6.QtWidgets import QComboBox

from audio.store.model_specs import WHISPER_TURBO, format_megabytes
from core.asr.speed_estimate import estimate
from core.settings.preset import Preset
from core.settings.store import get_settings, remember

CHOICES = tuple(Preset)
_HOUR_S = 3600


def title_of(preset: Preset) -> str:
    """Return the preset's name, with the time that it takes and the download that it needs."""
    notes = []
    if time_for_an_hour := estimate(preset, _HOUR_S):
        notes.append(f"an hour takes {time_for_an_hour}")
    if preset == Preset.BEST and not WHISPER_TURBO.is_installed:
        notes.append(f"a download of {format_megabytes(WHISPER_TURBO.size)}")
    return f"{preset.label}: {'; '.join(notes)}" if notes else preset.label


def chosen_preset() -> Preset:
    return get_settings().preset


def choose_preset(preset: Preset) -> None:
    remember(
        quick=preset == Preset.QUICK,
        unhurried=preset == Preset.CAREFUL,
        best=preset == Preset.BEST,
    )


class PresetBox(QComboBox):
    """A drop-down list of the presets, which stores the user's choice in the settings."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("How carefully to transcribe")
        self.setToolTip("More care means fewer wrong words. The draft shows just as soon.")
        self.addItems([preset.label for preset in CHOICES])
        self.activated.connect(lambda index: choose_preset(CHOICES[index]))

    def refresh(self) -> None:
        """Show the present choice and times."""
        for index, preset in enumerate(CHOICES):
            self.setItemText(index, title_of(preset))
        self.setCurrentIndex(CHOICES.index(chosen_preset()))
