"""The three choices of how carefully a recording is heard."""

from PySide6.QtWidgets import QComboBox

from audio.speech_models import usable_cores
from core.session.preferences import remember
from core.settings import load_settings

# Processor minutes for an hour of clear English on an ordinary laptop.
_MINUTES = {"Quick": 4, "Usual": 8, "Unhurried": 15}
CHOICES = tuple(_MINUTES)


def title_of(choice: str) -> str:
    # A laptop slows down once many cores are busy.
    minutes = max(round(_MINUTES[choice] / usable_cores() ** 0.85), 1)
    return f"{choice}: an hour takes about {minutes} min"


def chosen_care() -> str:
    settings = load_settings()
    return "Quick" if settings.quick else "Unhurried" if settings.unhurried else "Usual"


def choose_care(choice: str) -> None:
    remember(quick=choice == "Quick", unhurried=choice == "Unhurried")


class CareBox(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("How carefully to listen")
        self.setToolTip("More care means fewer misheard words. The draft shows just as soon.")
        self.addItems([title_of(choice) for choice in CHOICES])
        self.activated.connect(lambda index: choose_care(CHOICES[index]))

    def refresh(self) -> None:
        self.setCurrentIndex(CHOICES.index(chosen_care()))
