"""Remembering small things. Failing to is never worth interrupting the user for."""

from pathlib import Path
from typing import Any

from core.base import log
from core.base.errors import InputError
from core.settings.preferences import load_settings, save_settings

_MAX_RECENT = 10


def remember(**changes: Any) -> None:
    try:
        save_settings(**changes)
    except InputError as error:
        log.failure(error)


def remember_recent(path: Path) -> None:
    name = str(path.absolute())
    remember(
        recent=[name, *(other for other in load_settings().recent if other != name)][:_MAX_RECENT]
    )
