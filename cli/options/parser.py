"""The command line. Nothing heavy is imported here, so that `--help` is instant."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Sequence
from pathlib import Path

from cli.options import by_command
from core import VERSION
from core.base.file_types import EXPORT_FORMATS, VIDEO_FORMATS, extension
from core.subtitles.rules import CUE_PRESETS, RULE_RANGES

_COMMANDS: dict[str, tuple[str, Callable[[ArgumentParser], None] | None, list[str]]] = {
    "transcribe": (
        "recognise and punctuate recordings",
        by_command.transcribe,
        [
            "talk.mp4 -o talk.srt",
            "talk.mp4 --slides talk.pdf -o talk.html",
            "*.mp3 -d out -f txt,srt",
        ],
    ),
    "punctuate": (
        "punctuate existing words, or export a saved document",
        by_command.punctuate,
        ["captions.vtt -o notes.docx", "talk.pausemark --cut 12:30-21:05 -o subtitled.mp4"],
    ),
    "publish": (
        "make a searchable web site of a folder of lectures",
        by_command.publish,
        ["lectures -d site --dry-run", "lectures -d site --hold week9.mp4 --zip course.zip"],
    ),
    "models": (
        "list, add, download or remove speech models",
        by_command.models,
        ["list --online --language de", "add vosk-model-small-de-0.15.zip"],
    ),
    "train": (
        "make a language pack from punctuated text",
        by_command.train,
        ["--language de talks.txt --treebank de.conllu"],
    ),
    "evaluate": (
        "score sentence ends against a reference",
        by_command.evaluate,
        ["talk.ref.txt talk.pausemark", "references --scorer slm"],
    ),
    "launcher": ('add a launcher and "Open with" on Linux', by_command.launcher, [""]),
    "clear-cache": ("forget unfinished recognitions and downloads", None, [""]),
}


def _examples(lines: Sequence[str]) -> str:
    return "examples:\n" + "\n".join(f"  pausemark {line}".rstrip() for line in lines)


def _window_parser() -> ArgumentParser:
    commands = "\n".join(f"  {name:<13}{entry[0]}" for name, entry in _COMMANDS.items())
    examples = _examples(["", "talk.mp4", "transcribe talk.mp4 -o talk.srt", "transcribe --help"])
    parser = ArgumentParser(
        "pausemark",
        usage="pausemark [FILE...]\n       pausemark COMMAND ...",
        description="Turn a recorded talk into a punctuated transcript and subtitles, offline.",
        epilog=f"commands:\n{commands}\n\n{examples}",
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="open these in the window"
    )
    parser.add_argument("--version", action="version", version=f"pausemark {VERSION}")
    parser.set_defaults(command=None)
    return parser


def _settle_output(parser: ArgumentParser, options: Namespace) -> None:
    if (options.output or getattr(options, "recording", None)) and len(options.files) > 1:
        parser.error("-o and --recording take one input; use -d FOLDER for several")
    if (options.cut or options.mute or options.hide_picture) and len(options.files) > 1:
        parser.error("--cut, --mute and --hide-picture take one input")
    if options.output and not options.formats:
        if extension(options.output) not in EXPORT_FORMATS:
            parser.error(
                f"{options.output}: the name must end in one of {', '.join(EXPORT_FORMATS)}"
            )
        options.formats = [extension(options.output)]
    options.formats = options.formats or ["txt"]
    if options.burn_subtitles and not VIDEO_FORMATS.keys() & options.formats:
        parser.error(f"--burn-subtitles needs a video to write: {', '.join(VIDEO_FORMATS)}")
    if not options.folder and len(options.formats) > 1:
        parser.error("several formats need -d FOLDER")
    if not (options.folder or options.output) and options.formats[0] in ("docx", *VIDEO_FORMATS):
        parser.error(f"{options.formats[0]} needs -o FILE or -d FOLDER")


def _settle_rules(parser: ArgumentParser, options: Namespace) -> None:
    for name in RULE_RANGES:
        if getattr(options, name) is None:
            setattr(options, name, getattr(CUE_PRESETS[options.subtitle_rules], name))
    if options.min_seconds > options.max_seconds:
        parser.error("--min-seconds must not be above --max-seconds")


def _check_training(parser: ArgumentParser, options: Namespace) -> None:
    if options.voices or options.vote:
        if not options.output:
            parser.error("--voices and --vote need -o")
    elif not (options.recipe or (options.language and options.files + options.timed)):
        parser.error("give --language and some text, or --recipe")


def parse(arguments: Sequence[str]) -> Namespace:
    """Wrong usage exits with status 2."""
    if not arguments or arguments[0] not in _COMMANDS:
        parser = _window_parser()
        options = parser.parse_args(arguments)
        if options.files and not (options.files[0].suffix or options.files[0].exists()):
            parser.error(
                f"'{options.files[0]}' is neither a file nor a command; see pausemark --help"
            )
        return options
    command = arguments[0]
    summary, add_options, examples = _COMMANDS[command]
    parser = ArgumentParser(
        f"pausemark {command}",
        description=summary[0].upper() + summary[1:] + ".",
        epilog=_examples([f"{command} {example}" for example in examples]),
        formatter_class=RawDescriptionHelpFormatter,
    )
    if add_options:
        add_options(parser)
    read = parser.parse_args if command == "models" else parser.parse_intermixed_args
    options = read(arguments[1:], Namespace(command=command))
    if command in ("transcribe", "punctuate"):
        _settle_output(parser, options)
    if "subtitle_rules" in options:
        _settle_rules(parser, options)
    if command == "train":
        _check_training(parser, options)
    return options
