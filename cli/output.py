"""Where each transcript goes."""

import sys
from argparse import Namespace
from pathlib import Path

from cli.console import say
from core.cue_rules import RULE_RANGES, CueRules
from core.errors import InputError
from core.files import check_folder, is_same_file, numbered
from core.formats.writers import ExportOptions, export, render
from core.transcript import Transcript


class Output:
    def __init__(self, options: Namespace) -> None:
        """A place that cannot be written is reported now, before any long work."""
        self._options = options
        rules = CueRules(**{name: getattr(options, name) for name in RULE_RANGES})
        self._export = ExportOptions(rules, options.timestamps, options.remove_fillers)
        taken: set[str] = set()
        self._names = [numbered("stdin" if str(p) == "-" else p.stem, taken) for p in options.files]
        self._printed = False
        if options.folder:
            check_folder(options.folder, create=True)
        elif options.output and not options.output.exists():
            check_folder(options.output.parent)

    def write(self, number: int, transcript: Transcript) -> None:
        options = self._options
        for notice in transcript.notices:
            say(f"{options.files[number]}: {notice}")
        if options.folder:
            for name in options.formats:
                path: Path = options.folder / f"{self._names[number]}.{name}"
                if any(is_same_file(path, source) for source in options.files):
                    raise InputError(
                        f"{path}: this is an input, and was not overwritten; choose another folder"
                    )
                export(transcript, path, name, self._export)
        elif options.output:
            export(transcript, options.output, options.formats[0], self._export)
        else:
            sys.stdout.buffer.write(
                b"\n" * self._printed + render(transcript, options.formats[0], self._export)
            )
            sys.stdout.buffer.flush()
            self._printed = True
