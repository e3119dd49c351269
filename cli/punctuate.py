"""`pausemark punctuate` punctuates existing words, or exports a saved document."""

import sys
from argparse import Namespace
from pathlib import Path

import pausemark
from cli.console import say
from cli.options.arguments import option_values
from cli.output import STANDARD_INPUT, Output
from cli.progress import ProgressBars
from cli.streams import is_input_typed
from core.base.errors import explain_error
from core.base.text_files import read_limited
from core.options.declarations import SentenceOptions, SourceOptions, TalkOptions, options_of
from core.options.for_punctuation import read_punctuation_choices
from core.options.values import OptionValues
from core.transcript.model import Transcript

# Cuts and chapters are not among these, since `Output` applies them after any shift.
_PUNCTUATION_OPTIONS = (
    *options_of(SourceOptions),
    *options_of(TalkOptions),
    *options_of(SentenceOptions),
)


def run(options: Namespace) -> bool:
    """Punctuate each input. One that fails is told, and the others are still done."""
    values = option_values(options)
    read_punctuation_choices(values)  # so that a bad glossary is told once, not for each file
    output = Output(options)
    has_succeeded = True
    for number, path in enumerate(options.files):
        try:
            output.write(number, _punctuate_input(path, values))
        except BrokenPipeError:
            raise
        except Exception as error:
            say(explain_error(error, "standard input" if path == STANDARD_INPUT else path))
            has_succeeded = False
    return has_succeeded


def _punctuate_input(path: Path, values: OptionValues) -> Transcript:
    source = _read_standard_input() if path == STANDARD_INPUT else path
    keywords = {name: values[name] for name in _PUNCTUATION_OPTIONS}
    with ProgressBars() as bars:
        transcript = pausemark.punctuate(
            source, progress=lambda step, share: bars(step, share, 1), **keywords
        )
    return transcript._inner


def _read_standard_input() -> bytes:
    if is_input_typed():
        keys = "Ctrl-Z and Enter" if sys.platform == "win32" else "Ctrl-D"
        say(f"reading text from the keyboard; end it with {keys}")
    return read_limited(sys.stdin.buffer)
