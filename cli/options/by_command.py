"""The options of each command."""

from argparse import ArgumentParser, BooleanOptionalAction
from pathlib import Path

from cli.options import checks
from core.base.file_types import EXPORT_FORMATS
from core.subtitles.retiming import MAX_SHIFT_S
from core.subtitles.rules import CUE_PRESETS, RULE_RANGES, RULE_TITLES, CueRules
from core.transcript.model import MAX_BIAS, MAX_PAUSE_MS, MIN_BIAS
from models.scorers.catalogue import SCORERS

_SHOW_SLIDES = "on the page and in the Word file, show each slide beside what was said on it"


def _add_language(parser: ArgumentParser, text: str, required: bool = False) -> None:
    parser.add_argument(
        "--language",
        type=checks.language,
        action=checks.WithVariant,
        metavar="CODE",
        help=text,
        required=required,
    )
    parser.set_defaults(variant="")


def _add_voting(parser: ArgumentParser) -> None:
    _add_language(parser, "the language spoken, such as en, de, ja or zh-TW")
    add = parser.add_argument_group("sentences").add_argument
    add("--scorer", choices=SCORERS, metavar="NAME", help=f"{', '.join(SCORERS)} (default: auto)")
    add(
        "--candidates",
        choices=("pauses", "all"),
        help="where a sentence may end (default: pauses for pauses, ngram and slm)",
    )
    add(
        "--pause-ms",
        type=checks.within(0, MAX_PAUSE_MS),
        metavar="MS",
        help="what counts as a pause (default: 300)",
    )
    add(
        "--bias",
        type=checks.within(MIN_BIAS, MAX_BIAS),
        metavar="X",
        help="above 1: shorter sentences",
    )
    add("--pack", type=Path, metavar="FOLDER", help="a language pack made by 'pausemark train'")


def _add_glossary(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--glossary", type=Path, metavar="FILE", help="a term a line, or 'heard => written'"
    )


def _add_output(parser: ArgumentParser) -> None:
    _add_glossary(parser)
    parser.add_argument(
        "--slides",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="the talk's slides or notes: PDF, PPTX, ODP, DOCX, text or Markdown",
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
        "-f", "--formats", type=checks.formats, metavar="LIST", help=", ".join(EXPORT_FORMATS)
    )
    group.add_argument("--title", metavar="TEXT", help="of html and docx (default: the talk's own)")
    group.add_argument(
        "--shift",
        type=checks.within(-MAX_SHIFT_S, MAX_SHIFT_S),
        default=0.0,
        metavar="SECONDS",
        help="add this to all times; -12 if 12 s were cut from the start",
    )
    group.add_argument(
        "--burn-subtitles", action="store_true", help="draw them into the picture of a video copy"
    )
    cutting = parser.add_argument_group("cuts (times in seconds or as 1:02:03; repeat for more)")
    for flag, text in (
        ("--cut", "take this out of the text and of every copy of the recording"),
        ("--mute", "silence this and take its words out, but keep the picture"),
        ("--hide-picture", "blank the picture over this, but keep the sound and the words"),
    ):
        cutting.add_argument(
            flag, type=checks.span, action="append", default=[], metavar="START-END", help=text
        )
    cutting.add_argument(
        "--original-times",
        action="store_true",
        help="time subtitles and text for the recording, not for its cut copy",
    )
    group.add_argument("--show-slides", action="store_true", help=_SHOW_SLIDES)
    _add_wording(parser)


def _add_wording(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("text").add_argument
    add("--timestamps", action="store_true", help="before each paragraph of md and docx")
    add("--remove-fillers", action="store_true", help='leave out "um" and "uh"')
    add("--no-names", action="store_true", help="leave out the speakers' names")
    add("--chapters", action="store_true", help="accept all suggested chapters as headings")
    cues = parser.add_argument_group("subtitles")
    cues.add_argument(
        "--subtitle-rules",
        choices=CUE_PRESETS,
        type=str.lower,
        default="pausemark",
        help="a named set of the rules below, which may change it",
    )
    for name, text in RULE_TITLES.items():
        default, flag = getattr(CueRules, name), "--" + name.replace("_", "-")
        cues.add_argument(
            flag,
            type=checks.within(*RULE_RANGES[name]),
            metavar="N",
            help=f"{text} (default: {default:g})",
        )


def _add_hearing(parser: ArgumentParser) -> None:
    hearing = parser.add_mutually_exclusive_group().add_argument
    hearing("--model", metavar="NAME|FOLDER", help="this Vosk or Whisper model alone")
    hearing(
        "--quick",
        action="store_true",
        help="hear once, by Whisper base: faster, and more errors",
    )
    hearing(
        "--best",
        action="store_true",
        help="hear again by large-v3-turbo (1.6 GB): slower, and far fewer errors in poor sound "
        "and outside English",
    )
    parser.add_argument(
        "--unhurried",
        action="store_true",
        help="take no shortcuts: about half as fast, and slightly fewer errors",
    )
    parser.add_argument(
        "--speakers",
        type=checks.speakers,
        metavar="auto|N",
        help="tell the speakers apart, and name them",
    )


def publish(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, metavar="FOLDER", help="a course's recordings, slides and documents")
    add("-d", "--folder", type=Path, required=True, metavar="SITE", help="where the site goes")
    add("--title", metavar="TEXT", help="of the course (default: its own, or its folder's name)")
    add(
        "--dry-run", action="store_true", help="only print what would be added, changed and removed"
    )
    add(
        "--zip",
        type=Path,
        metavar="FILE",
        help="also pack the site as one zip, to unzip in Moodle or Canvas",
    )
    add("--take-over", action="store_true", help="replace another course's site")
    add = parser.add_argument_group("choices, which the course keeps").add_argument
    add(
        "--media",
        choices=("full", "small", "sound"),
        help="as recorded, a smaller picture, or sound only",
    )
    add("--show-slides", action=BooleanOptionalAction, help=_SHOW_SLIDES)
    for flag, text in (
        ("--hold", "keep this talk, or these slides, off the site"),
        ("--unhold", "publish this talk, or these slides or notes"),
        ("--hear-again", "transcribe this talk again, in place of its corrections"),
        ("--keep-words", "its words still fit its replaced recording"),
        ("--allow-restored", "let this talk put back online what was removed or held back"),
    ):
        add(flag, action="append", default=[], metavar="NAME", help=text)
    _add_language(parser, "of the talks that have no document yet")
    _add_glossary(parser)
    _add_hearing(parser)
    _add_wording(parser)


def transcribe(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="RECORDING")
    _add_hearing(parser)
    parser.add_argument(
        "--track",
        type=checks.within(1, 99),
        metavar="N",
        help="sound track (default: all that have speech of their own)",
    )
    _add_voting(parser)
    _add_output(parser)


def punctuate(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        default=[Path("-")],
        metavar="FILE",
        help="a transcript, captions or a saved document; - or none: standard input",
    )
    parser.add_argument(
        "--recording", type=Path, metavar="FILE", help="measure pauses and times on this recording"
    )
    parser.add_argument(
        "--encoding",
        type=checks.encoding,
        metavar="NAME",
        help="of the input, if it is not Unicode",
    )
    _add_voting(parser)
    _add_output(parser)


def train(parser: ArgumentParser) -> None:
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
    add(
        "--vote",
        type=Path,
        metavar="SETS",
        help="fit both votes on these development sets, into the resources folder named by -o",
    )
    add("--hall", type=Path, metavar="FOLDER", help="with --vote: more English, in bad sound")
    add("--keep", type=Path, metavar="FOLDER", help="with --vote: keep the recognitions here")
    add("--voices", action="store_true", help="write the speaker model, as ONNX, to -o")


def evaluate(parser: ArgumentParser) -> None:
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


def models(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    listing = actions.add_parser("list", help="show the models on this computer")
    listing.add_argument("--online", action="store_true", help="show those that can be downloaded")
    _add_language(listing, "only for this language")
    adding = actions.add_parser("add", help="install a model from a folder, zip or file")
    adding.add_argument("source", type=Path, metavar="PATH")
    _add_language(adding, "its language, if that cannot be told")
    download = actions.add_parser("download", help="download and install a model")
    download.add_argument("name", nargs="?", metavar="NAME", help="default: base and small")
    download.add_argument(
        "-y", "--yes", action="store_true", help="do not ask after showing the size"
    )
    use = actions.add_parser("use", help="make a model the one for a language")
    use.add_argument("name", metavar="NAME|FOLDER")
    _add_language(use, "default: the model's own")
    actions.add_parser("remove", help="delete an installed model").add_argument(
        "name", metavar="NAME"
    )


def launcher(parser: ArgumentParser) -> None:
    parser.add_argument("--remove", action="store_true", help="take it away again")
