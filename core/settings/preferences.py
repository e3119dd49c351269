"""The user's settings, in one versioned JSON file."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from core.base import folders
from core.base.errors import InputError
from core.base.files import write_atomically
from core.subtitles.rules import RULE_RANGES, CueRules
from core.transcript.document import read_tuning
from core.transcript.model import Tuning

VERSION = 1


@dataclass
class Settings:
    language: str = "en"
    models: dict[str, str] = field(default_factory=dict)  # language → model name or folder
    tuning: Tuning = Tuning()
    cues: CueRules = CueRules()
    timestamps: bool = False
    remove_fillers: bool = False
    export_format: str = "txt"
    recent: list[str] = field(default_factory=list)
    text_size: int = 13
    geometry: str = ""
    advanced: bool = False
    finds_language: bool = True  # else every recording is taken to be in `language`
    quick: bool = False
    thoroughness: str = "usual"
    names: bool = True  # of the speakers, in exports
    video: bool = True
    side_width: int = 0
    decisions: dict[str, str] = field(default_factory=dict)  # see core.punctuation.learnt_bias
    unhurried: bool = False  # unless `quick`
    best: bool = False  # it comes before those two
    export_formats: list[str] = field(default_factory=list)  # of Export All
    export_folder: str = ""
    may_fetch: bool = False  # the user agreed to the download of the speech models
    shows_slides: bool = False  # beside the text, on a page and in Word
    appearance: str = "system"  # or light, or dark
    large_video: bool = False
    shows_reasons: bool = False  # of the voters, in the review

    @property
    def preset(self) -> str:
        """Of core.asr.plan."""
        return (
            "best"
            if self.best
            else "quick"
            if self.quick
            else "unhurried"
            if self.unhurried
            else "usual"
        )


def _path() -> Path:
    return folders.settings() / "settings.json"


def _stored() -> dict[str, Any]:
    with suppress(OSError, ValueError):
        if isinstance(content := json.loads(_path().read_text("utf-8-sig")), dict):
            return content
    return {}


def _value(name: str, value: Any, default: Any) -> Any:
    if name == "tuning":
        return read_tuning(value)
    if name == "cues":
        rules = {n: type(getattr(default, n))(value[n]) for n in RULE_RANGES}
        in_range = all(least <= rules[n] <= most for n, (least, most) in RULE_RANGES.items())
        return CueRules(**rules) if in_range else default
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return (
        value
        if type(value) is type(default) and all(isinstance(i, str) for i in items)
        else default
    )


def load_settings() -> Settings:
    """Anything missing or damaged takes its default."""
    stored, settings = _stored(), Settings()
    # Whoever chose a language before it could be found keeps it.
    settings.finds_language = _value("language", stored.get("language"), "en") == "en"
    for name in (f.name for f in fields(settings)):
        with suppress(KeyError, ValueError, TypeError, OverflowError):
            setattr(settings, name, _value(name, stored[name], getattr(settings, name)))
    return settings


def save_settings(**changes: Any) -> None:
    """Change only what is named, so that the window and a command do not undo each other."""
    stored = {"version": VERSION} | _stored()
    if isinstance(stored["version"], int) and stored["version"] > VERSION:
        raise InputError(f"{_path()}: written by a newer Pausemark, so it was not changed")
    text = json.dumps(stored | changes, default=asdict, indent=1)
    write_atomically(_path(), text.encode(), make_folder=True)
