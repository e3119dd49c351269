"""Which options each command takes, in the order of its help.

Those that programs have too are declared in `core.options.declarations`, and only placed here.
"""

from argparse import ArgumentParser, BooleanOptionalAction
from pathlib import Path

from cli.options.arguments import (
    add_language,
    add_option,
    add_options,
    add_renamed,
    argument_type,
)
from core.base.file_types import EXPORT_FORMATS
from core.options import declarations


def add_transcribe_options(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="RECORDING")
    _add_recognition(parser)
    add_option(parser, "track")
    _add_sentences(parser)
    _add_output(parser)


def add_punctuate_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        default=[Path("-")],
        metavar="FILE",
        help="a transcript, captions or a saved document; - or none: standard input",
    )
    add_options(parser, declarations.SourceOptions)
    _add_sentences(parser)
    _add_output(parser)


def add_publish_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "source", type=Path, metavar="FOLDER", help="a course's recordings, slides and documents"
    )
    parser.add_argument(
        "-d", "--folder", type=Path, required=True, metavar="SITE", help="where the site goes"
    )
    add_option(parser, "title", help="of the course (default: its own, or its folder's name)")
    parser.add_argument(
        "--dry-run", action="store_true", help="only print what would be added, changed and removed"
    )
    parser.add_argument(
        "--zip",
        type=Path,
        metavar="FILE",
        help="also pack the site as one zip, to unzip in Moodle or Canvas",
    )
    parser.add_argument("--take-over", action="store_true", help="replace another course's site")
    _add_course_choices(parser)
    add_language(parser, "of the talks that have no document yet")
    add_option(parser, "glossary")
    add_option(parser, "translate")
    _add_recognition(parser)
    _add_text_and_subtitles(parser)


def add_train_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        metavar="TEXT",
        help="punctuated UTF-8 text or JSON Lines, gzipped or not",
    )
    add_language(parser, "the pack's language")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FOLDER",
        help="default: install the pack for this user",
    )
    _add_corpora(parser)
    _add_recipe(parser)
    _add_weight_fitting(parser)
    parser.add_argument(
        "--voices", action="store_true", help="write the speaker model, as ONNX, to -o"
    )


def add_evaluate_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "reference", type=Path, help="a punctuated text, or a folder of NAME.ref.txt"
    )
    parser.add_argument(
        "output",
        type=Path,
        nargs="?",
        help="the transcript, or a folder of NAME.*, to score; without it, the words "
        "beside the references are punctuated first",
    )
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    _add_sentences(parser)


def add_models_options(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")

    listing = actions.add_parser("list", help="show the models on this computer")
    listing.add_argument("--online", action="store_true", help="show those that can be downloaded")
    add_language(listing, "only for this language")

    adding = actions.add_parser("add", help="install a model from a folder, zip or file")
    adding.add_argument("source", type=Path, metavar="PATH")
    add_language(adding, "its language, if that cannot be told")

    downloading = actions.add_parser("download", help="download and install a model")
    downloading.add_argument("name", nargs="?", metavar="NAME", help="default: base and small")
    downloading.add_argument(
        "-y", "--yes", action="store_true", help="do not ask after showing the size"
    )

    using = actions.add_parser("use", help="make a model the one for a language")
    using.add_argument("name", metavar="NAME|FOLDER")
    add_language(using, "default: the model's own")

    removing = actions.add_parser("remove", help="delete an installed model")
    removing.add_argument("name", metavar="NAME")


def add_launcher_options(parser: ArgumentParser) -> None:
    parser.add_argument("--remove", action="store_true", help="take it away again")


def _add_recognition(parser: ArgumentParser) -> None:
    add_options(parser.add_mutually_exclusive_group(), declarations.ModelOptions)
    add_options(parser, declarations.RecognitionOptions)


def _add_sentences(parser: ArgumentParser) -> None:
    add_language(parser)
    add_options(parser.add_argument_group("sentences"), declarations.SentenceOptions)


def _add_output(parser: ArgumentParser) -> None:
    add_option(parser, "glossary")
    add_option(parser, "slides")
    output = parser.add_argument_group("output (default: text on standard output)")
    destination = output.add_mutually_exclusive_group()
    destination.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="one file, its format by extension"
    )
    destination.add_argument(
        "-d",
        "--folder",
        type=Path,
        metavar="FOLDER",
        help="FOLDER/NAME.txt and so on for each input",
    )
    output.add_argument(
        "-f",
        "--formats",
        type=argument_type(_parse_formats),
        metavar="LIST",
        help=", ".join(EXPORT_FORMATS),
    )
    add_options(output, declarations.OutputOptions)
    add_options(output, declarations.TranslationOptions)
    add_option(output, "bilingual")
    cuts = parser.add_argument_group("cuts (times in seconds or as 1:02:03; repeat for more)")
    add_options(cuts, declarations.CutOptions)
    add_option(cuts, "original_times")
    _add_text_and_subtitles(parser)


def _add_text_and_subtitles(parser: ArgumentParser) -> None:
    text = parser.add_argument_group("text")
    add_options(text, declarations.TextOptions)
    add_options(text, declarations.ChapterOptions)
    add_options(parser.add_argument_group("subtitles"), declarations.SubtitleOptions)


def _add_course_choices(parser: ArgumentParser) -> None:
    choices = parser.add_argument_group("choices, which the course keeps")
    choices.add_argument(
        "--media",
        choices=("full", "small", "sound", "original"),
        help="full size, a smaller picture or sound only, in H.264 and AAC; or as recorded",
    )
    add_option(choices, "show_slides", action=BooleanOptionalAction, default=None)

    def add_flag(flag: str, help_text: str) -> None:
        choices.add_argument(flag, action="append", default=[], metavar="NAME", help=help_text)

    add_flag("--hold", "keep this talk, or these slides, off the site")
    add_flag("--unhold", "publish this talk, or these slides or notes")
    add_renamed(
        choices,
        "--transcribe-again",
        former_flag="--hear-again",
        action="append",
        default=[],
        metavar="NAME",
        help="transcribe this talk again, in place of its corrections",
    )
    add_flag("--keep-words", "its words still fit its replaced recording")
    add_flag("--allow-restored", "let this talk put back online what was removed or held back")


def _add_corpora(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--treebank",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="CoNLL-U, for slm and the tag scorers",
    )
    parser.add_argument(
        "--head-final",
        action="store_true",
        help="every word depends on a later one, as in Japanese",
    )
    parser.add_argument(
        "--timed",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="timed words as JSON Lines, for prosody",
    )


def _add_recipe(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--recipe", type=Path, metavar="FILE", help="a TOML recipe in place of the above"
    )
    parser.add_argument(
        "--data", type=Path, default=Path(), metavar="FOLDER", help="where the recipe's files are"
    )
    parser.add_argument(
        "--only",
        type=lambda text: text.split(","),
        default=[],
        metavar="PARTS",
        help="rebuild only these parts",
    )


def _add_weight_fitting(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--vote",
        type=Path,
        metavar="SETS",
        help="fit the weights of fusion and confidence on these development sets, into -o",
    )
    parser.add_argument(
        "--hall", type=Path, metavar="FOLDER", help="with --vote: more English, in bad sound"
    )
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="with --vote: keep the recognitions here"
    )


def _parse_formats(text: str) -> list[str]:
    """Return the formats of a list such as "txt, .SRT", each once."""
    names = [name.strip(" .").lower() for name in text.split(",")]
    for name in names:
        if name not in EXPORT_FORMATS:
            raise ValueError(f"no format '{name}'; choose from {', '.join(EXPORT_FORMATS)}")
    return list(dict.fromkeys(names))
