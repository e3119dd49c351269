"""The command line. Nothing heavy is imported here, so that `--help` is instant."""

import codecs
from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Sequence
from pathlib import Path

from core import VERSION
from core.cue_rules import RULE_RANGES, RULE_TITLES, CueRules
from core.formats.kinds import EXPORT_FORMATS, extension
from core.languages import language_code
from core.transcript import MAX_BIAS, MAX_PAUSE_MS, MIN_BIAS
from models.catalogue import SCORERS


def _within(least: float, most: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= (value := type(least)(text)) <= most:
            raise ArgumentTypeError(f"must be between {least} and {most}")
        return value

    return number


def _language(text: str) -> str:
    try:
        return language_code(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from error


def _encoding(text: str) -> str:
    try:
        b"a\0\0\0".decode(text)
    except LookupError as error:
        raise ArgumentTypeError(f"'{text}' is not an encoding such as cp1250") from error
    return codecs.lookup(text).name


def _formats(text: str) -> list[str]:
    names = [name.strip(" .").lower() for name in text.split(",")]
    if unknown := [name for name in names if name not in EXPORT_FORMATS]:
        raise ArgumentTypeError(
            f"no format '{unknown[0]}'; choose from {', '.join(EXPORT_FORMATS)}"
        )
    return list(dict.fromkeys(names))


def _add_language(parser: ArgumentParser, text: str, required: bool = False) -> None:
    parser.add_argument("--language", type=_language, metavar="CODE", help=text, required=required)


def _add_voting(parser: ArgumentParser) -> None:
    _add_language(parser, "the language spoken, such as en, de or ja")
    add = parser.add_argument_group("sentences").add_argument
    add("--scorer", choices=SCORERS, metavar="NAME", help=f"{', '.join(SCORERS)} (default: auto)")
    add(
        "--candidates",
        choices=("pauses", "all"),
        help="where a sentence may end (default: pauses for pauses, ngram and slm)",
    )
    add(
        "--pause-ms",
        type=_within(0, MAX_PAUSE_MS),
        metavar="MS",
        help="what counts as a pause (default: 300)",
    )
    add("--bias", type=_within(MIN_BIAS, MAX_BIAS), metavar="X", help="above 1: shorter sentences")
    add("--pack", type=Path, metavar="FOLDER", help="a language pack made by 'pausemark train'")


def _add_output(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--glossary", type=Path, metavar="FILE", help="a term a line, or 'heard => written'"
    )
    group = parser.add_argument_group("output (default: text on standard output)")
    where = group.add_mutually_exclusive_group().add_argument
    where("-o", "--output", type=Path, metavar="FILE", help="one file, its format by extension")
    where(
        "-d",
        "--folder",
        type=Path,
        metavar="FOLDER",
        help="FOLDER/NAME.txt and so on for each input",
    )
    group.add_argument(
        "-f", "--formats", type=_formats, metavar="LIST", help=", ".join(EXPORT_FORMATS)
    )
    group.add_argument(
        "--timestamps", action="store_true", help="before each paragraph of md and docx"
    )
    group.add_argument("--remove-fillers", action="store_true", help='leave out "um" and "uh"')
    cues = parser.add_argument_group("subtitles")
    for name, text in RULE_TITLES.items():
        default, flag = getattr(CueRules, name), "--" + name.replace("_", "-")
        cues.add_argument(
            flag,
            type=_within(*RULE_RANGES[name]),
            default=default,
            metavar="N",
            help=f"{text} (default: {default:g})",
        )


def _transcribe(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="RECORDING")
    parser.add_argument("--model", metavar="NAME|FOLDER", help="a Vosk or Whisper model")
    parser.add_argument(
        "--track",
        type=_within(1, 99),
        metavar="N",
        help="sound track (default: the one with speech)",
    )
    _add_voting(parser)
    _add_output(parser)


def _punctuate(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        default=[Path("-")],
        metavar="FILE",
        help="txt, srt, vtt, ctm, json or pausemark; - or none: standard input",
    )
    parser.add_argument(
        "--recording", type=Path, metavar="FILE", help="measure pauses and times on this recording"
    )
    parser.add_argument(
        "--encoding", type=_encoding, metavar="NAME", help="of the input, if it is not Unicode"
    )
    _add_voting(parser)
    _add_output(parser)


def _train(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="*",
        type=Path,
        metavar="TEXT",
        help="punctuated UTF-8 text or JSON Lines, gzipped or not",
    )
    _add_language(parser, "the pack's language")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="FOLDER",
        help="default: install the pack for this user",
    )
    add(
        "--treebank",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="CoNLL-U, for slm and the tag scorers",
    )
    add(
        "--head-final",
        action="store_true",
        help="every word depends on a later one, as in Japanese",
    )
    add(
        "--timed",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="timed words as JSON Lines, for prosody",
    )
    add("--recipe", type=Path, metavar="FILE", help="a TOML recipe in place of the above")
    add("--data", type=Path, default=Path(), metavar="FOLDER", help="where the recipe's files are")
    add(
        "--only",
        type=lambda text: text.split(","),
        default=[],
        metavar="PARTS",
        help="rebuild only these parts",
    )


def _evaluate(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("reference", type=Path, help="a punctuated text, or a folder of NAME.ref.txt")
    add(
        "output",
        type=Path,
        nargs="?",
        help="the transcript, or a folder of NAME.*, to score; without it, the words "
        "beside the references are punctuated first",
    )
    add("--json", action="store_true", help="print the figures as JSON")
    _add_voting(parser)


def _models(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    listing = actions.add_parser("list", help="show the models on this computer")
    listing.add_argument("--online", action="store_true", help="show those that can be downloaded")
    _add_language(listing, "only for this language")
    adding = actions.add_parser("add", help="install a model from a folder or zip")
    adding.add_argument("source", type=Path, metavar="PATH")
    _add_language(adding, "its language, if that cannot be told")
    download = actions.add_parser("download", help="download and install a model")
    download.add_argument("name", metavar="NAME")
    download.add_argument(
        "-y", "--yes", action="store_true", help="do not ask after showing the size"
    )
    use = actions.add_parser("use", help="make a model the one for a language")
    use.add_argument("name", metavar="NAME|FOLDER")
    _add_language(use, "default: the model's own")
    actions.add_parser("remove", help="delete an installed model").add_argument(
        "name", metavar="NAME"
    )


def _launcher(parser: ArgumentParser) -> None:
    parser.add_argument("--remove", action="store_true", help="take it away again")


_COMMANDS: dict[str, tuple[str, Callable[[ArgumentParser], None] | None, list[str]]] = {
    "transcribe": (
        "recognise and punctuate recordings",
        _transcribe,
        ["talk.mp4 -o talk.srt", "*.mp3 -d out -f txt,srt"],
    ),
    "punctuate": (
        "punctuate existing words, or export a saved document",
        _punctuate,
        ["captions.vtt -o notes.docx", "talk.pausemark -f srt"],
    ),
    "models": (
        "list, add, download or remove speech models",
        _models,
        ["list --online --language de", "add vosk-model-small-de-0.15.zip"],
    ),
    "train": (
        "make a language pack from punctuated text",
        _train,
        ["--language de talks.txt --treebank de.conllu"],
    ),
    "evaluate": (
        "score sentence ends against a reference",
        _evaluate,
        ["talk.ref.txt talk.pausemark", "references --scorer slm"],
    ),
    "launcher": ('add a launcher and "Open with" on Linux', _launcher, [""]),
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
    if options.output and not options.formats:
        if extension(options.output) not in EXPORT_FORMATS:
            parser.error(
                f"{options.output}: the name must end in one of {', '.join(EXPORT_FORMATS)}"
            )
        options.formats = [extension(options.output)]
    options.formats = options.formats or ["txt"]
    if not options.folder and len(options.formats) > 1:
        parser.error("several formats need -d FOLDER")
    if not (options.folder or options.output) and options.formats == ["docx"]:
        parser.error("docx needs -o FILE or -d FOLDER")
    if options.min_seconds > options.max_seconds:
        parser.error("--min-seconds must not be above --max-seconds")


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
    summary, add_arguments, examples = _COMMANDS[command]
    parser = ArgumentParser(
        f"pausemark {command}",
        description=summary[0].upper() + summary[1:] + ".",
        epilog=_examples([f"{command} {example}" for example in examples]),
        formatter_class=RawDescriptionHelpFormatter,
    )
    if add_arguments:
        add_arguments(parser)
    read = parser.parse_args if command == "models" else parser.parse_intermixed_args
    options = read(arguments[1:], Namespace(command=command))
    if command in ("transcribe", "punctuate"):
        _settle_output(parser, options)
    if command == "train" and not (
        options.recipe or (options.language and options.files + options.timed)
    ):
        parser.error("give --language and some text, or --recipe")
    return options
