"""Checks of options that depend on each other. Wrong usage exits with status 2."""

from argparse import ArgumentParser, Namespace

from cli.options.arguments import option_values
from core.base.errors import InputError
from core.base.file_types import EXPORT_FORMATS, VIDEO_FORMATS, extension
from core.options.values import build_cue_rules

_BINARY_FORMATS = ("docx", *VIDEO_FORMATS)  # these are never printed
_FORMATS_OF_ALL_LANGUAGES = ("html", "json", "pausemark")


def check_output(parser: ArgumentParser, options: Namespace) -> None:
    """Check the outputs of `transcribe` or `punctuate`, and set `formats` if it was not given."""
    if len(options.files) > 1:
        if options.output or getattr(options, "recording", None):
            parser.error("-o and --recording take one input; use -d FOLDER for several")
        if options.cut or options.mute or options.hide_picture:
            parser.error("--cut, --mute and --hide-picture take one input")
    options.formats = options.formats or [_implied_format(parser, options)]
    if options.burn_subtitles and VIDEO_FORMATS.keys().isdisjoint(options.formats):
        parser.error(f"--burn-subtitles needs a video to write: {', '.join(VIDEO_FORMATS)}")
    if len(options.formats) > 1 and not options.folder:
        parser.error("several formats need -d FOLDER")
    if options.formats[0] in _BINARY_FORMATS and not (options.folder or options.output):
        parser.error(f"{options.formats[0]} needs -o FILE or -d FOLDER")
    if options.bilingual and not options.translate:
        parser.error("--bilingual needs --translate CODE")
    is_printed_alone = options.formats[0] not in _FORMATS_OF_ALL_LANGUAGES
    if (
        len(set(options.translate)) > 1
        and is_printed_alone
        and not (options.folder or options.output)
    ):
        parser.error("several translations need -o FILE or -d FOLDER")
    check_subtitle_rules(parser, options)


def check_subtitle_rules(parser: ArgumentParser, options: Namespace) -> None:
    try:
        build_cue_rules(option_values(options))
    except InputError:
        parser.error("--min-seconds must not be above --max-seconds")


def check_training(parser: ArgumentParser, options: Namespace) -> None:
    if options.voices or options.vote:
        if not options.output:
            parser.error("--voices and --vote need -o")
        return
    has_text = bool(options.files or options.timed)
    if not (options.recipe or (options.language and has_text)):
        parser.error("give --language and some text, or --recipe")


def _implied_format(parser: ArgumentParser, options: Namespace) -> str:
    if not options.output:
        return "txt"
    format_name = extension(options.output)
    if format_name not in EXPORT_FORMATS:
        parser.error(f"{options.output}: the name must end in one of {', '.join(EXPORT_FORMATS)}")
    return format_name
