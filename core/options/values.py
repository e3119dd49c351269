"""The options' values, once they are checked."""

from collections.abc import Mapping
from typing import Any

from core.base.errors import InputError
from core.options.declarations import ALL_OPTIONS, options_of
from core.subtitles.rules import CUE_PRESETS, RULE_RANGES, CueRules

# A value for every declared option, by its name, as its kind's `parse` or `check` returned it.
OptionValues = Mapping[str, Any]


def with_defaults(given: Mapping[str, Any]) -> OptionValues:
    """Return a value for every option: the one that is given, unless that is None."""
    return {
        name: option.default if given.get(name) is None else given[name]
        for name, option in ALL_OPTIONS.items()
    }


def check_keywords(group: type, keywords: Mapping[str, object]) -> OptionValues:
    """Return the values for a program's keywords, which must be options of the group."""
    options = options_of(group)
    unknown_names = keywords.keys() - options.keys()
    if unknown_names:
        raise InputError(f"there is no option '{min(unknown_names)}'")
    checked = {
        name: options[name].kind.check(name, value)
        for name, value in keywords.items()
        if value is not None
    }
    return with_defaults(checked)


def build_cue_rules(values: OptionValues) -> CueRules:
    """Return the named set of subtitle rules, with those that were given in place of its own."""
    changes = {name: values[name] for name in RULE_RANGES if values[name] is not None}
    rules = CUE_PRESETS[values["subtitle_rules"]].with_limits(**changes)
    if rules.min_seconds > rules.max_seconds:
        raise InputError("min_seconds must not be above max_seconds")
    return rules
