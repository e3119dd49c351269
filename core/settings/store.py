"""The one settings object of a process, which keeps settings.json and tells of changes.

    get_settings().text_size                                  # read
    get_settings().update(text_size=14)                       # change, store, and tell
    get_settings().observe(self.show_text_size, "text_size")  # be told

Several processes share the file: the window, its workers, commands, and programs that import
Pausemark. So `update` writes only the keys that it is given, and `get_settings` looks at the file's
status to notice what the others wrote. The file is parsed again only then.
"""

import json
import logging
import threading
from collections.abc import Callable
from copy import deepcopy
from dataclasses import asdict, dataclass, fields
from functools import cache
from inspect import ismethod
from pathlib import Path
from typing import Any
from weakref import WeakMethod

from core.base import folders
from core.base.errors import InputError
from core.base.files import write_atomically
from core.settings.preferences import VERSION, Settings, parse_settings

_SETTING_NAMES = frozenset(setting.name for setting in fields(Settings))
_MAX_RECENT_FILES = 10
logger = logging.getLogger(__name__)


@dataclass(eq=False)
class _Observer:
    """A callback, and the settings whose changes it is called for."""

    get_callback: Callable[[], Callable[[], object] | None]  # gives None once its object is gone
    names: frozenset[str]


class ObservableSettings(Settings):
    """The present settings, which are read as attributes and changed only by `update`.

    Any thread may read and update them. Observers are called on the main thread alone, so they may
    touch widgets. What another thread or process changed is told when that thread next asks.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.RLock()
        self._observers: list[_Observer] = []
        self._untold_names: set[str] = set()
        self._unsaved: dict[str, Any] = {}  # changes that could not be written, as JSON values
        self._file_status = _read_status(path)
        vars(self).update(vars(parse_settings(_read_json_object(path))))

    def __setattr__(self, name: str, value: object) -> None:
        if name in _SETTING_NAMES:
            raise AttributeError(f"change a setting with update({name}=...)")
        super().__setattr__(name, value)

    def snapshot(self) -> Settings:
        """Return a copy that later changes leave alone."""
        with self._lock:
            return Settings(**{name: deepcopy(getattr(self, name)) for name in _SETTING_NAMES})

    def update(self, **changes: Any) -> None:
        """Change the named settings, store them, and tell the observers.

        If they cannot be stored, this raises InputError, and they hold until the process ends.
        """
        try:
            with self._lock:
                self._unsaved |= json.loads(json.dumps(changes, default=asdict))
                stored = _read_json_object(self._path)
                self._adopt(stored)
                self._write_unsaved(stored)
        finally:
            self._tell_observers()

    def observe(self, callback: Callable[[], object], *names: str) -> Callable[[], None]:
        """Call back whenever one of the named settings changes, or any if none is named.

        Return a function that ends this. A bound method does not keep its object alive.
        """
        if unknown_names := set(names) - _SETTING_NAMES:
            raise ValueError(f"no such settings: {sorted(unknown_names)}")
        observer = _Observer(
            get_callback=WeakMethod(callback) if ismethod(callback) else lambda: callback,
            names=frozenset(names) or _SETTING_NAMES,
        )
        self._observers.append(observer)
        return lambda: self._remove_observer(observer)

    def refresh(self) -> None:
        """Take in what another process has stored since the file was last read."""
        with self._lock:
            file_status = _read_status(self._path)
            if file_status != self._file_status:
                self._file_status = file_status
                self._adopt(_read_json_object(self._path))
        self._tell_observers()

    def _adopt(self, stored: dict[str, Any]) -> None:
        """Take these stored values, overlaid with the unsaved ones, and note which are new."""
        values = vars(parse_settings(stored | self._unsaved))
        changes = {name: value for name, value in values.items() if value != getattr(self, name)}
        vars(self).update(changes)
        self._untold_names.update(changes)

    def _write_unsaved(self, stored: dict[str, Any]) -> None:
        """Write the unsaved changes over what is stored. Unknown keys are kept."""
        version = stored.get("version")
        if isinstance(version, int) and version > VERSION:
            raise InputError(f"{self._path}: written by a newer Pausemark, so it was not changed")
        content = {"version": VERSION} | stored | self._unsaved
        if content != stored:
            write_atomically(self._path, json.dumps(content, indent=1).encode(), make_folder=True)
        self._unsaved = {}

    def _tell_observers(self) -> None:
        if not self._untold_names or threading.current_thread() is not threading.main_thread():
            return
        with self._lock:
            changed_names = self._untold_names
            self._untold_names = set()
        for observer in list(self._observers):
            callback = observer.get_callback()
            if callback is None:
                self._remove_observer(observer)
            elif observer.names & changed_names:
                callback()

    def _remove_observer(self, observer: _Observer) -> None:
        if observer in self._observers:
            self._observers.remove(observer)


def get_settings() -> ObservableSettings:
    """Return the user's settings, up to date. It is always the same object, and cheap to ask."""
    settings = _open_settings(folders.settings() / "settings.json")
    settings.refresh()
    return settings


def remember(**changes: Any) -> None:
    """Update settings that are too small to interrupt the user for if they cannot be stored."""
    try:
        get_settings().update(**changes)
    except InputError as error:
        logger.warning("the settings cannot be stored: %s", type(error).__name__)


def remember_recent(path: Path, instead_of: Path | None = None) -> None:
    """Put a document or a course's folder first in the list of recent files."""
    name = str(path.absolute())
    others = [other for other in get_settings().recent if other not in (name, str(instead_of))]
    remember(recent=[name, *others][:_MAX_RECENT_FILES])


@cache  # by path, so that a process which changes its home folder gets that home's settings
def _open_settings(path: Path) -> ObservableSettings:
    return ObservableSettings(path)


def _read_status(path: Path) -> tuple[int, int, int] | None:
    """Return numbers that change when the file is written, or None if there is no file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size


def _read_json_object(path: Path) -> dict[str, Any]:
    """Return the file's keys and values, or none if it is missing or damaged."""
    try:
        content = json.loads(path.read_text("utf-8-sig"))
    except FileNotFoundError:
        return {}
    except (OSError, ValueError) as error:
        logger.warning("the settings cannot be read: %s", type(error).__name__)
        return {}
    return content if isinstance(content, dict) else {}
