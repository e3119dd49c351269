"""The settings as released programs read and change them: by two functions, and as a copy."""

from typing import Any

from core.settings.preferences import Settings
from core.settings.store import get_settings


def load_settings() -> Settings:
    """Return a copy of the settings. Anything missing or damaged takes its default."""
    return get_settings().snapshot()


def save_settings(**changes: Any) -> None:
    """Change and store only the named settings."""
    get_settings().update(**changes)
