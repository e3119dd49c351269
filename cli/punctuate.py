"""`pausemark punctuate`."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import pausemark
from cli.console import say
from cli.jobs import Bars
from cli.output import Output
from core.base.errors import explain
from core.base.text_files import read_limited
from pausemark._options import SentenceOptions, voting_of


def _source(path: Path) -> Path | bytes:
    if str(path) != "-":
        return path
    if sys.stdin.isatty():
        say("reading text from the keyboard; end it with Ctrl-D")
    return read_limited(sys.stdin.buffer)


def run(options: Namespace) -> bool:
    given: Any = {name: getattr(options, name) for name in SentenceOptions.__annotations__}
    given["language"] = options.variant or options.language
    voting_of(given)  # a bad glossary is told once, not for each file
    output, succeeded = Output(options), True
    for number, path in enumerate(options.files):
        try:
            with Bars() as bars:
                transcript = pausemark.punctuate(
                    _source(path),
                    recording=options.recording,
                    encoding=options.encoding,
                    progress=lambda step, share: bars(step, share, 1),
                    **given,
                )
            output.write(number, transcript._inner)
        except BrokenPipeError:
            raise
        except Exception as error:
            subject = "standard input" if str(path) == "-" else path
            say(explain(error, subject))
            succeeded = False
    return succeeded
