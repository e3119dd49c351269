"""Where Pausemark keeps things, among the platform's user folders. None is created here."""

from pathlib import Path

from platformdirs import PlatformDirs

from resources.model_folders import writable_models_folder

_DIRS = PlatformDirs("pausemark", appauthor=False)


def settings() -> Path:
    """Return the folder of the settings and the user's glossary."""
    return _DIRS.user_config_path


def models() -> Path:
    """Return the folder that new speech models are installed in."""
    return writable_models_folder()


def packs() -> Path:
    """Return the folder of the language packs that the user trained."""
    return _DIRS.user_data_path / "packs"


def autosaves() -> Path:
    """Return the folder of each window's queue, and of the unsaved work of earlier releases."""
    return _DIRS.user_data_path / "autosaves"


def talks() -> Path:
    """Return the folder of the talks that have no document elsewhere."""
    return _DIRS.user_data_path / "talks"


def encoder_outputs() -> Path:
    """Return the folder of what Parakeet's encoder made of recent recordings."""
    return _DIRS.user_cache_path / "encoded"


def unfinished() -> Path:
    """Return the folder of work under way: the journals of recognitions, and staged sites."""
    return _DIRS.user_cache_path / "unfinished"


def logs() -> Path:
    """Return the folder of the log file."""
    return _DIRS.user_log_path


def playable() -> Path:
    """Return the folder of the copies that are made of recordings in order to play them."""
    return _DIRS.user_cache_path / "playable"


def versions() -> Path:
    """Return the folder of the earlier versions of documents."""
    return _DIRS.user_data_path / "versions"


def courses() -> Path:
    """Return the folder of this computer's notes on each course: its lock, place and outputs."""
    return _DIRS.user_data_path / "courses"


def pace() -> Path:
    """Return the file that records how fast this computer transcribes."""
    return _DIRS.user_cache_path / "pace.json"


def stills() -> Path:
    """Return the folder of the slides that were found in each video."""
    return _DIRS.user_cache_path / "stills"
