"""The choice of a recognition preset, with this computer's time for each."""

from pathlib import Path

from PySide6.QtWidgets import QComboBox

from audio.store.model_specs import format_megabytes
from core.asr import model_manager
from core.asr.job import Job
from core.asr.speed_estimate import estimate
from core.base.errors import InputError
from core.session.queue.jobs import build_job_by_settings
from core.settings.preset import Preset
from core.settings.store import get_settings, remember

_HOUR_S = 3600


def describe_preset(preset: Preset) -> str:
    """Return the preset's name, with the time that it takes and the download that it needs."""
    notes = []
    if time_for_an_hour := estimate(preset, _HOUR_S):
        notes.append(f"an hour takes {time_for_an_hour}")
    job = _job_with(preset)
    missing_models = model_manager.find_missing_models(job) if job else []
    if missing_models:
        size = sum(model.size for model in missing_models)
        notes.append(f"a download of {format_megabytes(size)}")
    return f"{preset.label}: {'; '.join(notes)}" if notes else preset.label


def offered_presets() -> list[Preset]:
    """Return the presets to choose from. Careful is left out where it is the same as Standard."""
    careful = _job_with(Preset.CAREFUL)
    standard = _job_with(Preset.STANDARD)
    is_same = careful and standard and careful.plan.passes == standard.plan.passes
    if is_same and chosen_preset() != Preset.CAREFUL:
        return [preset for preset in Preset if preset != Preset.CAREFUL]
    return list(Preset)


def _job_with(preset: Preset) -> Job | None:
    """Return the job that a new recording would get, or None if its language has no model."""
    try:
        return build_job_by_settings(0, Path(), preset=preset)
    except InputError:
        return None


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
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.activated.connect(lambda index: choose_preset(Preset(self.itemData(index))))

    def refresh(self) -> None:
        """Show the present choice and times."""
        self.clear()
        for preset in offered_presets():
            self.addItem(describe_preset(preset), preset.value)
        self.setCurrentIndex(self.findData(chosen_preset().value))
