"""From the declared options to argparse's flags, and from parsed flags to the options' values."""

from argparse import SUPPRESS, Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import Any, Protocol

from core.options import kinds
from core.options.declarations import ALL_OPTIONS, options_of
from core.options.values import OptionValues, with_defaults
from core.transcript.languages import language_code, variant_of


class ArgumentGroup(Protocol):
    """A parser, or a section of its help."""

    def add_argument(self, *flags: str, **settings: Any) -> Action: ...


def add_options(section: ArgumentGroup, group: type) -> None:
    """Add a flag for each option of a class in `core.options.declarations`."""
    for name in options_of(group):
        add_option(section, name)


def add_option(section: ArgumentGroup, name: str, **overrides: Any) -> None:
    """Add the flag of one declared option. The overrides are passed on to `add_argument`."""
    option = ALL_OPTIONS[name]
    settings: dict[str, Any] = {"help": option.help, "default": option.default}
    if isinstance(option.kind, kinds.Switch):
        settings["action"] = "store_true"
    else:
        settings["type"] = argument_type(option.kind.parse)
        settings["metavar"] = option.metavar
    if isinstance(option.kind, kinds.Choice):
        settings["choices"] = option.kind.names
    if option.kind.is_repeatable:
        settings["action"] = "append"
        settings["default"] = []
    section.add_argument("--" + name.replace("_", "-"), **(settings | overrides))


def add_language(parser: ArgumentParser, help_text: str = ALL_OPTIONS["language"].help) -> None:
    """Add `--language`, which sets both `language` and `variant`."""
    add_option(parser, "language", help=help_text, action=_StoreLanguageAndVariant)
    parser.set_defaults(variant="")


def add_renamed(section: ArgumentGroup, flag: str, former_flag: str, **settings: Any) -> None:
    """Add a flag that had another name. That still works, but is not listed by itself."""
    help_text = f"{settings.pop('help')} (formerly {former_flag})"
    action = section.add_argument(flag, help=help_text, **settings)
    section.add_argument(former_flag, dest=action.dest, help=SUPPRESS, **settings)


def argument_type(parse: Callable[[str], object]) -> Callable[[str], object]:
    """Wrap a function for `type=`, so that argparse shows the text of its ValueError."""

    def parse_argument(text: str) -> object:
        try:
            return parse(text)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from error

    return parse_argument


def option_values(options: Namespace) -> OptionValues:
    """Return the value of every declared option. One that the command lacks has its default."""
    return with_defaults({**vars(options), "language": options.variant or options.language})


class _StoreLanguageAndVariant(Action):
    """Stores "zh-TW" as the language "zh" and the variant "zh-TW"."""

    def __call__(
        self, parser: object, options: Namespace, tag: object, flag: object = None
    ) -> None:
        options.language = language_code(str(tag))
        options.variant = variant_of(str(tag))
