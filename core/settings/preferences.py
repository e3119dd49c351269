"""What the user can set, with the defaults, and how it is read from the stored JSON."""

import logging
from dataclasses import dataclass, field, fields
from typing import Any

from core.settings.preset import Preset
from core.subtitles.rules import LANGUAGE_RULES, RULE_RANGES, CueRules
from core.transcript.document import read_tuning
from core.transcript.model import Tuning

VERSION = 1  # of the format of settings.json

logger = logging.getLogger(__name__)


@dataclass
class Settings:
    """The value of every setting. A field's name is also its key in settings.json."""

    language: str = "en"
    models: dict[str, str] = field(default_factory=dict)  # language → model name or folder
    tuning: Tuning = Tuning()  # how new transcripts are punctuated
    cues: CueRules = CueRules()  # the limits that subtitles keep to
    timestamps: bool = False  # exports show times
    remove_fillers: bool = False  # exports leave out "um" and the like
    export_format: str = "txt"  # an earlier release's last format, until `export_formats` is set
    recent: list[str] = field(default_factory=list)  # paths, the latest first
    text_size: int = 13  # of the transcript, in points
    geometry: str = ""  # of the window, as Qt saves it, in Base64
    advanced: bool = False  # unused; kept as a released name
    finds_language: bool = True  # else every recording is taken to be in `language`
    quick: bool = False  # see `preset`
    thoroughness: str = "usual"  # how many words the review asks about
    names: bool = True  # exports name the speakers
    video: bool = True  # the editor shows the picture
    side_width: int = 0  # of the editor's side panel, in pixels; 0 until it is dragged
    decisions: dict[str, str] = field(default_factory=dict)  # see core.punctuation.learnt_bias
    unhurried: bool = False  # see `preset`
    best: bool = False  # see `preset`
    export_formats: list[str] = field(default_factory=list)  # those last chosen
    export_folder: str = ""  # of Export All
    translation_language: str = ""  # the one last chosen
    may_fetch: bool = False  # an earlier release's consent to download Whisper base and small
    agreed_downloads: list[str] = field(default_factory=list)  # models that are not fetched yet
    shows_slides: bool = False  # exports show them beside the text, on a page and in Word
    appearance: str = "system"  # or "light", or "dark"
    large_video: bool = False
    shows_reasons: bool = False  # unused; kept as a released name
    verbatim: bool = False  # exports keep the fillers and stutters of recognised words
    offered_parakeet: bool = False  # to someone who has Whisper small from an earlier release
    paragraphs: bool = False  # plain text is exported with a paragraph a line, and not a sentence

    @property
    def preset(self) -> Preset:
        """This is the preset that the stored flags stand for."""
        return Preset.from_flags(quick=self.quick, unhurried=self.unhurried, best=self.best)


def parse_settings(stored: dict[str, Any]) -> Settings:
    """Return the settings in a stored JSON object. A missing or damaged one takes its default."""
    settings = Settings()
    for name in (setting.name for setting in fields(Settings) if setting.name in stored):
        try:
            setattr(settings, name, _parse_value(name, stored[name], getattr(settings, name)))
        except (KeyError, ValueError, TypeError, OverflowError) as error:
            logger.warning("the setting %s is damaged: %s", name, type(error).__name__)
    if not isinstance(stored.get("finds_language"), bool):
        # Whoever chose a language before it could be identified keeps it.
        settings.finds_language = settings.language == "en"
    return settings


def _parse_value(name: str, value: Any, default: Any) -> Any:
    """Return one setting's value, or raise if it is not of the kind that its default is."""
    if name == "tuning":
        return read_tuning(value)
    if name == "cues":
        return _parse_cue_rules(value)
    if type(value) is not type(default):
        raise TypeError(name)
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        if not all(isinstance(item, str) for item in items):
            raise TypeError(name)
    return value


def _parse_cue_rules(stored: Any) -> CueRules:
    stored = {"close_gaps_ms": 0, "by_language": ()} | stored  # which earlier releases lack
    limits = {}
    for name, (least, most) in RULE_RANGES.items():
        number_type = type(getattr(CueRules(), name))
        limits[name] = number_type(stored[name])
        if not least <= limits[name] <= most:
            raise ValueError(name)
    by_language = tuple(name for name in LANGUAGE_RULES if name in stored["by_language"])
    return CueRules(**limits, by_language=by_language)
