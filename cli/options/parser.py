"""The list of commands, and the reading of a whole command line."""

import textwrap
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from cli.options import commands, usage
from core import VERSION
from resources.file_system import allow_long_path


@dataclass(frozen=True, kw_only=True)
class _Command:
    """How one command is described, and how its options are read."""

    summary: str
    examples: tuple[str, ...] = ("",)  # each is what follows the command's name
    add_options: Callable[[ArgumentParser], None] | None = None
    check_usage: Callable[[ArgumentParser, Namespace], None] | None = None
    has_subcommands: bool = False  # argparse then cannot take options between the files


_COMMANDS = {
    "transcribe": _Command(
        summary="recognise and punctuate recordings",
        examples=(
            "talk.mp4 -o talk.srt",
            "talk.mp4 --slides talk.pdf -o talk.html",
            "*.mp3 -d out -f txt,srt",
        ),
        add_options=commands.add_transcribe_options,
        check_usage=usage.check_output,
    ),
    "punctuate": _Command(
        summary="punctuate existing words, or export a saved document",
        examples=(
            "captions.vtt -o notes.docx",
            "talk.pausemark --cut 12:30-21:05 -o subtitled.mp4",
        ),
        add_options=commands.add_punctuate_options,
        check_usage=usage.check_output,
    ),
    "publish": _Command(
        summary="make a searchable web site of a folder of lectures",
        examples=(
            "lectures -d site --dry-run",
            "lectures -d site --hold week9.mp4 --zip course.zip",
        ),
        add_options=commands.add_publish_options,
        check_usage=usage.check_subtitle_rules,
    ),
    "models": _Command(
        summary="list, add, download or remove speech models",
        examples=("list --online --language de", "add vosk-model-small-de-0.15.zip"),
        add_options=commands.add_models_options,
        has_subcommands=True,
    ),
    "train": _Command(
        summary="make a language pack from punctuated text",
        examples=("--language de talks.txt --treebank de.conllu",),
        add_options=commands.add_train_options,
        check_usage=usage.check_training,
    ),
    "evaluate": _Command(
        summary="score sentence ends against a reference",
        examples=("talk.ref.txt talk.pausemark", "references --scorer slm"),
        add_options=commands.add_evaluate_options,
    ),
    "launcher": _Command(
        summary='add a launcher and "Open with" on Linux',
        add_options=commands.add_launcher_options,
    ),
    "clear-cache": _Command(summary="forget unfinished recognitions and downloads"),
}
_WINDOW_EXAMPLES = ("", "talk.mp4", "transcribe talk.mp4 -o talk.srt", "transcribe --help")


class _HelpFormatter(RawDescriptionHelpFormatter):
    """Never breaks a line inside a flag that a help text names, so that it can be copied."""

    def _split_lines(self, text: str, width: int) -> list[str]:
        return textwrap.wrap(text, width, break_on_hyphens=False)


def parse(arguments: Sequence[str]) -> Namespace:
    """Return the options, whose `command` is None for the window. Wrong usage exits with 2."""
    if arguments and arguments[0] in _COMMANDS:
        return _parse_command(arguments[0], arguments[1:])
    return _parse_window_arguments(arguments)


def _allow_long_paths(options: Namespace) -> None:
    def convert(value: object) -> object:
        if isinstance(value, list):
            return [convert(member) for member in value]
        return allow_long_path(value) if isinstance(value, Path) else value

    for name, value in vars(options).items():
        setattr(options, name, convert(value))


def _parse_command(name: str, arguments: Sequence[str]) -> Namespace:
    command = _COMMANDS[name]
    parser = ArgumentParser(
        f"pausemark {name}",
        description=f"{command.summary[0].upper()}{command.summary[1:]}.",
        epilog=_format_examples(f"{name} {example}" for example in command.examples),
        formatter_class=_HelpFormatter,
    )
    if command.add_options:
        command.add_options(parser)
    if command.has_subcommands:
        options = parser.parse_args(arguments, Namespace(command=name))
    else:
        options = parser.parse_intermixed_args(arguments, Namespace(command=name))
    _allow_long_paths(options)
    if command.check_usage:
        command.check_usage(parser, options)
    return options


def _parse_window_arguments(arguments: Sequence[str]) -> Namespace:
    summaries = "\n".join(f"  {name:<13}{command.summary}" for name, command in _COMMANDS.items())
    parser = ArgumentParser(
        "pausemark",
        usage="pausemark [FILE...]\n       pausemark COMMAND ...",
        description="Turn a recorded talk into a punctuated transcript and subtitles, offline.",
        epilog=f"commands:\n{summaries}\n\n{_format_examples(_WINDOW_EXAMPLES)}",
        formatter_class=_HelpFormatter,
    )
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="open these in the window"
    )
    parser.add_argument("--version", action="version", version=f"pausemark {VERSION}")
    parser.set_defaults(command=None)
    options = parser.parse_args(arguments)
    if options.files and not (options.files[0].suffix or options.files[0].exists()):
        parser.error(f"'{options.files[0]}' is neither a file nor a command; see pausemark --help")
    return options


def _format_examples(examples: Iterable[str]) -> str:
    return "examples:\n" + "\n".join(f"  pausemark {example}".rstrip() for example in examples)
