"""From parsed options to the core's own values."""

from argparse import Namespace
from dataclasses import fields, replace
from typing import Any

from core.asr.plan import preset_for
from core.exporters.writers import ExportOptions
from core.pipeline.transcribing import Options
from core.subtitles.rules import RULE_RANGES, CueRules
from core.transcript.glossary import Glossary, read_glossary
from core.transcript.languages import open_pack
from core.transcript.model import Tuning
from models.packs.pack import Pack


def tuning_changes(options: Namespace) -> dict[str, Any]:
    given = {field.name: getattr(options, field.name) for field in fields(Tuning)}
    return {name: value for name, value in given.items() if value is not None}


def tuning_of(options: Namespace, base: Tuning | None = None) -> Tuning:
    return replace(base or Tuning(), **tuning_changes(options))


def pack_of(options: Namespace) -> Pack | None:
    """The pack that was named, which also settles the language."""
    if not options.pack:
        return None
    pack = open_pack(options.pack)
    options.language = options.language or pack.language
    return pack


def export_options_of(options: Namespace) -> ExportOptions:
    rules = CueRules(**{name: getattr(options, name) for name in RULE_RANGES})
    return ExportOptions(
        rules, options.timestamps, options.remove_fillers, names=not options.no_names
    )


def glossary_of(options: Namespace) -> Glossary:
    return read_glossary(options.glossary) if options.glossary else Glossary()


def hearing_of(options: Namespace, glossary: Glossary) -> Options:
    preset = preset_for(options.quick, options.unhurried, options.best)
    language = options.variant or options.language
    return Options(language, options.model, preset, speakers=options.speakers, glossary=glossary)
