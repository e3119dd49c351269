"""The presets: how much time and download a user will spend on fewer wrong words."""

from enum import StrEnum


class Preset(StrEnum):
    """A preset names a choice of speech models. `core.asr.planner` turns it into a plan."""

    QUICK = "quick"
    STANDARD = "standard"
    CAREFUL = "careful"  # its flag and its stored setting are called "unhurried"
    BEST = "best"

    @property
    def label(self) -> str:
        """The window shows the preset by this name."""
        return self.value.capitalize()

    @classmethod
    def from_flags(
        cls, *, quick: bool = False, unhurried: bool = False, best: bool = False
    ) -> "Preset":
        """Return the preset that the commands' flags, or the like-named settings, ask for."""
        if best:
            return cls.BEST
        if quick:
            return cls.QUICK
        return cls.CAREFUL if unhurried else cls.STANDARD
