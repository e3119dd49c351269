"""The choice of a recognition preset, with this computer's time for each."""

from PySide6.QtWidgets import QComboBox

from audio.store.model_specs import WHISPER_TURBO, format_megabytes
from core.asr.plan import BEST, QUICK, UNHURRIED, USUAL
from core.asr.speed_estimate import estimate
from core.session.preferences import remember
from core.settings.preferences import load_settings

CHOICES = (QUICK, USUAL, UNHURRIED, BEST)
_TITLES = {QUICK: "Quick", USUAL: "Standard", UNHURRIED: "Careful", BEST: "Best"}
_HOUR_S = 3600


def title_of(choice: str) -> str:
    notes = [f"an hour takes {time}"] if (time := estimate(choice, _HOUR_S)) else []
    if choice == BEST and not WHISPER_TURBO.is_installed:
        notes.append(f"a download of {format_megabytes(WHISPER_TURBO.size)}")
    return f"{_TITLES[choice]}: {'; '.join(notes)}" if notes else _TITLES[choice]


def chosen_preset() -> str:
    return load_settings().preset


def choose_preset(choice: str) -> None:
    remember(quick=choice == QUICK, unhurried=choice == UNHURRIED, best=choice == BEST)


class PresetBox(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("How carefully to transcribe")
        self.setToolTip("More care means fewer wrong words. The draft shows just as soon.")
        self.addItems(CHOICES)
        self.activated.connect(lambda index: choose_preset(CHOICES[index]))

    def refresh(self) -> None:
        for index, choice in enumerate(CHOICES):
            self.setItemText(index, title_of(choice))
        self.setCurrentIndex(CHOICES.index(chosen_preset()))
