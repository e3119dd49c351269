"""Where Pausemark keeps things, in the platform's user folders."""

from pathlib import Path

from platformdirs import PlatformDirs

from resources.model_folders import writable_models_folder

_DIRS = PlatformDirs("pausemark", appauthor=False)


def settings() -> Path:
    return _DIRS.user_config_path


def models() -> Path:
    """Where new ones go."""
    return writable_models_folder()


def packs() -> Path:
    return _DIRS.user_data_path / "packs"


def autosaves() -> Path:
    return _DIRS.user_data_path / "autosaves"


def unfinished() -> Path:
    return _DIRS.user_cache_path / "unfinished"


def logs() -> Path:
    return _DIRS.user_log_path


def playable() -> Path:
    return _DIRS.user_cache_path / "playable"


def versions() -> Path:
    return _DIRS.user_data_path / "versions"


def courses() -> Path:
    """Their locks, and the folder that each was last published from."""
    return _DIRS.user_data_path / "courses"


def pace() -> Path:
    """A file: how fast this computer recognises."""
    return _DIRS.user_cache_path / "pace.json"


def stills() -> Path:
    """The slides that were found in each video."""
    return _DIRS.user_cache_path / "stills"
